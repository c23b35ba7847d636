/* The electronic problem at one nuclear position. Matrices are levels x levels, by rows. For one thread alone. */
#ifndef RH_REFERENCE_PROBLEM_ELECTRONIC_H
#define RH_REFERENCE_PROBLEM_ELECTRONIC_H

#include "common/potential/evaluate.h"

typedef struct {
    rh_evaluator *evaluator;
    size_t levels;
    double complex *potential; /* V at the point last loaded */
    double *values;            /* eigenvalues, ascending, and... */
    double complex *vectors;   /* ...eigenvectors, one to a row, of the matrix last diagonalised */
    double complex *work;      /* LAPACK's */
    double *real_work;
} rh_ref_electronic;

/* It lives in `pool`, and is closed before that is freed. NULL if memory runs out. */
rh_ref_electronic *rh_ref_electronic_open(const rh_case *input, rh_pool *pool);
/* Takes NULL too. */
void rh_ref_electronic_close(rh_ref_electronic *electronic);

/* False if V is not finite there. */
bool rh_ref_electronic_load(rh_ref_electronic *electronic, const double *point);

/* Diagonalise V at the point last loaded, or V without its diagonal. If LAPACK fails, the values are NaN. */
void rh_ref_electronic_diagonalise(rh_ref_electronic *electronic);
void rh_ref_electronic_diagonalise_couplings(rh_ref_electronic *electronic);

typedef struct {
    double least, greatest;
} rh_ref_bounds;

/* The extreme eigenvalues of a Hermitian matrix. May overwrite `values` and `vectors`. */
rh_ref_bounds rh_ref_electronic_bounds(rh_ref_electronic *electronic, const double complex *matrix);
/* The lowest adiabatic surface at the point last loaded. Likewise. */
double rh_ref_electronic_lowest(rh_ref_electronic *electronic);

#endif
