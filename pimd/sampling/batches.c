#include "pimd/sampling/batches.h"

#include <math.h>

static size_t column_count(const rh_plan *plan)
{
    return plan->measurement.count * plan->measurement.view_count;
}

/* Of cut 1 and up: the sums at the start are zero. */
static double *kept_at(const rh_batches *batches, size_t cut, size_t column, size_t moment)
{
    const rh_ensemble *ensemble = batches->ensemble;
    const size_t row = ((cut - 1) * column_count(ensemble->plan) + column) * RH_KEPT_MOMENTS + moment;
    return batches->kept + row * ensemble->replicas;
}

static double *live(const rh_batches *batches, size_t column, size_t moment, size_t replica)
{
    return rh_tally_of(batches->ensemble, replica, rh_sums_at(batches->ensemble->plan, column) + moment);
}

double rh_batches_bytes(const rh_plan *plan)
{
    return (double)(column_count(plan) * RH_MOST_CUTS * RH_KEPT_MOMENTS * sizeof(double));
}

void rh_batches_init(rh_batches *batches, rh_ensemble *ensemble, rh_pool *pool)
{
    const size_t size = column_count(ensemble->plan) * RH_MOST_CUTS * RH_KEPT_MOMENTS * ensemble->replicas;
    *batches = (rh_batches){.ensemble = ensemble, .made.spacing = 1, .kept = RH_NEW(pool, double, size), .size = size};
}

void rh_batches_clear(rh_batches *batches)
{
    batches->made = (rh_cuts){.spacing = 1};
    batches->samples = 0;
    rh_ensemble_clear_sums(batches->ensemble);
}

static void thin(rh_batches *batches)
{
    const rh_ensemble *ensemble = batches->ensemble;
    batches->made = (rh_cuts){.spacing = 2 * batches->made.spacing, .cuts = RH_MOST_CUTS / 2};
    for (size_t cut = 1; cut <= batches->made.cuts; cut++) {
        for (size_t i = 0; i < column_count(ensemble->plan) * RH_KEPT_MOMENTS; i++) {
            const size_t column = i / RH_KEPT_MOMENTS, moment = i % RH_KEPT_MOMENTS;
            const double *earlier = kept_at(batches, 2 * cut - 1, column, moment);
            const double *later = kept_at(batches, 2 * cut, column, moment);
            double *joined = kept_at(batches, cut, column, moment);
            for (size_t replica = 0; replica < ensemble->replicas; replica++)
                joined[replica] = moment == RH_PEAK ? fmax(earlier[replica], later[replica]) : later[replica];
        }
    }
}

void rh_batches_cut(rh_batches *batches)
{
    const rh_ensemble *ensemble = batches->ensemble;
    batches->made.cuts++;
    for (size_t column = 0; column < column_count(ensemble->plan); column++) {
        for (size_t replica = 0; replica < ensemble->replicas; replica++) {
            for (size_t moment = 0; moment < RH_KEPT_MOMENTS; moment++)
                kept_at(batches, batches->made.cuts, column, moment)[replica] = *live(batches, column, moment, replica);
            *live(batches, column, RH_PEAK, replica) = 0;
        }
    }
    if (batches->made.cuts == RH_MOST_CUTS) thin(batches);
}

size_t rh_batches_count(const rh_batches *batches)
{
    return batches->made.cuts + (batches->samples > batches->made.cuts * batches->made.spacing);
}

uint64_t rh_batches_samples(const rh_batches *batches, size_t count)
{
    return count > batches->made.cuts ? batches->samples : count * batches->made.spacing;
}

double rh_batches_at(const rh_batches *batches, size_t count, size_t column, rh_moment moment, size_t replica)
{
    if (count == 0) return 0;
    return count > batches->made.cuts ? *live(batches, column, moment, replica)
                                      : kept_at(batches, count, column, moment)[replica];
}
