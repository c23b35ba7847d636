/* A well's normal modes, and the harmonic well that is as wide as it is along each. */
#ifndef RH_PIMD_SURVEY_NORMAL_MODES_H
#define RH_PIMD_SURVEY_NORMAL_MODES_H

#include "pimd/survey/landscape.h"
#include "pimd/survey/surface.h"

/* Past this many coordinates only the Hessian's diagonal is found, and it is taken at its word. */
enum { RH_MOST_DIAGONALISED = 256 };

/* Room to measure wells in. It keeps the arguments of rh_gauge_open. */
typedef struct {
    rh_surfaces *surfaces;
    const rh_survey *survey;
    double *point, *direction, *gradient, *other_gradient; /* [coordinate] */
    double *diagonal, *eigenvalues, *eigenvectors;         /* of the mass-weighted Hessian */
    bool is_saddle;                                        /* the last point measured has lower ground on both sides */
} rh_gauge;

/* For a survey that has climbed its deepest well. The room lives in `pool`. False if memory runs out. */
bool rh_gauge_open(rh_gauge *gauge, rh_surfaces *surfaces, const rh_survey *survey, rh_pool *pool);

/* Finishes the descent to the minimum. Fills in its shape and normal frequencies, which live in `pool`, and its free
 * energy, with the deepest well's floor as zero. False if the surface does not rise all round, or if memory runs out.
 */
bool rh_measure_well(rh_gauge *gauge, rh_well *well, rh_pool *pool);

/* The operations that this takes, roughly. */
double rh_measuring_work(const rh_case *c);

/* The thermal width of an oscillator of unit mass, zero-point motion included. */
double rh_oscillator_width(const rh_case *c, double frequency);

/* Component j of a shape's mode k. */
static inline double rh_mode_component(const rh_well_shape *shape, size_t dimension, size_t k, size_t j)
{
    return shape->modes ? shape->modes[k * dimension + j] : (double)(k == j);
}

/* The squared distance of a point from `origin`, in the shape's classical widths. */
double rh_shape_distance(const rh_case *c, const rh_well_shape *shape, const double *origin, const double *point);

/* How much two shapes' classical densities differ when they have one centre: the Kullback-Leibler divergence, there and
 * back. Equal shapes whose centres are one width apart would have 1. */
double rh_shape_divergence(const rh_case *c, const rh_well_shape *a, const rh_well_shape *b);

#endif
