/* The sampler's results as a table. */
#ifndef RH_PIMD_OUTPUT_TEXT_OUTPUT_H
#define RH_PIMD_OUTPUT_TEXT_OUTPUT_H

#include "pimd/output/output.h"

void rh_pimd_output_text(FILE *stream, const rh_pimd_output *output);

#endif
