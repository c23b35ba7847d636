#include "common/import/density_formula.h"

#include "common/formula/formula.h"
#include "common/formula/token.h"
#include "common/import/fingerprint.h"
#include "common/potential/interpreter.h"

#include <math.h>

enum { FREQUENCY_INPUT = RH_MAX_COORDINATES }; /* an input that no coordinate has */

static const char *const names[] = {"w", "omega", "ω"};

/* To the trace it is a define of unknown dimension, so nothing beside it is blamed for a lost unit. */
static rh_symbol frequency_symbol(rh_reader *reader)
{
    return (rh_symbol){.kind = RH_SYMBOL_VALUE,
                       .formula.path = reader->c->path,
                       .value.re = rh_graph_input(&reader->c->graph, FREQUENCY_INPUT)};
}

static bool has_formula(const rh_section_list *baths)
{
    for (size_t s = 0; s < baths->count; s++)
        for (size_t e = 0; e < baths->items[s]->entries.count; e++)
            if (rh_span_matches(baths->items[s]->entries.items[e].key.text, "J")) return true;
    return false;
}

rh_status rh_declare_frequency(rh_reader *reader, const rh_section_list *baths)
{
    if (!has_formula(baths)) return RH_OK;
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const rh_excerpt name = {.text = rh_span_of(names[i]), .path = reader->c->path};
        if (!rh_scope_find(&reader->scope, name.text))
            RH_TRY(rh_scope_add(&reader->scope, &name, frequency_symbol(reader), reader->error));
    }
    return RH_OK;
}

static rh_status check_matrix(rh_reader *reader, const rh_matrix *matrix, const bool *uses_frequency)
{
    for (size_t i = 0; i < matrix->count; i++) {
        const rh_element *element = &matrix->elements[i];
        if (uses_frequency[element->value.re] || uses_frequency[element->value.im])
            return RH_FAIL(reader->error, RH_BAD_INPUT,
                           "%s: this element uses w or omega, which is no coordinate or define, but the frequency in a "
                           "bath's J",
                           element->where);
    }
    return RH_OK;
}

rh_status rh_check_frequency_unused(rh_reader *reader)
{
    const rh_case *c = reader->c;
    if (c->bath_count == 0) return RH_OK;
    bool *uses = RH_NEW(&reader->scratch, bool, c->graph.count);
    if (!uses) return RH_OUT_OF_MEMORY(reader->error);
    for (size_t i = 0; i < c->graph.count; i++) {
        const rh_node *node = &c->graph.nodes[i];
        uses[i] = node->op == RH_OP_INPUT ? node->index == FREQUENCY_INPUT : uses[node->a] || uses[node->b];
    }
    RH_TRY(check_matrix(reader, &c->potential, uses));
    for (size_t i = 0; i < c->observable_count; i++)
        RH_TRY(check_matrix(reader, &c->observables[i], uses));
    for (size_t i = 0; i < c->bath_count; i++)
        RH_TRY(check_matrix(reader, &c->baths[i].coupling, uses));
    for (size_t i = 0; i < reader->hermitian_pairs.count; i++) {
        const rh_hermitian_pair *pair = &reader->hermitian_pairs.items[i];
        const rh_element element = {.value = pair->value, .where = rh_excerpt_place(pair->key, &reader->scratch)};
        if (!element.where) return RH_OUT_OF_MEMORY(reader->error);
        RH_TRY(check_matrix(reader, &(rh_matrix){.elements = &element, .count = 1}, uses));
    }
    return RH_OK;
}

static bool is_frequency(const rh_reader *reader, const rh_symbol *symbol)
{
    const rh_node *node = &reader->c->graph.nodes[symbol->value.re];
    return symbol->kind == RH_SYMBOL_VALUE && node->op == RH_OP_INPUT && node->index == FREQUENCY_INPUT;
}

/* The case's own w, if the formula has no other name for the frequency, and so must mean that by it. */
static rh_symbol *hidden_symbol(const rh_reader *reader, rh_span rest)
{
    rh_symbol *hidden = NULL;
    for (rh_token token; (token = rh_token_take(&rest)).kind != RH_TOKEN_END;) {
        rh_symbol *symbol = token.kind == RH_TOKEN_NAME ? rh_scope_find(&reader->scope, token.text) : NULL;
        if (symbol && is_frequency(reader, symbol)) return NULL;
        if (symbol && rh_span_equals(token.text, names[0])) hidden = symbol;
    }
    return hidden;
}

rh_status rh_compile_density(rh_reader *reader, const rh_excerpt *source, rh_node_id *formula)
{
    if (reader->c->graph.failed) return RH_OUT_OF_MEMORY(reader->error);
    rh_symbol *hidden = hidden_symbol(reader, source->text), own = {0};
    if (hidden) {
        own = *hidden;
        *hidden = frequency_symbol(reader);
        hidden->name = own.name;
        RH_WARN(source, reader->context,
                "in J, w is the frequency, and not the w of line %zu; rename that if J is to use it", own.line);
    }
    rh_complex_node value;
    const rh_status status = rh_formula_compile(&reader->scope, source, &value, reader->error);
    if (hidden) *hidden = own;
    *formula = value.re;
    if (status != RH_OK || value.im == RH_ZERO) return status;
    return RH_REFUSE(source, reader->error, "J is complex, but must be real");
}

static rh_density_curve density_curve(const rh_curve *curve)
{
    const rh_curve_info table = rh_curve_describe(curve);
    for (size_t k = 0; k + 1 < table.knot_count; k++)
        if (rh_curve_value(curve, table.knots[k]) < 0) return (rh_density_curve){.curve = curve, .floor = -INFINITY};
    return (rh_density_curve){.curve = curve};
}

rh_status rh_continuum_of_formula(rh_reader *reader, const rh_excerpt *source, rh_node_id formula,
                                  rh_continuum *continuum, uint64_t *fingerprint)
{
    rh_case *c = reader->c;
    const rh_interpreter *program = rh_interpreter_new(&c->graph, c->curves, &formula, 1, &c->pool);
    rh_density_curve *curves = RH_NEW(&c->pool, rh_density_curve, c->curve_count);
    const uint64_t *hashes = program ? rh_hash_nodes(&program->graph, c->curves, &reader->scratch) : NULL;
    if (!hashes || !curves) return RH_OUT_OF_MEMORY(reader->error);
    const size_t count = program->outputs[0] + 1;
    if (count > RH_MAX_DENSITY_NODES)
        return RH_REFUSE(source, reader->error,
                         "J has %zu operations, and the limit is %d; give it as a [curve] or as a table of modes",
                         count, RH_MAX_DENSITY_NODES);
    for (size_t i = 0; i < count; i++) {
        const rh_node *node = &program->graph.nodes[i];
        if (node->op == RH_OP_INPUT && node->index != FREQUENCY_INPUT)
            return RH_REFUSE(source, reader->error,
                             "J uses the coordinate %s, but is a function of the frequency w alone; S may use "
                             "coordinates",
                             c->coordinates[node->index].name);
        if (node->op == RH_OP_CURVE && !curves[node->index].curve)
            curves[node->index] = density_curve(c->curves[node->index]);
    }
    *continuum = (rh_continuum){.shape = RH_DENSITY_FORMULA,
                                .frequency = 1,
                                .nodes = program->graph.nodes,
                                .node_count = count,
                                .curves = curves};
    *fingerprint = hashes[count - 1];
    return RH_OK;
}

rh_continuum rh_continuum_by(rh_reader *reader, rh_continuum continuum, rh_interpolant interpolant)
{
    const rh_case *c = reader->c;
    rh_density_curve *curves = RH_NEW(&reader->scratch, rh_density_curve, c->curve_count);
    bool has_curve = false;
    for (size_t i = 0; curves && i < c->curve_count; i++) {
        if (!continuum.curves[i].curve) continue;
        curves[i] = (rh_density_curve){.curve = c->curves_by[interpolant][i], .floor = continuum.curves[i].floor};
        has_curve = true;
    }
    continuum.curves = curves;
    return has_curve ? continuum : (rh_continuum){0};
}
