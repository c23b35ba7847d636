/* The sampler's files of columns. Several temperatures add the column `beta`. */
#ifndef RH_PIMD_OUTPUT_CSV_OUTPUT_H
#define RH_PIMD_OUTPUT_CSV_OUTPUT_H

#include "pimd/output/output.h"

/* For rh_file_write; `data` is an rh_pimd_output. */
void rh_pimd_write_running_average(FILE *stream, const void *data);
void rh_pimd_write_histogram(FILE *stream, const void *data);

#endif
