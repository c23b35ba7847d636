/* An error e(t) in the function moves the spectrum by at most the integral of e(t) exp(-(width t)^2 / 2) / 2 pi. */
#include "reference/correlation/broadening.h"

#include "reference/correlation/curve_errors.h"

#include <math.h>

enum { POINTS_PER_WIDTH = 4, MOST_POINTS = 1000000 };
static const double gaussian_reach = 8.5; /* in widths: it is down to rounding there */
static const double faintest = 1e-8;      /* of the highest point: the range ends with the last that is higher */
/* Past the horizon the transitions no longer stand for the function, and may be off by this many times its scale. */
static const double late_error = 10;

typedef struct {
    const rh_ref_transitions *list;
    double width, spacing;
    size_t first; /* transitions before this lie out of reach of the points still to come */
} sweep;

static double peak_of(double width)
{
    return 1 / (width * sqrt(2 * M_PI));
}

/* The points must come in ascending order. */
static double complex value_at(sweep *work, double point)
{
    const double frequency = point * work->spacing, reach = gaussian_reach * work->width;
    const rh_ref_transition *items = work->list->items;
    double complex sum = 0;
    while (work->first < work->list->count && items[work->first].frequency < frequency - reach)
        work->first++;
    for (size_t i = work->first; i < work->list->count && items[i].frequency <= frequency + reach; i++)
        sum += items[i].weight * exp(-pow((items[i].frequency - frequency) / work->width, 2) / 2);
    return sum * peak_of(work->width);
}

typedef struct {
    double first, last; /* points */
    double highest;
} extent;

/* Of the points that are higher than `least`. Only those near a transition are looked at. */
static extent find_extent(sweep work, double least)
{
    const double reach = gaussian_reach * POINTS_PER_WIDTH;
    extent found = {.first = HUGE_VAL, .last = -HUGE_VAL};
    double next = -HUGE_VAL;
    for (size_t i = 0; i < work.list->count; i++) {
        const double centre = work.list->items[i].frequency / work.spacing, start = fmax(next, ceil(centre - reach));
        for (int step = 0; step <= 2 * reach && start + step <= centre + reach; step++) {
            const double height = cabs(value_at(&work, start + step));
            found.highest = fmax(found.highest, height);
            if (height > least) found = (extent){fmin(found.first, start + step), start + step, found.highest};
            next = start + step + 1;
        }
    }
    return found.first <= found.last ? found : (extent){.highest = found.highest};
}

rh_status rh_ref_broaden(const rh_ref_curve_task *task, const rh_ref_curve_outcome *outcome, rh_function_table *table,
                         rh_pool *pool, rh_error *error)
{
    const double width = task->width, late = late_error * outcome->curve.scale * erfc(width * task->horizon / M_SQRT2);
    const double bound = peak_of(width) * (rh_ref_broadened_error(task, outcome->errors) + late);
    sweep work = {.list = &outcome->curve.transitions, .width = width, .spacing = width / POINTS_PER_WIDTH};
    const extent range = find_extent(work, fmax(faintest * find_extent(work, 0).highest, peak_of(width) * late));
    const double points = range.last - range.first + 1;
    if (points > MOST_POINTS)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "--spectrum: it reaches from %.3g to %.3g, which takes over %d points at a width of %.3g; give "
                       "a --width of %.2g or more",
                       range.first * work.spacing, range.last * work.spacing, MOST_POINTS, width,
                       2 * width * points / MOST_POINTS);
    const size_t count = (size_t)points;
    double *at = RH_NEW(pool, double, count), *real = RH_NEW(pool, double, count);
    double *imaginary = RH_NEW(pool, double, count), *errors = RH_NEW(pool, double, count);
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        const double complex value = value_at(&work, range.first + (double)i);
        at[i] = (range.first + (double)i) * work.spacing;
        real[i] = creal(value);
        imaginary[i] = cimag(value);
        errors[i] = bound;
    }
    *table = (rh_function_table){.count = count, .at = at, .value = real, .imag = imaginary, .error = errors};
    return RH_OK;
}
