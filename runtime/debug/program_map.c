#include "runtime/debug/program_map.h"

#include "base/file.h"
#include "base/line_reader.h"
#include "base/unicode.h"

#include <sys/stat.h>

/* Anything longer is not a line of text, but a file of EBCDIC cards. */
enum {
    LONGEST_LINE = 400
};

typedef VECTOR(Str) Lines;

const PlacedProgram *map_program(const ProgramMap *map, GuestAddr address)
{
    for (size_t i = map->programs.count; i--;) {
        const PlacedProgram *placed = &map->programs.items[i];
        if (address - placed->address < placed->program->image.length)
            return placed;
    }
    return NULL;
}

const SourceLine *map_line(const ProgramMap *map, GuestAddr address)
{
    const PlacedProgram *placed = map_program(map, address);
    if (!placed)
        return NULL;
    GuestAddr linked = linked_address(placed, address);
    const SourceLines *lines = &placed->program->lines;
    /* Backward, since after an ORG the later statement's bytes are the ones that stand. */
    for (size_t i = lines->count; i--;)
        if (linked - lines->items[i].address < lines->items[i].length)
            return &lines->items[i];
    return NULL;
}

bool map_share_a_line(const ProgramMap *map, GuestAddr one, GuestAddr other)
{
    const SourceLine *first = map_line(map, one);
    const SourceLine *second = map_line(map, other);
    return first && second && first->line == second->line && first->file == second->file;
}

/* The path may come with a downloaded deck, whose reports must not show the user's secrets. */
static bool may_quote(const char *path)
{
    struct stat status;
    char *here = realpath(".", NULL);
    char *file = realpath(path, NULL);
    bool is_near = here && file && str_starts_with(str_from(file), str_from(here)) &&
                   file[strlen(here)] == '/' && !strstr(file + strlen(here), "/.");
    bool may = file && stat(file, &status) == 0 && S_ISREG(status.st_mode) &&
               (is_near || path_names_source(file) || str_equal(path_ending(file), STR(".s")));
    free(here);
    free(file);
    return may;
}

static Lines *read_lines(Arena *arena, const char *path)
{
    Lines *lines = ARENA_NEW(arena, Lines);
    Buffer contents = {0};
    if (may_quote(path))
        file_read(path, &contents, &(Diagnostics){0});
    LineReader reader = line_reader_from_bytes(buffer_bytes(&contents));
    for (Str line; line_reader_next(&reader, &line) && line.length <= LONGEST_LINE;)
        vector_push(lines, arena_str(arena, str_trim_end(line)));
    line_reader_free(&reader);
    buffer_free(&contents);
    return lines;
}

bool map_source_text(ProgramMap *map, const char *file, uint32_t line, Str *text)
{
    TableEntry *entry = table_entry(&map->sources, str_from(file));
    if (!entry->value) {
        entry->key = arena_str(&map->arena, entry->key);
        entry->value = read_lines(&map->arena, file);
    }
    const Lines *lines = entry->value;
    bool present = line - 1 < lines->count;
    *text = present ? lines->items[line - 1] : (Str){0};
    return present;
}

Place map_place(ProgramMap *map, GuestAddr address)
{
    const SourceLine *line = map_line(map, address);
    if (!line)
        return (Place){0};
    Place place = {.file = line->file, .line = line->line};
    map_source_text(map, line->file, line->line, &place.source);
    return place;
}

const ExternalSymbol *map_section(const ProgramMap *map, GuestAddr address)
{
    const PlacedProgram *placed = map_program(map, address);
    if (!placed)
        return NULL;
    GuestAddr linked = linked_address(placed, address);
    VECTOR_EACH (symbol, &placed->program->symbols)
        if ((symbol->type == ESD_SD || symbol->type == ESD_CM) && symbol->name.text[0] &&
            linked - symbol->address < symbol->length)
            return symbol;
    return NULL;
}

void map_describe(const ProgramMap *map, GuestAddr address, Buffer *out)
{
    buffer_format(out, "X'%06X'", address);
    const PlacedProgram *placed = map_program(map, address);
    if (!placed)
        return;
    GuestAddr linked = linked_address(placed, address);
    const ExternalSymbol *section = map_section(map, address);
    buffer_add_str(out, STR(" ("));
    buffer_add_latin1(out, name_str(section ? &section->name : &placed->program->name));
    buffer_format(out, "+X'%X')", linked - (section ? section->address : placed->program->origin));
}

void map_note(ProgramMap *map, Diagnostics *diag, const char *what, GuestAddr address)
{
    Buffer where = {0};
    map_describe(map, address, &where);
    Place place = map_place(map, address);
    diag_report(diag, SEVERITY_NOTE, &place, "%s %s", what, buffer_cstring(&where));
    buffer_free(&where);
}

void map_free(ProgramMap *map)
{
    VECTOR_EACH (entry, &map->sources.entries)
        vector_free((Lines *)entry->value);
    table_free(&map->sources);
    vector_free(&map->programs);
    arena_free(&map->arena);
}
