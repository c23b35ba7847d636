#include "compare/verdict/curve_budget.h"

#include <gsl/gsl_sort_double.h>

bool rh_curve_open(rh_curve_budget *curve, rh_times times, rh_pool *pool)
{
    size_t *order = RH_NEW(pool, size_t, times.count);
    rh_error_budget *points = RH_NEW(pool, rh_error_budget, 2 * times.count);
    double *angles = RH_NEW(pool, double, 2 * times.count);
    if (!order || !points || !angles) return false;
    gsl_sort_index(order, times.items, 1, times.count);
    *curve = (rh_curve_budget){
        .times = times, .order = order, .points = {.items = points, .count = times.count}, .angles = angles};
    return true;
}

/* The real parts in the order of time, and then the imaginary ones. */
static rh_band_point along_curve(const rh_curve_budget *curve, size_t step)
{
    const size_t times = curve->times.count, index = step / times * times + curve->order[step % times];
    return (rh_band_point){.index = index, .remainder = rh_budget_remainder(&curve->points.items[index])};
}

static double false_alarm_of_point(rh_curve_budget *curve, double false_alarm)
{
    const size_t count = curve->points.count;
    if (curve->noise.units < 2) return rh_false_alarm_of_each(false_alarm, count);
    for (size_t step = 1; step < count; step++)
        curve->angles[step - 1] = rh_band_angle(curve->noise, along_curve(curve, step - 1), along_curve(curve, step));
    return rh_band_false_alarm(curve->angles, count - 1, (double)curve->noise.units - 1, false_alarm);
}

static bool is_compared(const rh_error_budget *point)
{
    return point->verdict != RH_VERDICT_INCONCLUSIVE || (!rh_budget_why_unreliable(point) && !isnan(point->remainder));
}

void rh_curve_judge(rh_curve_budget *curve, double false_alarm)
{
    if (curve->has_start) rh_budget_judge(&curve->start, false_alarm);
    curve->false_alarm_of_point = false_alarm_of_point(curve, false_alarm);
    curve->verdict = curve->has_start        ? curve->start.verdict
                     : curve->is_approximate ? RH_VERDICT_REPORTED
                                             : RH_VERDICT_PASS;
    for (rh_error_budget *point = curve->points.items; point < curve->points.items + curve->points.count; point++) {
        rh_budget_judge(point, curve->false_alarm_of_point);
        if (!curve->is_approximate || !is_compared(point))
            curve->verdict = rh_verdict_worse(curve->verdict, point->verdict);
    }
}

bool rh_curve_parts_at(const rh_curve_budget *curve, size_t index)
{
    for (size_t point = index; point < curve->points.count; point += curve->times.count)
        if (curve->points.items[point].verdict == RH_VERDICT_FAIL) return true;
    return false;
}

static void note_point(const rh_error_budget *points, size_t place, rh_curve_course *course)
{
    const rh_error_budget *point = &points[place];
    if (!is_compared(point)) {
        if (course->first_unknown == SIZE_MAX) course->first_unknown = place;
        return;
    }
    if (point->verdict == RH_VERDICT_FAIL && course->first_parting == SIZE_MAX) course->first_parting = place;
    if (course->farthest == SIZE_MAX || fabs(point->remainder) > fabs(points[course->farthest].remainder))
        course->farthest = place;
    if (point->verdict != RH_VERDICT_INCONCLUSIVE) return;
    if (course->roughest == SIZE_MAX || rh_budget_imprecision(point) > rh_budget_imprecision(&points[course->roughest]))
        course->roughest = place;
}

rh_curve_course rh_curve_follow(const rh_curve_budget *curve)
{
    rh_curve_course course = {.last_following = SIZE_MAX,
                              .first_parting = SIZE_MAX,
                              .first_unknown = SIZE_MAX,
                              .farthest = SIZE_MAX,
                              .roughest = SIZE_MAX};
    for (const size_t *index = curve->order; index < curve->order + curve->times.count; index++) {
        for (size_t place = *index; place < curve->points.count; place += curve->times.count)
            note_point(curve->points.items, place, &course);
        course.parting_times += rh_curve_parts_at(curve, *index);
        if (course.first_parting != SIZE_MAX || course.first_unknown != SIZE_MAX) continue;
        course.last_following = *index;
        course.closeness = fmax(course.closeness, curve->points.items[*index].allowance);
    }
    return course;
}
