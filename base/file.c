#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    READ_SIZE = 64 * 1024,
    LARGEST_STREAM = 512 * 1024 * 1024, /* a device or a pipe may never end */
};

static bool read_all(int fd, Buffer *contents)
{
    struct stat status;
    size_t step = READ_SIZE;
    bool is_regular = fstat(fd, &status) == 0 && S_ISREG(status.st_mode);
    if (is_regular && status.st_size > 0)
        step = (size_t)status.st_size + 1;
    for (;;) {
        size_t start = contents->length;
        size_t room = contents->capacity > start ? contents->capacity - start : step;
        ssize_t count = read(fd, buffer_extend(contents, room), room);
        contents->length = start + (size_t)MAX(count, 0);
        if (!is_regular && contents->length > LARGEST_STREAM) {
            errno = EFBIG;
            return false;
        }
        if (count == 0 || (count < 0 && errno != EINTR))
            return count == 0;
    }
}

bool file_read(const char *path, Buffer *contents, Diagnostics *diag)
{
    bool standard = strcmp(path, "-") == 0;
    int fd = standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
    bool done = fd >= 0 && read_all(fd, contents);
    int cause = errno;
    if (fd >= 0 && !standard)
        close(fd);
    return done || diag_fail(diag, path, "cannot read: %s", strerror(cause));
}

bool file_exists(const char *path)
{
    return access(path, F_OK) == 0;
}

bool file_is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool file_is_same(const char *a, const char *b)
{
    struct stat first;
    struct stat second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

bool file_is_regular(const char *path)
{
    struct stat status;
    return lstat(path, &status) == 0 && S_ISREG(status.st_mode);
}

void file_remove(const char *path)
{
    if (file_is_regular(path))
        unlink(path);
}

Str path_folder(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (Str){path, MAX((size_t)(slash - path), 1)} : STR(".");
}

Str path_base(const char *path)
{
    const char *slash = strrchr(path, '/');
    return str_from(slash ? slash + 1 : path);
}

Str path_ending(const char *path)
{
    Str base = path_base(path);
    const char *dot = strrchr(base.text, '.');
    return dot && dot != base.text ? str_from(dot) : str_skip(base, base.length);
}

Str path_stem(const char *path)
{
    Str base = path_base(path);
    return str_take(base, base.length - path_ending(path).length);
}

bool path_names_source(const char *path)
{
    Str endings = STR(".asm .assemble .alc .bal .hlasm .mlc .mac .macro .copy .cpy .s3 .jcl .ocl "
                      ".clist .exec .rexx .direct");
    while (endings.length)
        if (str_equal_nocase(path_ending(path), str_split(&endings, ' ')))
            return true;
    return false;
}
