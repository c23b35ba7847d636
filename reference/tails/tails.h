/* How much of a solution's weight lies against each limit of its grid. Sides are 0 downwards and 1 upwards. */
#ifndef RH_REFERENCE_TAILS_TAILS_H
#define RH_REFERENCE_TAILS_TAILS_H

#include "reference/survey/wells.h"
#include "reference/tails/tail.h"
#include "reference/tails/undefined.h"

/* At the ends of the user's boxes, which no later grid may pass. */
typedef struct {
    double thermal[RH_REF_AXES][2], thermal_sum;
    double of_reported; /* summed, with the states whose eigenvalues are reported counted in full */
} rh_ref_box_weight;

typedef struct {
    /* What the next grid is made from. */
    rh_ref_tail position[RH_REF_AXES][2], momentum[RH_REF_AXES];
    double beside_dropped;                 /* the weight at points whose neighbours were dropped */
    double ground_energy, resolved_energy; /* the lowest, and the highest that is reported and bound */

    /* What the errors are made from. */
    double at_ends;        /* the weight at those ends of the grid that the next may push back */
    double at_all_limits;  /* that, and the weight at the highest momenta and beside dropped points */
    double between_points; /* the weight that spikes could move; measured only if the grid may be the final one */
    rh_ref_box_weight at_box;
    rh_ref_undefined undefined;
} rh_ref_tails;

/* The tails' arrays live in `pool`. False if memory runs out. */
bool rh_ref_tails_measure(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, const rh_ref_survey *survey,
                          const rh_ref_grid_spec *spec, rh_ref_tails *tails, rh_pool *pool);

/* The same for any occupancy. The caller has zeroed the tails, and set their two energies. */
bool rh_ref_tails_of(const rh_ref_operator *op, const rh_ref_occupancy *occupancy, const rh_ref_grid_spec *spec,
                     rh_ref_tails *tails, rh_pool *pool);

/* Whether V is finite at the cell, and at a neighbour that is no point of the grid. */
bool rh_ref_is_beside_dropped(const rh_ref_grid *grid, size_t cell);

#endif
