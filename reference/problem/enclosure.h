/* Bounds on a matrix of formulas over a box of positions, by interval arithmetic. Unlike samples, they cannot step over
 * a narrow feature. For one thread alone. */
#ifndef RH_REFERENCE_PROBLEM_ENCLOSURE_H
#define RH_REFERENCE_PROBLEM_ENCLOSURE_H

#include "common/potential/interpreter.h"
#include "reference/problem/settings.h"

typedef struct {
    double lower[RH_REFERENCE_MAX_DIMENSION], upper[RH_REFERENCE_MAX_DIMENSION];
} rh_ref_box;

/* The real and imaginary parts of elements are bounded one by one. A bound may be infinite, and is never NaN. */
typedef struct {
    double least; /* no eigenvalue is lower */
    double size;  /* no part is larger in magnitude */
    /* How much of any part comes from operations that change abruptly within the box: a step, a kink, a pole, a knot,
     * or an exponential of a widely varying argument. If it is 0, a few samples show all that there is. */
    double abrupt;
    unsigned axes; /* a bit for each coordinate that those operations depend on */
} rh_ref_enclosure;

typedef struct rh_ref_encloser rh_ref_encloser;

/* It lives in `pool`. NULL if memory runs out. */
rh_ref_encloser *rh_ref_encloser_new(const rh_case *input, const rh_matrix *matrix, rh_pool *pool);

/* The box must lie within the periods. The potential of a plug-in has no formulas, and shows nothing abrupt. */
rh_ref_enclosure rh_ref_enclose(rh_ref_encloser *encloser, const rh_ref_box *box);

#endif
