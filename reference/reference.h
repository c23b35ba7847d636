/* Exact thermal averages on a grid: of the quantum system, or of its ring of N beads. */
#ifndef RH_REFERENCE_REFERENCE_H
#define RH_REFERENCE_REFERENCE_H

#include "common/quantity.h"

/* Zeroed, these are the defaults. */
typedef struct {
    double tolerance; /* relative */
    size_t points;    /* along each coordinate; 0 refines until converged */
    size_t beads;     /* 0 for the quantum average */
    rh_link link;
    bool density;              /* also find the density on each diabatic surface, along... */
    size_t density_coordinate; /* ...this coordinate, with the others integrated out */
} rh_reference_settings;

extern const rh_option rh_reference_options[];

typedef struct {
    rh_quantity quantity;
    double value, error; /* `error` bounds the true error */
    double spread;       /* thermal standard deviation, sqrt(<A^2> - <A>^2); for C and ln Z, max(|value|, 1) */
    bool converged;
} rh_exact_value;

typedef struct {
    rh_exact_value *values; /* in the order asked for */
    size_t count;
    double *eigenvalues; /* ascending; at least four */
    size_t eigenvalue_count;
    size_t density_points; /* enough to draw a smooth curve */
    double *positions;
    double *density; /* [level][point]; the levels together integrate to 1 */
    bool too_large;  /* set, with RH_BAD_INPUT, when no grid can hold the case */
    rh_pool pool;
} rh_reference_result;

/* RH_OK, or RH_UNRELIABLE with results that did not all converge, or an error. Free the result in every case.
 * It takes no part in a team: every rank that calls it does all of the work. */
rh_status rh_reference_solve(const rh_case *c, const rh_reference_settings *settings, rh_quantity_list quantities,
                             const rh_context *context, rh_reference_result *result, rh_error *error);
void rh_reference_result_free(rh_reference_result *result);

#endif
