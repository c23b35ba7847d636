/* Functions of one coordinate as piecewise cubics. Each piece is checked against the formulas as it is made. A piece
 * that misses holds NaN, and so do the two that stand for everything outside the range: there the kernels go back to
 * the formulas. */
#ifndef RH_PIMD_LINKS_CUBICS_H
#define RH_PIMD_LINKS_CUBICS_H

#include "common/case/case.h"

/* The coefficients of a cubic, in rising powers of the fraction of the piece. */
enum { RH_CUBIC = 4 };

typedef struct {
    const double *rows; /* [pieces][functions][RH_CUBIC]; NULL if there is no table */
    size_t pieces, functions;
    double origin, density; /* x lies in piece (x - origin) * density */
} rh_cubics;

/* What an error of a function is measured against. */
typedef enum { RH_FIT_ABSOLUTE, RH_FIT_TO_VALUE, RH_FIT_TO_NEIGHBOURHOOD } rh_fit;

typedef struct {
    const rh_graph *graph; /* of input 0 alone */
    const rh_curve *const *curves;
    const rh_node_id *functions;
    size_t count;
    rh_fit first_fit, other_fit;
    double lower, upper;
} rh_cubics_request;

/* The rows live in `pool`. Gives no table if cubics cannot follow the functions. Sets pool->failed if memory runs out.
 */
rh_cubics rh_cubics_fit(const rh_cubics_request *request, rh_pool *pool);

#endif
