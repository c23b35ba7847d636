#include "pimd/sampling/choose.h"

#include "pimd/sampling/ensemble.h"

#include <math.h>

enum { MOST_CHOSEN_BEADS = 1024, MOST_CONTROLLED_COORDINATES = 32 };
enum { PILOT_REPLICAS = 16, PILOT_ROUNDS = 6, PILOT_STEPS = 64 };

static const double target_rejection = 0.1;
static const double hard_wall = 100; /* a wall whose frequency is this many times the well's is as good as a jump */
static const double paper_eta_dt = 0.01, exact_eta_dt = 0.5;

/* To two digits, so that a printed setting is the one that was used. */
static double tidy(double x)
{
    const int exponent = 1 - (int)floor(log10(x));
    return exponent >= 0 ? round(x * pow(10, exponent)) / pow(10, exponent)
                         : round(x / pow(10, -exponent)) * pow(10, -exponent);
}

/* The relative bead bias is about (beta omega / N)^2 / 8. Extrapolation needs only that N / 4 is not hopeless. Neither
 * holds until a bead can resolve the walls, which if they are hard it never can. */
double rh_beads_wanted(const rh_pimd_settings *settings, const rh_case *c, const rh_survey *survey)
{
    const double frequency =
        settings->link == RH_LINK_EXACT ? survey->stiffest : fmax(survey->stiffest, survey->mixing);
    const double for_wells = (settings->extrapolate == RH_ON ? 2 : 5) * c->beta * frequency;
    return fmax(for_wells, fmin(0.7 * c->beta * survey->steepest, fmax(2 * for_wells, 64)));
}

static size_t beads_for(const rh_pimd_settings *settings, const rh_case *c, const rh_survey *survey)
{
    size_t beads = settings->extrapolate == RH_ON ? 8 : 16;
    while ((double)beads < rh_beads_wanted(settings, c, survey) && beads < MOST_CHOSEN_BEADS)
        beads *= 2;
    return beads;
}

static rh_switch decided(rh_switch given, bool otherwise)
{
    if (given != RH_AUTO) return given;
    return otherwise ? RH_ON : RH_OFF;
}

/* With hops, a floor keeps kinks from sticking and from ruling an estimator. Without, it only bridges changes of sign.
 */
static double floor_for(const rh_pimd_settings *settings, const rh_case *c, const rh_survey *survey)
{
    if (c->levels == 1) return 0;
    if (isinf(settings->eta)) return survey->is_sign_free ? 0 : 0.1;
    return tidy(0.3 / sqrt((double)c->levels - 1));
}

rh_status rh_choose_scheme(rh_pimd_settings *settings, const rh_case *c, const rh_survey *survey, rh_error *error)
{
    const bool hops = c->levels > 1 && !isinf(settings->eta), adiabatic = settings->basis == RH_ADIABATIC;
    settings->metropolis = decided(settings->metropolis, settings->integrator == RH_BCOCB);
    settings->extrapolate = decided(settings->extrapolate, !isnan(settings->tolerance) && settings->beads == 0);
    /* All links have the same limit, and where the levels mix strongly the exact one nears it with fewer beads. */
    const bool prefers_exact =
        adiabatic || (settings->beads == 0 && survey->mixing > fmax(2 * survey->stiffest, 4 / c->beta));
    if (settings->link == RH_LINK_AUTO) settings->link = prefers_exact ? RH_LINK_EXACT : RH_LINK_SPLIT;
    if (adiabatic && settings->link != RH_LINK_EXACT)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "--basis adiabatic has its own link, which is --link exact; leave --link out");
    if (settings->beads == 0) settings->beads = beads_for(settings, c, survey);
    if (settings->extrapolate == RH_ON && settings->beads % 4 != 0)
        return RH_FAIL(error, RH_BAD_INPUT, "--extrapolate on needs --beads to be a multiple of 4, not %zu",
                       settings->beads);
    if (isnan(settings->floor)) settings->floor = floor_for(settings, c, survey);
    settings->balance = decided(settings->balance, settings->integrator == RH_BCOCB && settings->metropolis == RH_ON);
    if (settings->balance == RH_ON && settings->integrator != RH_BCOCB)
        return RH_FAIL(error, RH_BAD_INPUT, "--balance on needs --integrator bcocb");
    if (isnan(settings->gamma))
        settings->gamma = tidy(0.7 * (settings->balance == RH_ON ? survey->hastened : survey->natural).softest);

    const bool is_exact = !hops && settings->integrator == RH_BCOCB && settings->metropolis == RH_ON &&
                          c->dimension <= MOST_CONTROLLED_COORDINATES;
    settings->controls =
        decided(settings->controls, is_exact && survey->is_smooth && survey->steepest < hard_wall * survey->stiffest &&
                                        (survey->is_sign_free || settings->floor > 0));
    if (settings->controls == RH_ON && !is_exact)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "--controls on needs --eta inf, --integrator bcocb, --metropolis on and at most %d coordinates",
                       MOST_CONTROLLED_COORDINATES);
    return RH_OK;
}

/* The fastest motion that the kicks have to follow, given that of the potential. */
static double fastest(const rh_plan *plan, double frequency)
{
    return hypot(frequency, plan->normal_modes ? 0 : rh_mode_frequency(plan, plan->beads / 2));
}

static double eta_for(const rh_pimd_settings *settings, double dt)
{
    return isnan(settings->eta) ? tidy((settings->hops == RH_HOPS_SINGLE ? paper_eta_dt : exact_eta_dt) / dt)
                                : settings->eta;
}

/* A step that is unstable far up a wall would be rejected there every time, and the rings would stick. A wall that is
 * harder still holds no density to speak of, and just turns steps back. */
static double longest_step(const rh_plan *plan)
{
    return fmin(1.0 / fastest(plan, plan->survey->stiffest),
                1.8 / fastest(plan, fmin(plan->survey->steepest, hard_wall * plan->survey->stiffest)));
}

/* Rejections grow as the cube of the step. Every rank runs the same pilot, which is too short to be worth sharing. */
static rh_status run_pilot(rh_pimd_settings *settings, const rh_pilot *pilot, rh_pool *pool, rh_error *error)
{
    const rh_plan *plan = pilot->plan;
    rh_crew alone;
    rh_ensemble e;
    rh_crew_init(&alone, NULL, pool);
    RH_TRY(rh_ensemble_init(
        &e, &(rh_ensemble_request){plan, pilot->kernel, &alone, PILOT_REPLICAS, pilot->threads, RH_PILOT_STREAM}, 0,
        pool, error));
    double dt = longest_step(plan) / 2;
    for (uint64_t round = 0; round < PILOT_ROUNDS; round++) {
        rh_ensemble_set_stepper(
            &e, (rh_stepper){.dt = dt, .gamma = settings->gamma, .eta = eta_for(settings, dt), .is_trial = true});
        if (round == 0) RH_TRY(rh_ensemble_start(&e, RH_START_WELLS, error));
        rh_ensemble_clear_tallies(&e);
        RH_TRY(rh_ensemble_advance(&e, round * PILOT_STEPS, PILOT_STEPS, error));
        const double rejection = 1 - rh_tally_total(&e, RH_ACCEPTED) / (PILOT_STEPS * PILOT_REPLICAS);
        dt = fmin(dt * (rejection > 0.7 ? 0.3 : fmin(cbrt(target_rejection / rejection), 1.6)), longest_step(plan));
    }
    *pilot->bead_steps +=
        plan->beads * PILOT_REPLICAS * (PILOT_ROUNDS * PILOT_STEPS + RH_SETTLING_STAGES * RH_SETTLING_STEPS);
    settings->dt = tidy(dt);
    return RH_OK;
}

/* Samples much closer than the correlation time add cost and no information. */
static size_t stride_for(const rh_pimd_settings *settings, const rh_plan *plan)
{
    const double memory = 1 / (plan->pace.softest * settings->dt);
    double stride = sqrt(memory * rh_plan_sample_cost(plan) / rh_plan_step_cost(plan)) + memory / 8;
    if (plan->hops) stride = fmin(stride, fmax(0.5 / (settings->eta * settings->dt), 4));
    stride = fmin(fmax(stride, 1), 1e6);
    const double decade = pow(10, floor(log10(stride)));
    return (size_t)(decade * floor(stride / decade));
}

rh_status rh_choose_pace(rh_pimd_settings *settings, const rh_pilot *pilot, rh_error *error)
{
    const rh_plan *plan = pilot->plan;
    const bool is_given = !isnan(settings->dt);
    const double limit = 2 / fastest(plan, 0.9 * plan->survey->stiffest);
    if (is_given && settings->dt >= limit)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: --dt %g is past the limit of stability, which is about %.2g here%s",
                       plan->c->path, settings->dt, limit,
                       plan->normal_modes ? "" : "; with --integrator baoab it falls as --beads grows");
    if (!is_given && plan->metropolis) {
        rh_pool pool = {0};
        const rh_status status = run_pilot(settings, pilot, &pool, error);
        rh_pool_free(&pool);
        RH_TRY(status);
    } else if (!is_given) {
        settings->dt = tidy(fmin(longest_step(plan) / 2, 0.1 / plan->survey->stiffest));
    }
    if (!is_given && plan->hops && plan->one_draw && !isnan(settings->eta))
        settings->dt = fmin(settings->dt, tidy(paper_eta_dt / settings->eta));
    settings->eta = eta_for(settings, settings->dt);
    if (settings->stride == 0) settings->stride = stride_for(settings, plan);
    return RH_OK;
}
