#include "pimd/driver/biases.h"

#include "pimd/driver/choose.h"
#include "pimd/statistics/averages.h"

/* A difference is more than noise at this many standard errors. */
static const double sure_errors = 3;

/* Limits on rho - 1, where the bead bias falls by rho with each doubling. A smooth potential has rho = 4. At a hard
 * wall or a jump, rho is only sqrt(2). A measured rho near 1 would give a bound without end. */
static const double smooth_convergence = 3, convergence_at_walls = 0.4, slowest_convergence = 0.2;

/* Reweighting to another view says something only if it leaves this many effective samples. */
static const double fewest_effective_weights = 100;

/* Chosen beads should leave a bias of half a percent, and are too few if ten times that hides between them. */
static const double most_unresolved_action = 0.05;
/* Chosen beads are too few if this many times as many were wanted: their bias is then four times the usual. */
static const double bead_shortfall = 2;

double rh_bias_at_least(rh_measured_bias bias)
{
    return fmax(bias.size - sure_errors * bias.noise, 0);
}

static bool has_kinks(const rh_plan *plan)
{
    const rh_plan *changed = plan->bridge.changed;
    return plan->survey->is_piecewise || plan->scheme.is_rough || (changed && changed->survey->is_piecewise);
}

/* rho - 1, where the differences A_N - A_N/2 of these channels fall by rho with each doubling, by least squares. */
static double convergence_of(const rh_run *run, size_t first, size_t count)
{
    const rh_batches *batches = &rh_main_trajectory(run)->batches;
    const double most = has_kinks(&run->attempt.plan) ? convergence_at_walls : smooth_convergence;
    double products = 0, squares = 0, noise = 0;
    for (size_t channel = first; channel < first + count; channel++) {
        const rh_average fine = rh_average_of(batches, channel, (const double[RH_MAX_VIEWS]){1, -1});
        products += fine.value * rh_average_of(batches, channel, (const double[RH_MAX_VIEWS]){0, 1, -1}).value;
        squares += fine.value * fine.value;
        noise += pow(sure_errors * rh_average_noise(&fine).standard_error, 2);
    }
    return squares > noise ? fmin(fmax(products / squares - 1, slowest_convergence), most) : most;
}

/* What extrapolation leaves is the difference between the extrapolations from (N, N/2) and from (N/2, N/4), over
 * rho - 1. For a smooth potential this is five times too cautious. By Richardson, the two are (4 A_N - A_N/2) / 3 and
 * (4 A_N/2 - A_N/4) / 3. */
rh_measured_bias rh_bead_bias_of(const rh_run *run, size_t channel)
{
    const rh_batches *batches = &rh_main_trajectory(run)->batches;
    if (!run->attempt.plan.measurement.extrapolates) return (rh_measured_bias){0};
    const rh_average change =
        rh_average_of(batches, channel, (const double[RH_MAX_VIEWS]){4.0 / 3, -5.0 / 3, 5.0 / 3 - 4.0 / 3});
    const bool is_of_dynamics = rh_is_of_real_time(&run->correlation) && channel >= run->correlation.first;
    const double divisor = is_of_dynamics ? run->convergence_of_dynamics : convergence_of(run, channel, 1);
    return (rh_measured_bias){.size = fabs(change.value) / divisor,
                              .noise = rh_average_noise(&change).standard_error / divisor};
}

static bool can_reweigh(const rh_batches *batches, size_t view)
{
    return rh_effective_weights(batches->ensemble, view) >= fewest_effective_weights;
}

/* Of a ring that is not extrapolated: A_N - A = (A_N/2 - A_N) / (rho - 1), beside the part that is known. The truncated
 * link of more than two levels is of first order, and so may a potential with a kink be. */
static rh_measured_bias bias_of_ring(const rh_batches *batches, size_t channel)
{
    const rh_plan *plan = batches->ensemble->plan;
    if (plan->measurement.resolutions == 1 || !can_reweigh(batches, 1)) return (rh_measured_bias){.size = (double)NAN};
    const bool is_first_order = has_kinks(plan) || (plan->scheme.link == RH_LINK_TRUNCATED && plan->levels > 2);
    const double share = is_first_order ? 1 : 1 / smooth_convergence;
    const rh_average rest = rh_average_of(batches, channel, (const double[RH_MAX_VIEWS]){-share, share});
    return (rh_measured_bias){.size = fabs(rest.value + plan->measurement.channels[channel].known_bead_bias[0]),
                              .noise = rh_average_noise(&rest).standard_error};
}

static rh_measured_bias effect_of_interpolant(const rh_batches *batches, size_t channel)
{
    const rh_measurement *measurement = &batches->ensemble->plan->measurement;
    const size_t view = measurement->resolutions;
    if (view == measurement->view_count || !can_reweigh(batches, view)) return (rh_measured_bias){.size = (double)NAN};
    double factors[RH_MAX_VIEWS] = {-1};
    factors[view] = 1;
    const rh_average change = rh_average_of(batches, channel, factors);
    return (rh_measured_bias){.size = fabs(change.value), .noise = rh_average_noise(&change).standard_error};
}

rh_unresolved rh_unresolved_in(const rh_run *run)
{
    const rh_batches *batches = &rh_main_trajectory(run)->batches;
    const rh_unresolved own = rh_unresolved_action(batches);
    if (!batches->changed) return own;
    const rh_unresolved changed = rh_unresolved_action(batches->changed);
    return (rh_unresolved){.of_walls = fmax(own.of_walls, changed.of_walls),
                           .of_barriers = fmax(own.of_barriers, changed.of_barriers),
                           .beads_needed = fmax(own.beads_needed, changed.beads_needed)};
}

/* Halving dt removes three quarters of a second-order bias, and half of the one-draw hop's, which is first order. */
rh_measured_bias rh_step_bias_of(const rh_run *run, size_t channel)
{
    if (run->attempt.trajectory_count == 1) return (rh_measured_bias){0};
    const rh_sampled_value *full = &run->assessed[RH_FULL_STEP][channel].value;
    const rh_sampled_value *half = &run->assessed[RH_HALF_STEP][channel].value;
    const double factor = run->attempt.plan.scheme.one_draw ? 2 : 4.0 / 3;
    return (rh_measured_bias){.size = factor * fabs(full->value - half->value),
                              .noise = factor * hypot(full->ci95, half->ci95) / 2};
}

static rh_concern check_chosen_beads(const rh_run *run)
{
    const rh_attempt *attempt = &run->attempt;
    const rh_changed *changed = attempt->changed;
    const double wanted = fmax(rh_beads_wanted(&attempt->settings, &run->subject),
                               changed ? rh_beads_wanted(&changed->settings, &changed->subject) : 0);
    const bool is_for_given_ring = run->asked.beads > 0 && attempt->settings.extrapolate != RH_ON;
    const bool is_in_budget = !isnan(attempt->settings.tolerance) && attempt->settings.extrapolate == RH_ON;
    if (is_for_given_ring || is_in_budget) return (rh_concern){.kind = RH_NO_CONCERN};
    const rh_unresolved unresolved = rh_unresolved_in(run);
    if (unresolved.of_barriers > fmax(unresolved.of_walls, most_unresolved_action))
        return (rh_concern){
            .kind = RH_UNRESOLVED_BARRIER, .seen = unresolved.of_barriers, .needed = unresolved.beads_needed};
    if (unresolved.of_walls > most_unresolved_action)
        return (rh_concern){.kind = RH_UNRESOLVED_WALL, .seen = unresolved.of_walls};
    const bool are_too_few =
        attempt->settings.extrapolate != RH_ON && wanted > bead_shortfall * (double)attempt->settings.beads;
    return (rh_concern){.kind = are_too_few ? RH_TOO_FEW_BEADS : RH_NO_CONCERN, .needed = wanted};
}

/* A bias is bounded by its size and one standard error. */
static double bound_on(rh_measured_bias bias)
{
    return bias.size + bias.noise;
}

void rh_run_assess(rh_run *run)
{
    const rh_attempt *attempt = &run->attempt;
    const size_t count = run->measured.count;
    for (size_t i = 0; i < attempt->trajectory_count; i++)
        rh_assess(&attempt->trajectories[i].batches, run->assessed[i], count);
    if (rh_is_of_real_time(&run->correlation) && attempt->plan.measurement.extrapolates)
        run->convergence_of_dynamics = convergence_of(run, run->correlation.first, run->correlation.count);
    const rh_concern of_beads = check_chosen_beads(run);
    const rh_batches *batches = &rh_main_trajectory(run)->batches;
    const rh_unresolved unresolved = rh_unresolved_in(run);
    for (size_t i = 0; i < count; i++) {
        rh_assessment *assessment = &run->assessed[RH_FULL_STEP][i];
        assessment->value.bead_bias =
            bound_on(attempt->settings.extrapolate == RH_ON ? rh_bead_bias_of(run, i) : bias_of_ring(batches, i)) +
            rh_unresolved_bias(batches, i, unresolved.of_walls + unresolved.of_barriers);
        assessment->value.interpolation = bound_on(effect_of_interpolant(batches, i));
        if (!isnan(attempt->settings.tolerance)) assessment->value.step_bias = bound_on(rh_step_bias_of(run, i));
        assessment->concern = rh_first_concern(assessment->concern, of_beads);
        if (attempt->trajectory_count == 1) continue;
        rh_concern at_half_step = run->assessed[RH_HALF_STEP][i].concern;
        at_half_step.is_at_half_step = true;
        assessment->concern = rh_first_concern(assessment->concern, at_half_step);
    }
}
