/* Polynomials on [-1, 1]: quadrature rules, and interpolation between their nodes. Nothing here can fail. */
#ifndef RH_REFERENCE_LINALG_LEGENDRE_H
#define RH_REFERENCE_LINALG_LEGENDRE_H

#include <stddef.h>

enum { RH_REF_LONGEST_RULE = 48 };

typedef struct {
    size_t count;
    double nodes[RH_REF_LONGEST_RULE], weights[RH_REF_LONGEST_RULE]; /* the nodes ascend */
    double barycentric[RH_REF_LONGEST_RULE];                         /* 1 / prod_k (x_i - x_k) */
} rh_ref_rule;

/* Gauss's rule is exact below the degree 2 count. Lobatto's has nodes at both ends, and loses two degrees for it. */
rh_ref_rule rh_ref_gauss_rule(size_t count);
rh_ref_rule rh_ref_lobatto_rule(size_t count);

/* values[k] = P_k(x), for k from 0 to `degree`, which is at least 1. */
void rh_ref_legendre(size_t degree, double x, double *values);
/* values[i] is, at x, the polynomial that is 1 at node i and 0 at the others. */
void rh_ref_lagrange(const rh_ref_rule *rule, double x, double *values);
/* The slope of that polynomial number `which` at the node `at`. */
double rh_ref_lagrange_slope(const rh_ref_rule *rule, size_t which, size_t at);

#endif
