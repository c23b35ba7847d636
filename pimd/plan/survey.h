/* What the sampler learns of a potential before it takes a step: where the wells are, and how wide and stiff. */
#ifndef RH_PIMD_PLAN_SURVEY_H
#define RH_PIMD_PLAN_SURVEY_H

#include "common/case/case.h"

enum { RH_MAX_WELLS = 32, RH_MAX_SHIFTS = 4, RH_MAX_HASTE = 12 };

typedef struct {
    double *position;
    double energy;
    size_t level;              /* the diabatic level that has most of the weight there */
    double action;             /* beta times its harmonic free energy, above the least of any well */
    const double *frequencies; /* along each axis; the deepest well's, if this one was not measured */
} rh_well;

/* One coordinate's view of the thermal density. */
typedef struct {
    double width;                 /* of the density in the deepest well, quantum spread included */
    double centre, breadth;       /* of a ring's centroid, over all wells */
    double lower, upper;          /* beyond these, along the axes through the wells, no density lies */
    double frequency;             /* of the deepest well; 0 if that does not hold the density */
    unsigned haste;               /* it could move 2^haste times as fast and still not limit the step */
    double shifts[RH_MAX_SHIFTS]; /* distances between minima along it */
    size_t shift_count;
} rh_extent;

/* The lowest frequencies: of the deepest well, and of any. */
typedef struct {
    double softest, softest_of_all;
} rh_pace;

typedef struct {
    rh_well wells[RH_MAX_WELLS]; /* the low-lying ones, deepest first */
    size_t well_count;
    bool is_crowded;    /* there are more wells than these, or than the search has found */
    double outside_box; /* the energy of the deepest minimum outside the box, above the deepest inside; or INFINITY */
    rh_extent *extents;
    rh_pace natural, hastened;
    double stiffest;       /* frequency in the wells */
    double steepest;       /* the frequency that matches the curvature far up the walls */
    double thermal_energy; /* of harmonic wells of these frequencies, above their floor */
    double coupling, gap;  /* the largest norm of V's off-diagonal part, and the widest spread of its diagonal */
    double mixing;         /* an energy that, like a frequency, sets the bead bias of the split link */
    bool is_sign_free;     /* no product of links round a ring was seen to be negative */
    bool is_piecewise;     /* see rh_matrix_is_piecewise */
    bool is_smooth;        /* the potential has no jump, as far as its formulas show */
    rh_pool pool;
} rh_survey;

/* Refuses a potential that does not confine, or is not finite where the density lies. Free it in every case. */
rh_status rh_survey_make(rh_survey *survey, const rh_case *c, rh_error *error);
void rh_survey_free(rh_survey *survey);

/* Whether a formula of the matrix has an operation that can make a jump or a flat stretch. */
bool rh_matrix_is_piecewise(const rh_case *c, const rh_matrix *matrix);

#endif
