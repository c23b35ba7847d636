/* A normal mode that enters only linearly, and only V, goes into a reservoir with all those that share an operator with
 * it. Any other stays an oscillator of its own. */
#include "reference/modes/model_builder.h"

#include "reference/linalg/legendre.h"
#include "reference/modes/harmonic.h"
#include "reference/problem/messages.h"

#include <math.h>

enum {
    PANEL_POINTS = 12,     /* more than the 8 that J alone needs, as K has a pole beside each panel */
    MOST_OSCILLATORS = 256 /* of their own */
};
#define IN_RESERVOIR SIZE_MAX

typedef struct {
    rh_ref_model *model;
    rh_ref_polynomials polynomials;
    double *frequencies;
    size_t *leading;
    size_t *sites; /* [variable]: its number among the oscillators, or IN_RESERVOIR */
    rh_pool *scratch;
} builder;

static rh_status place_oscillators(builder *in, bool *too_large, rh_error *error)
{
    rh_ref_model *model = in->model;
    const size_t dimension = model->input->dimension;
    size_t *links = RH_NEW(in->scratch, size_t, dimension);
    bool *is_own = RH_NEW(in->scratch, bool, dimension);
    if (in->scratch->failed) return RH_OUT_OF_MEMORY(error);
    for (size_t variable = 0; variable < dimension; variable++) {
        links[variable] = variable;
        in->sites[variable] = IN_RESERVOIR;
    }
    for (size_t sum = 0; sum < in->polynomials.count; sum++)
        for (size_t i = 0; i < in->polynomials.sums[sum].count; i++) {
            const rh_ref_piece *piece = &in->polynomials.sums[sum].items[i];
            for (size_t k = 0; k < piece->degree; k++) {
                is_own[piece->variables[k]] |= sum != RH_REF_OF_POTENTIAL || piece->degree > 1;
                if (sum == RH_REF_OF_POTENTIAL) rh_ref_join_sets(links, piece->variables[0], piece->variables[k]);
            }
        }
    for (size_t first = 0; first < dimension; first++)
        for (size_t mode = first; mode < dimension && is_own[first] && links[first] == first; mode++) {
            if (rh_ref_set_of(links, mode) != first) continue;
            in->sites[mode] = model->oscillators.count;
            if (model->oscillators.count == MOST_OSCILLATORS)
                return rh_ref_refuse_tree(model->input, too_large, error,
                                          "over %d modes have quadratic terms that differ "
                                          "between levels, or enter an observable",
                                          MOST_OSCILLATORS);
            const rh_ref_oscillator own = {
                .frequency = in->frequencies[mode], .widening = 1, .group = first, .axis = in->leading[mode]};
            if (!RH_APPEND(&model->pool, &model->oscillators, own)) return RH_OUT_OF_MEMORY(error);
        }
    return RH_OK;
}

static rh_ref_model_term term_of(const builder *in, const rh_ref_piece *piece)
{
    rh_ref_level_matrices *matrices = &in->model->matrices;
    rh_ref_piece by_site = {0};
    for (size_t k = 0; k < piece->degree; k++)
        by_site = rh_ref_piece_times(by_site, (uint32_t)in->sites[piece->variables[k]]);
    rh_ref_term product = {.coefficient = piece->coefficient,
                           .electronic =
                               rh_ref_level_unit(matrices, rh_entry_of_index(piece->place, matrices->levels))};
    for (size_t k = 0; k < by_site.degree; k++) {
        if (k == 0 || by_site.variables[k] != by_site.variables[k - 1])
            product.factors[product.count++].site = by_site.variables[k];
        product.factors[product.count - 1].factor++;
    }
    return (rh_ref_model_term){.product = product, .shape = piece->shape};
}

static bool is_in_reservoir(const builder *in, const rh_ref_piece *piece)
{
    return piece->degree == 1 && in->sites[piece->variables[0]] == IN_RESERVOIR;
}

/* All the constant pieces make one matrix. */
static rh_ref_sum sum_of(const builder *in, size_t which)
{
    rh_ref_model *model = in->model;
    const rh_ref_pieces *pieces = &in->polynomials.sums[which];
    rh_ref_sum sum = {0};
    RH_LIST(rh_ref_level_part) constant = {0};
    for (const rh_ref_piece *piece = pieces->items; piece < pieces->items + pieces->count; piece++) {
        const rh_ref_level_part part = {rh_entry_of_index(piece->place, model->input->levels), piece->coefficient};
        if (piece->degree == 0 && piece->shape == RH_ONE)
            (void)RH_APPEND(in->scratch, &constant, part);
        else if (!is_in_reservoir(in, piece))
            (void)RH_APPEND(&model->pool, &sum, term_of(in, piece));
    }
    if (constant.count == 0) return sum;
    const size_t number = rh_ref_level_matrix_add(&model->matrices, constant.items, constant.count);
    (void)RH_APPEND(&model->pool, &sum,
                    (rh_ref_model_term){.product = {.coefficient = 1, .electronic = number}, .shape = RH_ONE});
    return sum;
}

/* The linear pieces of one reservoir, and where its modes and operators go. */
typedef struct {
    RH_LIST(size_t) modes;
    rh_ref_pieces columns; /* each an operator: a place and a shape */
    double *strengths;
} gathering;

static size_t column_of(rh_ref_pieces *columns, const rh_ref_piece *piece, rh_pool *pool)
{
    for (size_t i = 0; i < columns->count; i++)
        if (columns->items[i].place == piece->place && columns->items[i].shape == piece->shape) return i;
    const rh_ref_piece column = {.place = piece->place, .coefficient = 1, .shape = piece->shape};
    return RH_APPEND(pool, columns, column) ? columns->count - 1 : 0;
}

static void add_reservoir(const builder *in, const gathering *gathered)
{
    rh_pool *pool = &in->model->pool;
    double *frequencies = RH_NEW(pool, double, gathered->modes.count);
    rh_ref_sum *operators = RH_NEW(pool, rh_ref_sum, gathered->columns.count);
    if (pool->failed) return;
    for (size_t i = 0; i < gathered->modes.count; i++)
        frequencies[i] = in->frequencies[gathered->modes.items[i]];
    for (size_t i = 0; i < gathered->columns.count; i++)
        (void)RH_APPEND(pool, &operators[i], term_of(in, &gathered->columns.items[i]));
    const rh_ref_mode_set modes = {.count = gathered->modes.count,
                                   .columns = gathered->columns.count,
                                   .frequencies = frequencies,
                                   .strengths = gathered->strengths};
    (void)RH_APPEND(pool, &in->model->reservoirs,
                    (rh_ref_reservoir){.modes = modes, .operators = operators, .is_system = true});
}

/* Joins the modes that share an operator. */
static void link_by_operators(const builder *in, size_t *links)
{
    const rh_ref_pieces *potential = &in->polynomials.sums[RH_REF_OF_POTENTIAL];
    rh_ref_pieces columns = {0};
    RH_LIST(size_t) first_users = {0};
    for (size_t mode = 0; mode < in->model->input->dimension; mode++)
        links[mode] = mode;
    for (const rh_ref_piece *piece = potential->items; piece < potential->items + potential->count; piece++) {
        if (!is_in_reservoir(in, piece)) continue;
        const size_t column = column_of(&columns, piece, in->scratch);
        if (column == first_users.count && !RH_APPEND(in->scratch, &first_users, piece->variables[0])) return;
        rh_ref_join_sets(links, first_users.items[column], piece->variables[0]);
    }
}

static void add_hidden_reservoirs(const builder *in)
{
    const size_t dimension = in->model->input->dimension;
    const rh_ref_pieces *potential = &in->polynomials.sums[RH_REF_OF_POTENTIAL];
    size_t *links = RH_NEW(in->scratch, size_t, dimension), *rows = RH_NEW(in->scratch, size_t, dimension);
    gathering *sets = RH_NEW(in->scratch, gathering, dimension);
    if (in->scratch->failed) return;
    link_by_operators(in, links);
    for (size_t mode = 0; mode < dimension; mode++) {
        gathering *set = &sets[rh_ref_set_of(links, mode)];
        rows[mode] = set->modes.count;
        if (in->sites[mode] == IN_RESERVOIR && !in->polynomials.is_on_grid[mode])
            (void)RH_APPEND(in->scratch, &set->modes, mode);
    }
    for (const rh_ref_piece *piece = potential->items; piece < potential->items + potential->count; piece++)
        if (is_in_reservoir(in, piece))
            (void)column_of(&sets[rh_ref_set_of(links, piece->variables[0])].columns, piece, in->scratch);
    for (gathering *set = sets; set < sets + dimension; set++)
        if (set->modes.count > 0)
            set->strengths = RH_NEW(&in->model->pool, double, set->modes.count * set->columns.count);
    if (in->scratch->failed || in->model->pool.failed) return;
    for (const rh_ref_piece *piece = potential->items; piece < potential->items + potential->count; piece++) {
        if (!is_in_reservoir(in, piece)) continue;
        const size_t mode = piece->variables[0];
        gathering *set = &sets[rh_ref_set_of(links, mode)];
        set->strengths[column_of(&set->columns, piece, in->scratch) * set->modes.count + rows[mode]] =
            piece->coefficient / sqrt(in->frequencies[mode]);
    }
    for (const gathering *set = sets; set < sets + dimension; set++)
        if (set->modes.count > 0) add_reservoir(in, set);
}

/* A continuum is cut into a mode for each point of Gauss's rule on its panels. */
static rh_ref_mode_set modes_of(const rh_spectral_density *density, rh_pool *pool)
{
    const rh_ref_rule rule = rh_ref_gauss_rule(PANEL_POINTS);
    const size_t count = density->continuum ? (density->edge_count - 1) * PANEL_POINTS : density->mode_count;
    double *frequencies = RH_NEW(pool, double, count), *strengths = RH_NEW(pool, double, count);
    if (!frequencies || !strengths) return (rh_ref_mode_set){0};
    for (size_t i = 0; i < count; i++) {
        if (!density->continuum) {
            frequencies[i] = density->modes[i].frequency;
            strengths[i] = sqrt(2 * density->modes[i].reorganisation);
            continue;
        }
        const double *edge = density->edges + i / PANEL_POINTS, half = (edge[1] - edge[0]) / 2;
        const double w = frequencies[i] = edge[0] + half * (1 + rule.nodes[i % PANEL_POINTS]);
        strengths[i] =
            sqrt(2 / M_PI * half / w * rule.weights[i % PANEL_POINTS] * rh_continuum_at(density->continuum, w));
    }
    return (rh_ref_mode_set){.count = count, .columns = 1, .frequencies = frequencies, .strengths = strengths};
}

static rh_status build(builder *in, rh_quantity_list quantities, bool *too_large, rh_error *error)
{
    rh_ref_model *model = in->model;
    const rh_case *input = model->input;
    RH_TRY(rh_ref_find_polynomials(model, quantities, &in->polynomials, in->scratch, too_large, error));
    model->matrices = rh_ref_level_matrices_start(input->levels, in->polynomials.is_complex, &model->pool);
    model->observables = RH_NEW(&model->pool, rh_ref_sum, input->observable_count);
    rh_ref_sum *couplings = RH_NEW(&model->pool, rh_ref_sum, input->bath_count);
    in->frequencies = RH_NEW(in->scratch, double, input->dimension);
    in->leading = RH_NEW(in->scratch, size_t, input->dimension);
    in->sites = RH_NEW(in->scratch, size_t, input->dimension);
    if (in->scratch->failed || model->pool.failed) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_ref_move_to_normal_modes(input, &in->polynomials, in->frequencies, in->leading, in->scratch, too_large,
                                       error));
    RH_TRY(place_oscillators(in, too_large, error));
    model->potential = sum_of(in, RH_REF_OF_POTENTIAL);
    model->counterterms = sum_of(in, RH_REF_OF_COUNTERTERMS);
    for (size_t i = 0; i < input->observable_count; i++)
        model->observables[i] = sum_of(in, RH_REF_OF_FIRST_BATH + input->bath_count + i);
    add_hidden_reservoirs(in);
    rh_ref_mode_set modes = {0};
    for (size_t i = 0; i < input->bath_count; i++) {
        if (i == 0 || input->baths[i].density != input->baths[i - 1].density)
            modes = modes_of(input->baths[i].density, &model->pool);
        couplings[i] = sum_of(in, RH_REF_OF_FIRST_BATH + i);
        (void)RH_APPEND(&model->pool, &model->reservoirs,
                        (rh_ref_reservoir){.modes = modes, .operators = &couplings[i]});
    }
    return in->scratch->failed || model->pool.failed ? RH_OUT_OF_MEMORY(error) : RH_OK;
}

rh_status rh_ref_model_build(const rh_case *input, rh_quantity_list quantities, rh_ref_model *model, bool *too_large,
                             rh_error *error)
{
    *model = (rh_ref_model){.input = input};
    rh_graph_init(&model->graph);
    rh_pool scratch = {0};
    const rh_status status = build(&(builder){.model = model, .scratch = &scratch}, quantities, too_large, error);
    rh_pool_free(&scratch);
    return status;
}

void rh_ref_model_free(rh_ref_model *model)
{
    rh_graph_free(&model->graph);
    rh_pool_free(&model->pool);
}
