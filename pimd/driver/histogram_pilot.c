/* The range holds the values in all wells and on a few hundred rings, with a margin. Interval arithmetic then cuts off
 * what the formula cannot reach, as beyond 1 for a cosine. */
#include "pimd/driver/histogram_pilot.h"

#include "common/potential/evaluate.h"
#include "pimd/survey/enclosure.h"

enum { SNAPSHOTS = 32 };
static const double most_steps_between = 100;
/* Of the span that was seen, on each side. That takes a normal density from three standard deviations to five. */
static const double margin = 0.35;

typedef struct {
    const rh_plan *plan;
    rh_evaluator *evaluator;
    double *point;
    double complex *matrix;
    rh_interval seen;
} watcher;

static void note_point(watcher *w, const double *point)
{
    rh_evaluate_observable(w->evaluator, w->plan->measurement.histogram.index, point, w->matrix);
    const double value = creal(w->matrix[0]);
    if (isfinite(value))
        w->seen = (rh_interval){.lower = fmin(w->seen.lower, value), .upper = fmax(w->seen.upper, value)};
}

static void note_rings(watcher *w, const rh_ensemble *ensemble, const rh_inspection *inspection)
{
    const size_t lanes = ensemble->kernel->lanes, beads = w->plan->beads;
    for (size_t i = 0; i < ensemble->groups; i++) {
        const rh_group group = rh_ensemble_group(ensemble, i, 0);
        ensemble->kernel->inspect(&group, inspection);
        for (size_t at = 0; at < beads * lanes; at++) {
            for (size_t j = 0; j < w->plan->dimension; j++)
                w->point[j] = inspection->beads[j * beads * lanes + at];
            note_point(w, w->point);
        }
    }
}

static rh_status watch_rings(watcher *w, const rh_pimd_settings *settings, const rh_pilot *pilot, rh_pool *pool,
                             rh_error *error)
{
    const rh_plan *plan = w->plan;
    const rh_inspection inspection = {.beads =
                                          RH_NEW(pool, double, plan->dimension * plan->beads * pilot->kernel->lanes)};
    rh_ensemble ensemble;
    RH_TRY(rh_pilot_rings(pilot, &ensemble, pool, error));
    rh_ensemble_set_stepper(&ensemble,
                            (rh_stepper){.dt = settings->dt, .gamma = settings->gamma, .eta = settings->eta});
    RH_TRY(rh_ensemble_start(&ensemble, RH_START_WELLS, error));
    const uint64_t steps = (uint64_t)ceil(fmin(rh_steps_to_forget(plan, settings->dt), most_steps_between));
    for (uint64_t i = 0; i < SNAPSHOTS; i++) {
        RH_TRY(rh_ensemble_advance(&ensemble, i * steps, steps, error));
        note_rings(w, &ensemble, &inspection);
    }
    return RH_OK;
}

/* Of the formula, where the density lies. A bound is NaN if it is unknown. */
static rh_interval reach_of_formula(const rh_plan *plan, rh_pool *pool)
{
    rh_case posing = *plan->c; /* an enclosure bounds a potential */
    posing.potential = plan->c->observables[plan->measurement.histogram.index];
    double *lower = RH_NEW(pool, double, plan->dimension), *upper = RH_NEW(pool, double, plan->dimension);
    rh_enclosure enclosure;
    if (pool->failed || !rh_enclosure_open(&enclosure, &posing, pool)) return (rh_interval){(double)NAN, (double)NAN};
    for (size_t j = 0; j < plan->dimension; j++) {
        lower[j] = plan->survey->extents[j].lower;
        upper[j] = plan->survey->extents[j].upper;
    }
    rh_enclose(&enclosure, lower, upper);
    return enclosure.bounds[posing.potential.elements[0].value.re];
}

static rh_status find_range(rh_plan *plan, watcher *w, const rh_pimd_settings *settings, const rh_pilot *pilot,
                            rh_pool *pool, rh_error *error)
{
    rh_histogram_request *histogram = &plan->measurement.histogram;
    w->point = RH_NEW(pool, double, plan->dimension);
    w->matrix = RH_NEW(pool, double complex, plan->levels * plan->levels);
    if (!w->evaluator || pool->failed) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < plan->survey->well_count; i++)
        note_point(w, plan->survey->wells[i].position);
    RH_TRY(watch_rings(w, settings, pilot, pool, error));
    const rh_interval seen = w->seen;
    if (!(seen.lower < seen.upper))
        return RH_FAIL(error, RH_BAD_INPUT, "%s: observable %s does not vary, so its histogram needs --range LOW,HIGH",
                       plan->c->path, plan->c->observables[histogram->index].name);
    const rh_interval reach = reach_of_formula(plan, pool);
    const double room = margin * (seen.upper - seen.lower);
    histogram->lower = fmin(seen.lower, fmax(seen.lower - room, reach.lower));
    histogram->upper = fmax(seen.upper, fmin(seen.upper + room, reach.upper));
    /* The last bin must hold a value at its very end. */
    histogram->upper += ldexp(histogram->upper - histogram->lower, -40);
    return pool->failed ? (rh_status)RH_OUT_OF_MEMORY(error) : RH_OK;
}

rh_status rh_find_histogram_range(rh_plan *plan, const rh_pimd_settings *settings, const rh_pilot *pilot,
                                  rh_error *error)
{
    const rh_histogram_request *histogram = &plan->measurement.histogram;
    if (histogram->bins == 0 || histogram->lower < histogram->upper) return RH_OK;
    rh_pool pool = {0};
    watcher w = {.plan = plan,
                 .evaluator = rh_evaluator_new(plan->c),
                 .seen = {.lower = (double)INFINITY, .upper = -(double)INFINITY}};
    const rh_status status = find_range(plan, &w, settings, pilot, &pool, error);
    rh_evaluator_free(w.evaluator);
    rh_pool_free(&pool);
    return status;
}
