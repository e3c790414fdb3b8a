#include "runtime/scp/partition.h"

#include "runtime/debug/monitor.h"
#include "runtime/debug/s3_target.h"
#include "runtime/scp/host/halt.h"
#include "runtime/scp/services.h"

/* Instructions between looks at the clock: well under a timer unit. */
enum {
    SLICE = 100000,
    SERVICES_BETWEEN_LOOKS = 16, /* at the clock, since a service may take any time */
};

static const struct {
    void (*serve)(Partition *partition);
    const char *name;
} services[UINT8_MAX + 1] = {
#define X(request, function, name) [request] = {function, name},
    SCP_SERVICES(X)
#undef X
};

const FileStatement *step_file(const JobStep *step, const Name *name)
{
    VECTOR_EACH (file, &step->files)
        if (name_equal(&file->name, name))
            return file;
    return NULL;
}

void partition_end(Partition *partition, Ending ending)
{
    partition->ending = ending;
    longjmp(partition->end, 1);
}

static void report(Partition *partition, Severity severity, const char *format, va_list arguments)
{
    Place place = map_place(&partition->programs, partition->call.address);
    fflush(partition->site->settings->output);
    diag_vreport(partition->site->diag, severity, &place, format, arguments);
}

void partition_report(Partition *partition, Severity severity, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report(partition, severity, format, arguments);
    va_end(arguments);
}

static _Noreturn void abend(Partition *partition, const char *summary)
{
    Monitor *monitor = partition->site->settings->monitor;
    Target target = s3_target(&partition->cpu, &partition->programs, partition->call.address);
    if (monitor)
        monitor_abend(monitor, &target, summary);
    partition_end(partition, ENDING_IMMEDIATE);
}

void partition_fail(Partition *partition, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    report(partition, SEVERITY_ERROR, format, arguments);
    va_end(arguments);
    abend(partition, "immediate cancel");
}

void partition_check_time(Partition *partition)
{
    const Installation *site = partition->site;
    if (site->deadline != FOREVER && clock_now(site->settings->clock) >= site->deadline)
        partition_fail(partition, "the run has used the time that --timeout allows");
}

uint8_t *partition_area(Partition *partition, S3Addr address, size_t length)
{
    if (address + length > S3_STORAGE_SIZE)
        partition_fail(partition, "the %zu bytes at X'%04X' run past the end of storage", length,
                       address);
    return partition->cpu.storage + address;
}

const uint8_t *take_inline_bytes(Partition *partition, size_t count)
{
    const uint8_t *bytes = partition_area(partition, partition->cpu.registers.iar, count);
    partition->cpu.registers.iar += (S3Addr)count;
    return bytes;
}

static Bytes encode(Partition *partition, const Card *card)
{
    const Installation *site = partition->site;
    if (!card_encode(card, site->settings->codepage, &partition->ebcdic, site->diag))
        partition_end(partition, ENDING_IMMEDIATE);
    return buffer_bytes(&partition->ebcdic);
}

void partition_encode(Partition *partition, const Card *card, uint8_t *field, size_t width)
{
    Bytes text = ebcdic_trim_end(encode(partition, card));
    if (text.length > width) {
        diag_report(partition->site->diag, SEVERITY_ERROR, card,
                    "this line has %zu characters, and a card has %zu columns", text.length, width);
        partition_end(partition, ENDING_IMMEDIATE);
    }
    memset(field, EBCDIC_BLANK, width);
    if (text.length)
        memcpy(field, text.data, text.length);
}

Str partition_decode(Partition *partition, Bytes ebcdic)
{
    partition->text.length = 0;
    codepage_decode(partition->site->settings->codepage, ebcdic, &partition->text);
    return buffer_str(&partition->text);
}

bool partition_read_keyboard(Partition *partition, size_t width, Bytes *typed)
{
    Installation *site = partition->site;
    Card card = {.file = "standard input"};
    if (!operator_await(&site->console, &card.source)) {
        partition_check_time(partition);
        return false;
    }
    operator_take(&site->console);
    card.line = site->settings->input->line_number;
    *typed = encode(partition, &card);
    if (ebcdic_trim_end(*typed).length > width)
        diag_report(site->diag, SEVERITY_WARNING, &card, "only %zu characters can be typed here",
                    width);
    typed->length = MIN(typed->length, width);
    return true;
}

static void call_service(Partition *partition)
{
    uint8_t request = partition->call.r;
    Monitor *monitor = partition->site->settings->monitor;
    if (!services[request].serve)
        partition_fail(partition, "supervisor request X'%02X' is not supported", request);
    if (monitor) {
        const S3Registers *registers = &partition->cpu.registers;
        char arguments[sizeof "XR1=0000, XR2=0000"];
        snprintf(arguments, sizeof arguments, "XR1=%04X, XR2=%04X", registers->xr1, registers->xr2);
        Target target = s3_target(&partition->cpu, &partition->programs, partition->call.address);
        monitor_service_begins(monitor, &target, services[request].name, arguments);
    }
    services[request].serve(partition);
    if (monitor)
        monitor_service_ends(monitor, services[request].name, "done");
}

/* HPL shows two characters on the console, and waits for the operator to start the machine. */
static void halt_program_level(Partition *partition)
{
    char code[sizeof "HPL X'0000'"];
    snprintf(code, sizeof code, "HPL X'%02X%02X'", partition->call.q, partition->call.r);
    partition_require(partition, system_log(partition->site, str_from(code)));
    Halt halt = {OPTION_BIT(OPTION_CONTINUE) | OPTION_BIT(OPTION_IMMEDIATE_CANCEL), OPTION_NONE, 0};
    if (halt_answer(partition->site, &halt) != OPTION_CONTINUE)
        partition_fail(partition, "the program halted with %s, and was not restarted", code);
}

static _Noreturn void program_check(Partition *partition)
{
    const char *summary = s3_fault_name(partition->call.reason);
    fflush(partition->site->settings->output);
    s3_report_fault(&partition->cpu, &partition->programs, &partition->call, summary,
                    partition->site->diag);
    abend(partition, summary);
}

static S3Stop run_one_instruction(Partition *partition, Monitor *monitor, int32_t *budget)
{
    S3Cpu *cpu = &partition->cpu;
    Target target = s3_target(cpu, &partition->programs, cpu->registers.iar);
    partition_require(partition, monitor_instruction(monitor, &target));
    --*budget;
    return s3_run(cpu, &(int32_t){1});
}

static _Noreturn void execute(Partition *partition)
{
    Monitor *monitor = partition->site->settings->monitor;
    bool steps = monitor && monitor_steps(monitor);
    uint32_t calls = 0;
    for (int32_t budget = SLICE;;) {
        partition->call = steps ? run_one_instruction(partition, monitor, &budget)
                                : s3_run(&partition->cpu, &budget);
        if (partition->call.reason == S3_STOP_SVC)
            call_service(partition);
        else if (partition->call.reason == S3_STOP_HALT)
            halt_program_level(partition);
        else if (partition->call.reason != S3_STOP_BUDGET)
            program_check(partition);
        if (partition->call.reason == S3_STOP_SVC && ++calls % SERVICES_BETWEEN_LOOKS == 0)
            partition_check_time(partition);
        if (budget <= 0) {
            budget = SLICE;
            partition->call.address = partition->cpu.registers.iar;
            partition_check_time(partition);
            interval_poll(partition);
        }
    }
}

static void run_to_end(Partition *partition, S3Module *program)
{
    if (setjmp(partition->end))
        return;
    modules_start(partition, program);
    execute(partition);
}

Ending partition_run(Installation *site, const JobStep *step, S3Module *program)
{
    Partition *partition = NEW(Partition);
    partition->site = site;
    partition->step = step;
    partition->cpu.registers.condition = S3_EQUAL;
    memset(partition->screen, EBCDIC_BLANK, sizeof partition->screen);
    run_to_end(partition, program);
    Ending ending = files_finish(partition) ? partition->ending : ENDING_IMMEDIATE;
    modules_free(partition);
    map_free(&partition->programs);
    buffer_free(&partition->text);
    buffer_free(&partition->ebcdic);
    arena_free(&partition->arena);
    free(partition);
    return ending;
}
