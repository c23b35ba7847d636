#include "pimd/fields/system.h"

#include "common/formula/algebra.h"

#include <math.h>

typedef struct {
    rh_system *system;
    const rh_reduced_case *reduced;
    rh_graph *graph;
    rh_node_id *copies; /* of each node of the reduced case */
    /* Upper triangles, levels x levels. */
    rh_complex_node *potential, *counterterms;
    rh_coordinate *coordinates;
    rh_field_group *groups;
    rh_field_spectrum *spectra;
    double field_mass;
    rh_pool scratch;
} builder;

static rh_complex_node copy_of(const builder *b, rh_complex_node value)
{
    return (rh_complex_node){.re = b->copies[value.re], .im = b->copies[value.im]};
}

static rh_matrix copy_matrix(const builder *b, const rh_matrix *matrix)
{
    rh_matrix copy = *matrix;
    rh_element *elements = RH_NEW(&b->system->pool, rh_element, matrix->count);
    for (size_t e = 0; e < matrix->count && elements; e++) {
        elements[e] = matrix->elements[e];
        elements[e].value = copy_of(b, elements[e].value);
    }
    copy.elements = elements;
    return copy;
}

static void add_element(const builder *b, rh_complex_node *sum, size_t row, size_t column, rh_complex_node term)
{
    rh_complex_node *element = &sum[row * b->reduced->c.levels + column];
    if (row == column) term.im = RH_ZERO;
    *element = rh_complex_binary(b->graph, RH_OP_ADD, *element, term);
}

static rh_complex_node product(const builder *b, rh_complex_node x, rh_complex_node y)
{
    return rh_complex_binary(b->graph, RH_OP_MUL, x, y);
}

/* For a matrix of the reduced case. */
static void add_to_potential(const builder *b, rh_node_id factor, const rh_matrix *matrix)
{
    for (const rh_element *e = matrix->elements; e < matrix->elements + matrix->count; e++)
        add_element(b, b->potential, e->row, e->column, product(b, rh_complex_real(factor), copy_of(b, e->value)));
}

/* Element number `i` of a Hermitian matrix in full: the upper triangle's, and after each its mirror image. False for
 * the image of one on the diagonal. */
static bool full_element(const builder *b, const rh_matrix *matrix, size_t i, rh_element *element)
{
    const rh_element *upper = &matrix->elements[i / 2];
    const rh_complex_node value = copy_of(b, upper->value);
    *element =
        i % 2 == 0
            ? (rh_element){.row = upper->row, .column = upper->column, .value = value}
            : (rh_element){.row = upper->column, .column = upper->row, .value = rh_complex_conjugate(b->graph, value)};
    return i % 2 == 0 || upper->row != upper->column;
}

static void add_counterterm(const builder *b, double reorganisation, const rh_matrix *coupling)
{
    const rh_complex_node factor = rh_complex_real(rh_graph_constant(b->graph, reorganisation));
    rh_element left, right;
    for (size_t i = 0; i < 2 * coupling->count; i++) {
        if (!full_element(b, coupling, i, &left)) continue;
        for (size_t j = 0; j < 2 * coupling->count; j++) {
            const rh_element *upper = &coupling->elements[j / 2];
            if ((j % 2 ? upper->column : upper->row) != left.column) continue;
            if (!full_element(b, coupling, j, &right) || right.column < left.row) continue;
            const rh_complex_node term = product(b, factor, product(b, left.value, right.value));
            add_element(b, b->counterterms, left.row, right.column, term);
            add_element(b, b->potential, left.row, right.column, term);
        }
    }
}

static void add_group(builder *b, size_t spectrum, const char *name)
{
    rh_system *system = b->system;
    b->groups[system->group_count++] = (rh_field_group){.first = system->c.dimension, .spectrum = spectrum};
    for (size_t a = 0; a < b->spectra[spectrum].fields; a++)
        b->coordinates[system->c.dimension++] = (rh_coordinate){.name = name, .mass = b->field_mass};
}

static rh_node_id scaled_field(const builder *b, double factor, size_t coordinate)
{
    return rh_graph_binary(b->graph, RH_OP_MUL, rh_graph_constant(b->graph, factor),
                           rh_graph_input(b->graph, coordinate));
}

static void add_baths(builder *b)
{
    rh_system *system = b->system;
    const rh_case *c = &b->reduced->c;
    double reorganisation = 0;
    for (const rh_bath *bath = c->baths; bath < c->baths + c->bath_count && !system->pool.failed; bath++) {
        if (bath == c->baths || bath->density != bath[-1].density)
            b->spectra[system->spectrum_count++] = rh_spectrum_of_bath(bath->density, &reorganisation, &system->pool);
        add_to_potential(b, scaled_field(b, sqrt(2 * reorganisation), system->c.dimension), &bath->coupling);
        add_group(b, system->spectrum_count - 1, rh_pool_printf(&system->pool, "the field of bath %s", bath->name));
        if (bath->has_counterterm) add_counterterm(b, reorganisation, &bath->coupling);
    }
}

static void add_modes(builder *b, const rh_mode_group *modes)
{
    rh_system *system = b->system;
    const double *mixing = NULL;
    b->spectra[system->spectrum_count++] = rh_spectrum_of_modes(
        modes->operator_count, modes->mode_count, modes->frequencies, modes->couplings, &mixing, &system->pool);
    for (size_t a = 0; a < modes->operator_count && !system->pool.failed; a++) {
        rh_node_id field = RH_ZERO;
        for (size_t column = 0; column <= a; column++)
            field = rh_graph_binary(b->graph, RH_OP_ADD, field,
                                    scaled_field(b, mixing[rh_packed(a, column)], system->c.dimension + column));
        add_to_potential(b, field, &modes->operators[a]);
    }
    add_group(b, system->spectrum_count - 1, "the field of the harmonic modes");
}

/* Each element says where the case's own was written, if it has one. */
static rh_matrix gather(const builder *b, const rh_complex_node *triangle)
{
    const rh_case *c = &b->reduced->c;
    size_t count = 0;
    for (size_t e = 0; e < c->levels * c->levels; e++)
        count += triangle[e].re != RH_ZERO || triangle[e].im != RH_ZERO;
    rh_element *elements = RH_NEW(&b->system->pool, rh_element, count);
    const char **places = RH_NEW(&b->system->pool, const char *, c->levels * c->levels);
    rh_matrix matrix = {.name = c->potential.name, .elements = elements};
    if (b->system->pool.failed) return matrix;
    for (const rh_element *e = c->potential.elements; e < c->potential.elements + c->potential.count; e++)
        places[e->row * c->levels + e->column] = e->where;
    for (size_t e = 0; e < c->levels * c->levels; e++) {
        if (triangle[e].re == RH_ZERO && triangle[e].im == RH_ZERO) continue;
        elements[matrix.count++] = (rh_element){.row = e / c->levels,
                                                .column = e % c->levels,
                                                .value = triangle[e],
                                                .where = places[e] ? places[e] : c->path};
        matrix.is_complex |= triangle[e].im != RH_ZERO;
    }
    return matrix;
}

static rh_matrix potential_at_rest(const builder *b)
{
    const rh_system *system = b->system;
    rh_node_id squares = RH_ZERO;
    for (size_t j = system->nuclei; j < system->c.dimension; j++) {
        const rh_node_id z = rh_graph_input(b->graph, j);
        squares = rh_graph_binary(b->graph, RH_OP_ADD, squares, rh_graph_binary(b->graph, RH_OP_MUL, z, z));
    }
    const rh_node_id springs = rh_graph_binary(b->graph, RH_OP_MUL, rh_graph_constant(b->graph, 0.5), squares);
    for (size_t i = 0; i < system->c.levels; i++)
        add_element(b, b->potential, i, i, rh_complex_real(springs));
    return gather(b, b->potential);
}

/* A field has no mass of its own. This one is so heavy that the survey finds classical widths, and that a step which
 * was stable for the modes is stable for their fields. */
static double mass_of_fields(const rh_reduced_case *reduced)
{
    double fastest = reduced->mode_count ? 0 : (double)INFINITY;
    for (size_t j = 0; j < reduced->mode_count; j++)
        fastest = fmax(fastest, reduced->frequencies[j]);
    return pow(fmin(fastest, 1 / reduced->c.beta), -2);
}

static void copy_graph(builder *b)
{
    const rh_case *c = &b->reduced->c;
    rh_node_id *inputs = RH_NEW(&b->scratch, rh_node_id, c->dimension);
    rh_node_id *nodes = RH_NEW(&b->scratch, rh_node_id, c->graph.count);
    rh_graph_init(b->graph);
    b->system->owns_graph = true;
    if (b->scratch.failed) return;
    for (size_t j = 0; j < c->dimension; j++)
        inputs[j] = rh_graph_input(b->graph, j);
    for (rh_node_id n = 0; n < c->graph.count; n++)
        nodes[n] = n;
    rh_graph_import(b->graph, &c->graph, inputs, nodes, c->graph.count, b->copies);
}

static void build(builder *b)
{
    rh_system *system = b->system;
    const rh_case *c = &b->reduced->c;
    rh_matrix *observables = RH_NEW(&system->pool, rh_matrix, c->observable_count);
    copy_graph(b);
    if (system->pool.failed || b->scratch.failed) return;
    for (size_t i = 0; i < c->observable_count; i++)
        observables[i] = copy_matrix(b, &c->observables[i]);
    for (size_t j = 0; j < c->dimension; j++)
        b->coordinates[j] = c->coordinates[j];
    add_to_potential(b, RH_ONE, &c->potential);
    add_baths(b);
    for (size_t i = 0; i < b->reduced->group_count; i++)
        add_modes(b, &b->reduced->groups[i]);
    system->c.coordinates = b->coordinates;
    system->c.observables = observables;
    system->c.bath_count = 0;
    system->counterterms = gather(b, b->counterterms);
    system->c.potential = gather(b, b->potential);
    const rh_matrix at_rest = potential_at_rest(b);
    system->at_rest = system->c;
    system->at_rest.potential = at_rest;
}

rh_status rh_system_make(rh_system *system, const rh_reduced_case *reduced, rh_error *error)
{
    const rh_case *c = &reduced->c;
    *system = (rh_system){.c = *c,
                          .at_rest = *c,
                          .nuclei = c->dimension,
                          .has_baths = c->bath_count > 0,
                          .mode_frequencies = reduced->frequencies,
                          .mode_count = reduced->mode_count};
    const size_t groups = c->bath_count + reduced->group_count;
    if (groups == 0) return RH_OK;
    if (c->source)
        return RH_FAIL(
            error, RH_BAD_INPUT,
            "%s: the sampler cannot add a bath to a potential from a plug-in or a socket; give V as formulas or curves",
            c->path);
    size_t dimension = c->dimension + c->bath_count;
    for (size_t i = 0; i < reduced->group_count; i++)
        dimension += reduced->groups[i].operator_count;
    builder b = {.system = system,
                 .reduced = reduced,
                 .graph = &system->c.graph,
                 .coordinates = RH_NEW(&system->pool, rh_coordinate, dimension),
                 .groups = RH_NEW(&system->pool, rh_field_group, groups),
                 .spectra = RH_NEW(&system->pool, rh_field_spectrum, groups),
                 .field_mass = mass_of_fields(reduced)};
    b.copies = RH_NEW(&b.scratch, rh_node_id, c->graph.count);
    b.potential = RH_NEW(&b.scratch, rh_complex_node, c->levels * c->levels);
    b.counterterms = RH_NEW(&b.scratch, rh_complex_node, c->levels * c->levels);
    system->groups = b.groups;
    system->spectra = b.spectra;
    build(&b);
    const bool failed = system->pool.failed || b.scratch.failed || b.graph->failed;
    rh_pool_free(&b.scratch);
    if (failed) return RH_OUT_OF_MEMORY(error);
    return RH_OK;
}

void rh_system_free(rh_system *system)
{
    if (system->owns_graph) rh_graph_free(&system->c.graph);
    rh_pool_free(&system->pool);
    *system = (rh_system){0};
}
