/*
 * Output that leaves a file old or new. It is written to a file with no name, where the host has
 * those, so that a kill leaves nothing behind; then it is given a hidden name, and renamed.
 */
#include "base/file.h"

#include "base/memory.h"
#include "base/unicode.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#define STANDARD_OUTPUT "/dev/stdout"
#define OWN_FILES "/proc/self/fd/"

enum {
    PERMISSION_BITS = 0777,
    LONGEST_STEM = 200,
};

/* Makes `name`, as a system call does: negative, with errno, on failure. */
typedef int NameMaker(const char *name, const char *source);

/* Tries hidden names beside `path` until one is free. Null, with errno, on failure. */
static char *make_temporary(const char *path, NameMaker *make, const char *source, int *result)
{
    Buffer name = {0};
    Str base = path_base(path);
    unsigned attempt = 0;
    do {
        name.length = 0;
        buffer_format(&name, "%.*s.%.*s.%ld-%u.tmp", (int)(base.text - path), path,
                      STR_ARG(str_take(base, LONGEST_STEM)), (long)getpid(), attempt++);
        *result = make(buffer_cstring(&name), source);
    } while (*result < 0 && errno == EEXIST);
    if (*result >= 0)
        return (char *)name.data;
    buffer_free(&name);
    return NULL;
}

static int make_file(const char *name, const char *source)
{
    (void)source;
    return open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, DEFFILEMODE);
}

static int make_folder(const char *name, const char *source)
{
    (void)source;
    return mkdir(name, ACCESSPERMS);
}

static int make_link(const char *name, const char *source)
{
    return linkat(AT_FDCWD, source, AT_FDCWD, name, AT_SYMLINK_FOLLOW);
}

char *file_make_temporary_folder(const char *beside, Diagnostics *diag)
{
    char *folder = make_temporary(beside, make_folder, NULL, &(int){0});
    if (!folder)
        diag_write_failed(diag, beside, errno);
    return folder;
}

static bool is_nameless(const OutputFile *output)
{
    return output->temporary && str_starts_with(str_from(output->temporary), STR(OWN_FILES));
}

static int open_temporary(OutputFile *output)
{
    char *folder = str_copy(path_folder(output->path));
    int fd =
        file_exists(OWN_FILES) ? open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, DEFFILEMODE) : -1;
    free(folder);
    if (fd < 0) {
        output->temporary = make_temporary(output->path, make_file, NULL, &fd);
        return fd;
    }
    char name[sizeof OWN_FILES "2147483647"];
    snprintf(name, sizeof name, OWN_FILES "%d", fd);
    output->temporary = str_copy(str_from(name));
    return fd;
}

static bool start_stream(OutputFile *output, int fd, Diagnostics *diag)
{
    if (fd >= 0 && (output->stream = fdopen(fd, "wb")))
        return true;
    diag_write_failed(diag, output->path, errno);
    if (fd >= 0)
        close(fd);
    output_abandon(output);
    return false;
}

bool output_open_own(OutputFile *output, const char *path, Diagnostics *diag)
{
    struct stat old;
    *output = (OutputFile){.path = str_copy(str_from(path))};
    if (!start_stream(output, open_temporary(output), diag))
        return false;
    if (lstat(path, &old) == 0 && S_ISREG(old.st_mode))
        fchmod(fileno(output->stream), old.st_mode & PERMISSION_BITS);
    return true;
}

/* /dev/stdout may lead to a regular file that others are writing too: it must not be replaced. */
static bool is_written_in_place(const char *path, const struct stat *status)
{
    return !S_ISREG(status->st_mode) || str_starts_with(str_from(path), STR("/dev/std")) ||
           str_starts_with(str_from(path), STR("/dev/fd/"));
}

/* Standard output keeps its offset, which the shell and later commands share. */
static bool open_in_place(OutputFile *output, const char *path, Diagnostics *diag)
{
    *output = (OutputFile){.path = str_copy(str_from(path))};
    int fd = strcmp(path, STANDARD_OUTPUT) == 0 ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0)
                                                : open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
    return start_stream(output, fd, diag);
}

bool output_open(OutputFile *output, const char *path, Diagnostics *diag)
{
    struct stat status;
    if (strcmp(path, "-") == 0)
        return open_in_place(output, STANDARD_OUTPUT, diag);
    bool exists = stat(path, &status) == 0;
    if (exists && is_written_in_place(path, &status))
        return open_in_place(output, path, diag);
    if (!exists || file_is_regular(path))
        return output_open_own(output, path, diag);
    /* A link is followed, so that its target is replaced and the link survives. */
    *output = (OutputFile){0};
    char *target = realpath(path, NULL);
    bool opened =
        target ? output_open_own(output, target, diag) : diag_write_failed(diag, path, errno);
    free(target);
    return opened;
}

static bool lays_out_text(CodePoint character)
{
    return character == '\n' || character == '\t' || character == '\f';
}

bool stream_write_safely(FILE *stream, bool is_terminal, Bytes bytes)
{
    Buffer shown = {0};
    for (Str rest = str_from_bytes(bytes); is_terminal && rest.length;) {
        CodePoint character = utf8_next(&rest);
        buffer_add_utf8(&shown,
                        is_control(character) && !lays_out_text(character) ? ' ' : character);
    }
    if (is_terminal)
        bytes = buffer_bytes(&shown);
    bool written = !bytes.length || fwrite(bytes.data, 1, bytes.length, stream) == bytes.length;
    buffer_free(&shown);
    /* After a failed flush the buffer has room again, and would hide the fault for ever. */
    return written && (!ferror(stream) || fflush(stream) == 0);
}

void output_write(OutputFile *output, Bytes bytes)
{
    stream_write_safely(output->stream, !output->temporary && isatty(fileno(output->stream)),
                        bytes);
}

static bool give_name(OutputFile *output)
{
    char *name = make_temporary(output->path, make_link, output->temporary, &(int){0});
    if (name) {
        free(output->temporary);
        output->temporary = name;
    }
    return name;
}

bool output_finish(OutputFile *output, Diagnostics *diag)
{
    bool written = !ferror(output->stream) && fflush(output->stream) == 0 &&
                   (!is_nameless(output) || give_name(output));
    int cause = errno;
    if (fclose(output->stream) != 0 && written) {
        written = false;
        cause = errno;
    }
    output->stream = NULL;
    return written || diag_write_failed(diag, output->path, cause);
}

bool output_commit(OutputFile *output, Diagnostics *diag)
{
    bool written = output_finish(output, diag) &&
                   (!output->temporary || rename(output->temporary, output->path) == 0 ||
                    diag_write_failed(diag, output->path, errno));
    if (written) {
        free(output->temporary);
        output->temporary = NULL;
    }
    output_abandon(output);
    return written;
}

void output_abandon(OutputFile *output)
{
    if (output->stream)
        fclose(output->stream);
    if (output->temporary && !is_nameless(output))
        unlink(output->temporary);
    free(output->temporary);
    free(output->path);
    *output = (OutputFile){0};
}

static bool write_whole(OutputFile *output, Bytes contents, Diagnostics *diag)
{
    output_write(output, contents);
    return output_commit(output, diag);
}

bool file_write(const char *path, Bytes contents, Diagnostics *diag)
{
    OutputFile output;
    return output_open(&output, path, diag) && write_whole(&output, contents, diag);
}

bool file_write_own(const char *path, Bytes contents, Diagnostics *diag)
{
    OutputFile output;
    return output_open_own(&output, path, diag) && write_whole(&output, contents, diag);
}
