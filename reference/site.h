/* The electronic problem at one nuclear position. Matrices are levels x levels, by rows. */
#ifndef RH_REFERENCE_SITE_H
#define RH_REFERENCE_SITE_H

#include "common/potential/evaluate.h"

typedef struct {
    rh_evaluator *evaluator;
    size_t levels;
    rh_link link;
    double step;               /* b; 0 for the quantum average */
    double complex *potential; /* V at the point last loaded */
    double *values;            /* eigenvalues, ascending, and... */
    double complex *vectors;   /* ...eigenvectors, one to a row, of the matrix last diagonalised */
    double complex *links;     /* L, dL/db and d2L/db2, back to back */
    double complex *work;
    double *real_work;
} rh_ref_site;

/* NULL if memory runs out. */
rh_ref_site *rh_ref_site_new(const rh_case *c, rh_link link, double step, rh_pool *pool);
void rh_ref_site_free(rh_ref_site *site);

/* False if V is not finite there. */
bool rh_ref_site_load(rh_ref_site *site, const double *point);
/* Loads the point, and gives the lowest adiabatic surface, or for a ring -ln|L| / b. NAN if V is not finite. */
double rh_ref_site_floor(rh_ref_site *site, const double *point);

/* Of the point last loaded: the adiabatic surfaces and states, into `values` and `vectors`. */
void rh_ref_site_surfaces(rh_ref_site *site);
/* Of the point last loaded: the links for V - offset. */
void rh_ref_site_links(rh_ref_site *site, double offset);
/* The least and the greatest eigenvalue of a Hermitian matrix. */
void rh_ref_site_range(rh_ref_site *site, const double complex *matrix, double range[2]);

#endif
