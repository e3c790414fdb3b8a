/*
 * The terminal monitor program. It reads each command from the input stack, and runs it as a
 * subtask with a CPPL. Our own commands are programs too, found after the user's.
 */
#include "runtime/tso/monitor.h"

#include "runtime/tso/commands/commands.h"
#include "runtime/tso/datasets.h"
#include "runtime/tso/exec/exec.h"
#include "runtime/tso/messages.h"
#include "runtime/tso/screen.h"
#include "runtime/tso/services.h"

enum {
    SVC_LOAD = 8,
    SVC_DELETE = 9,
    DEEPEST_COMMAND = 40,
};

typedef struct Command {
    Request *request;
    Name name;
    const Executable *program; /* null to search for `name` */
    Str line;
    size_t operands;
    bool is_plain_program; /* so it is given `parameters`, and no CPPL */
    GuestAddr parameters;
    int32_t code;
} Command;

void monitor_set_return_code(Tso *tso, int32_t code)
{
    tso->return_code = code;
    guest_store32(tso->machine, tso->ect + ECTRCDF, (uint32_t)code & ADDRESS_24);
}

/* LOAD or DELETE. For LOAD, R0 is then the entry point, and R1 starts with the authorization. */
static void ask_about_module(const Request *request, uint8_t svc, const Name *name)
{
    Os *os = request->tso->os;
    GuestAddr field = os_getmain(os, COMMAND_SUBPOOL, NAME_LENGTH);
    guest_store_text(request->machine, field, NAME_LENGTH, name_str(name));
    request->machine->gpr[0] = field;
    request->machine->gpr[1] = 0;
    os_svc(os, svc);
    os_freemain(os, COMMAND_SUBPOOL, field, NAME_LENGTH);
}

static bool is_authorized(const Request *request, const Name *program, const char *list)
{
    const uint32_t *gpr = request->machine->gpr;
    Name list_name = name_from_str(str_from(list));
    if (!os_has_program(request->tso->os, &list_name))
        return false;
    ask_about_module(request, SVC_LOAD, &list_name);
    Str entry;
    for (GuestAddr at = guest_address(request->machine, gpr[0]);
         (entry = load_field(request, at, NAME_LENGTH)).length &&
         !str_equal(entry, name_str(program));)
        at += NAME_LENGTH;
    ask_about_module(request, SVC_DELETE, &list_name);
    if (!entry.length)
        return false;
    ask_about_module(request, SVC_LOAD, program);
    bool has_authority = gpr[1] >> 24;
    ask_about_module(request, SVC_DELETE, program);
    return has_authority;
}

static void set_authority(const Tso *tso, bool granted)
{
    (granted ? guest_set_bits : guest_clear_bits)(tso->machine, os_jscb(tso->os) + JSCBOPTS,
                                                  JSCBAUTH);
}

int32_t monitor_link(const Request *request, const Name *program, const char *list,
                     GuestAddr parameters)
{
    set_authority(request->tso, is_authorized(request, program, list));
    return os_link(request->tso->os, program, NULL, parameters);
}

static void call_processor(void *context)
{
    Command *command = context;
    const Request *request = command->request;
    const Tso *tso = request->tso;
    Machine *machine = tso->machine;
    if (command->is_plain_program) {
        command->code = monitor_link(request, &command->name, "IKJEFTAP", command->parameters);
        return;
    }
    GuestAddr buffer = new_line(request, command->line);
    guest_store16(machine, buffer + LINE_OFFSET, (uint16_t)command->operands);
    GuestAddr cppl = os_getmain(tso->os, COMMAND_SUBPOOL, CPPL_LENGTH);
    guest_store32(machine, cppl + CPPLCBUF, buffer);
    guest_store32(machine, cppl + CPPLUPT, tso->upt);
    guest_store32(machine, cppl + CPPLPSCB, tso->pscb);
    guest_store32(machine, cppl + CPPLECT, tso->ect);
    if (command->program) {
        set_authority(tso, command->program->authorization);
        command->code = os_link(tso->os, &command->name, command->program, cppl);
    } else {
        command->code = monitor_link(request, &command->name, "IKJEFTE2", cppl);
    }
}

/* An abend is reported before the task's end takes its programs out of storage. */
static void live_command(void *context)
{
    const Tso *tso = ((Command *)context)->request->tso;
    os_share_subpool(tso->os, SHARED_SUBPOOL);
    Abend abend;
    if (machine_try(tso->machine, call_processor, context, &abend))
        return;
    if (!tso->attention.cancelling)
        machine_report_abend(tso->machine, &abend);
    machine_reabend(tso->machine, &abend);
}

static void note_abend(const Command *command, const Abend *abend)
{
    const Request *request = command->request;
    Tso *tso = request->tso;
    monitor_set_return_code(tso, RC_COMMAND_FAILED);
    tso->attention.attending = false;
    if (tso->attention.cancelling)
        return;
    tso->abended = true;
    tso->last_abend.code = abend->code;
    tso->last_abend.reason = abend->reason;
    guest_store32(tso->machine, tso->ect + ECTRCDF, HIGH_BIT | abend->code);
    stack_flush(request, false);
    if (tso->invocation)
        return;
    SAY(request, "IKJ56641I %s ENDED DUE TO ERROR+", command->name.text);
    message_explain(request, abend->code >> 12
                                 ? FORMAT(request, "SYSTEM ABEND CODE %03X", abend->code >> 12)
                                 : FORMAT(request, "USER ABEND CODE %04u", abend->code));
}

/* Only these are kept of a return code, so that a command can return the ECB of its subtask. */
static int32_t three_byte_code(int32_t code)
{
    return code < 0 && code >= -ADDRESS_24 ? code : code & ADDRESS_24;
}

static void attach(Command *command)
{
    Tso *tso = command->request->tso;
    Machine *machine = tso->machine;
    guest_store_text(machine, tso->ect + ECTPCMD, 2 * NAME_LENGTH, name_str(&command->name));
    bool has_operands = command->operands < command->line.length;
    (has_operands ? guest_clear_bits : guest_set_bits)(machine, tso->ect + ECTSWS, ECTNOPD);
    if (tso->command_depth == DEEPEST_COMMAND)
        machine_fail(machine, "commands are nested more than %d deep", DEEPEST_COMMAND);

    size_t exits = tso->attention.exits.count;
    size_t transients = tso->transients.count;
    CpuState state = *cpu_state(machine->cpu);
    Abend abend;
    tso->command_depth++;
    bool returned = os_run_task(tso->os, live_command, command, &abend);
    tso->command_depth--;
    *cpu_state(machine->cpu) = state;
    set_authority(tso, false);
    attention_drop_exits(tso, exits);
    transients_free(tso, transients);
    tso->terminal.automatic = (AutoPrompt){0};
    tso->terminal.unread.length = 0;
    if (!tso->command_depth)
        screen_reset(&tso->terminal.screen);
    if (returned)
        monitor_set_return_code(tso, three_byte_code(command->code));
    else
        note_abend(command, &abend);
}

static bool reject(const Request *request, Str message)
{
    message_write(request, message);
    monitor_set_return_code(request->tso, RC_COMMAND_FAILED);
    stack_flush(request, false);
    return false;
}

static bool run_line(Request *request, Str line)
{
    CommandName found = scan_command((Cursor){line, 0}, true);
    if (found.result == SCAN_EMPTY)
        return true;
    request->tso->abended = false;
    if (!found.length)
        return reject(request, STR("IKJ56621I INVALID COMMAND NAME SYNTAX"));
    Str word = arena_upper(request->arena, str_take(str_skip(line, found.start), found.length));
    Command command = {request, name_from_str(word), .operands = found.operands};
    command.line =
        text_join(request->arena, text_join(request->arena, str_take(line, found.start), word),
                  str_skip(line, found.start + found.length));
    /* EXEC knows an implicit call by an offset of zero. */
    if (found.is_procedure || !os_has_program(request->tso->os, &command.name)) {
        if (!procedure_exists(request, &command.name))
            return reject(request,
                          FORMAT(request, "IKJ56500I COMMAND %s NOT FOUND", command.name.text));
        command.name = (Name){"EXEC"};
        command.operands = 0;
    }
    attach(&command);
    return true;
}

/* Returns the LineStatus. The context is the mode message. */
static int32_t run_next_line(Request *request)
{
    Tso *tso = request->tso;
    task_yield(request->machine); /* a line may run no guest code, and lines may never end */
    Source *source = stack_reader(request);
    Str line;
    LineStatus status = request->context
                            ? prompt_for_command(request, str_from(request->context), &line)
                            : stack_read(request, source, true, &line);
    if (line_was_read(status))
        run_line(request, line);
    if (tso->attention.cancelling && !tso->command_depth) {
        tso->attention.cancelling = false;
        procedures_interrupt(request);
    }
    return (int32_t)status;
}

static bool has_logged_off(const Tso *tso)
{
    return guest_load8(tso->machine, tso->ect + ECTSWS) & ECTLOGF;
}

static void run_stacked_lines(const Request *request, const Source *floor)
{
    Tso *tso = request->tso;
    while (stack_reader(request) != floor && !stack_reads_terminal(request) &&
           !tso->attention.cancelling && !has_logged_off(tso))
        tso_serve(tso, run_next_line, NULL);
    explanations_write(request);
}

bool monitor_execute(Request *request, Str line)
{
    const Source *floor = stack_reader(request);
    bool found = run_line(request, line);
    run_stacked_lines(request, floor);
    return found;
}

/* What a command leaves on the stack is above this, and its errors flush nothing beneath. */
typedef struct Barrier {
    Request *request;
    InputStack *stack;
    Source *source;
    Command *program; /* or null, for `line` */
    Str line;
    bool found;
} Barrier;

static void run_above_barrier(void *context)
{
    Barrier *barrier = context;
    if (barrier->program)
        attach(barrier->program);
    else
        barrier->found = monitor_execute(barrier->request, barrier->line);
}

static void remove_barrier(void *context)
{
    const Barrier *barrier = context;
    stack_remove_from(barrier->request->tso, barrier->stack, barrier->source);
}

static bool run_apart(Request *request, Command *program, Str line)
{
    Tso *tso = request->tso;
    InputStack *stack = stack_of(request); /* first, since a bad ECT abends */
    Barrier barrier = {request, stack, NEW(Source), program, line, true};
    *barrier.source = (Source){.survives_errors = true, .is_in_use = true};
    stack_push(request, barrier.source);
    Bytes names = guest_bytes(tso->machine, tso->ect + ECTPCMD, 2 * NAME_LENGTH);
    names.data = arena_copy(request->arena, names.data, names.length);
    tso->abended = false;
    machine_protect(tso->machine, run_above_barrier, remove_barrier, &barrier);
    guest_store_bytes(tso->machine, tso->ect + ECTPCMD, names);
    return barrier.found;
}

bool monitor_execute_apart(Request *request, Str line)
{
    return run_apart(request, NULL, line);
}

bool monitor_run_program(Request *request, Str name, GuestAddr parameters)
{
    Command command = {request, name_from_str(name), .is_plain_program = true,
                       .parameters = parameters};
    return text_is_name(name) && os_has_program(request->tso->os, &command.name) &&
           run_apart(request, &command, STR(""));
}

static Str invocation_line(const Request *request, const Name *name)
{
    const Settings *settings = request->machine->settings;
    Buffer *ebcdic = &request->tso->terminal.record;
    VECTOR_EACH (word, &request->tso->invocation->arguments) {
        CodePoint lacking;
        buffer_add_byte(ebcdic, EBCDIC_BLANK);
        if (!codepage_encode(settings->codepage, str_from(*word), ebcdic, &lacking))
            machine_fail(request->machine, "the command has U+%04X, which code page %s lacks",
                         lacking, settings->codepage->name);
    }
    return text_join(request->arena, name_str(name),
                     text_from_ebcdic(request->arena, buffer_bytes(ebcdic)));
}

static void run_invocation(Request *request)
{
    const Invocation *invocation = request->tso->invocation;
    Command command = {request, invocation->executable.name, .program = &invocation->executable};
    if (invocation->member)
        command.name = name_from_str(str_from(invocation->member));
    /* One with no program names a procedure. No command that is typed can have this name. */
    if (!command.name.text[0] && !invocation->executable.image.length) {
        command = (Command){request, .name = {"*EXEC"}};
        tso_add_program(request->tso, "*EXEC", command_exec_host_file);
    }
    command.line = invocation_line(request, &command.name);
    Cursor operands = {command.line, name_str(&command.name).length};
    cursor_skip_separators(&operands);
    command.operands = operands.at;
    attach(&command);
    run_stacked_lines(request, NULL);
}

/* Commands from a file or a pipe get no READY, except in a job, whose listing shows them too. */
static void run_commands(const Request *request, bool stops_at_failure)
{
    Tso *tso = request->tso;
    bool is_typed = terminal_is_typed(tso);
    char mode[] = " READY";
    if (tso->foreground && !is_typed)
        mode[0] = '\0';
    while (!has_logged_off(tso)) {
        bool is_between_commands = stack_reads_terminal(request);
        if (is_between_commands && !is_typed &&
            (tso->abended || (stops_at_failure && tso->return_code)))
            break;
        if (tso_serve(tso, run_next_line, mode) == LINE_INPUT_ENDED)
            break;
    }
    explanations_write(request);
    if (is_typed) {
        tso->abended = false;
        tso->return_code = 0;
    } else if (!tso->foreground && !has_logged_off(tso)) {
        stack_write(request, STR("END"));
    }
}

static int32_t run_session(Request *request, bool stops_at_failure)
{
    Tso *tso = request->tso;
    if (tso->monitor)
        machine_fail(tso->machine, "IKJEFT01 can run only once in a job step or a session");
    GuestAddr parm = load_pointer(request, request->list);
    Str first = load_text(request, parm + 2, guest_load16(tso->machine, parm));
    if (!terminal_open(tso))
        machine_stop(tso->machine);
    tso_log_on(tso);
    request->upt = tso->upt;
    request->ect = tso->ect;
    stack_of(request);
    if (tso->invocation) {
        run_invocation(request);
    } else {
        run_line(request, first);
        run_commands(request, stops_at_failure);
    }
    stacks_free(tso);
    terminal_close(tso);
    task_cancel_interrupts(tso->monitor, tso);
    machine_cancel_timers(tso->machine, tso);
    return tso->return_code;
}

int32_t ikjeft01(Request *request)
{
    return run_session(request, false);
}

int32_t ikjeft1b(Request *request)
{
    return run_session(request, true);
}
