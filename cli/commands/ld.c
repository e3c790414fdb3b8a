/* greenbar ld: the linkage editor. */
#include "cli/command.h"

#include "base/file.h"
#include "cli/link_s3.h"
#include "cli/outputs.h"
#include "formats/cms_module.h"
#include "formats/debug_file.h"
#include "formats/describe.h"
#include "formats/host_folder.h"
#include "formats/program_file.h"
#include "linker/linker.h"

enum {
    HIGHEST_ORIGIN = 0xFFFFF8
};

/* A library that INCLUDE and LIBRARY statements can name. */
typedef struct NamedLibrary {
    Str name;
    Library *library;
} NamedLibrary;

typedef struct Job {
    const Arguments *arguments;
    Diagnostics *diag;
    Arena arena;
    const char *output;
    FileKind kind;
    Library *destination; /* if the output is a library */
    bool replaces_output; /* rather than adding a member to it */
    bool has_saved;
    bool is_confined; /* to its folders, since an archive's member is asking */
    StringList folders;
    VECTOR(NamedLibrary) libraries;
    Buffer map;
} Job;

/* A file in the current folder or an -L folder: `name` with one of `endings`, in any letter case.
 */
static const char *find_file(Job *job, Str name, const char *const *endings, bool with_prefix)
{
    Buffer path = {0};
    const char *found = NULL;
    VECTOR_EACH (folder, &job->folders) {
        for (const char *const *ending = endings; *ending && !found; ending++) {
            for (int prefixed = 0; prefixed <= with_prefix && !found; prefixed++) {
                const char *file = arena_format(&job->arena, "%s%.*s%s", prefixed ? "lib" : "",
                                                STR_ARG(name), *ending);
                const char *exact = arena_format(&job->arena, "%s/%s", *folder, file);
                if (!file_exists(exact) &&
                    folder_find(*folder, str_from(file), &path) == FOLDER_FOUND)
                    exact = arena_str(&job->arena, buffer_str(&path)).text;
                if (file_exists(exact) && !(job->is_confined && folder_is_left_by(*folder, exact)))
                    found = strcmp(*folder, ".") == 0 ? path_base(exact).text : exact;
            }
        }
    }
    buffer_free(&path);
    return found;
}

static const char *find_library_file(Job *job, Str name)
{
    static const char *const endings[] = {".txtlib", ".loadlib", ".xmi", ".a", "", NULL};
    const char *path = arena_str(&job->arena, name).text;
    return strpbrk(path, "/(") ? path : find_file(job, name, endings, true);
}

/* An output that is read too is never removed, and if it is a library it keeps its members. */
static void note_input(Job *job, const char *path)
{
    Str container;
    Str member;
    while (library_split_path(path, &container, &member))
        path = arena_str(&job->arena, container).text;
    if (!job->replaces_output || !file_is_same(path, job->output))
        return;
    job->replaces_output = false;
    Library *old = job->destination ? library_open(job->output, NULL, job->diag) : NULL;
    if (old) {
        library_close(job->destination);
        job->destination = old;
    }
}

static void note_named_inputs(Job *job)
{
    VECTOR_EACH (given, &job->arguments->given) {
        if (!given->name || strcmp(given->name, "--control") == 0)
            note_input(job, given->value);
        else if (strcmp(given->name, "--dd") == 0 && strchr(given->value, '='))
            note_input(job, strchr(given->value, '=') + 1);
    }
}

static Library *open_library(Job *job, Str name, const char *path)
{
    note_input(job, path);
    Library *library = library_open(path, NULL, job->diag);
    if (library)
        vector_push(&job->libraries, (NamedLibrary){arena_str(&job->arena, name), library});
    return library;
}

/* The path of the next --dd option for `ddname`, from position `*next`; null if there is none. */
static const char *next_dd(const Job *job, Str ddname, size_t *next)
{
    while (*next < job->arguments->given.count) {
        const GivenOption *option = &job->arguments->given.items[(*next)++];
        Str path =
            option->name && strcmp(option->name, "--dd") == 0 ? str_from(option->value) : STR("");
        if (path.length && str_equal_nocase(str_split(&path, '='), ddname) && path.length)
            return path.text;
    }
    return NULL;
}

static bool include_data_set(Job *job, Linker *linker, Str ddname)
{
    static const char *const endings[] = {"", ".obj", ".text", ".o", ".load", NULL};
    size_t next = 0;
    bool found = false;
    for (const char *path; (path = next_dd(job, ddname, &next)); found = true)
        linker_add_file(linker, path);
    const char *path = arena_str(&job->arena, ddname).text;
    if (!found && !strchr(path, '/'))
        path = find_file(job, ddname, endings, false);
    if (!found && path)
        note_input(job, path);
    return found || (path && linker_add_file(linker, path));
}

/* SYSLIB stands for every library that is open. */
static bool goes_by(const NamedLibrary *library, Str ddname)
{
    return str_equal_nocase(library->name, ddname) || str_equal_nocase(ddname, STR("SYSLIB"));
}

static void open_named_libraries(Job *job, Str ddname)
{
    VECTOR_EACH (library, &job->libraries)
        if (goes_by(library, ddname))
            return;
    size_t next = 0;
    bool found = false;
    for (const char *path; (path = next_dd(job, ddname, &next)); found = true)
        open_library(job, ddname, path);
    const char *path = found ? NULL : find_library_file(job, ddname);
    if (path)
        open_library(job, ddname, path);
}

static bool include(void *context, Linker *linker, Str ddname, Str name)
{
    Job *job = context;
    job->is_confined = linker_reads_archive(linker);
    if (job->is_confined && !next_dd(job, ddname, &(size_t){0}) &&
        (str_starts_with(ddname, STR(".")) || memchr(ddname.text, '/', ddname.length)))
        return diag_fail(job->diag, NULL,
                         "an archive's member names the path '%.*s'; --dd can allow that",
                         STR_ARG(ddname));
    if (!name.length)
        return include_data_set(job, linker, ddname);
    open_named_libraries(job, ddname);
    VECTOR_EACH (named, &job->libraries) {
        const Member *member =
            goes_by(named, ddname) ? library_find(named->library, name, USE_OBJECT) : NULL;
        if (member)
            return linker_add_member(linker, named->library, member);
    }
    return false;
}

static void save(Job *job, Linker *linker, const Executable *program)
{
    job->has_saved = true;
    if (job->map.length)
        buffer_add_byte(&job->map, '\n');
    if (argument_given(job->arguments, "--map"))
        linker_map(linker, program, &job->map);
    DebugUpdate update = {.member = program->name};
    if (job->kind != FILE_IMAGE && !is_elf_object_path(job->output))
        debug_entry_for_program(program, &update.entries);
    if (job->destination && program_store(job->destination, program, job->diag))
        debug_entries_save_members(job->destination, &update, 1, job->diag);
    else if (!job->destination && program_write(program, job->output, job->kind, job->diag))
        debug_entries_save(job->output, buffer_bytes(&update.entries), job->diag);
    buffer_free(&update.entries);
}

static void deliver(void *context, Linker *linker, const Executable *program, bool replace)
{
    (void)replace;
    save(context, linker, program);
}

static bool read_name(Job *job, const char *what, Str text, Name *name)
{
    *name = name_from_str(text);
    return text.length <= NAME_LENGTH ||
           diag_fail(job->diag, NULL, "%s '%.*s' is longer than 8 characters", what, STR_ARG(text));
}

/* A folder or LIBRARY(MEMBER) gains a member; any other output is replaced. */
static bool choose_output(Job *job, LinkOptions *options)
{
    job->output = argument_value(job->arguments, "-o");
    if (!job->output)
        return diag_fail(job->diag, NULL, "ld needs -o and the name of its output");
    const char *format = argument_value(job->arguments, "--format");
    Str container;
    Str member;
    options->name = name_from_str(path_stem(job->output));
    if (library_split_path(job->output, &container, &member) || file_is_folder(job->output)) {
        if (file_is_folder(job->output))
            options->name = (Name){0};
        else if (read_name(job, "the member name", member, &options->name))
            job->output = arena_str(&job->arena, container).text;
        job->destination = library_open_or_create(job->output, FILE_UNKNOWN, NULL, job->diag);
        return job->destination && !diag_failed(job->diag);
    }
    job->kind =
        file_kind_from_ending(format ? arena_format(&job->arena, "out.%s", format) : job->output);
    if (!job->kind && !format && !path_ending(job->output).length)
        job->kind = FILE_LOAD_MODULE;
    if (!file_kind_holds_program(job->kind))
        return diag_fail(job->diag, job->output,
                         "the output's ending, or --format, must be module, load, xmi, loadlib, "
                         "unload, img or elf");
    job->replaces_output = true;
    if (file_kind_holds_members(job->kind))
        job->destination = library_create(job->output, job->kind, NULL, job->diag);
    note_named_inputs(job);
    return true;
}

static bool read_mode(Job *job, const char *option, AddressMode *mode)
{
    const char *text = argument_value(job->arguments, option);
    *mode = text ? address_mode_from(str_from(text)) : MODE_UNSTATED;
    return !text || *mode || diag_fail(job->diag, NULL, "%s takes 24, 31 or any", option);
}

static bool read_origin(Job *job, LinkOptions *options)
{
    const char *text = argument_value(job->arguments, "--origin");
    uint64_t origin =
        job->kind == FILE_CMS_MODULE || (job->kind == FILE_ELF && !is_elf_object_path(job->output))
            ? CMS_USER_AREA
            : 0;
    options->has_real_addresses = origin;
    Str digits = str_from(text ? text : "");
    if (str_equal_nocase(str_take(digits, 2), STR("0x")))
        digits = str_skip(digits, 2);
    if (text && (!str_to_unsigned(digits, 16, HIGHEST_ORIGIN, &origin) || origin % 8))
        return diag_fail(job->diag, NULL,
                         "--origin takes a hexadecimal multiple of 8, below 16 MB");
    options->origin = (GuestAddr)origin;
    return true;
}

static bool read_options(Job *job, LinkOptions *options)
{
    const Arguments *arguments = job->arguments;
    const char *entry = argument_value(arguments, "-e");
    const char *code = argument_value(arguments, "--ac");
    uint64_t authorization = 0;
    if (code && !str_to_unsigned(str_from(code), 10, UINT8_MAX, &authorization))
        return diag_fail(job->diag, NULL, "--ac takes a number from 0 to 255");
    options->authorization = (uint8_t)authorization;
    options->no_automatic_call = argument_given(arguments, "--ncal");
    options->allow_unresolved = argument_given(arguments, "--let");
    options->allow_duplicates =
        options->allow_unresolved || argument_given(arguments, "--allow-duplicates");
    options->reusable = argument_given(arguments, "--reus");
    options->reentrant = argument_given(arguments, "--rent");
    options->refreshable = argument_given(arguments, "--refr");
    options->strip = argument_given(arguments, "--strip");
    options->long_entry = entry;
    options->entry = name_from_str(str_from(entry ? entry : ""));
    if (!choose_output(job, options) || !read_origin(job, options) ||
        !read_mode(job, "--amode", &options->amode) || !read_mode(job, "--rmode", &options->rmode))
        return false;
    options->allow_unresolved |= is_elf_object_path(job->output);
    options->rmode = options->rmode == MODE_31 ? MODE_ANY : options->rmode;
    options->ignore_overlay = !job->destination && job->kind != FILE_LOAD_MODULE;
    options->makes_one_module = !job->destination;
    options->host = (LinkHost){job, include, .deliver = job->destination ? deliver : NULL};
    return true;
}

static void open_libraries(Job *job, Linker *linker)
{
    job->folders = argument_values(job->arguments, "-L");
    vector_push(&job->folders, ".");
    StringList names = argument_values(job->arguments, "-l");
    VECTOR_EACH (name, &names) {
        const char *path = find_library_file(job, str_from(*name));
        if (path)
            open_library(job, path_stem(*name), path);
        else
            diag_fail(job->diag, NULL,
                      "cannot find library '%s': looked for %s.txtlib, .loadlib, "
                      ".xmi and .a, and for a folder, here and in each -L folder",
                      *name, *name);
    }
    vector_free(&names);
    size_t next = 0;
    for (const char *path; (path = next_dd(job, STR("SYSLIB"), &next));)
        open_library(job, STR("SYSLIB"), path);
    VECTOR_EACH (named, &job->libraries)
        linker_search(linker, named->library);
}

static void add_control_file(Job *job, Linker *linker, const char *path)
{
    NamedInput named;
    if (named_input_open(&named, path, USE_ANY, NULL, job->diag)) {
        if (named.input.kind == FILE_DECK || linker_takes_as_cards(named.input.bytes))
            linker_add_input(linker, &named);
        else
            linker_add_statements(linker, named.input.bytes, path);
    }
    named_input_close(&named);
}

static void link_inputs(Job *job, Linker *linker)
{
    open_libraries(job, linker);
    VECTOR_EACH (given, &job->arguments->given) {
        if (!given->name)
            linker_add_file(linker, given->value);
        else if (strcmp(given->name, "--control") == 0)
            add_control_file(job, linker, given->value);
    }
    Executable program = {0};
    bool all_delivered = job->has_saved && !linker_has_input(linker);
    if (!all_delivered && linker_link(linker, &program) && !diag_failed(job->diag))
        save(job, linker, &program);
    else if (program.symbols.count && argument_given(job->arguments, "--map"))
        linker_map(linker, &program, &job->map);
    executable_free(&program);
}

static void end_job(Job *job)
{
    const char *map = argument_value(job->arguments, "--map");
    if (map && job->map.length)
        report_write(map, buffer_str(&job->map), job->diag);
    if (diag_failed(job->diag) && job->replaces_output) {
        file_remove(job->output);
        debug_entries_remove(job->output);
    }
    VECTOR_EACH (named, &job->libraries)
        library_close(named->library);
    library_close(job->destination);
    vector_free(&job->libraries);
    vector_free(&job->folders);
    buffer_free(&job->map);
    arena_free(&job->arena);
}

static int run_ld(Session *session, const Arguments *arguments)
{
    if (!check_map_output(arguments, session->diag))
        return STATUS_USAGE;
    if (links_for_s3(arguments))
        return link_for_s3(session, arguments);
    Job job = {arguments, .diag = session->diag};
    LinkOptions options = {.time = session->clock.start / MICROSECONDS_PER_SECOND};
    if (read_options(&job, &options)) {
        Linker *linker = linker_new(&options, job.diag);
        link_inputs(&job, linker);
        linker_free(linker);
    }
    end_job(&job);
    return tool_status(session->diag);
}

const Command ld_command = {
    .name = "ld",
    .synopsis = "-o OUT [OPTION]... INPUT...",
    .summary = "Link decks and modules into a program",
    .examples = "greenbar ld -o pay.module pay.obj -L lib -l math\n"
                "greenbar ld -o pay.xmi --rent --map pay.map pay.obj tax.obj\n"
                "greenbar ld -o 'test.loadlib(PAY)' --control pay.lked\n",
    .options =
        (const Option[]){
            {"-o", "OUT",
             "a .module, .load, .xmi, .loadlib, .img or .elf file, or LIBRARY(MEMBER)"},
            {"-L", "DIR", "look here for libraries"},
            {"-l", "NAME", "search NAME.txtlib, .loadlib, .xmi, .a or the folder NAME"},
            {"-e", "ENTRY", "the entry point"},
            {"--map", "FILE", "write the map and cross-reference; - is standard output"},
            {"--control", "FILE", "read control statements, at this place among the inputs"},
            {"--dd", "NAME=PATH", "what INCLUDE and LIBRARY statements mean by NAME"},
            {"--format", "ENDING", "the output's format, whatever its name"},
            {"--origin", "HEX", "the address of a MODULE, an image or an ELF file"},
            {"--ncal", NULL, "search no library, and allow undefined symbols"},
            {"--let", NULL, "allow undefined and duplicate symbols, and constants that overflow"},
            {"--allow-duplicates", NULL, "use the first definition of a name, with a warning"},
            {"--strip", NULL, "do not carry source lines and names for abend reports"},
            {"--reus", NULL, "mark the module serially reusable"},
            {"--rent", NULL, "mark it reenterable"},
            {"--refr", NULL, "mark it refreshable"},
            {"--amode", "24|31|any", "its addressing mode"},
            {"--rmode", "24|any", "its residence mode"},
            {"--ac", "CODE", "its authorization code"},
            {0},
        },
    .most_operands = SIZE_MAX,
    .run = run_ld,
};
