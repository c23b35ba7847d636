/* Exact thermal averages on a grid: of the quantum system, or of its ring of N beads. */
#ifndef RH_REFERENCE_REFERENCE_H
#define RH_REFERENCE_REFERENCE_H

#include "common/case/quantity.h"

enum { RH_REFERENCE_MAX_DIMENSION = 6 };

typedef enum { RH_SOLVER_AUTO, RH_SOLVER_DENSE, RH_SOLVER_SUBSPACE } rh_reference_solver;

/* Zeroed, these are the defaults. */
typedef struct {
    double tolerance; /* relative */
    size_t points;    /* along each coordinate; 0 refines until converged */
    size_t beads;     /* 0 for the quantum average */
    rh_link link;
    bool density;              /* also find the density on each diabatic surface, along... */
    size_t density_coordinate; /* ...this coordinate, with the others integrated out */
    rh_reference_solver solver;
    size_t eigenvalues;  /* how many to converge and report; at least four */
    unsigned incidental; /* kinds of quantity that get an error, but decide neither refinement nor the status */
} rh_reference_settings;

extern const rh_option rh_reference_options[];
extern const char *const rh_reference_solver_names[], *const rh_reference_link_names[];

typedef struct {
    rh_quantity quantity;
    double value, error; /* `error` bounds the true error */
    double spread;       /* thermal standard deviation, sqrt(<A^2> - <A>^2); for C and ln Z, max(|value|, 1) */
    bool converged;
} rh_exact_value;

/* The grid that gave the values. */
typedef struct {
    size_t points[RH_REFERENCE_MAX_DIMENSION];
    double lower[RH_REFERENCE_MAX_DIMENSION], upper[RH_REFERENCE_MAX_DIMENSION];
    size_t functions, states; /* grid points kept times levels, and the eigenstates found */
    rh_reference_solver solver;
    double seconds; /* on this grid alone */
} rh_reference_grid;

typedef struct {
    rh_exact_value *values; /* in the order asked for */
    size_t count;
    /* Ascending; at least four. A ring gives -(N / beta) ln(eigenvalue of L K), with no claim to their convergence. */
    double *eigenvalues, *eigenvalue_errors;
    size_t eigenvalue_count;
    size_t density_points; /* enough to draw a smooth curve */
    double *positions;
    double *density; /* [level][point]; the levels together integrate to 1 */
    bool too_large;  /* set, with RH_BAD_INPUT, when no grid can hold the case */
    double beta, tolerance;
    rh_reference_grid grid;
    rh_pool pool;
} rh_reference_result;

/* RH_OK, or RH_UNRELIABLE with results that did not all converge, or an error. Free the result in every case.
 * It takes no part in a team: every rank that calls it does all of the work. */
rh_status rh_reference_solve(const rh_case *c, const rh_reference_settings *settings, rh_quantity_list quantities,
                             const rh_context *context, rh_reference_result *result, rh_error *error);

typedef struct {
    const double *betas;
    size_t count;
} rh_temperatures;

/* The same with one result for each temperature. The quantum averages all come from the same eigenstates. */
rh_status rh_reference_scan(const rh_case *c, const rh_reference_settings *settings, rh_quantity_list quantities,
                            rh_temperatures temperatures, const rh_context *context, rh_reference_result *results,
                            rh_error *error);

void rh_reference_result_free(rh_reference_result *result);

#endif
