/* COPYFILE. Its inputs are joined into one file, unless an equals sign makes a copy of each. */
#include "runtime/cms/commands/commands.h"
#include "runtime/cms/commands/copy_lists.h"
#include "runtime/cms/files/active.h"
#include "runtime/cms/files/packed.h"

typedef enum CopyFlag {
    COPY_REPLACES = 1 << 0,
    COPY_APPENDS = 1 << 1,
    COPY_KEEPS_DATE = 1 << 2,
    COPY_TRUNCATES = 1 << 3,
    COPY_TO_UPPER = 1 << 4,
    COPY_TO_LOWER = 1 << 5,
    COPY_JOINS = 1 << 6,
    COPY_LISTS = 1 << 7,
    COPY_OVERLAYS = 1 << 8,
    COPY_BY_SPECIFICATIONS = 1 << 9,
    COPY_TRANSLATES = 1 << 10,
    COPY_FROM_026 = 1 << 11,
    COPY_IS_SILENT = 1 << 12,
    COPY_PACKS = 1 << 13,
    COPY_UNPACKS = 1 << 14,

    COPY_ALTERS = COPY_APPENDS | COPY_TRUNCATES | COPY_TO_UPPER | COPY_TO_LOWER | COPY_OVERLAYS |
                  COPY_BY_SPECIFICATIONS | COPY_TRANSLATES | COPY_FROM_026,
} CopyFlag;

static const Keyword copy_flags[] = {
    {"REPlace", COPY_REPLACES},
    {"APpend", COPY_APPENDS},
    {"OLDDate", COPY_KEEPS_DATE},
    {"TRUnc", COPY_TRUNCATES},
    {"UPcase", COPY_TO_UPPER},
    {"LOwcase", COPY_TO_LOWER},
    {"SIngle", COPY_JOINS},
    {"Type", COPY_LISTS},
    {"OVly", COPY_OVERLAYS},
    {"SPecs", COPY_BY_SPECIFICATIONS},
    {"TRAns", COPY_TRANSLATES},
    {"EBcdic", COPY_FROM_026},
    {"NOPRompt", COPY_IS_SILENT},
    {"PAck", COPY_PACKS},
    {"UNPack", COPY_UNPACKS},
    {"NOType", 0},
    {"NEWDate", 0},
    {"NEWFile", 0},
    {"NOTRunc", 0},
    {"PRompt", 0},
    {"NOSPecs", 0},
    {0},
};

typedef struct Copy {
    Request *request;
    unsigned flags;
    FileFormat format; /* as the options give it */
    uint32_t first;
    uint32_t count;
    Bytes from_label;
    Bytes to_label;
    uint8_t fill;
    const Specification *specifications;
    uint8_t translation[UINT8_MAX + 1];
    const Records *overlaid;
} Copy;

static bool take_label(Request *request, Bytes *label)
{
    const Name *name = tokens_take(&request->options);
    if (name)
        *label = latin1_to_ebcdic(name_str(name), &request->arena);
    return name;
}

static bool take_fill(Tokens *options, uint8_t *fill)
{
    uint32_t code = 0;
    if (options->count && !options->next->text[1])
        code = ebcdic_from_latin1(tokens_take(options)->text[0]);
    else if (!tokens_take_hex(options, &code))
        return false;
    *fill = (uint8_t)code;
    return code <= UINT8_MAX;
}

static bool take_option(Copy *copy)
{
    Tokens *options = &copy->request->options;
    if (tokens_take_word(options, "RECfm"))
        return (copy->format.recfm = tokens_take_word(options, "F")   ? 'F'
                                     : tokens_take_word(options, "V") ? 'V'
                                                                      : 0);
    if (tokens_take_word(options, "LRecl"))
        return tokens_take_number(options, &copy->format.lrecl) && copy->format.lrecl &&
               copy->format.lrecl <= LONGEST_VARIABLE_RECORD;
    return tokens_take_word(options, "FRom")
               ? tokens_take_number(options, &copy->first) && copy->first
           : tokens_take_word(options, "FOR")     ? tokens_take_number(options, &copy->count)
           : tokens_take_word(options, "FRLabel") ? take_label(copy->request, &copy->from_label)
           : tokens_take_word(options, "TOLabel") ? take_label(copy->request, &copy->to_label)
           : tokens_take_word(options, "FIll")
               ? take_fill(options, &copy->fill)
               : tokens_take_flag(options, copy_flags, &copy->flags);
}

static bool starts_with(Bytes record, Bytes label)
{
    return str_starts_with(str_from_bytes(record), str_from_bytes(label));
}

static Bytes field_of(const Specification *specification, Bytes record)
{
    return specification->constant.length ? specification->constant
                                          : columns_of(record, specification->source);
}

static void place(uint8_t *bytes, size_t length, size_t offset, Bytes field)
{
    if (offset < length && field.length)
        memcpy(bytes + offset, field.data, MIN(field.length, length - offset));
}

static size_t variable_length(const Copy *copy, Bytes under, Bytes record)
{
    size_t length = MAX(under.length, 1);
    for (const Specification *each = copy->specifications; each; each = each->next)
        if (field_of(each, record).length)
            length = MAX(length, each->offset + field_of(each, record).length);
    return copy->format.lrecl ? MIN(length, copy->format.lrecl) : length;
}

static void add_record(const Copy *copy, Records *output, Bytes record)
{
    size_t number = records_count(output);
    Bytes under =
        number < records_count(copy->overlaid) ? records_at(copy->overlaid, number) : (Bytes){0};
    bool is_fixed = format_is_fixed(output->format);
    size_t length = is_fixed ? output->format.lrecl : variable_length(copy, under, record);
    Buffer built = {0};
    uint8_t *bytes = memset(buffer_extend(&built, length), copy->fill, length);
    place(bytes, length, 0, under);
    for (const Specification *each = copy->specifications; each; each = each->next)
        place(bytes, length, each->offset, field_of(each, record));
    while (copy->flags & COPY_TRUNCATES && !is_fixed && length > 1 &&
           bytes[length - 1] == copy->fill)
        length--;
    uint8_t *result = records_extend(output, length);
    for (size_t i = 0; i < length; i++)
        result[i] = copy->translation[bytes[i]];
    buffer_free(&built);
}

static bool repack(const Copy *copy, Records *output, const Records *input, const FileId *id)
{
    if (copy->flags & COPY_PACKS)
        records_pack(input, copy->fill, output);
    return copy->flags & COPY_PACKS || records_unpack(input, output) ||
           request_fail(copy->request, RC_BAD_FORMAT, "068E Input file %s not in packed format",
                        fileid_text(id).text);
}

static bool add_file(const Copy *copy, Records *output, const FileId *id, Microseconds *date)
{
    Request *request = copy->request;
    DiskFile file;
    FileStatus status;
    Records *input = request_load(request, id, &file);
    if (!input || !file_describe(request->cms, &file, &status))
        return false;
    *date = status.written;
    if (copy->flags & (COPY_PACKS | COPY_UNPACKS))
        return repack(copy, output, input, id);
    if (!output->format.recfm)
        output->format = file_record_format(
            (FileFormat){copy->format.recfm ? copy->format.recfm : status.format.recfm,
                         copy->format.lrecl ? copy->format.lrecl : status.format.lrecl});
    size_t at = copy->first - 1;
    while (at < records_count(input) && !starts_with(records_at(input, at), copy->from_label))
        at++;
    if (at >= records_count(input) && (copy->first > 1 || copy->from_label.length))
        return request_fail(request, RC_BAD_FORMAT,
                            "156E File %s ends before the first record to copy",
                            fileid_text(id).text);
    for (size_t end = MIN(records_count(input), at + copy->count); at < end; at++) {
        if (copy->to_label.length && starts_with(records_at(input, at), copy->to_label))
            break;
        add_record(copy, output, records_at(input, at));
    }
    records_free(input);
    return true;
}

/* What the output starts with; null after a message. */
static Records *start_output(Copy *copy, const FileId *id, bool exists)
{
    Request *request = copy->request;
    DiskFile file;
    copy->overlaid = copy->flags & COPY_OVERLAYS ? request_load(request, id, &file)
                                                 : request_records(request, (FileFormat){0});
    if (!copy->overlaid)
        return NULL;
    if (exists && copy->flags & COPY_APPENDS)
        return request_load(request, id, &file);
    Records *output = request_records(request, (FileFormat){0});
    output->format = copy->overlaid->format;
    return output;
}

static bool make_file(Copy *copy, FileList inputs, Tokens name)
{
    Request *request = copy->request;
    FileId id = inputs.items[0];
    DiskFile file;
    bool exists = false;
    request->operands = name;
    if ((name.count && !request_take_fileid(request, &id, NO_WILDCARDS, '=', inputs.items)) ||
        !request_place(request, &id, &file, &exists))
        return false;
    if (exists && name.count && !(copy->flags & (COPY_REPLACES | COPY_APPENDS | COPY_OVERLAYS)))
        return request_fail(request, RC_FILE_NOT_FOUND,
                            "024E File %s already exists; specify REPLACE",
                            fileid_text(&file.id).text);
    if (inputs.count > 1 && copy->flags & (COPY_PACKS | COPY_UNPACKS))
        return request_fail(request, RC_BAD_PARAMETER,
                            "067E Files cannot be joined with PACK or UNPACK");
    Records *output = start_output(copy, &id, exists);
    Microseconds date = 0;
    for (size_t i = 0; output && i < inputs.count; i++) {
        if (!add_file(copy, output, &inputs.items[i], &date))
            return false;
        if (copy->flags & COPY_LISTS)
            request_reply(request, "Copy %s to %s", fileid_text(&inputs.items[i]).text,
                          fileid_text(&file.id).text);
    }
    while (output && records_count(output) < records_count(copy->overlaid))
        add_record(copy, output, (Bytes){0});
    if (!output || !request_save(request, &id, output))
        return false;
    if (copy->flags & COPY_KEEPS_DATE)
        file_set_date(&file, date);
    records_free(output);
    return true;
}

static bool take_inputs(Request *request, size_t count, FileList *inputs)
{
    FileId first;
    for (size_t i = 0; i < count; i++) {
        FileId pattern;
        FileList more;
        if (!request_take_fileid(request, &pattern, WILDCARDS, 'A', i ? &first : NULL) ||
            !request_list(request, &pattern, &more))
            return false;
        first = more.items[0];
        FileId *all = arena_alloc(&request->arena, (inputs->count + more.count) * sizeof *all);
        for (size_t j = 0; j < inputs->count + more.count; j++)
            all[j] = j < inputs->count ? inputs->items[j] : more.items[j - inputs->count];
        *inputs = (FileList){all, inputs->count + more.count};
    }
    return true;
}

static bool options_agree(const Copy *copy)
{
    unsigned flags = copy->flags;
    bool alters = flags & COPY_ALTERS || copy->format.recfm || copy->format.lrecl ||
                  copy->first > 1 || copy->count < UINT32_MAX || copy->from_label.length ||
                  copy->to_label.length;
    if ((flags & COPY_PACKS ? 1 : 0) + (flags & COPY_UNPACKS ? 1 : 0) + alters > 1)
        return request_fail(copy->request, RC_BAD_PARAMETER,
                            "066E PACK and UNPACK conflict with options that alter the file");
    return !(flags & COPY_OVERLAYS && flags & (COPY_APPENDS | COPY_REPLACES)) ||
           request_fail(copy->request, RC_BAD_PARAMETER,
                        "066E OVLY conflicts with APPEND and REPLACE");
}

static bool prepare_editing(Copy *copy)
{
    static const Specification whole_record = {.source = {1, INT32_MAX}};
    static const char punched_on_026[] = "<&%#@'";
    static const char meant[] = ")+(=':";
    bool prompts = !(copy->flags & COPY_IS_SILENT);
    for (unsigned byte = 0; byte <= UINT8_MAX; byte++) {
        char character = ebcdic_to_latin1((uint8_t)byte);
        const char *punched = character ? strchr(punched_on_026, character) : NULL;
        if (punched && copy->flags & COPY_FROM_026)
            character = meant[punched - punched_on_026];
        if (copy->flags & (COPY_TO_UPPER | COPY_TO_LOWER))
            character = (copy->flags & COPY_TO_UPPER ? ascii_upper : ascii_lower)(character);
        copy->translation[byte] = ebcdic_from_latin1(character);
    }
    copy->specifications = &whole_record;
    return (!(copy->flags & COPY_BY_SPECIFICATIONS) ||
            copy_read_specifications(copy->request, prompts, &copy->specifications)) &&
           (!(copy->flags & COPY_TRANSLATES) ||
            copy_read_translations(copy->request, prompts, copy->translation));
}

int32_t copyfile_command(Request *request)
{
    Copy copy = {request, .first = 1, .count = UINT32_MAX, .fill = EBCDIC_BLANK};
    while (request->options.count)
        if (!take_option(&copy))
            return request_bad_option(request);
    size_t fileids = (request->operands.count + 2) / 3;
    FileList inputs = {0};
    if (!options_agree(&copy) || !take_inputs(request, MAX(fileids, 2) - 1, &inputs) ||
        !prepare_editing(&copy))
        return request->code;
    Tokens name = request->operands;
    bool each = !name.count || name_is(&name.next[0], "=") ||
                (name.count > 1 && name_is(&name.next[1], "="));
    if (!each || fileids > 2 || copy.flags & COPY_JOINS)
        make_file(&copy, inputs, name);
    else
        for (size_t i = 0;
             i < inputs.count && make_file(&copy, (FileList){inputs.items + i, 1}, name); i++)
            continue;
    return request->code;
}
