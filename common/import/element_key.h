/* The indices in the key of a matrix element. */
#ifndef RH_COMMON_IMPORT_ELEMENT_KEY_H
#define RH_COMMON_IMPORT_ELEMENT_KEY_H

#include "common/text/span.h"

/* `text` follows the key's letter: 01, _01, ₀₁, [0,1], (0, 1), [0][1] and their like. Two digits with nothing between
 * are two indices. False if it is none of these. */
bool rh_element_indices(rh_span text, size_t indices[2]);

#endif
