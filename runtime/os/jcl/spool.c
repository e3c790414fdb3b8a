/* SYSOUT that goes to a file, and not to standard output. */
#include "runtime/os/jcl/job.h"

#include "formats/host_folder.h"
#include "runtime/os/data/catalog.h"

/* Cards go to --punch, or failing that to a file named after the job, and print to --printer. */
static const char *spool_path(Job *job, bool punches)
{
    if (!punches || job->settings->punch)
        return punches ? job->settings->punch : job->settings->printer;
    const char *name = arena_format(&job->arena, "%s.punch", job->name.text);
    Buffer path = {0};
    bool allowed = folder_find(".", str_from(name), &path) != FOLDER_REFUSED ||
                   diag_fail(job->diag, NULL,
                             "the job's cards cannot go to '%s' in this folder; name a file with "
                             "--punch",
                             name);
    name = allowed ? arena_str(&job->arena, path_base(buffer_cstring(&path))).text : NULL;
    buffer_free(&path);
    return name;
}

/* Each SYSOUT data set is a temporary one until its step ends, since several may be open at once.
 */
bool spool_holds(Job *job, const JobDd *dd)
{
    return dd->is_sysout && dd->request.kind == DD_STANDARD &&
           (dd->punches || job->settings->printer);
}

bool spool_starts(Job *job, const char *path)
{
    bool is_first = !table_get(&job->spool_files, str_from(path));
    table_put(&job->spool_files, str_from(path), job);
    return is_first;
}

static bool append_to_spool(Job *job, const JobDd *dd, Dd *held)
{
    if (file_is_empty(held->request.path))
        return true;
    const char *path = spool_path(job, dd->punches);
    if (!path)
        return false;
    bool is_first = spool_starts(job, path);
    RecordOptions options = {job->diag, job->settings->codepage, .print = !dd->punches,
                             .output = job->settings->output};
    Records records = {0};
    bool done = records_load(held->request.path, &options, &records);
    options.format = records.format;
    RecordFile *file =
        done ? record_open(path, is_first ? RECORD_WRITE : RECORD_APPEND, &options) : NULL;
    for (size_t i = 0; file && i < records_count(&records); i++)
        record_write(file, records_at(&records, i));
    done = file && record_close(file);
    records_free(&records);
    if (done && dd->punches && is_first)
        job_log(job, "%-8s punched cards are in %s", job->name.text, path);
    return done;
}

bool spool_release(Job *job, const Step *step)
{
    bool done = true;
    VECTOR_EACH (dd, &step->dds) {
        Dd *held = spool_holds(job, dd) ? dd_find(job->allocations, &dd->request.ddname) : NULL;
        if (held && held->request.kind == DD_TEMPORARY)
            done &= append_to_spool(job, dd, held);
    }
    return done;
}
