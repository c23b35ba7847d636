/* The keys of a [bath] section that give its spectral density: a named shape, a formula, or a table of modes. */
#ifndef RH_COMMON_IMPORT_DENSITY_KEYS_H
#define RH_COMMON_IMPORT_DENSITY_KEYS_H

#include "common/import/ini.h"
#include "common/import/reader.h"

typedef enum {
    RH_KEY_SHAPE,
    RH_KEY_J,
    RH_KEY_MODES,
    RH_KEY_REORGANISATION,
    RH_KEY_CUTOFF,
    RH_KEY_EXPONENT,
    RH_KEY_FREQUENCY,
    RH_KEY_DAMPING,
    RH_KEY_UNITS,
    RH_KEY_SITES, /* these two are not of the density */
    RH_KEY_COUNTERTERM,
    RH_BATH_KEY_COUNT
} rh_bath_key;

extern const char *const rh_bath_keys[RH_BATH_KEY_COUNT + 1];

/* A section's density while it is read. */
typedef struct {
    const rh_section *section;
    const rh_ini_entry *entries[RH_BATH_KEY_COUNT]; /* NULL where absent */
    rh_matrix coupling;                             /* S; with `sites` it has no elements */
    rh_spectral_density *density;                   /* in the case's pool */
    rh_node_id formula;                             /* of J, in the graph as it is before pruning */
} rh_given_density;

/* Checks that the keys belong together. Fills in the density of a named shape, and compiles J. */
rh_status rh_read_density_keys(rh_reader *reader, rh_given_density *given);

/* Fills in the density of a formula or a table. The case's curves must be read, and its units surveyed. */
rh_status rh_finish_density(rh_reader *reader, const rh_given_density *given);

#endif
