#include "runtime/os/jcl/job.h"

static void job_free(Job *job)
{
    VECTOR_EACH (step, &job->steps)
        vector_free(&step->dds);
    vector_free(&job->steps);
    vector_free(&job->joblib);
    vector_free(&job->passed);
    table_free(&job->spool_files);
    allocations_destroy(job->allocations);
    arena_free(&job->arena);
}

static int run_next_job(const JclStatements *statements, size_t *next, const Settings *settings,
                        const JclHost *host)
{
    /* --dd applies to each step afresh, so it must not be allocated now. */
    Settings without_dds = *settings;
    without_dds.dds = (StringList){0};
    Job job = {settings, host, settings->diag, .allocations = allocations_create(&without_dds),
               .name = name_from_str(str_from(settings->user))};
    int status = STATUS_FAILURE;
    if (!job.allocations)
        *next = statements->count;
    else if (job_convert(&job, statements, next) && job_interpret(&job))
        status = job_run(&job);
    else
        job_log(&job, "%-8s not run: JCL error", job.name.text);
    job_free(&job);
    return status;
}

int jcl_run(const char *path, Bytes text, const Settings *settings, const JclHost *host)
{
    Arena arena = {0};
    JclStatements statements = {0};
    bool valid = jcl_read_statements(path, text, &arena, &statements, settings->diag) &&
                 (statements.count || diag_fail(settings->diag, path, "there is no job here"));
    Settings own = *settings;
    if (!own.catalog)
        own.catalog = ".";
    if (own.timeout)
        own.deadline = clock_now(own.clock) + own.timeout;
    int worst = valid ? 0 : STATUS_FAILURE;
    for (size_t next = 0; valid && next < statements.count;) {
        int status = run_next_job(&statements, &next, &own, host);
        worst = MAX(worst, status);
    }
    vector_free(&statements);
    arena_free(&arena);
    return worst;
}
