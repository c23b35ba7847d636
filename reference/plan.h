/* Chooses each grid. */
#ifndef RH_REFERENCE_PLAN_H
#define RH_REFERENCE_PLAN_H

#include "reference/tails.h"

/* From the wells alone. */
rh_ref_plan rh_ref_plan_first(const rh_ref_problem *problem, const rh_ref_survey *survey, double depth);

typedef struct {
    double depth;
    /* The least factor by which the spacing shrinks. Above 1, every other limit moves outwards too, so that the change
     * in the results shows the error of the last grid. At 0, whatever was to spare is taken back. */
    double growth;
    size_t number; /* of grids so far */
} rh_ref_advance;

/* From the tails that were found with the plan `last`. */
rh_ref_plan rh_ref_plan_next(const rh_ref_problem *problem, const rh_ref_survey *survey, const rh_ref_plan *last,
                             const rh_ref_tails *tails, rh_ref_advance advance);

/* The number of points that the user asked for, on the box of `converged` or the user's, with none dropped. */
rh_ref_plan rh_ref_plan_fixed(const rh_ref_problem *problem, const rh_ref_plan *converged);

#endif
