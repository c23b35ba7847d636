/* What the sampler learns of a potential before it takes a step: where the wells are, and how wide and stiff. */
#ifndef RH_PIMD_SURVEY_LANDSCAPE_H
#define RH_PIMD_SURVEY_LANDSCAPE_H

#include "common/case/case.h"

enum {
    RH_MAX_WELLS = 32,    /* a kernel measures each ring's distance from all of them at every jump */
    RH_MAX_SHIFTS = 4,    /* distances between minima that are kept for one coordinate */
    RH_MAX_SPEEDUP = 12,  /* as a power of two */
    RH_LEAST_WAY_OUT = 16 /* in k_B T, or as a tunnelling exponent: the density there is 1e-7 of the well's */
};

/* The harmonic well that stands in for a real one. Its modes are in mass-weighted coordinates. */
typedef struct {
    const double *centre;
    const double *modes;       /* [mode][coordinate], orthonormal; NULL if the axes will do */
    const double *frequencies; /* [mode]: of oscillators that are as wide as the well */
} rh_well_shape;

typedef struct {
    double *position;
    double energy;
    size_t surface;                   /* of which it is a minimum: a diabatic level, or RH_LOWEST_SURFACE */
    size_t level;                     /* the diabatic level that has most of the weight there */
    double free_energy;               /* of its shape, in k_B T, above the least of any well */
    double barrier;                   /* the lowest surface half way to the deepest well, above this one's floor */
    rh_well_shape shape;              /* the deepest well's, moved here, if this one was not measured */
    const double *normal_frequencies; /* as a spectroscopist would give them; NULL if it was not measured */
    const double *sharpness;          /* [mode]: 1 / width, by which a ring is assigned to its nearest well */
    double log_volume;                /* of those widths, less the deepest well's */
} rh_well;

/* A way for a ring to close after whole turns round the periods. */
typedef struct {
    const double *turns; /* [coordinate] */
    double action;       /* of the best path found; such rings have about exp(-action) of the weight */
} rh_winding;

/* One coordinate's view of the thermal density. */
typedef struct {
    double width;                   /* of the density in the deepest well, quantum spread included */
    double centre, centroid_spread; /* of a ring's centroid, over all wells */
    double lower, upper;            /* beyond these, along the axes through the wells, no density lies */
    double frequency;               /* of the deepest well; 0 if that does not hold the density */
    double steepest;                /* matches the curvature far up its walls */
    unsigned speedup;               /* it could move 2^speedup times as fast and still not limit the step */
    double shifts[RH_MAX_SHIFTS];   /* distances between minima along it */
    size_t shift_count;
    double narrowest;              /* the centroid's width, with the other coordinates held, in the stiffest well */
    double hull_lower, hull_upper; /* round all the minima that were found, with room for their walls */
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

/* The weightiest of the features that are far thinner than a well; zeros if there is none. */
typedef struct {
    double action; /* that a path gains from it */
    double height; /* in k_B T */
} rh_thin_feature;

/* Where a potential that has no lower bound is easiest to leave. */
typedef struct {
    const double *direction; /* [coordinate]: in which it falls; NULL if it has a lower bound, as far as was seen */
    double barrier;          /* an energy, above the deepest well inside */
    double tunnelling;       /* the WKB exponent of a way through */
    size_t wells_beyond;
    bool has_unjudged_wells; /* there were too many to tell of each whether it is inside */
} rh_way_out;

typedef struct {
    rh_well wells[RH_MAX_LEVELS]; /* the deepest, and then the others that have weight */
    size_t well_count;
    bool has_unlisted_wells;    /* there are more than these, or than the search has found */
    bool has_wells_of_levels;   /* see level_wells.h: one for each level, and so perhaps more than RH_MAX_WELLS */
    bool has_unlike_wells;      /* their shapes differ */
    bool slopes_out_of_box;     /* somewhere the potential falls towards the side of a box */
    rh_way_out way_out;         /* if there is one, no move may take a ring far from the listed wells */
    const rh_winding *windings; /* each that may have weight: the single turns, and then those of several at once */
    size_t winding_count;
    double outside_box; /* the energy of the deepest minimum outside the box, above the deepest inside; or INFINITY */
    rh_extent *extents; /* [coordinate] */
    rh_frequencies frequencies;
    double thermal_energy; /* of harmonic wells of these frequencies, above their floor */
    rh_couplings couplings;
    rh_thin_feature thin;
    bool has_sharp_step; /* see sharp_steps.h */
    bool is_piecewise;   /* see rh_matrix_is_piecewise */
    bool is_smooth;      /* the potential has no jump, as far as its formulas show */
    rh_pool pool;        /* owns all the arrays */
} rh_survey;

#endif
