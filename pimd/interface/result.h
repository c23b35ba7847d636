/* What the sampler gives for one task. */
#ifndef RH_PIMD_INTERFACE_RESULT_H
#define RH_PIMD_INTERFACE_RESULT_H

#include "common/case/quantity.h"
#include "common/cli/understood.h"
#include "common/correlation/function.h"
#include "pimd/interface/settings.h"

typedef struct {
    rh_quantity quantity;
    double value, ci95; /* ci95 is the noise alone */
    double ess, rhat, correlation_time, pareto_k;
    double spread;        /* standard deviation of the estimator */
    double step_bias;     /* with a tolerance, a bound on it; else NAN */
    double bead_bias;     /* a bound on what extrapolation leaves, or else an estimate of its size; NAN if unknown */
    double interpolation; /* how far a second interpolant of the case's curves moves the value; NAN if unknown */
    double overlap;       /* of a logarithm's bridge, from 0 to 1; else NAN */
    bool reliable;
    const char *reason; /* why not, and what to change; NULL if reliable */
} rh_sampled_value;

/* The averages so far, at times that grow in geometric steps. The last row is the result. */
typedef struct {
    size_t rows;
    double *time;         /* summed over replicas */
    double *value, *ci95; /* [row][quantity] */
} rh_running_average;

typedef struct {
    size_t bins;
    double lower, upper;
    double *density; /* [level][bin]; the levels together integrate to 1, less what lies outside */
    /* [bin]: -ln(that sum) / beta, counted from its lowest value, and its 95% interval. NAN where the density is not
     * known to half of itself. */
    double *free_energy, *ci95;
    double outside; /* the share of the density that lies beyond the bins */
    size_t levels;
    bool is_adiabatic; /* the levels are adiabatic only where rings hop between those */
} rh_histogram;

/* A correlation function, and what a test of the whole of it needs. Its numbers are the real parts at each time, and
 * then the imaginary parts unless these vanish by symmetry. */
typedef struct {
    rh_correlation function;        /* its request is NULL if none was asked for */
    const rh_sampled_value *points; /* [number] */
    size_t count;                   /* of numbers: the times, or twice as many */
    bool is_exact_at_start;         /* an approximate dynamics still gives the ring's exact value at time 0 */
    /* [unit][number]: the shares of independent parts of the run in each number's noise. The covariance of two numbers
     * is the sum over units of their products, with units - 1 degrees of freedom. */
    const double *deviations;
    size_t units;
} rh_sampled_correlation;

/* NULL if all are reliable. */
const rh_sampled_value *rh_first_unreliable_point(const rh_sampled_correlation *sampled);
/* At one of the times, for both parts together. */
double rh_bead_bias_at(const rh_sampled_correlation *sampled, size_t time);

typedef struct {
    rh_sampled_value *values; /* in the order asked for */
    size_t count;
    rh_pimd_settings settings; /* with every choice made: enough to repeat the run */
    bool free_of_step_bias;    /* Metropolis steps with exact or summed hops */
    bool extrapolated;         /* the values are for infinitely many beads */
    uint64_t evaluations;      /* of a source, on all ranks, before a checkpoint too */
    uint64_t bead_steps;       /* all of them, pilot and burn-in included */
    double cost_of_time;       /* nominal seconds of one core for each unit of --time; never from the clock */
    uint64_t single_hops, total_flips, ring_jumps, winding_changes;
    double overfull_fraction; /* half steps in which the one-draw probabilities summed past 1 */
    double kinks_per_ring;    /* NAN where the levels are summed out */
    double mean_sign, mean_sign_ci95, acceptance, seconds;
    const char *kernel;
    rh_running_average running;
    rh_histogram histogram;
    rh_sampled_correlation correlation;
    const double *rings;             /* [replica][bead][coordinate], if they were wanted */
    const rh_understood_well *wells; /* as the survey listed them */
    size_t well_count;
    bool has_unlisted_wells;
    size_t rungs;
    double descents; /* from the top of the ladder into each ring */
    size_t stages;   /* of the annealing that ln Z was measured by */
    bool is_partial; /* a signal has stopped the run, and these are its results so far */
    rh_pool pool;    /* owns the arrays and the reasons; the names are the request's */
} rh_pimd_result;

/* Takes a zeroed result too. */
void rh_pimd_result_free(rh_pimd_result *result);

#endif
