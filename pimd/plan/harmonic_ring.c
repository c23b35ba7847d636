#include "pimd/plan/harmonic_ring.h"

#include <math.h>

rh_mode_scaling rh_mode_scaling_make(rh_plan *plan, double change, double spring_factor)
{
    const size_t beads = plan->beads, modes = plan->dimension * beads;
    double *growth = RH_NEW(&plan->pool, double, modes), *spring_change = RH_NEW(&plan->pool, double, modes);
    rh_mode_scaling scaling = {.growth = growth,
                               .spring_change = spring_change,
                               .spring_factor = spring_factor,
                               .log_jacobian = (double)plan->dimension * log(spring_factor) / 2};
    for (size_t j = 0; j < plan->dimension && !plan->pool.failed; j++) {
        const double of_well = pow(plan->survey->extents[j].frequency, 2), mass = plan->gaussian.directions[j].mass;
        for (size_t k = 1; k < beads; k++) {
            const double of_ring = pow(rh_springs_of(&plan->gaussian, j)->frequency[k], 2);
            const double changed = spring_factor * of_ring + (1 + change) * of_well;
            /* g s^2 - 1 */
            const double excess =
                plan->scheme.is_rough ? spring_factor - 1 : (spring_factor - 1 - change) * of_well / changed;
            growth[j * beads + k] = plan->scheme.is_rough ? 0 : sqrt((of_ring + of_well) / changed) - 1;
            spring_change[j * beads + k] = mass * plan->beta_n * of_ring / 2 * excess;
            scaling.log_jacobian += log1p(excess) / 2;
        }
    }
    return scaling;
}

rh_harmonic_bias rh_harmonic_bead_bias(const rh_plan *plan, double beads)
{
    rh_harmonic_bias bias = {0};
    for (size_t j = 0; j < plan->dimension; j++) {
        const double half = plan->c->beta * plan->survey->extents[j].frequency / 2;
        if (half == 0) continue;
        const double per_bead = half / beads, root = hypot(1, per_bead), angle = beads * asinh(per_bead);
        const double action = half / (root * tanh(angle)); /* beta times the ring's energy */
        bias.energy += (action - half / tanh(half)) / plan->c->beta;
        bias.heat_capacity +=
            pow(half / (root * sinh(angle)), 2) + action * pow(per_bead / root, 2) - pow(half / sinh(half), 2);
    }
    return bias;
}
