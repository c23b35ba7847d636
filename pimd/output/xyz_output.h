/* The rings of a case with atoms, as extended XYZ with one frame for each bead. */
#ifndef RH_PIMD_OUTPUT_XYZ_OUTPUT_H
#define RH_PIMD_OUTPUT_XYZ_OUTPUT_H

#include "pimd/output/output.h"

#include <stdio.h>

/* For rh_file_write, with an rh_pimd_output whose results have their rings. */
void rh_pimd_write_rings(FILE *stream, const void *data);

#endif
