/* The elements, and the masses of their isotopes. Each function gives NULL if there is no such one. */
#ifndef RH_COMMON_IMPORT_ISOTOPES_H
#define RH_COMMON_IMPORT_ISOTOPES_H

#include "common/text/span.h"

typedef struct {
    char symbol[3]; /* of the element */
    double mass;    /* of the neutral atom, in amu */
} rh_isotope;

/* An element stands for its commonest isotope. The symbol's case is ignored. */
const rh_isotope *rh_element_by_symbol(rh_span symbol);
const rh_isotope *rh_element_by_number(size_t atomic_number);

/* `element` comes from one of the two above. */
const rh_isotope *rh_isotope_of(const rh_isotope *element, size_t mass_number);

#endif
