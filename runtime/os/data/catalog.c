#include "runtime/os/data/catalog.h"

#include "base/file.h"
#include "formats/builtin_macros.h"
#include "formats/host_folder.h"

#include <errno.h>
#include <ftw.h>
#include <sys/stat.h>
#include <unistd.h>

/* A label file is this line, and then a line of the options that --dd takes. */
#define LABEL_HEADING "greenbar data set label, version 1"

DdResult catalog_find(const char *folder, const Dsname *dsname, Buffer *path)
{
    if (!folder)
        return DD_NO_CATALOG;
    folder_settle(folder, &(Diagnostics){0});
    FolderLookup lookup = folder_find(folder, str_from(dsname->text), path);
    return lookup == FOLDER_FOUND    ? DD_DONE
           : lookup == FOLDER_ABSENT ? DD_NOT_CATALOGED
                                     : DD_BAD_DSNAME;
}

const char *companion_path(const char *path, const char *ending, Arena *arena)
{
    Str base = path_base(path);
    return arena_format(arena, "%.*s.%s%s", (int)(base.text - path), path, base.text, ending);
}

static const char *const companion_endings[] = {LABEL_ENDING, BLOCK_FILE_ENDING};

static bool parse_label(const char *file, Bytes text, Label *label, Diagnostics *diag)
{
    LineReader lines = line_reader_from_bytes(text);
    DdRequest stated = {0};
    Str line;
    bool valid = line_reader_next(&lines, &line) && str_equal(line, STR(LABEL_HEADING));
    if (!valid)
        diag_fail(diag, file, "expected the line '" LABEL_HEADING "'");
    while (valid && line_reader_next(&lines, &line))
        valid = dd_parse_options(str_trim(line), &stated, file, diag);
    line_reader_free(&lines);
    *label = (Label){stated.format, stated.key_length, stated.direct};
    return valid;
}

bool label_read(const char *path, Label *label, Diagnostics *diag)
{
    Arena arena = {0};
    Buffer text = {0};
    const char *file = companion_path(path, LABEL_ENDING, &arena);
    *label = (Label){0};
    bool done = !file_is_regular(file) || (file_read(file, &text, diag) &&
                                           parse_label(file, buffer_bytes(&text), label, diag));
    buffer_free(&text);
    arena_free(&arena);
    return done;
}

bool label_write(FolderChange *change, const char *path, const Label *label)
{
    Arena arena = {0};
    Buffer text = {0};
    buffer_add_str(&text, STR(LABEL_HEADING "\n"));
    if (label->format.recfm & RECFM_KIND)
        buffer_format(&text, "recfm=%s,", recfm_name(label->format.recfm).text);
    buffer_format(&text, "lrecl=%u,blksize=%u,keylen=%u%s\n", label->format.lrecl,
                  label->format.blksize, label->key_length, label->direct ? ",dsorg=DA" : "");
    bool done =
        change_write_own(change, companion_path(path, LABEL_ENDING, &arena), buffer_bytes(&text));
    buffer_free(&text);
    arena_free(&arena);
    return done;
}

static bool make_folder(const char *path, Diagnostics *diag)
{
    return mkdir(path, ACCESSPERMS) == 0 || diag_write_failed(diag, path, errno);
}

/* Another run may have made it since it was looked for. */
static bool is_still_free(const char *path, Diagnostics *diag)
{
    return !file_exists(path) || diag_fail(diag, path, "the data set already exists");
}

bool catalog_create(const char *path, bool partitioned, const Label *label, Diagnostics *diag)
{
    FolderChange change;
    bool ready = change_begin_beside(&change, path, diag) && is_still_free(path, diag) &&
                 (partitioned ? change_make_folder(&change, path)
                              : change_write_own(&change, path, (Bytes){0})) &&
                 label_write(&change, path, label);
    return change_end(&change, ready);
}

bool file_is_empty(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && !status.st_size;
}

bool catalog_make_partitioned(const char *path, Diagnostics *diag)
{
    if (!file_is_empty(path))
        return true;
    FolderChange change;
    bool ready = change_begin_beside(&change, path, diag);
    if (ready && file_is_empty(path)) {
        change_remove(&change, path);
        ready = change_make_folder(&change, path);
    }
    return change_end(&change, ready);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static int find_inner_folder(const char *path, const struct stat *status, int kind,
                             struct FTW *walk)
{
    (void)path, (void)kind;
    return walk->level > 0 && S_ISDIR(status->st_mode);
}

static bool walk(const char *path,
                 int (*visit)(const char *, const struct stat *, int, struct FTW *))
{
    enum {
        OPEN_FOLDERS = 4
    };
    return nftw(path, visit, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS) == 0;
}

static void remove_companions(FolderChange *change, const char *path)
{
    for (size_t i = 0; i < COUNT_OF(companion_endings); i++)
        change_remove(change, companion_path(path, companion_endings[i], &change->arena));
}

static bool check_may_move(const char *path, Diagnostics *diag)
{
    return folder_entry_may_move(path) ||
           diag_fail(
               diag, path,
               "a program may not rename or delete a link to a folder, or a folder with links "
               "to other folders' files");
}

/* A library first takes the place of a hidden folder, so that none is seen half emptied. */
bool catalog_delete(const char *path, Diagnostics *diag)
{
    struct stat status;
    bool is_library = lstat(path, &status) == 0 && S_ISDIR(status.st_mode);
    if (is_library && !walk(path, find_inner_folder))
        return diag_fail(diag, path, "not deleted: it holds a folder, so it is not just a library");
    if (!check_may_move(path, diag))
        return false;
    FolderChange change;
    char *hidden = NULL;
    bool done = change_begin_beside(&change, path, diag) &&
                (!is_library || (hidden = file_make_temporary_folder(path, diag)));
    change_rename(&change, path, hidden ? hidden : "");
    remove_companions(&change, path);
    done = done && change_commit(&change);
    if (hidden && !walk(hidden, remove_entry))
        done = diag_write_failed(diag, hidden, errno);
    free(hidden);
    return change_end(&change, done);
}

bool catalog_rename(const char *path, const char *new_path, Diagnostics *diag)
{
    FolderChange change;
    bool ready = change_begin_beside(&change, path, diag) && is_still_free(new_path, diag) &&
                 check_may_move(path, diag);
    change_rename(&change, path, new_path);
    remove_companions(&change, new_path);
    for (size_t i = 0; i < COUNT_OF(companion_endings); i++)
        change_rename(&change, companion_path(path, companion_endings[i], &change.arena),
                      companion_path(new_path, companion_endings[i], &change.arena));
    return change_end(&change, ready);
}

char *catalog_create_temporary(Diagnostics *diag)
{
    const char *parent = getenv("TMPDIR");
    parent = parent && *parent ? parent : "/tmp";
    Buffer name = {0};
    buffer_format(&name, "%s/greenbar-XXXXXX", parent);
    char *folder = str_copy(buffer_str(&name));
    buffer_free(&name);
    if (mkdtemp(folder))
        return folder;
    diag_fail(diag, parent, "cannot make a folder for temporary data sets: %s", strerror(errno));
    free(folder);
    return NULL;
}

void catalog_destroy_temporary(const char *folder)
{
    walk(folder, remove_entry);
}

/* Those for programs are empty, since the built-in programs are found without them. */
static const struct {
    const char *dsname;
    bool has_macros;
} system_libraries[] = {
    {"SYS1.MACLIB", true},   {"SYS1.AMODGEN", true}, {"SYS1.MODGEN", true},  {"SYS1.AMACLIB", true},
    {"SYS1.LINKLIB", false}, {"SYS1.LPALIB", false}, {"SYS1.CMDLIB", false},
};

static size_t system_library_index(const Dsname *dsname)
{
    size_t i = 0;
    while (i < COUNT_OF(system_libraries) && strcmp(system_libraries[i].dsname, dsname->text) != 0)
        i++;
    return i;
}

bool catalog_is_system_library(const Dsname *dsname)
{
    return system_library_index(dsname) < COUNT_OF(system_libraries);
}

bool catalog_create_system_library(const char *path, const Dsname *dsname, Diagnostics *diag)
{
    if (!system_libraries[system_library_index(dsname)].has_macros)
        return make_folder(path, diag);
    bool done = make_folder(path, diag);
    Buffer member = {0};
    for (const BuiltinMacro *macro = builtin_macros; done && macro->name; macro++)
        if (strcmp(macro->library, "sys1") == 0 &&
            folder_find(path, str_from(macro->name), &member) == FOLDER_ABSENT)
            done = file_write(buffer_cstring(&member), str_bytes(macro->text), diag);
    buffer_free(&member);
    return done;
}

static int compare_in_ebcdic(const void *a, const void *b)
{
    const char *first = ((const Dsname *)a)->text;
    const char *second = ((const Dsname *)b)->text;
    for (; *first && *first == *second; first++)
        second++;
    return ebcdic_from_latin1(*first) - ebcdic_from_latin1(*second);
}

void catalog_list(const char *folder, Str start, DsnameList *names)
{
    Arena arena = {0};
    StringList files = {0};
    if (folder)
        folder_list(folder, &arena, &files);
    VECTOR_EACH (file, &files) {
        Dsname name;
        if (dsname_parse(str_from(*file), &name) && str_starts_with(str_from(name.text), start))
            vector_push(names, name);
    }
    vector_free(&files);
    arena_free(&arena);
    if (names->count)
        qsort(names->items, names->count, sizeof *names->items, compare_in_ebcdic);
}
