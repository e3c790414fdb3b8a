#include "runtime/cms/dispatch.h"

#include "runtime/cms/abend_exits.h"
#include "runtime/cms/commands/request.h"
#include "runtime/cms/devices/reserve.h"
#include "runtime/cms/devices/screen.h"
#include "runtime/cms/devices/tape.h"
#include "runtime/cms/devices/unit_record.h"
#include "runtime/cms/exec/exec.h"
#include "runtime/cms/extensions.h"
#include "runtime/cms/files/active.h"
#include "runtime/cms/immediate.h"
#include "runtime/cms/iucv.h"
#include "runtime/cms/line.h"
#include "runtime/cms/linedit.h"
#include "runtime/cms/nucon.h"
#include "runtime/cms/parse/match.h"
#include "runtime/cms/program.h"
#include "runtime/cms/simulation/simulation.h"
#include "runtime/cms/srpi/srpi.h"
#include "runtime/cms/storage.h"
#include "runtime/cms/synonyms.h"
#include "runtime/cms/terminal.h"
#include "runtime/cms/traps.h"
#include "runtime/cms/user_area.h"
#include "runtime/cms/windows/windows.h"
#include "runtime/debug/names.h"

enum {
    SVC_BY_NAME = 202,
    SVC_BY_CODE = 203,
    SVC_CMSCALL = 204,
    IGNORE_ERRORS = 1,
    ABEND_BAD_CODE = 0x0F1,
    ABEND_UNEXPECTED_ERROR = 0x0F3,
};

static const Function *const function_tables[] = {
    file_functions,      terminal_functions,  linedit_functions,     storage_functions,
    extension_functions, immediate_functions, abend_functions,       trap_functions,
    waitecb_functions,   nucon_functions,     unit_record_functions, tape_functions,
    reserve_functions,   line_functions,      language_functions,    applmsg_functions,
    parse_functions,     srpi_functions,      screen_functions,      iucv_functions,
};

Call call_from_registers(const Cms *cms)
{
    const Machine *machine = cms->machine;
    return (Call){guest_address(machine, machine->gpr[1]), machine->gpr[0],
                  machine->psw->amode31 ? CALL_FUNCTION : (uint8_t)(machine->gpr[1] >> 24)};
}

static bool can_be_overridden(const Call *call)
{
    return call->type != CALL_NO_EXTENSIONS && call->type != CALL_NO_EXTENSIONS_TOKENS;
}

static bool try_name(Cms *cms, const Name *name, const Call *call, int32_t *code)
{
    if (guest_load32(cms->machine, NUCXCBLK) && can_be_overridden(call) &&
        extension_try(cms, NUCXCBLK, name, call, code))
        return true;
    const Function *function = table_get(&cms->functions, name_str(name));
    const CmsCommand *command = function ? NULL : command_find(name, false);
    if (!function && (!command || command_gives_way(command)))
        return module_run(cms, name, call, code);
    *code = function ? function->run(cms, call) : command_run(cms, command, call);
    return true;
}

static bool try_call(Cms *cms, const Call *call, int32_t *code)
{
    Name name = guest_load_name(cms->machine, call->list);
    if (call->type == CALL_SUBCOMMAND)
        return extension_try(cms, NUCSCBLK, &name, call, code);
    if (try_name(cms, &name, call, code))
        return true;
    const Name *meant = synonym_find(cms, &name);
    const CmsCommand *command =
        nucon_flag(cms, OPTFLAGS, OPTFLAGS_NO_ABBREVIATIONS | OPTFLAGS_NO_STANDARD)
            ? NULL
            : command_find(&name, true);
    if (meant || command)
        name = meant ? *meant : name_from_str(str_from(command->name));
    if ((meant || command) && try_name(cms, &name, call, code))
        return true;
    command = command_find(&name, false);
    return command && (*code = command_run(cms, command, call)) != RC_UNKNOWN_COMMAND;
}

/* No extension can take the place of RDBUF or WRBUF, so they need no search. */
int32_t dispatch_call(Cms *cms, const Call *call)
{
    const uint64_t rdbuf = UINT64_C(0xD9C4C2E4C6404040);
    const uint64_t wrbuf = UINT64_C(0xE6D9C2E4C6404040);
    uint64_t name = guest_load64(cms->machine, call->list);
    if (name == rdbuf || name == wrbuf)
        return name == rdbuf ? file_rdbuf(cms, call) : file_wrbuf(cms, call);
    int32_t code = RC_OK;
    return try_call(cms, call, &code) ? code : RC_UNKNOWN_COMMAND;
}

static bool try_line(Cms *cms, const char *prefix, Bytes line, CallType type, int32_t *code)
{
    CommandLine command = line_build(cms, prefix, line, type);
    bool found = try_call(cms, &command.call, code);
    line_release(cms, &command);
    return found;
}

int32_t dispatch_exact(Cms *cms, Bytes line, CallType type)
{
    int32_t code = RC_OK;
    bool is_blank = !ebcdic_skip_blanks(line).length;
    return is_blank || try_line(cms, NULL, line, type, &code) ? code : RC_UNKNOWN_COMMAND;
}

static int32_t resolve_typed(Cms *cms, Bytes line)
{
    Bytes rest = line;
    Name name = line_name(line_next_token(&rest));
    if (!name.text[0] || name.text[0] == '*')
        return RC_OK;
    bool implies_exec = !nucon_flag(cms, OPTFLAGS, OPTFLAGS_NO_IMPLIED_EXEC);
    bool is_exec = implies_exec && exec_exists(cms, &name);
    const Name *meant = implies_exec && !is_exec ? synonym_find(cms, &name) : NULL;
    if (meant && exec_exists(cms, meant)) {
        Str arguments = ebcdic_to_str(rest, &cms->command_arena);
        line = latin1_to_ebcdic(
            str_from(arena_format(&cms->command_arena, "%s%s", meant->text, arguments.text)),
            &cms->command_arena);
        is_exec = true;
    }
    int32_t code = RC_OK;
    if (try_line(cms, is_exec ? "EXEC" : NULL, line, CALL_TYPED, &code))
        return code;
    if (nucon_flag(cms, OPTFLAGS, OPTFLAGS_NO_IMPLIED_CP) || !cp_knows_command(cms->cp, line))
        return RC_UNKNOWN_COMMAND;
    return cp_command(cms->cp, line, NULL);
}

int32_t dispatch_typed(Cms *cms, Bytes line)
{
    if (!cms->languages)
        return resolve_typed(cms, line);
    Name outer = cms->languages->translated;
    int32_t code = resolve_typed(cms, parse_translate_command(cms, line));
    cms->languages->translated = outer;
    return code;
}

/* A zero byte after the SVC starts the address of an error routine. */
static void call_by_name(Cms *cms)
{
    Machine *machine = cms->machine;
    Call call = call_from_registers(cms);
    uint32_t error_routine = guest_load32(machine, machine->psw->address);
    bool expects_errors = error_routine <= ADDRESS_MASK;
    if (expects_errors)
        machine->psw->address += 4;
    int32_t code = dispatch_call(cms, &call);
    machine->gpr[15] = (uint32_t)code;
    if (code && !expects_errors)
        machine_abend(machine, SYSTEM_ABEND(ABEND_UNEXPECTED_ERROR), (uint32_t)code,
                      "%s returned %d, and no error address follows the SVC 202",
                      guest_load_name(machine, call.list).text, code);
    if (code && error_routine != IGNORE_ERRORS)
        machine->psw->address = error_routine;
}

/* Later releases keep R1 for the address alone, and take the call's type from R15. */
static void cmscall(Cms *cms)
{
    Call call = call_from_registers(cms);
    call.type = (uint8_t)(cms->machine->gpr[15] >> 24);
    int32_t code = dispatch_call(cms, &call);
    cms->machine->gpr[15] = (uint32_t)code;
}

static int32_t edit_line(Cms *cms, uint8_t flags)
{
    (void)flags;
    return linedit(cms, guest_address(cms->machine, cms->machine->gpr[1]));
}

static int32_t strinit(Cms *cms, uint8_t flags)
{
    (void)flags;
    return storage_start_getmain(cms);
}

static int32_t old_free(Cms *cms, uint8_t flags)
{
    (void)flags;
    return storage_branch_free(cms);
}

static int32_t compswt(Cms *cms, uint8_t flags)
{
    nucon_set_flag(cms, OSSFLAGS, OSSFLAGS_COMPSWT, flags);
    return RC_OK;
}

static const struct {
    const char *name;
    int32_t (*run)(Cms *cms, uint8_t flags);
    bool keeps_r15;
} coded_functions[] = {
    [1] = {"FREE", old_free, false},           [2] = {"FRET", storage_dmsfret, false},
    [4] = {"DMSFREE", storage_dmsfree, false}, [5] = {"DMSFRET", storage_dmsfret, false},
    [6] = {"LINEDIT", edit_line, false},       [7] = {"STRINIT", strinit, false},
    [8] = {"DMSKEY", program_dmskey, false},   [9] = {"DMSEXS", program_dmsexs, true},
    [11] = {"DMSABN", abend_dmsabn, false},    [15] = {"COMPSWT", compswt, false},
};

/* A halfword follows the SVC: flags and a function, made negative if errors are expected. */
static void call_by_code(Cms *cms)
{
    Machine *machine = cms->machine;
    int16_t halfword = (int16_t)guest_load16(machine, machine->psw->address);
    uint8_t function = (uint8_t)abs(halfword);
    machine->psw->address += 2;
    guest_store16(machine, CODE203, (uint16_t)halfword);
    if (function >= COUNT_OF(coded_functions) || !coded_functions[function].run)
        machine_abend(machine, SYSTEM_ABEND(ABEND_BAD_CODE), function,
                      "function %u of SVC 203 is not supported", function);
    int32_t code = coded_functions[function].run(cms, (uint8_t)(abs(halfword) >> 8));
    if (code && halfword > 0)
        machine_abend(machine, SYSTEM_ABEND(ABEND_UNEXPECTED_ERROR), (uint32_t)code,
                      "%s failed with code %d", coded_functions[function].name, code);
    if (!coded_functions[function].keeps_r15)
        machine->gpr[15] = (uint32_t)code;
}

typedef struct SupervisorCall {
    Cms *cms;
    uint8_t number;
    bool answered;
} SupervisorCall;

static void answer(void *context)
{
    SupervisorCall *svc = context;
    Cms *cms = svc->cms;
    if (svc->number == SVC_BY_NAME) {
        call_by_name(cms);
    } else if (svc->number == SVC_BY_CODE) {
        call_by_code(cms);
    } else if (svc->number == SVC_CMSCALL) {
        cmscall(cms);
    } else if (cms->traps.svc[svc->number]) {
        traps_take_svc(cms, svc->number);
    } else {
        svc->answered = os_svc(cms->os, svc->number);
        storage_publish(cms);
    }
}

static bool take_svc(void *context, uint8_t number)
{
    Cms *cms = context;
    if (cp_take_svc(cms->cp, number))
        return true;
    SupervisorCall svc = {cms, number, true};
    Abend abend;
    if (!cms->abend_exits.set.count)
        answer(&svc);
    else if (!machine_try(cms->machine, answer, &svc, &abend))
        abend_exits_take(cms, &abend);
    return svc.answered;
}

/* Old programs catch their own errors by storing a new PSW of their own. */
static bool swap_program_psw(Cms *cms, const Stop *stop)
{
    Machine *machine = cms->machine;
    uint64_t new_psw = guest_load64(machine, PGMNPSW);
    if (new_psw) {
        guest_store64(machine, PGMOPSW, psw_pack(machine->psw, stop->code, stop->length));
        *machine->psw = psw_unpack(new_psw);
    }
    return new_psw;
}

static bool take_program_check(void *context, const Stop *stop)
{
    Cms *cms = context;
    if (cp_control(cms->cp, stop) || swap_program_psw(cms, stop) || os_program_check(cms->os, stop))
        return true;
    if (!cms->abend_exits.set.count)
        return false;
    Abend abend = {SYSTEM_ABEND(0x0C0 + stop->code), stop->code, *cpu_state(cms->machine->cpu),
                   *stop, ""};
    snprintf(abend.text, sizeof abend.text, "%s", program_check_name(stop->code));
    abend_exits_take(cms, &abend);
    return true;
}

static bool take_control(void *context, const Stop *stop)
{
    Cms *cms = context;
    return cp_control(cms->cp, stop) || traps_control(cms, stop);
}

static void dispatched(void *context)
{
    os_dispatched(((Cms *)context)->os);
}

void dispatch_connect(Cms *cms)
{
    for (size_t i = 0; i < COUNT_OF(function_tables); i++)
        for (const Function *row = function_tables[i]; row->name; row++)
            table_put(&cms->functions, str_from(row->name), (void *)row);
    cms->machine->system = (System){.name = "CMS",
                                    .context = cms,
                                    .svc = take_svc,
                                    .program_check = take_program_check,
                                    .control = take_control,
                                    .dispatched = dispatched};
}
