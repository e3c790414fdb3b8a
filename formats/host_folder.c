#include "formats/host_folder.h"

#include "base/file.h"
#include "base/unicode.h"

#include <dirent.h>
#include <errno.h>
#include <ftw.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_plain_name(Str name)
{
    for (size_t i = 0; i < name.length; i++)
        if (name.text[i] == '/' || is_control((uint8_t)name.text[i]))
            return false;
    return name.length && name.length <= NAME_MAX / 2 && name.text[0] != '.';
}

static const char *join(const char *folder, Str name, Buffer *path)
{
    path->length = 0;
    bool has_slash = str_ends_with_nocase(str_from(folder), STR("/"));
    buffer_format(path, "%s%s%.*s", folder, has_slash ? "" : "/", STR_ARG(name));
    return buffer_cstring(path);
}

/* A link that leads nowhere is refused too, since it could be made to lead anywhere. */
static bool link_stays_inside(const char *folder, const char *link)
{
    char *root = realpath(folder, NULL);
    char *target = realpath(link, NULL);
    bool inside = root && target && str_starts_with(str_from(target), str_from(root)) &&
                  (target[strlen(root)] == '/' || strcmp(root, "/") == 0);
    free(root);
    free(target);
    return inside;
}

bool folder_is_left_by(const char *folder, const char *entry)
{
    struct stat status;
    return lstat(entry, &status) == 0 && S_ISLNK(status.st_mode) &&
           !link_stays_inside(folder, entry);
}

static FolderLookup examine(const char *folder, Str name, Buffer *path)
{
    struct stat status;
    if (lstat(join(folder, name, path), &status) != 0)
        return FOLDER_ABSENT;
    bool escapes = S_ISLNK(status.st_mode) && !link_stays_inside(folder, buffer_cstring(path));
    return escapes ? FOLDER_REFUSED : FOLDER_FOUND;
}

/* The first in byte order of the names that differ from `name` in case alone, or null. */
static char *find_other_case(DIR *directory, Str name)
{
    char *best = NULL;
    for (const struct dirent *entry; (entry = readdir(directory));) {
        if (str_equal_nocase(str_from(entry->d_name), name) &&
            (!best || strcmp(entry->d_name, best) < 0)) {
            free(best);
            best = str_copy(str_from(entry->d_name));
        }
    }
    return best;
}

/* If the host is too short of memory or files to look, the name is not known to be free. */
static FolderLookup examine_other_cases(const char *folder, Str name, Buffer *path)
{
    DIR *directory = opendir(folder);
    if (!directory)
        return errno == ENOENT || errno == ENOTDIR || errno == EACCES ? FOLDER_ABSENT
                                                                      : FOLDER_REFUSED;
    char *other = find_other_case(directory, name);
    closedir(directory);
    FolderLookup result = other ? examine(folder, str_from(other), path) : FOLDER_ABSENT;
    free(other);
    return result;
}

FolderLookup folder_find(const char *folder, Str name, Buffer *path)
{
    path->length = 0;
    if (!is_plain_name(name))
        return FOLDER_REFUSED;
    Buffer lower = {0};
    for (size_t i = 0; i < name.length; i++)
        buffer_add_utf8(&lower, (uint8_t)ascii_lower(name.text[i]));
    FolderLookup result = examine(folder, buffer_str(&lower), path);
    if (result == FOLDER_ABSENT)
        result = examine_other_cases(folder, buffer_str(&lower), path);
    buffer_free(&lower);
    return result;
}

static bool is_lower_case(const char *name)
{
    while (*name && *name == ascii_lower(*name))
        name++;
    return !*name;
}

/* Names that differ in case alone come together, with folder_find()'s choice first. */
static int compare_names(const void *left, const void *right)
{
    const char *a = *(const char *const *)left;
    const char *b = *(const char *const *)right;
    size_t i = 0;
    while (a[i] && ascii_lower(a[i]) == ascii_lower(b[i]))
        i++;
    int order = (uint8_t)ascii_lower(a[i]) - (uint8_t)ascii_lower(b[i]);
    if (!order)
        order = is_lower_case(b) - is_lower_case(a);
    return order ? order : strcmp(a, b);
}

bool folder_list(const char *folder, Arena *arena, StringList *names)
{
    DIR *directory = opendir(folder);
    if (!directory)
        return false;
    StringList all = {0};
    for (const struct dirent *entry; (entry = readdir(directory));)
        if (entry->d_name[0] != '.')
            vector_push(&all, arena_str(arena, str_from(entry->d_name)).text);
    closedir(directory);
    if (all.count)
        qsort((void *)all.items, all.count, sizeof *all.items, compare_names);
    Buffer path = {0};
    for (size_t i = 0; i < all.count; i++) {
        Str name = str_from(all.items[i]);
        bool is_shadowed = i && str_equal_nocase(name, str_from(all.items[i - 1]));
        if (!is_shadowed && examine(folder, name, &path) == FOLDER_FOUND)
            vector_push(names, all.items[i]);
    }
    buffer_free(&path);
    vector_free(&all);
    return true;
}

static int find_far_link(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status;
    char target[PATH_MAX] = "";
    if (kind != FTW_SL)
        return kind == FTW_DNR || kind == FTW_NS;
    return !walk->level || readlink(path, target, sizeof target - 1) < 0 ||
           !is_plain_name(str_from(target));
}

bool folder_entry_may_move(const char *path)
{
    enum {
        OPEN_FOLDERS = 4
    };
    return !file_is_folder(path) || nftw(path, find_far_link, OPEN_FOLDERS, FTW_PHYS) == 0;
}
