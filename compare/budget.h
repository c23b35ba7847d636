/* The error budget of one sampled number, and its verdict:
 *
 *     value - exact = bead bias + step bias + remainder,
 *
 * where correct code leaves only noise in the remainder. */
#ifndef RH_COMPARE_BUDGET_H
#define RH_COMPARE_BUDGET_H

#include "common/case/quantity.h"

/* From best to worst. Only a study has "biased": a step that is too coarse on purpose. */
typedef enum { RH_VERDICT_PASS, RH_VERDICT_BIASED, RH_VERDICT_INCONCLUSIVE, RH_VERDICT_FAIL } rh_verdict;

const char *rh_verdict_name(rh_verdict verdict);
rh_verdict rh_verdict_worse(rh_verdict a, rh_verdict b);
rh_status rh_verdict_status(rh_verdict verdict);

typedef struct {
    double value, ci95;
} rh_measured;

typedef enum { RH_BIAS_NONE, RH_BIAS_EXACT, RH_BIAS_ESTIMATED, RH_BIAS_UNKNOWN } rh_bias_source;

typedef struct {
    rh_bias_source source;
    double size;
    double slack;      /* how far off `size` may be, noise apart */
    double weight;     /* an estimate is weight * (value - the second run's value)... */
    double other_ci95; /* ...and carries the second run's noise */
    const char *doubt; /* why it cannot be trusted, or NULL */
} rh_bias;

/* Richardson's estimate of the bias in `run`, from an independent run whose step is `ratio` times as long. */
rh_bias rh_bias_estimate(rh_measured run, rh_measured other, double ratio, double order);

typedef struct {
    rh_quantity quantity;
    size_t beads; /* 0 if the value stands for the quantum average itself */
    rh_measured sampled;
    double freedom;            /* degrees of freedom behind the interval */
    double exact, exact_error; /* NAN where there is none */
    double spread;             /* the thermal standard deviation */
    double tolerance;          /* for noise and step bias together */
    rh_bias bead, step;
    const char *doubt; /* why the sampled or the exact value cannot be trusted, or NULL */
    /* Set by rh_budget_judge. */
    double remainder, allowance;
    rh_verdict verdict;
} rh_budget;

/* `false_alarm` is the chance that correct code may be given to fail. */
void rh_budget_judge(rh_budget *budget, double false_alarm);

/* The first of its doubts, or NULL. */
const char *rh_budget_doubt(const rh_budget *budget);
/* Against the quantum average, as the paper defines them. */
double rh_budget_error(const rh_budget *budget);
double rh_mean_squared_error(double error, double ci95);

/* A least-squares line through ln|y| against ln x. Start with {0}. */
typedef struct {
    double count, x, y, xx, xy;
} rh_power_fit;

void rh_power_fit_add(rh_power_fit *fit, double x, double y);
/* p and the value at x of |y| = c x^-p. NAN with fewer than two distinct points. */
double rh_power_fit_order(const rh_power_fit *fit);
double rh_power_fit_at(const rh_power_fit *fit, double x);

#endif
