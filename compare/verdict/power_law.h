/* Fits |y| = c x^-p, by a least-squares line through ln|y| against ln x. No call fails. */
#ifndef RH_COMPARE_VERDICT_POWER_LAW_H
#define RH_COMPARE_VERDICT_POWER_LAW_H

/* Sums over the points, with u = ln x and v = ln|y|. Zeroed, it has none. */
typedef struct {
    double count, sum_u, sum_v, sum_uu, sum_uv;
} rh_power_fit;

/* A point that has no finite logarithms is left out. */
void rh_power_fit_add(rh_power_fit *fit, double x, double y);
/* p, and the fitted |y| at x. NAN with fewer than two distinct x. */
double rh_power_fit_order(const rh_power_fit *fit);
double rh_power_fit_at(const rh_power_fit *fit, double x);

#endif
