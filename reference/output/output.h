/* A finished run, as the writers see it. It owns nothing. */
#ifndef RH_REFERENCE_OUTPUT_OUTPUT_H
#define RH_REFERENCE_OUTPUT_OUTPUT_H

#include "reference/problem/result.h"

typedef struct {
    const rh_case *input;
    const rh_reference_settings *settings;
    const rh_reference_result *results; /* one for each temperature */
    size_t count;
} rh_ref_output;

#endif
