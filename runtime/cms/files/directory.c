#include "runtime/cms/files/directory.h"

#include "formats/file_kind.h"
#include "formats/raw_bytes.h"
#include "runtime/cms/files/active.h"
#include "runtime/cms/files/fst.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    HEAD_LENGTH = 512,
    FIRST_YEAR = 60,
};

RecordFormat file_record_format(FileFormat format)
{
    return format.recfm == 'F' ? (RecordFormat){RECFM_F, format.lrecl, 0}
                               : (RecordFormat){RECFM_V, 0, 0};
}

FileFormat file_format_of(RecordFormat format)
{
    return (format.recfm & RECFM_KIND) == RECFM_F && format.lrecl ? (FileFormat){'F', format.lrecl}
                                                                  : (FileFormat){'V', 0};
}

static bool find_on_disk(Disk *disk, const FileId *pattern, DiskFile *file)
{
    if (!fileid_is_pattern(pattern))
        return disk_place(disk, pattern, file) == FILE_EXISTS;
    FileIds files = {0};
    disk_list(disk, pattern, &files);
    bool found = files.list.count && disk_place(disk, files.list.items, file) == FILE_EXISTS;
    vector_free(&files.list);
    return found;
}

bool file_find(Cms *cms, const FileId *pattern, DiskFile *file)
{
    if (fileid_check(pattern, WILDCARDS) != FILEID_VALID)
        return false;
    active_save_matching(cms, pattern);
    char mode = pattern->mode ? pattern->mode : ANY_MODE;
    for (Disk *disk = NULL; (disk = disk_next_in_search(&cms->disks, mode, disk));)
        if (find_on_disk(disk, pattern, file))
            return true;
    return false;
}

FileIds file_list(Cms *cms, const FileId *pattern)
{
    active_save_matching(cms, pattern);
    FileIds files = {0};
    DiskFile file;
    for (Disk *disk = NULL; (disk = disk_next_in_search(&cms->disks, ANY_MODE, disk));) {
        if (pattern->mode != ANY_MODE && pattern->mode != disk->mode)
            continue;
        if (fileid_is_pattern(pattern))
            disk_list(disk, pattern, &files);
        else if (disk_place(disk, pattern, &file) == FILE_EXISTS)
            vector_push(&files.list, file.id);
    }
    return files;
}

Placement file_prepare(Cms *cms, Disk *disk, const FileId *id, DiskFile *file)
{
    active_close_matching(cms, &(FileId){id->name, id->type, disk->mode, 0});
    return disk_place(disk, id, file);
}

static Bytes read_head(const char *path, uint8_t head[HEAD_LENGTH], off_t *size)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    ssize_t length = fd < 0 ? 0 : read(fd, head, HEAD_LENGTH);
    *size = fd < 0 ? 0 : lseek(fd, 0, SEEK_END);
    if (fd >= 0)
        close(fd);
    return (Bytes){head, (size_t)MAX(length, 0)};
}

/* Bytes from another system that have lost their record lengths, such as a downloaded VMARC. */
static bool is_raw(Bytes head)
{
    FileKind kind = file_kind_of(head);
    return kind == FILE_VMARC || kind == FILE_XMIT || looks_like_raw_bytes(head);
}

FileLayout file_layout(const Cms *cms, const DiskFile *file)
{
    FileLayout layout = {
        .options = {.diag = cms->settings->diag, .codepage = cms->settings->codepage}};
    uint8_t bytes[HEAD_LENGTH];
    off_t size;
    Bytes head = read_head(file->path, bytes, &size);
    if (record_form_of(head) != FORM_TEXT)
        return layout;
    if (is_raw(head)) {
        layout.format = (FileFormat){'F', size % CARD_LENGTH ? 1 : CARD_LENGTH};
        layout.options.format = file_record_format(layout.format);
        layout.options.binary = true;
        return layout;
    }
    const FileNote *note = note_find(file->disk, &file->id);
    layout.is_text = true;
    layout.is_guess = !note || !note->format.recfm;
    layout.format = !layout.is_guess                ? note->format
                    : fileid_is_of_cards(&file->id) ? (FileFormat){'F', CARD_LENGTH}
                                                    : (FileFormat){'V', 0};
    return layout;
}

/* Text that has been given longer lines on the host is no longer of fixed length. */
static FileFormat settle_format(const FileLayout *layout, RecordFormat stated, uint32_t longest)
{
    FileFormat format = layout->is_text ? layout->format : file_format_of(stated);
    return format.recfm == 'F' && longest <= format.lrecl ? format
                                                          : (FileFormat){'V', MAX(longest, 1)};
}

static FileStamp stamp_of(const struct stat *host)
{
    return (FileStamp){host->st_ino, host->st_size, host->st_ctim.tv_sec, host->st_ctim.tv_nsec};
}

void file_keep_tally(const DiskFile *file, FileTally tally)
{
    struct stat host;
    if (stat(file->path, &host) != 0)
        return;
    FileNote *note = note_get(file->disk, &file->id);
    note->tally = tally;
    note->stamp = stamp_of(&host);
}

static bool take_tally(const DiskFile *file, const struct stat *host, FileStatus *status)
{
    const FileNote *note = note_find(file->disk, &file->id);
    FileStamp stamp = stamp_of(host);
    if (!note || !note->tally.records || memcmp(&note->stamp, &stamp, sizeof stamp) != 0)
        return false;
    status->records = note->tally.records;
    status->longest = note->tally.longest;
    status->bytes = note->tally.bytes;
    return true;
}

bool file_describe(Cms *cms, const DiskFile *file, FileStatus *status)
{
    FileLayout layout = file_layout(cms, file);
    RecordFile *records = record_open(file->path, RECORD_READ, &layout.options);
    if (!records)
        return false;
    *status = (FileStatus){.is_guess = layout.is_guess};
    struct stat host;
    if (stat(file->path, &host) == 0) {
        status->written = host.st_mtime * MICROSECONDS_PER_SECOND;
        status->is_tallied = !layout.options.binary && take_tally(file, &host, status);
    }
    Bytes record;
    RecordStatus result = RECORD_END;
    while (!status->is_tallied && (result = record_read(records, &record)) == RECORD_OK) {
        status->records++;
        status->bytes += MAX(record.length, 1);
        status->longest = MAX(status->longest, (uint32_t)record.length);
    }
    status->format = settle_format(&layout, record_format(records), status->longest);
    if (status->format.recfm == 'F')
        status->bytes = (uint64_t)status->records * status->format.lrecl;
    record_abandon(records);
    return result == RECORD_END;
}

bool file_load(Cms *cms, const DiskFile *file, Records *records)
{
    FileLayout layout = file_layout(cms, file);
    Records read = {0};
    bool loaded = records_load(file->path, &layout.options, &read);
    size_t longest = 0;
    for (size_t i = 0; i < records_count(&read); i++)
        longest = MAX(longest, records_at(&read, i).length);
    FileFormat format = settle_format(&layout, read.format, (uint32_t)longest);
    records->format = file_record_format(format);
    for (size_t i = 0; i < records_count(&read); i++) {
        Bytes record = records_at(&read, i);
        size_t length = format.recfm == 'F' ? format.lrecl : MAX(record.length, 1);
        uint8_t *copy = memset(records_extend(records, length), EBCDIC_BLANK, length);
        if (record.length)
            memcpy(copy, record.data, record.length);
    }
    records_free(&read);
    return loaded;
}

void file_set_date(const DiskFile *file, Microseconds moment)
{
    const struct timespec times[] = {{0, UTIME_OMIT}, {moment / MICROSECONDS_PER_SECOND, 0}};
    utimensat(AT_FDCWD, file->path, times, 0);
}

Microseconds file_date_from(const Cms *cms, struct tm fields)
{
    fields.tm_year += fields.tm_year < FIRST_YEAR ? 100 : 0;
    fields.tm_isdst = -1;
    return (cms->settings->clock->pinned ? timegm : mktime)(&fields) * MICROSECONDS_PER_SECOND;
}

bool file_written(Cms *cms, FolderChange *change, const DiskFile *file, FileFormat format)
{
    const Clock *clock = cms->settings->clock;
    DiskFile staged = *file;
    snprintf(staged.path, sizeof staged.path, "%s", change_source(change, file->path));
    if (clock->pinned)
        file_set_date(&staged, clock_now(clock));
    /* An addition in place to what this run wrote, as a log gets for each line, needs no note. */
    const FileNote *note = note_find(file->disk, &file->id);
    if (!change->steps.count && note && note->tally.records && note->format.recfm == format.recfm &&
        (format.recfm == 'V' || note->format.lrecl == format.lrecl))
        return true;
    return note_change(change, file->disk, &file->id,
                       file_layout(cms, &staged).is_text ? format : (FileFormat){0},
                       file->id.number);
}

bool file_save(Cms *cms, const DiskFile *file, const Records *records)
{
    RecordOptions options = {.diag = cms->settings->diag, .codepage = cms->settings->codepage};
    FolderChange change;
    bool ready = change_begin(&change, file->disk->folder, options.diag) &&
                 records_save_in(&change, file->path, &options, records) &&
                 file_written(cms, &change, file, file_format_of(records->format));
    return notes_end_change(&change, file->disk, ready);
}

bool file_erase(Cms *cms, const DiskFile *file)
{
    active_close_matching(cms, &file->id);
    FolderChange change;
    bool ready = change_begin(&change, file->disk->folder, cms->settings->diag);
    change_remove(&change, file->path);
    ready = ready && note_change(&change, file->disk, &file->id, (FileFormat){0}, 0);
    return notes_end_change(&change, file->disk, ready);
}

bool file_rename(Cms *cms, const DiskFile *from, const DiskFile *to)
{
    active_close_matching(cms, &from->id);
    fst_apply_dates(cms);
    FileLayout layout = file_layout(cms, from);
    bool guess_holds =
        layout.is_guess && fileid_is_of_cards(&from->id) == fileid_is_of_cards(&to->id);
    FileFormat format = layout.is_text && !guess_holds ? layout.format : (FileFormat){0};
    FolderChange change;
    bool ready = change_begin(&change, from->disk->folder, cms->settings->diag);
    change_rename(&change, from->path, to->path);
    ready = ready && note_change(&change, from->disk, &from->id, (FileFormat){0}, 0) &&
            note_change(&change, to->disk, &to->id, format, to->id.number);
    return notes_end_change(&change, to->disk, ready);
}
