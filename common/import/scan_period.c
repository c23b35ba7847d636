#include "common/import/scan_period.h"

#include "common/formula/curve_points.h"
#include "common/import/ini_entries.h"

#include <math.h>

/* The gap from the last point to the first one a period on, in spacings of the table. */
static const double repeat_gap = 0.05; /* of the narrower one at the ends: within it, the two are one point, rounded */
static const double largest_gap = 1.5; /* of the widest: room for uneven steps, but not for a missing point */

/* The difference between two values at one point, as a part of the range of all values. */
static const double largest_mismatch = 0.1;  /* a relaxed scan may come back to a slightly different geometry */
static const double notable_mismatch = 1e-4; /* less is the rounding of the printed values */

/* A table in degrees spans 180 / pi = 57.3 periods in radians, or a step less. */
static const double least_periods_in_degrees = 50, most_periods_in_degrees = 60;

typedef enum { REPEATS_FIRST_POINT, ENDS_A_STEP_SHORT, TOO_LONG, TOO_SHORT, ENDS_DIFFER } period_fit;

static double span_of(const rh_scan *scan)
{
    return scan->points[scan->count - 1].x - scan->points[0].x;
}

static double widest_spacing(const rh_scan *scan)
{
    double widest = 0;
    for (size_t i = 1; i < scan->count; i++)
        widest = fmax(widest, scan->points[i].x - scan->points[i - 1].x);
    return widest;
}

static double range_of_values(const rh_scan *scan)
{
    double highest = scan->points[0].y, lowest = highest;
    for (size_t i = 1; i < scan->count; i++) {
        highest = fmax(highest, scan->points[i].y);
        lowest = fmin(lowest, scan->points[i].y);
    }
    return highest - lowest;
}

static double mismatch_of_ends(const rh_scan *scan)
{
    return fabs(scan->points[scan->count - 1].y - scan->points[0].y);
}

static period_fit fit_to(const rh_scan *scan, double period)
{
    const rh_scan_point *first = scan->points, *last = &scan->points[scan->count - 1];
    const double gap = first->x + period - last->x;
    const double rounding = repeat_gap * fmin(first[1].x - first->x, last->x - last[-1].x);
    if (gap < -rounding) return TOO_LONG;
    if (gap > largest_gap * widest_spacing(scan)) return TOO_SHORT;
    if (gap > rounding) return ENDS_A_STEP_SHORT;
    return mismatch_of_ends(scan) > largest_mismatch * range_of_values(scan) ? ENDS_DIFFER : REPEATS_FIRST_POINT;
}

static bool seems_in_degrees(const rh_scan *scan, double period)
{
    if (scan->units_entry || scan->units[0] != 1) return false;
    return span_of(scan) >= least_periods_in_degrees * period && span_of(scan) <= most_periods_in_degrees * period;
}

static size_t line_of(const rh_scan *scan, size_t point)
{
    return scan->table.rows[scan->points[point].row].line;
}

/* Gives the first point the mean of the two ends' values, and drops the last. */
static void merge_ends(rh_scan *scan)
{
    const double mismatch = mismatch_of_ends(scan);
    if (mismatch > notable_mismatch * range_of_values(scan))
        RH_WARN(&scan->section->name, scan->reader->context,
                "the two ends of the periodic curve, on lines %zu and %zu of %s, differ by %.3g in atomic units, or "
                "%.2g%% of its range; their mean is used",
                line_of(scan, 0), line_of(scan, scan->count - 1), scan->table.path, mismatch,
                100 * mismatch / range_of_values(scan));
    scan->count--;
    scan->points[0].y = (scan->points[0].y + scan->points[scan->count].y) / 2;
}

static rh_status refuse_ends(const rh_scan *scan, const rh_excerpt *place)
{
    return RH_REFUSE(
        place, scan->reader->error,
        "the table has different values at the two ends of the period: lines %zu and %zu of %s differ by "
        "%.3g in atomic units, or %.0f%% of its range. If that is the hysteresis of a relaxed scan, remove "
        "the end that you trust less",
        line_of(scan, 0), line_of(scan, scan->count - 1), scan->table.path, mismatch_of_ends(scan),
        100 * mismatch_of_ends(scan) / range_of_values(scan));
}

/* Whether the argument goes one way throughout, but for one jump back, and so ends where it began. */
static bool wraps_round(const rh_scan *scan)
{
    const rh_scan_point *p = scan->points;
    size_t rises = 0;
    double narrowest = (double)INFINITY;
    for (size_t i = 1; i < scan->count; i++) {
        rises += p[i].x > p[i - 1].x;
        narrowest = fmin(narrowest, fabs(p[i].x - p[i - 1].x));
    }
    return (rises == 1 || rises + 2 == scan->count) && fabs(span_of(scan)) <= repeat_gap * narrowest;
}

rh_status rh_scan_join_wrapped_ends(rh_scan *scan)
{
    if (scan->count <= RH_CURVE_LEAST_POINTS || !wraps_round(scan) || mismatch_of_ends(scan) == 0) return RH_OK;
    if (mismatch_of_ends(scan) > largest_mismatch * range_of_values(scan))
        return refuse_ends(scan, &scan->section->name);
    merge_ends(scan);
    return RH_OK;
}

/* Makes the last point the first one a period on. False, with nothing changed, if the table does not fit. */
static bool close_period(rh_scan *scan, double period)
{
    const period_fit fit = fit_to(scan, period);
    if (fit != REPEATS_FIRST_POINT && fit != ENDS_A_STEP_SHORT) return false;
    if (fit == REPEATS_FIRST_POINT) merge_ends(scan);
    rh_scan_point repeat = scan->points[0];
    repeat.x += period;
    scan->points[scan->count++] = repeat;
    return true;
}

/* A length, or the two ends. */
static rh_status read_period(const rh_scan *scan, double *period)
{
    rh_reader *reader = scan->reader;
    rh_excerpt parts[2];
    if (rh_ini_split(&scan->period_entry->value, parts) == 1)
        return rh_ini_positive(&reader->scope, scan->period_entry, period, reader->error);
    double lower, upper;
    RH_TRY(rh_ini_interval(&reader->scope, scan->period_entry, &lower, &upper, reader->error));
    *period = upper - lower;
    return RH_OK;
}

rh_status rh_scan_settle_period(rh_scan *scan, double argument_period, bool *is_periodic)
{
    const rh_ini_entry *entry = scan->period_entry;
    rh_error *error = scan->reader->error;
    if (seems_in_degrees(scan, argument_period))
        return RH_REFUSE(&scan->section->name, error,
                         "the table spans %g and the period is %g, as if it were in degrees; "
                         "give its units, as in units = deg, kcal/mol",
                         span_of(scan), argument_period);
    *is_periodic = !entry && argument_period > 0 && close_period(scan, argument_period);
    if (!entry && !*is_periodic && scan->format.period > 0 && scan->format.is_essential &&
        rh_scan_follows_format(scan, 0))
        *is_periodic = close_period(scan, scan->format.period * scan->units[0]);
    if (!entry || rh_span_matches(entry->value.text, "none")) return RH_OK;
    double period;
    RH_TRY(read_period(scan, &period));
    *is_periodic = close_period(scan, period);
    if (*is_periodic) return RH_OK;
    const period_fit fit = fit_to(scan, period);
    if (fit == ENDS_DIFFER) return refuse_ends(scan, &entry->value);
    return RH_REFUSE(&entry->value, error,
                     "the table covers %s period: in atomic units it spans %g, and the period is %g",
                     fit == TOO_LONG ? "more than one" : "only part of the", span_of(scan), period);
}
