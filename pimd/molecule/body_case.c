#include "pimd/molecule/body_case.h"

#include "pimd/molecule/shapes.h"
#include "pimd/reduction/turned_source.h"
#include "pimd/survey/surface.h"

#include <string.h>

static const double least_component = 1e-14; /* of a unit vector: a smaller one is zero by symmetry */
enum { TRIAL_TURNS = 8 };
static const double trial_scatter = 0.3, rounding = 1e-9; /* in bohr, off any symmetry; and of an observable's size */

static void name_coordinates(rh_reduced_case *reduced, const rh_body *body)
{
    rh_pool *pool = &reduced->c.pool;
    rh_coordinate *coordinates = RH_NEW(pool, rh_coordinate, body->dimension);
    for (size_t j = 0; j < body->dimension && coordinates; j++) {
        const bool is_mode = j < body->vibrations;
        coordinates[j] = (rh_coordinate){.name = rh_pool_printf(pool, "%s %zu", is_mode ? "mode" : "rotation",
                                                                (is_mode ? j : j - body->vibrations) + 1),
                                         .mass = 1};
    }
    reduced->c.coordinates = coordinates;
    reduced->c.dimension = body->dimension;
}

static rh_sparse form_of(const rh_case *c, const rh_body *body, size_t coordinate, rh_pool *pool)
{
    rh_entry *entries = RH_NEW(pool, rh_entry, body->dimension);
    rh_sparse form = {.entries = entries};
    for (size_t j = 0; j < body->dimension && entries; j++) {
        const double component = body->directions[j * c->dimension + coordinate];
        if (fabs(component) > least_component)
            entries[form.count++] = rh_exact_entry(j, component / sqrt(c->coordinates[coordinate].mass));
    }
    return form;
}

static rh_node_id formula_of(rh_graph *graph, rh_sparse form)
{
    rh_node_id sum = RH_ZERO;
    RH_EACH (entry, form) {
        const rh_node_id factor = rh_graph_constant(graph, entry->value), input = rh_graph_input(graph, entry->index);
        sum = rh_graph_binary(graph, RH_OP_ADD, sum, rh_graph_binary(graph, RH_OP_MUL, factor, input));
    }
    return sum;
}

static rh_matrix carried(rh_reduced_case *reduced, const rh_matrix *matrix, const rh_node_id *inputs)
{
    rh_pool *pool = &reduced->c.pool;
    rh_element *elements = RH_NEW(pool, rh_element, matrix->count);
    rh_node_id *roots = RH_NEW(pool, rh_node_id, 4 * matrix->count);
    if (pool->failed || matrix->count == 0) return *matrix;
    rh_node_id *copies = roots + 2 * matrix->count;
    for (size_t e = 0; e < matrix->count; e++) {
        roots[2 * e] = matrix->elements[e].value.re;
        roots[2 * e + 1] = matrix->elements[e].value.im;
    }
    rh_graph_import(&reduced->c.graph, &reduced->original->graph, inputs, roots, 2 * matrix->count, copies);
    for (size_t e = 0; e < matrix->count; e++) {
        elements[e] = matrix->elements[e];
        elements[e].value = (rh_complex_node){.re = copies[2 * e], .im = copies[2 * e + 1]};
    }
    rh_matrix copy = *matrix;
    copy.elements = elements;
    return copy;
}

rh_status rh_body_case_make(rh_reduced_case *reduced, const rh_case *c, const rh_body *body, rh_error *error)
{
    *reduced = rh_unreduced_case(c);
    rh_pool *pool = &reduced->c.pool;
    rh_original_coordinate *originals = RH_NEW(pool, rh_original_coordinate, c->dimension);
    rh_sparse *forms = RH_NEW(pool, rh_sparse, c->dimension);
    rh_node_id *inputs = RH_NEW(pool, rh_node_id, c->dimension);
    rh_matrix *observables = RH_NEW(pool, rh_matrix, c->observable_count);
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    reduced->originals = originals;
    reduced->c.atoms = NULL;
    rh_graph_init(&reduced->c.graph);
    name_coordinates(reduced, body);
    for (size_t i = 0; i < c->dimension; i++) {
        forms[i] = form_of(c, body, i, pool);
        originals[i] = (rh_original_coordinate){.form = forms[i], .is_whole = !c->atoms->moves_freely[i % RH_AXES]};
        inputs[i] = formula_of(&reduced->c.graph, forms[i]);
    }
    reduced->c.potential = carried(reduced, &c->potential, inputs);
    for (size_t i = 0; i < c->observable_count; i++)
        observables[i] = carried(reduced, &c->observables[i], inputs);
    reduced->c.observables = observables;
    if (c->source) reduced->c.source = rh_source_of_forms(c->source, &reduced->c, forms, pool);
    return pool->failed || reduced->c.graph.failed ? (rh_status)RH_OUT_OF_MEMORY(error) : RH_OK;
}

/* Room for a geometry and its turned copy, and an observable at each. */
typedef struct {
    rh_surfaces surfaces;
    double *geometries[2];
    double complex *values[2];
} trial;

static bool changes(trial *t, size_t observable)
{
    const size_t levels = t->surfaces.c->levels;
    for (size_t i = 0; i < 2; i++)
        rh_evaluate_observable(t->surfaces.evaluator, observable, t->geometries[i], t->values[i]);
    for (size_t e = 0; e < levels * levels; e++)
        if (cabs(t->values[0][e] - t->values[1][e]) > rounding * (cabs(t->values[0][e]) + cabs(t->values[1][e])))
            return true;
    return false;
}

static void draw_geometries(trial *t, const rh_body *body)
{
    const size_t count = t->surfaces.c->dimension;
    double turn[4];
    for (size_t i = 0; i < count; i++)
        t->geometries[0][i] = t->geometries[1][i] =
            body->geometry[i] + trial_scatter * (2 * rh_surfaces_draw(&t->surfaces) - 1);
    for (size_t i = 0; i < 4; i++)
        turn[i] = rh_surfaces_draw(&t->surfaces) - 0.5;
    const double length = sqrt(rh_dot(turn, turn, 4));
    for (size_t i = 0; i < 4; i++)
        turn[i] /= length;
    rh_turn_geometry(body->atoms, turn, t->geometries[1]);
}

bool rh_depends_on_orientation(const rh_case *c, const rh_body *body, const bool *is_wanted)
{
    rh_pool scratch = {0};
    trial t;
    for (size_t i = 0; i < 2; i++) {
        t.geometries[i] = RH_NEW(&scratch, double, c->dimension);
        t.values[i] = RH_NEW(&scratch, double complex, c->levels * c->levels);
    }
    bool depends = !rh_surfaces_open(&t.surfaces, c, &scratch) || scratch.failed;
    for (size_t turn = 0; turn < TRIAL_TURNS && !depends; turn++) {
        draw_geometries(&t, body);
        for (size_t i = 0; i < c->observable_count && !depends; i++)
            depends = is_wanted[i] && changes(&t, i);
    }
    rh_surfaces_close(&t.surfaces);
    rh_pool_free(&scratch);
    return depends;
}
