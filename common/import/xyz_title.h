/* The second line of an XYZ frame: a title, or the key=value pairs of extended XYZ. */
#ifndef RH_COMMON_IMPORT_XYZ_TITLE_H
#define RH_COMMON_IMPORT_XYZ_TITLE_H

#include "common/case/atoms.h"
#include "common/text/excerpt.h"

#define RH_NO_COLUMN SIZE_MAX
enum { RH_MAX_XYZ_COLUMNS = 1000 };

typedef struct {
    bool has_properties;
    size_t columns;                 /* of a row */
    size_t species, position, mass; /* where each starts, from 0; the last may be RH_NO_COLUMN */
    bool has_cell, periodic[RH_AXES];
    double lattice[RH_AXES][RH_AXES]; /* as written */
    rh_span other_unit;               /* a word that speaks of lengths in another unit than angstrom; or empty */
} rh_xyz_title;

/* RH_BAD_INPUT with the place of a mistake. Columns that will not be used are named in a note. */
rh_status rh_read_xyz_title(const rh_excerpt *line, const rh_context *context, rh_xyz_title *title, rh_error *error);

/* Whether all of `word` is a number, with a sign and with a decimal point or comma. */
bool rh_xyz_number(rh_span word, double *value);

#endif
