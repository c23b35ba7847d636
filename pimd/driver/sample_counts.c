#include "pimd/driver/sample_counts.h"

#include "pimd/statistics/burn_in.h"
#include "pimd/statistics/calibration.h"

#include <math.h>

/* Without --time or --tolerance, a run samples for this many nominal seconds of one core, and for this many times its
 * burn-in, which is itself some thirty correlation times, as long as that stays within the third figure. It always
 * takes enough samples for eight in each batch. */
static const double default_work = 2, default_burn_ins = 4, most_default_work = 20, fewest_default_samples = 64;
/* A printed time, read back, must not round up to one more sample. */
static const double printing_error = 1e-12;

static uint64_t samples_after(const rh_run *run, double burnt)
{
    const rh_pimd_settings *settings = &run->attempt.settings;
    if (!isnan(settings->time))
        return (uint64_t)fmax(ceil(settings->time / rh_run_sample_time(run) * (1 - printing_error)), 1);
    if (!isnan(settings->tolerance)) return UINT64_MAX;
    const double cost = rh_run_sample_cost(run), for_burn_in = fmin(default_burn_ins * burnt, most_default_work / cost);
    return (uint64_t)fmax(fmax(default_work / cost, for_burn_in), fewest_default_samples);
}

uint64_t rh_last_sample(const rh_run *run)
{
    return samples_after(run, (double)rh_main_trajectory(run)->at.burnt);
}

/* The round at hand is taken to be the last, unless it is among the first two or too short to fit the controls. */
double rh_samples_ahead(const rh_run *run)
{
    const rh_trajectory *trajectory = rh_main_trajectory(run);
    const rh_pimd_settings *settings = &run->attempt.settings;
    const double to_fit = rh_samples_to_fit(&run->attempt.plan) / (double)settings->replicas;
    const double round = exp2(ceil(log2(fmax(fmax((double)trajectory->at.burnt, 2 * RH_FIRST_ROUND), to_fit))));
    const double burn_in = trajectory->burn_in == RH_AUTOMATIC_BURN_IN ? 2 * round : (double)trajectory->burn_in;
    const double most = (double)samples_after(run, burn_in);
    return burn_in + (isnan(settings->tolerance) ? most : fmin(most, burn_in)) -
           (double)trajectory->at.step / (double)settings->stride;
}
