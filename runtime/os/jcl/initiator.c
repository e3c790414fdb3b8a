/* Runs a job's steps in turn: allocates, runs the program on a new machine, and disposes. */
#include "runtime/os/jcl/job.h"

#include "runtime/os/data/data.h"
#include "runtime/os/jcl/programs/programs.h"
#include "runtime/tso/tso.h"

void job_log(Job *job, const char *format, ...)
{
    Buffer line = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vformat(&line, format, arguments);
    va_end(arguments);
    Buffer shown = {0};
    buffer_add_printable(&shown, buffer_str(&line));
    job->host->log(job->host->context, buffer_cstring(&shown));
    buffer_free(&shown);
    buffer_free(&line);
}

static void log_step(Job *job, const Step *step, const char *result)
{
    const char *name = arena_format(&job->arena, "%s%s%s", step->caller.text,
                                    step->caller.text[0] ? "." : "", step->name.text);
    job_log(job, "%-8s %-17s %-8s %s", job->name.text, name, step->program.text, result);
}

static OsOutcome execute(Job *job, const Step *step)
{
    Machine *machine = machine_create(job->settings);
    if (!machine)
        return (OsOutcome){.how = OS_FAILED};
    Os *os = os_create(machine, &(OsHost){.job_name = job->name});
    DataManager *data = data_create(os, job->allocations);
    data_set_step_name(data, &step->name, &step->caller);
    Utilities utilities = {os, job->allocations};
    utilities_add(&utilities);
    Tso *tso = tso_create(os, job->allocations);
    OsOutcome outcome = os_run_step(os, &(OsStep){step->program, NULL, step->parm});
    machine_destroy(machine);
    bool is_written = tso_destroy(tso);
    if (!data_destroy(data) || !is_written)
        outcome.how = outcome.how == OS_RETURNED ? OS_FAILED : outcome.how;
    os_destroy(os);
    return outcome;
}

static const char *describe_outcome(Job *job, const Step *step)
{
    AbendCode code = step->outcome.abend;
    if (step->outcome.how == OS_RETURNED)
        return arena_format(&job->arena, "RC=%04u", step_code(step));
    if (step->outcome.how == OS_FAILED)
        return "failed";
    return code == USER_ABEND(code)
               ? arena_format(&job->arena, "ABEND U%04u", code)
               : arena_format(&job->arena, "ABEND S%03X", code / SYSTEM_ABEND(1));
}

/* False if the job cannot go on. */
static bool run_step(Job *job, Step *step)
{
    if (!allocate_step(job, step)) {
        log_step(job, step, "not run: JCL error");
        return false;
    }
    step->outcome = execute(job, step);
    step->ran = true;
    bool done = spool_release(job, step);
    done &= dd_free_all(job->allocations, step->outcome.how != OS_RETURNED);
    log_step(job, step, describe_outcome(job, step));
    return done && step->outcome.how != OS_FAILED;
}

int job_run(Job *job)
{
    const Value *type = parameter_find(job->parameters, "TYPRUN");
    bool only_scans = type && word_is(type->typed, "SCAN");
    bool goes_on = true;
    bool abended = false;
    uint32_t highest = 0;
    for (size_t i = 0; i < job->steps.count; i++) {
        Step *step = &job->steps.items[i];
        const char *reason = only_scans ? "TYPRUN=SCAN"
                             : goes_on  ? reason_to_skip(job, i)
                                        : "an earlier step failed";
        if (reason)
            log_step(job, step, arena_format(&job->arena, "not run: %s", reason));
        else
            goes_on = run_step(job, step);
        abended |= step->ran && step->outcome.how == OS_ABENDED;
        if (step->ran && step->outcome.how == OS_RETURNED)
            highest = MAX(highest, step_code(step));
    }
    delete_unclaimed_data_sets(job);
    if (abended || !goes_on)
        job_log(job, "%-8s ended abnormally", job->name.text);
    else
        job_log(job, "%-8s ended, highest RC=%04u", job->name.text, highest);
    return abended || !goes_on ? STATUS_FAILURE : (int)MIN(highest, STATUS_FAILURE);
}
