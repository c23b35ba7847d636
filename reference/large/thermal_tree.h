/* Thermal averages on one tree, at one setting of every truncation. */
#ifndef RH_REFERENCE_LARGE_THERMAL_TREE_H
#define RH_REFERENCE_LARGE_THERMAL_TREE_H

#include "reference/large/branches.h"
#include "reference/observables/estimator.h"

typedef struct {
    const rh_ref_problem *problem; /* need not be open */
    const rh_ref_model *model;
    const rh_ref_assembly *assembly;
    double beta;
    const char *stage;              /* for the progress */
    const double *level_weights;    /* as a rougher tree gave them, or NULL; a light level is cooled with less care */
    rh_ref_cooling cooling;         /* its weight, spare directions and steps; the rest is filled in */
    rh_ref_cost limit;              /* for all levels together */
    const rh_ref_time_nodes *nodes; /* of the model's correlation function; NULL if it has none */
    size_t halvings;                /* of the cooling's steps, since the roughest */
} rh_ref_tree_run;

/* What all results are made from. */
typedef struct {
    double beta, log_z, heat_capacity;
    rh_ref_moments energy, kinetic, potential;
    rh_ref_moments *observables; /* one for each of the case's */
    double *level_weights;       /* the share of Z that the tree of each level has */
    double *density;             /* over the model's real electronic space */
    double complex *curve;       /* the correlation function at the run's nodes */
    double squares[2];           /* the means of A^2 and B^2 */
    double doubt; /* the share of the weight that steps too long for its fastest modes may have misplaced */
    size_t largest_rank;
    double flops;
} rh_ref_tree_averages;

/* They live in `pool`. RH_BAD_INPUT, with *problem->too_large set, past the limit. RH_FAILED for a stop or memory. */
rh_status rh_ref_tree_average(const rh_ref_tree_run *run, rh_ref_tree_averages *averages, rh_pool *pool,
                              rh_error *error);

#endif
