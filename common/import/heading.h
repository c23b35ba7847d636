/* The units that the header of a table names. */
#ifndef RH_COMMON_IMPORT_HEADING_H
#define RH_COMMON_IMPORT_HEADING_H

#include "common/text/columns.h"

typedef struct {
    rh_span text; /* empty if the header gives the column no unit */
    double size;  /* 0 if there is none, or if `text` stands where a unit does but is none that we know */
} rh_heading_unit;

/* Reads "r (Å)", "E [eV]", "E/eV", "E in eV", "E_eV", and a row of units under the names. */
rh_heading_unit rh_heading_unit_of(const rh_columns *table, size_t column);

/* A word above the data that speaks of a unit other than atomic units and one of size `known`. Empty if none does. */
rh_span rh_heading_other_unit(const rh_columns *table, double known);

#endif
