/* Counts states without finding them. For random vectors v whose components have variance 1,
 *
 *     Tr f(A) = mean of <v| f(A) |v>,
 *
 * and a Lanczos quadrature gives the right side for any f: Ubaru, Chen and Saad, SIAM J. Matrix Anal. Appl. 38, 1075
 * (2017). A poor count costs only time, since the subspace iteration widens itself if states are missing. */
#include "reference/eigen/window.h"

#include "reference/eigen/lanczos.h"
#include "reference/eigen/spectrum.h"

#include <math.h>

enum {
    CUT_ROUNDS = 4,       /* the cut depends on itself only through a logarithm */
    SPARE_STATES = 4,     /* above the eigenvalues that are reported, so that those lie well inside the edge */
    MOST_WIDENINGS = 1000 /* enough to take the edge from the least step to the top */
};
/* Near an end of the spectrum, n nodes lie about range / n^2 apart. So the steps are a least number, and a multiple of
 * sqrt(range / wanted part). */
static const double least_quantum_steps = 24, least_ring_steps = 48, steps_per_resolution = 8;
/* A ring's quadrature resolves its eigenvalues down to this share of the largest. Past it, the count gets a margin. */
static const double resolved_share = 0.03, continuation_margin = 1.1;
static const double cut_allowance = 0.5; /* in kT: the states left out may weigh e^this more than is aimed at */
static const double edge_growth = 0.05, least_edge_growth = 1e-9; /* shares of the window, and of the whole range */

/* The eigenvalues below `value`. Each node's weight is spread half way to its neighbours. */
static double count_below(const rh_ref_quadrature *rules, double value)
{
    double count = 0;
    for (const rh_ref_quadrature *rule = rules; rule < rules + RH_REF_LANES; rule++)
        for (size_t i = 0; i < rule->count; i++) {
            const double from = (rule->nodes[i > 0 ? i - 1 : i] + rule->nodes[i]) / 2;
            const double to = (rule->nodes[i + 1 < rule->count ? i + 1 : i] + rule->nodes[i]) / 2;
            if (value > from) count += rule->weights[i] * (value >= to ? 1 : (value - from) / (to - from));
        }
    return count / RH_REF_LANES;
}

/* A short ring's eigenvalues crowd towards 0 more densely than a quadrature can resolve. There the count is continued
 * as a harmonic well's would be, in proportion to energy^dimension. */
static double count_states(const rh_ref_operator *op, const rh_ref_quadrature *rules, double lowest, double value)
{
    const double resolved = resolved_share * lowest;
    if (!rh_ref_is_ring(op->problem) || value <= resolved) return count_below(rules, value);
    const double ratio = rh_ref_operator_energy(op, value) / rh_ref_operator_energy(op, resolved);
    return continuation_margin * count_below(rules, resolved) * pow(ratio, (double)op->problem->dimension);
}

/* With energies measured from `ground`. */
static double partition_function(const rh_ref_operator *op, const rh_ref_quadrature *rules, double ground)
{
    double sum = 0;
    for (const rh_ref_quadrature *rule = rules; rule < rules + RH_REF_LANES; rule++)
        for (size_t i = 0; i < rule->count; i++)
            sum += rule->weights[i] / RH_REF_LANES *
                   exp(-op->problem->beta * (rh_ref_operator_energy(op, rule->nodes[i]) - ground));
    return sum;
}

/* The states from `height` kT upwards should together count about exp(-efolds). About count / height of them lie within
 * each kT. */
static void place_cut(const rh_ref_operator *op, const rh_ref_quadrature *rules, rh_ref_window *window)
{
    const double ground = rh_ref_operator_energy(op, window->lowest);
    const double occupied = fmax(partition_function(op, rules, ground), 1);
    double height = window->efolds;
    for (int round = 0; round < CUT_ROUNDS; round++) {
        window->cut = rh_ref_operator_value(op, ground + height / op->problem->beta);
        window->count = count_states(op, rules, window->lowest, window->cut);
        height = window->efolds - cut_allowance + log(rh_ref_state_leverage(op->problem, height)) +
                 log1p(window->count / (height * occupied));
    }
}

static rh_ref_window choose_window(const rh_ref_operator *op, const rh_ref_quadrature *rules, double efolds)
{
    rh_ref_window window = {.lowest = op->top, .efolds = efolds};
    for (size_t lane = 0; lane < RH_REF_LANES; lane++)
        window.lowest = fmin(window.lowest, rules[lane].nodes[0]);
    place_cut(op, rules, &window);
    const double least_count = (double)op->problem->settings.eigenvalues + SPARE_STATES;
    window.edge = window.cut;
    for (int round = 0; round < MOST_WIDENINGS && window.count < least_count; round++) {
        window.edge += fmax(edge_growth * (window.edge - window.lowest), least_edge_growth * (op->top - window.lowest));
        window.count = count_below(rules, window.edge);
    }
    return window;
}

static size_t quadrature_steps(const rh_ref_operator *op, const rh_ref_grid_spec *spec)
{
    const double energy = fmax(spec->resolved_energy - op->grid->energy_origin, spec->efolds / op->problem->beta);
    const double bottom = rh_ref_operator_value(op, 0);
    const double resolution = sqrt((op->top - bottom) / (rh_ref_operator_value(op, energy) - bottom));
    const double least = rh_ref_is_ring(op->problem) ? least_ring_steps : least_quantum_steps;
    return (size_t)fmin(least + steps_per_resolution * resolution, RH_REF_MOST_NODES);
}

rh_status rh_ref_window_find(const rh_ref_operator *op, const rh_ref_grid_spec *spec, rh_ref_window *window,
                             rh_error *error)
{
    rh_pool pool = {0};
    rh_ref_quadrature *rules = RH_NEW(&pool, rh_ref_quadrature, RH_REF_LANES);
    const rh_ref_workspace *work = rh_ref_workspaces_new(op, 1, &pool);
    rh_status status = work ? RH_OK : RH_OUT_OF_MEMORY(error);
    if (status == RH_OK) {
        rh_ref_fill_random(0, op->rows * RH_REF_LANES, work->blocks[0]);
        for (size_t i = 0; i < op->rows * RH_REF_LANES; i++)
            work->blocks[0][i] /= sqrt((double)op->problem->parts);
        status = rh_ref_lanczos(op, work, quadrature_steps(op, spec), rules, error);
    }
    if (status == RH_OK) *window = choose_window(op, rules, spec->efolds);
    rh_pool_free(&pool);
    return status;
}
