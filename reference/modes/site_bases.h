/* The basis of one site of the tree, with its ancilla, and the matrices on it.
 *
 * Cooled for beta / 2 by its generator alone, an oscillator's or a field's start becomes its free thermal state, with a
 * norm of 1. Their energies are measured from their free averages. A grid has no such reference. */
#ifndef RH_REFERENCE_MODES_SITE_BASES_H
#define RH_REFERENCE_MODES_SITE_BASES_H

#include "reference/modes/model.h"

/* The numbers of a site's factors. Those from 1 to RH_REF_HIGHEST_POWER are the powers of q, and a grid's functions
 * follow the last. */
enum { RH_REF_GENERATOR = RH_REF_HIGHEST_POWER + 1, RH_REF_SITE_ENERGY, RH_REF_SITE_KINETIC, RH_REF_SITE_FACTORS };

/* With a frequency of 0 it is a static field, whose energy is kT q^2 / 2. */
typedef struct {
    double frequency, beta;
    double reach;            /* the most that its couplings can displace q */
    double quanta, widening; /* of other wells, as in rh_ref_well_extent; 0 if there are none */
    double tail;             /* the weight that the basis of rung 0 may leave out */
    size_t rung;             /* each one is larger */
    bool is_linear;          /* otherwise its tails are not known in advance, and rungs lie further apart */
    bool is_thermofield;
} rh_ref_mode_basis;

/* The count of functions, with the ancilla's; it may be far too many to make. */
double rh_ref_mode_functions(const rh_ref_mode_basis *basis);
/* About the highest energy in the basis. */
double rh_ref_mode_rate(const rh_ref_mode_basis *basis);

/* The sites live in `pool`, which says if memory runs out. */
rh_ref_site rh_ref_mode_site(const rh_ref_mode_basis *basis, rh_pool *pool);

/* Points at the centres of equal cells, with the kinetic energy of a Fourier series over their whole length. */
typedef struct {
    size_t count;
    double lower, upper, mass;
} rh_ref_axis;

typedef RH_LIST(const rh_ref_factor *) rh_ref_factor_list;

/* Starts `factors`, to which the caller adds the functions. The site's own pointer to them is not set. */
rh_ref_site rh_ref_grid_site(const rh_ref_axis *axis, rh_ref_factor_list *factors, rh_pool *pool);
double rh_ref_grid_rate(const rh_ref_axis *axis);

rh_ref_factor *rh_ref_diagonal_factor(const double *values, size_t count, rh_pool *pool);

#endif
