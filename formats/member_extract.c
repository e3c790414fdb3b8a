/* A member becomes the host file that the other commands expect: text, a deck, a .load file. */
#include "formats/member_file.h"

#include "base/file.h"
#include "base/line_reader.h"
#include "formats/deck.h"
#include "formats/load_file.h"
#include "formats/raw_bytes.h"
#include "formats/record_file.h"

#include <errno.h>
#include <sys/stat.h>

enum {
    ANYONE_MAY_USE = 0777
};

static const char *ending_for(const Library *library, const Member *member, FileKind kind)
{
    if (strchr(member->title, '.') || library_kind(library) == FILE_FOLDER)
        return "";
    if (kind == FILE_UNKNOWN || kind == FILE_UPDATE_DECK)
        return library_kind(library) == FILE_MACLIB ? ".mac" : "";
    return NULL;
}

/* Whatever a member is called, its file is a plain name within the folder. */
static const char *file_name(Extraction *extraction, const Member *member, FileKind kind)
{
    Buffer name = {0};
    for (const char *at = member->title; *at; at++) {
        bool is_unsafe =
            *at == '/' || is_control((uint8_t)*at) || (at == member->title && *at == '.');
        buffer_add_utf8(&name, is_unsafe ? '_' : (uint8_t)ascii_lower(*at));
    }
    if (!name.length)
        buffer_add_byte(&name, '_');
    const char *ending = ending_for(extraction->library, member, kind);
    buffer_add_str(&name, ending ? str_from(ending) : file_kind_ending(kind));
    size_t length = name.length;
    for (unsigned copy = 2; table_get(&extraction->written, buffer_str(&name)); copy++) {
        name.length = length;
        buffer_format(&name, ".%u", copy);
    }
    Str kept = arena_str(&extraction->arena, buffer_str(&name));
    table_put(&extraction->written, kept, extraction);
    buffer_free(&name);
    return kept.text;
}

/* A link of the member's name is replaced, since following it could lead out of the folder. */
static const char *path_in_folder(Extraction *extraction, const char *name)
{
    if (mkdir(extraction->folder, ANYONE_MAY_USE) != 0 && errno != EEXIST) {
        diag_fail(extraction->options->diag, extraction->folder, "cannot create: %s",
                  strerror(errno));
        return NULL;
    }
    const char *path = arena_format(&extraction->arena, "%s/%s", extraction->folder, name);
    struct stat status;
    if (lstat(path, &status) == 0 && S_ISLNK(status.st_mode))
        remove(path);
    if (file_is_same(path, library_path(extraction->library))) {
        diag_fail(extraction->options->diag, path,
                  "a member would replace its own library; use -C");
        return NULL;
    }
    return path;
}

static bool save_load_module(Library *library, const Member *member, const Records *records,
                             const char *path, Diagnostics *diag)
{
    Archive entries = {.diag = diag};
    for (int aliases = 0; aliases <= 1; aliases++) {
        for (size_t i = 0; i < library_count(library); i++) {
            const Member *entry = library_member(library, i);
            if (entry->content == member->content && entry->is_alias && aliases)
                archive_add_alias(&entries, entry, entry->alias_of, 0);
            else if (entry->content == member->content && !entry->is_alias && !aliases)
                archive_add(&entries, entry);
        }
    }
    if (!entries.members.count)
        archive_add(&entries, member);
    bool done = load_file_save(&entries, entries.members.items, records, path);
    archive_free(&entries);
    return done;
}

/* Formats that are a stream of bytes on the host, whatever records carried them. */
static bool is_stream(const Input *input)
{
    FileKind kind = input->kind;
    return kind == FILE_ELF || kind == FILE_AR || kind == FILE_AWS_TAPE || kind == FILE_HET_TAPE ||
           kind == FILE_XMIT || kind == FILE_VMARC || kind == FILE_MACLIB || kind == FILE_TXTLIB ||
           (kind == FILE_UPDATE_DECK &&
            memchr(input->bytes.data, OBJECT_CARD_MARK, input->bytes.length)) ||
           (kind == FILE_DECK && input->bytes.length % CARD_LENGTH == 0);
}

static bool save_as_utf8(Bytes saved, const char *path, Diagnostics *diag)
{
    Buffer text = {0};
    buffer_add_lines(&text, saved);
    bool written = file_write(path, buffer_bytes(&text), diag);
    buffer_free(&text);
    return written;
}

static bool save(Extraction *extraction, const Member *member, const Input *input, const char *path)
{
    const MemberFileOptions *options = extraction->options;
    const Records *records = input->records;
    if (options->text && !records && library_kind(extraction->library) == FILE_FOLDER &&
        !looks_like_raw_bytes(input->bytes))
        return save_as_utf8(input->bytes, path, options->diag);
    if (options->binary || !records || library_kind(extraction->library) == FILE_AR ||
        (is_stream(input) && !options->text))
        return file_write(path, input->bytes, options->diag);
    if (options->text || strcmp(path, "-") == 0) {
        Buffer text = {0};
        bool done = library_read_text(extraction->library, member, &text) &&
                    file_write(path, buffer_bytes(&text), options->diag);
        buffer_free(&text);
        return done;
    }
    if (input->kind == FILE_LOAD_MODULE && !load_file_is(input->bytes))
        return save_load_module(extraction->library, member, records, path, options->diag);
    RecordOptions how = {
        .diag = options->diag, .codepage = options->page, .format = records->format};
    return records_save(path, &how, records);
}

bool extract_member(Extraction *extraction, const Member *member, const char *path)
{
    Input input;
    bool done = library_member_input(extraction->library, member, &input);
    if (done && !path)
        path = path_in_folder(extraction, file_name(extraction, member, input.kind));
    done = done && path && save(extraction, member, &input, path);
    input_free(&input);
    return done;
}

void extraction_free(Extraction *extraction)
{
    table_free(&extraction->written);
    arena_free(&extraction->arena);
}
