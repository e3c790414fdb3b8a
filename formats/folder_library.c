#include "formats/folder_library.h"

#include "base/file.h"
#include "base/table.h"
#include "formats/folder_change.h"
#include "formats/host_folder.h"
#include "formats/load_file.h"
#include "formats/pds_directory.h"
#include "formats/record_file.h"

#include <errno.h>
#include <sys/stat.h>

/*
 * After its first line, the hidden file has a line for each entry: the title of the member's file,
 * a slash, and the directory entry in hexadecimal.
 */
#define DIRECTORY_HEADING "greenbar directory 1"

static bool is_load_file(const Member *member)
{
    return strcmp(member->type.text, "LOAD") == 0;
}

static const char *path_in(Archive *folder, const char *name)
{
    bool has_slash = str_ends_with_nocase(str_from(folder->path), STR("/"));
    return arena_format(&folder->arena, "%s%s%s", folder->path, has_slash ? "" : "/", name);
}

bool folder_scan(Archive *folder)
{
    StringList names = {0};
    bool listed = folder_list(folder->path, &folder->arena, &names);
    int cause = errno;
    VECTOR_EACH (name, &names) {
        const char *path = path_in(folder, *name);
        struct stat status;
        if (stat(path, &status) == 0 && S_ISFIFO(status.st_mode))
            continue; /* reading it would wait for ever */
        Str stem = path_stem(*name);
        Member entry = {.type = name_from_str(str_skip(path_ending(*name), 1)),
                        .title = arena_upper(&folder->arena, str_from(*name)).text};
        if (stem.length <= NAME_LENGTH)
            entry.name = name_from_str(stem);
        archive_content(folder, archive_add(folder, &entry))->file = path;
    }
    vector_free(&names);
    return listed || diag_fail(folder->diag, folder->path, "cannot read: %s", strerror(cause));
}

/* The file's name is the member's, whatever its first entry says. Damage shows when it is read. */
static void read_load_entries(Archive *folder, size_t index)
{
    Diagnostics quiet = {0};
    Archive entries = {.diag = &quiet};
    Member member = folder->members.items[index];
    const char *path = archive_content(folder, &member)->file;
    RecordOptions options = {.diag = &quiet};
    RecordFile *file = record_open(path, RECORD_READ, &options);
    Bytes first;
    if (file && record_read(file, &first) == RECORD_OK && load_file_is(first) &&
        load_file_read_directory(first, path, &entries)) {
        VECTOR_EACH (entry, &entries.members) {
            if (entry->is_alias)
                archive_add_alias(folder, entry, member.name, member.content);
            else
                folder->members.items[index].user_data = entry->user_data;
        }
    }
    record_abandon(file);
    archive_free(&entries);
}

static bool parse_entry(Str hex, Member *entry)
{
    uint8_t bytes[PDS_ENTRY_LENGTH + MAX_USER_DATA];
    size_t length = 0;
    for (uint64_t byte; length < sizeof bytes && hex.length; hex = str_skip(hex, 2)) {
        if (!str_to_unsigned(str_take(hex, 2), 16, UINT8_MAX, &byte))
            return false;
        bytes[length++] = (uint8_t)byte;
    }
    Ttr unused;
    return pds_entry_read((Bytes){bytes, length}, &(size_t){0}, entry, &unused);
}

/* A line whose file has gone is ignored, so that members may be removed with rm. */
static void apply_directory_lines(Archive *folder, LineReader *lines, const char *path)
{
    Table files = {0};
    size_t *indexes = memory_resize(NULL, folder->members.count + 1, sizeof *indexes);
    for (size_t i = 0; i < folder->members.count; i++) {
        indexes[i] = i;
        table_put(&files, str_from(folder->members.items[i].title), &indexes[i]);
    }
    for (Str line; line_reader_next(lines, &line);) {
        const size_t *index = table_get(&files, str_split(&line, '/'));
        Member entry;
        if (!parse_entry(line, &entry)) {
            diag_report(folder->diag, SEVERITY_WARNING, &(Place){path, .line = lines->line_number},
                        "this directory entry is damaged, and is ignored");
        } else if (index && entry.is_alias) {
            const Member *member = &folder->members.items[*index];
            archive_add_alias(folder, &entry, member->name, member->content);
        } else if (index) {
            folder->members.items[*index].user_data = entry.user_data;
        }
    }
    table_free(&files);
    free(indexes);
}

static void read_directory_file(Archive *folder)
{
    const char *path = path_in(folder, DIRECTORY_FILE);
    Buffer text = {0};
    if (file_is_regular(path) && file_read(path, &text, folder->diag)) {
        LineReader lines = line_reader_from_bytes(buffer_bytes(&text));
        Str heading;
        if (line_reader_next(&lines, &heading) && str_equal(heading, STR(DIRECTORY_HEADING)))
            apply_directory_lines(folder, &lines, path);
        else
            diag_fail(folder->diag, path, "the first line should be '" DIRECTORY_HEADING "'");
        line_reader_free(&lines);
    }
    buffer_free(&text);
}

void folder_read_directory(Archive *folder)
{
    size_t kept = 0;
    VECTOR_EACH (member, &folder->members)
        if (!file_is_folder(archive_content(folder, member)->file))
            folder->members.items[kept++] = *member;
    folder->members.count = kept;
    for (size_t i = 0; i < kept; i++)
        if (is_load_file(&folder->members.items[i]))
            read_load_entries(folder, i);
    read_directory_file(folder);
}

bool folder_read_member(const Archive *folder, const Member *member, RecordFormat wanted,
                        Records *records)
{
    const char *path = archive_content(folder, member)->file;
    if (folder->change)
        path = change_source(folder->change, path);
    Input input;
    bool done = input_from_file(&input, path, folder->diag);
    if (done && input.records && load_file_is(input.bytes)) {
        load_file_module(input.records, records);
    } else if (done && (input.records || input.kind > FILE_UNKNOWN) &&
               input.kind != FILE_UPDATE_DECK) {
        done = input_to_records(&input, records);
    } else if (done) {
        RecordFormat cards = {RECFM_F | RECFM_BLOCKED, CARD_LENGTH, 0};
        RecordOptions options = {.diag = folder->diag,
                                 .codepage = folder->page,
                                 .format = wanted.recfm || wanted.lrecl ? wanted : cards};
        done = records_parse(path, input.bytes, &options, records);
    }
    input_free(&input);
    return done;
}

bool folder_name_file(Archive *folder, Member *member)
{
    Buffer path = {0};
    bool allowed = folder_find(folder->path, str_from(member->title), &path) != FOLDER_REFUSED;
    if (allowed)
        archive_content(folder, member)->file = arena_str(&folder->arena, buffer_str(&path)).text;
    buffer_free(&path);
    return allowed ||
           diag_fail(folder->diag, folder->path, "'%s' cannot name a file here", member->title);
}

bool folder_save_member(Archive *folder, const Member *member, const Records *records)
{
    const char *path = archive_content(folder, member)->file;
    if (!is_load_file(member)) {
        return !records || records_save_in(folder->change, path,
                                           &(RecordOptions){.diag = folder->diag,
                                                            .codepage = folder->page,
                                                            .format = records->format},
                                           records);
    }
    Records old = {0};
    bool saved = (records || folder_read_member(folder, member, (RecordFormat){0}, &old)) &&
                 load_file_save(folder, member, records ? records : &old, path);
    records_free(&old);
    return saved;
}

static void add_directory_line(const Archive *folder, const Member *entry, Buffer *text)
{
    const char *file = archive_content(folder, entry)->file;
    if ((!entry->is_alias && !entry->user_data.length) ||
        str_equal_nocase(path_ending(file), STR(".load")))
        return;
    Str base = path_base(file);
    for (size_t i = 0; i < base.length; i++)
        buffer_add_byte(text, (uint8_t)ascii_upper(base.text[i]));
    buffer_add_byte(text, '/');
    Buffer bytes = {0};
    pds_entry_write(entry, 0, &bytes);
    for (size_t i = 0; i < bytes.length; i++)
        buffer_format(text, "%02X", bytes.data[i]);
    buffer_add_byte(text, '\n');
    buffer_free(&bytes);
}

bool folder_save_directory(Archive *folder)
{
    Buffer text = {0};
    buffer_add_str(&text, STR(DIRECTORY_HEADING "\n"));
    size_t empty_length = text.length;
    VECTOR_EACH (member, &folder->members)
        add_directory_line(folder, member, &text);
    const char *path = path_in(folder, DIRECTORY_FILE);
    bool saved = true;
    if (text.length == empty_length)
        change_remove(folder->change, path);
    else
        saved = change_write_own(folder->change, path, buffer_bytes(&text));
    buffer_free(&text);
    return saved;
}
