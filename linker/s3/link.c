/*
 * Lays out and relocates. The root holds its modules, then a stub for each overlay entry that it
 * branches to, then the area that all overlays share.
 */
#include "base/endian.h"
#include "formats/s3_opcodes.h"
#include "linker/s3/state.h"

enum {
    STORAGE_SIZE = 0x10000,
    SECTION_ID = 1,
    DIRECT_BRANCH = 0xC0, /* the op bytes of BC and CCP */
    COMMAND_CPU = 0xF4,
    STUB_LENGTH = 6,
};

typedef struct Part {
    ObjectModule *object;
    GuestAddr origin;
    uint8_t *image;
} Part;

static GuestAddr linked_address(const S3Definition *definition)
{
    return definition->symbol->address + definition->input->distance;
}

/* Returns the address that follows them. */
static GuestAddr place_modules(const S3Linker *linker, unsigned overlay, GuestAddr next)
{
    VECTOR_EACH (each, &linker->inputs) {
        S3Input *input = *each;
        if (input->overlay != overlay || next > STORAGE_SIZE)
            continue;
        next += (input->section->address - next) & (input->module.boundary - 1);
        input->distance = next - input->section->address;
        next += input->section->length;
    }
    return next;
}

static GuestAddr place_stubs(const S3Linker *linker, GuestAddr next)
{
    VECTOR_EACH (input, &linker->inputs) {
        VECTOR_EACH (symbol, &(*input)->object->symbols) {
            S3Definition *definition =
                symbol->type == ESD_ER ? s3_definition(linker, &symbol->name) : NULL;
            if (definition && !(*input)->overlay && definition->input->overlay &&
                !definition->stub) {
                definition->stub = next;
                next += STUB_LENGTH;
            }
        }
    }
    return next;
}

static const S3Definition *referent(const S3Linker *linker, const S3Input *input, EsdId id)
{
    VECTOR_EACH (symbol, &input->object->symbols)
        if (symbol->type == ESD_ER && symbol->id == id)
            return s3_definition(linker, &symbol->name);
    return NULL;
}

static void add_relocation(const Part *part, GuestAddr address, bool negative)
{
    vector_push(&part->object->relocations,
                (Relocation){SECTION_ID, SECTION_ID, address, 2, .negative = negative});
}

static bool relocate_field(const S3Linker *linker, const S3Input *input, const Relocation *item,
                           const Part *part)
{
    GuestAddr address = item->address + input->distance;
    uint8_t *field = part->image + (address - part->origin);
    const S3Definition *definition = referent(linker, input, item->target);
    uint32_t amount = definition ? linked_address(definition) : input->distance;
    if (definition && definition->input->overlay && definition->input->overlay != input->overlay) {
        bool is_branch = item->address >= input->section->address + 2 &&
                         field[-2] == DIRECT_BRANCH && !load_be16(field);
        if (input->overlay || !is_branch)
            return diag_fail(linker->diag, input->object->origin,
                             "'%s' lies in an overlay, which only a branch from the root can reach",
                             definition->symbol->name.text);
        amount = definition->stub;
    }
    store_be16(field, (uint16_t)(load_be16(field) + (item->negative ? -amount : amount)));
    add_relocation(part, address, item->negative);
    return true;
}

static void copy_names(const S3Input *input, ObjectModule *out)
{
    VECTOR_EACH (symbol, &input->object->symbols)
        if (symbol->type == ESD_SD || symbol->type == ESD_LD)
            if (!name_equal(&symbol->name, &out->symbols.items[0].name))
                vector_push(&out->symbols,
                            (ExternalSymbol){symbol->name, ESD_LD, SECTION_ID,
                                             .address = symbol->address + input->distance});
    const char *file = NULL;
    VECTOR_EACH (each, &input->object->lines) {
        SourceLine line = *each;
        line.file = file = file && strcmp(file, line.file) == 0
                               ? file
                               : arena_str(&out->arena, str_from(line.file)).text;
        line.section = SECTION_ID;
        line.address += input->distance;
        vector_push(&out->lines, line);
    }
    VECTOR_EACH (each, &input->object->debug.symbols) {
        DebugSymbol symbol = *each;
        symbol.name = arena_str(&out->arena, str_from(symbol.name)).text;
        if (symbol.kind == DEBUG_ADDRESS) {
            symbol.section = SECTION_ID;
            symbol.value += input->distance;
        }
        vector_push(&out->debug.symbols, symbol);
    }
}

static void make_stubs(const S3Linker *linker, const Part *root)
{
    VECTOR_EACH (entry, &linker->definitions.entries) {
        const S3Definition *definition = entry->value;
        if (!definition->stub)
            continue;
        uint8_t stub[STUB_LENGTH] = {COMMAND_CPU, S3_SUPERVISOR_CALL, S3_FETCH_OVERLAY,
                                     (uint8_t)definition->input->overlay};
        store_be16(stub + STUB_LENGTH - 2, (uint16_t)linked_address(definition));
        memcpy(root->image + (definition->stub - root->origin), stub, sizeof stub);
        add_relocation(root, definition->stub + STUB_LENGTH - 2, false);
    }
}

static bool make_part(const S3Linker *linker, unsigned overlay, GuestAddr origin, GuestAddr end,
                      ObjectModule *out)
{
    Part part = {out, origin, arena_alloc(&out->arena, end - origin)};
    out->origin = "the O module";
    vector_push(&out->symbols, (ExternalSymbol){linker->phase.name, ESD_SD, SECTION_ID, origin,
                                                .length = end - origin});
    if (end > origin)
        vector_push(&out->text, (TextRun){SECTION_ID, origin, {part.image, end - origin}});
    bool made = true;
    VECTOR_EACH (each, &linker->inputs) {
        const S3Input *input = *each;
        if (input->overlay != overlay)
            continue;
        s3_part_text(input->object,
                     part.image + (input->section->address + input->distance - origin));
        VECTOR_EACH (item, &input->object->relocations)
            made &= relocate_field(linker, input, item, &part);
        copy_names(input, out);
    }
    if (!overlay)
        make_stubs(linker, &part);
    return made;
}

/* A name that was asked for wins, then the first END that has one, then the first module. */
static bool choose_entry(const S3Linker *linker, ObjectModule *root)
{
    const S3Input *home = linker->inputs.items[0];
    GuestAddr assembled = home->section->address;
    const S3Definition *named = NULL;
    for (size_t i = linker->inputs.count; i--;) {
        const S3Input *input = linker->inputs.items[i];
        if (input->object->entry_section || input->object->entry_name.text[0]) {
            home = input;
            assembled = input->object->entry_address;
            named = input->object->entry_section
                        ? referent(linker, input, input->object->entry_section)
                        : s3_definition(linker, &input->object->entry_name);
        }
    }
    if (linker->phase.entry.text[0] && !(named = s3_definition(linker, &linker->phase.entry)))
        return diag_fail(linker->diag, NULL, "the entry point '%s' is not defined",
                         linker->phase.entry.text);
    root->entry_section = SECTION_ID;
    root->entry_address = named ? linked_address(named) : assembled + home->distance;
    return !(named ? named->input : home)->overlay ||
           diag_fail(linker->diag, NULL, "the entry point lies in an overlay");
}

static void write_map(const S3Linker *linker, const ObjectModule *root, Buffer *map)
{
    buffer_format(map, "Name      Address  Length  Overlay  From\n");
    Buffer line = {0};
    VECTOR_EACH (entry, &linker->definitions.entries) {
        const S3Definition *definition = entry->value;
        const S3Input *input = definition->input;
        const char *name = definition->symbol->name.text;
        line.length = 0;
        if (definition->symbol->type == ESD_LD)
            buffer_format(&line, "  %-8s%04X", name, linked_address(definition));
        else
            buffer_format(&line, "%-10s%04X     %04X    %-9.0u%s", name, linked_address(definition),
                          input->section->length, input->overlay, input->object->origin);
        buffer_add_printable(map, buffer_str(&line));
        buffer_add_byte(map, '\n');
    }
    buffer_free(&line);
    const ExternalSymbol *section = s3_section(root);
    buffer_format(map, "\n%s: address %04X, length %04X, entry point %04X\n", section->name.text,
                  section->address, section->length, root->entry_address);
}

bool s3_linker_link(S3Linker *linker, S3Module *program, Buffer *map)
{
    if (!linker->inputs.count)
        return diag_fail(linker->diag, NULL, "there is no module to link");
    if (!s3_linker_complete(linker))
        return false;
    S3Phase *phase = &linker->phase;
    if (!phase->name.text[0])
        phase->name = linker->inputs.items[0]->section->type == ESD_SD
                          ? linker->inputs.items[0]->section->name
                          : name_from_str(STR("MAIN"));
    GuestAddr area = place_stubs(linker, place_modules(linker, 0, phase->origin));
    GuestAddr end = area;
    for (unsigned overlay = 1; overlay <= linker->overlay_count; overlay++) {
        GuestAddr overlay_end = place_modules(linker, overlay, area);
        end = MAX(end, overlay_end);
    }
    if (end > STORAGE_SIZE)
        return diag_fail(linker->diag, NULL,
                         "the program does not fit between X'%04X' and the end of storage",
                         phase->origin);

    *program = (S3Module){.linked = true, .boundary = 1};
    VECTOR_EACH (input, &linker->inputs)
        program->boundary = MAX(program->boundary, (*input)->module.boundary);
    bool linked = true;
    for (unsigned overlay = 0; overlay <= linker->overlay_count; overlay++) {
        vector_push(&program->parts, (ObjectModule){0});
        linked &= overlay ? make_part(linker, overlay, area, place_modules(linker, overlay, area),
                                      vector_last(&program->parts))
                          : make_part(linker, 0, phase->origin, end, vector_last(&program->parts));
    }
    linked = linked && choose_entry(linker, program->parts.items);
    if (linked && map)
        write_map(linker, program->parts.items, map);
    return linked;
}
