#include "pimd/plan/stretch.h"

#include "pimd/plan/stepper.h"

#include <math.h>

rh_stretch rh_stretch_make(const rh_plan *plan, double change, double spring_factor, rh_pool *pool)
{
    const size_t n = plan->beads;
    double *growth = RH_NEW(pool, double, plan->dimension *n),
           *spring_change = RH_NEW(pool, double, plan->dimension *n);
    rh_stretch stretch = {growth, spring_change, spring_factor, (double)plan->dimension * log(spring_factor) / 2};
    for (size_t j = 0; j < plan->dimension && !pool->failed; j++) {
        const double well = pow(plan->survey->extents[j].frequency, 2), mass = plan->c->coordinates[j].mass;
        for (size_t k = 1; k < n; k++) {
            const double free = pow(rh_mode_frequency(plan, k), 2),
                         stiffer = spring_factor * free + (1 + change) * well;
            const double excess = (spring_factor - 1 - change) * well / stiffer; /* g s^2 - 1 */
            growth[j * n + k] = sqrt((free + well) / stiffer) - 1;
            spring_change[j * n + k] = mass * plan->b * free / 2 * excess;
            stretch.log_jacobian += log1p(excess) / 2;
        }
    }
    return stretch;
}
