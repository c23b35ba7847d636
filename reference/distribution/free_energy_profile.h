/* The free energy along a line, with its error, from two solutions for the density. */
#ifndef RH_REFERENCE_DISTRIBUTION_FREE_ENERGY_PROFILE_H
#define RH_REFERENCE_DISTRIBUTION_FREE_ENERGY_PROFILE_H

#include "reference/distribution/binning.h"
#include "reference/problem/result.h"

/* All three tables have the same cells. */
typedef struct {
    const rh_ref_table *coarser, *finer;
    const rh_ref_table *reported; /* the finer, unless the user has chosen a grid */
    double margin;                /* on the change between the first two */
    double resolution;            /* the distance over which the errors of a solution change their sign */
    double lost_weight;           /* that both may lack or have in any one place */
    double relative_error;        /* that both may have everywhere */
} rh_ref_density_evidence;

/* Sets the result's `free_energy` and `free_energy_error`, in its pool. False if memory runs out. */
bool rh_ref_find_profile(const rh_ref_density_evidence *evidence, size_t levels, rh_reference_result *result);

#endif
