/* The lowest surface along the bond, and how far the thermal density reaches on it. Sides are 0 inwards and 1 outwards.
 */
#ifndef RH_REFERENCE_DIATOMIC_BOND_PROFILE_H
#define RH_REFERENCE_DIATOMIC_BOND_PROFILE_H

#include "reference/problem/problem.h"

/* In kT. A plateau's states then weigh 1e-7 each, below the usual tolerance. */
#define RH_REF_LEAST_BINDING 16.0

/* The caller fills in the first group, and owns the arrays. */
typedef struct {
    size_t count;              /* at least two */
    double *lengths, *surface; /* the lengths ascend, and the surface is finite */
    double *decay;             /* room for -ln of the density, roughly, over its peak */
    bool is_whole[2];          /* it goes on to the origin, or to where no molecule is left; else V ends there */

    size_t lowest;
    double ground; /* the lowest level's energy, roughly */
} rh_ref_bond_profile;

typedef struct {
    double length, decay;
    bool is_short; /* the density never falls as far as was asked: V ends here, or is level from here on */
} rh_ref_bond_end;

/* Fills in the rest. */
void rh_ref_weigh_profile(rh_ref_bond_profile *profile, double mass, double beta);

/* Where the density has fallen by exp(-depth) for good. */
rh_ref_bond_end rh_ref_end_of_bond(const rh_ref_bond_profile *profile, size_t side, double depth);

/* The height of the profile's end above the ground state, in kT. */
double rh_ref_binding_at_end(const rh_ref_bond_profile *profile, size_t side, double beta);

/* For the problem of a bond, whose V must be cheap. The arrays live in `pool`. RH_BAD_INPUT if the molecule falls apart
 * or collapses, or if V is not finite where density lies. */
rh_status rh_ref_scan_bond(const rh_ref_problem *problem, double start, rh_ref_bond_profile *profile, rh_pool *pool,
                           rh_error *error);

/* These set the message, and give RH_BAD_INPUT. */
rh_status rh_ref_refuse_dissociation(const rh_ref_problem *problem, double binding, rh_error *error);
/* Density lies against `length`, where V is not finite. */
rh_status rh_ref_refuse_end_of_bond(const rh_ref_problem *problem, double length, rh_error *error);

#endif
