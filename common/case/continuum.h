/* A continuous spectral density: a named shape or a formula. Solvers need only rh_continuum_at. */
#ifndef RH_COMMON_CASE_CONTINUUM_H
#define RH_COMMON_CASE_CONTINUUM_H

#include "common/formula/curve.h"
#include "common/formula/graph.h"

/* The values of a formula's nodes stand on the stack, so that threads need nothing of their own. */
enum { RH_MAX_DENSITY_NODES = 8192 };

typedef enum { RH_DEBYE, RH_OHMIC, RH_BROWNIAN, RH_DENSITY_FORMULA } rh_continuum_shape;

typedef struct {
    const rh_curve *curve;
    double floor; /* 0 if its table is nowhere negative, as its interpolant must then not be; else minus infinity */
} rh_density_curve;

typedef struct rh_continuum {
    rh_continuum_shape shape;
    /* A named shape is height * f(w / frequency), where f may have a parameter: the exponent, or damping / frequency.
     */
    double height, frequency, parameter;
    /* A formula's value is its last node. Its only input is w. */
    const rh_node *nodes;
    size_t node_count;
    const rh_density_curve *curves;
} rh_continuum;

/* J of a continuum, for w between its first and last edges. Safe to call from several threads. */
double rh_continuum_at(const rh_continuum *continuum, double w);

rh_continuum rh_debye_continuum(double reorganisation, double cutoff);
rh_continuum rh_ohmic_continuum(double reorganisation, double cutoff, double exponent);
rh_continuum rh_brownian_continuum(double reorganisation, double frequency, double damping);

/* J as it was written, which may be negative or not finite. */
double rh_continuum_as_written(const rh_continuum *continuum, double w);

/* The values of a formula's first `count` nodes. A curve is 0 outside its table, and 0 times or over anything is
 * 0, so that step(1 - w) * sqrt(1 - w) has a value everywhere. */
void rh_continuum_run(const rh_continuum *continuum, double w, size_t count, double *values);

#endif
