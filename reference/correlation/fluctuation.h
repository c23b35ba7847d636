/* A or B less its thermal mean, at the points of an ensemble. The means are put back at the end, as one transition of
 * no frequency, so that a large constant part costs no digits. */
#ifndef RH_REFERENCE_CORRELATION_FLUCTUATION_H
#define RH_REFERENCE_CORRELATION_FLUCTUATION_H

#include "reference/correlation/task.h"

typedef struct {
    double complex *matrices; /* [point][level][level]; 0 where the operator is not finite */
    double mean;
    /* The root mean square of its norm. That counts every level, as weight that is lost may lie on an empty one. */
    double size;
    double greatest; /* norm, where any density lies */
} rh_ref_fluctuation;

/* of[0] for A and of[1] for B, which may share their matrices. They live in `pool`. RH_BAD_INPUT if one is not finite
 * where density lies. */
rh_status rh_ref_fluctuations_make(const rh_ref_curve_task *task, const rh_ref_ensemble *ensemble,
                                   rh_ref_fluctuation of[2], rh_pool *pool, rh_error *error);

/* Sets the curve's scale, and adds the rounding of the means and of sums over so many functions to its errors. */
void rh_ref_fluctuations_weigh(const rh_ref_fluctuation of[2], size_t functions, rh_ref_curve *curve);

#endif
