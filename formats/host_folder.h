/* The one mapping from a guest's name for a file to a host path. It cannot leave its folder. */
#pragma once

#include "base/arena.h"
#include "base/buffer.h"
#include "base/vector.h"

typedef enum FolderLookup {
    FOLDER_FOUND,
    FOLDER_ABSENT,  /* the path is where to create the file: its name is in lower case */
    FOLDER_REFUSED, /* the name is hidden or no file's name, or is a link that leads outside */
} FolderLookup;

/*
 * `name` is Latin-1, and matches in any letter case; lower case wins, then the first in byte order.
 * Replaces the contents of `path`.
 */
FolderLookup folder_find(const char *folder, Str name, Buffer *path);

/*
 * Appends the host names of the files and folders that folder_find() can reach, sorted, and only
 * the winner among those that differ in case alone. False, with errno set, if it cannot be read.
 */
bool folder_list(const char *folder, Arena *arena, StringList *names);

/* Whether `entry`, which is in `folder`, is a link that leads outside it or nowhere. */
bool folder_is_left_by(const char *folder, const char *entry);

/*
 * Whether a guest may rename or delete this. A path that was found to stay inside could come to
 * lead out, if a link to a folder were replaced, or a folder with links that leave their own
 * folder.
 */
bool folder_entry_may_move(const char *path);
