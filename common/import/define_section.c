#include "common/import/define_section.h"

#include "common/text/spelling.h"
#include "common/text/text.h"

static rh_status refuse_unknown_define(rh_reader *reader, const char *flag, const char *setting, rh_span name)
{
    rh_spelling spelling = {.word = rh_span_copy(name, &reader->scratch)};
    if (!spelling.word) return RH_OUT_OF_MEMORY(reader->error);
    for (size_t i = 0; i < reader->scope.symbols.count; i++)
        if (reader->scope.symbols.items[i].kind == RH_SYMBOL_WAITING)
            rh_spelling_offer(&spelling, reader->scope.symbols.items[i].name);
    if (!spelling.nearest)
        return RH_FAIL(reader->error, RH_BAD_INPUT, "%s %s: %s has no [define] to set", flag, setting, reader->c->path);
    return RH_FAIL(reader->error, RH_BAD_INPUT, "%s %s: unknown name '%s' under [define]; the nearest is '%s'", flag,
                   setting, spelling.word, spelling.nearest);
}

static rh_status override_define(rh_reader *reader, const char *flag, const char *setting)
{
    char *text;
    RH_TRY(rh_text_decode(flag, setting, strlen(setting), &reader->scratch, &text, reader->error));
    const rh_span whole = rh_span_of(text);
    const char *sign = rh_span_find(whole, '=');
    if (sign == whole.end) return RH_FAIL(reader->error, RH_BAD_INPUT, "%s %s: expected NAME=VALUE", flag, text);
    const rh_span name = rh_span_trim((rh_span){text, sign});
    rh_symbol *symbol = rh_scope_find(&reader->scope, name);
    if (!symbol || symbol->kind != RH_SYMBOL_WAITING) return refuse_unknown_define(reader, flag, text, name);
    symbol->formula = (rh_excerpt){.text = rh_span_unquote((rh_span){sign + 1, whole.end}),
                                   .path = rh_pool_printf(&reader->scratch, "%s %s", flag, symbol->name)};
    return symbol->formula.path ? RH_OK : RH_OUT_OF_MEMORY(reader->error);
}

rh_status rh_read_defines(rh_reader *reader, const rh_section *section)
{
    for (size_t i = 0; i < section->entries.count; i++) {
        const rh_symbol define = {.kind = RH_SYMBOL_WAITING, .formula = section->entries.items[i].value};
        RH_TRY(rh_scope_add(&reader->scope, &section->entries.items[i].key, define, reader->error));
    }
    for (size_t i = 0; i < reader->overrides->defines.count; i++)
        RH_TRY(override_define(reader, "--set", reader->overrides->defines.items[i]));
    for (size_t i = 0; i < reader->overrides->ratio.count && reader->is_changed; i++)
        RH_TRY(override_define(reader, "--ratio", reader->overrides->ratio.items[i]));
    return RH_OK;
}
