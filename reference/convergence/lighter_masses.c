/* On a smooth potential every thermal average is a series in 1 / m, and so is ln Z less (ln m) / 2: Wigner, Phys. Rev.
 * 40, 749 (1932); Kirkwood, Phys. Rev. 44, 31 (1933). Its terms fall with q^2, where q is the thermal length
 * sqrt(beta / m) over the width of the density; in a harmonic well q = beta omega.
 *
 * Each heavy coordinate gets the inverse mass (1 + t (first_q^2 / q^2 - 1)) / m, for t = 1, shrinkage, shrinkage^2 and
 * so on, and a polynomial in t is taken to t = 0. Where the series does not hold, successive polynomials disagree, and
 * the error shows that. */
#include "reference/convergence/lighter_masses.h"

#include "reference/convergence/delivery.h"
#include "reference/convergence/refine.h"
#include "reference/survey/search.h"

#include <math.h>

enum {
    MOST_MASSES = 10,
    LEAST_FITTED = 3, /* fewer could agree by chance */
    MOST_FITTED = 6   /* more would only multiply the errors of each */
};
static const double heavy_q = 0.15;   /* above this, the true mass costs little more than the lighter ones together */
static const double first_q = 2;      /* a harmonic well's series converges up to 2 pi */
static const double shrinkage = 0.55; /* the errors of the single solutions then grow at most twelve times */
static const double aim_margin = 100; /* each is this much better than the tolerance, and the last fit ten times */
static const double done_share = 0.1;
/* On the change between fits. Even a term in sqrt(t), as a hard wall gives, leaves only 2.9 times that. */
static const double change_safety = 4;
static const double least_fall = 2;    /* an error that falls by less with one more mass follows no series */
static const double weighty_well = 20; /* in kT above the lowest */
static const double cold_q = 8;        /* the eigenvalues come from a solution this cold, which needs few states */

/* At the lowest temperature, by the narrowest side of any well. */
static double quantumness(const rh_ref_problem *problem, const rh_ref_survey *survey, size_t axis)
{
    double width = HUGE_VAL, coldest = 0;
    for (const rh_ref_well *well = survey->wells; well < survey->wells + survey->count; well++)
        if (problem->beta * (well->energy - survey->wells[0].energy) < weighty_well)
            width = fmin(width, fmin(well->width[axis][0], well->width[axis][1]));
    for (size_t i = 0; i < problem->temperatures.count; i++)
        coldest = fmax(coldest, problem->temperatures.betas[i]);
    return sqrt(problem->beta / problem->coordinates[axis].mass) / width * (coldest / problem->beta);
}

static double least_quantumness(const rh_ref_problem *problem, const rh_ref_survey *survey)
{
    double least = HUGE_VAL;
    for (size_t axis = 0; axis < problem->dimension; axis++)
        least = fmin(least, quantumness(problem, survey, axis));
    return least;
}

bool rh_ref_is_nearly_classical(const rh_ref_problem *problem, const rh_ref_survey *survey)
{
    return least_quantumness(problem, survey) < heavy_q;
}

typedef struct {
    const rh_ref_attempt *attempt;
    rh_ref_refined solved[MOST_MASSES];
    size_t count;
} mass_series;

static rh_status solve_variant(const rh_ref_problem *variant, rh_ref_goal goal, rh_ref_refined *refined, rh_pool *pool,
                               rh_error *error)
{
    rh_ref_survey survey;
    RH_TRY(rh_ref_search_wells(variant, &survey, pool, error));
    const rh_ref_attempt attempt = {.problem = variant, .survey = &survey, .goal = goal, .is_trial = true};
    return rh_ref_refine_grids(&attempt, refined, pool, error);
}

static rh_status add_mass(mass_series *series, rh_pool *pool, rh_error *error)
{
    const rh_ref_attempt *attempt = series->attempt;
    rh_ref_problem lighter = *attempt->problem;
    double log_ratio = 0;
    for (size_t axis = 0; axis < lighter.dimension; axis++) {
        const double excess = pow(first_q / quantumness(attempt->problem, attempt->survey, axis), 2) - 1;
        const double ratio = 1 + pow(shrinkage, (double)series->count) * fmax(excess, 0);
        lighter.coordinates[axis].mass /= ratio;
        log_ratio += log(ratio);
    }
    const double aim = fmin(attempt->goal.tolerance / aim_margin, attempt->goal.aim);
    rh_ref_refined *solved = &series->solved[series->count];
    RH_TRY(solve_variant(&lighter, (rh_ref_goal){.tolerance = attempt->goal.tolerance / aim_margin, .aim = aim}, solved,
                         pool, error));
    for (size_t i = 0; i < rh_ref_average_count(&lighter); i++)
        if (rh_ref_quantity_at(&lighter, i)->kind == RH_LOG_Z) solved->solution.estimates[i].value += log_ratio / 2;
    series->count++;
    return RH_OK;
}

typedef struct {
    double value, spread;
    double error; /* from those of the solutions alone */
} fit;

/* Lagrange's polynomial through the solutions from `first` to before `end`, at t = 0. */
static fit extrapolate(const mass_series *series, size_t index, size_t first, size_t end)
{
    fit sum = {0};
    for (size_t i = first; i < end; i++) {
        double factor = 1;
        for (size_t j = first; j < end; j++)
            if (j != i) factor /= 1 - pow(shrinkage, (double)i - (double)j);
        sum.value += factor * series->solved[i].solution.estimates[index].value;
        sum.spread += factor * series->solved[i].solution.estimates[index].spread;
        sum.error += fabs(factor) * series->solved[i].errors[index];
    }
    return sum;
}

/* The fit is held against those without its heaviest mass and without its lightest. */
static double fit_change(const mass_series *series, size_t index, size_t first)
{
    const double value = extrapolate(series, index, first, series->count).value;
    return fmax(fabs(value - extrapolate(series, index, first, series->count - 1).value),
                fabs(value - extrapolate(series, index, first + 1, series->count).value));
}

/* The greatest change in any average, over its sensitivity: one result may by chance not change, but not all. */
static double greatest_fit_change(const mass_series *series, size_t first)
{
    const rh_ref_problem *problem = series->attempt->problem;
    double most = 0;
    for (size_t i = 0; i < rh_ref_average_count(problem); i++) {
        const double sensitivity = series->solved[series->count - 1].solution.estimates[i].sensitivity;
        if (sensitivity > 0 && !(rh_ref_quantity_at(problem, i)->kind & problem->settings.incidental))
            most = fmax(most, (fit_change(series, i, first) - extrapolate(series, i, first, series->count).error) /
                                  sensitivity);
    }
    return most;
}

static void update(const mass_series *series, rh_ref_refined *refined)
{
    const rh_ref_problem *problem = series->attempt->problem;
    const rh_ref_refined *last = &series->solved[series->count - 1];
    const size_t first = series->count > MOST_FITTED ? series->count - MOST_FITTED : 0;
    const bool has_error = series->count >= LEAST_FITTED;
    const double common = has_error ? greatest_fit_change(series, first) : 0;
    for (size_t i = 0; i < rh_ref_average_count(problem); i++) {
        const fit best = extrapolate(series, i, first, series->count);
        rh_ref_estimate *estimate = &refined->solution.estimates[i];
        *estimate = last->solution.estimates[i];
        estimate->value = best.value;
        estimate->spread =
            rh_ref_quantity_at(problem, i)->kind == RH_LOG_Z ? fmax(fabs(best.value), 1) : fabs(best.spread);
        refined->errors[i] =
            has_error ? best.error + change_safety * fit_change(series, i, first) + common * estimate->sensitivity
                      : HUGE_VAL;
    }
    refined->solution.spec = last->solution.spec;
    refined->solution.tails.at_box = last->solution.tails.at_box;
    refined->solution.grid = last->solution.grid;
    refined->solution.grid.is_extrapolated = true;
    refined->undefined_weight = last->undefined_weight;
}

/* They stay unknown if even this costs too much. */
static rh_status find_eigenvalues(const rh_ref_attempt *attempt, rh_ref_refined *refined, rh_pool *pool,
                                  rh_error *error)
{
    const rh_ref_problem *problem = attempt->problem;
    bool too_large = false;
    rh_ref_problem cold = *problem;
    cold.temperatures = (rh_temperatures){.betas = &cold.beta, .count = 1};
    cold.beta *= cold_q / least_quantumness(&cold, attempt->survey);
    cold.quantities.count = 0;
    cold.needs = 0;
    cold.too_large = &too_large;
    rh_ref_refined solved;
    const rh_status status = solve_variant(&cold, attempt->goal, &solved, pool, error);
    if (status != RH_OK) return status == RH_FAILED ? status : RH_OK;
    for (size_t i = 0, index = rh_ref_average_count(problem); i < problem->settings.eigenvalues; i++, index++) {
        refined->solution.estimates[index] = solved.solution.estimates[i];
        refined->errors[index] = solved.errors[i];
    }
    return RH_OK;
}

rh_status rh_ref_extrapolate_masses(const rh_ref_attempt *attempt, rh_ref_refined *refined, rh_pool *pool,
                                    rh_error *error)
{
    const rh_ref_problem *problem = attempt->problem;
    mass_series series = {.attempt = attempt};
    if (!rh_ref_refined_unknown(attempt, refined, pool)) return RH_OUT_OF_MEMORY(error);
    double shortfall = HUGE_VAL;
    while (series.count < MOST_MASSES && shortfall > done_share) {
        const rh_status status = add_mass(&series, pool, error);
        if (status != RH_OK && (!*problem->too_large || series.count < LEAST_FITTED)) return status;
        *problem->too_large = false;
        if (status != RH_OK) break;
        update(&series, refined);
        RH_TRY(rh_ref_show_interim(attempt->watcher, refined, error));
        const double before = shortfall;
        shortfall = rh_ref_shortfall(problem, &attempt->goal, refined);
        if (series.count > LEAST_FITTED && !(shortfall < before / least_fall)) break;
        if (shortfall <= 1 && problem->dimension > 1) break;
    }
    refined->is_done = shortfall <= 1;
    return rh_ref_is_ring(problem) ? RH_OK : find_eigenvalues(attempt, refined, pool, error);
}
