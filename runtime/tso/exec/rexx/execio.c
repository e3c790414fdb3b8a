/* EXECIO: records of a DD name, to and from the data stack or a stem. */
#include "runtime/tso/exec/rexx/host.h"

enum {
    RC_TRUNCATED = 1,
    RC_END_OF_FILE = 2,
    RC_SEVERE = 20,
    ALL_LINES = INT32_MAX,
};

typedef struct Execio {
    RexxLevel *level;
    int32_t count;
    RecordAccess access;
    Name ddname;
    int32_t first_line; /* 0 for the next */
    Str stem;
    bool opens;
    bool closes;
    bool lifo;
    bool skips;
} Execio;

static bool parse_options(Execio *io, Str options)
{
    while (options.length) {
        Str word = text_word(&options);
        if (text_among(word, "STEM")) {
            io->stem = text_word(&options);
            if (!io->stem.length)
                return false;
        } else if (word.length &&
                   !text_among(word, io->access == RECORD_WRITE ? "OPEN FINIS"
                                                                : "OPEN FINIS FIFO LIFO SKIP")) {
            return false;
        }
        io->opens |= text_among(word, "OPEN");
        io->closes |= text_among(word, "FINIS");
        io->lifo |= text_among(word, "LIFO");
        io->skips |= text_among(word, "SKIP");
    }
    return true;
}

static bool parse(Execio *io, Str text)
{
    static const RecordAccess accesses[] = {RECORD_READ, RECORD_UPDATE, RECORD_WRITE};
    Str operands = str_split(&text, '(');
    Str count = text_word(&operands);
    unsigned operation = text_among(text_word(&operands), "DISKR DISKRU DISKW");
    Str ddname = text_word(&operands);
    io->count = ALL_LINES;
    if (!operation || !text_is_name(ddname) ||
        (!text_among(count, "*") && (!text_to_integer(count, &io->count) || io->count < 0)))
        return false;
    io->access = accesses[operation - 1];
    io->ddname = name_from_str(ddname);
    if (operands.length && (io->access == RECORD_WRITE ||
                            !text_to_integer(operands, &io->first_line) || io->first_line < 1))
        return false;
    return parse_options(io, str_split(&text, ')'));
}

static int32_t complain(const Execio *io, const char *problem)
{
    SAY(&io->level->request, "IRX0670E EXECIO error: file %s %s", io->ddname.text, problem);
    return RC_SEVERE;
}

static int32_t read_lines(const Execio *io, OpenFile *file)
{
    RexxLevel *level = io->level;
    const Request *request = &level->request;
    RecordStatus status = RECORD_OK;
    Str line;
    if (io->first_line && (size_t)io->first_line <= file->records_read)
        return complain(io, "has been read past that line; close it first");
    while (status == RECORD_OK && file->records_read + 1 < (size_t)io->first_line)
        status = files_read(request, file, &line);
    int32_t done = 0;
    while (status == RECORD_OK && done < io->count &&
           (status = files_read(request, file, &line)) == RECORD_OK) {
        done++;
        if (io->stem.length)
            level_set(level, stem_item(level, io->stem, done), line);
        else if (!io->skips)
            data_stack_add(request, &level->procedure.nest->stacks, line, io->lifo);
    }
    if (io->stem.length &&
        !level_set(level, stem_item(level, io->stem, 0), FORMAT(request, "%d", done)))
        return complain(io, "cannot be read into that stem");
    if (status == RECORD_FAILED)
        return complain(io, "could not be read");
    return status == RECORD_END && io->count != ALL_LINES ? RC_END_OF_FILE : 0;
}

/* False at the null line or the unset variable that ends EXECIO *, and at the end of the input. */
static bool take_line(const Execio *io, int32_t number, Str *line)
{
    RexxLevel *level = io->level;
    if (!io->stem.length)
        return line_was_read(source_read_terminal(&level->request, NULL, line)) &&
               (line->length || io->count != ALL_LINES);
    Str name = stem_item(level, io->stem, number);
    *line = level_get(level, name);
    return io->count != ALL_LINES || (line->length && !str_equal_nocase(*line, name));
}

static int32_t write_lines(const Execio *io, OpenFile *file)
{
    int32_t code = 0;
    Str line;
    for (int32_t done = 0; done < io->count && take_line(io, done + 1, &line); done++) {
        task_heed_time_limit(io->level->request.machine);
        if (file->access == RECORD_UPDATE && !file->can_rewrite)
            return complain(io, "has no record that was read for update");
        if (!files_fits(file, line))
            code = RC_TRUNCATED;
        if (!files_write(&io->level->request, file, line))
            return complain(io, "could not be written");
    }
    if (code)
        SAY(&io->level->request, "IRX0557E EXECIO cut a record of file %s short", io->ddname.text);
    return code;
}

int32_t run_execio(RexxLevel *level, Str operands)
{
    Execio io = {.level = level};
    if (!parse(&io, operands)) {
        SAY(&level->request, "IRX0601E EXECIO has operands that are not valid: %.*s",
            STR_ARG(operands));
        return RC_SEVERE;
    }
    OpenFiles *files = &level->procedure.nest->files;
    OpenFile *file = files_find(files, &io.ddname);
    if (!file && !io.count && !io.opens && !io.first_line)
        return 0;
    if (!file)
        file = files_open(&level->request, files, &io.ddname, io.access);
    if (!file)
        return complain(&io, "is not allocated, or cannot be opened");
    if (io.count && file->access != io.access && file->access != RECORD_UPDATE)
        return complain(&io, "is open for another kind of use");
    int32_t code = io.access == RECORD_WRITE ? write_lines(&io, file) : read_lines(&io, file);
    if (io.closes && !files_close(files, file))
        return complain(&io, "could not be closed");
    return code;
}
