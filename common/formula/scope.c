#include "common/formula/scope.h"

#include "common/formula/algebra.h"
#include "common/formula/named_functions.h"
#include "common/text/units.h"

#include <math.h>

static const struct {
    const char *name;
    double re, im;
} constants[] = {{"pi", M_PI, 0}, {"Pi", M_PI, 0}, {"PI", M_PI, 0}, {"π", M_PI, 0}, {"e", M_E, 0},
                 {"i", 0, 1},     {"hbar", 1, 0},  {"ħ", 1, 0},     {"ℏ", 1, 0}};

rh_status rh_scope_add(rh_scope *scope, const rh_excerpt *name, rh_symbol symbol, rh_error *error)
{
    rh_span rest = name->text;
    if (rh_span_is_empty(rh_span_take_name(&rest)) || !rh_span_is_empty(rest))
        return RH_REFUSE(name, error,
                         "'%.*s' cannot be a name in a formula: use letters, digits and _, and no digit first",
                         RH_SHOW(name->text));
    const rh_symbol *earlier = rh_scope_find(scope, name->text);
    if (earlier)
        return RH_REFUSE(name, error, "the name '%s' is given twice, on line %zu and line %zu", earlier->name,
                         earlier->line, name->line);
    symbol.name = rh_span_copy(name->text, scope->pool);
    symbol.line = name->line;
    if (!symbol.name || !RH_APPEND(scope->pool, &scope->symbols, symbol) ||
        !rh_names_add(&scope->names, name->text, scope->symbols.count - 1, scope->pool))
        return RH_OUT_OF_MEMORY(error);
    return RH_OK;
}

rh_symbol *rh_scope_find(const rh_scope *scope, rh_span name)
{
    size_t index;
    return rh_names_find(&scope->names, name, &index) ? &scope->symbols.items[index] : NULL;
}

/* Away from a number, a short word such as k or Ry is far more likely a name that the user forgot to define. */
static bool stands_alone(rh_span unit)
{
    static const char *const short_units[] = {"K", "eV", "ev", "EV", "Ev", "Eh", "nm", "pm", "fs", "ps", "au"};
    for (size_t i = 0; i < sizeof short_units / sizeof *short_units; i++)
        if (rh_span_equals(unit, short_units[i])) return true;
    return rh_span_length(unit) > 2 || !rh_is_letter(*unit.start);
}

bool rh_scope_take_constant(rh_scope *scope, rh_span *rest, rh_complex_node *value)
{
    rh_span after = *rest;
    const rh_span name = rh_span_take_name(&after);
    for (size_t i = 0; i < sizeof constants / sizeof *constants; i++)
        if (rh_span_equals(name, constants[i].name)) {
            value->re = rh_graph_constant(scope->graph, constants[i].re);
            value->im = rh_graph_constant(scope->graph, constants[i].im);
            rh_trace_add(&scope->trace, (rh_step){.kind = RH_STEP_CONSTANT, .value = *value});
            *rest = after;
            return true;
        }
    rh_unit unit;
    after = *rest;
    if (!rh_unit_read(&after, &unit) || !stands_alone((rh_span){rest->start, after.start})) return false;
    *value = rh_scope_use_unit(scope, unit);
    *rest = after;
    return true;
}

rh_complex_node rh_scope_use_unit(rh_scope *scope, rh_unit unit)
{
    const rh_complex_node value = rh_complex_real(rh_graph_constant(scope->graph, unit.size));
    scope->has_units = true;
    rh_trace_add(&scope->trace, (rh_step){.kind = RH_STEP_UNIT, .unit = unit.kind, .value = value});
    return value;
}

const char *rh_scope_nearest(const rh_scope *scope, const char *word, bool is_called)
{
    rh_spelling spelling = {.word = word};
    for (size_t i = 0; i < scope->symbols.count; i++)
        if ((scope->symbols.items[i].kind == RH_SYMBOL_CURVE) == is_called)
            rh_spelling_offer(&spelling, scope->symbols.items[i].name);
    if (is_called) {
        rh_functions_offer(&spelling);
        if (scope->atoms.count > 0) rh_measures_offer(&spelling);
        return spelling.nearest;
    }
    for (size_t i = 0; i < sizeof constants / sizeof *constants; i++)
        rh_spelling_offer(&spelling, constants[i].name);
    rh_units_offer(&spelling);
    return spelling.nearest;
}
