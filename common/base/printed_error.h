#ifndef RH_COMMON_BASE_PRINTED_ERROR_H
#define RH_COMMON_BASE_PRINTED_ERROR_H

/* An error that also covers the digits that are not printed: of a value of that magnitude, which has 15, and its own,
 * which has 2. */
static inline double rh_printed_error(double error, double magnitude)
{
    const double value_rounding = 5e-15, error_rounding = 1.05;
    return error_rounding * (error + value_rounding * magnitude);
}

#endif
