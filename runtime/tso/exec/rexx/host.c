#include "runtime/tso/exec/rexx/host.h"

#include "runtime/tso/monitor.h"

#include <errno.h>

enum {
    RC_NOT_FOUND = -3,
    RC_REXX_FAILED = 20,
};

static const char environments[] = "TSO MVS";

bool level_set(RexxLevel *level, Str name, Str value)
{
    Buffer name_copy = {0};
    Buffer value_copy = {0};
    buffer_add_str(&name_copy, name);
    buffer_add_str(&value_copy, value);
    uint8_t flags = rexx_variable(level->rexx, REXX_SET_SYMBOL, &name_copy, &value_copy);
    buffer_free(&name_copy);
    buffer_free(&value_copy);
    return !(flags & (REXX_BAD_NAME | REXX_BAD_ACCESS));
}

static uint8_t fetch(RexxLevel *level, Str name, Str *text)
{
    Buffer name_copy = {0};
    Buffer value = {0};
    buffer_add_str(&name_copy, name);
    uint8_t flags = rexx_variable(level->rexx, REXX_FETCH_SYMBOL, &name_copy, &value);
    *text = arena_str(&level->scratch, buffer_str(&value));
    buffer_free(&name_copy);
    buffer_free(&value);
    return flags;
}

Str level_get(RexxLevel *level, Str name)
{
    Str text;
    fetch(level, name, &text);
    return text;
}

Str stem_item(const RexxLevel *level, Str stem, int32_t number)
{
    return FORMAT(&level->request, "%.*s%d", STR_ARG(stem), number);
}

static RexxLevel *begin_request(void *context)
{
    RexxLevel *level = context;
    arena_reset(&level->scratch);
    return level;
}

static int32_t run_tso_command(RexxLevel *level, Str text)
{
    Tso *tso = level->request.tso;
    trap_start(level);
    bool found = monitor_execute(&level->request, text);
    trap_finish(level);
    if (!tso->abended)
        return found ? tso->return_code : RC_NOT_FOUND;
    /* The program is told of an abend by a negative code, and may carry on. */
    tso->abended = false;
    uint32_t code = guest_load32(tso->machine, tso->ect + ECTRCDF) & ADDRESS_24;
    return -(int32_t)(code >> 12 ? code >> 12 : code);
}

static int32_t run_command(void *context, Str environment, Str text)
{
    RexxLevel *level = begin_request(context);
    if (!text_among(environment, environments))
        return RC_NOT_FOUND;
    if (!str_trim(text).length)
        return 0;
    text = arena_str(&level->scratch, text);
    Str operands = text;
    Str verb = text_word(&operands);
    int32_t code = 0;
    if (data_stack_command(level->request.tso, &level->procedure.nest->stacks, verb, operands,
                           &code))
        return code;
    if (text_among(verb, "EXECIO"))
        return run_execio(level, operands);
    if (text_among(verb, "SUBCOM"))
        return !text_among(str_trim(operands), environments);
    return text_among(environment, "TSO") ? run_tso_command(level, text) : RC_NOT_FOUND;
}

static void say(void *context, Str line)
{
    terminal_write_line(&begin_request(context)->request, line);
}

static void pull(void *context, Buffer *line)
{
    Str text;
    if (line_was_read(source_read_terminal(&begin_request(context)->request, NULL, &text)))
        buffer_add_str(line, text);
}

static void push(void *context, Str line, bool lifo)
{
    RexxLevel *level = context;
    data_stack_add(&level->request, &level->procedure.nest->stacks, line, lifo);
}

static size_t queued(void *context)
{
    return ((RexxLevel *)context)->request.tso->data_stack.count;
}

static bool wait_for_interpreter(void *context, int fd)
{
    const Request *request = &((RexxLevel *)context)->request;
    task_wait_for_input(request->machine, fd);
    return request->tso->attention.cancelling;
}

static void destroy(Procedure *procedure)
{
    RexxLevel *level = (RexxLevel *)procedure;
    rexx_destroy(level->rexx);
    buffer_free(&level->trap.stem);
    arena_free(&level->scratch);
    free(level);
}

static VariableResult get_variable(Procedure *procedure, Str name, Str *value)
{
    RexxLevel *level = (RexxLevel *)procedure;
    uint8_t flags = fetch(level, name, value);
    return flags & REXX_BAD_NAME    ? VARIABLE_BAD_NAME
           : flags & REXX_WAS_UNSET ? VARIABLE_UNSET
                                    : VARIABLE_DONE;
}

static VariableResult set_variable(Procedure *procedure, Str name, Str value)
{
    return level_set((RexxLevel *)procedure, name, value) ? VARIABLE_DONE : VARIABLE_BAD_NAME;
}

/* One run of a program, as a command or as another's routine. */
typedef struct Run {
    const Request *request;
    const Script *script;
    RexxCallType type;
    RexxArguments arguments;
    bool prompts;
    RexxLevel *level;
    InputStack *stack;
    RexxOutcome outcome; /* with its value in the request's arena */
} Run;

static RexxCallResult call_routine(void *context, Str name, RexxArguments arguments,
                                   bool as_subroutine, Buffer *value);

static void serve(void *context)
{
    Run *run = context;
    RexxLevel *level = run->level;
    const Request *request = run->request;
    procedure_push(request, &level->procedure, run->script);
    level->host =
        (RexxHost){level, run_command, call_routine, say, pull, push, queued, wait_for_interpreter};
    Name user = name_from_str(load_field(request, request->tso->pscb, LONGEST_PREFIX));
    const RexxProgram program = {
        .name = run->script->name.text,
        .source = run->script->text,
        .environment = "TSO",
        .user = user.text,
        .clock = request->machine->settings->clock,
        .type = run->type,
        .arguments = run->arguments,
    };
    level->rexx = rexx_start(&program, &level->host);
    if (!level->rexx)
        machine_fail(request->machine, "cannot start the REXX interpreter: %s", strerror(errno));
    run->outcome = rexx_serve(level->rexx);
    if (run->outcome.value.text)
        run->outcome.value = arena_str(request->arena, run->outcome.value);
}

/* What its commands have left on the input stack goes with it. */
static void leave_stack(void *context)
{
    const Run *run = context;
    stack_remove_from(run->request->tso, run->stack, &run->level->procedure.source);
}

static void run_program(Run *run)
{
    run->stack = stack_of(run->request); /* first, since a bad ECT abends */
    RexxLevel *level = run->level = NEW(RexxLevel);
    level->procedure.source = (Source){.read = source_read_terminal,
                                       .write = trap_line,
                                       .forbids_prompts = !run->prompts,
                                       .survives_errors = true,
                                       .is_in_use = true};
    level->procedure.destroy = destroy;
    level->procedure.get = get_variable;
    level->procedure.set = set_variable;
    level->request = *run->request;
    level->request.arena = &level->scratch;
    machine_protect(run->request->machine, serve, leave_stack, run);
}

static RexxCallResult call_routine(void *context, Str name, RexxArguments arguments,
                                   bool as_subroutine, Buffer *value)
{
    RexxLevel *level = begin_request(context);
    RexxCallResult result = call_tso_function(level, name, arguments, value);
    Name member = name_from_str(name);
    Script script;
    if (result != REXX_NO_SUCH_ROUTINE || !text_is_name(name) ||
        !script_search(&level->request, &member, &script) || script.language != LANGUAGE_REXX)
        return result;
    Run run = {.request = &level->request,
               .script = &script,
               .type = as_subroutine ? REXX_SUBROUTINE : REXX_FUNCTION,
               .arguments = arguments};
    run_program(&run);
    if (run.outcome.error)
        return REXX_CALL_FAILED;
    buffer_add_str(value, run.outcome.value);
    return run.outcome.value.text ? REXX_RETURNED_VALUE : REXX_RETURNED_NOTHING;
}

int32_t rexx_run_command(const Request *request, const Script *script, RexxArguments arguments,
                         bool prompts)
{
    Run run = {.request = request, .script = script, .arguments = arguments, .prompts = prompts};
    run_program(&run);
    int32_t code = 0;
    if (run.outcome.error)
        return RC_REXX_FAILED;
    if (!run.outcome.value.length || text_to_integer(run.outcome.value, &code))
        return code;
    SAY(request, "IRX0026I Error running %s: its result is not a whole number", script->name.text);
    return RC_REXX_FAILED;
}
