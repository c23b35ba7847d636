#include "pimd/statistics/mode_sums.h"

#include <math.h>

rh_mode_sums rh_mode_sums_new(const rh_plan *plan, rh_pool *pool)
{
    return (rh_mode_sums){.plan = plan,
                          .odd = RH_NEW(pool, double, plan->dimension),
                          .even = RH_NEW(pool, double, plan->dimension),
                          .squares = RH_NEW(pool, double, plan->dimension * plan->beads)};
}

static double mode_of(const rh_ensemble *ensemble, size_t replica, size_t j, size_t k)
{
    const rh_gaussian *gaussian = &ensemble->plan->gaussian;
    const size_t beads = ensemble->plan->beads;
    if (gaussian->in_modes) return *rh_row_of(ensemble, ensemble->states, replica, j * beads + k);
    double sum = 0;
    for (size_t bead = 0; bead < beads; bead++)
        sum += *rh_row_of(ensemble, ensemble->states, replica, j * beads + bead) *
               (gaussian->hartley.cosine[bead * k % beads] + gaussian->hartley.sine[bead * k % beads]);
    return sum / sqrt((double)beads);
}

/* In radians for each unit of length; 0 without a period. */
static double rate_of(const rh_coordinate *x)
{
    return x->boundary == RH_PERIODIC ? 2 * M_PI / (x->upper - x->lower) : 0;
}

void rh_mode_sums_add(rh_mode_sums *sums, const rh_ensemble *ensemble)
{
    const rh_plan *plan = sums->plan;
    sums->count += (double)ensemble->replicas;
    for (size_t replica = 0; replica < ensemble->replicas; replica++) {
        for (size_t j = 0; j < plan->dimension; j++) {
            const double rate = rate_of(&plan->c->coordinates[j]);
            const double offset =
                mode_of(ensemble, replica, j, 0) / sqrt((double)plan->beads) - plan->survey->wells[0].position[j];
            sums->odd[j] += rate > 0 ? sin(rate * offset) : offset;
            sums->even[j] += rate > 0 ? cos(rate * offset) : offset * offset;
            for (size_t k = 1; k < plan->beads; k++)
                sums->squares[j * plan->beads + k] += pow(mode_of(ensemble, replica, j, k), 2);
        }
    }
}

/* An angle that is normal with the variance v has |<exp(i angle)>| = exp(-v / 2). */
rh_ring_moments rh_moments_of(const rh_mode_sums *sums, rh_pool *pool)
{
    const rh_plan *plan = sums->plan;
    double *centre = RH_NEW(pool, double, plan->dimension),
           *variances = RH_NEW(pool, double, plan->dimension * plan->beads);
    for (size_t j = 0; j < plan->dimension && !pool->failed; j++) {
        const double rate = rate_of(&plan->c->coordinates[j]), odd = sums->odd[j] / sums->count,
                     even = sums->even[j] / sums->count;
        centre[j] = plan->survey->wells[0].position[j] + (rate > 0 ? atan2(odd, even) / rate : odd);
        variances[j * plan->beads] =
            (double)plan->beads * (rate > 0 ? -2 * log(hypot(odd, even)) / (rate * rate) : even - odd * odd);
        for (size_t i = j * plan->beads + 1; i < (j + 1) * plan->beads; i++)
            variances[i] = sums->squares[i] / sums->count;
    }
    return (rh_ring_moments){.centre = centre, .variances = variances};
}
