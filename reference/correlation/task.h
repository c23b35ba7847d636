/* The search for one correlation function at one temperature, and what one grid or one set of elements makes of it. */
#ifndef RH_REFERENCE_CORRELATION_TASK_H
#define RH_REFERENCE_CORRELATION_TASK_H

#include "reference/convergence/goal.h"
#include "reference/correlation/transitions.h"
#include "reference/tails/tails.h"

/* The function is also found at so many times of the solver's own, from 0 to the last. They are closest at the start.
 * Each error is that of a probe, and holds for the times since the probe before. */
enum { RH_REF_PROBES = 129 };

/* What it points to must outlast it. */
typedef struct {
    const rh_ref_problem *problem; /* with one temperature, and with complex vectors if A or B needs them */
    const rh_correlation_request *request;
    rh_ref_survey survey;
    rh_ref_goal goal;
    rh_times asked, times; /* the user's; and the probes' followed by those */
    double horizon;        /* the last real time that the function or its spectrum needs; 0 in imaginary time */
    double margin;         /* how near the imaginary times come to 0 or to beta; the probes come no nearer */
    double width;          /* of the spectrum; 0 if there is none */
} rh_ref_curve_task;

/* 1 if A is B, and otherwise 2. */
static inline size_t rh_ref_operator_count(const rh_ref_curve_task *task)
{
    return rh_is_autocorrelation(task->request) ? 1 : 2;
}

/* An error that grows with real time. */
typedef struct {
    double at_start, rate;
} rh_ref_drift;

static inline double rh_ref_drift_at(rh_ref_drift drift, double time)
{
    return drift.at_start + (time > 0 ? drift.rate * time : 0);
}

typedef struct {
    double complex *values;         /* at the task's times */
    rh_ref_transitions transitions; /* finished; empty for a ring. Its owner frees them */
    double scale;                   /* about how much it would change if all the weight were misplaced */
    rh_ref_drift unseen;            /* errors that a change from curve to curve may not show, but refining lowers */
    rh_ref_drift lasting;           /* and those that it does not lower: of rounding, a box, or the end of a table */
} rh_ref_curve;

/* The best that a method has reached. */
typedef struct {
    rh_ref_curve curve;
    double errors[RH_REF_PROBES];
    rh_ref_box_weight at_box;
    double box_effect;  /* the part of the last error that comes from a box */
    bool favours_grids; /* larger ones may do better: there is no kink, or flux leaves where elements cannot follow */
} rh_ref_curve_outcome;

/* The outcome lives in `pool`, but for its transitions, which the caller frees in every case. RH_OK even if the goal is
 * missed. Fails as an rh_ref_method does. In a trial another method is in reserve. */
typedef rh_status rh_ref_curve_method(const rh_ref_curve_task *task, bool is_trial, rh_ref_curve_outcome *outcome,
                                      rh_pool *pool, rh_error *error);

/* Sets the times, the horizon, the margin and the width, from the problem and the request. They live in `pool`. Fails
 * as rh_correlation_times does. */
rh_status rh_ref_task_set_times(rh_ref_curve_task *task, rh_pool *pool, rh_error *error);

/* The first probe that is not before that time. */
size_t rh_ref_probe_after(const rh_ref_curve_task *task, double time);
/* The real time of a probe; 0 in imaginary time. */
double rh_ref_probe_time(const rh_ref_curve_task *task, size_t probe);

/* With no transitions yet, and its values in `pool`, which shows if memory has run out. */
rh_ref_curve rh_ref_curve_new(const rh_ref_curve_task *task, rh_pool *pool);
/* Finishes the transitions, and sums them to the values. Fails only for memory, or on a stop. */
rh_status rh_ref_curve_finish(const rh_ref_curve_task *task, rh_ref_curve *curve, rh_error *error);

#endif
