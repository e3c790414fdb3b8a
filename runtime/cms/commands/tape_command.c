/* TAPE, in VM/370's format: each block holds 800 bytes of a dumped file, or its trailer. */
#include "runtime/cms/commands/commands.h"
#include "runtime/cms/commands/dumped_file.h"
#include "runtime/cms/devices/tape.h"
#include "runtime/cms/files/fst.h"

enum {
    USUAL_TAPE = 0x181,
    MARKS_EACH_FILE = 1 << 0,
    TO_END_OF_TAPE = 1 << 1,
    QUIET = 1 << 2,
};

static const Keyword tape_flags[] = {
    {"WTM", MARKS_EACH_FILE},
    {"EOT", TO_END_OF_TAPE},
    {"NOPRint", QUIET},
    {"NOWTM", 0},
    {"Term", 0},
    {"9TRACK", 0},
    {0},
};

typedef struct TapeJob {
    Request *request;
    uint16_t address;
    unsigned flags;
    uint32_t marks; /* at which to stop */
} TapeJob;

static bool succeeded(const TapeJob *job, int32_t code)
{
    Request *request = job->request;
    if (code == TAPEIO_END)
        return request_fail(request, RC_CANNOT_PROCEED, "058E End-of-file or end-of-tape");
    if (code == TAPEIO_PROTECTED)
        return request_fail(request, RC_DISK_NOT_READY, "043E Tape %03X is file protected",
                            job->address);
    return !code || request_fail(request, RC_IO_ERROR,
                                 code == TAPEIO_IO_ERROR ? "110S Error on tape %03X"
                                                         : "113S Tape %03X not attached",
                                 job->address);
}

static bool operate(const TapeJob *job, TapeOperation operation, Bytes *block)
{
    task_heed_time_limit(job->request->cms->machine);
    return succeeded(job, tape_do(job->request->cms, job->address, operation, block));
}

static bool write_block(const TapeJob *job, char flag, Bytes data)
{
    uint8_t block[DUMP_DATA_AT + DUMP_BLOCK_LENGTH] = {[DUMP_FLAG_AT] = ebcdic_from_latin1(flag)};
    memcpy(block, dump_signature, sizeof dump_signature);
    memcpy(block + DUMP_DATA_AT, data.data, MIN(data.length, DUMP_BLOCK_LENGTH));
    return operate(job, TAPE_WRITE, &(Bytes){block, sizeof block});
}

static void announce(const TapeJob *job, const FileId *id)
{
    if (!(job->flags & QUIET))
        request_reply(job->request, "%-8s %-8s %c%c", id->name.text, id->type.text, id->mode,
                      id->number);
}

/* On tape the fileid lies further on, after the date. An earlier release of ours had it unmoved. */
enum {
    TAPE_YEAR = 18,
    TAPE_DATE = 20,
    TAPE_FILEID = 64,
    TAPE_TRAILER_LENGTH = TAPE_FILEID + TRAILER_LENGTH - TRAILER_FILEID,
    FST_DATE = 16,
    DATE_LENGTH = 4,
};

static bool write_trailer(const TapeJob *job, const uint8_t *trailer, const FileId *id)
{
    uint8_t block[TAPE_TRAILER_LENGTH] = {0};
    uint8_t fst[FST_LENGTH] = {0};
    DiskFile file;
    if (file_find(job->request->cms, id, &file))
        fst_compose(job->request->cms, &file, fst);
    memcpy(block, trailer, TRAILER_FILEID);
    memcpy(block + TAPE_DATE, fst + FST_DATE, DATE_LENGTH);
    memcpy(block + TAPE_FILEID, trailer + TRAILER_FILEID, TRAILER_LENGTH - TRAILER_FILEID);
    return write_block(job, 'N', (Bytes){block, sizeof block});
}

static const uint8_t *common_trailer(const uint8_t *block, uint8_t trailer[TRAILER_LENGTH])
{
    memcpy(trailer, block, TRAILER_LENGTH);
    if (block[TAPE_FILEID])
        memcpy(trailer + TRAILER_FILEID, block + TAPE_FILEID, TRAILER_LENGTH - TRAILER_FILEID);
    return trailer;
}

static void restore_date(Cms *cms, const FileId *id, const uint8_t *block)
{
    uint8_t date[FST_DATE_LENGTH] = {
        (uint8_t)(block[TAPE_YEAR] << 4 | (block[TAPE_YEAR + 1] & 0xF))};
    memcpy(date + 1, block + TAPE_DATE, DATE_LENGTH);
    DiskFile file;
    if (block[TAPE_FILEID] && block[TAPE_DATE] && file_find(cms, id, &file))
        file_set_date(&file, fst_date(cms, date));
}

static bool dump_file(const TapeJob *job, const FileId *id)
{
    Buffer *stream = &request_records(job->request, (FileFormat){0})->bytes;
    uint8_t trailer[TRAILER_LENGTH];
    if (!dumped_file_pack(job->request, id, stream, trailer))
        return false;
    for (size_t at = 0; at < stream->length; at += DUMP_BLOCK_LENGTH)
        if (!write_block(job, ' ', (Bytes){stream->data + at, stream->length - at}))
            return false;
    buffer_free(stream);
    FileId dumped = fileid_from_ebcdic(trailer + TRAILER_FILEID);
    announce(job, &dumped);
    return write_trailer(job, trailer, &dumped) &&
           (!(job->flags & MARKS_EACH_FILE) || operate(job, TAPE_WRITE_MARK, NULL));
}

/* It ends the tape with two marks, and stands before them for the next DUMP. */
static void dump(const TapeJob *job)
{
    FileId pattern;
    FileList files;
    if (!request_take_fileid(job->request, &pattern, WILDCARDS, 'A', NULL) ||
        !request_is_finished(job->request) || !request_list(job->request, &pattern, &files))
        return;
    for (size_t i = 0; i < files.count; i++)
        if (!dump_file(job, &files.items[i]))
            return;
    for (int i = 0; i < 2 && operate(job, TAPE_WRITE_MARK, NULL); i++)
        continue;
    for (int i = 0; i < 2 && !job->request->code; i++)
        tape_do(job->request->cms, job->address, TAPE_BACK_BLOCK, NULL);
}

typedef enum Reading {
    LOADING,
    SCANNING, /* stops before the file that is named */
    SKIPPING,
} Reading;

/* Reads up to a file's last block, and returns the description in it. Null at a mark or an error.
 */
static const uint8_t *read_file(const TapeJob *job, Buffer *stream, uint32_t *blocks)
{
    Bytes block;
    stream->length = 0;
    for (*blocks = 0;; ++*blocks) {
        int32_t code = tape_do(job->request->cms, job->address, TAPE_READ, &block);
        if ((code == TAPEIO_END && !*blocks) || !succeeded(job, code))
            return NULL;
        if (block.length < DUMP_DATA_AT + TAPE_TRAILER_LENGTH ||
            memcmp(block.data, dump_signature, sizeof dump_signature) != 0) {
            request_fail(job->request, RC_BAD_FORMAT, "057E The tape was not written by TAPE DUMP");
            return NULL;
        }
        if (block.data[DUMP_FLAG_AT] == ebcdic_from_latin1('N'))
            return block.data + DUMP_DATA_AT;
        buffer_add(stream, block.data + DUMP_DATA_AT, block.length - DUMP_DATA_AT);
    }
}

static void read_files(const TapeJob *job, Reading reading)
{
    Request *request = job->request;
    FileId pattern = {{"*"}, {"*"}, 'A', 0};
    bool named = request->operands.count;
    if ((named && !request_take_fileid(request, &pattern, WILDCARDS, 'A', NULL)) ||
        !request_is_finished(request))
        return;
    Buffer *stream = &request_records(request, (FileFormat){0})->bytes;
    bool found = false;
    for (uint32_t marks = 0, in_a_row = 0, blocks = 0; !request->code && in_a_row < 2;) {
        uint8_t copy[TRAILER_LENGTH];
        const uint8_t *last = read_file(job, stream, &blocks);
        const uint8_t *trailer = last ? common_trailer(last, copy) : NULL;
        in_a_row = trailer ? 0 : in_a_row + 1;
        if (!trailer && !(job->flags & TO_END_OF_TAPE) && ++marks >= job->marks)
            break;
        FileId id = trailer ? fileid_from_ebcdic(trailer + TRAILER_FILEID) : (FileId){0};
        bool matches = trailer && fileid_matches(&pattern, &id);
        id.mode = reading == LOADING ? pattern.mode : id.mode;
        bool loaded = matches && reading == LOADING &&
                      dumped_file_save(request, &id, buffer_bytes(stream), trailer);
        if (loaded)
            restore_date(request->cms, &id, last);
        if (loaded || (trailer && reading != LOADING))
            announce(job, &id);
        found |= matches;
        if (!matches || fileid_is_pattern(&pattern))
            continue;
        for (uint32_t i = 0; reading == SCANNING && i <= blocks; i++)
            operate(job, TAPE_BACK_BLOCK, NULL);
        return;
    }
    if (named && !found && !request->code)
        request_fail(request, RC_FILE_NOT_FOUND, "002E File %s not found",
                     fileid_text(&pattern).text);
}

static void write_volume_label(const TapeJob *job)
{
    Request *request = job->request;
    Name volume;
    if (!request_take_name(request, &volume))
        return;
    const Name *owner = tokens_take(&request->operands);
    uint8_t label[LABEL_LENGTH];
    ebcdic_put_field(label, sizeof label,
                     str_from(arena_format(&request->arena, "VOL1%-6.6s0%30s%s", volume.text, "",
                                           owner ? owner->text : "")));
    if (request_is_finished(request) && operate(job, TAPE_REWIND, NULL))
        operate(job, TAPE_WRITE, &(Bytes){label, sizeof label});
}

static void show_volume_label(const TapeJob *job)
{
    Bytes label = {0};
    char kind[sizeof "VOL1"];
    if (!request_is_finished(job->request) || !operate(job, TAPE_REWIND, NULL) ||
        !operate(job, TAPE_READ, &label))
        return;
    if (label.length == LABEL_LENGTH &&
        str_equal(ebcdic_get_field(label.data, sizeof kind - 1, kind), STR("VOL1")))
        request_reply_bytes(job->request, label);
    else
        request_fail(job->request, RC_BAD_FORMAT, "431E Tape %03X has no VOL1 label", job->address);
}

static void move(const TapeJob *job, TapeOperation operation)
{
    uint32_t count = 1;
    tokens_take_number(&job->request->operands, &count);
    if (request_is_finished(job->request))
        while (count-- && operate(job, operation, NULL))
            continue;
}

int32_t tape_command(Request *request)
{
    TapeJob job = {request, USUAL_TAPE, 0, 1};
    Tokens *options = &request->options;
    uint32_t density = 0;
    while (tokens_take_flag(options, tape_flags, &job.flags) ||
           (options->count && tape_address(name_str(options->next), &job.address) &&
            tokens_take(options)) ||
           (tokens_take_word(options, "EOF") && tokens_take_number(options, &job.marks)) ||
           (tokens_take_word(options, "DEN") && tokens_take_number(options, &density)))
        continue;
    const Name *function = request->operands.count ? tokens_take(&request->operands) : &(Name){""};
    TapeOperation operation = TAPE_TEST;
    if (name_is(function, "DUMP"))
        dump(&job);
    else if (name_is(function, "LOAD") || name_is(function, "SCAN") || name_is(function, "SKIP"))
        read_files(&job, name_is(function, "LOAD")   ? LOADING
                         : name_is(function, "SCAN") ? SCANNING
                                                     : SKIPPING);
    else if (name_is(function, "WVOL1"))
        write_volume_label(&job);
    else if (name_is(function, "DVOL1"))
        show_volume_label(&job);
    else if (name_is(function, "MODESET") || tape_operation_named(function, &operation))
        move(&job, operation);
    else
        request_fail(request, RC_BAD_PARAMETER, "014E Invalid or missing function %s",
                     function->text);
    return request->code;
}
