/* Turns a record into results, each with a verdict on whether its interval can be trusted. */
#ifndef RH_PIMD_SAMPLING_TRUST_H
#define RH_PIMD_SAMPLING_TRUST_H

#include "pimd/sampling/record.h"

enum { RH_REASON_SIZE = 320 };
typedef char rh_reason[RH_REASON_SIZE];

/* Fills in all of each value but its quantity and its biases. An unreliable one's reason points into `reasons`. */
void rh_assess(const rh_record *record, rh_sampled_value *values, rh_reason *reasons, size_t count);

/* Marks a value as unreliable, unless it already is. */
void rh_distrust(rh_sampled_value *value, rh_reason reason, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
