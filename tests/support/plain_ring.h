/* A ring's links and weight in plain scalar code, and the models and schemes that the kernels are tried on. */
#ifndef RH_TESTS_PLAIN_RING_H
#define RH_TESTS_PLAIN_RING_H

#include "common/potential/evaluate.h"
#include "tests/support/rig.h"

#include <lapacke.h>
#include <stdio.h>
#include <string.h>

enum { MOST = 4, MOST_BEADS = 6, TEXT = 2048 };
typedef double complex matrix[MOST * MOST];

#define CIRCLE "[system]\nbeta = 1.3\n[coordinate x]\nmass = 3\nperiod = -pi, pi\n[potential]\n"
#define PLANE "[system]\nbeta = 1.3\n[coordinate x]\nmass = 3\n[coordinate y]\nmass = 0.7\n[potential]\n"
#define PAPER CIRCLE "V00 = 4*(1 - cos(x))\nV11 = 8*(1 - cos(x))\nV01 = exp(2*cos(x) - 2)\n"

static const char *const models[] = {
    PAPER,
    CIRCLE "V00 = 2*(1 - cos(x))\nV11 = 0.3 + 3*(1 - cos(x - 0.4))\nV01 = 0.8*exp(2*i*x)\n",
    PLANE "V00 = x^2 + y^4 + 0.3*x*y + tanh(x)*atan(y)\n",
    PLANE "V00 = x^2 + y^2 + x\nV11 = x^2 + y^2 - x + 0.1\nV01 = y\n",
    PLANE
    "V00 = x^2 + y^2\nV11 = cosh(x) + y^2\nV22 = x^2 + (y - 1)^2\nV01 = 0.5*y\nV02 = 0.4\nV12 = 0.3*sin(x) + 0.1\n",
    CIRCLE "V00 = -cos(x)\nV11 = sin(x)\nV22 = 0.5\nV33 = cos(2*x)\nV01 = 0.3*i\nV12 = 0.4*exp(i*x)\nV23 = -0.2\nV03 = "
           "0.5 + 0.1*i\n"};

static const char *const schemes[] = {"link = split",
                                      "link = exact",
                                      "link = truncated",
                                      "eta = 1",
                                      "eta = 1\nlink = exact",
                                      "eta = 1\nlink = truncated\nmetropolis = on",
                                      "eta = 1\nbasis = adiabatic"};

static inline void for_each_setup(const char *common, const size_t *beads, void (*test)(rig *))
{
    for (size_t i = 0; i < sizeof models / sizeof *models * sizeof schemes / sizeof *schemes; i++) {
        const size_t count = sizeof schemes / sizeof *schemes;
        for (rh_kernel_choice kernel = RH_KERNEL_AVX512; kernel <= RH_KERNEL_GENERIC; kernel++) {
            char text[TEXT];
            snprintf(text, sizeof text, "%s[pimd]\ndt = 0.01\nbeads = %zu\n%s\n%s\n", models[i / count],
                     beads[(i + kernel) % 4], common, schemes[i % count]);
            rig r;
            if (!rig_open(&r, text, kernel, 0)) continue;
            rig_scatter(&r);
            rig_inspect(&r);
            test(&r);
            rig_close(&r);
        }
    }
}

static inline void diagonalise(int m, const matrix a, matrix vectors, double *values)
{
    memcpy(vectors, a, sizeof(matrix));
    LAPACKE_zheev(LAPACK_ROW_MAJOR, 'V', 'U', m, vectors, m, values);
}

static inline void exponential(int m, const matrix a, double b, matrix out)
{
    matrix u;
    double values[MOST];
    diagonalise(m, a, u, values);
    memset(out, 0, sizeof(matrix));
    for (int e = 0; e < m * m * m; e++)
        out[e / m] += u[e / (m * m) * m + e % m] * exp(-b * values[e % m]) * conj(u[e / m % m * m + e % m]);
}

/* At the beads that were last inspected. */
static inline void potential_at_bead(const rig *r, size_t k, size_t lane, matrix v)
{
    double point[2] = {0};
    for (size_t j = 0; j < r->c.dimension; j++)
        point[j] = r->seen.beads[(j * r->beads + k % r->beads) * r->lanes + lane];
    rh_evaluator *evaluator = rh_evaluator_new(&r->c);
    memset(v, 0, sizeof(matrix));
    rh_evaluate_potential(evaluator, point, v);
    rh_evaluator_free(evaluator);
    for (size_t i = 0; i < r->c.levels; i++)
        v[i * (r->c.levels + 1)] -= r->plan.reference;
}

static inline void plain_adiabatic_link(const rig *r, size_t k, size_t lane, matrix link)
{
    const int m = (int)r->c.levels;
    matrix v, here, next;
    double values[MOST], unused[MOST];
    potential_at_bead(r, k, lane, v);
    diagonalise(m, v, here, values);
    potential_at_bead(r, k + 1, lane, v);
    diagonalise(m, v, next, unused);
    memset(link, 0, sizeof(matrix));
    for (int e = 0; e < m * m * m; e++)
        link[e / m] += exp(-r->plan.beta_n * values[e / (m * m)]) * conj(here[e % m * m + e / (m * m)]) *
                       next[e % m * m + e / m % m];
}

static inline void plain_link(const rig *r, size_t k, size_t lane, matrix link)
{
    const int m = (int)r->c.levels;
    const double b = r->plan.beta_n;
    matrix v, off;
    potential_at_bead(r, k, lane, v);
    memcpy(off, v, sizeof off);
    for (int e = 0; e < m * m; e += m + 1)
        off[e] = 0;
    exponential(m, r->settings.link == RH_LINK_EXACT ? v : off, b, link);
    for (int e = 0; m > 0 && e < m * m && r->settings.link != RH_LINK_EXACT; e++) {
        const int i = e / m, j = e % m;
        double strength = 0;
        for (int l = 0; l < m; l++)
            strength = hypot(strength, cabs(off[i * m + l]));
        if (r->settings.link == RH_LINK_TRUNCATED)
            link[e] = i == j ? cosh(b * strength) : -v[e] / fmax(cabs(v[e]), 1e-300) * sinh(b * cabs(v[e]));
        link[e] *= exp(-b * creal(v[i * m + i] + v[j * m + j]) / 2);
    }
    if (r->plan.scheme.adiabatic) plain_adiabatic_link(r, k, lane, link);
}

/* The ring's own sequence of levels, or the sum over all sequences, one by one. */
static inline double plain_weight(const rig *r, size_t lane)
{
    const size_t m = r->c.levels, n = r->beads;
    matrix links[MOST_BEADS];
    double complex own = 1, sum = 0;
    for (size_t k = 0; k < n; k++) {
        plain_link(r, k, lane, links[k]);
        own *= links[k][(size_t)*rig_level(r, k, lane) * m + (size_t)*rig_level(r, (k + 1) % n, lane)];
    }
    for (size_t sequence = 0; sequence < (size_t)pow((double)m, (double)n); sequence++) {
        double complex product = 1;
        for (size_t k = 0, rest = sequence; k < n; k++, rest /= m)
            product *= links[k][rest % m * m + (k + 1 < n ? rest / m : sequence) % m];
        sum += product;
    }
    return r->plan.scheme.hops ? cabs(own) : fabs(creal(sum));
}

/* Makes hop number `index` in one lane. A second call undoes a swap. */
static inline void make_hop(const rig *r, size_t lane, size_t index)
{
    const size_t m = r->c.levels, singles = r->beads * m;
    if (index < singles) {
        *rig_level(r, index / m, lane) = (double)(index % m);
        return;
    }
    size_t i = index - singles, j = 1;
    for (; i >= j; j++)
        i -= j;
    for (size_t k = 0; k < r->beads; k++) {
        double *level = rig_level(r, k, lane);
        *level = *level == (double)i ? (double)j : *level == (double)j ? (double)i : *level;
    }
}

#endif
