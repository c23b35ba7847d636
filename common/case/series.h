/* How the elements of a series come together again in JSON. */
#ifndef RH_COMMON_CASE_SERIES_H
#define RH_COMMON_CASE_SERIES_H

#include "common/case/quantity.h"

#include <jansson.h>

bool rh_quantity_is_in_series(const rh_quantity *quantity);
/* Whether it is an imaginary part on the diagonal, or with a real potential. No solver gives those. */
bool rh_quantity_vanishes(const rh_case *c, const rh_quantity *quantity);

/* A solver's result for one element. */
typedef struct {
    rh_quantity quantity;
    double value, uncertainty;
    bool is_trusted;
} rh_series_element;

/* The solver's words for the last two: "error" and "converged", or "ci95" and "reliable". */
typedef struct {
    const char *uncertainty, *is_trusted;
} rh_series_keys;

/* Adds the element to its series in `document`, and starts the series there if this is its first. A matrix has `real`,
 * `imag` and the uncertainty, each [level][level]; the uncertainty bounds the modulus of an entry's error. Entries that
 * were not asked for are null. Add each element once. False if memory runs out. */
bool rh_series_add_json(json_t *document, const rh_case *c, const rh_series_element *element, rh_series_keys keys);

#endif
