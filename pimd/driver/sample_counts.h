/* How many samples each replica of a prepared run takes. The counts follow from a fixed model of cost, never from the
 * clock. */
#ifndef RH_PIMD_DRIVER_SAMPLE_COUNTS_H
#define RH_PIMD_DRIVER_SAMPLE_COUNTS_H

#include "pimd/driver/run.h"

/* After burn-in, which must be over unless the time is given. UINT64_MAX if only a tolerance ends the run. */
uint64_t rh_last_sample(const rh_run *run);

/* A guess at what is left, burn-in included, while that lasts. With a tolerance it is the least that is left. */
double rh_samples_ahead(const rh_run *run);

#endif
