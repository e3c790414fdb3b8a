/* The flow of an EXEC 2 program: its lines, loops, calls and commands. */
#include "runtime/cms/exec/exec2.h"

#include "runtime/cms/line.h"
#include "runtime/cms/terminal.h"

enum {
    LINES_BETWEEN_TURNS = 1024
};

/* The search for a label starts after the present line, and wraps round. */
bool exec2_find_line(Exec2 *exec, Str target, size_t *line)
{
    int32_t number = 0;
    if (!str_starts_with(target, STR("-")) && exec2_is_number(target, &number) && number &&
        (size_t)number <= exec->lines.count) {
        *line = (size_t)number - 1;
        return true;
    }
    for (size_t i = 1; str_starts_with(target, STR("-")) && i <= exec->lines.count; i++) {
        *line = (exec->routine->line + i) % exec->lines.count;
        Str text = exec->lines.items[*line];
        if (str_equal(exec2_raw_word(&text), target))
            return true;
    }
    exec2_fail(exec, LABEL_NOT_FOUND);
    return false;
}

void exec2_go(Exec2 *exec, size_t line)
{
    Exec2Routine *routine = exec->routine;
    routine->next = line;
    while (routine->loops.count && (line < vector_last(&routine->loops)->first ||
                                    line > vector_last(&routine->loops)->last))
        routine->loops.count--;
}

/* Goes to the start of the innermost loop, or past its end. UNTIL is not tested the first time. */
static void iterate(Exec2 *exec, bool is_first)
{
    Exec2Routine *routine = exec->routine;
    Exec2Loop *loop = vector_last(&routine->loops);
    Str condition = loop->condition;
    bool goes_on = loop->remaining-- > 0;
    if (condition.text && !(loop->is_until && is_first))
        goes_on = exec2_condition(exec, &condition) != loop->is_until;
    routine->next = goes_on ? loop->first : loop->last + 1;
    routine->loops.count -= !goes_on;
}

void exec2_start_loop(Exec2 *exec, Exec2Loop loop)
{
    Str line = exec->lines.items[exec->routine->line];
    /* The condition is read again on each turn, so it must lie in the file. */
    if (loop.condition.text && (uintptr_t)loop.condition.text - (uintptr_t)line.text > line.length)
        exec2_fail(exec, OUT_OF_CONTEXT);
    vector_push(&exec->routine->loops, loop);
    iterate(exec, true);
}

static void show(Exec2 *exec, Str text)
{
    terminal_type(exec->cms, latin1_to_ebcdic(text, &exec->routine->words), 0);
}

void exec2_command(Exec2 *exec, Str environment, Str rest)
{
    Str text = exec2_joined(exec, rest, " ");
    if (exec->error || !text.length)
        return;
    if (exec->trace >= TRACE_ON)
        show(exec, text);
    Name name = name_from_str(environment);
    exec->last_command_line = exec->routine->line + 1;
    exec->last_code = exec_issue(exec->cms, &name, latin1_to_ebcdic(text, &exec->routine->words));
    if (!exec->last_code)
        return;
    if (exec->trace == TRACE_ERR)
        show(exec, text);
    if (exec->trace != TRACE_OFF)
        terminal_print(exec->cms, "+++ E(%d) +++", exec->last_code);
    if (exec->handling_error) {
        exec2_fail(exec, ERROR_IN_ERROR_ACTION);
        return;
    }
    exec->handling_error = true;
    exec2_execute(exec, arena_str(&exec->routine->words, exec2_text(&exec->on_error)));
    exec->handling_error = false;
}

void exec2_execute(Exec2 *exec, Str statement)
{
    Str rest = statement;
    Str first = exec2_raw_word(&rest);
    if (!first.length || *first.text == '*' || exec->error)
        return;
    task_require_stack(exec->cms->machine, "the EXEC's statements");
    if (*first.text == '&' && str_equal(exec2_raw_word(&rest), STR("="))) {
        Str name = exec2_substituted(exec, first, 1);
        exec2_set(exec, name, exec2_evaluate(exec, rest));
        return;
    }
    rest = statement;
    Str word = exec2_word(exec, &rest);
    if (!str_starts_with(word, STR("&")))
        exec2_command(exec, name_str(&exec->presumed), statement);
    else if (!exec2_control(exec, word, rest))
        exec2_fail(exec, INVALID_CONTROL_WORD);
}

static void run_routine(Exec2 *exec)
{
    Exec2Routine *routine = exec->routine;
    for (unsigned steps = 1; !exec->error && !exec->ended && !routine->returned; steps++) {
        if (steps % LINES_BETWEEN_TURNS == 0)
            task_wait(exec->cms->machine, 0, "the EXEC's next line");
        if ((exec->ended = routine->next >= exec->lines.count))
            return;
        arena_reset(&routine->words);
        routine->line = routine->next++;
        Str statement = str_take(exec->lines.items[routine->line], exec->width);
        if (str_starts_with(str_trim(statement), STR("-")))
            exec2_raw_word(&statement);
        if (exec->trace == TRACE_ALL && str_starts_with(str_trim(statement), STR("&")))
            terminal_print(exec->cms, "%zu. %.*s", routine->line + 1, STR_ARG(str_trim(statement)));
        exec2_execute(exec, statement);
        while (!exec->error && !routine->returned && routine->loops.count &&
               routine->next > vector_last(&routine->loops)->last)
            iterate(exec, false);
    }
}

Str exec2_call(Exec2 *exec, Str target, Str arguments)
{
    Exec2Routine *called = exec->routine + 1;
    size_t line = 0;
    if (called == exec->routines + DEEPEST_CALL)
        exec2_fail(exec, CALLS_TOO_DEEP);
    if (exec->error || !exec2_find_line(exec, target, &line))
        return STR("");
    exec2_keep(exec, &called->name, target);
    exec2_set_arguments(exec, called, exec2_joined(exec, arguments, " "));
    called->next = line;
    called->loops.count = called->came_from = called->result.length = 0;
    called->returned = false;
    exec->routine++;
    run_routine(exec);
    exec->routine--;
    return arena_str(&exec->routine->words, exec2_text(&called->result));
}

static const char *explain(Exec2Error error)
{
    static const char *const texts[] = {
        [WORD_TOO_LONG] = "a value has more than 255 characters",
        [INVALID_CONTROL_WORD] = "invalid control word",
        [LABEL_NOT_FOUND] = "there is no such label or line",
        [INVALID_VARIABLE] = "invalid variable name",
        [INVALID_CONDITION] = "invalid condition",
        [INVALID_ASSIGNMENT] = "invalid assignment",
        [MISSING_ARGUMENT] = "an argument is missing",
        [INVALID_ARGUMENT] = "an argument is invalid or not supported",
        [NOT_A_NUMBER] = "a number is needed",
        [NUMERIC_OVERFLOW] = "the result does not fit in a word",
        [INVALID_FUNCTION] = "invalid function name",
        [END_IN_LOOP] = "the file ends within a loop",
        [DIVISION_BY_ZERO] = "division by zero",
        [INVALID_LOOP] = "invalid loop condition",
        [ERROR_IN_ERROR_ACTION] = "a command of the &ERROR action failed",
        [UNSET_ARGUMENT] = "there is no such argument to assign to",
        [OUT_OF_CONTEXT] = "the statement is out of context",
        [CALLS_TOO_DEEP] = "calls are nested too deeply",
    };
    return texts[error];
}

static void set_first_variables(Exec2 *exec)
{
    const ExecLevel *level = exec->level;
    const FileId *id = &level->id;
    Arena *arena = &exec->routine->words;
    Str text = level->arguments.count ? level->arguments.items[0] : STR("");
    exec2_keep(exec, &exec->routine->name, name_str(&id->name));
    exec2_set_arguments(exec, exec->routine, arena_upper(arena, text));
    exec2_set(exec, STR("&ARGSTRING"), text);
    exec2_set(exec, STR("&CMDSTRING"),
              str_trim(str_from(arena_format(arena, "%s %.*s", id->name.text, STR_ARG(text)))));
    exec2_set(exec, STR("&BLANK"), STR(" "));
    exec2_set(exec, STR("&FILENAME"), name_str(&id->name));
    exec2_set(exec, STR("&FILETYPE"), name_str(&id->type));
    exec2_set(exec, STR("&FILEMODE"), str_from((char[]){id->mode, id->number, 0}));
}

void exec_run_exec2(ExecLevel *level)
{
    Exec2 *exec = level->exec2 = NEW(Exec2);
    exec->level = level;
    exec->cms = level->cms;
    exec->routine = exec->routines;
    exec->width = SIZE_MAX;
    exec->presumed = name_from_str(str_from(level->environment ? level->environment : "COMMAND"));
    for (Str rest = buffer_str(&level->source); rest.length;)
        vector_push(&exec->lines, str_split(&rest, '\n'));
    level->code = RC_OK;
    level->outcome = REXX_RETURNED_NOTHING;
    set_first_variables(exec);
    run_routine(exec);
    if (exec->error)
        level->code = terminal_error(
            exec->cms, EXEC2_CODES + (int32_t)exec->error, "DMSEXE085E Error in %s, line %zu - %s",
            fileid_text(&level->id).text, exec->error_line, explain(exec->error));
}

uint8_t exec2_access(Exec2 *exec, RexxAccess access, Str name, Buffer *value)
{
    if (access >= REXX_NEXT)
        return REXX_BAD_ACCESS;
    name = str_from(arena_format(&exec->routine->words, "&%.*s", STR_ARG(name)));
    Str old = exec2_variable(exec, name);
    if (access == REXX_FETCH || access == REXX_FETCH_SYMBOL)
        buffer_add_str(value, old);
    else
        exec2_set(exec, name, buffer_str(value));
    return exec->error ? REXX_BAD_NAME : old.length ? 0 : REXX_WAS_UNSET;
}

void exec2_destroy(Exec2 *exec)
{
    if (!exec)
        return;
    for (size_t i = 0; i < DEEPEST_CALL; i++) {
        vector_free(&exec->routines[i].arguments);
        vector_free(&exec->routines[i].loops);
        arena_free(&exec->routines[i].words);
    }
    vector_free(&exec->lines);
    free(exec);
}
