#include "runtime/cms/commands/dumped_file.h"

#include "runtime/cms/files/fst.h"

enum {
    FST_KEPT_FROM = 20
};

const uint8_t dump_signature[DUMP_FLAG_AT] = {0x02, 0xC3, 0xD4, 0xE2};

bool dumped_file_pack(Request *request, const FileId *id, Buffer *stream,
                      uint8_t trailer[TRAILER_LENGTH])
{
    DiskFile file;
    uint8_t fst[FST_LENGTH];
    Records *records = request_load(request, id, &file);
    if (!records)
        return false;
    if (!fst_compose(request->cms, &file, fst))
        return request_fail(request, RC_IO_ERROR, "104S Error reading file %s",
                            fileid_text(&file.id).text);
    for (size_t i = 0; i < records_count(records); i++) {
        Bytes record = records_at(records, i);
        if (record.length > UINT16_MAX)
            return request_fail(request, RC_IO_ERROR,
                                "044E Record %zu of file %s exceeds the allowable maximum of %d",
                                i + 1, fileid_text(&file.id).text, UINT16_MAX);
        if (records->format.recfm == RECFM_V)
            store_be16(buffer_extend(stream, 2), (uint16_t)record.length);
        buffer_add(stream, record.data, record.length);
    }
    memset(trailer, 0, TRAILER_LENGTH);
    memcpy(trailer, fst + FST_KEPT_FROM, TRAILER_FILEID);
    memcpy(trailer + TRAILER_FILEID, fst, 2 * NAME_LENGTH);
    ebcdic_put_field(trailer + TRAILER_FILEID + 2 * NAME_LENGTH, 2,
                     (Str){(char[]){file.id.mode, file.id.number}, 2});
    store_be16(trailer + TRAILER_BLOCKS,
               (uint16_t)((stream->length + DUMP_BLOCK_LENGTH - 1) / DUMP_BLOCK_LENGTH));
    store_be32(trailer + TRAILER_WIDE_RECORDS, (uint32_t)records_count(records));
    records_free(records);
    return true;
}

static bool unpack(Bytes stream, const uint8_t *trailer, Records *records)
{
    FileFormat format = {ebcdic_to_latin1(trailer[TRAILER_RECFM]),
                         load_be32(trailer + TRAILER_LRECL)};
    uint32_t count = load_be16(trailer + TRAILER_RECORDS);
    if (count == UINT16_MAX)
        count = MAX(count, load_be32(trailer + TRAILER_WIDE_RECORDS));
    records->format = file_record_format(format);
    for (size_t at = 0; count; count--) {
        size_t prefix = format.recfm == 'F' ? 0 : 2;
        size_t length = !prefix                        ? format.lrecl
                        : at + prefix <= stream.length ? load_be16(stream.data + at)
                                                       : 0;
        if (!(prefix + length) || at + prefix + length > stream.length)
            return false;
        /* VM/370 let a variable record be empty. */
        records_add(records, length ? (Bytes){stream.data + at + prefix, length}
                                    : (Bytes){(uint8_t[]){EBCDIC_BLANK}, 1});
        at += prefix + length;
    }
    return true;
}

bool dumped_file_save(Request *request, const FileId *id, Bytes stream, const uint8_t *trailer)
{
    Records *records = request_records(request, (FileFormat){0});
    bool saved = unpack(stream, trailer, records)
                     ? request_save(request, id, records)
                     : request_fail(request, RC_BAD_FORMAT, "096E File %s is incomplete",
                                    fileid_text(id).text);
    records_free(records);
    return saved;
}
