/* Energies and the heat capacity, as derivatives of Z_N (see common/case/quantity.h). With the change of variables in
 * plan/harmonic_ring.h,
 *
 *     Z_N(beta (1 + e)) / Z_N(beta) = < Jacobian exp(-change in the springs) T(scaled beads; beta_N (1 + e)) / T >
 *
 * Its first two derivatives in e are estimators of the energy and the heat capacity whose variance does not grow with
 * N. They are taken by central differences, which need no Hessian and hold for every link (Yamamoto, J. Chem. Phys.
 * 123, 104101, 2005). The same with the springs left at beta gives the potential energy.
 *
 * Fields keep their y, and change with their spectra. The free baths are thus left out, and what free modes among the
 * case's coordinates add is known. A bath's terms are part of neither the potential nor the kinetic energy, so beside
 * one the kinetic energy is a derivative of its own. */
#include "pimd/estimators/table.h"
#include "pimd/kernel/bead_values.h"
#include "pimd/kernel/body_measure.h"
#include "pimd/kernel/hartley.h"
#include "pimd/kernel/sample.h"
#include "pimd/kernel/springs.h"
#include "pimd/kernel/trace.h"
#include "pimd/plan/harmonic_ring.h"
#include "pimd/plan/link_functions.h"
#include "pimd/plan/measurement.h"

/* The differences are good to (e beta sigma_E)^2, and lose a factor e^2 to rounding. So e is no more than the first of
 * these, and changes the thermal action by no more than the second. */
static const double largest_change = 1e-3, largest_action_change = 0.02;
/* The heat capacity's estimator is a square: its tail is all on one side, and runs on past the largest sample. Set with
 * the short runs of `make calibrate`, of which a factor of 1 covered only 92%. */
static const double square_tail_factor = 1.5;

enum { COLDER, WARMER, SIDES };

/* H with some of its parts changed in strength. */
typedef struct {
    rh_mode_scaling scaling;
    rh_field_maps maps;
    rh_bead_function links[RH_MAX_VIEWS];
} changed_ring;

/* One derivative of Z_N. */
typedef struct {
    size_t channel;  /* or RH_NO_CHANNEL */
    double of_modes; /* what the free modes add */
    double origin;   /* that the links count it from */
    changed_ring sides[SIDES];
} derivative;

enum { ENERGY, POTENTIAL, KINETIC, DERIVATIVES };

typedef struct {
    double change; /* e */
    derivative of[DERIVATIVES];
    size_t kinetic_as_rest, heat_capacity; /* channels, or RH_NO_CHANNEL */
    double heat_capacity_of_modes;
} differences;

static double change_for(const rh_plan *plan)
{
    return fmin(largest_change, largest_action_change / (plan->c->beta * plan->survey->thermal_energy));
}

/* Of the modes that were taken out of the case's coordinates, and of the Gaussian's oscillators, as if nothing were
 * coupled to them. */
static double part_of_free_modes(const rh_plan *plan, rh_quantity_kind kind)
{
    double sum = 0;
    const rh_system *system = plan->system;
    for (size_t j = 0; j < system->nuclei + system->mode_count; j++) {
        const double frequency = j < system->nuclei ? plan->gaussian.directions[j].oscillator.frequency
                                                    : system->mode_frequencies[j - system->nuclei];
        const double half = plan->c->beta * frequency / 2;
        if (half == 0) continue;
        sum += kind == RH_HEAT_CAPACITY ? pow(half / sinh(half), 2) : half / tanh(half) / plan->c->beta;
    }
    return kind == RH_POTENTIAL || kind == RH_KINETIC ? sum / 2 : sum;
}

/* Levels and baths alone have no kinetic energy of their own. */
static bool is_nothing(const rh_plan *plan, size_t which)
{
    return which == KINETIC && plan->system->nuclei == 0 && plan->system->mode_count == 0;
}

/* `like` has the same links, or is NULL. */
static changed_ring change_ring(rh_plan *plan, rh_quantity_kind kind, double change, const changed_ring *like)
{
    const rh_strengths strengths = {.kinetic = kind == RH_POTENTIAL ? 1 : 1 + change,
                                    .potential = kind == RH_KINETIC ? 1 : 1 + change,
                                    .baths = kind == RH_ENERGY ? 1 + change : 1};
    changed_ring ring = {.scaling = rh_mode_scaling_make(plan, kind == RH_KINETIC ? 0 : change, 1 / strengths.kinetic),
                         .maps = rh_field_maps_make(plan->system, plan->beads, strengths, &plan->pool)};
    for (size_t v = 0; v < plan->measurement.view_count; v++) {
        rh_link_request request = rh_link_of_view(plan, &plan->measurement.views[v]);
        request.beta_n *= strengths.potential;
        if (plan->system->has_baths) request.extra_counterterms = strengths.baths / strengths.potential - 1;
        ring.links[v] = like ? like->links[v] : rh_link_compile(plan, request);
    }
    return ring;
}

static derivative derivative_for(rh_plan *plan, rh_quantity_kind kind, double change, const derivative *like)
{
    derivative made = {.channel = rh_channel_find(plan, kind),
                       .of_modes = part_of_free_modes(plan, kind),
                       .origin = kind == RH_KINETIC ? 0 : plan->reference};
    for (size_t side = 0; side < SIDES && made.channel != RH_NO_CHANNEL; side++)
        made.sides[side] = change_ring(plan, kind, side == COLDER ? change : -change, like ? &like->sides[side] : NULL);
    return made;
}

static rh_status prepare(rh_plan *plan, rh_prepared *prepared, rh_error *error)
{
    differences *all = RH_NEW(&plan->pool, differences, 1);
    if (!all) return RH_OUT_OF_MEMORY(error);
    const rh_system *system = plan->system;
    all->change = change_for(plan);
    all->kinetic_as_rest = system->has_baths ? RH_NO_CHANNEL : rh_channel_find(plan, RH_KINETIC);
    all->heat_capacity = rh_channel_find(plan, RH_HEAT_CAPACITY);
    all->heat_capacity_of_modes = part_of_free_modes(plan, RH_HEAT_CAPACITY);
    if (all->kinetic_as_rest != RH_NO_CHANNEL || all->heat_capacity != RH_NO_CHANNEL)
        rh_channel_require(plan, RH_ENERGY, &thermodynamics_estimator);
    if (all->kinetic_as_rest != RH_NO_CHANNEL) rh_channel_require(plan, RH_POTENTIAL, &thermodynamics_estimator);

    all->of[ENERGY] = derivative_for(plan, RH_ENERGY, all->change, NULL);
    const bool shares_links = all->of[ENERGY].channel != RH_NO_CHANNEL && system->counterterms.count == 0;
    all->of[POTENTIAL] = derivative_for(plan, RH_POTENTIAL, all->change, shares_links ? &all->of[ENERGY] : NULL);
    all->of[KINETIC] = system->has_baths ? derivative_for(plan, RH_KINETIC, all->change, NULL)
                                         : (derivative){.channel = RH_NO_CHANNEL};
    *prepared = (rh_prepared){.data = all};
    for (size_t i = 0; i < DERIVATIVES; i++)
        if (all->of[i].channel != RH_NO_CHANNEL && !is_nothing(plan, i)) prepared->link_evaluations += SIDES;
    return RH_OK;
}

/* Scales the rings into w->moved_input, and returns the logarithm of the factor before T. */
static vec scale_rings(const workspace *w, const changed_ring *changed)
{
    const rh_case *c = w->plan->c;
    const rh_mode_scaling *scaling = &changed->scaling;
    const size_t beads = w->beads;
    vec springs = splat(0), *change = w->row, *centroids = w->offsets_from_well;
    for (size_t j = 0; j < w->nuclei; j++) {
        const vec *modes = w->now.y + j * beads, span = w->now.winding[j] * period_of(&c->coordinates[j]);
        if (!w->plan->gaussian.in_modes) {
            hartley_transform(w, modes, w->row + beads);
            modes = w->row + beads;
        }
        for (size_t k = 0; k < beads; k++) {
            change[k] = scaling->growth[j * beads + k] * modes[k];
            springs += scaling->spring_change[j * beads + k] * modes[k] * modes[k];
        }
        change[0] -= scaling->growth[j * beads] * w->plan->survey->extents[j].centre * sqrt((double)beads);
        centroids[j] = modes[0] + change[0];
        hartley_transform(w, change, w->moved_q + j * beads);
        springs += (scaling->spring_factor - 1) * c->coordinates[j].mass / (2 * c->beta) * span * span;
    }
    for (size_t i = 0; i < w->nuclei * beads; i++)
        w->moved_q[i] += w->now.q[i];
    if (w->nuclei < w->dimension) place_fields(w, changed->maps, w->now.y, w->moved_q);
    prepare_inputs(w, w->moved_q, w->moved_input, NULL);
    const vec of_measure = log_body_measure(w, centroids, 1, NULL) - log_body_measure(w, w->now.y, beads, NULL);
    return scaling->log_jacobian - springs + of_measure;
}

/* The weights on both sides. Energies count from the channel's shift, which keeps the ratios near 1 and the differences
 * accurate. */
static void reweigh(const workspace *w, double change, const derivative *wanted, vec out[][SIDES])
{
    const rh_plan *plan = w->plan;
    const double action = plan->c->beta * (shift_of(w, wanted->channel) - wanted->origin - wanted->of_modes);
    for (size_t side = 0; side < SIDES; side++) {
        const changed_ring *changed = &wanted->sides[side];
        const vec log_factor = scale_rings(w, changed);
        const vec log_reference = w->log_sampled - log_factor - (side == COLDER ? change : -change) * action;
        for (size_t v = 0; v < w->views; v++) {
            const size_t resolution = plan->measurement.views[v].resolution;
            evaluate_at_beads(w, &changed->links[v], coarse_inputs(w, w->moved_input, resolution), w->link_value);
            const link_chain chain = chain_of(&changed->links[v], w->link_value, resolution);
            out[v][side] = coarse_weight(w, &chain, log_reference, NULL);
        }
    }
}

static void sample(const workspace *w, const void *data)
{
    const differences *all = data;
    const double per_difference = -1 / (2 * all->change * w->plan->c->beta);
    vec weights[DERIVATIVES][RH_MAX_VIEWS][SIDES];
    bool is_taken[DERIVATIVES];
    for (size_t i = 0; i < DERIVATIVES; i++) {
        is_taken[i] = all->of[i].channel != RH_NO_CHANNEL && !is_nothing(w->plan, i);
        if (is_taken[i]) reweigh(w, all->change, &all->of[i], weights[i]);
    }
    for (size_t v = 0; v < w->views; v++) {
        const vec weight = w->level_sums[v];
        vec slopes[DERIVATIVES];
        for (size_t i = 0; i < DERIVATIVES; i++) {
            slopes[i] = is_taken[i] ? per_difference * (weights[i][v][COLDER] - weights[i][v][WARMER]) : splat(0);
            if (all->of[i].channel != RH_NO_CHANNEL) record_estimate(w, all->of[i].channel, v, slopes[i]);
        }
        if (all->kinetic_as_rest != RH_NO_CHANNEL) {
            const double shift = shift_of(w, all->of[ENERGY].channel) - shift_of(w, all->of[POTENTIAL].channel) -
                                 shift_of(w, all->kinetic_as_rest);
            record_estimate(w, all->kinetic_as_rest, v, slopes[ENERGY] - slopes[POTENTIAL] + shift * weight);
        }
        if (all->heat_capacity == RH_NO_CHANNEL || !is_taken[ENERGY]) continue;
        const vec *by_beta = weights[ENERGY][v];
        const vec curvature = (by_beta[COLDER] - 2 * weight + by_beta[WARMER]) * (1 / (all->change * all->change));
        const double shift = shift_of(w, all->heat_capacity) - all->heat_capacity_of_modes;
        record_estimate(w, all->heat_capacity, v, curvature - shift * weight);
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

/* A guess, for the nuclei that have no oscillator. */
static double energy_of_free_rings(const rh_plan *plan)
{
    const double kt = 1 / plan->c->beta;
    double energy = plan->survey->thermal_energy - (double)rh_field_count(plan->system) * kt;
    for (size_t j = 0; j < plan->system->nuclei; j++)
        if (plan->gaussian.directions[j].oscillator.frequency > 0)
            energy -= fmax(kt, plan->survey->extents[j].frequency / 2);
    return plan->system->nuclei ? energy : 0;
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
        channel->first_shift = (kind == RH_KINETIC ? 0 : plan->reference) + share * energy_of_free_rings(plan) +
                               part_of_free_modes(plan, kind);
        channel->difference_step = change * beta;
        channel->truncation = change * change * modes / beta;
        channel->excitation = energy_of_action;
    }
}

const rh_estimator thermodynamics_estimator = {.kinds = RH_ENERGY | RH_POTENTIAL | RH_KINETIC | RH_HEAT_CAPACITY,
                                               .prepare = prepare,
                                               .sample = sample,
                                               .describe = describe};
