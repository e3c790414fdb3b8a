/* greenbar as: a source becomes a deck, and on request a listing and a dependency file. */
#include "asm/s3/assembler.h"
#include "base/file.h"
#include "cli/heap.h"
#include "cli/outputs.h"
#include "cli/settings.h"
#include "formats/debug_file.h"

#include <sys/stat.h>

enum {
    HEAP_PER_SOURCE_BYTE = 16
};

typedef struct Files {
    const char *source;
    const char *deck;
    const char *listing;      /* may be null */
    const char *dependencies; /* may be null */
} Files;

static const char *with_ending(Arena *arena, const char *path, const char *ending)
{
    int kept = (int)(strlen(path) - path_ending(path).length);
    return arena_format(arena, "%.*s%s", kept, path, ending);
}

static bool is_standard_stream(const char *path)
{
    return strcmp(path, "-") == 0;
}

static bool clash(const char *a, const char *b)
{
    if (!a || !b || is_standard_stream(a) || strcmp(a, "/dev/null") == 0)
        return false;
    return strcmp(a, b) == 0 || are_one_file(a, b);
}

static bool check_not_output(const Files *files, const char *input, Diagnostics *diag)
{
    if (clash(input, files->deck) || clash(input, files->listing) ||
        clash(input, files->dependencies))
        return diag_fail(diag, input, "this is an input, and an output would overwrite it");
    return true;
}

static bool check_inputs(const Files *files, const StringList *inputs, Diagnostics *diag)
{
    VECTOR_EACH (input, inputs)
        if (!check_not_output(files, *input, diag))
            return false;
    return true;
}

static bool choose_files(const Arguments *arguments, Arena *arena, Files *files, Diagnostics *diag)
{
    const char *source = arguments->operands.items[0];
    *files =
        (Files){source, argument_value(arguments, "-o"), argument_value(arguments, "-l"), NULL};
    if (!files->deck && is_standard_stream(source))
        return diag_fail(diag, NULL, "a source from standard input needs -o to name its deck");
    if (!files->deck)
        files->deck = with_ending(arena, source, s3_names_source(source) ? ".s3r" : ".obj");
    if (argument_given(arguments, "-MD"))
        files->dependencies =
            with_ending(arena, is_standard_stream(files->deck) ? source : files->deck, ".d");
    if (clash(files->deck, files->listing))
        return diag_fail(diag, files->deck, "the deck and the listing cannot be one file");
    if (clash(files->dependencies, files->deck) || clash(files->dependencies, files->listing))
        return diag_fail(diag, files->dependencies, "-MD needs this name for its own file");
    return (argument_given(arguments, "-o") || check_default_output(files->deck, diag)) &&
           (!files->dependencies || check_default_output(files->dependencies, diag)) &&
           check_not_output(files, source, diag) && check_spares_source(files->deck, diag) &&
           check_spares_source(files->listing, diag);
}

static bool choose_architecture(const char *name, Architecture *architecture, Diagnostics *diag)
{
    static const char *const names[] = {
        [ARCHITECTURE_360] = "360", [ARCHITECTURE_370] = "370", [ARCHITECTURE_390] = "390"};
    for (size_t i = 0; name && i < COUNT_OF(names); i++) {
        if (strcmp(name, names[i]) == 0) {
            *architecture = (Architecture)i;
            return true;
        }
    }
    return !name || diag_fail(diag, NULL, "--arch takes 360, 370 or 390, not '%s'", name);
}

static void add_make_word(Buffer *rule, const char *path)
{
    for (size_t backslashes = 0; *path; path++) {
        if (strchr(" \t#:", *path))
            buffer_fill(rule, '\\', backslashes + 1);
        else if (*path == '$')
            buffer_add_byte(rule, '$');
        buffer_add_byte(rule, (uint8_t)*path);
        backslashes = *path == '\\' ? backslashes + 1 : 0;
    }
}

/* Each library file also gets an empty rule, so that make carries on if it is deleted. */
static bool write_dependencies(const Files *files, const StringList *inputs, Diagnostics *diag)
{
    Buffer rule = {0};
    add_make_word(&rule, files->deck);
    buffer_add_str(&rule, STR(": "));
    if (!is_standard_stream(files->source))
        add_make_word(&rule, files->source);
    VECTOR_EACH (input, inputs) {
        buffer_add_str(&rule, STR(" \\\n "));
        add_make_word(&rule, *input);
    }
    buffer_add_byte(&rule, '\n');
    VECTOR_EACH (input, inputs) {
        add_make_word(&rule, *input);
        buffer_add_str(&rule, STR(":\n"));
    }
    bool written = file_write(files->dependencies, buffer_bytes(&rule), diag);
    buffer_free(&rule);
    return written;
}

static bool write_debug_file(const char *deck, const Assembly *assembly, Diagnostics *diag)
{
    Buffer entries = {0};
    debug_entry_for_object(&assembly->object, &entries);
    VECTOR_EACH (object, &assembly->later_objects)
        debug_entry_for_object(object, &entries);
    bool written = debug_entries_save(deck, buffer_bytes(&entries), diag);
    buffer_free(&entries);
    return written;
}

static bool write_deck(const char *path, const Assembly *assembly, Diagnostics *diag)
{
    Buffer cards = {0};
    bool written = assembly_write_decks(assembly, &cards, diag) &&
                   file_write(path, buffer_bytes(&cards), diag) &&
                   write_debug_file(path, assembly, diag);
    buffer_free(&cards);
    return written;
}

static void assemble_file(const Files *files, const AssemblyOptions *options, Diagnostics *diag)
{
    Buffer source = {0};
    Assembly assembly = {0};
    S3Module module = {0};
    bool is_s3 = s3_names_source(files->source) || s3_names_module(files->deck);
    struct stat status;
    if (stat(files->source, &status) == 0)
        heap_expect((size_t)status.st_size * HEAP_PER_SOURCE_BYTE);
    bool good = file_read(files->source, &source, diag) &&
                (is_s3 ? assemble_s3(files->source, buffer_bytes(&source), options, &assembly,
                                     &module, diag)
                       : assemble(files->source, buffer_bytes(&source), options, &assembly, diag));
    if (check_inputs(files, &assembly.dependencies, diag)) {
        if (assembly.listing.length)
            good &= file_write(files->listing, buffer_bytes(&assembly.listing), diag);
        if (good && files->dependencies)
            good = write_dependencies(files, &assembly.dependencies, diag);
        good = good && (is_s3 ? s3_module_write(&module, files->deck, diag)
                              : write_deck(files->deck, &assembly, diag));
        if (!good) {
            file_remove(files->deck);
            debug_entries_remove(files->deck);
        }
    }
    s3_module_free(&module);
    assembly_free(&assembly);
    buffer_free(&source);
}

static int run_as(Session *session, const Arguments *arguments)
{
    Diagnostics *diag = session->diag;
    CodePage codepage;
    Arena arena = {0};
    Files files;
    AssemblyOptions options = {
        .macros = {.libraries = argument_values(arguments, "-I"),
                   .sysparm = argument_value(arguments, "--sysparm"),
                   .codepage = chosen_codepage(arguments, &codepage, diag),
                   .clock = &session->clock,
                   .listing = argument_given(arguments, "-l")},
        .batch = true,
        .strip = argument_given(arguments, "--strip"),
    };
    bool understood =
        options.macros.codepage &&
        choose_architecture(argument_value(arguments, "--arch"), &options.architecture, diag) &&
        choose_files(arguments, &arena, &files, diag) &&
        check_inputs(&files, &options.macros.libraries, diag);
    if (understood)
        assemble_file(&files, &options, diag);
    vector_free(&options.macros.libraries);
    arena_free(&arena);
    return understood ? tool_status(diag) : STATUS_USAGE;
}

static const Option as_options[] = {
    {"-o", "DECK", "write the deck here, instead of beside the source as NAME.obj"},
    {"-l", "LISTING", "write a listing; - is standard output"},
    {"-I", "LIB", "search this folder or macro library before the built-in ones"},
    {"-MD", NULL, "write a dependency file for make, beside the deck as NAME.d"},
    {"--sysparm", "TEXT", "the value of &SYSPARM"},
    {"--strip", NULL, "keep no source lines or symbols for reports and the debugger"},
    {"--arch", "LEVEL", "allow the instructions of 360, 370 or 390 (the default)"},
    {"--codepage", "NAME", "the EBCDIC code page of character constants (default 1047)"},
    {0},
};

const Command as_command = {
    .name = "as",
    .synopsis = "[OPTION]... SOURCE",
    .summary = "Assemble a source into an object deck",
    .examples = "greenbar as payroll.asm\n"
                "greenbar as -I macros -l payroll.lst -MD -o out/payroll.obj payroll.asm\n",
    .options = as_options,
    .fewest_operands = 1,
    .most_operands = 1,
    .run = run_as,
};
