/* The sampler's results as JSON; docs/commands.md lists the keys. */
#ifndef RH_PIMD_OUTPUT_JSON_OUTPUT_H
#define RH_PIMD_OUTPUT_JSON_OUTPUT_H

#include "pimd/output/output.h"

/* The caller owns it. NULL if memory runs out. */
json_t *rh_pimd_output_json(const rh_pimd_output *output);

#endif
