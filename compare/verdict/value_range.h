/* The least and the greatest of some numbers. NaN is passed over. */
#ifndef RH_COMPARE_VERDICT_VALUE_RANGE_H
#define RH_COMPARE_VERDICT_VALUE_RANGE_H

#include <math.h>
#include <stddef.h>

typedef struct {
    double lower, upper;
} rh_value_range;

static inline rh_value_range rh_range_empty(void)
{
    return (rh_value_range){.lower = INFINITY, .upper = -INFINITY};
}

static inline void rh_range_include(rh_value_range *range, double value)
{
    range->lower = fmin(range->lower, value);
    range->upper = fmax(range->upper, value);
}

static inline double rh_range_width(rh_value_range range)
{
    return range.upper - range.lower;
}

/* Of bin number `bin`, where it is cut into `bins` equal ones. */
static inline double rh_range_bin_centre(rh_value_range range, size_t bin, size_t bins)
{
    return range.lower + rh_range_width(range) * ((double)bin + 0.5) / (double)bins;
}

#endif
