#include "pimd/plan/harmonic_ring.h"

#include <math.h>

/* Harmonic steps are for wells whose curvature says more than the width that a climb found. */
static double frequency_of(const rh_plan *plan, size_t j)
{
    const double climbed = plan->survey->extents[j].frequency;
    const rh_well_shape *shape = &plan->survey->wells[0].shape;
    return plan->harmonic.width && climbed > 0 ? sqrt(rh_curvature_of_axis(shape, plan->dimension, j)) : climbed;
}

/* Each mode keeps its number of standard deviations, so nothing else changes. */
static void scale_oscillator(const rh_plan *plan, size_t j, double change, double spring_factor, double *growth)
{
    const double frequency = plan->gaussian.directions[j].oscillator.frequency;
    const double changed = frequency * sqrt((1 + change) / spring_factor);
    for (size_t k = 0; k < plan->beads; k++) {
        const double stiffness = spring_factor * rh_oscillator_stiffness(changed, plan->beta_n, k, plan->beads);
        growth[k] = sqrt(rh_springs_of(&plan->gaussian, j)->stiffness[k] / stiffness) - 1;
    }
}

rh_mode_scaling rh_mode_scaling_make(rh_plan *plan, double change, double spring_factor)
{
    const size_t beads = plan->beads, nuclei = plan->system->nuclei, modes = nuclei * beads;
    double *growth = RH_NEW(&plan->pool, double, modes), *spring_change = RH_NEW(&plan->pool, double, modes);
    rh_mode_scaling scaling = {.growth = growth,
                               .spring_change = spring_change,
                               .spring_factor = spring_factor,
                               .log_jacobian =
                                   (double)(nuclei - plan->gaussian.oscillator_count) * log(spring_factor) / 2};
    for (size_t j = 0; j < nuclei && !plan->pool.failed; j++) {
        const double of_well = pow(frequency_of(plan, j), 2), mass = plan->gaussian.directions[j].mass;
        if (plan->gaussian.directions[j].oscillator.frequency > 0) {
            scale_oscillator(plan, j, change, spring_factor, growth + j * beads);
            continue;
        }
        if (plan->harmonic.width && !plan->scheme.is_rough &&
            rh_oscillator_of(plan->system, plan->survey, j).frequency > 0) {
            growth[j * beads] = 1 / sqrt(1 + change) - 1;
            scaling.log_jacobian -= log1p(change) / 2;
        }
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
    for (size_t j = 0; j < plan->system->nuclei; j++) {
        const double half = plan->c->beta * frequency_of(plan, j) / 2;
        if (half == 0 || plan->gaussian.directions[j].oscillator.frequency > 0) continue;
        const double per_bead = half / beads, root = hypot(1, per_bead), angle = beads * asinh(per_bead);
        const double action = half / (root * tanh(angle)); /* beta times the ring's energy */
        bias.log_z += half - angle + log(expm1(-2 * half) / expm1(-2 * angle));
        bias.energy += (action - half / tanh(half)) / plan->c->beta;
        bias.heat_capacity +=
            pow(half / (root * sinh(angle)), 2) + action * pow(per_bead / root, 2) - pow(half / sinh(half), 2);
    }
    return bias;
}
