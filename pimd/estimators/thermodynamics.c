/* Energies and the heat capacity, as derivatives of Z_N (see common/case/quantity.h). With the change of variables in
 * plan/harmonic_ring.h,
 *
 *     Z_N(beta (1 + e)) / Z_N(beta) = < Jacobian exp(-change in the springs) T(scaled beads; beta_N (1 + e)) / T >
 *
 * Its first two derivatives in e are estimators of the energy and the heat capacity whose variance does not grow with
 * N. They are taken by central differences, which need no Hessian and hold for every link (Yamamoto, J. Chem. Phys.
 * 123, 104101, 2005). The same with the springs left at beta gives the potential energy. */
#include "pimd/estimators/table.h"
#include "pimd/kernel/bead_values.h"
#include "pimd/kernel/hartley.h"
#include "pimd/kernel/sample.h"
#include "pimd/kernel/springs.h"
#include "pimd/kernel/trace.h"
#include "pimd/plan/bead_formulas.h"
#include "pimd/plan/harmonic_ring.h"
#include "pimd/plan/measurement.h"

/* The differences are good to (e beta sigma_E)^2, and lose a factor e^2 to rounding. So e is no more than the first of
 * these, and changes the thermal action by no more than the second. */
static const double largest_change = 1e-3, largest_action_change = 0.02;
/* The heat capacity's estimator is a square: its tail is all on one side, and runs on past the largest sample. Set with
 * the short runs of `make calibrate`, of which a factor of 1 covered only 92%. */
static const double square_tail_factor = 1.5;

enum { COLDER, WARMER, SIDES };

/* One derivative of Z_N. */
typedef struct {
    size_t channel; /* or RH_NO_CHANNEL */
    rh_mode_scaling scaling[SIDES];
} derivative;

typedef struct {
    double change; /* e */
    derivative energy, potential;
    size_t kinetic, heat_capacity; /* channels, or RH_NO_CHANNEL */
    rh_bead_function links[RH_MAX_VIEWS][SIDES];
} differences;

static double change_for(const rh_plan *plan)
{
    return fmin(largest_change, largest_action_change / (plan->c->beta * plan->survey->thermal_energy));
}

static rh_status prepare(rh_plan *plan, rh_prepared *prepared, rh_error *error)
{
    if (plan->gaussian.shape.added)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: energies need a ring without added springs", plan->c->path);
    differences *all = RH_NEW(&plan->pool, differences, 1);
    if (!all) return RH_OUT_OF_MEMORY(error);
    all->change = change_for(plan);
    all->kinetic = rh_channel_find(plan, RH_KINETIC);
    all->heat_capacity = rh_channel_find(plan, RH_HEAT_CAPACITY);
    if (all->kinetic != RH_NO_CHANNEL || all->heat_capacity != RH_NO_CHANNEL)
        rh_channel_require(plan, RH_ENERGY, &thermodynamics_estimator);
    if (all->kinetic != RH_NO_CHANNEL) rh_channel_require(plan, RH_POTENTIAL, &thermodynamics_estimator);
    all->energy.channel = rh_channel_find(plan, RH_ENERGY);
    all->potential.channel = rh_channel_find(plan, RH_POTENTIAL);
    const bool has_energy = all->energy.channel != RH_NO_CHANNEL;
    const bool has_potential = all->potential.channel != RH_NO_CHANNEL;

    for (size_t side = 0; side < SIDES; side++) {
        const double change = side == COLDER ? all->change : -all->change;
        if (has_energy) all->energy.scaling[side] = rh_mode_scaling_make(plan, change, 1 / (1 + change));
        if (has_potential) all->potential.scaling[side] = rh_mode_scaling_make(plan, change, 1);
        for (size_t v = 0; v < plan->measurement.view_count; v++) {
            const rh_view *view = &plan->measurement.views[v];
            const double beta_n = ldexp(plan->beta_n, (int)view->resolution) * (1 + change);
            all->links[v][side] = rh_link_compile(plan, beta_n, RH_SUMMED_LINK, view->curves);
        }
    }
    *prepared = (rh_prepared){.data = all, .link_evaluations = SIDES * ((unsigned)has_energy + has_potential)};
    return RH_OK;
}

/* Scales the rings into w->moved_input, and returns the logarithm of the factor before T. */
static vec scale_rings(const workspace *w, const rh_mode_scaling *scaling)
{
    const rh_case *c = w->plan->c;
    const size_t beads = w->beads;
    vec springs = splat(0), *change = w->row;
    for (size_t j = 0; j < w->dimension; j++) {
        const vec *modes = w->now.y + j * beads, span = w->now.winding[j] * period_of(&c->coordinates[j]);
        if (!w->plan->gaussian.in_modes) {
            hartley_transform(w, modes, w->row + beads);
            modes = w->row + beads;
        }
        for (size_t k = 0; k < beads; k++) {
            change[k] = scaling->growth[j * beads + k] * modes[k];
            springs += scaling->spring_change[j * beads + k] * modes[k] * modes[k];
        }
        hartley_transform(w, change, w->moved_q + j * beads);
        springs += (scaling->spring_factor - 1) * c->coordinates[j].mass / (2 * c->beta) * span * span;
    }
    map_to_coordinates(w, w->moved_q);
    for (size_t i = 0; i < w->dimension * beads; i++)
        w->moved_q[i] += w->now.q[i];
    prepare_inputs(w, w->moved_q, w->moved_input, NULL);
    return scaling->log_jacobian - springs;
}

/* The weights on both sides. Energies count from the channel's shift, which keeps the ratios near 1 and the differences
 * accurate. */
static void reweigh(const workspace *w, const differences *all, const derivative *wanted, vec out[][SIDES])
{
    const rh_plan *plan = w->plan;
    if (wanted->channel == RH_NO_CHANNEL) return;
    const double action = plan->c->beta * (shift_of(w, wanted->channel) - plan->reference);
    for (size_t side = 0; side < SIDES; side++) {
        const vec log_factor = scale_rings(w, &wanted->scaling[side]);
        const vec log_reference = w->log_sampled - log_factor - (side == COLDER ? all->change : -all->change) * action;
        for (size_t v = 0; v < w->views; v++) {
            evaluate_at_beads(w, &all->links[v][side], w->moved_input, w->link_value);
            const link_chain chain =
                chain_of(&all->links[v][side], w->link_value, plan->measurement.views[v].resolution);
            out[v][side] = coarse_weight(w, &chain, log_reference, NULL);
        }
    }
}

static void sample(const workspace *w, const void *data)
{
    const differences *all = data;
    const size_t of_energy = all->energy.channel, of_potential = all->potential.channel;
    const double per_difference = -1 / (2 * all->change * w->plan->c->beta);
    vec by_beta[RH_MAX_VIEWS][SIDES] = {0}, by_strength[RH_MAX_VIEWS][SIDES] = {0};
    reweigh(w, all, &all->energy, by_beta);
    reweigh(w, all, &all->potential, by_strength);
    for (size_t v = 0; v < w->views; v++) {
        const vec energy = per_difference * (by_beta[v][COLDER] - by_beta[v][WARMER]), weight = w->level_sums[v];
        const vec potential = per_difference * (by_strength[v][COLDER] - by_strength[v][WARMER]);
        const vec curvature =
            (by_beta[v][COLDER] - 2 * weight + by_beta[v][WARMER]) * (1 / (all->change * all->change));
        if (of_energy != RH_NO_CHANNEL) record_estimate(w, of_energy, v, energy);
        if (of_potential != RH_NO_CHANNEL) record_estimate(w, of_potential, v, potential);
        if (all->kinetic != RH_NO_CHANNEL) {
            const double shift = shift_of(w, of_energy) - shift_of(w, of_potential) - shift_of(w, all->kinetic);
            record_estimate(w, all->kinetic, v, energy - potential + shift * weight);
        }
        if (all->heat_capacity != RH_NO_CHANNEL)
            record_estimate(w, all->heat_capacity, v, curvature - shift_of(w, all->heat_capacity) * weight);
    }
}

static double energy_of_action(const rh_case *c, double action)
{
    return action / c->beta;
}

static double square_of_action(const rh_case *c, double action)
{
    (void)c;
    return action * action;
}

/* Harmonic wells give the first guesses, and share their energy equally between potential and kinetic. */
static void describe(rh_plan *plan, rh_channel *channel)
{
    const rh_quantity_kind kind = channel->quantity.kind;
    const double change = change_for(plan), beta = plan->c->beta,
                 modes = (double)(plan->dimension * (plan->scheme.is_rough ? plan->beads : 1)) + 1;
    const double share = kind == RH_ENERGY ? 1 : 0.5;
    for (int r = 0; r < RH_MAX_RESOLUTIONS; r++) {
        const rh_harmonic_bias bias = rh_harmonic_bead_bias(plan, ldexp((double)plan->beads, -r));
        channel->known_bead_bias[r] = kind == RH_HEAT_CAPACITY ? bias.heat_capacity : share * bias.energy;
    }
    if (kind == RH_HEAT_CAPACITY) {
        channel->difference_step = change * change;
        channel->truncation = change * change * modes * modes;
        channel->tail_factor = square_tail_factor;
        channel->mean_channel = rh_channel_find(plan, RH_ENERGY);
        channel->mean_scale = beta;
        channel->excitation = square_of_action;
    } else {
        channel->first_shift = (kind == RH_KINETIC ? 0 : plan->reference) + share * plan->survey->thermal_energy;
        channel->difference_step = change * beta;
        channel->truncation = change * change * modes / beta;
        channel->excitation = energy_of_action;
    }
}

const rh_estimator thermodynamics_estimator = {.kinds = RH_ENERGY | RH_POTENTIAL | RH_KINETIC | RH_HEAT_CAPACITY,
                                               .prepare = prepare,
                                               .sample = sample,
                                               .describe = describe};
