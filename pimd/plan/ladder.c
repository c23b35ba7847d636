#include "pimd/plan/ladder.h"

#include "pimd/survey/surface.h"

#include <math.h>

static const double spreads_in_hull =
    3; /* so its edges are 1.5 deviations out, and a seventh of all draws lie beyond */

/* Round trips are quickest with two rungs for each unit of the summed refusals (Syed et al., section 5.3). Those are
 * reckoned for harmonic wells, and steeper walls add to them. */
static const double rungs_per_refusal = 2.5;
enum { SPARE_RUNGS = 2, MOST_RUNGS = 256 };
enum { INTEGRATION_STEPS = 256 };

/* Half of the exchanges fail, so a fresh walker takes about twice the square of the rungs to come down, and so many
 * times the square forget the start. */
static const double warming_sweeps_per_square = 4;
/* The operations that this may take for each replica: about a tenth of a second in all for a precaution, and a few
 * seconds for a ladder that is needed. */
static const double most_work_if_unneeded = 5e6, most_work = 1e8;

/* A walker takes one step of Horowitz's method in each sweep, whose rejections grow as the cube of its length. */
static const double first_pace = 0.7, target_rejection = 0.2, most_pace_change = 2, fastest_pace = 1.5;
/* Keeps rungs apart where no exchange has failed. */
static const double least_refusals = 0.02;

static double spread_of(const rh_case *c, const rh_survey *survey, size_t j)
{
    const rh_coordinate *x = &c->coordinates[j];
    if (x->boundary == RH_PERIODIC) return (x->upper - x->lower) / sqrt(12); /* of a uniform density */
    const double range = survey->extents[j].hull_upper - survey->extents[j].hull_lower;
    return (x->boundary == RH_BOXED ? fmin(range, x->upper - x->lower) : range) / spreads_in_hull;
}

/* The stiffness of the narrowest well over that of the top rung, less 1. */
static double contrast_of(const rh_case *c, const rh_survey *survey, size_t j)
{
    return fmax(pow(spread_of(c, survey, j) / survey->extents[j].narrowest, 2) - 1, 0);
}

/* Rungs are spaced in ln(lambda + this), since below it the wells make no difference. */
static double faintest_strength(const rh_case *c, const rh_survey *survey)
{
    double highest = 1;
    for (size_t j = 0; j < c->dimension; j++)
        highest = fmax(highest, contrast_of(c, survey, j));
    return 1 / highest;
}

/* The integral over lambda of the rate of refusals, which for a normal a - r is its deviation over sqrt(pi). */
static double harmonic_refusals(const rh_case *c, const rh_survey *survey)
{
    const double faintest = faintest_strength(c, survey), step = log1p(1 / faintest) / INTEGRATION_STEPS;
    double sum = 0;
    for (size_t i = 0; i < INTEGRATION_STEPS; i++) {
        const double shifted = faintest * exp(((double)i + 0.5) * step);
        double variance = 0;
        for (size_t j = 0; j < c->dimension; j++) {
            const double contrast = contrast_of(c, survey, j);
            variance += pow(contrast / (1 + (shifted - faintest) * contrast), 2) / 2;
        }
        sum += sqrt(variance / M_PI) * shifted * step;
    }
    return sum;
}

static size_t rungs_for(const rh_case *c, const rh_survey *survey)
{
    return (size_t)fmin(ceil(rungs_per_refusal * harmonic_refusals(c, survey)) + SPARE_RUNGS, MOST_RUNGS);
}

static double sweep_work(const rh_case *c, size_t rungs)
{
    return (double)rungs * rh_surface_work(c);
}

bool rh_ladder_is_affordable(const rh_case *c, const rh_survey *survey, bool is_needed)
{
    const size_t rungs = rungs_for(c, survey);
    const double work = warming_sweeps_per_square * (double)(rungs * rungs) * sweep_work(c, rungs);
    return work <= (is_needed ? most_work : most_work_if_unneeded);
}

static void set_steps(rh_ladder *ladder, const rh_case *c, const rh_survey *survey)
{
    for (size_t j = 0; j < c->dimension; j++)
        for (size_t k = 0; k < ladder->rungs; k++)
            ladder->step[j * ladder->rungs + k] =
                ladder->pace[k] * ladder->spread[j] / sqrt(1 + ladder->strength[k] * contrast_of(c, survey, j));
}

rh_ladder rh_ladder_make(const rh_case *c, const rh_survey *survey, bool is_needed, rh_pool *pool)
{
    const size_t rungs = rungs_for(c, survey);
    const double sweeps = fmin(warming_sweeps_per_square * (double)(rungs * rungs), most_work / sweep_work(c, rungs));
    rh_ladder ladder = {.rungs = rungs,
                        .is_needed = is_needed,
                        .centre = RH_NEW(pool, double, c->dimension),
                        .spread = RH_NEW(pool, double, c->dimension),
                        .strength = RH_NEW(pool, double, rungs),
                        .pace = RH_NEW(pool, double, rungs),
                        .step = RH_NEW(pool, double, c->dimension *rungs),
                        .warming_sweeps = (uint64_t)ceil(sweeps)};
    if (pool->failed) return ladder;
    for (size_t j = 0; j < c->dimension; j++) {
        const rh_coordinate *x = &c->coordinates[j];
        const double lower = survey->extents[j].hull_lower, upper = survey->extents[j].hull_upper;
        ladder.centre[j] =
            x->boundary == RH_BOXED ? (fmax(lower, x->lower) + fmin(upper, x->upper)) / 2 : (lower + upper) / 2;
        ladder.spread[j] = spread_of(c, survey, j);
    }
    const double faintest = faintest_strength(c, survey);
    for (size_t k = 0; k < rungs; k++) {
        ladder.strength[k] = faintest * expm1(log1p(1 / faintest) * (double)(rungs - 1 - k) / (double)(rungs - 1));
        ladder.pace[k] = first_pace;
    }
    set_steps(&ladder, c, survey);
    return ladder;
}

void rh_ladder_tune(rh_ladder *ladder, const rh_case *c, const rh_survey *survey, double *refusals, double *acceptance)
{
    const size_t top = ladder->rungs - 1;
    const double faintest = faintest_strength(c, survey);
    double *old_pace = acceptance, total = 0;
    for (size_t k = 0; k < top; k++) {
        const double change = cbrt(target_rejection / (1 - acceptance[k]));
        const bool is_stalled = acceptance[k] < target_rejection;
        const double factor = is_stalled ? 1 / most_pace_change : fmin(change, most_pace_change);
        old_pace[k] = fmin(ladder->pace[k] * factor, fastest_pace);
        refusals[k] = fmax(refusals[k], least_refusals);
        total += refusals[k];
    }
    double strengths[MOST_RUNGS], below = 0;
    for (size_t k = 0, gap = 0; k < top; k++) {
        const double wanted = total * (double)k / (double)top;
        while (gap + 1 < top && below + refusals[gap] < wanted)
            below += refusals[gap++];
        const double along = (wanted - below) / refusals[gap];
        strengths[k] =
            pow(ladder->strength[gap] + faintest, 1 - along) * pow(ladder->strength[gap + 1] + faintest, along) -
            faintest;
        ladder->pace[k] = old_pace[gap];
    }
    for (size_t k = 1; k < top; k++)
        ladder->strength[k] = strengths[k];
    set_steps(ladder, c, survey);
}
