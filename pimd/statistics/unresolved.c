#include "pimd/statistics/unresolved.h"

#include "pimd/statistics/allowance.h"
#include "pimd/statistics/averages.h"

#include <math.h>

/* Fewer such steps stand for no more weight than the intervals already allow for what a run has not met. */
static const double most_rough_steps = 10;

/* A ring sees a hard wall as if it stood further out by a share of the distance between beads, which goes as
 * 1 / sqrt(N): Broadie, Glasserman and Kou, Math. Finance 7, 325 (1997). So all further doublings of N together remove
 * this many times what the next one does. */
static const double all_doublings = 1 / (1 - M_SQRT1_2);
/* That action grows with beta as its power 3/2 at most, and as the Boltzmann factor of the place where it arises. */
static const double power_of_beta = 1.5;

/* A bead that lands on a barrier should gain an action of a quarter at most. It then feels nine tenths of its area. */
static const double beads_per_height = 4;

bool rh_shows_roughness(const rh_ensemble *ensemble)
{
    return rh_tally_total(ensemble, ensemble->plan->tally.events + RH_ROUGH_STEPS) > most_rough_steps;
}

/* Of thin barriers the survey may know more than the probes have hit. */
rh_unresolved rh_unresolved_action(const rh_batches *batches)
{
    const rh_ensemble *ensemble = batches->ensemble;
    const size_t events = ensemble->plan->tally.events;
    const double probes = fmax(rh_tally_total(ensemble, events + RH_PROBES), 1), beads = (double)ensemble->plan->beads;
    const double hit = rh_tally_total(ensemble, events + RH_THIN_ACTION);
    rh_thin_feature thin = ensemble->plan->survey->thin;
    if (thin.height <= rh_unresolved_bump * beads) thin = (rh_thin_feature){0};
    if (hit / probes > thin.action)
        thin = (rh_thin_feature){.action = hit / probes,
                                 .height = beads * rh_tally_total(ensemble, events + RH_THIN_SQUARE) / hit};
    return (rh_unresolved){.of_walls = all_doublings * rh_tally_total(ensemble, events + RH_WALL_HITS) / probes,
                           .of_barriers = thin.action,
                           .beads_needed = beads_per_height * thin.height};
}

/* Ruling out a share p of the rings moves an average by no more than p times its largest sample, nor, by Cauchy and
 * Schwarz, than sqrt(p / (1 - p)) times its spread. An energy is a derivative of ln Z, and moves by that of the action.
 */
double rh_unresolved_bias(const rh_batches *batches, size_t channel, double action)
{
    const rh_plan *plan = batches->ensemble->plan;
    const rh_channel *traits = &plan->measurement.channels[channel];
    if (action == 0) return 0;
    if (traits->excitation) return action * traits->excitation(plan->c, power_of_beta + fmax(-log(action), 0));
    return fmin(-expm1(-action) * rh_largest_sample(batches, channel),
                sqrt(expm1(action) * rh_sample_variance(batches, channel)));
}
