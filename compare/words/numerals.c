#include "compare/words/numerals.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    UNCERTAINTY_DIGITS = 2,         /* an interval is itself an estimate, so more would be noise */
    DIGITS_WITHOUT_UNCERTAINTY = 7, /* at least the six decimals of the paper's reference values */
    MOST_MEASURED_DIGITS = 13,      /* the last digits of a double are rounding */
    MOST_SETTING_DIGITS = 6,        /* as %g */
    LEAST_PLAIN_EXPONENT = -3       /* below 0.001 the zeros are hard to count */
};

/* Settings in this range are written without an exponent. */
static const double least_plain_setting = 1e-3, most_plain_setting = 1e4;
/* The paper writes its time steps as fractions, from 1/25 down. 1/20 and above read better as decimals. */
static const double least_denominator = 20;
/* Two numbers this close differ only by the rounding of a few operations. */
static const double same_number = 1e-9;

const char *rh_words_scientific(rh_pool *pool, double value, int digits)
{
    if (isnan(value)) return "–";
    if (isinf(value)) return value > 0 ? "∞" : "-∞";
    if (value == 0) return "0";
    char text[40];
    snprintf(text, sizeof text, "%.*e", digits - 1, value);
    const int mantissa = (int)strcspn(text, "e");
    const long exponent = strtol(text + mantissa + 1, NULL, 10);
    return exponent ? rh_words(pool, "%.*se%ld", mantissa, text, exponent) : rh_words(pool, "%.*s", mantissa, text);
}

const char *rh_words_brief(rh_pool *pool, double value)
{
    return rh_words_scientific(pool, value, UNCERTAINTY_DIGITS);
}

static bool is_unit_fraction(double value)
{
    const double denominator = 1 / value;
    return denominator > least_denominator && denominator < most_plain_setting &&
           fabs(denominator - round(denominator)) < same_number;
}

const char *rh_words_setting(rh_pool *pool, double value)
{
    if (!isfinite(value) || value == 0) return rh_words_scientific(pool, value, 1);
    if (is_unit_fraction(value)) return rh_words(pool, "1/%.0f", 1 / value);
    if (fabs(value) >= least_plain_setting && fabs(value) < most_plain_setting)
        return rh_words(pool, "%.*g", MOST_SETTING_DIGITS, value);
    for (int digits = 1;; digits++) {
        const char *text = rh_words_scientific(pool, value, digits);
        if (digits == MOST_SETTING_DIGITS || fabs(strtod(text, NULL) / value - 1) <= same_number) return text;
    }
}

const char *rh_words_measured(rh_pool *pool, double value, double uncertainty)
{
    if (!isfinite(value) || value == 0) return rh_words_scientific(pool, value, 1);
    const double exponent = floor(log10(fabs(value)));
    double wanted = DIGITS_WITHOUT_UNCERTAINTY;
    if (uncertainty > 0 && isfinite(uncertainty)) wanted = exponent - floor(log10(uncertainty)) + UNCERTAINTY_DIGITS;
    const int digits = (int)fmin(fmax(wanted, UNCERTAINTY_DIGITS), MOST_MEASURED_DIGITS);
    if (exponent < LEAST_PLAIN_EXPONENT || exponent >= digits) return rh_words_scientific(pool, value, digits);
    return rh_words(pool, "%.*f", digits - 1 - (int)exponent, value);
}
