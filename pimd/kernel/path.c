/* Rings in which each bead has a level (the paper, section II A and Appendix A). They are sampled with the weight
 *
 *     prod_k exp(-action_k) W_k[l_k, l_k+1]
 *
 * where W is |L| but for the floor, and the ratios z_k = L_k / W_k, which hold the signs, go into the estimators. */
#include "pimd/kernel/path.h"

#include "pimd/kernel/bead_values.h"
#include "pimd/kernel/level_picks.h"

INLINE vec log_weight_in(const workspace *w, const ring_group *rings, rh_link_layout layout)
{
    vec action = splat(0), product = splat(1), exponent = splat(0);
    for (size_t k = 0; k < w->beads; k++) {
        product *= on_path(layout, rings->value + k, w->beads, rings->level[k], rings->level[after(w, k)]);
        if (k % 2 == 1) product *= rescaling_of(product, &exponent);
        action += rings->value[RH_ACTION_SLOT * w->beads + k];
    }
    return vec_log(product) + exponent * M_LN2 - action;
}

vec path_log_weight(const workspace *w, const ring_group *rings)
{
    const rh_link_layout layout = w->plan->links.motion.layout;
    return is_two_levels(layout) ? log_weight_in(w, rings, two_levels) : log_weight_in(w, rings, layout);
}

INLINE void adjoints_in(const workspace *w, const ring_group *rings, rh_link_layout layout)
{
    const size_t beads = w->beads;
    for (size_t k = 0; k < beads; k++) {
        const vec from = rings->level[k], to = rings->level[after(w, k)];
        const vec inverse = 1 / on_path(layout, rings->value + k, beads, from, to);
        const vec row = layout.is_hermitian ? vec_min(from, to) : from,
                  column = layout.is_hermitian ? vec_max(from, to) : to;
        w->adjoints[RH_ACTION_SLOT * beads + k] = splat(-1);
        for (size_t i = 0; i < layout.levels; i++)
            for (size_t j = layout.is_hermitian ? i : 0; j < layout.levels; j++)
                w->adjoints[rh_real_slot(layout, i, j) * beads + k] =
                    pick(both(is(row, i), is(column, j)), inverse, splat(0));
    }
}

void path_adjoints(const workspace *w, const ring_group *rings)
{
    const rh_link_layout layout = w->plan->links.motion.layout;
    if (is_two_levels(layout))
        adjoints_in(w, rings, two_levels);
    else
        adjoints_in(w, rings, layout);
}

typedef struct {
    vec re, im;
} complex_vec;

static complex_vec times(complex_vec a, complex_vec b)
{
    return (complex_vec){.re = a.re * b.re - a.im * b.im, .im = a.re * b.im + a.im * b.re};
}

/* L_k[i, l_k+1], with its sign or phase. */
static complex_vec true_link(const workspace *w, size_t k, size_t i)
{
    const rh_link_layout layout = w->plan->measurement.path.link.layout;
    const vec *value = w->link_value + k, to = w->now.level[after(w, k)];
    complex_vec element = {in_row(layout, value, w->beads, i, to), splat(0)};
    for (size_t j = 0; j < layout.levels && layout.is_complex; j++) {
        if (layout.is_hermitian && i == j) continue;
        const vec part = value[rh_imaginary_slot(layout, i, j) * w->beads];
        element.im = pick(is(to, j), layout.is_hermitian && i > j ? -part : part, element.im);
    }
    return element;
}

static vec inverse_weight(const workspace *w, size_t k)
{
    const ring_group *rings = &w->now;
    return 1 / on_path(w->plan->links.motion.layout, rings->value + k, w->beads, rings->level[k],
                       rings->level[after(w, k)]);
}

/* Bead k's part of W_N[A] is  sum_i A[l_k, i] L_k[i, l_k+1] / W_k  times the other links' z. The term i = l_k is the
 * paper's diagonal form, and the rest its off-diagonal one. No z is ever divided by, so a zero of L does no harm. */
static void bead_density(const workspace *w, size_t k, complex_vec others, vec *density)
{
    const rh_link_layout layout = {
        .levels = w->levels, .is_hermitian = true, .is_complex = w->plan->c->potential.is_complex};
    const vec scale = inverse_weight(w, k), zero = splat(0);
    for (size_t slot = RH_MATRIX_SLOT; slot < rh_slot_count(layout); slot++)
        density[slot * w->beads] = zero;
    for (size_t i = 0; i < w->levels; i++) {
        const complex_vec term = times(true_link(w, k, i), (complex_vec){others.re * scale, others.im * scale});
        for (size_t l = 0; l < w->levels; l++) {
            const mask is_here = is(w->now.level[k], l);
            density[rh_real_slot(layout, l, i) * w->beads] += pick(is_here, term.re, zero);
            if (layout.is_complex && l != i)
                density[rh_imaginary_slot(layout, l, i) * w->beads] += pick(is_here, l < i ? -term.im : term.im, zero);
        }
    }
}

vec path_weight(const workspace *w, vec *density)
{
    evaluate_at_beads(w, &w->plan->measurement.path.link, w->now.input, w->link_value);
    complex_vec *z = (complex_vec *)w->row, *left = z + w->beads, right = {splat(1), splat(0)};
    left[0] = right;
    for (size_t k = 0; k < w->beads; k++) {
        const vec scale = inverse_weight(w, k);
        for (size_t i = 0; i < w->levels; i++) {
            const complex_vec element = true_link(w, k, i);
            const mask is_here = is(w->now.level[k], i);
            z[k] =
                (complex_vec){pick(is_here, element.re * scale, z[k].re), pick(is_here, element.im * scale, z[k].im)};
        }
        left[k + 1] = times(left[k], z[k]);
    }
    for (size_t k = w->beads; k-- > 0;) {
        bead_density(w, k, times(left[k], right), density + k);
        right = times(z[k], right);
    }
    return right.re;
}
