/* What the sampler learns of a potential before it takes a step: where the wells are, and how wide and stiff. */
#ifndef RH_PIMD_SURVEY_LANDSCAPE_H
#define RH_PIMD_SURVEY_LANDSCAPE_H

#include "common/case/case.h"

enum {
    RH_MAX_WELLS = 32,  /* a kernel measures each ring's distance from all of them at every jump */
    RH_MAX_SHIFTS = 4,  /* distances between minima that are kept for one coordinate */
    RH_MAX_SPEEDUP = 12 /* as a power of two */
};

typedef struct {
    double *position;
    double energy;
    size_t level;              /* the diabatic level that has most of the weight there */
    double free_energy;        /* harmonic, in k_B T, above the least of any well */
    const double *frequencies; /* along each axis; the deepest well's, if this one was not measured */
} rh_well;

/* One coordinate's view of the thermal density. */
typedef struct {
    double width;                   /* of the density in the deepest well, quantum spread included */
    double centre, centroid_spread; /* of a ring's centroid, over all wells */
    double lower, upper;            /* beyond these, along the axes through the wells, no density lies */
    double frequency;               /* of the deepest well; 0 if that does not hold the density */
    unsigned speedup;               /* it could move 2^speedup times as fast and still not limit the step */
    double shifts[RH_MAX_SHIFTS];   /* distances between minima along it */
    size_t shift_count;
} rh_extent;

/* The lowest frequencies, which set the correlation time. */
typedef struct {
    double in_deepest_well, in_any_well;
} rh_slowest;

/* Frequencies of the lowest surface. */
typedef struct {
    rh_slowest slowest, slowest_sped_up; /* with the true masses, and with each coordinate's speedup */
    double stiffest;                     /* in the wells */
    double steepest;                     /* matches the curvature far up the walls */
} rh_frequencies;

/* V's off-diagonal part, where the density lies. */
typedef struct {
    double norm;       /* the largest */
    double gap;        /* the widest spread of V's diagonal */
    double mixing;     /* an energy that, like a frequency, sets the bead bias of the split link */
    bool is_sign_free; /* no product of links round a ring was seen to be negative */
} rh_couplings;

typedef struct {
    rh_well wells[RH_MAX_WELLS]; /* the low-lying ones, deepest first */
    size_t well_count;
    bool has_unlisted_wells; /* there are more than these, or than the search has found */
    double outside_box; /* the energy of the deepest minimum outside the box, above the deepest inside; or INFINITY */
    rh_extent *extents; /* [coordinate] */
    rh_frequencies frequencies;
    double thermal_energy; /* of harmonic wells of these frequencies, above their floor */
    rh_couplings couplings;
    bool is_piecewise; /* see rh_matrix_is_piecewise */
    bool is_smooth;    /* the potential has no jump, as far as its formulas show */
    rh_pool pool;      /* owns all the arrays */
} rh_survey;

#endif
