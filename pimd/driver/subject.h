/* What a run samples: its case with any harmonic modes taken out as fields, on its own axes, and surveyed. All of that
 * follows from the case and from what was asked, so a run that goes on from a checkpoint gets it again. */
#ifndef RH_PIMD_DRIVER_SUBJECT_H
#define RH_PIMD_DRIVER_SUBJECT_H

#include "pimd/driver/field_mixing.h"
#include "pimd/molecule/body.h"
#include "pimd/plan/correlation_points.h"

typedef struct {
    rh_case with_plain_splines; /* the case under the rules of release 0.1 */
    rh_body body;               /* zeroed unless the case has free atoms */
    rh_reduced_case reduced;
    rh_system system;
    rh_survey survey; /* without wells until it is made */
    rh_field_mixing field_mixing;
    bool may_have_fields;                     /* the settings and the quantities allow that */
    rh_histogram_request histogram;           /* the request's, with its coordinate among the system's */
    const rh_correlation_points *correlation; /* the run's, whose times the beads must resolve; or NULL */
} rh_subject;

/* It points to the task's case, and must stay where it is. RH_BAD_INPUT for settings that do not go with the case's
 * baths, and as rh_survey_make gives it. Free it in every case; a zeroed one may be freed too. */
rh_status rh_subject_make(rh_subject *subject, const rh_pimd_task *task, rh_error *error);
void rh_subject_free(rh_subject *subject);

/* A point or a direction of the system, in the case's own coordinates, less the part of any modes that were taken out.
 * It lives in `pool`; NULL if memory runs out. */
double *rh_in_own_coordinates(const rh_subject *subject, const double *vector, rh_pool *pool);
/* The same, into room that the caller has. */
void rh_to_own_coordinates(const rh_subject *subject, const double *vector, double *own);

#endif
