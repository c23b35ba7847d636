/* The results as a table for a reader. Each element of a series has a row, as any other number does. */
#ifndef RH_REFERENCE_OUTPUT_TEXT_OUTPUT_H
#define RH_REFERENCE_OUTPUT_TEXT_OUTPUT_H

#include "reference/output/output.h"

#include <stdio.h>

/* The caller tests the stream for errors. */
void rh_ref_output_text(FILE *stream, const rh_ref_output *output);

#endif
