/* EXECIO: moves lines between the stack or an EXEC's variables and a file, a device or CP. */
#include "runtime/cms/exec/execio.h"

#include "runtime/cms/devices/unit_record.h"
#include "runtime/cms/files/active.h"
#include "runtime/cms/terminal.h"

static Bytes trim(const Execio *io, Bytes line)
{
    line = columns_of(line, io->margins);
    return io->flags & EXECIO_STRIP ? ebcdic_trim_end(line) : line;
}

static uint8_t access_line(Execio *io, RexxAccess access, uint32_t number, Bytes value)
{
    Arena *arena = &io->cms->scratch;
    arena_free(arena);
    Str name = io->is_stem ? str_from(arena_format(arena, "%s%u", io->variable.text, number))
                           : io->variable;
    return exec_access(io->cms->exec, access, name, ebcdic_to_str(value, arena));
}

static int32_t fail_on_disk(Execio *io, int32_t code)
{
    request_fail(io->request,
                 code == WRITE_READ_ONLY || code == WRITE_BAD_MODE ? RC_DISK_NOT_READY
                                                                   : RC_IO_ERROR,
                 "632E Error %d on file %s", code, fileid_text(&io->id).text);
    return io->request->code;
}

static int32_t read_line(Execio *io, Bytes *line)
{
    if (io->operation == CP) {
        const uint8_t *end =
            io->response.length ? memchr(io->response.data, NEW_LINE, io->response.length) : NULL;
        if (!end)
            return RC_END_OF_FILE;
        *line = (Bytes){io->response.data, (size_t)(end - io->response.data)};
        io->response = (Bytes){end + 1, io->response.length - line->length - 1};
        return RC_OK;
    }
    if (io->operation == CARD) {
        int32_t code = unit_record_read(io->cms, line);
        return code == READER_END_OF_FILE || code == READER_EMPTY ? RC_END_OF_FILE
               : code                                             ? RC_IO_ERROR
                                                                  : 0;
    }
    int32_t code = active_read(io->cms, io->file, (FileFormat){0}, line);
    return code == READ_END_OF_FILE ? RC_END_OF_FILE : code ? fail_on_disk(io, code) : RC_OK;
}

static bool is_selected(const Execio *io, Bytes line)
{
    Bytes zone = columns_of(line, io->zone);
    if (io->selection == SELECT_FIND)
        zone.length = MIN(zone.length, io->target.length);
    bool holds = !io->target.length || (zone.length && memmem(zone.data, zone.length,
                                                              io->target.data, io->target.length));
    return holds == (io->selection != SELECT_AVOID);
}

static int32_t deliver(Execio *io, uint32_t number, Bytes line)
{
    if (io->variable.length)
        return access_line(io, REXX_SET_SYMBOL, number, line) & ~REXX_WAS_UNSET ? RC_NO_VARIABLES
                                                                                : RC_OK;
    return terminal_stack(io->cms, line, io->flags & EXECIO_LIFO ? STACK_LIFO : STACK_FIFO)
               ? RC_OK
               : RC_NO_STORAGE;
}

/* A search stacks the line that it found, and then how far it read and the line's number. */
static int32_t deliver_found(Execio *io, uint32_t count, Bytes line)
{
    if (!(io->flags & EXECIO_FIFO))
        io->flags |= EXECIO_LIFO;
    int32_t code = deliver(io, 1, trim(io, line));
    Bytes numbers =
        terminal_format(io->cms, "%u %u", count, io->file ? io->file->next_read - 1 : count);
    return code || (io->variable.length && !io->is_stem) ? code : deliver(io, 2, numbers);
}

static int32_t read_lines(Execio *io)
{
    uint32_t count = 0;
    int32_t code = RC_OK;
    bool found = false;
    Bytes line = {0};
    while (!code && !found && count != (uint32_t)io->wanted && !(code = read_line(io, &line))) {
        count++;
        if (io->selection && (found = is_selected(io, line)))
            code = io->flags & EXECIO_SKIP ? RC_OK : deliver_found(io, count, line);
        else if (!io->selection && !(io->flags & EXECIO_SKIP))
            code = deliver(io, count, trim(io, line));
    }
    if (io->is_stem)
        access_line(io, REXX_SET_SYMBOL, 0,
                    terminal_format(io->cms, "%u", io->selection ? 2 * found : count));
    if (io->selection)
        return code || found ? code : RC_NOT_LOCATED;
    return code == RC_END_OF_FILE && (io->wanted == ALL_LINES || io->operation == CP) ? RC_OK
                                                                                      : code;
}

static int32_t ask_cp(Execio *io)
{
    Buffer *response = &io->cms->terminal.message;
    response->length = 0;
    int32_t code = cp_command(
        io->cms->cp, io->has_string ? io->string : terminal_read_for_program(io->cms, FROM_STACK),
        response);
    io->response = (Bytes){arena_copy(&io->request->arena, response->data, response->length),
                           response->length};
    int32_t delivery = read_lines(io);
    return code ? 1000 + code : delivery;
}

static int32_t write_to_disk(Execio *io, Bytes line)
{
    size_t length = io->format.recfm == 'F' ? io->format.lrecl : MAX(line.length, 1);
    uint8_t *record = memset(arena_alloc(&io->cms->scratch, length), EBCDIC_BLANK, length);
    if (line.length)
        memcpy(record, line.data, MIN(line.length, length));
    int32_t code = active_write(io->cms, io->file, io->format.recfm, (Bytes){record, length});
    return code                                    ? fail_on_disk(io, code)
           : ebcdic_trim_end(line).length > length ? RC_TRUNCATED
                                                   : RC_OK;
}

static int32_t write_line(Execio *io, Bytes line)
{
    line = trim(io, line);
    if (io->folds) {
        uint8_t *copy = arena_copy(&io->cms->scratch, line.data, line.length);
        ebcdic_fold(copy, line.length);
        line.data = copy;
    }
    if (io->operation == DISKW)
        return write_to_disk(io, line);
    if (io->operation == EMSG)
        terminal_type(io->cms, line, TYPE_MESSAGE);
    int32_t code = io->operation == PUNCH  ? unit_record_punch(io->cms, line)
                   : io->operation == EMSG ? RC_OK
                   : io->control < 0       ? unit_record_print(io->cms, line)
                                     : unit_record_print_with(io->cms, (uint8_t)io->control, line);
    return code ? RC_IO_ERROR : RC_OK;
}

/* With an asterisk, the lines end at an empty one, or at a variable that has no value. */
static bool fetch_line(Execio *io, uint32_t number, Bytes *line)
{
    task_heed_time_limit(io->cms->machine);
    arena_free(&io->cms->scratch);
    bool unset = false;
    if (io->has_string) {
        *line = io->string;
    } else if (io->variable.length) {
        unset = access_line(io, REXX_FETCH_SYMBOL, number, (Bytes){0}) != 0;
        *line = latin1_to_ebcdic(buffer_str(&io->cms->exec->value), &io->cms->scratch);
    } else {
        *line = terminal_read_for_program(io->cms, FROM_STACK);
    }
    bool is_single = io->has_string || (io->variable.length && !io->is_stem);
    return io->wanted != ALL_LINES || (is_single ? number == 1 : line->length && !unset);
}

static int32_t write_lines(Execio *io)
{
    int32_t worst = RC_OK;
    Bytes line;
    for (uint32_t count = 0;
         worst <= RC_TRUNCATED && count != (uint32_t)io->wanted && fetch_line(io, count + 1, &line);
         count++) {
        int32_t code = write_line(io, line);
        worst = MAX(worst, code);
    }
    return worst;
}

static int32_t open_file(Execio *io)
{
    DiskFile place;
    if (io->operation == DISKR && active_for_reading(io->cms, &io->id, &io->file))
        return request_find(io->request, &io->id, &place) ? RC_IO_ERROR : io->request->code;
    int32_t code = io->operation == DISKW ? active_for_writing(io->cms, &io->id, &io->file) : RC_OK;
    if (code)
        return fail_on_disk(io, code);
    if (io->start)
        *(io->operation == DISKR ? &io->file->next_read : &io->file->next_write) = io->start;
    FileStatus status = {.format = io->file->writing ? io->file->format : (FileFormat){'V', 0}};
    if (io->operation == DISKW && !io->file->writing &&
        file_find(io->cms, &io->file->place.id, &place))
        file_describe(io->cms, &place, &status);
    if (!io->format.recfm)
        io->format.recfm = status.format.recfm;
    if (!io->format.lrecl)
        io->format.lrecl = status.format.recfm == 'F' ? status.format.lrecl : CARD_LENGTH;
    return RC_OK;
}

int32_t execio_command(Request *request)
{
    Execio io = {
        .request = request,
        .cms = request->cms,
        .rest = call_arguments(request->cms, request->call, &request->arena),
        .zone = ALL_COLUMNS,
        .margins = ALL_COLUMNS,
        .control = EBCDIC_BLANK,
    };
    if (!execio_parse(&io))
        return request->code;
    int32_t code = io.operation == DISKR || io.operation == DISKW ? open_file(&io) : RC_OK;
    if (!code)
        code = io.operation == CP     ? ask_cp(&io)
               : io.operation < DISKW ? read_lines(&io)
                                      : write_lines(&io);
    bool closes = io.file && (io.flags & EXECIO_FINIS ||
                              (io.operation == DISKR && io.wanted == ALL_LINES && !io.selection));
    if (closes && active_close_matching(io.cms, &(FileId){io.id.name, io.id.type, io.id.mode, 0}) ==
                      CLOSE_FAILED)
        return RC_IO_ERROR;
    return code;
}
