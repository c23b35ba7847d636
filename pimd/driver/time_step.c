#include "pimd/driver/time_step.h"

#include "pimd/driver/choose.h"
#include "pimd/plan/cost.h"
#include "pimd/statistics/unresolved.h"

#include <math.h>

/* Limits on omega dt. Kicks are stable below 2. A step may come near that far up a wall, where rings seldom go, and
 * half way in the wells. Without Metropolis steps it must also keep the step bias, (omega dt)^2 / 4, small. */
static const double stable_phase = 2, phase_on_walls = 1.8, phase_in_wells = 1.0, phase_without_metropolis = 0.1;
/* The survey's frequency is an estimate, so a user's step is refused only if it is unstable at this share of it. */
static const double surest_frequency_share = 0.9;

/* Each round of the pilot has a thousand steps, which gives a rejection of 0.1 to a tenth of itself. */
enum { PILOT_ROUNDS = 6, PILOT_STEPS = 64 };
enum { HARMONIC_PILOT_STEPS = 16 }; /* they are nearly independent, and may be dear */
/* If its start takes this many seconds, the pilot is too long to keep silent through. A replica of the shortest run has
 * 128 samples, each of two steps and about as much work again. */
static const double long_start = 0.5, steps_of_shortest_run = 512;
static const double target_rejection = 0.1;
/* Harmonic steps keep little of their velocity, so a rejection that reverses it costs less. */
static const double harmonic_target_rejection = 0.2;
/* At walls, rejections grow only as dt, so it pays to have more of them. */
static const double rough_target_rejection = 0.3;
/* Rejections grow as dt^3 only while they are rare. So a round may lengthen the step by no more than the first factor,
 * and past the rejection in the second it simply cuts the step by the third. */
static const double most_growth = 1.6, saturated_rejection = 0.7, saturated_cut = 0.3;

/* eta dt: the paper's, which keeps one draw's probabilities small; and for exact hops, about a hop in each step. */
static const double paper_eta_dt = 0.01, exact_eta_dt = 0.5;

/* Samples are at least the correlation time over this apart, even if they cost nothing. */
static const double samples_per_memory = 8;
/* With hops they are no further apart than about a hop, but may always be this many steps apart. */
static const double hops_per_sample = 0.5, stride_with_any_hops = 4;
/* Their rejections, and the squares that outlive a quarter turn, add about so many steps to the correlation time. */
static const double memory_of_harmonic_steps = 2;
static const double longest_stride = 1e6;

/* The fastest motion that the kicks have to follow, given that of the potential. */
static double fastest(const rh_plan *plan, double frequency)
{
    const double of_springs = rh_free_frequency(plan->beads / 2, plan->beads, plan->beta_n);
    return hypot(frequency, plan->gaussian.in_modes ? 0 : of_springs);
}

static double eta_for(const rh_pimd_settings *settings, double dt)
{
    if (!isnan(settings->eta)) return settings->eta;
    return rh_round_setting((settings->hops == RH_HOPS_SINGLE ? paper_eta_dt : exact_eta_dt) / dt);
}

/* A step that is unstable far up a wall would be rejected there every time, and the rings would stick. A wall that is
 * harder still holds no density to speak of, and just turns steps back, as does any whose kicks are limited. */
static double longest_step(const rh_plan *plan)
{
    if (plan->harmonic.width) return rh_widest_angle(plan->system, plan->survey) / plan->scheme.fastest;
    const rh_frequencies *frequencies = &plan->survey->frequencies;
    const double on_walls = plan->scheme.is_rough && plan->scheme.metropolis
                                ? 0
                                : fmin(frequencies->steepest, rh_hard_wall * frequencies->stiffest);
    return fmin(phase_in_wells / fastest(plan, frequencies->stiffest), phase_on_walls / fastest(plan, on_walls));
}

static double step_factor(const rh_plan *plan, double rejection)
{
    const double target = plan->harmonic.width ? harmonic_target_rejection : target_rejection;
    const double to_target = plan->scheme.is_rough ? rough_target_rejection / rejection : cbrt(target / rejection);
    return rejection > saturated_rejection ? saturated_cut : fmin(to_target, most_growth);
}

static rh_status start_and_forecast(rh_ensemble *ensemble, const rh_pimd_settings *settings, const rh_context *context,
                                    rh_error *error)
{
    const double before = rh_seconds(),
                 steps = (double)(RH_SETTLING_STAGES * rh_settling_steps(ensemble->plan) * RH_PILOT_REPLICAS);
    RH_TRY(rh_ensemble_start(ensemble, RH_START_WELLS, error));
    const double seconds = rh_seconds() - before;
    if (!context || seconds < long_start || !isnan(settings->time)) return RH_OK;
    const double sharers =
        (double)(rh_context_threads(context) * (context->team ? context->team->size : 1)) / (double)ensemble->threads;
    rh_context_note(context, "with %zu beads, expect at least %g s more", ensemble->plan->beads,
                    rh_round_setting(seconds / steps * steps_of_shortest_run * (double)settings->replicas / sharers));
    return RH_OK;
}

static rh_status run_pilot(rh_pimd_settings *settings, const rh_pilot *pilot, rh_pool *pool, rh_error *error)
{
    const rh_plan *plan = pilot->plan;
    rh_ensemble ensemble;
    RH_TRY(rh_pilot_rings(pilot, &ensemble, pool, error));
    const uint64_t steps = plan->harmonic.width ? HARMONIC_PILOT_STEPS : PILOT_STEPS;
    double dt = longest_step(plan) / 2;
    for (uint64_t round = 0; round < PILOT_ROUNDS; round++) {
        const rh_stepper stepper = {.dt = dt, .gamma = settings->gamma, .eta = eta_for(settings, dt), .is_trial = true};
        rh_ensemble_set_stepper(&ensemble, stepper);
        if (round == 0) RH_TRY(start_and_forecast(&ensemble, settings, pilot->context, error));
        rh_ensemble_clear_sums(&ensemble);
        RH_TRY(rh_ensemble_advance(&ensemble, round * steps, steps, error));
        const double rejection = 1 - rh_tally_total(&ensemble, RH_ACCEPTED) / (double)(steps * RH_PILOT_REPLICAS);
        dt = fmin(dt * step_factor(plan, rejection), longest_step(plan));
    }
    *pilot->is_rough = rh_shows_roughness(&ensemble);
    *pilot->bead_steps +=
        plan->beads * RH_PILOT_REPLICAS * (PILOT_ROUNDS * steps + RH_SETTLING_STAGES * rh_settling_steps(plan));
    settings->dt = rh_round_setting(dt);
    return RH_OK;
}

static rh_status choose_dt(rh_pimd_settings *settings, const rh_pilot *pilot, rh_error *error)
{
    const rh_plan *plan = pilot->plan;
    if (plan->scheme.metropolis) {
        rh_pool pool = {0};
        const rh_status status = run_pilot(settings, pilot, &pool, error);
        rh_pool_free(&pool);
        RH_TRY(status);
    } else {
        const double unbiased = phase_without_metropolis / plan->scheme.fastest;
        settings->dt = rh_round_setting(fmin(longest_step(plan) / 2, unbiased));
    }
    if (plan->scheme.one_draw && !isnan(settings->eta))
        settings->dt = fmin(settings->dt, rh_round_setting(paper_eta_dt / settings->eta));
    return RH_OK;
}

static rh_status check_dt(double dt, const rh_plan *plan, rh_error *error)
{
    const double limit = stable_phase / fastest(plan, surest_frequency_share * plan->scheme.fastest);
    if (!(dt >= limit)) return RH_OK;
    return RH_FAIL(error, RH_BAD_INPUT, "%s: --dt %g is past the limit of stability, which is about %.2g here%s",
                   plan->c->path, dt, limit,
                   plan->gaussian.in_modes ? "" : "; with --integrator baoab it falls as --beads grows");
}

double rh_steps_to_forget(const rh_plan *plan, double dt)
{
    return rh_steps_in_radian(plan, dt) + (plan->harmonic.width ? memory_of_harmonic_steps : 0);
}

/* The variance for a given cost goes as (memory + stride) (step cost + sample cost / stride), which is least at the
 * root below. The stride keeps one digit. */
static size_t stride_for(const rh_pimd_settings *settings, const rh_plan *plan)
{
    const double memory = rh_steps_to_forget(plan, settings->dt);
    double stride = sqrt(memory * rh_plan_sample_cost(plan) / rh_plan_step_cost(plan)) + memory / samples_per_memory;
    if (plan->scheme.hops)
        stride = fmin(stride, fmax(hops_per_sample / (settings->eta * settings->dt), stride_with_any_hops));
    stride = fmin(fmax(stride, 1), longest_stride);
    const double decade = pow(10, floor(log10(stride)));
    return (size_t)(decade * floor(stride / decade));
}

rh_status rh_choose_time_step(rh_pimd_settings *settings, const rh_pilot *pilot, rh_error *error)
{
    RH_TRY(isnan(settings->dt) ? choose_dt(settings, pilot, error) : check_dt(settings->dt, pilot->plan, error));
    settings->eta = eta_for(settings, settings->dt);
    if (settings->stride == 0) settings->stride = stride_for(settings, pilot->plan);
    return RH_OK;
}
