/* After the signature and version, each entry is a member's name, two checksums, and a source map.
 */
#include "formats/debug_file.h"

#include "base/endian.h"
#include "base/file.h"
#include "formats/folder_change.h"
#include "formats/source_map.h"

#include <limits.h>
#include <zlib.h>

#define HEADING "GBDEBUG\x01"

enum {
    MEMBER_AT = 0,
    CODE_SUM_AT = 8,
    MAP_SUM_AT = 12,
    LENGTH_AT = 16,
    MAP_AT = 20,
};

static uint32_t sum_of(uint32_t sum, const void *data, size_t length)
{
    return length ? (uint32_t)crc32_z(sum, data, length) : sum;
}

static uint32_t object_sum(const ObjectModule *object)
{
    uint32_t sum = 0;
    VECTOR_EACH (symbol, &object->symbols)
        if (symbol->type == ESD_SD)
            sum = sum_of(sum, symbol->name.text, NAME_LENGTH);
    VECTOR_EACH (run, &object->text)
        sum = sum_of(sum, run->bytes.data, run->bytes.length);
    return sum;
}

/* Some formats pad the image with zeros. */
static uint32_t program_sum(const Executable *program)
{
    size_t length = program->image.length;
    while (length && !program->image.data[length - 1])
        length--;
    return sum_of(program->origin, program->image.data, length);
}

static void add_entry(SourceMap map, uint32_t code_sum, Buffer *entries)
{
    size_t start = entries->length;
    buffer_fill(entries, 0, MAP_AT);
    source_map_encode(map, entries);
    uint8_t *entry = entries->data + start;
    size_t length = entries->length - start - MAP_AT;
    store_be32(entry + CODE_SUM_AT, code_sum);
    store_be32(entry + MAP_SUM_AT, sum_of(0, entry + MAP_AT, length));
    store_be32(entry + LENGTH_AT, (uint32_t)length);
}

void debug_entry_for_object(const ObjectModule *object, Buffer *entries)
{
    if (object->lines.count || object->debug.symbols.count)
        add_entry(SOURCE_MAP_OF(object), object_sum(object), entries);
}

void debug_entry_for_program(const Executable *program, Buffer *entries)
{
    if (program->lines.count || program->debug.symbols.count)
        add_entry(SOURCE_MAP_OF(program), program_sum(program), entries);
}

static const char *hidden_path(const char *path, Buffer *hidden)
{
    Str base = path_base(path);
    buffer_format(hidden, "%.*s.%s.dbg", (int)(base.text - path), path, base.text);
    return buffer_cstring(hidden);
}

/* The length of the entry at `offset`, or 0 if there is no whole one. */
static size_t entry_length(Bytes entries, size_t offset)
{
    if (!bytes_hold(entries, offset, MAP_AT))
        return 0;
    size_t length = MAP_AT + (size_t)load_be32(entries.data + offset + LENGTH_AT);
    return bytes_hold(entries, offset, length) ? length : 0;
}

/* Appends the entries but those of the members in `except`. */
static void load_except(const char *path, const Table *except, Buffer *entries)
{
    Diagnostics quiet = {0};
    Buffer hidden = {0};
    Buffer file = {0};
    if (file_is_regular(hidden_path(path, &hidden)) &&
        file_read(buffer_cstring(&hidden), &file, &quiet) &&
        str_starts_with(buffer_str(&file), STR(HEADING)))
        for (size_t at = sizeof HEADING - 1, length;
             (length = entry_length(buffer_bytes(&file), at)); at += length)
            if (!table_get(except,
                           str_from_bytes((Bytes){file.data + at + MEMBER_AT, NAME_LENGTH})))
                buffer_add(entries, file.data + at, length);
    buffer_free(&file);
    buffer_free(&hidden);
}

void debug_entries_load(const char *path, Buffer *entries)
{
    load_except(path, &(Table){0}, entries);
}

void debug_entries_remove(const char *path)
{
    Buffer hidden = {0};
    file_remove(hidden_path(path, &hidden));
    buffer_free(&hidden);
}

bool debug_file_move(const char *from, const char *to, Diagnostics *diag)
{
    Buffer hidden_from = {0};
    Buffer hidden_to = {0};
    FolderChange change;
    bool locked = change_begin_beside(&change, from, diag);
    change_rename(&change, from, to);
    change_rename(&change, hidden_path(from, &hidden_from), *to ? hidden_path(to, &hidden_to) : "");
    buffer_free(&hidden_from);
    buffer_free(&hidden_to);
    return change_end(&change, locked);
}

bool debug_entries_save(const char *path, Bytes entries, Diagnostics *diag)
{
    Buffer hidden = {0};
    Buffer file = {0};
    buffer_add_str(&file, STR(HEADING));
    buffer_add(&file, entries.data, entries.length);
    const char *name = hidden_path(path, &hidden);
    bool saved = true;
    if (entries.length && file_is_regular(path) && path_base(name).length <= NAME_MAX)
        saved = file_write_own(name, buffer_bytes(&file), diag);
    else
        file_remove(name);
    buffer_free(&file);
    buffer_free(&hidden);
    return saved;
}

static void add_for_member(const DebugUpdate *update, Buffer *all)
{
    size_t at = all->length;
    buffer_add(all, update->entries.data, update->entries.length);
    for (size_t length; (length = entry_length(buffer_bytes(all), at)); at += length)
        memcpy(all->data + at + MEMBER_AT, update->member.text, NAME_LENGTH);
}

bool debug_entries_save_members(Library *library, const DebugUpdate *updates, size_t count,
                                Diagnostics *diag)
{
    if (library_kind(library) == FILE_FOLDER) {
        for (const DebugUpdate *update = updates; update < updates + count; update++) {
            const Member *stored = library_find(library, name_str(&update->member), USE_PROGRAM);
            if (stored && !debug_entries_save(library_member_file(library, stored),
                                              buffer_bytes(&update->entries), diag))
                return false;
        }
        return true;
    }
    const char *path = library_path(library);
    FolderChange change;
    bool saved = change_begin_beside(&change, path, diag);
    Table replaced = {0};
    for (size_t i = 0; i < count; i++)
        table_put(&replaced, (Str){updates[i].member.text, NAME_LENGTH}, library);
    Buffer all = {0};
    load_except(path, &replaced, &all);
    for (size_t i = 0; i < count; i++)
        add_for_member(&updates[i], &all);
    saved = saved && debug_entries_save(path, buffer_bytes(&all), diag);
    buffer_free(&all);
    table_free(&replaced);
    return change_end(&change, saved);
}

static Str entry_key(DebugFiles *files, const char *path, uint32_t code_sum)
{
    return str_from(arena_format(&files->arena, "%08X%s", code_sum, path));
}

static void read_once(DebugFiles *files, const char *path)
{
    if (table_get(&files->paths, str_from(path)))
        return;
    table_put(&files->paths, arena_str(&files->arena, str_from(path)), files);
    Buffer entries = {0};
    debug_entries_load(path, &entries);
    for (size_t at = 0, length; (length = entry_length(buffer_bytes(&entries), at)); at += length)
        table_put(&files->entries,
                  entry_key(files, path, load_be32(entries.data + at + CODE_SUM_AT)),
                  arena_copy(&files->arena, entries.data + at, length));
    buffer_free(&entries);
}

static void attach(DebugFiles *files, const char *path, uint32_t code_sum, SourceMap map)
{
    const uint8_t *entry = table_get(&files->entries, entry_key(files, path, code_sum));
    Bytes encoded = {entry ? entry + MAP_AT : NULL, entry ? load_be32(entry + LENGTH_AT) : 0};
    if (entry && sum_of(0, encoded.data, encoded.length) == load_be32(entry + MAP_SUM_AT))
        source_map_decode(encoded, map);
}

void debug_attach_to_object(DebugFiles *files, const char *path, ObjectModule *object)
{
    read_once(files, path);
    if (files->entries.entries.count)
        attach(files, path, object_sum(object), SOURCE_MAP_OF(object));
}

/* A MODULE numbers its symbols afresh, so a section is known by its address. */
/* NOLINTNEXTLINE(readability-non-const-parameter): it is a SectionMove */
static bool find_section(const void *context, EsdId *section, GuestAddr *address)
{
    const Executable *program = context;
    if (*address - program->origin > program->image.length)
        return false;
    if (*section && *section <= program->symbols.count && !program->fixed_origin)
        return esd_is_section(executable_symbol(program, *section)->type);
    *section = 0;
    VECTOR_EACH (symbol, &program->symbols)
        if (esd_is_section(symbol->type) && *address - symbol->address < symbol->length)
            *section = symbol->id;
    return true;
}

void debug_attach_to_program(DebugFiles *files, const char *path, Executable *program)
{
    read_once(files, path);
    ObjectModule holder = {0};
    if (files->entries.entries.count)
        attach(files, path, program_sum(program), SOURCE_MAP_OF(&holder));
    source_map_append(&SOURCE_MAP_OF(program), SOURCE_MAP_OF(&holder), find_section, program);
    object_free(&holder);
}

void debug_files_free(DebugFiles *files)
{
    table_free(&files->paths);
    table_free(&files->entries);
    arena_free(&files->arena);
}
