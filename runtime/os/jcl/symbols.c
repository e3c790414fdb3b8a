/* Symbolic parameters: &NAME, with an optional period after it. The latest definition wins. */
#include "runtime/os/jcl/job.h"

enum {
    MOST_GROWTH = 32768 /* a value may be made of others, which multiplies its length */
};

Symbol *symbols_define(Arena *arena, Symbol *symbols, const Parameter *parameters)
{
    for (const Parameter *parameter = parameters; parameter; parameter = parameter->next) {
        const Value *value = &parameter->value;
        if (!parameter->key.length || is_exec_keyword(parameter->key))
            continue;
        Symbol symbol = {parameter->key, value->quoted ? value->word : value->typed, false,
                         symbols};
        symbols = arena_copy(arena, &symbol, sizeof symbol);
    }
    return symbols;
}

static Str leading_name(Str text)
{
    size_t length = 0;
    while (length < text.length && text.text[length] &&
           strchr("ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789@#$", ascii_upper(text.text[length])))
        length++;
    return str_take(text, length);
}

static const Symbol *use(Symbol *symbols, Str name)
{
    while (symbols && !str_equal_nocase(symbols->name, name))
        symbols = symbols->earlier;
    if (symbols)
        symbols->used = true;
    return symbols;
}

bool symbols_substitute(Job *job, Symbol *symbols, const JclStatement *statement, Str *operands)
{
    Str text = statement->operands;
    size_t longest = text.length + MOST_GROWTH;
    Buffer out = {0};
    while (text.length && out.length <= longest) {
        Str name = text.text[0] == '&' ? leading_name(str_skip(text, 1)) : (Str){0};
        const Symbol *symbol = name.length ? use(symbols, name) : NULL;
        Str taken = str_take(text, str_starts_with(text, STR("&&")) ? 2 : 1 + name.length);
        text = str_skip(text, taken.length);
        buffer_add_str(&out, symbol ? symbol->value : taken);
        if (symbol && str_starts_with(text, STR(".")))
            text = str_skip(text, 1);
    }
    *operands = arena_str(&job->arena, buffer_str(&out));
    buffer_free(&out);
    return operands->length <= longest ||
           jcl_reject(job->diag, statement, (Str){0},
                      "symbols may add at most %d characters to a statement", MOST_GROWTH);
}
