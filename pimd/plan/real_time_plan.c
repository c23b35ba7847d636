#include "pimd/plan/real_time_plan.h"

#include "pimd/plan/planner.h"
#include "pimd/plan/real_time_step.h"

#include <stdlib.h>

static const double most_steps = 1e6;        /* of one trajectory: with these, the shortest run takes hours */
static const double most_phase_error = 0.01; /* that a user's step may leave */
static const double rounding = 1e-9;         /* an interval that is a whole number of steps must not get one more */
/* A spectrum folds at pi over the spacing of its times. That must lie above this many of the highest frequency, so as
 * to hold the first overtone. */
static const double unfolded_frequencies = 2.5;

size_t rh_steps_over(double interval, double longest)
{
    return (size_t)ceil(interval / longest * (1 - rounding));
}

double rh_steps_to_last_time(const rh_real_time_plan *own, size_t view)
{
    double steps = 0;
    for (size_t i = 0; i < own->count; i++)
        steps += (double)rh_steps_over(own->moments[i].time - (i ? own->moments[i - 1].time : 0), own->steps[view]);
    return steps;
}

static int by_time(const void *first, const void *second)
{
    const rh_moment_of_time *a = first, *b = second;
    return (a->time > b->time) - (a->time < b->time);
}

static rh_status make_companion(rh_plan *plan, const rh_view *view, rh_plan_request request, rh_error *error)
{
    const rh_correlation_request *asked = plan->measurement.correlation.request;
    rh_system *system = RH_NEW(&plan->pool, rh_system, 1);
    if (!system) return RH_OUT_OF_MEMORY(error);
    *system = *plan->system;
    system->c.curves = view->curves;
    system->body = NULL; /* in real time it turns freely */
    rh_pimd_settings settings;
    RH_TRY(rh_pimd_settings_init(&settings, NULL, error));
    settings.beads = plan->beads >> view->resolution;
    settings.link = plan->scheme.link;
    settings.rules = plan->scheme.rules;
    settings.seed = plan->scheme.seed;
    settings.integrator = RH_BCOCB; /* for its free springs in normal modes */
    settings.floor = 0;
    request.system = system;
    request.survey = plan->survey;
    request.settings = &settings;
    request.quantities = (rh_quantity_list){.items = asked->of, .count = rh_is_autocorrelation(asked) ? 1 : 2};
    return rh_plan_make(&plan->companions[plan->companion_count++], &request, error);
}

static rh_status check_steps(const rh_plan *plan, double dt, double phase_error, rh_error *error)
{
    const rh_correlation_points *points = &plan->measurement.correlation;
    const double last = rh_last_time(points->times);
    if (last / dt > most_steps)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: a time of %g takes %.2g steps of %.2g, and the limit is %g; use shorter --times",
                       plan->c->path, last, last / dt, dt, most_steps);
    if (!(phase_error <= most_phase_error))
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: --dynamics-dt %g is too long to follow the rings; leave it out to get %.2g", plan->c->path,
                       dt, rh_real_time_step(plan, last));
    const double widest = M_PI / (unfolded_frequencies * plan->survey->frequencies.stiffest);
    if (points->request->wants_spectrum && last / (double)(points->times.count - 1) > widest)
        return RH_FAIL(
            error, RH_BAD_INPUT,
            "%s: --spectrum needs --times that lie less than %.3g apart, or its highest lines would fold back",
            plan->c->path, widest);
    return RH_OK;
}

rh_status rh_real_time_plan_make(rh_real_time_plan *own, rh_plan *plan, size_t lanes,
                                 const rh_estimator *const *estimators, rh_error *error)
{
    rh_measurement *measurement = &plan->measurement;
    const rh_correlation_points *points = &measurement->correlation;
    rh_moment_of_time *moments = RH_NEW(&plan->pool, rh_moment_of_time, points->count);
    plan->companions = RH_NEW(&plan->pool, rh_plan, measurement->view_count);
    if (plan->pool.failed) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < points->count; i++)
        moments[i] = (rh_moment_of_time){.time = points->times.items[i], .point = i};
    qsort(moments, points->count, sizeof *moments, by_time);
    *own = (rh_real_time_plan){.moments = moments, .count = points->count};

    const double last = rh_last_time(points->times);
    for (size_t v = 0; v < measurement->view_count; v++) {
        RH_TRY(make_companion(plan, &measurement->views[v], (rh_plan_request){.lanes = lanes, .estimators = estimators},
                              error));
        own->steps[v] = points->dynamics.dt > 0 ? points->dynamics.dt : rh_real_time_step(&plan->companions[v], last);
    }
    const double phase_error = last / own->steps[0] > most_steps ? 0 : rh_phase_error(plan, own->steps[0], last);
    for (size_t i = 0; i < points->count; i++)
        measurement->channels[points->first + i].step_error = phase_error;
    return check_steps(plan, own->steps[0], phase_error, error);
}
