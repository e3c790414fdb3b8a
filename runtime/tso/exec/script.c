#include "runtime/tso/exec/script.h"

#include "base/file.h"
#include "runtime/os/data/pds.h"
#include "runtime/tso/datasets.h"
#include "runtime/tso/exec/exec.h"
#include "runtime/tso/messages.h"

#include <sys/stat.h>

enum {
    SEQUENCE_LENGTH = 8
};

/* A variable record has its sequence number first. */
static Str script_line(const Request *request, const Records *records, size_t index)
{
    Str line = record_as_line(request, records_at(records, index), records->format);
    bool is_numbered = !format_is_fixed(records->format) && line.length >= SEQUENCE_LENGTH &&
                       text_is_all(str_take(line, SEQUENCE_LENGTH), is_digit);
    return str_skip(line, is_numbered ? SEQUENCE_LENGTH : 0);
}

static bool announces_rexx(Arena *arena, Str text)
{
    Str first = arena_upper(arena, str_trim(str_split(&text, '\n')));
    return str_starts_with(first, STR("/*")) && strstr(first.text, "REXX");
}

static void take_records(const Request *request, const Records *records, Script *script)
{
    Buffer text = {0};
    for (size_t i = 0; i < records_count(records); i++) {
        buffer_add_str(&text, script_line(request, records, i));
        buffer_add_byte(&text, '\n');
    }
    script->text = arena_str(request->arena, buffer_str(&text));
    buffer_free(&text);
    if (script->language == LANGUAGE_UNSTATED)
        script->language =
            announces_rexx(request->arena, script->text) ? LANGUAGE_REXX : LANGUAGE_CLIST;
}

/* With a null `script`, only looks for it. */
static bool read_member(const Request *request, const Dd *dd, const Name *name, Script *script)
{
    Pds *pds = dd_is_library(dd) ? pds_open(request->tso->allocations, dd, false) : NULL;
    const Member *member = pds ? pds_find(pds, name) : NULL;
    Records records = {0};
    bool found = member;
    bool failed = found && script && !library_read(pds->library, member, any_line_format, &records);
    if (found && script)
        take_records(request, &records, script);
    records_free(&records);
    pds_close(pds);
    if (failed)
        machine_stop(request->machine);
    return found;
}

static bool read_sequential(const Request *request, Dd *dd, Script *script)
{
    DdStream *stream = dd_open(request->tso->allocations, dd, RECORD_READ, any_line_format);
    if (!stream)
        return false;
    Records records = {.format = dd_format(stream)};
    Bytes record;
    RecordStatus status;
    while ((status = dd_read(stream, &record)) == RECORD_OK)
        records_add(&records, record);
    take_records(request, &records, script);
    records_free(&records);
    dd_abandon(stream);
    return status == RECORD_END;
}

static bool search_dd(const Request *request, Name ddname, const Name *name, Script *script)
{
    for (const Dd *dd = dd_find(request->tso->allocations, &ddname); dd; dd = dd->next)
        if (read_member(request, dd, name, script))
            return true;
    return false;
}

bool procedure_exists(const Request *request, const Name *name)
{
    return search_dd(request, (Name){"SYSEXEC"}, name, NULL) ||
           search_dd(request, (Name){"SYSPROC"}, name, NULL);
}

bool script_search(const Request *request, const Name *name, Script *script)
{
    *script = (Script){.name = *name, .language = LANGUAGE_REXX, .is_implicit = true};
    if (search_dd(request, (Name){"SYSEXEC"}, name, script))
        return true;
    script->language = LANGUAGE_UNSTATED;
    return search_dd(request, (Name){"SYSPROC"}, name, script);
}

/* A data set is known by its last qualifier before the type. */
static Name short_name(const Dsname *dsname, const char *type)
{
    Str rest = str_from(dsname->text);
    Str last = str_split(&rest, '.');
    while (rest.length && !text_among(rest, type))
        last = str_split(&rest, '.');
    return name_from_str(last);
}

bool script_load(const Request *request, Str operand, Language language, Script *script)
{
    const char *type = language == LANGUAGE_REXX ? "EXEC" : "CLIST";
    DataSetName name;
    if (!dataset_name_parse(request, operand, type, &name)) {
        SAY(request, "IKJ56709I INVALID DATA SET NAME, %.*s", STR_ARG(operand));
        return false;
    }
    DdRequest wanted = {.kind = DD_CATALOGED, .dsname = name.dsname, .status = STATUS_SHR};
    Dd *dd = NULL;
    if (allocation_add(request->tso, &wanted, false, &dd) != DD_DONE) {
        SAY(request, "IKJ56228I DATA SET %s NOT IN CATALOG", name.dsname.text);
        return false;
    }
    if (!name.member.text[0] && !dd_is_library(dd)) {
        *script = (Script){.name = short_name(&name.dsname, type), .language = language};
        return read_sequential(request, dd, script);
    }
    *script = (Script){.name = name.member.text[0] ? name.member : (Name){"TEMPNAME"},
                       .language = language};
    if (read_member(request, dd, &script->name, script))
        return true;
    SAY(request, " MEMBER %s NOT IN DATA SET %s", script->name.text, name.dsname.text);
    return false;
}

static bool starts_with_proc(Str text)
{
    while (text.length) {
        Str line = str_trim(str_split(&text, '\n'));
        if (line.length && !str_starts_with(line, STR("/*")))
            return str_equal_nocase(text_word(&line), STR("PROC"));
    }
    return false;
}

/* A pipe can be read only once, so it is taken to hold commands. */
bool file_holds_procedure(const char *path)
{
    struct stat status;
    Buffer saved = {0};
    Buffer text = {0};
    Arena arena = {0};
    if (stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
        file_read(path, &saved, &(Diagnostics){0}))
        buffer_add_lines(&text, buffer_bytes(&saved));
    buffer_free(&saved);
    bool holds = text.length &&
                 (starts_with_proc(buffer_str(&text)) || announces_rexx(&arena, buffer_str(&text)));
    arena_free(&arena);
    buffer_free(&text);
    return holds;
}

bool script_load_host_file(const Request *request, const char *path, Script *script)
{
    DdRequest wanted = {.kind = DD_HOST, .path = path, .status = STATUS_SHR};
    Dd *dd = NULL;
    *script = (Script){.name = name_from_str(path_stem(path))};
    if (allocation_add(request->tso, &wanted, false, &dd) != DD_DONE)
        return diag_fail(request->machine->settings->diag, path, "cannot be allocated");
    return read_sequential(request, dd, script);
}
