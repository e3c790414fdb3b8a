/*
 * GLOBALV: variables in groups, which outlast an EXEC. Those set with S or P are also added to
 * SESSION GLOBALV or LASTING GLOBALV, whose records are a group, a name and a value.
 */
#include "base/table.h"
#include "runtime/cms/exec/exec.h"
#include "runtime/cms/files/active.h"
#include "runtime/cms/line.h"
#include "runtime/cms/terminal.h"

enum {
    MOST_BYTES = 64 << 20,
    RC_NO_EXEC = 4,
    RC_UNKNOWN_FUNCTION = 1008,
};

typedef struct GlobalVariable {
    Name group;
    Buffer value;
    char key[]; /* the group, padded, and the name */
} GlobalVariable;

struct GlobalVariables {
    Table by_key;
    Table groups; /* each to one of its variables */
    size_t size;
    Name selected;
};

typedef struct Globalv {
    Request *request;
    GlobalVariables *globals;
    Name group;
    Str rest;
    const char *file; /* where changes are kept, or null */
} Globalv;

static size_t size_of(const GlobalVariable *variable)
{
    return sizeof *variable + strlen(variable->key) + variable->value.length;
}

static void enter(GlobalVariables *globals, GlobalVariable *variable)
{
    table_put(&globals->by_key, str_from(variable->key), variable);
    table_put(&globals->groups, name_str(&variable->group), variable);
    globals->size += size_of(variable);
}

/* The variables of one group, or of all. */
static void drop(GlobalVariables *globals, const Name *group)
{
    GlobalVariables old = *globals;
    *globals = (GlobalVariables){.selected = old.selected};
    VECTOR_EACH (entry, &old.by_key.entries) {
        GlobalVariable *variable = entry->value;
        if (group && !name_equal(&variable->group, group)) {
            enter(globals, variable);
        } else {
            buffer_free(&variable->value);
            free(variable);
        }
    }
    table_free(&old.by_key);
    table_free(&old.groups);
}

void globalv_destroy(GlobalVariables *globals)
{
    if (globals)
        drop(globals, NULL);
    free(globals);
}

static Str key_of(const Globalv *self, Str name)
{
    Arena *arena = &self->request->arena;
    return str_from(arena_format(arena, "%-8s%s", self->group.text, arena_upper(arena, name).text));
}

static GlobalVariable *find(const Globalv *self, Str name)
{
    return table_get(&self->globals->by_key, key_of(self, name));
}

static GlobalVariable *add(Globalv *self, Str name)
{
    Str key = key_of(self, name);
    GlobalVariable *variable = memory_alloc(sizeof *variable + key.length + 1);
    variable->group = self->group;
    memcpy(variable->key, key.text, key.length);
    enter(self->globals, variable);
    return variable;
}

static Str value_of(const Globalv *self, Str name)
{
    const GlobalVariable *variable = find(self, name);
    return variable ? buffer_str(&variable->value) : STR("");
}

static void keep(Globalv *self, Str name, Str value)
{
    Request *request = self->request;
    FileId id = {name_from_str(str_from(self->file)), {"GLOBALV"}, 'A', 0};
    const char *text = arena_format(&request->arena, "%-8s%-8.*s %.*s", self->group.text,
                                    STR_ARG(name), STR_ARG(value));
    ActiveFile *file;
    if (active_for_writing(request->cms, &id, &file) ||
        active_write(request->cms, file, 'V', latin1_to_ebcdic(str_from(text), &request->arena)) ||
        active_close_matching(request->cms, &id) == CLOSE_FAILED)
        request_fail(request, RC_IO_ERROR, "105S Error writing file %s", fileid_text(&id).text);
}

static void assign(Globalv *self, Str name, Str value)
{
    name = arena_upper(&self->request->arena, name);
    GlobalVariable *variable = find(self, name);
    if (!variable)
        variable = add(self, name);
    self->globals->size += value.length - variable->value.length;
    buffer_free(&variable->value);
    buffer_add_str(&variable->value, value);
    if (self->globals->size > MOST_BYTES)
        machine_fail(self->request->cms->machine, "GLOBALV's variables may take at most %d MB",
                     MOST_BYTES >> 20);
    if (self->file)
        keep(self, name, value);
}

static void load_file(Request *request, const char *name)
{
    FileId id = {name_from_str(str_from(name)), {"GLOBALV"}, ANY_MODE, 0};
    DiskFile file;
    Records records = {0};
    if (file_find(request->cms, &id, &file))
        file_load(request->cms, &file, &records);
    for (size_t i = 0; i < records_count(&records); i++) {
        Str line = ebcdic_to_str(records_at(&records, i), &request->arena);
        Globalv self = {request, request->cms->globals,
                        .group = name_from_str(str_trim(str_take(line, NAME_LENGTH)))};
        Str rest = str_skip(line, NAME_LENGTH);
        Str variable = str_split(&rest, ' ');
        assign(&self, variable,
               str_skip(rest, variable.length < NAME_LENGTH ? NAME_LENGTH - variable.length : 0));
    }
    records_free(&records);
}

static void initialize(Globalv *self)
{
    load_file(self->request, "INITIAL");
    load_file(self->request, "LASTING");
    load_file(self->request, "SESSION");
}

static Str next_word(Globalv *self)
{
    while (str_starts_with(self->rest, STR(" ")))
        self->rest = str_skip(self->rest, 1);
    return str_split(&self->rest, ' ');
}

static void set_pairs(Globalv *self)
{
    for (Str name; (name = next_word(self)).length;)
        assign(self, name, next_word(self));
}

static void set_line(Globalv *self)
{
    Str name = next_word(self);
    if (name.length)
        assign(self, name, self->rest);
}

static void exchange(Globalv *self, bool puts)
{
    ExecLevel *exec = self->request->cms->exec;
    if (!exec)
        request_fail(self->request, RC_NO_EXEC, "631E GET and PUT work only in an EXEC");
    for (Str name; exec && (name = next_word(self)).length;) {
        exec_access(exec, puts ? REXX_FETCH_SYMBOL : REXX_SET_SYMBOL, name,
                    puts ? STR("") : value_of(self, name));
        if (puts)
            assign(self, name, buffer_str(&exec->value));
    }
}

static void get(Globalv *self)
{
    exchange(self, false);
}

static void put(Globalv *self)
{
    exchange(self, true);
}

static void reply(Globalv *self, const char *text)
{
    request_reply_bytes(self->request, latin1_to_ebcdic(str_from(text), &self->request->arena));
}

static void list(Globalv *self)
{
    Arena *arena = &self->request->arena;
    bool all = !str_trim(self->rest).length;
    reply(self, arena_format(arena, "SELECTED TABLE IS: %s", self->group.text));
    for (Str name; (name = next_word(self)).length;)
        reply(self, arena_format(arena, " %s=%.*s", arena_upper(arena, name).text,
                                 STR_ARG(value_of(self, name))));
    VECTOR_EACH (entry, &self->globals->by_key.entries) {
        const GlobalVariable *variable = entry->value;
        if (all && name_equal(&variable->group, &self->group))
            reply(self, arena_format(arena, " %s=%.*s", variable->key + NAME_LENGTH,
                                     STR_ARG(buffer_str(&variable->value))));
    }
}

static void stack_values(Globalv *self)
{
    self->request->stacks = true;
    self->request->order = STACK_LIFO;
    for (Str name; (name = next_word(self)).length;)
        reply(self, arena_format(&self->request->arena, "%.*s", STR_ARG(value_of(self, name))));
}

static void list_groups(Globalv *self)
{
    VECTOR_EACH (group, &self->globals->groups.entries)
        reply(self, group->key.text);
}

static void stack_groups(Globalv *self)
{
    self->request->stacks = true;
    self->request->order = STACK_LIFO;
    reply(self, "");
    list_groups(self);
}

static void purge(Globalv *self)
{
    drop(self->globals, &self->group);
}

static const struct {
    const char *name;
    void (*run)(Globalv *self);
    const char *file;
} functions[] = {
    {"INIT", initialize, NULL},
    {"SET", set_pairs, NULL},
    {"SETS", set_pairs, "SESSION"},
    {"SETP", set_pairs, "LASTING"},
    {"SETL", set_line, NULL},
    {"SETLS", set_line, "SESSION"},
    {"SETSL", set_line, "SESSION"},
    {"SETLP", set_line, "LASTING"},
    {"SETPL", set_line, "LASTING"},
    {"GET", get, NULL},
    {"PUT", put, NULL},
    {"PUTS", put, "SESSION"},
    {"PUTP", put, "LASTING"},
    {"LIST", list, NULL},
    {"STACK", stack_values, NULL},
    {"GRPLIST", list_groups, NULL},
    {"GRPSTACK", stack_groups, NULL},
    {"PURGE", purge, NULL},
};

int32_t globalv_command(Request *request)
{
    Cms *cms = request->cms;
    Globalv self = {.request = request,
                    .rest = ebcdic_to_str(call_arguments(cms, request->call, &request->arena),
                                          &request->arena)};
    if (!cms->globals) {
        cms->globals = NEW(GlobalVariables);
        cms->globals->selected = (Name){"UNNAMED"};
        initialize(&self);
    }
    self.globals = cms->globals;
    self.group = cms->globals->selected;
    Name word = name_from_str(next_word(&self));
    if (name_is(&word, "SELECT")) {
        self.group =
            str_trim(self.rest).length ? name_from_str(next_word(&self)) : (Name){"UNNAMED"};
        word = name_from_str(next_word(&self));
        if (!word.text[0]) {
            cms->globals->selected = self.group;
            return RC_OK;
        }
    }
    for (size_t i = 0; i < COUNT_OF(functions); i++) {
        if (name_is(&word, functions[i].name)) {
            self.file = functions[i].file;
            functions[i].run(&self);
            return request->code;
        }
    }
    request_fail(request, RC_UNKNOWN_FUNCTION, "649E Invalid or missing function %s", word.text);
    return request->code;
}
