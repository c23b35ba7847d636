/* A model at one temperature and resolution, as a tree and the operators on it. */
#ifndef RH_REFERENCE_MODES_ASSEMBLY_H
#define RH_REFERENCE_MODES_ASSEMBLY_H

#include "reference/modes/mode_list.h"

/* Sums over free modes. The kinetic and the potential energy each have half the energy. */
typedef struct {
    double log_z, energy, heat_capacity;
    double kinetic_variance, potential_variance;
} rh_ref_free_sums;

typedef struct {
    rh_ref_network network;
    rh_ref_wiring generator;
    rh_ref_wiring energy, kinetic, potential; /* each less the free averages of its modes */
    rh_ref_wiring *observables;               /* without nodes if it is not wanted, or is a constant matrix */
    /* The terms of A, and those of any B, whose electronic numbers are higher by the count of the model's matrices. */
    rh_ref_wiring correlated;
    /* To be added to what the tree gives: the case's own free modes, less what the tree's modes hold of theirs. */
    rh_ref_free_sums corrections;
    rh_ref_dressing dressing; /* the operators have it; the density matrix still needs it */
    double rate, dip;         /* see rh_ref_cooling */
    bool has_exact_modes;
    size_t effective_modes, largest_basis;
} rh_ref_assembly;

/* It lives in `pool`. RH_BAD_INPUT if a formula is not finite on a grid or, with *too_large set, for its size. */
rh_status rh_ref_assemble(const rh_ref_model *model, const rh_ref_resolution *resolution, rh_ref_assembly *assembly,
                          rh_pool *pool, bool *too_large, rh_error *error);

/* Whether the sum is one matrix over the levels, or nothing. */
bool rh_ref_is_constant_matrix(const rh_ref_sum *sum);

#endif
