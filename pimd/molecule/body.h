/* Free atoms, in the coordinates that the rings move in: mass-weighted directions without the free translations. These
 * are the normal modes at a minimum of the potential, in ascending order, and then any rotations about its axes of
 * inertia.
 *
 * A ring's weight does not change when all of it is turned. So it is enough to sample rings whose centroid fits that
 * minimum best, which are those with no part along the rotations (C. Eckart, Phys. Rev. 47, 552, 1935). The normal
 * modes then stay where they are. Each such ring stands for all its turned copies, and gets their measure:
 *
 *     (8 pi^2, or 4 pi for a line) det K / (sqrt(2 pi) width)^rotations,    K_ab = d(angle_a) / d(turn about axis b),
 *
 * where springs hold the centroid's angles within a tiny width. K is linear in the centroid, and positive definite
 * just where the fit is the best one. This is exact for any geometry. A ring's inner modes stay free in all directions.
 */
#ifndef RH_PIMD_MOLECULE_BODY_H
#define RH_PIMD_MOLECULE_BODY_H

#include "common/case/case.h"

static const double rh_width_of_angles = 1e-4; /* in radians */

typedef struct rh_body {
    const rh_atoms *atoms;
    size_t dimension, vibrations, rotations;         /* the first is the sum of the others */
    const double *geometry;                          /* [atom][axis]: the minimum */
    double energy;                                   /* there */
    const double *directions;                        /* [direction][atom][axis], orthonormal when mass-weighted */
    const double *curvatures;                        /* [vibration]: its squared frequency */
    double inertia[RH_AXES], axes[RH_AXES][RH_AXES]; /* [rotation] */

    bool is_held;         /* in its orientation; not if a result depends on that */
    const double *slopes; /* [a][b][direction]: of K */
    double log_measure;   /* of the factor before det K */
    double breaking_gap;  /* atoms that are this far from all the others have left; INFINITY in a periodic cell */
    rh_pool pool;         /* owns the arrays */
} rh_body;

static inline bool rh_has_free_body(const rh_case *c)
{
    return c->atoms && (rh_free_axes(c->atoms) > 0 || c->atoms->turns_freely);
}

/* `body` may be NULL. */
static inline size_t rh_held_rotations(const rh_body *body)
{
    return body && body->is_held ? body->rotations : 0;
}

/* The width within which a centroid is held along one direction; 0 if it is free. */
double rh_held_width(const rh_body *body, size_t direction);

/* Descends from the case's geometry. RH_BAD_INPUT if the atoms fly apart or into each other, or are too many. Free the
 * body's pool in every case. */
rh_status rh_body_find(rh_body *body, const rh_case *c, rh_error *error);

/* Between a point of the body's coordinates and a geometry. The second leaves out any translation. */
void rh_geometry_of_point(const rh_body *body, const double *point, double *geometry);
void rh_point_of_geometry(const rh_body *body, const double *geometry, double *point);

#endif
