#include "pimd/sampling/record.h"

#include <math.h>
#include <string.h>

static size_t series_count(const rh_plan *plan)
{
    return plan->estimators.channels * plan->estimators.resolutions;
}

/* Of cut 1 and up: the sums at the start are zero. */
static double *kept_at(const rh_record *record, size_t cut, size_t series, size_t moment)
{
    const rh_ensemble_request *made = &record->ensemble->made_for;
    return record->kept + (((cut - 1) * series_count(made->plan) + series) * RH_KEPT_MOMENTS + moment) * made->replicas;
}

static double *live(const rh_record *record, size_t series, size_t moment, size_t replica)
{
    return rh_tally_of(record->ensemble, replica,
                       record->ensemble->made_for.plan->tally.series + series * RH_MOMENTS + moment);
}

double rh_record_bytes(const rh_plan *plan)
{
    return (double)(series_count(plan) * RH_MOST_CUTS * RH_KEPT_MOMENTS * sizeof(double));
}

void rh_record_init(rh_record *record, const rh_ensemble *ensemble, rh_pool *pool)
{
    const size_t size =
        series_count(ensemble->made_for.plan) * RH_MOST_CUTS * RH_KEPT_MOMENTS * ensemble->made_for.replicas;
    *record = (rh_record){ensemble, {1, 0}, 0, RH_NEW(pool, double, size), size};
}

void rh_record_clear(rh_record *record)
{
    record->made = (rh_cuts){1, 0};
    record->samples = 0;
    memset(record->ensemble->tallies, 0, record->ensemble->groups * record->ensemble->tally_size * sizeof(double));
}

static void thin(rh_record *record)
{
    const rh_ensemble_request *made = &record->ensemble->made_for;
    record->made = (rh_cuts){2 * record->made.spacing, RH_MOST_CUTS / 2};
    for (size_t cut = 1; cut <= record->made.cuts; cut++) {
        for (size_t i = 0; i < series_count(made->plan) * RH_KEPT_MOMENTS; i++) {
            const size_t series = i / RH_KEPT_MOMENTS, moment = i % RH_KEPT_MOMENTS;
            const double *earlier = kept_at(record, 2 * cut - 1, series, moment),
                         *later = kept_at(record, 2 * cut, series, moment);
            double *joined = kept_at(record, cut, series, moment);
            for (size_t replica = 0; replica < made->replicas; replica++)
                joined[replica] = moment == RH_PEAK ? fmax(earlier[replica], later[replica]) : later[replica];
        }
    }
}

void rh_record_cut(rh_record *record)
{
    const rh_ensemble_request *made = &record->ensemble->made_for;
    record->made.cuts++;
    for (size_t series = 0; series < series_count(made->plan); series++) {
        for (size_t replica = 0; replica < made->replicas; replica++) {
            for (size_t moment = 0; moment < RH_KEPT_MOMENTS; moment++)
                kept_at(record, record->made.cuts, series, moment)[replica] = *live(record, series, moment, replica);
            *live(record, series, RH_PEAK, replica) = 0;
        }
    }
    if (record->made.cuts == RH_MOST_CUTS) thin(record);
}

size_t rh_record_batches(const rh_record *record)
{
    return record->made.cuts + (record->samples > record->made.cuts * record->made.spacing);
}

uint64_t rh_record_samples(const rh_record *record, size_t batches)
{
    return batches > record->made.cuts ? record->samples : batches * record->made.spacing;
}

double rh_record_at(const rh_record *record, size_t batches, size_t series, rh_moment moment, size_t replica)
{
    if (batches == 0) return 0;
    return batches > record->made.cuts ? *live(record, series, moment, replica)
                                       : kept_at(record, batches, series, moment)[replica];
}
