/* Where the states that matter lie. Each counts by its importance in the averages. */
#ifndef RH_REFERENCE_TAILS_OCCUPANCY_H
#define RH_REFERENCE_TAILS_OCCUPANCY_H

#include "reference/eigen/spectrum.h"

/* A point with less weight is not worth a closer look. */
#define RH_REF_NO_OCCUPANCY 1e-16

typedef struct {
    double *thermal;              /* [point] */
    double *all;                  /* [point]: the same, but states whose eigenvalues are reported count in full */
    double *reduced[RH_REF_AXES]; /* [plane][plane]: the density matrix along each axis, weighted as `all` is */
} rh_ref_occupancy;

/* The lowest `reported` states count in full. It lives in `pool`. False if memory runs out. */
bool rh_ref_occupancy_make(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, size_t reported,
                           rh_ref_occupancy *occupancy, rh_pool *pool);

/* Adds the vectors of a block, as thermal weight: each counts by its square. */
void rh_ref_occupancy_add(const rh_ref_operator *op, const rh_ref_workspace *work, const double *block,
                          const rh_ref_occupancy *occupancy);

#endif
