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

/* A function that takes a reader leaves its message in `error`, and gives RH_BAD_INPUT, or RH_FAILED if memory runs
 * out. It has nothing to clean up: what it allocates is in the case's pool or in `scratch`. */
typedef struct {
    rh_case *c;
    const rh_case_overrides *overrides;
    rh_source_opener source; /* the one that the overrides ask for; its `open` is NULL if they ask for none */
    const rh_context *context;
    rh_error *error;
    rh_pool scratch; /* for what the case does not keep */
    rh_scope scope;
    RH_LIST(rh_hermitian_pair) hermitian_pairs;
    RH_LIST(rh_complex_node *) roots; /* the value of each element of each matrix */
} rh_reader;

#endif
