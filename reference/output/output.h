/* A run's results, as the writers see it. It owns nothing. */
#ifndef RH_REFERENCE_OUTPUT_OUTPUT_H
#define RH_REFERENCE_OUTPUT_OUTPUT_H

#include "reference/problem/result.h"

#include <math.h>

typedef struct {
    const rh_case *input;
    const rh_reference_settings *settings;
    rh_temperatures temperatures;
    const rh_reference_result *results; /* one for each temperature; in a partial run, for the first `count` */
    size_t count;
} rh_ref_output;

/* A case that went to a tree only after its grid was refused has no value for some of the usual quantities. */
static inline bool rh_ref_is_shown(const rh_ref_output *output, const rh_reference_result *result, size_t index)
{
    const rh_exact_value *value = &result->values[index];
    return result->grid.solver != RH_SOLVER_TREE || !isnan(value->value) ||
           !(value->quantity.kind & output->settings->incidental);
}

/* A diatomic molecule's grid has one axis, the bond length. */
static inline size_t rh_ref_grid_axes(const rh_case *input, const rh_reference_grid *grid)
{
    return grid->angular_momenta ? 1 : input->dimension;
}

static inline const char *rh_ref_axis_name(const rh_case *input, const rh_reference_grid *grid, size_t axis)
{
    return grid->angular_momenta ? "r" : input->coordinates[axis].name;
}

static inline rh_understood rh_ref_understood(const rh_ref_output *output)
{
    return (rh_understood){.c = output->input,
                           .betas = output->temperatures.betas,
                           .beta_count = output->temperatures.count,
                           .wells = output->results[0].wells,
                           .well_count = output->results[0].well_count};
}

#endif
