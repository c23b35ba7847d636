/* The sampler's results as text, JSON and CSV. */
#ifndef RH_PIMD_OUTPUT_PRINT_H
#define RH_PIMD_OUTPUT_PRINT_H

#include "pimd/interface/result.h"

#include <stdio.h>

/* The caller owns it. NULL if memory runs out. */
json_t *rh_pimd_result_json(const rh_case *c, const rh_pimd_result *result);
void rh_pimd_print(FILE *stream, const rh_case *c, const rh_pimd_result *result);

/* For rh_file_write, with an rh_pimd_result. */
void rh_pimd_write_running_average(FILE *stream, const void *data);
void rh_pimd_write_histogram(FILE *stream, const void *data);

#endif
