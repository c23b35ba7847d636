/* Density beside places where V stops being finite without rising to a wall, as at the end of a table. */
#ifndef RH_REFERENCE_TAILS_UNDEFINED_H
#define RH_REFERENCE_TAILS_UNDEFINED_H

#include "reference/tails/occupancy.h"

typedef struct {
    double weight;             /* thermal */
    double point[RH_REF_AXES]; /* the place that has the most beside it */
} rh_ref_undefined;

rh_ref_undefined rh_ref_measure_undefined(const rh_ref_problem *problem, const rh_ref_grid *grid,
                                          const rh_ref_occupancy *occupancy);

#endif
