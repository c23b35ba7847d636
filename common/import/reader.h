/* A case while it is read: what the reader of each format works on. Code outside this folder uses read.h. */
#ifndef RH_COMMON_IMPORT_READER_H
#define RH_COMMON_IMPORT_READER_H

#include "common/formula/scope.h"
#include "common/import/overrides.h"

/* Two formulas that must be equal for a matrix to be Hermitian, although their form does not show it. */
typedef struct {
    rh_complex_node value, expected;
    const rh_excerpt *key, *partner; /* on the diagonal there is no partner */
} rh_hermitian_pair;

typedef enum {
    RH_ROLE_TEMPERATURE,
    RH_ROLE_BETA,
    RH_ROLE_MASS,
    RH_ROLE_PERIOD, /* one end of it, as for a box */
    RH_ROLE_BOX,
    RH_ROLE_LEVEL, /* an element on the diagonal of the potential */
    RH_ROLE_COUPLING,
    RH_ROLE_OBSERVABLE,
    RH_ROLE_BATH_OPERATOR,
    RH_ROLE_BATH_ENERGY /* a frequency, or a reorganisation energy */
} rh_role_kind;

/* What a formula stands for. */
typedef struct {
    rh_role_kind kind;
    size_t index;  /* of the coordinate or the observable */
    uint32_t root; /* in the scope's trace */
} rh_formula_role;

/* What the units in a case say of its bare numbers. */
typedef struct {
    bool is_molecular;        /* it has a unit that is not atomic, such as K or eV */
    bool has_molecular_model; /* and not just for the temperature */
    bool has_model_energy;    /* an energy among those */
    bool has_degrees;
    double energy, length; /* the largest of each that has a unit, or 0 */
} rh_unit_neighbours;

/* What the key `levels` of [model] has chosen from. */
typedef struct {
    rh_matrix whole; /* the file's potential */
    size_t whole_levels;
    const size_t *new_of; /* [level of the file]: see kept_levels.c. NULL without the key */
} rh_kept_levels;

/* A function that takes a reader leaves its message in `error`, and gives RH_BAD_INPUT, or RH_FAILED if memory runs
 * out. It has nothing to clean up: what it allocates is in the case's pool or in `scratch`. */
typedef struct {
    rh_case *c;
    const rh_case_overrides *overrides;
    bool is_changed;         /* the overrides' ratio applies */
    rh_source_opener source; /* the one that the overrides ask for; its `open` is NULL if they ask for none */
    const rh_source *opened; /* what that gave; the changed case shares the first one's */
    const rh_context *context;
    rh_error *error;
    rh_pool scratch; /* for what the case does not keep */
    rh_scope scope;
    RH_LIST(rh_hermitian_pair) hermitian_pairs;
    RH_LIST(rh_complex_node *) roots; /* the value of each element of each matrix */
    RH_LIST(rh_formula_role) roles;   /* in the order of reading */
    rh_unit_neighbours neighbours;
    const char *model_path; /* NULL unless a model file gives the coordinates and the potential */
    rh_kept_levels kept;
    rh_atoms *atoms;       /* the case's, while they may still change */
    bool is_freedom_given; /* the case says how its source lets them move */
} rh_reader;

/* For units that no formula names: those of a format, or of a table. */
static inline void rh_note_molecular_units(rh_reader *reader)
{
    reader->c->has_units = reader->neighbours.is_molecular = reader->neighbours.has_molecular_model = true;
}

#endif
