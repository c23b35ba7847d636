/* A normal mode that enters only linearly, and only V, goes into a reservoir with all those that share an operator with
 * it. Any other stays an oscillator of its own. */
#include "reference/modes/model_builder.h"

#include "reference/linalg/legendre.h"
#include "reference/modes/harmonic.h"
#include "reference/modes/hidden_reservoirs.h"
#include "reference/modes/level_sums.h"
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
                .frequency = in->frequencies[mode], .wells.widening = 1, .group = first, .axis = in->leading[mode]};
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

static rh_ref_sum sum_of(const builder *in, size_t which)
{
    const rh_ref_pieces *pieces = &in->polynomials.sums[which];
    rh_ref_sum sum = rh_ref_sum_by_shape(in->model, pieces, in->scratch);
    for (const rh_ref_piece *piece = pieces->items; piece < pieces->items + pieces->count; piece++)
        if (piece->degree > 0 && in->sites[piece->variables[0]] != IN_RESERVOIR)
            (void)RH_APPEND(&in->model->pool, &sum, term_of(in, piece));
    return sum;
}

static void add_hidden_reservoirs(const builder *in)
{
    const size_t dimension = in->model->input->dimension;
    bool *is_hidden = RH_NEW(in->scratch, bool, dimension);
    if (in->scratch->failed) return;
    for (size_t mode = 0; mode < dimension; mode++)
        is_hidden[mode] = in->sites[mode] == IN_RESERVOIR && !in->polynomials.is_on_grid[mode];
    const rh_ref_hidden_modes modes = {.potential = &in->polynomials.sums[RH_REF_OF_POTENTIAL],
                                       .frequencies = in->frequencies,
                                       .is_hidden = is_hidden};
    rh_ref_add_hidden_reservoirs(in->model, &modes, in->scratch);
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

bool rh_ref_model_correlate(rh_ref_model *model, rh_quantity_list quantities)
{
    for (const rh_quantity *quantity = quantities.items; quantity < quantities.items + quantities.count; quantity++) {
        rh_ref_sum *sum = &model->correlated[model->correlated_count++];
        if (quantity->kind == RH_OBSERVABLE) {
            *sum = model->observables[quantity->index];
            continue;
        }
        const rh_matrix_entry place = {.row = quantity->index, .column = quantity->index};
        const rh_ref_term projector = {.coefficient = 1, .electronic = rh_ref_level_unit(&model->matrices, place)};
        (void)RH_APPEND(&model->pool, sum, (rh_ref_model_term){.product = projector, .shape = RH_ONE});
    }
    return !model->pool.failed;
}

void rh_ref_model_free(rh_ref_model *model)
{
    rh_graph_free(&model->graph);
    rh_pool_free(&model->pool);
}
