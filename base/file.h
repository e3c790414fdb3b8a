/* Host files: reading one whole, and replacing one so that it is either old or new, never half. */
#pragma once

#include "base/diagnostics.h"

#include <stdio.h>

/* Appends the file's contents. Here and for output, "-" is the standard stream. */
bool file_read(const char *path, Buffer *contents, Diagnostics *diag);

bool file_exists(const char *path);
bool file_is_folder(const char *path);

/* A link to one is not. Hidden files of our own are read only if they are regular. */
bool file_is_regular(const char *path);

/* Whether two paths lead to one existing file. */
bool file_is_same(const char *a, const char *b);

/* Removes a regular file, such as the stale output of a failed step; leaves anything else. */
void file_remove(const char *path);

/* Written beside its destination, then renamed. A device or a pipe is written in place. */
typedef struct OutputFile {
    FILE *stream;
    char *path;
    char *temporary; /* where it can be read back; null if it is written in place */
} OutputFile;

bool output_open(OutputFile *output, const char *path, Diagnostics *diag);

/* For a hidden file of our own: a link of its name is replaced, and never followed. */
bool output_open_own(OutputFile *output, const char *path, Diagnostics *diag);

void output_write(OutputFile *output, Bytes bytes);

/* Reports any write that failed, and then keeps the old file. Either call ends `output`. */
bool output_commit(OutputFile *output, Diagnostics *diag);
void output_abandon(OutputFile *output);

/* The first half of a commit: after it, `temporary` is whole, and need only be renamed. */
bool output_finish(OutputFile *output, Diagnostics *diag);

bool file_write(const char *path, Bytes contents, Diagnostics *diag);
bool file_write_own(const char *path, Bytes contents, Diagnostics *diag);

/* Replaces `old_end`, the file's bytes from `offset` on, in place but still whole or not at all. */
bool file_extend(const char *path, size_t offset, Bytes old_end, Bytes new_end, Diagnostics *diag);

/* Makes a hidden folder, and returns its path to free(). Null after an error. */
char *file_make_temporary_folder(const char *beside, Diagnostics *diag);

/* As fwrite(), but a terminal gets a blank for each control character that could steer it. */
bool stream_write_safely(FILE *stream, bool is_terminal, Bytes bytes);

/* Of "dir/name.ext": "dir", "name.ext", "name" and ".ext". A bare name's folder is ".". */
Str path_folder(const char *path);
Str path_base(const char *path);
Str path_stem(const char *path);
Str path_ending(const char *path);

/* Whether its ending is one that sources, macros, jobs and scripts have. */
bool path_names_source(const char *path);
