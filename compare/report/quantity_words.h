/* Quantities as rows and axes name them. Texts live in `pool`, and fail as in words.h. */
#ifndef RH_COMPARE_REPORT_QUANTITY_WORDS_H
#define RH_COMPARE_REPORT_QUANTITY_WORDS_H

#include "common/case/quantity.h"

/* `text` and the quantity's unit, as "energy (hartree)". A pure number has none, and an observable's is not known. */
const char *rh_with_unit(const char *text, rh_quantity quantity, rh_pool *pool);

/* In words, with its symbol and its unit: "population of level 0, P0", "heat capacity C (kB)". */
const char *rh_quantity_axis(rh_quantity quantity, rh_pool *pool);

#endif
