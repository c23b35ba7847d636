/* The unit of a result, as people write it beside a number: eV, Å^2, bohr2, J/mol K, cal mol-1 K-1, k_B, %. */
#ifndef RH_COMMON_FORMULA_UNIT_PRODUCT_H
#define RH_COMMON_FORMULA_UNIT_PRODUCT_H

#include "common/text/units.h"

typedef struct {
    double size;            /* in atomic units, with k_B = 1 */
    double thermal_power;   /* of k_B T, which `size` leaves out */
    rh_dimension dimension; /* in which a kelvin is an energy */
    double kelvin_power;    /* tells J/mol/K from a pure number */
    bool is_percent;
    bool is_atomic; /* "au", "1", "none": the value is as the solvers give it, whatever its dimension */
} rh_unit_product;

/* False unless the whole of `text` is one. Joules and calories must be per mole. */
bool rh_unit_product_read(rh_span text, rh_unit_product *unit);

#endif
