/* Turns a job's statements into steps: substitutes symbols, and expands procedures and INCLUDE. */
#include "runtime/os/jcl/job.h"

#include "base/table.h"
#include "formats/library.h"

enum {
    DEEPEST_NESTING = 15,
    MOST_EXPANSIONS = 10000, /* they can multiply at each level */
    MOST_STEPS = 255,
};

typedef struct Span {
    const JclStatement *next;
    const JclStatement *end;
} Span;

typedef struct Converter {
    Job *job;
    Table procedures;     /* in-stream, as Spans */
    Parameter *libraries; /* of JCLLIB */
    const Branch *branch;
    unsigned invocations;
    unsigned depth;
    unsigned expansions;
} Converter;

/* The job itself, or one call of a procedure. */
typedef struct Scope {
    Symbol *symbols;
    Name caller;
    unsigned invocation;
    const Branch *branch; /* at its start */
    enum {
        BEFORE_STEPS,
        IN_STEP,
        OVERRIDING,
    } state;
    OverrideCursor cursor;
} Scope;

static bool convert_span(Converter *converter, Scope *scope, Span span);

static bool reject_syntax(const Job *job, const JclStatement *statement, Str fault)
{
    if (!fault.length)
        return jcl_reject(job->diag, statement, fault, "the operands end too soon");
    return jcl_reject(job->diag, statement, str_from(fault.text), "'%.*s' does not belong here",
                      STR_ARG(fault));
}

/* A symbol whose value is null may leave a comma with nothing after it. */
static bool parse_operands(Job *job, const Scope *scope, const JclStatement *statement,
                           Parameter **parameters)
{
    Str fault;
    Str operands;
    if (!symbols_substitute(job, scope->symbols, statement, &operands))
        return false;
    if (!parse_parameters(operands, &job->arena, parameters, &fault))
        return reject_syntax(job, statement, fault);
    for (Parameter **link = parameters; *link;) {
        const Parameter *parameter = *link;
        for (const Parameter *other = parameter->next; other && parameter->key.length;
             other = other->next)
            if (str_equal_nocase(other->key, parameter->key))
                return jcl_reject(job->diag, statement, other->key, "%.*s is given twice",
                                  STR_ARG(other->key));
        if (!parameter->key.length && !parameter->value.typed.length)
            *link = parameter->next;
        else
            link = &(*link)->next;
    }
    return true;
}

static bool read_text(Job *job, const char *path, Bytes text, Span *span)
{
    JclStatements statements = {0};
    bool valid = jcl_read_statements(path, text, &job->arena, &statements, job->diag);
    span->next =
        arena_copy(&job->arena, statements.items, statements.count * sizeof *statements.items);
    span->end = span->next + statements.count;
    vector_free(&statements);
    return valid;
}

/* Leaves `span` empty if the library or the member is not there. */
static bool read_member(Job *job, Str dsname, const Name *name, Span *span)
{
    DdRequest request = {.kind = DD_CATALOGED, .status = STATUS_SHR};
    Dd *dd;
    if (!dsname_parse(dsname, &request.dsname) ||
        dd_allocate(job->allocations, &request, &dd) != DD_DONE)
        return true;
    Library *library = library_open(dd->request.path, job->settings->codepage, job->diag);
    const Member *member = library ? library_find(library, name_str(name), USE_ANY) : NULL;
    Buffer text = {0};
    bool valid =
        library &&
        (!member ||
         (library_read_text(library, member, &text) &&
          read_text(job, arena_format(&job->arena, "%s", library_member_label(library, member)),
                    buffer_bytes(&text), span)));
    buffer_free(&text);
    library_close(library);
    return dd_free_all(job->allocations, false) && valid;
}

static bool find_member(Converter *converter, const JclStatement *statement, Str typed, Span *span)
{
    Job *job = converter->job;
    if (!is_jcl_name(typed))
        return jcl_reject(job->diag, statement, typed, "expected the name of a procedure, or PGM=");
    Name name = name_from_str(typed);
    const Span *in_stream = table_get(&converter->procedures, name_str(&name));
    *span = in_stream ? *in_stream : (Span){0};
    const Value *order = parameter_find(converter->libraries, "ORDER");
    size_t count = value_item_count(order);
    for (size_t i = 0; i <= count && !span->next; i++)
        if (!read_member(job, i < count ? value_item(order, i).value.word : STR("SYS1.PROCLIB"),
                         &name, span))
            return false;
    const char *built_in = span->next ? NULL : built_in_procedure(&name);
    if (built_in)
        return read_text(job, arena_format(&job->arena, "built-in procedure %s", name.text),
                         str_bytes(str_from(built_in)), span);
    return span->next ||
           jcl_reject(job->diag, statement, typed, "there is no procedure or member %s%s",
                      name.text,
                      word_is(statement->operation, "EXEC") ? "; a program needs PGM=" : "");
}

static bool convert_nested(Converter *converter, Scope *scope, const JclStatement *statement,
                           Span span)
{
    if (++converter->depth > DEEPEST_NESTING)
        return jcl_reject(converter->job->diag, statement, (Str){0},
                          "procedures and INCLUDE nest more than %d deep", DEEPEST_NESTING);
    if (++converter->expansions > MOST_EXPANSIONS)
        return jcl_reject(converter->job->diag, statement, (Str){0},
                          "a job may use procedures and INCLUDE only %d times", MOST_EXPANSIONS);
    bool valid = convert_span(converter, scope, span);
    converter->depth--;
    return valid;
}

static bool check_branches_closed(const Converter *converter, const Scope *scope)
{
    return converter->branch == scope->branch ||
           jcl_reject(converter->job->diag, &converter->branch->choice->statement, STR("IF"),
                      "this IF has no ENDIF");
}

static bool call_procedure(Converter *converter, Scope *scope, const JclStatement *call, Str name,
                           const Parameter *parameters)
{
    Job *job = converter->job;
    Span body = {0};
    if (!find_member(converter, call, name, &body))
        return false;
    Parameter *defaults = NULL;
    if (body.next < body.end && word_is(body.next->operation, "PROC") &&
        !parse_operands(job, scope, body.next++, &defaults))
        return false;
    Symbol *inherited = symbols_define(&job->arena, scope->symbols, defaults);
    Symbol *given = symbols_define(&job->arena, inherited, parameters);
    Scope inner = {given, name_from_str(call->name), ++converter->invocations,
                   .branch = converter->branch};
    size_t first = job->steps.count;
    if (!convert_nested(converter, &inner, call, body) || !check_branches_closed(converter, &inner))
        return false;
    for (const Symbol *symbol = given; symbol != inherited; symbol = symbol->earlier)
        if (!symbol->used && !parameter_find(defaults, arena_str(&job->arena, symbol->name).text))
            return jcl_reject(job->diag, call, symbol->name,
                              "procedure %.*s does not use the symbol %.*s", STR_ARG(name),
                              STR_ARG(symbol->name));
    if (first == job->steps.count)
        return jcl_reject(job->diag, call, name, "this procedure has no steps");
    scope->state = OVERRIDING;
    scope->cursor = (OverrideCursor){first, first, SIZE_MAX};
    return override_steps(job, first, call, parameters);
}

static bool convert_exec(Converter *converter, Scope *scope, const JclStatement *statement,
                         Parameter *parameters)
{
    Job *job = converter->job;
    const Value *procedure = parameters && !parameters->key.length
                                 ? &parameters->value
                                 : parameter_find(parameters, "PROC");
    if (procedure)
        return call_procedure(converter, scope, statement, procedure->typed, parameters);
    if (job->steps.count == MOST_STEPS)
        return jcl_reject(job->diag, statement, (Str){0}, "a job has at most %d steps", MOST_STEPS);
    vector_push(&job->steps,
                (Step){*statement, name_from_str(statement->name), scope->caller, scope->invocation,
                       converter->branch, .parameters = parameters});
    scope->state = IN_STEP;
    return true;
}

static bool convert_dd(Converter *converter, Scope *scope, const JclStatement *statement,
                       Parameter *parameters)
{
    Job *job = converter->job;
    if (scope->state == OVERRIDING)
        return override_dd(job, &scope->cursor, statement, parameters);
    bool is_joblib = !job->steps.count && (word_is(statement->name, "JOBLIB") ||
                                           (job->joblib.count && !statement->name.length));
    if (scope->state == BEFORE_STEPS && !is_joblib)
        return jcl_reject(job->diag, statement, (Str){0},
                          "only JOBLIB may come before an EXEC statement");
    JobDds *dds = is_joblib ? &job->joblib : &vector_last(&job->steps)->dds;
    if (statement->name.length ? !is_jcl_name(statement->name) : !dds->count)
        return jcl_reject(job->diag, statement, statement->name,
                          "expected a DD name of 1 to 8 letters and digits");
    vector_push(dds, (JobDd){*statement, name_from_str(statement->name), .parameters = parameters});
    return true;
}

static bool convert_set(Converter *converter, Scope *scope, const JclStatement *statement,
                        Parameter *parameters)
{
    (void)statement;
    scope->symbols = symbols_define(&converter->job->arena, scope->symbols, parameters);
    return true;
}

static bool convert_jcllib(Converter *converter, Scope *scope, const JclStatement *statement,
                           Parameter *parameters)
{
    (void)scope;
    converter->libraries = parameters;
    return parameter_find(parameters, "ORDER") ||
           jcl_reject(converter->job->diag, statement, (Str){0}, "JCLLIB needs ORDER=");
}

static bool convert_include(Converter *converter, Scope *scope, const JclStatement *statement,
                            Parameter *parameters)
{
    const Value *member = parameter_find(parameters, "MEMBER");
    if (!member)
        return jcl_reject(converter->job->diag, statement, (Str){0}, "INCLUDE needs MEMBER=");
    Span span = {0};
    return find_member(converter, statement, member->typed, &span) &&
           convert_nested(converter, scope, statement, span);
}

static bool convert_branch(Converter *converter, const Scope *scope, const JclStatement *statement)
{
    Job *job = converter->job;
    const Branch *open = converter->branch;
    Branch branch = {.outer = open};
    if (word_is(statement->operation, "IF")) {
        branch.choice = ARENA_NEW(&job->arena, Choice);
        *branch.choice = (Choice){.statement = *statement, .invocation = scope->invocation};
        Str fault;
        Str operands;
        if (!symbols_substitute(job, scope->symbols, statement, &operands))
            return false;
        if (!parse_condition(operands, &job->arena, &branch.choice->condition, &fault))
            return reject_syntax(job, statement, fault);
    } else if (open == scope->branch || (open->is_else && word_is(statement->operation, "ELSE"))) {
        return jcl_reject(job->diag, statement, statement->operation, "no IF is open for this");
    } else if (word_is(statement->operation, "ELSE")) {
        branch = (Branch){open->choice, true, open->outer};
    } else {
        converter->branch = open->outer;
        return true;
    }
    converter->branch = arena_copy(&job->arena, &branch, sizeof branch);
    return true;
}

static bool define_procedure(Converter *converter, Span *span)
{
    Job *job = converter->job;
    const JclStatement *start = span->next - 1;
    while (span->next < span->end && !word_is(span->next->operation, "PEND"))
        span->next++;
    if (span->next == span->end || !start->name.length)
        return jcl_reject(job->diag, start, start->operation,
                          "a procedure in a job needs a name, and PEND at its end");
    Span body = {start, span->next++};
    table_put(&converter->procedures, arena_upper(&job->arena, start->name),
              arena_copy(&job->arena, &body, sizeof body));
    return true;
}

static const struct {
    const char *operation;
    bool (*convert)(Converter *, Scope *, const JclStatement *, Parameter *);
} converters[] = {
    {"EXEC", convert_exec},     {"DD", convert_dd},           {"SET", convert_set},
    {"JCLLIB", convert_jcllib}, {"INCLUDE", convert_include},
};

static bool convert_next(Converter *converter, Scope *scope, Span *span)
{
    Job *job = converter->job;
    const JclStatement *statement = span->next++;
    Str operation = statement->operation;
    if (!word_is(operation, "DD") && statement->name.length && !is_jcl_name(statement->name))
        return jcl_reject(job->diag, statement, statement->name,
                          "a name is 1 to 8 letters and digits");
    if (word_index(operation, "IF ELSE ENDIF") >= 0)
        return convert_branch(converter, scope, statement);
    if (word_is(operation, "PROC"))
        return define_procedure(converter, span);
    /* OUTPUT describes paper, and a procedure in a library may end as one in a job does. */
    if (word_is(operation, "OUTPUT") ||
        (scope->invocation && (!operation.length || word_is(operation, "PEND"))))
        return true;
    Parameter *parameters;
    for (size_t i = 0; i < COUNT_OF(converters); i++)
        if (word_is(operation, converters[i].operation))
            return parse_operands(job, scope, statement, &parameters) &&
                   converters[i].convert(converter, scope, statement, parameters);
    return jcl_reject(job->diag, statement, operation,
                      "'%.*s' is not a JCL statement that can be used here", STR_ARG(operation));
}

static bool convert_span(Converter *converter, Scope *scope, Span span)
{
    while (span.next < span.end)
        if (!convert_next(converter, scope, &span))
            return false;
    return true;
}

/* What follows a null statement, up to the next JOB, belongs to no job. */
static Span take_job(const JclStatements *statements, size_t *next)
{
    Span span = {statements->items + *next, NULL};
    do {
        if (!span.end && !statements->items[*next].operation.length)
            span.end = statements->items + *next;
    } while (++*next < statements->count && !word_is(statements->items[*next].operation, "JOB"));
    if (!span.end)
        span.end = statements->items + *next;
    return span;
}

bool job_convert(Job *job, const JclStatements *statements, size_t *next)
{
    Span span = take_job(statements, next);
    Converter converter = {.job = job};
    Scope scope = {.symbols =
                       &(Symbol){.name = STR("SYSUID"), .value = str_from(job->settings->user)}};
    job->statement = *span.next;
    if (word_is(span.next->operation, "JOB")) {
        if (span.next->name.length)
            job->name = name_from_str(span.next->name);
        if (!parse_operands(job, &scope, span.next++, &job->parameters))
            return false;
    }
    bool valid =
        convert_span(&converter, &scope, span) && check_branches_closed(&converter, &scope) &&
        (job->steps.count ||
         jcl_reject(job->diag, &job->statement, (Str){0}, "this job has no EXEC statement"));
    table_free(&converter.procedures);
    return valid;
}
