/* Takes input in each of its forms, and sorts it into modules and control statements. */
#include "linker/link.h"

#include "base/file.h"
#include "base/line_reader.h"
#include "base/unicode.h"
#include "formats/deck.h"
#include "formats/elf.h"
#include "formats/program_file.h"

enum {
    STATEMENT_COLUMNS = 71,
    CONTINUED_COLUMN = 15,
    MOST_INCLUDE_DEPTH = 64,
    MOST_INCLUSIONS = 50000,
};

/* Joins a statement with its continuation lines. */
typedef struct StatementReader {
    Linker *linker;
    Place place;
    bool among_decks; /* where a card that is no statement may be a comment */
    bool is_utf8;
    Buffer text;
    bool continues;
} StatementReader;

/* Where the remarks begin. A continuation line has operands alone. */
static size_t end_of_operands(Str line, bool is_first)
{
    size_t at = 0;
    for (int blanks = is_first ? 2 : 0; blanks; blanks--) {
        while (blanks == 1 && at < line.length && line.text[at] != ' ')
            at++;
        while (at < line.length && line.text[at] == ' ')
            at++;
    }
    for (bool quoted = false; at < line.length && (quoted || line.text[at] != ' '); at++)
        quoted ^= line.text[at] == '\'';
    return at;
}

/* Names and data are Latin-1, as they are on cards. Only the host's paths stay as they are. */
static void obey_host_statement(StatementReader *reader, Str text)
{
    Str operation = str_take(str_trim(text), strlen("INCLUDE"));
    if (str_equal_nocase(operation, STR("INCLUDE")) ||
        str_equal_nocase(operation, STR("LIBRARY"))) {
        obey_statement(reader->linker, text, &reader->place);
        return;
    }
    Buffer latin1 = {0};
    Place place = reader->place;
    CodePoint character = 0;
    Str rest = text;
    while (rest.length && (character = utf8_next(&rest)) <= UINT8_MAX)
        buffer_add_byte(&latin1, (uint8_t)character);
    if (character > UINT8_MAX && text.length - rest.length <= end_of_operands(text, true)) {
        place.column = (uint32_t)latin1.length + 1;
        diag_report(reader->linker->diag, SEVERITY_ERROR, &place,
                    "code page 1047 has no character U+%04X", character);
    } else {
        place.source = buffer_str(&latin1);
        obey_statement(reader->linker, place.source, &place);
    }
    buffer_free(&latin1);
}

static void end_statement(StatementReader *reader)
{
    Str text = str_trim_end(buffer_str(&reader->text));
    reader->place.source = text;
    if (reader->among_decks && text.length && !is_statement(text)) {
        if (text.text[0] == ' ')
            diag_report(reader->linker->diag, SEVERITY_WARNING, &reader->place,
                        "this card is neither object code nor a control statement, and is ignored");
    } else if (reader->is_utf8 && !is_ascii(text)) {
        obey_host_statement(reader, text);
    } else if (text.length) {
        obey_statement(reader->linker, text, &reader->place);
    }
    reader->text.length = 0;
    reader->continues = false;
}

/* A continued line breaks after a comma, and a comment may follow; or it breaks at column 71. */
static Str without_comment(Str line, bool is_first)
{
    size_t at = end_of_operands(line, is_first);
    return at && line.text[at - 1] == ',' ? str_take(line, at) : line;
}

static Str beyond_column(const StatementReader *reader, Str line, size_t column)
{
    if (!reader->is_utf8)
        return str_skip(line, column);
    while (column-- && line.length)
        utf8_next(&line);
    return line;
}

/* Host text that is longer than a card is taken whole. */
static void read_line(StatementReader *reader, Str line, uint32_t number)
{
    bool is_first = !reader->continues;
    if (is_first && (str_starts_with(line, STR("*")) || str_starts_with(line, STR("/*"))))
        return;
    if (is_first)
        reader->place.line = number;
    line = str_trim_end(line);
    bool is_card = !beyond_column(reader, line, CARD_LENGTH).length;
    Str margin = beyond_column(reader, line, STATEMENT_COLUMNS);
    reader->continues =
        is_card && margin.length && margin.text[0] != ' ' && (!is_first || is_statement(line));
    if (is_card)
        line.length -= margin.length;
    for (size_t column = 0;
         !is_first && column < CONTINUED_COLUMN && str_starts_with(line, STR(" ")); column++)
        line = str_skip(line, 1);
    buffer_add_str(&reader->text, reader->continues ? without_comment(line, is_first) : line);
    if (!reader->continues)
        end_statement(reader);
}

static void read_card(StatementReader *reader, Bytes card, uint32_t number)
{
    if (card.length == CARD_LENGTH && card_kind(card.data) != CARD_OTHER) {
        obey_loader_card(reader->linker, card.data, &(Place){reader->place.file, .line = number});
        return;
    }
    char text[CARD_LENGTH + 1];
    read_line(reader, ebcdic_get_field(card.data, MIN(card.length, (size_t)CARD_LENGTH), text),
              number);
}

static void finish_reading(StatementReader *reader)
{
    end_statement(reader);
    buffer_free(&reader->text);
}

static bool has_no_new_errors(const Linker *linker, unsigned before)
{
    return linker->diag->error_count == before;
}

/* CHANGE and REPLACE apply to one module, or to one member that was linked before. */
static void end_edits(Linker *linker, const char *origin)
{
    VECTOR_EACH (edit, &linker->link.edits)
        if (!edit->was_used)
            diag_report(linker->diag, SEVERITY_WARNING, &edit->place,
                        "the next module, %s, has no symbol '%s'", origin, edit->old_name.text);
    linker->link.edits.count = 0;
}

bool linker_add_object(Linker *linker, const ObjectModule *object)
{
    unsigned before = linker->diag->error_count;
    StatementReader reader = {linker, {.file = object->origin}, .among_decks = true};
    VECTOR_EACH (card, &object->leading)
        read_card(&reader, *card, 0);
    if (object->symbols.count) {
        add_unit(linker, object, FROM_DECK);
        end_edits(linker, object->origin);
    }
    VECTOR_EACH (card, &object->embedded)
        read_card(&reader, *card, 0);
    finish_reading(&reader);
    return has_no_new_errors(linker, before);
}

static ObjectModule *new_object(Linker *linker)
{
    vector_push(&linker->own_objects, NEW(ObjectModule));
    return *vector_last(&linker->own_objects);
}

bool linker_add_cards(Linker *linker, Bytes cards, const char *origin)
{
    unsigned before = linker->diag->error_count;
    StatementReader reader = {linker, {.file = origin}, .among_decks = true};
    bool sound = true;
    for (size_t at = 0; sound && at < cards.length;) {
        if (!bytes_hold(cards, at, CARD_LENGTH)) {
            sound = damaged(linker->diag, origin, at, "a card is cut short");
        } else if (card_starts_module(cards.data + at)) {
            ObjectModule *object = new_object(linker);
            sound = deck_read(cards, &at, origin, object, linker->diag);
            if (sound && linker->host_file)
                debug_attach_to_object(&linker->debug_files, linker->host_file, object);
            if (sound)
                linker_add_object(linker, object);
        } else {
            read_card(&reader, (Bytes){cards.data + at, CARD_LENGTH},
                      (uint32_t)(at / CARD_LENGTH + 1));
            at += CARD_LENGTH;
        }
    }
    finish_reading(&reader);
    return has_no_new_errors(linker, before);
}

bool linker_add_statements(Linker *linker, Bytes host_text, const char *origin)
{
    unsigned before = linker->diag->error_count;
    StatementReader reader = {linker, .place.file = origin, .is_utf8 = true};
    LineReader lines = line_reader_from_bytes(host_text);
    for (Str line; line_reader_next(&lines, &line);)
        read_line(&reader, line, lines.line_number);
    finish_reading(&reader);
    line_reader_free(&lines);
    return has_no_new_errors(linker, before);
}

static bool add_module(Linker *linker, const Input *input, Library *library, const Member *member)
{
    Executable program = {0};
    bool done = member ? program_from_member_input(library, member, input, &program)
                       : program_from_input(input, &program);
    if (done && (program.fixed_origin || input->kind == FILE_IMAGE))
        done = diag_fail(linker->diag, input->path,
                         "%s cannot be linked again; give the decks that it was made from",
                         file_kind_phrase(input->kind));
    if (done) {
        if (linker->host_file)
            debug_attach_to_program(&linker->debug_files, linker->host_file, &program);
        ObjectModule *object = new_object(linker);
        object_from_program(&program, input->path, object);
        add_unit(linker, object, FROM_MODULE);
        end_edits(linker, object->origin);
    }
    executable_free(&program);
    return done;
}

static bool starts_with_statement(Bytes text)
{
    LineReader lines = line_reader_from_bytes(text);
    Str line = {0};
    while (line_reader_next(&lines, &line) && (!str_trim(line).length || line.text[0] == '*'))
        line = (Str){0};
    bool found = is_statement(line);
    line_reader_free(&lines);
    return found;
}

bool linker_takes_as_cards(Bytes contents)
{
    char text[CARD_LENGTH + 1];
    return contents.length && contents.length % CARD_LENGTH == 0 &&
           is_statement(ebcdic_get_field(contents.data, CARD_LENGTH, text));
}

static void search_own_library(Linker *linker, Library *library)
{
    vector_push(&linker->own_libraries, library);
    linker_search(linker, library);
}

static bool add_library(Linker *linker, const Input *input)
{
    Library *library = library_from_input(input, NULL);
    if (library)
        search_own_library(linker, library);
    return library;
}

static bool add_elf_object(Linker *linker, const Input *input)
{
    ObjectModule *object = new_object(linker);
    return elf_read_object(input, object) && linker_add_object(linker, object);
}

static bool add_by_kind(Linker *linker, const Input *input, Library *library, const Member *member)
{
    if (file_kind_holds_members(input->kind))
        return add_library(linker, input);
    if (input->kind == FILE_DECK || linker_takes_as_cards(input->bytes))
        return linker_add_cards(linker, input->bytes, input->path);
    if (elf_is_object(input->bytes))
        return add_elf_object(linker, input);
    if (input->kind)
        return add_module(linker, input, library, member);
    if (starts_with_statement(input->bytes))
        return linker_add_statements(linker, input->bytes, input->path);
    return input_refuse(input, "an object deck, a load module, a library or control statements");
}

static bool may_include(Linker *linker, const Input *input)
{
    if (linker->include_depth == MOST_INCLUDE_DEPTH)
        diag_fail(linker->diag, input->path, "INCLUDE statements nest too deeply");
    else if (++linker->inclusions > MOST_INCLUSIONS)
        diag_fail(linker->diag, input->path, "INCLUDE statements name more than %d files",
                  MOST_INCLUSIONS);
    else
        return true;
    linker->includes_refused = true;
    return false;
}

static bool add_input(Linker *linker, const Input *input, Library *library, const Member *member)
{
    if (linker->include_depth && !may_include(linker, input))
        return false;
    const char *outer_file = linker->host_file;
    linker->host_file = member ? library_member_file(library, member) : input->path;
    if (linker->options.strip)
        linker->host_file = NULL;
    bool was_in_archive = linker->reads_archive;
    linker->reads_archive |= member && library_kind(library) != FILE_FOLDER;
    linker->include_depth++;
    bool done = add_by_kind(linker, input, library, member);
    linker->include_depth--;
    linker->reads_archive = was_in_archive;
    linker->host_file = outer_file;
    return done;
}

bool linker_reads_archive(const Linker *linker)
{
    return linker->reads_archive;
}

bool linker_add_input(Linker *linker, const NamedInput *named)
{
    return add_input(linker, &named->input, named->library, named->member);
}

/* The member is copied, because a NAME statement in it may change its own library. */
bool linker_add_member(Linker *linker, Library *library, const Member *member)
{
    Input input;
    bool done = library_member_input(library, member, &input);
    input.diag = linker->diag;
    if (done && input.kind != FILE_LOAD_MODULE && !input.own_bytes.data) {
        buffer_add(&input.own_bytes, input.bytes.data, input.bytes.length);
        input.bytes = buffer_bytes(&input.own_bytes);
    }
    done = done && add_input(linker, &input, library, member);
    input_free(&input);
    return done;
}

bool linker_add_file(Linker *linker, const char *path)
{
    NamedInput named;
    bool done = named_input_open(&named, path, USE_OBJECT, NULL, linker->diag);
    if (done && named.input.kind == FILE_FOLDER) {
        search_own_library(linker, named.library);
        named.library = NULL;
    } else if (done) {
        done = linker_add_input(linker, &named);
    }
    named_input_close(&named);
    return done;
}
