/* The classic language's statements: a row for each control word. Anything else is a command. */
#include "runtime/cms/exec/classic.h"

#include "runtime/cms/devices/unit_record.h"
#include "runtime/cms/dispatch.h"
#include "runtime/cms/line.h"
#include "runtime/cms/terminal.h"

enum {
    LINES_BETWEEN_TURNS = 1024
};

typedef enum Sink {
    TO_TERMINAL,
    TO_MESSAGES,
    TO_PUNCH,
    TO_STACK,
} Sink;

typedef struct ControlWord ControlWord;
struct ControlWord {
    const char *name; /* as a token holds it */
    ClassicError (*run)(Classic *classic, const ControlWord *word, Tokens operands);
    Sink sink;
};

static ClassicError execute(Classic *classic, Tokens statement);

/* Valid until the next call. */
static Bytes join(Classic *classic, Tokens tokens)
{
    Buffer *line = &classic->level->name;
    line->length = 0;
    for (const Name *token; (token = tokens_take(&tokens));) {
        size_t length = strlen(token->text);
        ebcdic_put_field(buffer_extend(line, length + 1), length + 1, name_str(token));
    }
    return ebcdic_trim_end(buffer_bytes(line));
}

static void emit(Classic *classic, Sink sink, StackOrder order, Bytes line)
{
    Cms *cms = classic->cms;
    task_heed_time_limit(cms->machine);
    if (sink == TO_PUNCH)
        unit_record_punch(cms, line);
    else if (sink != TO_STACK)
        terminal_type(cms, line, sink == TO_MESSAGES ? TYPE_MESSAGE : 0);
    else if (!terminal_stack(cms, line, order))
        machine_fail(cms->machine, "the program stack has outgrown the machine's storage");
}

static StackOrder take_order(Tokens *tokens, Sink sink)
{
    if (sink != TO_STACK || tokens_take_word(tokens, "FIFO"))
        return STACK_FIFO;
    return tokens_take_word(tokens, "LIFO") ? STACK_LIFO : STACK_FIFO;
}

static ClassicError emit_tokens(Classic *classic, const ControlWord *word, Tokens operands)
{
    TokenList list = classic_substitute_all(classic, operands);
    Tokens tokens = tokens_of(&list);
    StackOrder order = take_order(&tokens, word->sink);
    Bytes line = join(classic, tokens);
    if (word->sink == TO_MESSAGES)
        line = terminal_format(classic->cms, "DMS%s",
                               ebcdic_to_str(line, &classic->level->arena).text);
    emit(classic, word->sink, order, line);
    return CLASSIC_OK;
}

static ClassicError emit_lines(Classic *classic, const ControlWord *word, Tokens operands)
{
    StackOrder order = take_order(&operands, word->sink);
    while (classic->next < classic->line_count) {
        Str line = classic->lines[classic->next++];
        if (str_equal_nocase(str_take(line, strlen("&END")), STR("&END")))
            break;
        Buffer *text = &classic->level->name;
        text->length = 0;
        if (word->sink == TO_MESSAGES)
            ebcdic_put_field(buffer_extend(text, strlen("DMS")), strlen("DMS"), STR("DMS"));
        ebcdic_put_field(buffer_extend(text, line.length), line.length, line);
        emit(classic, word->sink, order, buffer_bytes(text));
    }
    return CLASSIC_OK;
}

static ClassicError take_count(Classic *classic, Tokens operands, int32_t *count)
{
    TokenList list = classic_substitute_all(classic, operands);
    if (list.count > 1)
        return ERROR_SYNTAX;
    return !list.count || classic_number(list.tokens, count) ? CLASSIC_OK : ERROR_CONVERSION;
}

static ClassicError space(Classic *classic, const ControlWord *word, Tokens operands)
{
    int32_t count = 1;
    ClassicError error = take_count(classic, operands, &count);
    while (!error && count-- > 0)
        emit(classic, word->sink, STACK_FIFO, (Bytes){0});
    return error;
}

static ClassicError set_arguments(Classic *classic, const TokenList *list)
{
    if (list->count > MOST_ARGUMENTS)
        return ERROR_TOO_MANY_ARGUMENTS;
    classic->argument_count = list->count;
    for (size_t i = 0; i < MOST_ARGUMENTS; i++)
        classic->arguments[i] =
            i < list->count && !name_is(&list->tokens[i], "%") ? list->tokens[i] : (Name){0};
    return CLASSIC_OK;
}

static ClassicError args(Classic *classic, const ControlWord *word, Tokens operands)
{
    (void)word;
    TokenList list = classic_substitute_all(classic, operands);
    return set_arguments(classic, &list);
}

static ClassicError tokenize_in_capitals(Str line, TokenList *list)
{
    ClassicError error = classic_tokenize(line, list);
    for (size_t i = 0; i < list->count; i++)
        list->tokens[i] = name_from_str(name_str(&list->tokens[i]));
    return error;
}

static ClassicError read_tokens(Classic *classic, TokenList *list)
{
    Buffer *line = &classic->level->value;
    line->length = 0;
    buffer_add_as_latin1(line, terminal_read_for_program(classic->cms, FROM_STACK));
    return tokenize_in_capitals(buffer_str(line), list);
}

static ClassicError read_input(Classic *classic, const ControlWord *word, Tokens operands)
{
    (void)word;
    TokenList list;
    ClassicError error = CLASSIC_OK;
    if (tokens_take_word(&operands, "ARGS"))
        return (error = read_tokens(classic, &list)) ? error : set_arguments(classic, &list);
    if (tokens_take_word(&operands, "VARS")) {
        error = read_tokens(classic, &list);
        for (size_t i = 0; !error && i < operands.count; i++)
            error = classic_set(classic, &operands.next[i],
                                i < list.count ? &list.tokens[i] : &(Name){0});
        return error;
    }
    int32_t count = 1;
    error = take_count(classic, operands, &count);
    while (!error && count-- > 0 && !classic->ended && !(error = read_tokens(classic, &list)))
        error = execute(classic, tokens_of(&list));
    return error;
}

static ClassicError exit_exec(Classic *classic, const ControlWord *word, Tokens operands)
{
    (void)word;
    classic->ended = true;
    return take_count(classic, operands, &classic->level->code);
}

static ClassicError test(Classic *classic, const ControlWord *word, Tokens operands)
{
    (void)word;
    bool holds = false;
    ClassicError error = classic_test(classic, &operands, &holds);
    return error || !holds ? error : execute(classic, operands);
}

/* The search starts after the present line, and wraps round. */
static bool find_label(const Classic *classic, const Name *label, size_t *found)
{
    for (size_t i = 1; i <= classic->line_count; i++) {
        *found = (classic->line + i) % classic->line_count;
        Str line = str_trim(classic->lines[*found]);
        if (str_equal_nocase(str_take(str_split(&line, ' '), NAME_LENGTH), name_str(label)))
            return true;
    }
    return false;
}

static ClassicError branch(Classic *classic, int64_t line)
{
    if (line < 0)
        return ERROR_BRANCH;
    classic->next = (size_t)line;
    while (classic->loop_count && (classic->next < classic->loops[classic->loop_count - 1].first ||
                                   classic->next > classic->loops[classic->loop_count - 1].last))
        classic->loop_count--;
    return CLASSIC_OK;
}

static ClassicError go_to(Classic *classic, const ControlWord *word, Tokens operands)
{
    (void)word;
    TokenList list = classic_substitute_all(classic, operands);
    int32_t number = 1;
    size_t line = 0;
    if (list.count != 1)
        return ERROR_SYNTAX;
    if (name_abbreviates(list.tokens, "TOP") || classic_number(list.tokens, &number))
        return (size_t)number > classic->line_count ? ERROR_BRANCH : branch(classic, number - 1);
    return find_label(classic, list.tokens, &line) ? branch(classic, (int64_t)line) : ERROR_BRANCH;
}

static ClassicError skip(Classic *classic, const ControlWord *word, Tokens operands)
{
    (void)word;
    int32_t count = 1;
    ClassicError error = take_count(classic, operands, &count);
    return error ? error : branch(classic, (int64_t)classic->line + count + (count >= 0));
}

/* Goes to the start of the innermost loop, or past its end. */
static ClassicError iterate(Classic *classic)
{
    Loop *loop = &classic->loops[classic->loop_count - 1];
    Tokens condition = tokens_of(&loop->condition);
    bool done = !condition.count && loop->remaining-- <= 0;
    ClassicError error = condition.count ? classic_test(classic, &condition, &done) : CLASSIC_OK;
    classic->next = done ? loop->last + 1 : loop->first;
    classic->loop_count -= done;
    return error;
}

static ClassicError start_loop(Classic *classic, const ControlWord *word, Tokens operands)
{
    (void)word;
    if (classic->loop_count == DEEPEST_LOOP)
        return ERROR_LOOP_TOO_DEEP;
    if (operands.count != 2 && operands.count != 4)
        return ERROR_SYNTAX;
    Loop *loop = &classic->loops[classic->loop_count++];
    *loop = (Loop){.first = classic->line + 1};
    Name extent = classic_substitute(classic, tokens_take(&operands));
    int32_t lines = 0;
    if (classic_number(&extent, &lines) && lines > 0)
        loop->last = classic->line + (size_t)lines;
    else if (!find_label(classic, &extent, &loop->last) || loop->last < loop->first)
        return ERROR_SYNTAX;
    if (loop->last >= classic->line_count)
        return ERROR_END_IN_LOOP;
    ClassicError error = CLASSIC_OK;
    if (operands.count == 1)
        error = take_count(classic, operands, &loop->remaining);
    else
        memcpy(loop->condition.tokens, operands.next, (loop->condition.count = 3) * sizeof(Name));
    return error ? error : iterate(classic);
}

static ClassicError control(Classic *classic, const ControlWord *word, Tokens operands)
{
    static const char *const choices[] = {
        [SUMMARY_OFF] = "OFF",
        [SUMMARY_ERROR] = "ERROR",
        [SUMMARY_CMS] = "CMS",
        [SUMMARY_ALL] = "ALL",
        "MSG",
        "NOMSG",
        "TIME",
        "NOTIME",
        "PACK",
        "NOPACK",
    };
    (void)word;
    TokenList list = classic_substitute_all(classic, operands);
    for (size_t i = 0; i < list.count; i++) {
        size_t choice = 0;
        while (!name_abbreviates(&list.tokens[i], choices[choice]))
            if (++choice == COUNT_OF(choices))
                return ERROR_SYNTAX;
        if (choice <= SUMMARY_ALL)
            classic->summary = (Summary)choice;
        else if (strstr(choices[choice], "MSG"))
            classic->quiet = *choices[choice] == 'N';
        else if (strstr(choices[choice], "TIME"))
            classic->stamps_commands = *choices[choice] == 'T';
    }
    return CLASSIC_OK;
}

static ClassicError hex(Classic *classic, const ControlWord *word, Tokens operands)
{
    (void)word;
    TokenList list = classic_substitute_all(classic, operands);
    Tokens tokens = tokens_of(&list);
    classic->converts_hex = tokens_take_word(&tokens, "ON");
    return list.count == 1 && (classic->converts_hex || tokens_take_word(&tokens, "OFF"))
               ? CLASSIC_OK
               : ERROR_SYNTAX;
}

static struct tm time_of_day(const Cms *cms)
{
    return clock_local_time(cms->settings->clock, clock_now(cms->settings->clock));
}

static void type_times(Classic *classic)
{
    Microseconds before = classic->time_at_reset;
    classic->time_at_reset = cp_time_used(classic->cms->cp);
    double seconds = (double)(classic->time_at_reset - before) / MICROSECONDS_PER_SECOND;
    struct tm now = time_of_day(classic->cms);
    terminal_print(classic->cms, "T=%.2f/%.2f %02d:%02d:%02d", seconds, seconds, now.tm_hour,
                   now.tm_min, now.tm_sec);
}

static ClassicError timing(Classic *classic, const ControlWord *word, Tokens operands)
{
    (void)word;
    TokenList list = classic_substitute_all(classic, operands);
    for (Tokens tokens = tokens_of(&list); tokens.count;) {
        if (tokens_take_word(&tokens, "ON"))
            classic->times_commands = true;
        else if (tokens_take_word(&tokens, "OFF"))
            classic->times_commands = false;
        else if (tokens_take_word(&tokens, "RESET"))
            classic->time_at_reset = cp_time_used(classic->cms->cp);
        else if (tokens_take_word(&tokens, "TYPE"))
            type_times(classic);
        else
            return ERROR_SYNTAX;
    }
    return CLASSIC_OK;
}

static ClassicError on_error(Classic *classic, const ControlWord *word, Tokens operands)
{
    (void)word;
    memmove(classic->on_error.tokens, operands.next, operands.count * sizeof(Name));
    classic->on_error.count = operands.count;
    return CLASSIC_OK;
}

static const ControlWord control_words[] = {
    {"&ARGS", args, 0},
    {"&BEGEMSG", emit_lines, TO_MESSAGES},
    {"&BEGPUNC", emit_lines, TO_PUNCH},
    {"&BEGSTAC", emit_lines, TO_STACK},
    {"&BEGTYPE", emit_lines, TO_TERMINAL},
    {"&CONTINU", NULL, 0},
    {"&CONTROL", control, 0},
    {"&EMSG", emit_tokens, TO_MESSAGES},
    {"&END", NULL, 0},
    {"&ERROR", on_error, 0},
    {"&EXIT", exit_exec, 0},
    {"&GOTO", go_to, 0},
    {"&HEX", hex, 0},
    {"&IF", test, 0},
    {"&LOOP", start_loop, 0},
    {"&PUNCH", emit_tokens, TO_PUNCH},
    {"&READ", read_input, 0},
    {"&SKIP", skip, 0},
    {"&SPACE", space, TO_TERMINAL},
    {"&STACK", emit_tokens, TO_STACK},
    {"&TIME", timing, 0},
    {"&TYPE", emit_tokens, TO_TERMINAL},
};

static void show_command(Classic *classic, const TokenList *list)
{
    Cms *cms = classic->cms;
    struct tm now = time_of_day(cms);
    if (classic->stamps_commands)
        terminal_type(cms,
                      terminal_format(cms, "%02d:%02d:%02d ", now.tm_hour, now.tm_min, now.tm_sec),
                      TYPE_NO_RETURN);
    terminal_type(cms, join(classic, tokens_of(list)), 0);
}

static ClassicError run_command(Classic *classic, Tokens statement)
{
    Cms *cms = classic->cms;
    TokenList list = classic_substitute_all(classic, statement);
    if (!list.count || classic->conversion_failed)
        return CLASSIC_OK;
    if (classic->summary >= SUMMARY_CMS)
        show_command(classic, &list);
    if (classic->times_commands)
        classic->time_at_reset = cp_time_used(cms->cp);
    classic->last_code =
        dispatch_exact(cms, join(classic, tokens_of(&list)),
                       classic->quiet ? CALL_FROM_EXEC : CALL_FROM_EXEC_WITH_MESSAGES);
    if (classic->times_commands)
        type_times(classic);
    if (!classic->last_code)
        return CLASSIC_OK;
    if (classic->summary == SUMMARY_ERROR)
        show_command(classic, &list);
    if (classic->summary != SUMMARY_OFF)
        terminal_print(cms, "+++ R(%05d) +++", classic->last_code);
    if (classic->handling_error)
        return CLASSIC_OK;
    classic->handling_error = true;
    list = classic->on_error;
    ClassicError error = execute(classic, tokens_of(&list));
    classic->handling_error = false;
    return error;
}

static ClassicError execute(Classic *classic, Tokens statement)
{
    if (!statement.count || statement.next->text[0] == '*')
        return CLASSIC_OK;
    task_require_stack(classic->cms->machine, "the EXEC's statements");
    if (statement.count >= 2 && name_is(&statement.next[1], "=") &&
        statement.next->text[0] == '&' && !name_is(statement.next, "&TYPE"))
        return classic_assign(classic, statement);
    Name first = name_from_str(name_str(statement.next));
    for (const ControlWord *word = control_words; word < control_words + COUNT_OF(control_words);
         word++)
        if (name_is(&first, word->name))
            return word->run
                       ? word->run(classic, word, (Tokens){statement.next + 1, statement.count - 1})
                       : CLASSIC_OK;
    if (name_is(&first, "&TRACE"))
        return ERROR_EXEC_2;
    return run_command(classic, statement);
}

static ClassicError run_line(Classic *classic)
{
    classic->line = classic->next++;
    Str line = str_trim(classic->lines[classic->line]);
    TokenList list = {.count = 0};
    ClassicError error =
        str_starts_with(line, STR("*")) ? CLASSIC_OK : classic_tokenize(line, &list);
    Tokens statement = tokens_of(&list);
    if (statement.count && statement.next->text[0] == '-')
        tokens_take(&statement);
    if (classic->summary == SUMMARY_ALL && statement.count && statement.next->text[0] == '&')
        terminal_type(classic->cms, join(classic, statement), 0);
    if (!error)
        error = execute(classic, statement);
    if (!error && classic->conversion_failed)
        error = ERROR_CONVERSION;
    while (!error && classic->loop_count &&
           classic->next > classic->loops[classic->loop_count - 1].last)
        error = iterate(classic);
    return error;
}

static const char *explain(ClassicError error)
{
    static const char *const texts[] = {
        [ERROR_BRANCH - FIRST_ERROR] = "&SKIP or &GOTO has nowhere to go",
        [ERROR_TOO_MANY_ARGUMENTS - FIRST_ERROR] = "too many arguments",
        [ERROR_LOOP_TOO_DEEP - FIRST_ERROR] = "loops are nested too deeply",
        [ERROR_SYNTAX - FIRST_ERROR] = "invalid syntax",
        [ERROR_CONDITION - FIRST_ERROR] = "invalid condition",
        [ERROR_ASSIGNMENT - FIRST_ERROR] = "invalid assignment",
        [ERROR_SPECIAL_VARIABLE - FIRST_ERROR] = "this variable cannot be set",
        [ERROR_CONVERSION - FIRST_ERROR] = "a number is needed",
        [ERROR_TOO_MANY_TOKENS - FIRST_ERROR] = "too many tokens",
        [ERROR_FUNCTION - FIRST_ERROR] = "a function has the wrong operands",
        [ERROR_END_IN_LOOP - FIRST_ERROR] = "the file ends within a loop",
        [ERROR_UNDERFLOW - FIRST_ERROR] = "the result is below -9999999",
        [ERROR_OVERFLOW - FIRST_ERROR] = "the result is above 99999999",
        [ERROR_EXEC_2 - FIRST_ERROR] = "&TRACE belongs to EXEC 2, where it is the first line",
        [ERROR_DIVISION - FIRST_ERROR] = "division by zero",
    };
    return texts[error - FIRST_ERROR];
}

static void split_lines(Classic *classic)
{
    Str source = buffer_str(&classic->level->source);
    for (Str rest = source; rest.length; str_split(&rest, '\n'))
        classic->line_count++;
    classic->lines = arena_alloc(&classic->level->arena, (classic->line_count + 1) * sizeof(Str));
    for (size_t i = 0; i < classic->line_count; i++)
        classic->lines[i] = str_split(&source, '\n');
}

void exec_run_classic(ExecLevel *level)
{
    Cms *cms = level->cms;
    Classic *classic = ARENA_NEW(&level->arena, Classic);
    *classic = (Classic){
        .level = level, .cms = cms, .summary = SUMMARY_CMS, .time_at_reset = cp_time_used(cms->cp)};
    split_lines(classic);
    level->code = RC_OK;
    level->outcome = REXX_RETURNED_NOTHING;
    TokenList list;
    ClassicError error =
        tokenize_in_capitals(level->arguments.count ? level->arguments.items[0] : STR(""), &list);
    if (!error)
        error = set_arguments(classic, &list);
    for (unsigned steps = 1; !error && !classic->ended && classic->next < classic->line_count;
         steps++) {
        if (steps % LINES_BETWEEN_TURNS == 0)
            task_wait(cms->machine, 0, "the EXEC's next line");
        error = run_line(classic);
    }
    if (error)
        level->code =
            terminal_error(cms, (int32_t)error, "DMSEXT072E Error in EXEC file %s, line %zu - %s",
                           level->id.name.text, classic->line + 1, explain(error));
}
