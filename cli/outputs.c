#include "cli/outputs.h"

#include "base/file.h"
#include "formats/host_folder.h"
#include "formats/library.h"
#include "runtime/os/data/allocation.h"

#include <errno.h>
#include <stdio.h>
#include <sys/stat.h>

/* A file, and what the command line names it for. */
typedef struct Use {
    const char *role;
    const char *path;
} Use;

static bool is_among(Str word, const char *words)
{
    for (Str rest = str_from(words); rest.length;)
        if (str_equal_nocase(word, str_split(&rest, ' ')))
            return true;
    return false;
}

/* Devices, terminals and pipes can be shared, since a write to one replaces nothing. */
static bool is_replaceable(const char *path)
{
    struct stat status;
    return path && strcmp(path, "-") != 0 && !is_among(str_from(path), "/dev/stdout /dev/stderr") &&
           (stat(path, &status) != 0 || S_ISREG(status.st_mode));
}

bool check_spares_source(const char *output, Diagnostics *diag)
{
    if (!is_replaceable(output) || !path_names_source(output))
        return true;
    Buffer contents = {0};
    bool is_source = file_read(output, &contents, &(Diagnostics){0}) && contents.length &&
                     file_kind_of(buffer_bytes(&contents)) == FILE_UNKNOWN;
    buffer_free(&contents);
    return !is_source ||
           diag_fail(diag, output, "this is a source, and an output would overwrite it");
}

bool check_default_output(const char *path, Diagnostics *diag)
{
    char *folder = str_copy(path_folder(path));
    bool is_safe = !is_replaceable(path) || !folder_is_left_by(folder, path);
    free(folder);
    return is_safe || diag_fail(diag, path,
                                "this is a link out of its folder; an output goes through one only "
                                "if an option names it");
}

bool finish_standard_output(Diagnostics *diag)
{
    if (fflush(stdout) != 0)
        return diag_fail(diag, NULL, "cannot write to standard output: %s", strerror(errno));
    return !ferror(stdout) || diag_fail(diag, NULL, "cannot write to standard output");
}

const char *coverage_path(const Arguments *arguments)
{
    const char *path = argument_value(arguments, "--coverage");
    return !path && argument_given(arguments, "--coverage") ? "coverage.info" : path;
}

static const char *without_member(const char *path, Arena *arena)
{
    Str library;
    Str member;
    return library_split_path(path, &library, &member) ? arena_str(arena, library).text : path;
}

/* Of [ADDRESS=]FILE[,ro]. */
static const char *volume_path(const char *value, Arena *arena)
{
    Str path = str_from(value);
    Str rest = path;
    str_split(&rest, '=');
    if (rest.length && !file_exists(value))
        path = rest;
    if (str_ends_with_nocase(path, STR(",ro")))
        path.length -= strlen(",ro");
    return arena_str(arena, path).text;
}

/* A fault in the option is left for the system to report. */
static DdRequest parse_quietly(const char *value, Arena *arena)
{
    DdRequest request = {0};
    return dd_parse(value, &request, arena, &(Diagnostics){0}) ? request : (DdRequest){0};
}

/* The file that an option may read, or null. */
static const char *input_path(const GivenOption *given, Arena *arena)
{
    Str name = str_from(given->name ? given->name : "");
    if (is_among(name, "--reader --control -I -L"))
        return given->value;
    if (is_among(name, "--tape --dasd"))
        return volume_path(given->value, arena);
    return is_among(name, "--dd") ? parse_quietly(given->value, arena).path : NULL;
}

bool are_one_file(const char *a, const char *b)
{
    char *folders[] = {str_copy(path_folder(a)), str_copy(path_folder(b))};
    bool same = file_is_same(a, b) ||
                (str_equal(path_base(a), path_base(b)) && file_is_same(folders[0], folders[1]));
    free(folders[0]);
    free(folders[1]);
    return same;
}

static bool check_apart(Use output, Use other, Diagnostics *diag)
{
    if (!is_replaceable(output.path) || !is_replaceable(other.path) ||
        !are_one_file(output.path, other.path))
        return true;
    return diag_fail(diag, output.path, "this is %s, and %s would overwrite it", other.role,
                     output.role);
}

static Use program_of(const Arguments *arguments, Arena *arena)
{
    const StringList *operands = &arguments->operands;
    return (Use){"an input", operands->count ? without_member(operands->items[0], arena) : NULL};
}

static bool check_inputs(const Arguments *arguments, Use output, Arena *arena, Diagnostics *diag)
{
    VECTOR_EACH (given, &arguments->given) {
        const char *path = input_path(given, arena);
        if (path &&
            !check_apart(output, (Use){arena_format(arena, "the file of %s", given->name), path},
                         diag))
            return false;
    }
    return check_apart(output, program_of(arguments, arena), diag) &&
           check_apart(output, (Use){"standard input", "/dev/stdin"}, diag);
}

/* Which way a DD goes is the program's choice, but for those that the systems print on. */
static bool check_printed_dds(const Arguments *arguments, Arena *arena, Diagnostics *diag)
{
    VECTOR_EACH (given, &arguments->given) {
        if (!given->name || strcmp(given->name, "--dd") != 0)
            continue;
        DdRequest dd = parse_quietly(given->value, arena);
        Use output = {arena_format(arena, "--dd %s", dd.ddname.text), dd.path};
        if (is_among(name_str(&dd.ddname), "SYSPRINT SYSOUT SYSTSPRT LISTING") &&
            !dd.member.text[0] && !check_apart(output, program_of(arguments, arena), diag))
            return false;
    }
    return true;
}

bool check_guest_outputs(const Arguments *arguments, Diagnostics *diag)
{
    const Use outputs[] = {
        {"--printer", argument_value(arguments, "--printer")},
        {"--punch", argument_value(arguments, "--punch")},
        {"--log", argument_value(arguments, "--log")},
        {"--profile", argument_value(arguments, "--profile")},
        {"--coverage", coverage_path(arguments)},
    };
    Arena arena = {0};
    bool apart = check_printed_dds(arguments, &arena, diag);
    for (size_t i = 0; apart && i < COUNT_OF(outputs); i++) {
        apart = !outputs[i].path || check_inputs(arguments, outputs[i], &arena, diag);
        for (size_t j = 0; apart && j < i; j++) {
            Use earlier = {arena_format(&arena, "the file of %s", outputs[j].role),
                           outputs[j].path};
            apart = check_apart(outputs[i], earlier, diag);
        }
    }
    arena_free(&arena);
    /* A program may well print or punch a source, but these two never write one. */
    const char *coverage = coverage_path(arguments);
    return apart && check_spares_source(argument_value(arguments, "--profile"), diag) &&
           check_spares_source(coverage, diag) &&
           (!coverage || argument_value(arguments, "--coverage") ||
            check_default_output(coverage, diag));
}

bool check_map_output(const Arguments *arguments, Diagnostics *diag)
{
    Use map = {"--map", argument_value(arguments, "--map")};
    if (!map.path)
        return true;
    Arena arena = {0};
    bool apart = check_inputs(arguments, map, &arena, diag) &&
                 check_apart(map, (Use){"the file of -o", argument_value(arguments, "-o")}, diag);
    VECTOR_EACH (operand, &arguments->operands)
        apart =
            apart && check_apart(map, (Use){"an input", without_member(*operand, &arena)}, diag);
    arena_free(&arena);
    return apart && check_spares_source(map.path, diag);
}
