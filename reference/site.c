/* Adiabatic surfaces, and the link L ~ exp(-bV) in its three forms (Lu & Zhou 2017, appendices A to C):
 *
 *     exact       exp(-bV)
 *     split       exp(-b V_d / 2) exp(-b V_o) exp(-b V_d / 2)
 *     truncated   L_ll = exp(-b V_ll) cosh(b sqrt(sum_m |V_lm|^2)),
 *                 L_lm = -(V_lm / |V_lm|) sinh(b |V_lm|) exp(-b (V_ll + V_mm) / 2)
 *
 * Every element of each is a sum of terms c exp(-b r). In that form nothing overflows on the way to a finite result,
 * and the derivatives in b are plain. */
#include "reference/site.h"

#include <float.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

rh_ref_site *rh_ref_site_new(const rh_case *c, rh_link link, double step, rh_pool *pool)
{
    const size_t n = c->levels;
    rh_ref_site *site = RH_NEW(pool, rh_ref_site, 1);
    if (!site) return NULL;
    *site = (rh_ref_site){.levels = n, .link = link, .step = step};
    site->potential = RH_NEW(pool, double complex, n *n);
    site->values = RH_NEW(pool, double, n);
    site->vectors = RH_NEW(pool, double complex, n *n);
    site->links = RH_NEW(pool, double complex, 3 * n * n);
    site->work = RH_NEW(pool, double complex, 2 * n);
    site->real_work = RH_NEW(pool, double, 3 * n);
    if (!pool->failed) site->evaluator = rh_evaluator_new(c);
    return site->evaluator ? site : NULL;
}

void rh_ref_site_free(rh_ref_site *site)
{
    if (site) rh_evaluator_free(site->evaluator);
}

bool rh_ref_site_load(rh_ref_site *site, const double *point)
{
    return rh_evaluate_potential(site->evaluator, point, site->potential);
}

/* LAPACK reads by columns, so it is given the transpose, which is the conjugate. */
static void diagonalise(rh_ref_site *site, const double complex *matrix, char job, bool with_diagonal)
{
    const size_t n = site->levels;
    for (size_t i = 0; i < n * n; i++)
        site->vectors[i] = with_diagonal || i % (n + 1) != 0 ? conj(matrix[i]) : 0;
    const lapack_int size = (lapack_int)n;
    if (LAPACKE_zheev_work(LAPACK_COL_MAJOR, job, 'L', size, site->vectors, size, site->values, site->work, 2 * size,
                           site->real_work) != 0)
        for (size_t i = 0; i < n; i++)
            site->values[i] = (double)NAN;
}

void rh_ref_site_surfaces(rh_ref_site *site)
{
    diagonalise(site, site->potential, 'V', true);
}

void rh_ref_site_range(rh_ref_site *site, const double complex *matrix, double range[2])
{
    if (site->levels == 1) {
        range[0] = range[1] = creal(matrix[0]);
    } else if (site->levels == 2) {
        /* In this form a huge element on one level costs the other no digits. */
        const double a = creal(matrix[0]), d = creal(matrix[3]), c = cabs(matrix[1]), half = fabs(a / 2 - d / 2);
        const double push = c > 0 ? c * (c / (half + hypot(half, c))) : 0;
        range[0] = fmin(a, d) - push;
        range[1] = fmax(a, d) + push;
    } else {
        diagonalise(site, matrix, 'N', true);
        range[0] = site->values[0];
        range[1] = site->values[site->levels - 1];
    }
}

static double diagonal(const rh_ref_site *site, size_t l)
{
    return creal(site->potential[l * (site->levels + 1)]);
}

/* The terms of the links are run through twice: for the least rate, and to add them up. */
typedef struct {
    bool adds;
    double offset, least_rate;
} term_sum;

static void add_term(rh_ref_site *site, term_sum *sum, size_t element, double complex factor, double rate)
{
    if (factor == 0) return;
    if (rate < sum->least_rate) sum->least_rate = rate;
    if (!sum->adds) return;
    rate -= sum->offset;
    const double size = exp(-site->step * rate);
    if (size == 0) return;
    const size_t area = site->levels * site->levels;
    site->links[element] += factor * size;
    site->links[area + element] -= factor * (size * rate);
    site->links[2 * area + element] += factor * (size * rate * rate);
}

static void add_truncated_terms(rh_ref_site *site, term_sum *sum, size_t l, size_t m)
{
    const size_t n = site->levels, element = l * n + m;
    const double mean = diagonal(site, l) / 2 + diagonal(site, m) / 2;
    double coupling = 0;
    for (size_t k = 0; k < n; k++)
        if (k != l && (l == m || k == m)) coupling = hypot(coupling, cabs(site->potential[l * n + k]));
    if (l != m && coupling == 0) return;
    const double complex half = l == m ? 0.5 : 0.5 * site->potential[element] / coupling;
    add_term(site, sum, element, half, mean + coupling);
    add_term(site, sum, element, l == m ? half : -half, mean - coupling);
}

static void add_terms(rh_ref_site *site, term_sum *sum)
{
    const size_t n = site->levels;
    memset(site->links, 0, 3 * n * n * sizeof *site->links);
    for (size_t l = 0; l < n; l++)
        for (size_t m = 0; m < n; m++) {
            if (site->link == RH_LINK_TRUNCATED) {
                add_truncated_terms(site, sum, l, m);
                continue;
            }
            const double mean = site->link == RH_LINK_SPLIT ? diagonal(site, l) / 2 + diagonal(site, m) / 2 : 0;
            for (size_t a = 0; a < n; a++)
                add_term(site, sum, l * n + m, site->vectors[a * n + l] * conj(site->vectors[a * n + m]),
                         mean + site->values[a]);
        }
}

static void prepare_terms(rh_ref_site *site)
{
    if (site->link != RH_LINK_TRUNCATED) diagonalise(site, site->potential, 'V', site->link == RH_LINK_EXACT);
}

void rh_ref_site_links(rh_ref_site *site, double offset)
{
    prepare_terms(site);
    add_terms(site, &(term_sum){.adds = true, .offset = offset});
}

double rh_ref_site_floor(rh_ref_site *site, const double *point)
{
    if (!rh_ref_site_load(site, point)) return (double)NAN;
    double range[2];
    if (site->step == 0 || site->link == RH_LINK_EXACT || site->levels == 1) {
        rh_ref_site_range(site, site->potential, range);
        /* Beside a huge eigenvalue LAPACK's small ones are noise, which must not pass for a well. */
        return site->levels > 2 ? range[0] + 16 * DBL_EPSILON * fmax(range[1], 0) : range[0];
    }
    term_sum sum = {.least_rate = (double)INFINITY};
    prepare_terms(site);
    add_terms(site, &sum);
    sum = (term_sum){.adds = true, .offset = sum.least_rate};
    add_terms(site, &sum);
    rh_ref_site_range(site, site->links, range);
    return sum.offset - log(fmax(-range[0], range[1])) / site->step;
}
