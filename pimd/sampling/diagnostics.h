/* Signs that an error bar cannot be trusted. Each works on the N-bead ring's own series. */
#ifndef RH_PIMD_SAMPLING_DIAGNOSTICS_H
#define RH_PIMD_SAMPLING_DIAGNOSTICS_H

#include "pimd/sampling/averages.h"

typedef struct {
    bool is_constant;     /* to rounding; the other fields then say that all is well */
    double ess;           /* independent samples that would give the same error */
    double rhat;          /* split R-hat */
    double pareto_k;      /* a variance needs less than 0.5, and a usable average less than 0.7 */
    double largest_share; /* of the variance, that one batch holds */
    bool drifts;          /* the two halves of the run differ by more than chance allows */
    bool has_slow_part;   /* replicas differ by more than their own batches would have it */
} rh_diagnosis;

rh_diagnosis rh_diagnose(const rh_record *record, size_t channel);

/* The share of a cell's variance that lies between replicas: near 1 if each stays in or out of it for good. */
double rh_cell_persistence(const rh_record *record, size_t cell);

#endif
