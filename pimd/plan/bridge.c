#include "pimd/plan/bridge.h"

#include <math.h>

static double log_z_of_oscillator(double beta, double frequency)
{
    return -beta * frequency / 2 - log(-expm1(-beta * frequency));
}

/* A free ring has (m / 2 pi beta_N)^(1/2) for each bead. The springs of an oscillator integrate to its exact partition
 * function, and those of a field to 1, which leaves out the free baths. */
static double log_normalisation_of(const rh_anchor_request *request, size_t j)
{
    const rh_direction *direction = &request->gaussian->directions[j];
    const double beta = request->system->c.beta, beads = (double)request->beads;
    const bool is_oscillator = direction->oscillator.frequency > 0;
    if (j < request->system->nuclei && !is_oscillator) return beads / 2 * log(direction->mass * beads / beta);
    double sum = is_oscillator ? log_z_of_oscillator(beta, direction->oscillator.frequency) : 0;
    for (size_t k = 0; k < request->beads; k++)
        sum += log(rh_spring_of_mode(request->gaussian, j, k, beta / beads)) / 2;
    return sum;
}

rh_bridge rh_bridge_make(const rh_anchor_request *request, double reference, rh_pool *pool)
{
    const rh_system *system = request->system;
    rh_bridge bridge = {.wells = rh_anchor_of_wells(request, pool), .log_normalisation = -system->c.beta * reference};
    for (size_t j = 0; j < system->c.dimension; j++)
        bridge.log_normalisation += log_normalisation_of(request, j);
    for (size_t j = 0; j < system->mode_count; j++)
        bridge.log_normalisation += log_z_of_oscillator(system->c.beta, system->mode_frequencies[j]);
    return bridge;
}
