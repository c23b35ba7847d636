/* A model file's potential as a sum of terms, each a number times a function of the modes in one matrix element. */
#ifndef RH_COMMON_IMPORT_MODEL_TERMS_H
#define RH_COMMON_IMPORT_MODEL_TERMS_H

#include "common/import/reader.h"

/* A quadratic model of 100 modes on 25 levels, with every element full, has fewer. */
enum { RH_MAX_MODEL_TERMS = 2000000 };

typedef enum {
    RH_ON_ALL_LEVELS, /* times the identity; it has no row or column */
    RH_MIRRORED,      /* at (row, column), and its conjugate at (column, row) */
    RH_ONE_SIDED      /* at (row, column) only, so other terms must supply the conjugate */
} rh_term_placement;

typedef struct {
    rh_term_placement placement;
    uint32_t row, column;
    rh_node_id function; /* real, in the case's graph */
    double re, im;
    size_t line;
} rh_model_term;

/* Start with the reader and the file's path. */
typedef struct {
    rh_reader *reader;
    const char *path;
    RH_LIST(rh_model_term) list;
} rh_model_terms;

/* Refuses a term past the limit. */
rh_status rh_add_model_term(rh_model_terms *terms, rh_model_term term);

/* Makes the case's potential, for its number of levels. Like terms add, and those that all levels have in common become
 * one node that each diagonal element adds to. Refuses a sum that is not Hermitian, with the line of a term in it. */
rh_status rh_sum_model_terms(rh_model_terms *terms);

/* The last step of that, for a reader that makes its own sums. `sums` is levels x levels; its upper triangle counts. */
rh_status rh_set_model_potential(rh_reader *reader, const char *path, rh_node_id common, const rh_complex_node *sums);

#endif
