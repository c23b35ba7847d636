/* Cuts a continuum into the panels that common/case/bath.h promises, and integrates it on the way. */
#ifndef RH_COMMON_CASE_PANELS_H
#define RH_COMMON_CASE_PANELS_H

#include "common/base/pool.h"
#include "common/case/continuum.h"

typedef enum {
    RH_DENSITY_SOUND,
    RH_DENSITY_NOT_FINITE,
    RH_DENSITY_NEGATIVE,
    RH_DENSITY_DIVERGES_BELOW, /* lambda does, or converges too slowly for a double's range */
    RH_DENSITY_DIVERGES_ABOVE,
    RH_DENSITY_SINGULAR,  /* it has a pole, or a peak too narrow for a double's digits */
    RH_DENSITY_TOO_ROUGH, /* it needs more panels or more work than the limit */
    RH_DENSITY_NO_MEMORY
} rh_density_fault;

typedef struct {
    rh_density_fault fault;
    double fault_frequency; /* where it shows */
    double reorganisation;
    double median_frequency; /* about half of lambda lies below it */
    const double *edges;     /* none if J is 0 everywhere */
    size_t edge_count;
} rh_panels;

/* The edges live in `pool`. */
rh_panels rh_cut_into_panels(const rh_continuum *continuum, rh_pool *pool);

#endif
