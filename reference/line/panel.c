#include "reference/line/panel.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Shares of the width. The inner ones are no round numbers, at which a formula might be 0 / 0. */
enum { SAMPLES = 5 };
static const double sample_places[SAMPLES] = {0, 0.2137, 0.4931, 0.7829, 1};
static const double narrowest_share = 16 * DBL_EPSILON; /* of the position */
static const double degeneracy = 64 * DBL_EPSILON;      /* of the size of V: closer surfaces count as one */
static const double smooth_turn = 0.25; /* adiabatic states that change by less over a panel are easily integrated */

struct rh_ref_prober {
    const rh_ref_problem *problem;
    double narrowest;
    rh_ref_encloser *potential, **observables; /* [quantity]; NULL unless it is one of the case's observables */
    double complex *matrix, *first_ranks;
    rh_pool *pool;
};

rh_ref_prober *rh_ref_prober_new(const rh_ref_problem *problem, double narrowest, rh_pool *pool)
{
    const rh_case *input = problem->input;
    const size_t area = problem->levels * problem->levels;
    rh_ref_prober *prober = RH_NEW(pool, rh_ref_prober, 1);
    if (!prober) return NULL;
    *prober = (rh_ref_prober){.problem = problem,
                              .narrowest = narrowest,
                              .potential = rh_ref_encloser_new(input, &input->potential, pool),
                              .observables = RH_NEW(pool, rh_ref_encloser *, problem->quantities.count),
                              .matrix = RH_NEW(pool, double complex, area),
                              .first_ranks = RH_NEW(pool, double complex, area),
                              .pool = pool};
    if (pool->failed || !prober->potential) return NULL;
    for (size_t i = 0; i < problem->quantities.count; i++) {
        const rh_quantity *quantity = &problem->quantities.items[i];
        if (quantity->kind != RH_OBSERVABLE) continue;
        prober->observables[i] = rh_ref_encloser_new(input, &input->observables[quantity->index], pool);
        if (!prober->observables[i]) return NULL;
    }
    return prober;
}

static double sample_position(const rh_ref_panel *panel, size_t sample)
{
    /* The upper end of a period would be wrapped to the lower. */
    if (sample == SAMPLES - 1) return nextafter(panel->upper, panel->lower);
    return panel->lower + sample_places[sample] * rh_ref_panel_width(panel);
}

static bool is_inner(size_t sample)
{
    return sample > 0 && sample < SAMPLES - 1;
}

/* Elements that are NaN do not count. */
static double largest_element(const rh_ref_prober *prober, const double complex *matrix)
{
    double size = 0;
    for (size_t i = 0; i < prober->problem->levels * prober->problem->levels; i++)
        size = fmax(size, fmax(fabs(creal(matrix[i])), fabs(cimag(matrix[i]))));
    return size;
}

static void probe_potential(const rh_ref_prober *prober, const rh_ref_box *box, rh_ref_panel *panel)
{
    double greatest = -HUGE_VAL;
    size_t finite = 0, inner_finite = 0;
    for (size_t sample = 0; sample < SAMPLES; sample++) {
        const double point[RH_REF_AXES] = {sample_position(panel, sample)};
        const double energy = rh_ref_lowest_surface(prober->problem, point);
        if (!isfinite(energy)) continue;
        finite++;
        inner_finite += is_inner(sample);
        panel->surface = fmin(panel->surface, energy);
        greatest = fmax(greatest, energy);
        panel->size = fmax(panel->size, largest_element(prober, prober->problem->electronic->potential));
    }
    if (finite == 0 || (panel->is_narrowest && inner_finite < SAMPLES - 2)) {
        panel->surface = HUGE_VAL;
        return;
    }
    const rh_ref_enclosure enclosure = rh_ref_enclose(prober->potential, box);
    panel->rise = greatest - panel->surface;
    panel->is_partly_finite = finite < SAMPLES;
    panel->abrupt = enclosure.abrupt;
    panel->deepest = fmin(panel->surface, fmax(panel->surface - enclosure.abrupt, enclosure.least));
}

static rh_ref_panel_observable probe_observable(const rh_ref_prober *prober, size_t quantity, const rh_ref_box *box,
                                                const rh_ref_panel *panel)
{
    const rh_ref_problem *problem = prober->problem;
    rh_ref_panel_observable seen = {0};
    size_t finite = 0;
    for (size_t sample = 0; sample < SAMPLES; sample++) {
        const double point[RH_REF_AXES] = {sample_position(panel, sample)};
        const bool is_finite = rh_evaluate_observable(problem->electronic->evaluator,
                                                      problem->quantities.items[quantity].index, point, prober->matrix);
        const double size = largest_element(prober, prober->matrix);
        seen.overflows |= isinf(size) && is_inner(sample) && !panel->is_narrowest;
        if (!is_finite) continue;
        finite++;
        seen.mean_size += size / SAMPLES;
        seen.sampled_size = fmax(seen.sampled_size, size);
    }
    if (finite > 0) seen.abrupt = rh_ref_enclose(prober->observables[quantity], box).abrupt;
    return seen;
}

/* sum_a a |a><a| over the adiabatic states, in which surfaces that coincide share their numbers. */
static void make_ranks(rh_ref_electronic *electronic, double complex *ranks)
{
    const size_t levels = electronic->levels;
    rh_ref_electronic_diagonalise(electronic);
    const double *surfaces = electronic->values;
    const double same = degeneracy * fmax(fabs(surfaces[0]), fabs(surfaces[levels - 1]));
    memset(ranks, 0, levels * levels * sizeof *ranks);
    for (size_t first = 0, end = 1; first < levels; first = end++) {
        while (end < levels && surfaces[end] - surfaces[first] <= same)
            end++;
        for (const double complex *state = electronic->vectors + first * levels;
             state < electronic->vectors + end * levels; state += levels)
            for (size_t row = 0; row < levels; row++)
                for (size_t column = 0; column < levels; column++)
                    ranks[row * levels + column] += (double)(first + end - 1) / 2 * state[row] * conj(state[column]);
    }
}

/* The adiabatic states turn abruptly at a crossing, however smooth V is. */
static rh_ref_panel_observable probe_adiabatic_states(const rh_ref_prober *prober, const rh_ref_panel *panel)
{
    rh_ref_electronic *electronic = prober->problem->electronic;
    double turn = 0;
    for (size_t sample = 0, finite = 0; sample < SAMPLES; sample++) {
        const double point[RH_REF_AXES] = {sample_position(panel, sample)};
        if (!rh_ref_electronic_load(electronic, point)) continue;
        make_ranks(electronic, finite == 0 ? prober->first_ranks : prober->matrix);
        for (size_t i = 0; finite > 0 && i < electronic->levels * electronic->levels; i++)
            turn = fmax(turn, cabs(prober->matrix[i] - prober->first_ranks[i]));
        finite++;
    }
    return (rh_ref_panel_observable){.mean_size = 1, .sampled_size = 1, .abrupt = turn > smooth_turn};
}

rh_ref_panel rh_ref_probe(rh_ref_prober *prober, double lower, double upper)
{
    const rh_quantity_list quantities = prober->problem->quantities;
    rh_ref_panel_observable *observables = RH_NEW(prober->pool, rh_ref_panel_observable, quantities.count);
    const double narrowest = fmax(prober->narrowest, narrowest_share * fmax(fabs(lower), fabs(upper)));
    rh_ref_panel panel = {.lower = lower,
                          .upper = upper,
                          .surface = HUGE_VAL,
                          .deepest = HUGE_VAL,
                          .is_narrowest = upper - lower < 2 * narrowest,
                          .observables = observables};
    const rh_ref_box box = {.lower = {lower}, .upper = {upper}};
    probe_potential(prober, &box, &panel);
    rh_ref_panel_observable adiabatic = {0};
    for (size_t i = 0; observables && isfinite(panel.surface) && i < quantities.count; i++) {
        if (prober->observables[i]) observables[i] = probe_observable(prober, i, &box, &panel);
        if (quantities.items[i].kind != RH_ADIABATIC_POPULATION) continue;
        if (adiabatic.mean_size == 0) adiabatic = probe_adiabatic_states(prober, &panel);
        observables[i] = adiabatic;
    }
    return panel;
}
