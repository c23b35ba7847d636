#include "reference/correlation/task.h"

#include <math.h>
#include <string.h>

enum { LAST_PROBE = RH_REF_PROBES - 1 };
static const double least_threaded_terms = 1e6; /* with fewer, threads only wait for each other */

rh_status rh_ref_task_set_times(rh_ref_curve_task *task, rh_pool *pool, rh_error *error)
{
    const rh_correlation_request *request = task->request;
    const double beta = task->problem->beta;
    RH_TRY(rh_correlation_times(request, beta, task->problem->settings.beads, pool, &task->asked, error));
    task->width = request->wants_spectrum ? rh_spectrum_width(request, task->asked) : 0;
    task->horizon = request->kind == RH_IMAGINARY ? 0 : rh_last_time(task->asked);
    if (task->width > 0) task->horizon = fmax(task->horizon, RH_SPECTRUM_REACH / task->width);
    double *times = RH_NEW(pool, double, RH_REF_PROBES + task->asked.count);
    if (!times) return RH_OUT_OF_MEMORY(error);
    task->margin = request->kind == RH_IMAGINARY ? beta : 0;
    for (size_t i = 0; i < task->asked.count && request->kind == RH_IMAGINARY; i++)
        task->margin = fmin(task->margin, fmin(task->asked.items[i], beta - task->asked.items[i]));
    const double span = request->kind == RH_IMAGINARY ? beta - 2 * task->margin : task->horizon;
    for (size_t probe = 0; probe < RH_REF_PROBES; probe++)
        times[probe] = task->margin + span * pow((double)probe / LAST_PROBE, 2);
    memcpy(times + RH_REF_PROBES, task->asked.items, task->asked.count * sizeof *times);
    task->times = (rh_times){.items = times, .count = RH_REF_PROBES + task->asked.count};
    return RH_OK;
}

size_t rh_ref_probe_after(const rh_ref_curve_task *task, double time)
{
    return time > 0 ? (size_t)fmin(ceil(LAST_PROBE * sqrt(time / task->times.items[LAST_PROBE])), LAST_PROBE) : 0;
}

double rh_ref_probe_time(const rh_ref_curve_task *task, size_t probe)
{
    return task->request->kind == RH_IMAGINARY ? 0 : task->times.items[probe];
}

rh_ref_curve rh_ref_curve_new(const rh_ref_curve_task *task, rh_pool *pool)
{
    return (rh_ref_curve){
        .values = RH_NEW(pool, double complex, task->times.count),
        .transitions = {.kind = task->request->kind, .beta = task->problem->beta, .horizon = task->horizon}};
}

static int threads_for(const rh_ref_curve_task *task, const rh_ref_curve *curve)
{
    const double terms = (double)task->times.count * (double)curve->transitions.count;
    return terms > least_threaded_terms ? task->problem->threads : 1;
}

rh_status rh_ref_curve_finish(const rh_ref_curve_task *task, rh_ref_curve *curve, rh_error *error)
{
    if (!rh_ref_transitions_finish(&curve->transitions)) return RH_OUT_OF_MEMORY(error);
#pragma omp parallel for num_threads(threads_for(task, curve))
    for (size_t i = 0; i < task->times.count; i++)
        if (!rh_context_stopped(task->problem->context))
            curve->values[i] = rh_ref_transitions_sum(&curve->transitions, task->times.items[i]);
    return rh_ref_problem_poll(task->problem, error);
}
