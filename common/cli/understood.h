/* What a run understood of its input, echoed so that a lost unit or a missed well shows at a glance. */
#ifndef RH_COMMON_CLI_UNDERSTOOD_H
#define RH_COMMON_CLI_UNDERSTOOD_H

#include "common/case/case.h"

#include <jansson.h>
#include <stdio.h>

/* A minimum of the lowest surface, or of a diabatic one, as a solver's own survey found it. In atomic units. */
typedef struct {
    const double *position; /* one for each coordinate; NULL if the solver has taken some of them out */
    double energy;
    size_t level;              /* the diabatic level with the most weight there */
    const double *frequencies; /* of its normal modes, in any order; negative if imaginary, NAN if unknown */
    size_t frequency_count;    /* 0 if there are none to give */
} rh_understood_well;

/* It owns nothing. */
typedef struct {
    const rh_case *c;    /* gives the masses, periods and levels, and says whether chemists' units apply */
    const double *betas; /* with a count of 0, the case's own */
    size_t beta_count;
    const rh_understood_well *wells; /* in any order: both writers put the lowest first */
    size_t well_count;
} rh_understood;

/* A few whole lines of at most 80 columns. Long lists are abridged. */
void rh_understood_print(FILE *out, const rh_understood *understood);

/* The value of the key "understood". The caller owns it; NULL if memory runs out. */
json_t *rh_understood_json(const rh_understood *understood);

#endif
