/*
 * The linkage editor. Give it input in any form and order, then ask for an Executable. It serves
 * `greenbar ld`, IEWL, and the loaders of `greenbar run` and CMS.
 */
#pragma once

#include "formats/executable.h"
#include "formats/named_input.h"

typedef struct Linker Linker;

/* Where the linker turns for what only its caller knows. Each function may be null. */
typedef struct LinkHost {
    void *context;

    /*
     * For INCLUDE and LIBRARY: adds `member` (empty: the whole data set) of `ddname` with one of
     * the linker_add functions. False, with no message, if there is no such input.
     */
    bool (*include)(void *context, Linker *linker, Str ddname, Str member);

    /* Adds input that should define `name`, or returns false. Asked before the libraries are. */
    bool (*find)(void *context, Linker *linker, const Name *name);

    /*
     * Receives the module that a NAME statement ends, and the linker starts another. Without this
     * function, NAME only names the module, and all the input makes one program.
     */
    void (*deliver)(void *context, Linker *linker, const Executable *program, bool replace);
} LinkHost;

/* Zero is the default for each. */
typedef struct LinkOptions {
    GuestAddr origin;
    Name name;              /* unless a NAME statement gives one */
    Name entry;             /* wins over ENTRY statements */
    const char *long_entry; /* the same in full, for an ELF name; or null */
    bool no_automatic_call;
    bool allow_unresolved;   /* a warning instead of an error */
    bool allow_duplicates;   /* a warning instead of an error; the first definition is used */
    bool ignore_overlay;     /* lay the segments side by side, as a loader does */
    bool has_real_addresses; /* an SLC card may move the origin, and fixes the program there */
    bool strip;              /* carry no source lines or names from files */
    bool makes_one_module;   /* a second NAME statement is an error */
    bool reusable;
    bool reentrant;
    bool refreshable;
    AddressMode amode;
    AddressMode rmode;
    uint8_t authorization;
    int64_t time; /* seconds since 1970, for the module's identification record */
    LinkHost host;
} LinkOptions;

Linker *linker_new(const LinkOptions *options, Diagnostics *diag);
void linker_free(Linker *linker);

/* Borrows `object` until the linker is freed. Its PUNCH cards count as control statements. */
bool linker_add_object(Linker *linker, const ObjectModule *object);

/* The rest borrow nothing. Cards are decks with control statements and loader cards among them. */
bool linker_add_cards(Linker *linker, Bytes cards, const char *origin);
bool linker_add_statements(Linker *linker, Bytes host_text, const char *origin);
bool linker_add_member(Linker *linker, Library *library, const Member *member);

/* Any input, or LIBRARY(MEMBER). A library that is named whole is searched. */
bool linker_add_file(Linker *linker, const char *path);
bool linker_add_input(Linker *linker, const NamedInput *named);

/* Whether the statement being obeyed came out of an archive, whose author may be anyone. */
bool linker_reads_archive(const Linker *linker);

/* Whether bytes of no known format are EBCDIC cards that start with a control statement. */
bool linker_takes_as_cards(Bytes contents);

/* Makes `name` the entry point if the input so far defines it, as running an alias does. */
void linker_prefer_entry(Linker *linker, const Name *name);

/* Borrows a library for automatic call. Libraries are searched in the order given. */
void linker_search(Linker *linker, Library *library);

/* False when nothing has been added since the start, or since a module was delivered. */
bool linker_has_input(const Linker *linker);

/*
 * Searches the libraries, lays out and relocates, and fills an empty `program`, which owns all that
 * it points at; free it after a failure too. Names that stay unresolved are its ER and WX symbols.
 * More input may follow, and another call: sections keep their places, but common areas move up.
 */
bool linker_link(Linker *linker, Executable *program);

/* Appends the map and cross-reference of the program last linked, as host text. */
void linker_map(const Linker *linker, const Executable *program, Buffer *out);
