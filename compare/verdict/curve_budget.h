/* The error budgets of a correlation function, with one verdict for the whole of it. It owns nothing. */
#ifndef RH_COMPARE_VERDICT_CURVE_BUDGET_H
#define RH_COMPARE_VERDICT_CURVE_BUDGET_H

#include "common/correlation/correlation_request.h"
#include "compare/verdict/band.h"
#include "compare/verdict/error_budget.h"

#include <math.h>

/* Zeroed, there is no curve. */
typedef struct {
    rh_times times;
    const size_t *order;   /* of the times, from the earliest */
    rh_budget_list points; /* the real parts at each time, and then perhaps the imaginary parts */
    rh_curve_noise noise;  /* with no units if it is not known how the points are correlated */
    bool has_intervals;
    /* An approximation is only laid over the exact curve: a point that "fails" is one where the two part. */
    bool is_approximate;
    bool has_start; /* it is exact at time 0 all the same, and this is its budget there: */
    rh_error_budget start;
    double *angles; /* room for one at each point */
    /* Set by rh_curve_judge. */
    double false_alarm_of_point;
    rh_verdict verdict;
} rh_curve_budget;

/* Gives the curve `times`, which it borrows, and room for the budgets of both parts, of which the real ones count so
 * far. False if memory runs out. */
bool rh_curve_open(rh_curve_budget *curve, rh_times times, rh_pool *pool);

static inline bool rh_curve_has_imaginary_part(const rh_curve_budget *curve)
{
    return curve->points.count > curve->times.count;
}

/* Whether any of it should be exact, and so can fail. */
static inline bool rh_curve_is_judged(const rh_curve_budget *curve)
{
    return curve->points.count && (!curve->is_approximate || curve->has_start);
}

/* `false_alarm` is the chance, at most, that correct code fails anywhere on the curve. */
void rh_curve_judge(rh_curve_budget *curve, double false_alarm);

/* Where a judged curve leaves the exact one. The first five are places among the points, or SIZE_MAX if there is none.
 */
typedef struct {
    size_t last_following; /* at the latest time up to which all points could be compared, and none parts */
    size_t first_parting;
    size_t first_unknown; /* that could not be compared */
    size_t farthest;      /* from the exact value, once its biases are taken off */
    size_t roughest;      /* of those that agree but are too imprecise to pass */
    size_t parting_times; /* a count */
    double closeness;     /* the most that is allowed up to last_following */
} rh_curve_course;

rh_curve_course rh_curve_follow(const rh_curve_budget *curve);

/* Whether the curves part at time number `index`. */
bool rh_curve_parts_at(const rh_curve_budget *curve, size_t index);

static inline double rh_time_of_point(const rh_curve_budget *curve, size_t point)
{
    return point == SIZE_MAX ? (double)NAN : curve->times.items[point % curve->times.count];
}

#endif
