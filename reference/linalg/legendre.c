/* The nodes come by Newton's method from Chebyshev's. Interpolation is in the barycentric form: Berrut and Trefethen,
 * SIAM Rev. 46, 501 (2004). GSL has no Lobatto rule, and aborts if memory runs out. */
#include "reference/linalg/legendre.h"

#include <math.h>

enum { NEWTON_STEPS = 8 }; /* each doubles the digits */

void rh_ref_legendre(size_t degree, double x, double *values)
{
    values[0] = 1;
    values[1] = x;
    for (size_t k = 2; k <= degree; k++)
        values[k] = ((double)(2 * k - 1) * x * values[k - 1] - (double)(k - 1) * values[k - 2]) / (double)k;
}

static void set_barycentric(rh_ref_rule *rule)
{
    for (size_t i = 0; i < rule->count; i++) {
        double product = 1;
        for (size_t k = 0; k < rule->count; k++)
            if (k != i) product *= rule->nodes[i] - rule->nodes[k];
        rule->barycentric[i] = 1 / product;
    }
}

/* The nodes are the zeros of P_n. */
rh_ref_rule rh_ref_gauss_rule(size_t count)
{
    rh_ref_rule rule = {.count = count};
    const double n = (double)count;
    for (size_t i = 0; i < count; i++) {
        double x = -cos(M_PI * ((double)i + 0.75) / (n + 0.5)), slope = 1, p[RH_REF_LONGEST_RULE + 1];
        for (int step = 0; step < NEWTON_STEPS; step++) {
            rh_ref_legendre(count, x, p);
            slope = n * (p[count - 1] - x * p[count]) / (1 - x * x);
            x -= p[count] / slope;
        }
        rule.nodes[i] = x;
        rule.weights[i] = 2 / ((1 - x * x) * slope * slope);
    }
    set_barycentric(&rule);
    return rule;
}

/* The nodes are the zeros of x P_n - P_n-1, with n = count - 1. */
rh_ref_rule rh_ref_lobatto_rule(size_t count)
{
    rh_ref_rule rule = {.count = count};
    const size_t degree = count - 1;
    for (size_t i = 0; i < count; i++) {
        double x = -cos(M_PI * (double)i / (double)degree), p[RH_REF_LONGEST_RULE + 1];
        for (int step = 0; step < NEWTON_STEPS; step++) {
            rh_ref_legendre(degree, x, p);
            x -= (x * p[degree] - p[degree - 1]) / ((double)count * p[degree]);
        }
        rule.nodes[i] = x;
        rule.weights[i] = 2 / ((double)(degree * count) * p[degree] * p[degree]);
    }
    set_barycentric(&rule);
    return rule;
}

void rh_ref_lagrange(const rh_ref_rule *rule, double x, double *values)
{
    double sum = 0;
    for (size_t i = 0; i < rule->count; i++) {
        if (x == rule->nodes[i]) {
            for (size_t k = 0; k < rule->count; k++)
                values[k] = k == i;
            return;
        }
        values[i] = rule->barycentric[i] / (x - rule->nodes[i]);
        sum += values[i];
    }
    for (size_t i = 0; i < rule->count; i++)
        values[i] /= sum;
}

double rh_ref_lagrange_slope(const rh_ref_rule *rule, size_t which, size_t at)
{
    if (which != at) return rule->barycentric[which] / rule->barycentric[at] / (rule->nodes[at] - rule->nodes[which]);
    double sum = 0;
    for (size_t k = 0; k < rule->count; k++)
        if (k != at) sum += 1 / (rule->nodes[at] - rule->nodes[k]);
    return sum;
}
