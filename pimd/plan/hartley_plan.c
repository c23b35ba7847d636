#include "pimd/plan/hartley_plan.h"

#include "common/host/fftw_lock.h"

#include <math.h>

/* Timed: with a prime factor past the first of these, FFTW wins only from about the second length on. */
enum { SMALL_FACTOR = 50, FFTW_ALWAYS_FROM = 500 };

static bool is_quicker_by_fftw(size_t odd)
{
    size_t rest = odd;
    for (size_t factor = 3; factor < SMALL_FACTOR; factor += 2)
        while (rest % factor == 0)
            rest /= factor;
    return odd > (rest == 1 ? RH_FFTW_FROM : FFTW_ALWAYS_FROM);
}

static fftw_plan plan_fftw(size_t odd, size_t lanes, rh_pool *pool)
{
    double *rows = RH_NEW(pool, double, odd *lanes);
    if (!rows) return NULL;
    const int length = (int)odd, count = (int)lanes;
    const fftw_r2r_kind hartley = FFTW_DHT;
    rh_fftw_lock_planner();
    return fftw_plan_many_r2r(1, &length, count, rows, NULL, count, 1, rows, NULL, count, 1, &hartley, FFTW_ESTIMATE);
}

rh_hartley_plan rh_hartley_plan_make(size_t beads, size_t lanes, rh_pool *pool)
{
    double *cosine = RH_NEW(pool, double, beads), *sine = RH_NEW(pool, double, beads);
    for (size_t k = 0; k < beads && !pool->failed; k++) {
        cosine[k] = cos(2 * M_PI * (double)k / (double)beads);
        sine[k] = sin(2 * M_PI * (double)k / (double)beads);
    }
    size_t odd = beads;
    while (odd % 2 == 0)
        odd /= 2;
    return (rh_hartley_plan){.cosine = cosine,
                             .sine = sine,
                             .odd_part = odd,
                             .odd_plan = lanes && is_quicker_by_fftw(odd) ? plan_fftw(odd, lanes, pool) : NULL};
}

void rh_hartley_plan_free(rh_hartley_plan *plan)
{
    if (plan->odd_plan) fftw_destroy_plan(plan->odd_plan);
    *plan = (rh_hartley_plan){0};
}
