/* Which formulas stay as they are when all atoms are moved or turned together. */
#ifndef RH_COMMON_CASE_INVARIANCE_H
#define RH_COMMON_CASE_INVARIANCE_H

#include "common/case/case.h"

/* The first three are the axes. A rotation is about the centre of mass. */
typedef enum { RH_MOVE_ALONG_X, RH_MOVE_ALONG_Y, RH_MOVE_ALONG_Z, RH_TURN, RH_MOTION_COUNT } rh_rigid_motion;

/* How far the motion takes each coordinate from `point`, for one amount and axis that have nothing special about them.
 * A translation is by a few bohr. */
void rh_displace_atoms(const rh_atoms *atoms, rh_rigid_motion motion, const double *point, double *displacement);

/* For a case with atoms: whether the motion changes each node of its graph. A node that is found unchanged is so at
 * every geometry. One that is so only by an identity between functions, as exp(x1) / exp(x2) is, counts as changed. The
 * flags live in `pool`. NULL if memory runs out. */
const bool *rh_find_changed_nodes(const rh_case *c, rh_rigid_motion motion, rh_pool *pool);

/* The first element that such flags mark, or NULL. */
const rh_element *rh_changed_element(const rh_matrix *matrix, const bool *is_changed);

#endif
