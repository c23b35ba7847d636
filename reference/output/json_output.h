/* The results as JSON. docs/reference.md lists the keys. */
#ifndef RH_REFERENCE_OUTPUT_JSON_OUTPUT_H
#define RH_REFERENCE_OUTPUT_JSON_OUTPUT_H

#include "reference/output/output.h"

#include <jansson.h>

/* The caller owns the document. NULL if memory runs out. */
json_t *rh_ref_output_json(const rh_ref_output *output);

#endif
