/* A feature of V or of an observable can fall between the points of one grid after another, and then they all agree. */
#ifndef RH_REFERENCE_TAILS_NARROW_H
#define RH_REFERENCE_TAILS_NARROW_H

#include "reference/grid/grid.h"

/* On what the search finds, which is right only in its order of magnitude. */
#define RH_REF_NARROW_SAFETY 10

typedef struct {
    const rh_ref_problem *problem;
    const rh_ref_grid *grid;
    size_t observable;     /* or RH_REF_THE_POTENTIAL */
    const double *weights; /* [point] */
    double scale, efolds;  /* an effect below exp(-efolds) of this size of the matrix is not worth the search */
    double ground_energy;  /* for V alone */
} rh_ref_narrow_search;

/* What such features could do: to the observable's average, or for V as a share of the weight. False if memory runs
 * out. */
bool rh_ref_measure_narrow(const rh_ref_narrow_search *search, double *effect);

/* The sum over the cells of their weight times the height of a jump in them, each taken as at most `greatest`; or
 * times how far a kink or a jump in them takes the values from a smooth course. False if memory runs out. */
bool rh_ref_measure_jumps(const rh_ref_narrow_search *search, double greatest, double *effect);
bool rh_ref_measure_kinks(const rh_ref_narrow_search *search, double *effect);

#endif
