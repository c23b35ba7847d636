/* Rings in which each bead has a level (Lu & Zhou 2017, section II A). They are sampled with the weight
 *
 *     prod_k exp(-action_k) W_k[l_k, l_k+1]
 *
 * where W is |L| but for the floor, and the ratios z_k = L_k / W_k, which hold the signs, go into the estimators. */
#include "pimd/kernel/path.h"

INLINE vec log_weight_in(const work *w, const rings *r, rh_layout s)
{
    vec action = splat(0), product = splat(1), exponent = splat(0);
    for (size_t k = 0; k < w->n; k++) {
        product *= on_path(s, r->value + k, w->n, r->level[k], r->level[after(w, k)]);
        if (k % 2 == 1) product *= rescaling_of(product, &exponent);
        action += r->value[RH_ACTION_SLOT * w->n + k];
    }
    return vec_log(product) + exponent * M_LN2 - action;
}

vec path_log_weight(const work *w, const rings *r)
{
    const rh_layout s = w->plan->motion.layout;
    return is_two_levels(s) ? log_weight_in(w, r, two_levels) : log_weight_in(w, r, s);
}

INLINE void seeds_in(const work *w, const rings *r, rh_layout s)
{
    const size_t n = w->n;
    for (size_t k = 0; k < n; k++) {
        const vec from = r->level[k], to = r->level[after(w, k)];
        const vec inverse = 1 / on_path(s, r->value + k, n, from, to);
        const vec row = s.is_hermitian ? vec_min(from, to) : from, column = s.is_hermitian ? vec_max(from, to) : to;
        w->seeds[RH_ACTION_SLOT * n + k] = splat(-1);
        for (size_t i = 0; i < s.levels; i++)
            for (size_t j = s.is_hermitian ? i : 0; j < s.levels; j++)
                w->seeds[rh_real_slot(s, i, j) * n + k] = pick(both(is(row, i), is(column, j)), inverse, splat(0));
    }
}

void path_seeds(const work *w, const rings *r)
{
    const rh_layout s = w->plan->motion.layout;
    if (is_two_levels(s))
        seeds_in(w, r, two_levels);
    else
        seeds_in(w, r, s);
}

typedef struct {
    vec re, im;
} complex_vec;

static complex_vec times(complex_vec a, complex_vec b)
{
    return (complex_vec){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

/* L_k[i, l_k+1], with its sign or phase. */
static complex_vec true_link(const work *w, size_t k, size_t i)
{
    const rh_layout s = w->plan->estimators.path_links.layout;
    const vec *value = w->link_value + k, to = w->now.level[after(w, k)];
    complex_vec element = {in_row(s, value, w->n, i, to), splat(0)};
    for (size_t j = 0; j < s.levels && s.is_complex; j++) {
        if (s.is_hermitian && i == j) continue;
        const vec part = value[rh_imaginary_slot(s, i, j) * w->n];
        element.im = pick(is(to, j), s.is_hermitian && i > j ? -part : part, element.im);
    }
    return element;
}

static vec inverse_weight(const work *w, size_t k)
{
    const rings *r = &w->now;
    return 1 / on_path(w->plan->motion.layout, r->value + k, w->n, r->level[k], r->level[after(w, k)]);
}

/* Bead k's part of W_N[A] is  sum_i A[l_k, i] L_k[i, l_k+1] / W_k  times the other links' z. The term i = l_k is the
 * paper's diagonal form, and the rest its off-diagonal one. No z is ever divided by, so a zero of L does no harm. */
static void bead_density(const work *w, size_t k, complex_vec others, vec *density)
{
    const rh_layout s = {w->m, true, w->plan->c->potential.is_complex};
    const vec scale = inverse_weight(w, k), zero = splat(0);
    for (size_t slot = RH_MATRIX_SLOT; slot < rh_slot_count(s); slot++)
        density[slot * w->n] = zero;
    for (size_t i = 0; i < w->m; i++) {
        const complex_vec term = times(true_link(w, k, i), (complex_vec){others.re * scale, others.im * scale});
        for (size_t l = 0; l < w->m; l++) {
            const mask is_here = is(w->now.level[k], l);
            density[rh_real_slot(s, l, i) * w->n] += pick(is_here, term.re, zero);
            if (s.is_complex && l != i)
                density[rh_imaginary_slot(s, l, i) * w->n] += pick(is_here, l < i ? -term.im : term.im, zero);
        }
    }
}

/* W_N[I], the product of the z; and what W_N[A] needs, as chain_weight gives it. */
vec path_weight(const work *w, vec *density)
{
    evaluate_site(w, &w->plan->estimators.path_links, w->now.input, w->link_value);
    complex_vec *z = (complex_vec *)w->row, *left = z + w->n, right = {splat(1), splat(0)};
    left[0] = right;
    for (size_t k = 0; k < w->n; k++) {
        const vec scale = inverse_weight(w, k);
        for (size_t i = 0; i < w->m; i++) {
            const complex_vec element = true_link(w, k, i);
            const mask is_here = is(w->now.level[k], i);
            z[k] =
                (complex_vec){pick(is_here, element.re * scale, z[k].re), pick(is_here, element.im * scale, z[k].im)};
        }
        left[k + 1] = times(left[k], z[k]);
    }
    for (size_t k = w->n; k-- > 0;) {
        bead_density(w, k, times(left[k], right), density + k);
        right = times(z[k], right);
    }
    return right.re;
}
