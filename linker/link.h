/*
 * Inside the linker: the state of the program being built, and its phases.
 *
 *   input.c, control.c  take decks, modules and statements; symbols.c enters each module's names
 *   autocall.c          searches the libraries for what is still undefined
 *   overlay.c           gives each section its segment, and plans the tables of an overlay program
 *   layout.c            gives each section its address
 *   emit.c, relocate.c  build the Executable
 */
#pragma once

#include "base/table.h"
#include "formats/debug_file.h"
#include "formats/source_map.h"
#include "linker/linker.h"

enum {
    DOUBLEWORD = 8,
    PAGE_SIZE = 4096,
    ROOT_SEGMENT = 1,
};

typedef enum UnitSource {
    FROM_DECK,
    FROM_MODULE,  /* linked before; it silently yields to any section that precedes it */
    FROM_LIBRARY, /* by automatic call */
} UnitSource;

typedef struct Unit Unit;
typedef struct Symbol Symbol;

/* From an SLC card: the next section's address is this far past `base`, or past zero. */
typedef struct Placement {
    bool given;
    const Symbol *base;
    GuestAddr address;
} Placement;

/* A control section, a common area, or a table that the linker makes. */
typedef struct Section {
    ExternalSymbol item; /* as the program will list it */
    const Unit *unit;    /* null for the linker's own */
    Symbol *symbol;      /* null if it has no name */
    Placement placement;
    uint8_t input_segment;
    VECTOR(Symbol *) labels;
} Section;

/* What is known about one external name. */
struct Symbol {
    Str key;
    Name name;
    const char *long_name;
    Section *section; /* of its definition, or null */
    uint32_t offset;
    Section *common;   /* which gives way to a control section of the same name */
    bool is_mentioned; /* by a module's ESD */
    bool is_needed;    /* and not only by weak references */
    bool is_weak;      /* its definition */
    bool was_searched;
    bool never_call;
    const char *library; /* the DD name that a LIBRARY statement gave */
    bool starts_page;
    uint32_t least_length;
    uint32_t rank;            /* among the names of ORDER statements, from 1 */
    uint8_t inserted_segment; /* or 0 */
    EsdId number;             /* in the program */
};

/* An external dummy section. Its name is apart from all others. */
typedef struct PseudoRegister {
    ExternalSymbol item;
} PseudoRegister;

/* What one of a module's ESD numbers stands for. */
typedef struct Binding {
    Section *section; /* its own, unless that has been deleted or is a common area */
    Symbol *symbol;
    PseudoRegister *pseudo;
    GuestAddr assembled;
    EsdType type;
} Binding;

/* An input module. */
struct Unit {
    const ObjectModule *object;
    UnitSource source;
    uint8_t segment;
    Binding *bindings;
    size_t binding_count;
};

/* From a CHANGE or REPLACE statement, for the next module. */
typedef struct Edit {
    Name old_name;
    Name new_name;
    bool deletes;
    bool was_used;
    Place place;
} Edit;

typedef struct EntryTable {
    Section *section;
    VECTOR(Symbol *) targets;
} EntryTable;

typedef struct SegmentPlan {
    Name origin; /* the label of the point where it starts */
    uint8_t parent;
    uint8_t region;
    GuestAddr address;
    GuestAddr end;
    EntryTable calls;
} SegmentPlan;

typedef struct AliasPlan {
    Name name;
    Name symbol;
} AliasPlan;

typedef struct IdentifyPlan {
    Name section;
    Str text;
} IdentifyPlan;

/* Everything that a NAME statement ends. */
typedef struct Link {
    Arena arena;
    LinkOptions options; /* as statements have changed them */
    Table symbols;
    Table pseudo_registers;
    VECTOR(Unit *) units;
    VECTOR(Section *) sections; /* in the order of input, with common areas */
    VECTOR(Edit) edits;
    Placement next_placement;
    bool next_starts_page;
    bool is_named; /* by a NAME statement */
    uint32_t last_rank;

    Symbol *stated_entry; /* by an ENTRY statement */
    Binding end_entry;    /* by the first END or LDT card that names one */
    uint32_t end_entry_offset;
    VECTOR(AliasPlan) aliases;
    VECTOR(IdentifyPlan) identifications;
    bool has_status_index;
    uint32_t status_index;

    VECTOR(SegmentPlan) segments; /* none unless it is an overlay program */
    Section *segment_table;

    VECTOR(Section *) placed; /* by segment and address */
    GuestAddr origin;
    GuestAddr end;
    bool is_fixed;
    uint32_t pseudo_length;
} Link;

struct Linker {
    LinkOptions options;
    Diagnostics *diag;
    unsigned errors_before;
    VECTOR(Library *) libraries;
    VECTOR(Library *) own_libraries;
    VECTOR(ObjectModule *) own_objects;
    Table called; /* the labels of the members that automatic call has taken */
    DebugFiles debug_files;
    const char *host_file; /* of the input being read */
    bool reads_archive;    /* that input is an archive's member, or was included by one */
    bool is_calling;
    unsigned include_depth;
    unsigned inclusions;   /* of files that other files name, which can multiply at each level */
    bool includes_refused; /* a limit was passed, and has been reported */
    Link link;
};

static inline Section *symbol_section(const Symbol *symbol)
{
    return symbol->section ? symbol->section : symbol->common;
}

static inline GuestAddr symbol_address(const Symbol *symbol)
{
    return symbol_section(symbol)->item.address + symbol->offset;
}

static inline const char *symbol_label(const Symbol *symbol)
{
    return symbol->long_name ? symbol->long_name : symbol->name.text;
}

/* The section that holds what a module has assembled under this number; null if it is deleted. */
static inline Section *binding_section(const Binding *binding)
{
    return binding->type == ESD_CM ? symbol_section(binding->symbol) : binding->section;
}

/* Where an assembled address in that section now lies. */
static inline GuestAddr binding_address(const Binding *binding, GuestAddr assembled)
{
    GuestAddr start =
        binding->section ? binding->section->item.address : symbol_address(binding->symbol);
    return start + (assembled - binding->assembled);
}

/* The section that a reference leads to; null if it is unresolved. */
static inline Section *binding_target(const Binding *binding)
{
    return binding->section  ? binding->section
           : binding->symbol ? symbol_section(binding->symbol)
                             : NULL;
}

static inline uint8_t current_segment(const Linker *linker)
{
    size_t count = linker->link.segments.count;
    return count && linker->is_calling ? ROOT_SEGMENT : (uint8_t)count;
}

/* An error, or a warning if the options allow that. */
static inline unsigned severity_unless(bool allowed)
{
    return allowed ? SEVERITY_WARNING : SEVERITY_ERROR;
}

/* linker.c: links what has been added, hands it to the host, and starts afresh. */
void linker_deliver(Linker *linker, bool replace);

/* symbols.c */
Symbol *intern_symbol(Link *link, const Name *name, const char *long_name);
Symbol *known_symbol(const Link *link, const Name *name);
Section *new_section(Link *link, ExternalSymbol item);
void add_unit(Linker *linker, const ObjectModule *object, UnitSource source);

/* relink.c: fills an empty `object` with a linked program, made fit to be linked again. */
void object_from_program(const Executable *program, const char *origin, ObjectModule *object);

/* control.c: obeys one statement, without its continuation marks. */
void obey_statement(Linker *linker, Str text, const Place *place);
bool is_statement(Str text);

/* loader_cards.c: LDT, SLC, ICS and SPB. */
void obey_loader_card(Linker *linker, const uint8_t *card, const Place *place);

/* autocall.c */
void call_libraries(Linker *linker);

/* Adds the routine of this name that comes with the system, if there is one. */
void call_system_text(Linker *linker, const Name *name);
void report_unresolved(Linker *linker);

/* overlay.c */
bool start_segment(Linker *linker, const Name *origin, bool new_region, const Place *place);
void plan_overlay(Linker *linker);
void fill_overlay_tables(const Link *link, Executable *program);

/* The entry that a call from `segment` to `target` goes through. False if it goes straight there.
 */
bool find_entry_in_path(const Link *link, uint8_t segment, const Symbol *target,
                        GuestAddr *address);

/* layout.c */
bool lay_out(Linker *linker);

/* emit.c and relocate.c */
void emit_program(Linker *linker, Executable *program);
void relocate_unit(Linker *linker, const Unit *unit, Executable *program);
