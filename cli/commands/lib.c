/* greenbar lib: lists, extracts, adds and deletes the members of any library. */
#include "cli/command.h"

#include "base/file.h"
#include "cli/settings.h"
#include "formats/describe.h"
#include "formats/member_file.h"

typedef struct Job {
    Session *session;
    const Arguments *arguments;
    MemberFileOptions options;
    Library *library;
    const char *const *names; /* the operands after the library */
    size_t count;
} Job;

static void show_progress(Job *job, const char *doing, size_t done, size_t total)
{
    diag_progress(job->session->diag, doing, library_path(job->library), done, total);
}

static void list_members(Job *job)
{
    Buffer text = {0};
    bool is_long = argument_given(job->arguments, "--long");
    for (size_t i = 0; !job->count && i < library_count(job->library); i++)
        describe_member(job->library, library_member(job->library, i), is_long, &text);
    for (size_t i = 0; i < job->count; i++) {
        const Member *member = library_require(job->library, str_from(job->names[i]), USE_ANY);
        if (member)
            describe_member(job->library, member, is_long, &text);
    }
    report_write("-", buffer_str(&text), job->session->diag);
    buffer_free(&text);
}

static void extract_members(Job *job)
{
    const char *output = argument_value(job->arguments, "-o");
    const char *folder = argument_value(job->arguments, "-C");
    if (output && job->count != 1) {
        diag_fail(job->session->diag, NULL, "-o takes one member; for several, use -C");
        return;
    }
    if (output && file_is_same(output, job->arguments->operands.items[1])) {
        diag_fail(job->session->diag, output, "a member would replace its own library");
        return;
    }
    Extraction extraction = {job->library, &job->options, .folder = folder ? folder : "."};
    for (size_t i = 0; !job->count && i < library_count(job->library); i++) {
        if (!library_member(job->library, i)->is_alias)
            extract_member(&extraction, library_member(job->library, i), NULL);
        show_progress(job, "extracting from", i + 1, library_count(job->library));
    }
    for (size_t i = 0; i < job->count; i++) {
        const Member *member = library_require(job->library, str_from(job->names[i]), USE_ANY);
        if (member)
            extract_member(&extraction, member, output);
        show_progress(job, "extracting from", i + 1, job->count);
    }
    extraction_free(&extraction);
}

static void add_members(Job *job)
{
    const char *name = argument_value(job->arguments, "--name");
    if (name && job->count != 1) {
        diag_fail(job->session->diag, NULL, "--name takes one file");
        return;
    }
    const char *title = argument_value(job->arguments, "--title");
    if (title && !is_ascii(str_from(title))) {
        diag_fail(job->session->diag, NULL, "--title takes ASCII characters only, not '%s'", title);
        return;
    }
    library_describe_as(job->library, title, argument_given(job->arguments, "--sequential"));
    Addition addition = {job->library, .options = &job->options};
    bool sound = true;
    for (size_t i = 0; i < job->count; i++) {
        sound &= addition_gather(&addition, job->names[i], name);
        show_progress(job, "adding to", i + 1, job->count);
    }
    if (sound)
        addition_commit(&addition);
    addition_free(&addition);
}

static void delete_members(Job *job)
{
    LibraryChange *changes = memory_alloc(job->count * sizeof *changes);
    bool sound = true;
    for (size_t i = 0; i < job->count; i++) {
        const Member *member = library_require(job->library, str_from(job->names[i]), USE_ANY);
        sound &= member != NULL;
        if (member)
            changes[i] = (LibraryChange){CHANGE_DELETE, .entry = *member};
    }
    if (sound)
        library_change(job->library, changes, job->count);
    free(changes);
}

typedef struct Action {
    const char *name;
    void (*run)(Job *job);
    bool needs_names;
} Action;

static const Action actions[] = {
    {"add", add_members, true},          {"replace", add_members, true},
    {"delete", delete_members, true},    {"list", list_members, false},
    {"extract", extract_members, false},
};

static bool read_format(const Arguments *arguments, RecordFormat *format, Diagnostics *diag)
{
    const char *recfm = argument_value(arguments, "--recfm");
    const char *lrecl = argument_value(arguments, "--lrecl");
    uint64_t length = 0;
    if (recfm && !recfm_parse(str_from(recfm), &format->recfm))
        return diag_fail(diag, NULL, "--recfm takes a record format, such as FB or VB");
    if (lrecl && (!str_to_unsigned(str_from(lrecl), 10, LARGEST_BLOCK, &length) || !length))
        return diag_fail(diag, NULL, "--lrecl takes a number from 1 to %d", LARGEST_BLOCK);
    format->lrecl = (uint32_t)length;
    return true;
}

static const Action *choose_action(const Arguments *arguments, Diagnostics *diag)
{
    const char *name = arguments->operands.items[0];
    for (const Action *action = actions; action < actions + COUNT_OF(actions); action++) {
        if (strcmp(name, action->name) != 0)
            continue;
        if (!action->needs_names || arguments->operands.count > 2)
            return action;
        diag_fail(diag, NULL, "lib %s needs something to %s", name, name);
        return NULL;
    }
    diag_fail(diag, NULL, "lib takes add, replace, list, extract or delete, not '%s'", name);
    return NULL;
}

static int run_lib(Session *session, const Arguments *arguments)
{
    CodePage storage;
    Job job = {session, arguments, .names = arguments->operands.items + 2,
               .count = arguments->operands.count - 2};
    job.options = (MemberFileOptions){.diag = session->diag,
                                      .page = chosen_codepage(arguments, &storage, session->diag),
                                      .binary = argument_given(arguments, "--binary"),
                                      .text = argument_given(arguments, "--text"),
                                      .strip = argument_given(arguments, "--strip"),
                                      .time = session->clock.start / MICROSECONDS_PER_SECOND,
                                      .is_time_pinned = session->clock.pinned};
    const Action *action = choose_action(arguments, session->diag);
    if (!action || !job.options.page || !read_format(arguments, &job.options.format, session->diag))
        return STATUS_USAGE;
    const char *path = arguments->operands.items[1];
    job.library = action->run == add_members
                      ? library_open_or_create(path, FILE_UNKNOWN, job.options.page, session->diag)
                      : library_open(path, job.options.page, session->diag);
    if (job.library)
        action->run(&job);
    library_close(job.library);
    return tool_status(session->diag);
}

const Command lib_command = {
    .name = "lib",
    .synopsis = "add|list|extract|delete [OPTION]... LIBRARY [FILE|MEMBER]...",
    .summary = "Work with the members of a library, an archive or a tape",
    .examples = "greenbar lib add math.txtlib sqrt.obj log.obj\n"
                "greenbar lib list --long FILE571.XMI\n"
                "greenbar lib extract -C source 'tape.het(XPL.SOURCE)'\n",
    .options =
        (const Option[]){
            {"--long", NULL, "list each member's format, size and date too"},
            {"-C", "DIR", "extract into this folder"},
            {"-o", "FILE", "extract one member to this file; - is standard output"},
            {"--binary", NULL, "take or give the bytes as they are"},
            {"--text", NULL, "extract as text even what text cannot hold exactly"},
            {"--name", "MEMBER", "add one file under this name"},
            {"--recfm", "FORMAT", "the record format of added text: FB, VB, ..."},
            {"--lrecl", "N", "its record length"},
            {"--title", "NAME", "a new XMIT file's data set name, or a new tape's serial"},
            {"--sequential", NULL, "make a new XMIT file of one sequential data set"},
            {"--strip", NULL, "do not carry the source lines and names of added code"},
            {"--codepage", "NAME", "the EBCDIC code page of text; 1047 by default"},
            {0},
        },
    .fewest_operands = 2,
    .most_operands = SIZE_MAX,
    .run = run_lib,
};
