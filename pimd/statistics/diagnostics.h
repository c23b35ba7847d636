/* Signs that an error bar cannot be trusted. Each works on the N-bead ring's own samples. */
#ifndef RH_PIMD_STATISTICS_DIAGNOSTICS_H
#define RH_PIMD_STATISTICS_DIAGNOSTICS_H

#include "pimd/statistics/averages.h"

/* A tail P(y > t) ~ t^(-1/k) has a variance if k is below the first, and a usable average if it is below the second:
 * Vehtari, Simpson, Gelman, Yao and Gabry, J. Mach. Learn. Res. 25, 72 (2024). */
static const double rh_pareto_k_of_variance = 0.5, rh_pareto_k_of_average = 0.7;

typedef struct {
    bool is_constant; /* to rounding; the other fields then say that all is well */
    double ess;       /* independent samples that would give the same error */
    double rhat;      /* split R-hat */
    double pareto_k;
    double largest_share; /* of the variance, that one batch holds */
    bool drifts;          /* the two halves of the run differ by more than chance allows */
    bool has_slow_part;   /* replicas differ by more than their own batches would have it */
} rh_sample_health;

rh_sample_health rh_diagnose(const rh_batches *batches, size_t channel);

/* The share of all samples that lay in one of the tally's regions. */
double rh_region_share(const rh_batches *batches, size_t region);
/* The share of a region's variance that lies between replicas: near 1 if each stays in or out of it for good. */
double rh_region_persistence(const rh_batches *batches, size_t region);
/* How many walkers have come from the top of a replica's ladder into its ring, on average. */
double rh_descents_per_replica(const rh_ensemble *ensemble);

#endif
