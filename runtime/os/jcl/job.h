/*
 * A job on its way from statements to a run. The converter expands procedures and applies their
 * overrides, leaving each step its parameters; the interpreter checks those and turns them into
 * requests, so that nothing runs unless all of the job is right; then the steps are run.
 */
#pragma once

#include "base/table.h"
#include "runtime/os/data/allocation.h"
#include "runtime/os/jcl/cards.h"
#include "runtime/os/jcl/jcl.h"
#include "runtime/os/os.h"

/* An IF statement. It is decided once, when the first step within it is reached. */
typedef struct Choice {
    const Condition *condition;
    JclStatement statement;
    unsigned invocation;
    bool decided;
    bool holds;
} Choice;

/* The THEN or ELSE part that a step is in. */
typedef struct Branch Branch;
struct Branch {
    Choice *choice;
    bool is_else;
    const Branch *outer;
};

typedef struct JobDd {
    JclStatement statement;
    Name name; /* empty if it is concatenated to the one before */
    Parameter *parameters;
    DdRequest request;
    Dsname model; /* whose label gives what DCB= does not */
    bool is_sysout;
    bool is_on_tape;
    bool punches;
} JobDd;

typedef VECTOR(JobDd) JobDds;

typedef struct Step {
    JclStatement statement;
    Name name;
    Name caller;         /* the EXEC that called its procedure, or empty */
    unsigned invocation; /* numbers that call, from 1; 0 outside procedures */
    const Branch *branch;
    Parameter *parameters;
    JobDds dds;

    Name program;
    const DdRequest *program_library; /* for PGM=*.STEP.DD */
    Bytes parm;                       /* in EBCDIC */

    bool ran;
    OsOutcome outcome;
} Step;

typedef struct Job {
    const Settings *settings;
    const JclHost *host;
    Diagnostics *diag;
    Arena arena;
    Allocations *allocations;

    Name name;
    JclStatement statement;
    Parameter *parameters;
    JobDds joblib;
    VECTOR(Step) steps;
    unsigned names_made;
    Table spool_files;     /* the paths that SYSOUT has been written to */
    VECTOR(Dsname) passed; /* new data sets that no later step has yet kept or deleted */
} Job;

/* Takes one job from the front of `statements`, and leaves `*next` after it even on an error. */
bool job_convert(Job *job, const JclStatements *statements, size_t *next);
bool job_interpret(Job *job);

/* Returns the exit status. */
int job_run(Job *job);

PRINTF_LIKE(2) void job_log(Job *job, const char *format, ...);

/* step_allocation.c */

bool allocate_step(Job *job, const Step *step);
void delete_unclaimed_data_sets(Job *job);

/* spool.c */

bool spool_holds(Job *job, const JobDd *dd);
bool spool_release(Job *job, const Step *step);

/* True the first time that the job asks about a file. `path` must last as long as the job. */
bool spool_starts(Job *job, const char *path);

/* symbols.c */

typedef struct Symbol Symbol;
struct Symbol {
    Str name;
    Str value;
    bool used;
    Symbol *earlier;
};

/* Defines each KEY=VALUE of the list. */
Symbol *symbols_define(Arena *arena, Symbol *symbols, const Parameter *parameters);

/* Replaces the symbols that are defined. Any other &NAME stays: it names a temporary data set. */
bool symbols_substitute(Job *job, Symbol *symbols, const JclStatement *statement, Str *operands);

/* overrides.c */

/* `parameters`, with each keyword of `changes` replaced, or if its value is empty, removed. */
Parameter *parameters_override(Arena *arena, const Parameter *parameters, const Parameter *changes);

/* These act on the steps from `first` on, which a call of a procedure has just added. */
bool override_steps(Job *job, size_t first, const JclStatement *call, const Parameter *parameters);

typedef struct OverrideCursor {
    size_t first;
    size_t step;
    size_t dd; /* the last one changed, or SIZE_MAX */
} OverrideCursor;

bool override_dd(Job *job, OverrideCursor *cursor, const JclStatement *statement,
                 Parameter *parameters);

bool is_exec_keyword(Str key);

/* procedures.c */

/* The text of a procedure that needs no library, or null. */
const char *built_in_procedure(const Name *name);

/* dd_statement.c */

bool interpret_dds(Job *job, size_t step, JobDds *dds);

/* What *.DD, *.STEP.DD or *.STEP.PROCSTEP.DD refers to from `step`. Null after an error. */
const JobDd *referred_dd(Job *job, size_t step, const JclStatement *statement, Str reference);

/* conditions.c */

/* Whether STEP or STEP.PROCSTEP, written in that invocation of a procedure, means this step. */
bool step_is_named(const Step *step, Str reference, unsigned invocation);

bool check_conditions(Job *job, size_t step);

/* Null if the step is to run; otherwise why not. */
const char *reason_to_skip(Job *job, size_t step);

/* Whether `text` can name a step, a DD or a member. */
static inline bool is_jcl_name(Str text)
{
    return text.length <= NAME_LENGTH && !memchr(text.text ? text.text : "", '.', text.length) &&
           dsname_parse(text, &(Dsname){0});
}

/* Only the low 12 bits of R15 are a step's return code. */
static inline uint32_t step_code(const Step *step)
{
    return (uint32_t)step->outcome.return_code & 0xFFF;
}
