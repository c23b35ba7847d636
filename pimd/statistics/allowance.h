/* What the spread between replicas cannot show. A region that n independent samples have not met may still have a
 * probability of order 1 / n. That is negligible beside ordinary noise, which falls as 1 / sqrt(n), but not where an
 * estimator is nearly constant or its noise has been fitted away. */
#ifndef RH_PIMD_STATISTICS_ALLOWANCE_H
#define RH_PIMD_STATISTICS_ALLOWANCE_H

#include "pimd/interface/result.h"
#include "pimd/sampling/batches.h"

/* With 95% confidence, what n independent samples have not met has a probability below this over n: Hanley and
 * Lippman-Hand, JAMA 249, 1743 (1983). */
static const double rh_rule_of_three = 3;
/* What this many independent samples have met has a count that is near normal, and so is known from the noise. */
static const double rh_often_met = 30;

/* The farthest that a channel's samples have been from its shift. */
double rh_largest_sample(const rh_batches *batches, size_t channel);

/* Both are to be added in quadrature to a value's interval: one for the estimator, and one for wells and windings that
 * were seldom met. `independent` is the run's effective sample size. */
double rh_estimator_allowance(const rh_batches *batches, size_t channel, double independent);
double rh_region_allowance(const rh_batches *batches, size_t channel, const rh_sampled_value *value,
                           double independent);

/* Of the trajectories of real time: those that could not be followed to the end. */
double rh_lost_share(const rh_batches *batches);

#endif
