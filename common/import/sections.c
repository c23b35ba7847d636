/* The sections of a case file. They may come in any order: all names are declared first, then the defines are
 * compiled, and only then the formulas that use them. */
#include "common/import/reader.h"

#include "common/case/quantity.h"
#include "common/formula/formula.h"
#include "common/potential/source_check.h"
#include "common/text/spelling.h"
#include "common/text/text.h"
#include "common/text/units.h"

enum { NEWEST_FORMAT = 1 };

/* Those from COORDINATE on have names, and may come many times. */
enum { SYSTEM, DEFINE, POTENTIAL, PIMD, COORDINATE, OBSERVABLE, CURVE, KIND_COUNT };
static const char *const kinds[] = {"system", "define", "potential", "pimd", "coordinate", "observable", "curve", NULL};

typedef RH_LIST(const rh_section *) section_list;

static const rh_section *only(const section_list *list)
{
    static const rh_section absent = {0};
    return list->count > 0 ? list->items[0] : &absent;
}

/* Before all else, since a newer format may have sections and keys that this one lacks. */
static rh_status check_format(rh_reader *r, const rh_section *system)
{
    for (size_t i = 0; i < system->entries.count; i++) {
        const rh_ini_entry *entry = &system->entries.items[i];
        double format;
        if (!rh_span_matches(entry->key.text, "format")) continue;
        RH_TRY(rh_formula_constant(&r->scope, &entry->value, &format, r->error));
        if (format != NEWEST_FORMAT)
            return RH_REFUSE(&entry->value, r->error, "the file has format %g, but this ringhop reads only format %d%s",
                             format, NEWEST_FORMAT, format > NEWEST_FORMAT ? "; it needs a newer ringhop" : "");
    }
    return RH_OK;
}

/* A title may hold a colon or an equals sign, but a real key up there would be lost. */
static rh_status check_stray(rh_reader *r, const rh_ini_entry *stray)
{
    static const char *const keys[] = {"beta", "temperature", "format", "mass", "period",
                                       "box",  "V00",         "V01",    "V11",  NULL};
    rh_span rest = stray->key.text;
    const rh_span name = rh_ini_take_key(&rest);
    if (!rh_span_is_empty(rest) || stray->value.text.start[-1] != '=' || rh_span_matches(name, "title")) return RH_OK;
    if (keys[rh_ini_word(name, keys)])
        return RH_REFUSE(&stray->key, r->error, "'%.*s' stands above the first section; put it under its [section]",
                         RH_SHOW(name));
    RH_WARN(&stray->key, r->context, "this line stands above the first section, so it is read as a title");
    return RH_OK;
}

static rh_status sort_section(rh_reader *r, const rh_section *section, section_list *by_kind)
{
    size_t kind;
    RH_TRY(rh_ini_known_word(&section->kind, "section", kinds, &kind, r->error));
    const bool has_name = !rh_span_is_empty(section->name.text);
    if (kind >= COORDINATE && !has_name)
        return RH_REFUSE(&section->kind, r->error, "this section needs a name, as in [%s x]", kinds[kind]);
    if (kind < COORDINATE && has_name) return RH_REFUSE(&section->name, r->error, "[%s] takes no name", kinds[kind]);
    if (kind < COORDINATE && by_kind[kind].count > 0)
        return rh_ini_refuse_repeat(&only(&by_kind[kind])->kind, &section->kind, r->error);
    return RH_APPEND(&r->scratch, &by_kind[kind], section) ? RH_OK : RH_OUT_OF_MEMORY(r->error);
}

static rh_status sort_sections(rh_reader *r, const rh_ini *ini, section_list *by_kind)
{
    for (size_t i = 0; i < ini->sections.count; i++)
        if (rh_span_matches(ini->sections.items[i].kind.text, kinds[SYSTEM]))
            RH_TRY(check_format(r, &ini->sections.items[i]));
    for (size_t i = 0; i < ini->strays.count; i++)
        RH_TRY(check_stray(r, &ini->strays.items[i]));
    for (size_t i = 0; i < ini->sections.count; i++)
        RH_TRY(sort_section(r, &ini->sections.items[i], by_kind));
    const section_list *coordinates = &by_kind[COORDINATE];
    if (coordinates->count == 0)
        return RH_FAIL(r->error, RH_BAD_INPUT, "%s:1:1: the case has no [coordinate NAME] section", r->c->path);
    if (coordinates->count > RH_MAX_COORDINATES)
        return RH_REFUSE(&coordinates->items[RH_MAX_COORDINATES]->kind, r->error,
                         "the case has %zu coordinates, and the limit is %d", coordinates->count, RH_MAX_COORDINATES);
    return RH_OK;
}

static rh_status refuse_unknown_define(rh_reader *r, const char *setting, rh_span name)
{
    rh_spelling spelling = {.word = rh_span_copy(name, &r->scratch)};
    if (!spelling.word) return RH_OUT_OF_MEMORY(r->error);
    for (size_t i = 0; i < r->scope.symbols.count; i++)
        if (r->scope.symbols.items[i].kind == RH_SYMBOL_WAITING)
            rh_spelling_offer(&spelling, r->scope.symbols.items[i].name);
    if (!spelling.nearest)
        return RH_FAIL(r->error, RH_BAD_INPUT, "--set %s: %s has no [define] to set", setting, r->c->path);
    return RH_FAIL(r->error, RH_BAD_INPUT, "--set %s: unknown name '%s' under [define]; the nearest is '%s'", setting,
                   spelling.word, spelling.nearest);
}

static rh_status override_define(rh_reader *r, const char *setting)
{
    char *text;
    RH_TRY(rh_text_decode("--set", setting, strlen(setting), &r->scratch, &text, r->error));
    const rh_span whole = rh_span_of(text);
    const char *sign = rh_span_find(whole, '=');
    if (sign == whole.end) return RH_FAIL(r->error, RH_BAD_INPUT, "--set %s: expected NAME=VALUE", text);
    const rh_span name = rh_span_trim((rh_span){text, sign});
    rh_symbol *symbol = rh_scope_find(&r->scope, name);
    if (!symbol || symbol->kind != RH_SYMBOL_WAITING) return refuse_unknown_define(r, text, name);
    symbol->formula = (rh_excerpt){.text = rh_span_unquote((rh_span){sign + 1, whole.end}),
                                   .path = rh_pool_printf(&r->scratch, "--set %s", symbol->name)};
    return symbol->formula.path ? RH_OK : RH_OUT_OF_MEMORY(r->error);
}

static rh_status declare_names(rh_reader *r, const section_list *by_kind)
{
    for (size_t j = 0; j < by_kind[COORDINATE].count; j++) {
        const rh_symbol coordinate = {.kind = RH_SYMBOL_VALUE, .value.re = rh_graph_input(&r->c->graph, j)};
        RH_TRY(rh_scope_add(&r->scope, &by_kind[COORDINATE].items[j]->name, coordinate, r->error));
    }
    for (size_t i = 0; i < by_kind[CURVE].count; i++) {
        const rh_symbol curve = {.kind = RH_SYMBOL_CURVE, .curve = i};
        RH_TRY(rh_scope_add(&r->scope, &by_kind[CURVE].items[i]->name, curve, r->error));
    }
    const rh_section *defines = only(&by_kind[DEFINE]);
    for (size_t i = 0; i < defines->entries.count; i++) {
        const rh_symbol define = {.kind = RH_SYMBOL_WAITING, .formula = defines->entries.items[i].value};
        RH_TRY(rh_scope_add(&r->scope, &defines->entries.items[i].key, define, r->error));
    }
    for (size_t i = 0; i < r->overrides->defines.count; i++)
        RH_TRY(override_define(r, r->overrides->defines.items[i]));
    return rh_formula_resolve(&r->scope, r->error);
}

static rh_status read_system(rh_reader *r, const rh_section *section)
{
    static const char *const keys[] = {"beta", "temperature", "format", NULL};
    const rh_ini_entry *found[3];
    RH_TRY(rh_ini_keys(section, keys, found, r->error));
    const rh_ini_entry *beta = found[0], *temperature = found[1];
    if (beta && temperature)
        return RH_REFUSE(beta > temperature ? &beta->key : &temperature->key, r->error,
                         "give beta (line %zu) or temperature (line %zu), not both", beta->key.line,
                         temperature->key.line);
    if (beta) return rh_read_positive(r, beta, &r->c->beta);
    if (!temperature) return RH_OK;
    double energy;
    r->scope.context = NULL; /* in "300 k" nobody means their own k */
    RH_TRY(rh_read_positive(r, temperature, &energy));
    r->scope.context = r->context;
    r->c->beta = 1 / energy;
    if (energy >= RH_SUSPECT_TEMPERATURE)
        RH_WARN(&temperature->value, r->context, "the temperature is %g hartree, or %.3g K; for kelvin, write %g K",
                energy, energy / RH_KELVIN, energy);
    return RH_OK;
}

static rh_status read_coordinates(rh_reader *r, const section_list *sections)
{
    rh_coordinate *coordinates = RH_NEW(&r->c->pool, rh_coordinate, sections->count);
    if (!coordinates) return RH_OUT_OF_MEMORY(r->error);
    for (size_t j = 0; j < sections->count; j++)
        RH_TRY(rh_read_coordinate(r, sections->items[j], &coordinates[j]));
    r->c->coordinates = coordinates;
    r->c->dimension = sections->count;
    return RH_OK;
}

static rh_status read_potential(rh_reader *r, const rh_section *section)
{
    rh_case *c = r->c;
    if (!r->source.open) {
        if (section->entries.count > 0) return rh_read_potential(r, section);
        return RH_FAIL(r->error, RH_BAD_INPUT,
                       "%s:%zu:1: the case has no potential; put V00 = ... under [potential], or give --plugin",
                       c->path, section->kind.line ? section->kind.line : 1);
    }
    if (section->entries.count > 0)
        return RH_REFUSE(&section->kind, r->error, "the case has a [potential], and %s gives another; drop one of them",
                         r->source.flag);
    RH_TRY(rh_source_open(r->source, c->coordinates, c->dimension, &c->source, r->error));
    c->levels = c->source->levels;
    c->potential.is_complex = c->source->is_complex;
    return RH_OK;
}

static rh_status read_observables(rh_reader *r, const section_list *sections)
{
    rh_matrix *observables = RH_NEW(&r->c->pool, rh_matrix, sections->count);
    if (!observables) return RH_OUT_OF_MEMORY(r->error);
    rh_names seen = {0};
    for (size_t i = 0, earlier; i < sections->count; i++) {
        const rh_excerpt *name = &sections->items[i]->name;
        if (rh_names_find(&seen, name->text, &earlier))
            return rh_ini_refuse_repeat(&sections->items[earlier]->name, name, r->error);
        observables[i].name = rh_span_copy(name->text, &r->c->pool);
        if (!observables[i].name || !rh_names_add(&seen, name->text, i, &r->scratch)) return RH_OUT_OF_MEMORY(r->error);
        if (rh_quantity_is_built_in(observables[i].name))
            return RH_REFUSE(name, r->error, "'%s' is a built-in quantity; give the observable another name",
                             observables[i].name);
        RH_TRY(rh_read_observable(r, sections->items[i], &observables[i]));
    }
    r->c->observables = observables;
    r->c->observable_count = sections->count;
    return RH_OK;
}

/* The sampler judges these. Each name is stored as its flag spells it. */
static rh_status keep_sampler_settings(rh_reader *r, const rh_section *section)
{
    rh_pool *pool = &r->c->pool;
    rh_setting *settings = RH_NEW(pool, rh_setting, section->entries.count);
    if (!settings) return RH_OUT_OF_MEMORY(r->error);
    rh_names seen = {0};
    for (size_t i = 0, earlier; i < section->entries.count; i++) {
        const rh_excerpt *key = &section->entries.items[i].key;
        rh_span flag = key->text;
        rh_span_take(&flag, "--");
        char *name = rh_span_copy(flag, pool);
        settings[i] = (rh_setting){name, rh_span_copy(section->entries.items[i].value.text, pool),
                                   rh_pool_printf(pool, "%s:%zu:%zu", key->path, key->line, key->column)};
        if (!name || pool->failed) return RH_OUT_OF_MEMORY(r->error);
        for (char *at = name; *at; at++)
            *at = (char)(*at == '_' ? '-' : rh_lower(*at));
        if (rh_names_find(&seen, rh_span_of(name), &earlier))
            return rh_ini_refuse_repeat(&section->entries.items[earlier].key, key, r->error);
        if (!rh_names_add(&seen, rh_span_of(name), i, &r->scratch)) return RH_OUT_OF_MEMORY(r->error);
    }
    r->c->sampler_settings = settings;
    r->c->sampler_setting_count = section->entries.count;
    return RH_OK;
}

/* Leaves in the graph only the coordinates and what the matrices use. */
static rh_status prune_graph(rh_reader *r)
{
    const size_t count = 2 * r->roots.count;
    rh_node_id *inputs = RH_NEW(&r->scratch, rh_node_id, r->c->dimension);
    rh_node_id *roots = RH_NEW(&r->scratch, rh_node_id, count), *copies = RH_NEW(&r->scratch, rh_node_id, count);
    if (!inputs || !roots || !copies) return RH_OUT_OF_MEMORY(r->error);
    rh_graph whole = r->c->graph;
    rh_graph_init(&r->c->graph);
    for (size_t j = 0; j < r->c->dimension; j++)
        inputs[j] = rh_graph_input(&r->c->graph, j);
    for (size_t i = 0; i < r->roots.count; i++) {
        roots[2 * i] = r->roots.items[i]->re;
        roots[2 * i + 1] = r->roots.items[i]->im;
    }
    rh_graph_import(&r->c->graph, &whole, inputs, roots, count, copies);
    for (size_t i = 0; i < r->roots.count; i++)
        *r->roots.items[i] = (rh_complex_node){copies[2 * i], copies[2 * i + 1]};
    rh_graph_free(&whole);
    return RH_OK;
}

rh_status rh_read_sections(rh_reader *r, char *text)
{
    rh_ini ini;
    section_list by_kind[KIND_COUNT] = {{0}};
    RH_TRY(rh_ini_parse(&ini, text, &(rh_ini_setup){r->c->path, kinds, r->context, &r->scratch}, r->error));
    RH_TRY(sort_sections(r, &ini, by_kind));
    RH_TRY(declare_names(r, by_kind));
    RH_TRY(read_system(r, only(&by_kind[SYSTEM])));
    RH_TRY(read_coordinates(r, &by_kind[COORDINATE]));
    RH_TRY(read_potential(r, only(&by_kind[POTENTIAL])));
    RH_TRY(read_observables(r, &by_kind[OBSERVABLE]));
    RH_TRY(keep_sampler_settings(r, only(&by_kind[PIMD])));
    if (r->c->graph.failed) return RH_OUT_OF_MEMORY(r->error);
    RH_TRY(rh_read_curves(r, by_kind[CURVE].items, by_kind[CURVE].count));
    RH_TRY(rh_check_claims(r));
    return prune_graph(r);
}
