/* Path-integral molecular dynamics with surface hopping (Lu & Zhou 2017): the sampler's interface. */
#ifndef RH_PIMD_PIMD_H
#define RH_PIMD_PIMD_H

#include "common/case/quantity.h"

#include <jansson.h>

typedef enum { RH_HOPS_EXACT, RH_HOPS_SINGLE } rh_hops;
typedef enum { RH_BCOCB, RH_BAOAB } rh_integrator;
typedef enum { RH_AUTO, RH_ON, RH_OFF } rh_switch;
typedef enum { RH_DIABATIC, RH_ADIABATIC } rh_basis;
typedef enum { RH_START_WELLS, RH_START_PAPER } rh_start; /* the paper's start also has no moves of whole rings */
typedef enum { RH_KERNEL_AUTO, RH_KERNEL_AVX512, RH_KERNEL_AVX2, RH_KERNEL_GENERIC } rh_kernel_choice;
enum { RH_LINK_AUTO = RH_LINK_TRUNCATED + 1 }; /* split in the diabatic basis, exact in the adiabatic */

/* NAN in a double, or 0 in a count, leaves the choice to the sampler. */
typedef struct {
    size_t beads;
    double dt, gamma;
    double eta;       /* INFINITY sums the levels out; NAN picks a finite value */
    double time;      /* summed over replicas, after burn-in; with a tolerance, the most that may be spent */
    double burn_in;   /* time for each replica */
    double tolerance; /* NAN for none */
    double floor;
    size_t stride; /* steps between samples */
    rh_hops hops;
    rh_integrator integrator;
    rh_switch metropolis;  /* auto: on with bcocb */
    rh_switch extrapolate; /* to infinitely many beads; auto: on with a tolerance and no number of beads */
    rh_switch controls;    /* control variates; auto: on where they are exact */
    rh_switch balance; /* lighter fictitious masses for soft coordinates; auto: on with bcocb and Metropolis steps */
    unsigned link;     /* an rh_link, or RH_LINK_AUTO */
    rh_basis basis;
    rh_start start;
    uint64_t seed;
    size_t replicas;
    rh_kernel_choice kernel;
} rh_pimd_settings;

/* The table over rh_pimd_settings. */
extern const rh_option rh_pimd_options[];

/* The defaults, overlaid with the case's [pimd] section unless `c` is NULL. */
rh_status rh_pimd_settings_init(rh_pimd_settings *settings, const rh_case *c, rh_error *error);
/* Each setting under its flag's name. NULL if memory runs out. */
json_t *rh_pimd_settings_json(const rh_pimd_settings *settings);

/* What to measure and keep. */
typedef struct {
    rh_quantity_list quantities; /* any kind but RH_LOG_Z */
    unsigned tolerance_kinds;    /* the kinds of quantity that a tolerance binds; 0 for all */
    size_t histogram_bins;       /* 0 for no histogram */
    size_t histogram_coordinate;
    const char *checkpoint;    /* NULL for none; a finished run's file gives its result again at once */
    double checkpoint_seconds; /* 0 for the default */
} rh_pimd_request;

/* For the quantities in `observe`, all bound by a tolerance. If it is NULL: for the usual ones, with a tolerance on
 * the case's observables, or else on the energy. */
rh_status rh_pimd_request_init(rh_pimd_request *request, const rh_case *c, const char *observe, rh_basis basis,
                               rh_pool *pool, rh_error *error);

typedef struct {
    rh_quantity quantity;
    double value, ci95; /* ci95 is the noise alone */
    double ess, rhat, correlation_time, pareto_k;
    double spread;               /* standard deviation of the estimator */
    double step_bias, bead_bias; /* bounds on what is left of each, with a tolerance; else NAN */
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
    double *density; /* [level][bin]; the levels together integrate to 1 */
    size_t levels;
    bool is_adiabatic; /* the levels are adiabatic only where rings hop between those */
} rh_histogram;

typedef struct {
    rh_sampled_value *values; /* in the order asked for */
    size_t count;
    rh_pimd_settings settings; /* with every choice made: enough to repeat the run */
    bool free_of_step_bias;    /* Metropolis steps with exact or summed hops */
    bool extrapolated;         /* the values are for infinitely many beads */
    uint64_t bead_steps;       /* all of them, pilot and burn-in included */
    uint64_t single_hops, total_flips, ring_jumps, winding_changes;
    double overfull_fraction; /* half steps in which the one-draw probabilities summed past 1 */
    double kinks_per_ring;    /* NAN where the levels are summed out */
    double mean_sign, mean_sign_ci95, acceptance, seconds;
    const char *kernel;
    rh_running_average running;
    rh_histogram histogram;
    rh_pool pool;
} rh_pimd_result;

/* RH_OK, or RH_UNRELIABLE with results of which one is marked so, or an error. Free the result in every case.
 * In a team every rank must call it alike, and each gets the same status, message and result. */
rh_status rh_pimd_run(const rh_case *c, const rh_pimd_settings *settings, const rh_pimd_request *request,
                      const rh_context *context, rh_pimd_result *result, rh_error *error);
void rh_pimd_result_free(rh_pimd_result *result);

#endif
