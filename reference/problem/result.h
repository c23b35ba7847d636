/* What the exact solver gives for one temperature. Other parts reach this through reference/reference.h. */
#ifndef RH_REFERENCE_PROBLEM_RESULT_H
#define RH_REFERENCE_PROBLEM_RESULT_H

#include "common/cli/understood.h"
#include "common/correlation/function.h"
#include "reference/problem/settings.h"

/* The parts of an error on a tree. */
typedef enum {
    RH_FROM_RANKS,
    RH_FROM_STEPS,
    RH_FROM_MODES,
    RH_FROM_BASES,
    RH_VARIED_PARTS, /* those so far are each found by varying one truncation */
    RH_FROM_EDGES = RH_VARIED_PARTS,
    RH_FROM_ROUNDING,
    RH_ERROR_PARTS
} rh_error_part;

typedef struct {
    rh_quantity quantity; /* its name lives as long as the caller's list does */
    double value, error;  /* `error` bounds the true error */
    double spread;        /* thermal standard deviation, sqrt(<A^2> - <A>^2); for C and ln Z, max(|value|, 1) */
    double interpolation; /* how far another interpolant of the curves moves it; NAN unless that was found */
    bool converged;
    double budget[RH_ERROR_PARTS]; /* on a tree, these sum to `error` */
} rh_exact_value;

/* The grid that gave the values. Elements count their nodes as points, and find no states. */
typedef struct {
    size_t points[RH_REFERENCE_MAX_DIMENSION];
    double lower[RH_REFERENCE_MAX_DIMENSION], upper[RH_REFERENCE_MAX_DIMENSION];
    size_t functions, states; /* grid points kept times levels, and the eigenstates found */
    rh_reference_solver solver;
    double seconds;         /* on this grid alone */
    bool is_extrapolated;   /* the values come from lighter masses, and this is the grid of the heaviest of those */
    bool is_of_quanta;      /* the functions are number states, and the points those of Gauss and Hermite's rule */
    size_t angular_momenta; /* if not 0, it is the one axis of a diatomic molecule's bond, and so many J were summed */
} rh_reference_grid;

/* The tree that gave the values. */
typedef struct {
    size_t grids, oscillators, effective_modes; /* its sites */
    size_t largest_basis, largest_rank, steps;
    size_t runs;    /* all that the values and their errors took */
    double seconds; /* of them all */
} rh_reference_tree;

/* Its arrays live in its own pool. */
typedef struct {
    rh_exact_value *values; /* in the order asked for */
    size_t count;
    /* Ascending; at least four. A ring gives -(N / beta) ln(eigenvalue of L K), with no claim to their convergence,
     * and NAN if no grid has found them. */
    double *eigenvalues, *eigenvalue_errors;
    size_t eigenvalue_count;
    size_t density_points; /* the bins, or enough to draw a smooth curve */
    double *positions;
    double *density;                         /* [level][point]; the levels together integrate to 1 */
    double *free_energy, *free_energy_error; /* [point], if asked for; NAN where the density is too uncertain */
    const rh_understood_well *wells;         /* the lowest that the survey found */
    size_t well_count;
    rh_correlation correlation; /* if the settings ask for one, and once it is final */
    bool too_large;             /* set, with RH_BAD_INPUT, when no grid can hold the case */
    double beta, tolerance;
    double curve_tolerance; /* of the correlation function, which another method may have found */
    rh_reference_grid grid; /* if its solver is RH_SOLVER_TREE, it holds nothing else, and there are no eigenvalues */
    rh_reference_tree tree;
    rh_pool pool;
} rh_reference_result;

#endif
