/* What a caller may ask of the exact solver. Other parts reach this through reference/reference.h. */
#ifndef RH_REFERENCE_PROBLEM_SETTINGS_H
#define RH_REFERENCE_PROBLEM_SETTINGS_H

#include "common/correlation/correlation_request.h"

enum {
    RH_REFERENCE_MAX_DIMENSION = 6,
    RH_REFERENCE_USUAL_BINS = 100,
    RH_REFERENCE_LEAST_POINTS = 4,     /* fewer have no tail in momentum to measure */
    RH_REFERENCE_LEAST_EIGENVALUES = 4 /* so many are always reported */
};

typedef enum {
    RH_SOLVER_AUTO,
    RH_SOLVER_DENSE,
    RH_SOLVER_SUBSPACE,
    RH_SOLVER_ELEMENTS,
    RH_SOLVER_TREE
} rh_reference_solver;

/* The error that a caller can bear in a result with that thermal spread; NAN if the tolerance should decide. */
typedef struct {
    double (*of)(const void *data, rh_quantity quantity, double spread);
    const void *data;
} rh_bearable_error;

/* Zeroed, these are the defaults. */
typedef struct {
    double tolerance; /* relative */
    size_t points;    /* along each coordinate; 0 refines until converged */
    size_t beads;     /* 0 for the quantum average */
    rh_link link;
    bool density;              /* also find the density on each diabatic surface, along... */
    size_t density_coordinate; /* ...this coordinate, with the others integrated out */
    /* Unless NULL, it is along this function of position in place of that coordinate. It must outlast the call. */
    const rh_quantity *density_observable;
    size_t density_bins; /* 0 for points along a coordinate, and the usual bins along an observable */
    bool profile;        /* also find that density's free energy, with errors */
    rh_reference_solver solver;
    size_t eigenvalues;  /* how many to converge and report */
    unsigned incidental; /* kinds of quantity that get an error, but decide neither refinement nor the status */
    bool interpolation;  /* also find how far another interpolant of the case's curves moves each result */
    /* For a caller who does not know which method will answer. */
    double tree_tolerance;         /* unless 0, a tree takes this in place of `tolerance` */
    rh_bearable_error tree_errors; /* if set, a tree refines until it meets these; the tolerance is only its start */
    bool density_is_optional;      /* a tree may answer without it */
    const rh_correlation_request *correlation; /* NULL, or a function to find as well; it must outlast the results */
    /* If set, it is called whenever the first `count` results hold better values than before, which are not yet final.
     */
    void (*on_interim)(void *listener, size_t count);
    void *listener;
} rh_reference_settings;

/* The table over rh_reference_settings, and the words for its choices. */
extern const rh_option rh_reference_options[];
extern const char *const rh_reference_solver_names[], *const rh_reference_link_names[];

/* The caller owns the array. */
typedef struct {
    const double *betas;
    size_t count;
} rh_temperatures;

#endif
