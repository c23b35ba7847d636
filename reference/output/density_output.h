/* The density on each diabatic surface as CSV, for results whose settings asked for it. */
#ifndef RH_REFERENCE_OUTPUT_DENSITY_OUTPUT_H
#define RH_REFERENCE_OUTPUT_DENSITY_OUTPUT_H

#include "reference/output/output.h"

/* Fails as rh_file_write does. */
rh_status rh_ref_output_density(const char *path, const rh_ref_output *output, rh_error *error);

#endif
