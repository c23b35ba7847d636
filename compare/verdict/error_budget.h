/* The error budget of one sampled number, and its verdict:
 *
 *     value - exact = bead bias + step bias + remainder,
 *
 * where correct code leaves only noise in the remainder. A budget owns nothing: its texts belong to the case and to the
 * results that filled it. No call fails. */
#ifndef RH_COMPARE_VERDICT_ERROR_BUDGET_H
#define RH_COMPARE_VERDICT_ERROR_BUDGET_H

#include "common/case/quantity.h"
#include "compare/verdict/bias.h"
#include "compare/verdict/verdict.h"

/* The quantum average, from the exact solver. */
typedef struct {
    double value, error;  /* NAN where there is none */
    bool converged;       /* or as good as that */
    double interpolation; /* how far a second interpolant of the case's curves moves it; NAN if unknown */
} rh_exact_term;

typedef struct {
    rh_quantity quantity;
    size_t beads; /* 0 if the value stands for the quantum average itself */
    rh_measured sampled;
    double rounding;           /* how far off another code's value may be for its digits alone */
    size_t line;               /* of that value in its file */
    double degrees_of_freedom; /* behind the interval */
    rh_exact_term exact;
    double spread;       /* the thermal standard deviation */
    double least_spread; /* that it counts as having; see least_spread.h */
    double series_size;  /* of the largest exact element in its series; 0 for a number that stands alone */
    double tolerance;    /* for rh_budget_imprecision */
    double leeway;       /* a difference that is excused outright, as in a curve without intervals */
    rh_bias bead_bias, step_bias;
    const char *why_unreliable; /* of the sampled or the exact value; NULL if both can be trusted */
    /* Set by rh_budget_judge. The verdict is "fail" if the remainder is larger than the allowance. */
    double remainder, allowance;
    rh_verdict verdict;
} rh_error_budget;

typedef struct {
    rh_error_budget *items;
    size_t count;
} rh_budget_list;

/* `false_alarm` is the chance, at most, that correct code fails this one budget. */
void rh_budget_judge(rh_error_budget *budget, double false_alarm);

/* Whether it differs from the exact value by more than noise explains, but not by more than its digits do. */
bool rh_budget_needs_rounding(const rh_error_budget *budget);

/* Noise, step bias, the bound on a bead bias that is not known exactly, and any rounding that is needed, together. The
 * allowance must be set. */
double rh_budget_imprecision(const rh_error_budget *budget);

/* How many budgets have each verdict. Zeroed, it has counted none. */
typedef struct {
    size_t of[RH_VERDICT_COUNT];
} rh_verdict_counts;
void rh_count_verdicts(rh_verdict_counts *counts, rh_budget_list budgets);

/* The chance of a false alarm for each of `count` tests, so that all together keep to `false_alarm`. */
double rh_false_alarm_of_each(double false_alarm, size_t count);

/* Why one of its terms cannot be trusted, the biases included; or NULL. */
const char *rh_budget_why_unreliable(const rh_error_budget *budget);
/* The value less the quantum average. */
double rh_budget_difference(const rh_error_budget *budget);
/* That, less the biases. */
double rh_budget_remainder(const rh_error_budget *budget);
/* From the difference and the value's interval: of any value, and of the budget's. */
double rh_mean_squared_error(double difference, double ci95);
double rh_budget_mean_squared_error(const rh_error_budget *budget);

#endif
