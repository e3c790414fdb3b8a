#include "runtime/debug/counts.h"

#include "base/unicode.h"

#include <inttypes.h>

/* A line of source or, where none is known, all the rest of a program. */
typedef struct Tally {
    const char *file; /* or the program's name */
    uint32_t line;    /* or 0 */
    uint64_t instructions;
    uint64_t visits;
} Tally;

/* A program that is in storage. Nothing here points at its Executable. */
typedef struct Counted {
    const Executable *identity;
    GuestAddr address;
    size_t length;
    Tally **tallies; /* for each byte */
    uint64_t *runs;  /* likewise */
} Counted;

struct Counts {
    Arena arena;
    Table tallies; /* by file and line */
    VECTOR(Counted) programs;
    Tally *elsewhere;
};

static Tally *tally_for(Counts *counts, const char *file, uint32_t line)
{
    TableEntry *entry =
        table_entry(&counts->tallies, str_from(arena_format(&counts->arena, "%s:%u", file, line)));
    if (!entry->value) {
        Tally *tally = entry->value = ARENA_NEW(&counts->arena, Tally);
        *tally = (Tally){.file = arena_str(&counts->arena, str_from(file)).text, .line = line};
    }
    return entry->value;
}

Counts *counts_create(void)
{
    Counts *counts = NEW(Counts);
    counts->elsewhere = tally_for(counts, "(outside any program)", 0);
    return counts;
}

void counts_open_program(Counts *counts, const PlacedProgram *placed)
{
    const Executable *program = placed->program;
    size_t length = program->image.length;
    Counted counted = {program, placed->address, length, memory_alloc(length * sizeof(Tally *)),
                       memory_alloc(length * sizeof(uint64_t))};
    Tally *rest = tally_for(counts, program->name.text, 0);
    for (size_t i = 0; i < length; i++)
        counted.tallies[i] = rest;
    VECTOR_EACH (line, &program->lines) {
        size_t start = line->address - program->origin;
        Tally *tally = line->is_code ? tally_for(counts, line->file, line->line) : NULL;
        for (size_t i = start; tally && i < MIN(start + line->length, length); i++)
            counted.tallies[i] = tally;
    }
    vector_push(&counts->programs, counted);
}

/* A line has been visited as often as its busiest instruction has run. */
static void close_program(Counts *counts, size_t index)
{
    Counted *counted = &counts->programs.items[index];
    uint64_t busiest = 0;
    for (size_t i = 0; i < counted->length; i++) {
        Tally *tally = counted->tallies[i];
        tally->instructions += counted->runs[i];
        busiest = MAX(busiest, counted->runs[i]);
        if (i + 1 == counted->length || counted->tallies[i + 1] != tally) {
            tally->visits += busiest;
            busiest = 0;
        }
    }
    free(counted->tallies);
    free(counted->runs);
    vector_remove(&counts->programs, index);
}

static bool is_counted_as(const Counted *counted, const PlacedProgram *placed)
{
    return counted->identity == placed->program && counted->address == placed->address;
}

void counts_close_program(Counts *counts, const PlacedProgram *placed)
{
    for (size_t i = counts->programs.count; i--;) {
        if (is_counted_as(&counts->programs.items[i], placed)) {
            close_program(counts, i);
            return;
        }
    }
}

static void close_all_programs(Counts *counts)
{
    while (counts->programs.count)
        close_program(counts, counts->programs.count - 1);
}

void counts_add(Counts *counts, const Target *target)
{
    const PlacedProgram *placed = map_program(target->programs, target->address);
    VECTOR_EACH (counted, &counts->programs) {
        if (placed && is_counted_as(counted, placed) &&
            target->address - counted->address < counted->length) {
            counted->runs[target->address - counted->address]++;
            return;
        }
    }
    counts->elsewhere->instructions++;
}

static int by_place(const void *first, const void *second)
{
    const Tally *a = first;
    const Tally *b = second;
    int order = strcmp(a->file, b->file);
    return order ? order : (a->line > b->line) - (a->line < b->line);
}

static int busiest_first(const void *first, const void *second)
{
    const Tally *a = first;
    const Tally *b = second;
    int order = (a->instructions < b->instructions) - (a->instructions > b->instructions);
    return order ? order : by_place(a, b);
}

typedef VECTOR(Tally) Tallies;

static Tallies sorted_tallies(Counts *counts, int (*order)(const void *, const void *))
{
    close_all_programs(counts);
    Tallies sorted = {0};
    vector_reserve(&sorted, counts->tallies.entries.count);
    VECTOR_EACH (entry, &counts->tallies.entries)
        vector_push(&sorted, *(const Tally *)entry->value);
    qsort(sorted.items, sorted.count, sizeof *sorted.items, order);
    return sorted;
}

void counts_write_profile(Counts *counts, Buffer *out)
{
    Tallies sorted = sorted_tallies(counts, busiest_first);
    uint64_t total = 0;
    VECTOR_EACH (tally, &sorted)
        total += tally->instructions;
    if (total)
        buffer_format(out, "instructions   share  line\n");
    ProgramMap sources = {0};
    VECTOR_EACH (tally, &sorted) {
        if (!tally->instructions)
            break;
        buffer_format(out, "%12" PRIu64 "  %5.1f%%  ", tally->instructions,
                      100.0 * (double)tally->instructions / (double)total);
        buffer_add_printable(out, str_from(tally->file));
        if (tally->line) {
            Str text;
            map_source_text(&sources, tally->file, tally->line, &text);
            buffer_format(out, ":%u: ", tally->line);
            buffer_add_printable(out, text);
        }
        buffer_add_byte(out, '\n');
    }
    if (total)
        buffer_format(out, "%12" PRIu64 "  100.0%%  in all\n", total);
    map_free(&sources);
    vector_free(&sorted);
}

void counts_write_coverage(Counts *counts, Buffer *out)
{
    Tallies sorted = sorted_tallies(counts, by_place);
    unsigned found = 0;
    unsigned hit = 0;
    VECTOR_EACH (tally, &sorted) {
        if (!tally->line)
            continue;
        if (!found++) {
            buffer_add_str(out, STR("TN:\nSF:"));
            buffer_add_printable(out, str_from(tally->file));
            buffer_add_byte(out, '\n');
        }
        hit += tally->visits > 0;
        buffer_format(out, "DA:%u,%" PRIu64 "\n", tally->line, tally->visits);
        if (tally == vector_last(&sorted) || strcmp(tally[1].file, tally->file) != 0) {
            buffer_format(out, "LF:%u\nLH:%u\nend_of_record\n", found, hit);
            found = hit = 0;
        }
    }
    vector_free(&sorted);
}

void counts_destroy(Counts *counts)
{
    if (!counts)
        return;
    close_all_programs(counts);
    vector_free(&counts->programs);
    table_free(&counts->tallies);
    arena_free(&counts->arena);
    free(counts);
}
