/* The link L ~ exp(-bV), with b = beta / N: the factor that each bead gives a ring. For one thread alone. */
#ifndef RH_REFERENCE_PROBLEM_LINK_H
#define RH_REFERENCE_PROBLEM_LINK_H

#include "reference/problem/electronic.h"

/* L and its first two derivatives in b. */
enum { RH_REF_LINK_ORDERS = 3 };

/* The caller owns what it points to. */
typedef struct {
    rh_link form;
    double bead_beta;              /* b */
    rh_ref_electronic *electronic; /* the link is that of the point last loaded here */
    double complex *matrices;      /* [order][level][level] */
} rh_ref_link;

/* Fills in `matrices`, for V - offset. */
void rh_ref_link_evaluate(const rh_ref_link *link, double offset);
/* -ln|L| / b, the lowest surface as a ring feels it. Overwrites `matrices`. */
double rh_ref_link_lowest(const rh_ref_link *link);

#endif
