/* What the spread between replicas cannot show. A region that n independent samples have not met may still have a
 * probability of order 1 / n. That is negligible beside ordinary noise, which falls as 1 / sqrt(n), but not where an
 * estimator is nearly constant or its noise has been fitted away. */
#ifndef RH_PIMD_SAMPLING_ALLOWANCE_H
#define RH_PIMD_SAMPLING_ALLOWANCE_H

#include "pimd/sampling/record.h"

/* To be added in quadrature to a value's interval. `independent` is the run's effective sample size. */
double rh_allowance(const rh_record *record, size_t channel, const rh_sampled_value *value, double independent);

#endif
