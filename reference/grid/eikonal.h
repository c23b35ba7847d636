/* Estimates how far heat and tunnelling carry the density: at the point q it is about exp(-S(q)), for the action S. */
#ifndef RH_REFERENCE_GRID_EIKONAL_H
#define RH_REFERENCE_GRID_EIKONAL_H

#include "reference/grid/mesh.h"

/* The caller owns what it points to. */
typedef struct {
    const rh_ref_mesh *mesh;
    double beta;
    double energy;       /* E: up to this, the nuclei go everywhere at no cost */
    double action_limit; /* S need only be right below this. If it is infinite, tunnelling is not followed */
    float *action;       /* [cell]: S; infinite where V is not finite, and inside a wall */
} rh_ref_eikonal;

/* Fills in the action. */
void rh_ref_eikonal_solve(const rh_ref_eikonal *eikonal);

static inline bool rh_ref_eikonal_reaches(const rh_ref_eikonal *eikonal, size_t cell)
{
    return (double)eikonal->action[cell] < eikonal->action_limit;
}

#endif
