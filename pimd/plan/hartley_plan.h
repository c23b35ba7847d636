/* What kernel/hartley.c needs to transform rings of one length. */
#ifndef RH_PIMD_PLAN_HARTLEY_PLAN_H
#define RH_PIMD_PLAN_HARTLEY_PLAN_H

#include "common/base/pool.h"

#include <fftw3.h>

typedef struct {
    const double *cosine, *sine; /* of 2 pi k / N */
    size_t odd_part;             /* N without its factors of 2 */
    fftw_plan odd_plan;          /* NULL where a matrix product is faster */
} rh_hartley_plan;

/* Timed: a matrix product in lanes beats FFTW on odd lengths up to this. */
enum { RH_FFTW_FROM = 256 };

/* The tables live in `pool`, which fails if memory runs out. With `lanes` 0 FFTW is never asked, which suits a run that
 * seldom transforms. Free the plan in every case; a zeroed one may be freed too. */
rh_hartley_plan rh_hartley_plan_make(size_t beads, size_t lanes, rh_pool *pool);
void rh_hartley_plan_free(rh_hartley_plan *plan);

#endif
