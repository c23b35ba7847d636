#include "reference/correlation/curve_errors.h"

#include "reference/convergence/error_model.h"

#include <math.h>

enum { PROBES_AHEAD = 4 };
/* A function may vanish by symmetry, or for want of population. So its size is at least this share of its scale. */
static const double least_size = 1e-3;

void rh_ref_cover_change(const rh_ref_curve_task *task, const rh_ref_curve *a, const rh_ref_curve *b, double factor,
                         double errors[RH_REF_PROBES])
{
    const size_t ahead = task->request->kind == RH_IMAGINARY ? RH_REF_PROBES : PROBES_AHEAD;
    double changes[RH_REF_PROBES] = {0}, greatest = 0;
    for (size_t i = 0; i < task->times.count; i++) {
        const size_t probe = i < RH_REF_PROBES ? i : rh_ref_probe_after(task, task->times.items[i]);
        const double change = cabs(a->values[i] - b->values[i]);
        double *first_covered = &changes[probe > ahead ? probe - ahead : 0];
        *first_covered = fmax(*first_covered, isnan(change) ? HUGE_VAL : change);
    }
    for (size_t probe = 0; probe < RH_REF_PROBES; probe++) {
        greatest = fmax(greatest, changes[probe]);
        errors[probe] = fmax(errors[probe], factor * greatest);
    }
}

void rh_ref_add_drift(const rh_ref_curve_task *task, rh_ref_drift drift, double errors[RH_REF_PROBES])
{
    for (size_t probe = 0; probe < RH_REF_PROBES; probe++) {
        const double error = rh_ref_drift_at(drift, rh_ref_probe_time(task, probe));
        errors[probe] += isnan(error) ? HUGE_VAL : error;
    }
}

void rh_ref_outcome_replace(const rh_ref_curve_task *task, const rh_ref_curve *curve, const rh_ref_walls *walls,
                            rh_ref_curve_outcome *outcome)
{
    const rh_ref_drift of_all = {.at_start = RH_REF_WALL_LEVERAGE * curve->scale, .rate = walls->energy * curve->scale};
    const double weight = walls->at_box.thermal_sum + walls->undefined;
    rh_ref_transitions_free(&outcome->curve.transitions);
    *outcome = (rh_ref_curve_outcome){.curve = *curve,
                                      .at_box = walls->at_box,
                                      .box_effect = walls->at_box.thermal_sum * rh_ref_drift_at(of_all, task->horizon)};
    outcome->curve.lasting.at_start += weight * of_all.at_start;
    outcome->curve.lasting.rate += weight * of_all.rate;
}

double rh_ref_broadened_error(const rh_ref_curve_task *task, const double errors[RH_REF_PROBES])
{
    double sum = 0, before = 1;
    for (size_t probe = 1; probe < RH_REF_PROBES && before > 0; probe++) {
        const double after = erfc(task->width * rh_ref_probe_time(task, probe) / M_SQRT2);
        if (after < before) sum += (before - after) * errors[probe];
        before = after;
    }
    return sum;
}

double rh_ref_decisive_error(const rh_ref_curve_task *task, const double errors[RH_REF_PROBES])
{
    const double at_last = errors[rh_ref_probe_after(task, rh_last_time(task->asked))];
    return task->width > 0 ? fmax(at_last, rh_ref_broadened_error(task, errors)) : at_last;
}

double rh_ref_curve_size(const rh_ref_curve_task *task, const rh_ref_curve *curve)
{
    double size = least_size * curve->scale;
    for (size_t i = 0; i < task->times.count; i++)
        size = fmax(size, cabs(curve->values[i]));
    return size;
}

bool rh_ref_meets_aim(const rh_ref_curve_task *task, const rh_ref_curve *curve, const double errors[RH_REF_PROBES],
                      double aim)
{
    double lasting[RH_REF_PROBES] = {0};
    rh_ref_add_drift(task, curve->lasting, lasting);
    const double floor = rh_ref_decisive_error(task, lasting), size = rh_ref_curve_size(task, curve);
    const double room = task->goal.tolerance * size - floor;
    return rh_ref_decisive_error(task, errors) <= (room > 0 ? fmin(aim * size + floor, room) : floor);
}
