/* What the parts of the case reader share. Other code uses case.h. */
#ifndef RH_COMMON_IMPORT_READER_H
#define RH_COMMON_IMPORT_READER_H

#include "common/formula/scope.h"
#include "common/import/ini.h"
#include "common/import/read.h"

/* In hartree. A temperature this high has most likely lost its K. */
enum { RH_SUSPECT_TEMPERATURE = 20 };

/* Two formulas that must be equal for a matrix to be Hermitian. */
typedef struct {
    rh_complex_node value, expected;
    const rh_excerpt *key, *partner; /* on the diagonal there is no partner */
} rh_claim;

typedef struct {
    rh_case *c;
    const rh_case_overrides *overrides;
    rh_source_opener source; /* the one that the overrides ask for; its `open` is NULL if they ask for none */
    const rh_context *context;
    rh_error *error;
    rh_pool scratch; /* for what the case does not keep */
    rh_scope scope;
    RH_LIST(rh_claim) claims;
    RH_LIST(rh_complex_node *) roots; /* the value of each element of each matrix */
} rh_reader;

/* Each fills in the case from one format, and leaves beta at 0 if the file has none. They may write to `text`. */
rh_status rh_read_sections(rh_reader *r, char *text); /* sections.c */
rh_status rh_read_vibronic(rh_reader *r, char *text); /* vibronic.c */

/* coordinate.c */
rh_status rh_read_coordinate(rh_reader *r, const rh_section *section, rh_coordinate *coordinate);
/* Reads a formula that must be a positive, finite number. */
rh_status rh_read_positive(rh_reader *r, const rh_ini_entry *entry, double *value);
/* Reads "a, b" with a < b. */
rh_status rh_read_interval(rh_reader *r, const rh_ini_entry *entry, double *lower, double *upper);

/* matrix.c. The potential sets the number of levels, unless a plug-in has. */
rh_status rh_read_potential(rh_reader *r, const rh_section *section);
rh_status rh_read_observable(rh_reader *r, const rh_section *section, rh_matrix *observable);

/* periodicity.c. `sections` has one for each of the case's curves. Call it once every formula is compiled. */
rh_status rh_read_curves(rh_reader *r, const rh_section *const *sections, size_t count);

rh_status rh_check_claims(rh_reader *r);     /* hermitian.c */
rh_status rh_warn_of_jumps(rh_reader *r);    /* jumps.c */
rh_status rh_take_fingerprint(rh_reader *r); /* fingerprint.c */

#endif
