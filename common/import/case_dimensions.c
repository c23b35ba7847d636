#include "common/import/case_dimensions.h"

void rh_note_role(rh_reader *reader, rh_formula_role role, size_t count)
{
    while (count-- > 0) {
        role.root = rh_trace_root(&reader->scope.trace, count);
        if (!RH_APPEND(&reader->scratch, &reader->roles, role)) reader->scratch.failed = true;
    }
}

/* With hbar = 1, mass x coordinate^2 is one over an energy. */
static rh_coordinate_nature nature_by_role(rh_role_kind kind, rh_dimension dimension)
{
    if (kind == RH_ROLE_MASS && rh_energy_power(dimension) == -1) {
        if (rh_length_power(dimension) == -2) return RH_IS_LENGTH;
        if (rh_length_power(dimension) == 0) return dimension.mass == 1 ? RH_IS_ANGLE : RH_IS_PURE_NUMBER;
    }
    if (kind != RH_ROLE_PERIOD && kind != RH_ROLE_BOX) return RH_IS_UNKNOWN;
    if (rh_is_dimension_of(dimension, RH_UNIT_OF_LENGTH)) return RH_IS_LENGTH;
    return rh_is_dimension_of(dimension, RH_UNIT_OF_ANGLE) ? RH_IS_ANGLE : RH_IS_UNKNOWN;
}

/* A bare factor may carry a dimension of its own, as the force constant in 0.01 * x^2 does. */
static bool shows_dimension(const rh_leading_term *term)
{
    if (term->is_opaque || term->is_guessed) return false;
    const bool has_bare_factor = term->factor != 1 || term->is_scaled || (term->number && term->is_variable);
    return !has_bare_factor || rh_same_dimension(term->dimension, rh_dimension_of(RH_UNIT_OF_ENERGY));
}

/* Known only if all its elements that are not zero agree. */
static rh_status find_observable_dimensions(rh_reader *reader, const rh_leading_term *terms)
{
    const size_t count = reader->c->observable_count;
    const rh_dimension **dimensions = RH_NEW(&reader->c->pool, const rh_dimension *, count);
    rh_dimension *found = RH_NEW(&reader->c->pool, rh_dimension, count);
    bool *is_seen = RH_NEW(&reader->scratch, bool, count);
    if (!dimensions || !found || !is_seen) return RH_OUT_OF_MEMORY(reader->error);
    for (size_t i = 0; i < reader->roles.count; i++) {
        const rh_formula_role *role = &reader->roles.items[i];
        const rh_leading_term *term = &terms[role->root];
        if (role->kind != RH_ROLE_OBSERVABLE || term->factor == 0) continue;
        const size_t k = role->index;
        const bool agrees = !is_seen[k] || (dimensions[k] && rh_same_dimension(found[k], term->dimension));
        found[k] = term->dimension;
        dimensions[k] = agrees && shows_dimension(term) ? &found[k] : NULL;
        is_seen[k] = true;
    }
    reader->c->observable_dimensions = dimensions;
    return RH_OK;
}

/* The keys of a coordinate say more of it than the formulas that use it, and its ends more than its mass. */
static void settle_by_roles(const rh_reader *reader, const rh_leading_term *terms, rh_coordinate_nature *natures)
{
    for (size_t i = 0; i < reader->roles.count; i++) {
        const rh_formula_role *role = &reader->roles.items[i];
        const rh_coordinate_nature nature = nature_by_role(role->kind, terms[role->root].dimension);
        if (nature != RH_IS_UNKNOWN) natures[role->index] = nature;
    }
}

rh_status rh_find_case_dimensions(rh_reader *reader, rh_case_dimensions *dimensions)
{
    const rh_trace *trace = &reader->scope.trace;
    rh_leading_term *terms = RH_NEW(&reader->scratch, rh_leading_term, trace->steps.count);
    rh_coordinate_nature *natures = RH_NEW(&reader->scratch, rh_coordinate_nature, reader->c->dimension);
    if (!terms || !natures) return RH_OUT_OF_MEMORY(reader->error);
    for (size_t j = 0; reader->atoms && j < reader->c->dimension; j++)
        natures[j] = RH_IS_LENGTH;
    rh_find_leading_terms(trace, &reader->c->graph, natures, terms);
    settle_by_roles(reader, terms, natures);
    rh_find_leading_terms(trace, &reader->c->graph, natures, terms);
    *dimensions = (rh_case_dimensions){.terms = terms, .natures = natures};
    return find_observable_dimensions(reader, terms);
}
