/* Chooses the box, the spacing and the points to drop, for each grid. Nothing here can fail. */
#ifndef RH_REFERENCE_CONVERGENCE_NEXT_GRID_H
#define RH_REFERENCE_CONVERGENCE_NEXT_GRID_H

#include "reference/tails/tails.h"

/* The least by which a better grid pushes back every limit: the weight against it falls twelve times. */
#define RH_REF_EFOLDS_PER_GRID 2.5

/* From the wells alone. */
rh_ref_grid_spec rh_ref_first_grid(const rh_ref_problem *problem, const rh_ref_survey *survey, double efolds);

/* How the next grid should differ from the last. */
typedef struct {
    double efolds;
    /* The least factor by which the spacing shrinks. Above 1, every other limit moves outwards too, so that the change
     * in the results shows the error of the last grid. At 0, whatever was to spare is taken back. */
    double refinement;
    size_t grids_so_far;
} rh_ref_grid_step;

static inline bool rh_ref_step_improves(rh_ref_grid_step step)
{
    return step.refinement > 1;
}

/* From the tails that were found on the grid `last`. */
rh_ref_grid_spec rh_ref_next_grid(const rh_ref_problem *problem, const rh_ref_survey *survey,
                                  const rh_ref_grid_spec *last, const rh_ref_tails *tails, rh_ref_grid_step step);

/* The number of points that the user asked for, on the box of `converged` or the user's, with none dropped. */
rh_ref_grid_spec rh_ref_users_grid(const rh_ref_problem *problem, const rh_ref_grid_spec *converged);

#endif
