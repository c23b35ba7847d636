/* The ways to name an atom's kind: O, o, 8, O1, O_w, 18O, D and T. */
#ifndef RH_COMMON_IMPORT_SPECIES_H
#define RH_COMMON_IMPORT_SPECIES_H

#include "common/import/isotopes.h"
#include "common/text/excerpt.h"

typedef struct {
    const rh_isotope *element; /* NULL if the word names none */
    const rh_isotope *isotope; /* NULL also if its mass number is not in the table */
    bool names_isotope;        /* as D and 18O do */
    rh_span letters, label;    /* the O and the 1 of O1 */
} rh_species;

rh_species rh_species_of(rh_span word);

/* The same for the name of one of a file's `count` atoms. RH_BAD_INPUT unless it has an isotope. Warns of a name that
 * has a second reading. */
rh_status rh_read_species(const rh_excerpt *word, size_t count, const rh_context *context, rh_species *species,
                          rh_error *error);

#endif
