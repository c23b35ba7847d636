/* The units in the names that scripts give to columns, such as r_A, dE_kcalmol and energy_kJ_per_mol. */
#ifndef RH_COMMON_IMPORT_SCAN_NAMES_H
#define RH_COMMON_IMPORT_SCAN_NAMES_H

#include "common/text/columns.h"

typedef enum {
    RH_NO_UNIT,
    RH_SURE_UNIT,
    RH_LIKELY_UNIT,   /* the A of r_A, which might be an atom */
    RH_POSSIBLE_UNIT, /* the K of E_K, which might be "kinetic", or a unit with no size here, such as kT */
    RH_UNCLEAR_UNIT   /* it stands where only a unit does, and is none that we know */
} rh_unit_certainty;

typedef struct {
    rh_unit_certainty certainty;
    rh_span text;
    double size; /* 0 if it is not known */
} rh_named_unit;

/* All that common/import/heading.h reads, and the spellings of scripts. */
rh_named_unit rh_named_unit_of(const rh_columns *table, size_t column, bool is_argument);

/* A word above the data that speaks of a unit other than atomic units and one of size `known`. Empty if none does. */
rh_span rh_named_other_unit(const rh_columns *table, double known);

#endif
