/* An anchor is a mixture of harmonic rings that resembles the sampled one. Its weight adds up to 1 and it can be drawn
 * from, so ln Z is measured from it. Any anchor is exact: a poor one only costs time.
 *
 * In one well, ring mode k of all the coordinates is normal, with the precision P_k = L_k L_k^T of the springs and the
 * well together. On a period, the centroid may lie in any image of the well, and the ring may wind. */
#ifndef RH_PIMD_PLAN_ANCHOR_H
#define RH_PIMD_PLAN_ANCHOR_H

#include "pimd/plan/gaussian.h"

typedef struct {
    const double *centre;                  /* [coordinate]: of the centroid */
    const double *factors;                 /* L, as [element][ring mode]; wells of one shape share it */
    bool is_dense;                         /* the elements are a packed triangle, and otherwise its diagonal */
    double log_root, log_root_of_centroid; /* ln det L, over all ring modes and for mode 0 */
    double log_prior;                      /* of its share, by the survey; it decides which well a ring is counted to */
} rh_anchor_well;

/* A coordinate winds n times with the chance exp(-action n^2 - log_sum), up to `most` either way. */
typedef struct {
    double action, log_sum;
    int most;
} rh_anchor_winding;

typedef struct {
    const rh_anchor_well *wells;
    size_t count;
    double *shares;                    /* [well]: the chance that it is drawn; a pilot run may change them */
    const rh_anchor_winding *windings; /* [coordinate] */
} rh_anchor;

typedef struct {
    const rh_system *system;
    const rh_survey *survey;
    const rh_gaussian *gaussian;
    size_t beads;
} rh_anchor_request;

/* What some sampled rings have shown. */
typedef struct {
    const double *centre;    /* [coordinate]: of the centroid; the anchor keeps it */
    const double *variances; /* [coordinate][ring mode]: of y, and INFINITY for a centroid that fills its period */
} rh_ring_moments;

/* Both live in `pool`, which fails if memory runs out. The first has the survey's wells. The second has a single one
 * that is as wide as the rings are: for wells that are far from harmonic, are too many to list, or are tunnelled
 * through. */
rh_anchor rh_anchor_of_wells(const rh_anchor_request *request, rh_pool *pool);
rh_anchor rh_fitted_anchor(const rh_anchor_request *request, rh_ring_moments moments, rh_pool *pool);

/* For row >= column; the two are equal unless the well is dense. */
static inline size_t rh_anchor_element(const rh_anchor_well *well, size_t row, size_t column)
{
    return well->is_dense ? rh_packed(row, column) : row;
}

#endif
