/* ASSEMBLE, which is Greenbar's own assembler. Its messages go where those of `greenbar as` do. */
#include "asm/assembler.h"
#include "base/file.h"
#include "runtime/cms/commands/commands.h"
#include "runtime/cms/devices/unit_record.h"
#include "runtime/cms/libraries.h"
#include "runtime/cms/line.h"

enum {
    NO_OBJECT = 1 << 0,
    NO_LISTING = 1 << 1,
    PRINTS = 1 << 2,
    PUNCHES = 1 << 3,
};

/* The others choose among parts of IBM's listing, or ask for what is always done. */
static const Keyword assemble_flags[] = {
    {"NOOBJect", NO_OBJECT},
    {"NOPRint", NO_LISTING},
    {"NOLIST", NO_LISTING},
    {"PRint", PRINTS},
    {"DECK", PUNCHES},
    {"OBJect", 0},
    {"LINECOUN", 0},
    {"BUFSIZE", 0},
    {"WORKSIZE", 0},
    {"MCALL", 0},
    {"NOMCALL", 0},
    {"MLOGIC", 0},
    {"NOMLOGIC", 0},
    {"ALOGIC", 0},
    {"NOALOGIC", 0},
    {"LIBMAC", 0},
    {"NOLIBMAC", 0},
    {"YFLAG", 0},
    {"NOYFLAG", 0},
    {"RENT", 0},
    {"DIsk", 0},
    {"LIST", 0},
    {"TERMinal", 0},
    {"NOTERM", 0},
    {"NODECK", 0},
    {"XREF", 0},
    {"NOXREF", 0},
    {"ESD", 0},
    {"NOESD", 0},
    {"RLD", 0},
    {"NORLD", 0},
    {"ALIGN", 0},
    {"NUMber", 0},
    {"NONUM", 0},
    {"STMT", 0},
    {"NOSTMT", 0},
    {"NORENT", 0},
    {"NOTEST", 0},
    {0},
};

static const char *as_host_text(Request *request, Bytes ebcdic)
{
    Buffer text = {0};
    codepage_decode(request->cms->settings->codepage, ebcdic, &text);
    const char *kept = arena_str(&request->arena, buffer_str(&text)).text;
    buffer_free(&text);
    return kept;
}

/* SYSPARM's value is taken from the line, since tokens would cut it short. */
static bool take_options(Request *request, unsigned *flags, const char **sysparm)
{
    Bytes rest = call_arguments(request->cms, request->call, &request->arena);
    line_next_token(&rest);
    line_next_token(&rest);
    for (Name word; (word = line_name(line_next_token(&rest))).text[0] && !name_is(&word, ")");) {
        Bytes value = {0};
        Bytes after = rest;
        if (line_name(line_next_token(&after)).text[0] == '(') {
            const uint8_t *end = memchr(after.data, ebcdic_from_latin1(')'), after.length);
            value = (Bytes){after.data, end ? (size_t)(end - after.data) : after.length};
            rest = (Bytes){after.data + value.length + !!end, after.length - value.length - !!end};
        }
        request->options = (Tokens){&word, 1};
        if (name_is(&word, "SYSPARM"))
            *sysparm = as_host_text(request, value);
        else if (!tokens_take_flag(&request->options, assemble_flags, flags))
            return !request_bad_option(request);
    }
    request->options.count = 0;
    return true;
}

static void find_libraries(Request *request, StringList *paths)
{
    Cms *cms = request->cms;
    for (size_t i = 0; i < cms->maclibs.count; i++) {
        FileId id = fileid_make(&cms->maclibs.names[i], "MACLIB", ANY_MODE);
        DiskFile file;
        if (file_find(cms, &id, &file))
            vector_push(paths, arena_str(&request->arena, str_from(file.path)).text);
    }
    VECTOR_EACH (path, &cms->settings->macro_libraries)
        vector_push(paths, *path);
}

static bool read_source(Request *request, const DiskFile *file, Buffer *text)
{
    Cms *cms = request->cms;
    if (file_layout(cms, file).is_text)
        return file_read(file->path, text, cms->settings->diag);
    Records *records = request_records(request, (FileFormat){0});
    bool loaded = file_load(cms, file, records);
    for (size_t i = 0; i < records_count(records); i++) {
        codepage_decode(cms->settings->codepage, records_at(records, i), text);
        buffer_add_byte(text, '\n');
    }
    return loaded;
}

/* Leaves the deck empty unless the source is good. Returns the severity. */
static unsigned translate(Request *request, const DiskFile *file, AssemblyOptions *options,
                          Records *deck, Records *listing)
{
    Diagnostics diag = {.deliver = request->cms->settings->diag->deliver,
                        .context = request->cms->settings->diag->context};
    Buffer source = {0};
    Assembly assembly = {0};
    find_libraries(request, &options->macros.libraries);
    const char *path = file->path + (str_starts_with(str_from(file->path), STR("./")) ? 2 : 0);
    bool good = read_source(request, file, &source) &&
                assemble(path, buffer_bytes(&source), options, &assembly, &diag) &&
                assembly_write_decks(&assembly, &deck->bytes, &diag);
    for (size_t end = CARD_LENGTH; good && end <= deck->bytes.length; end += CARD_LENGTH)
        vector_push(&deck->ends, end);
    listing_from_text(request, buffer_str(&assembly.listing), listing);
    assembly_free(&assembly);
    buffer_free(&source);
    vector_free(&options->macros.libraries);
    return good ? diag.worst : MAX(diag.worst, SEVERITY_ERROR);
}

int32_t assemble_command(Request *request)
{
    Cms *cms = request->cms;
    const Settings *settings = cms->settings;
    AssemblyOptions options = {
        .macros = {.sysparm = settings->sysparm,
                   .codepage = settings->codepage,
                   .clock = settings->clock},
        .batch = true,
        .strip = true,
    };
    Name name;
    unsigned flags = 0;
    if (!request_take_name(request, &name) ||
        (!request->operands.count && !take_options(request, &flags, &options.macros.sysparm)) ||
        !request_is_finished(request))
        return request->code;
    FileId id = fileid_make(&name, "ASSEMBLE", ANY_MODE);
    FileId host_style = fileid_make(&name, "ASM", ANY_MODE);
    DiskFile file;
    if (!file_find(cms, &id, &file) && !file_find(cms, &host_style, &file) &&
        !request_find(request, &id, &file))
        return request->code;
    Records *deck = request_records(request, (FileFormat){'F', CARD_LENGTH});
    Records *listing = request_records(request, (FileFormat){'V', 0});
    options.macros.listing = !(flags & NO_LISTING);
    unsigned severity = translate(request, &file, &options, deck, listing);

    FileId text = fileid_make(&name, "TEXT", output_mode_for(&file));
    bool exists = false;
    if (records_count(listing))
        request_save_listing(
            request, flags & PRINTS ? NULL : &(FileId){name, {"LISTING"}, text.mode, 0}, listing);
    if (records_count(deck) && !(flags & NO_OBJECT))
        request_save(request, &text, deck);
    else if (!(flags & NO_OBJECT) && request_place(request, &text, &file, &exists) && exists)
        file_erase(cms, &file);
    for (size_t i = 0; flags & PUNCHES && !request->code && i < records_count(deck); i++)
        if (unit_record_punch(cms, records_at(deck, i)))
            request_fail(request, RC_IO_ERROR, "118S Error punching the deck");
    return request->code ? request->code : (int32_t)severity;
}
