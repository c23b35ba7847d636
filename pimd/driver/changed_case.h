/* The other end of a ratio: the case that --ratio has changed, with rings of its own beside the run's. They have as
 * many beads and the same link, and always sum their levels out and take Metropolis steps. */
#ifndef RH_PIMD_DRIVER_CHANGED_CASE_H
#define RH_PIMD_DRIVER_CHANGED_CASE_H

#include "pimd/driver/subject.h"
#include "pimd/plan/stepper.h"

typedef struct {
    rh_case c;
    rh_pimd_request request; /* of nothing: the run's own estimator measures these rings */
    rh_pimd_settings settings;
    rh_subject subject;
    rh_plan plan;
} rh_changed;

/* Surveys it, and chooses its scheme to go with `chosen`, which is the run's. Where `given` left the beads open, both
 * get the larger number. Fails as rh_subject_make and rh_choose_scheme do. It must stay where it is. Free it in every
 * case; a zeroed one may be freed too. */
rh_status rh_changed_choose(rh_changed *changed, const rh_case *own, const rh_pimd_settings *given,
                            rh_pimd_settings *chosen, rh_error *error);
void rh_changed_free(rh_changed *changed);

/* Once both plans and steps are made. Its samples have the run's views, and lie as many radians apart. */
void rh_changed_keep_pace(rh_changed *changed, const rh_plan *plan, const rh_pimd_settings *chosen);

/* [coordinate]: -1 where a system's axis points against the changed case's, and else 1. NULL if the two do not have the
 * same kinds of coordinate, or if memory runs out. */
const double *rh_signs_of_axes(const rh_subject *own, const rh_subject *changed, rh_pool *pool);

#endif
