/* exp(X) = exp(X / 2^n)^(2^n), round a Taylor polynomial of degree 9 in powers of X^3: M. S. Paterson and L. J.
 * Stockmeyer, SIAM J. Comput. 2, 60 (1973). Each lane has its own n.
 *
 * For a Hermitian X the derivative of exp is its own adjoint. So the adjoints of X are the change of exp(X) in the
 * direction of the link's adjoints, which is carried along through the same products. */
#include "pimd/kernel/exponentials.h"

#include "pimd/kernel/matrices.h"
#include "pimd/kernel/vector_math.h"

#include <string.h>

/* The series is then good to 3e-10 at the edge of the spectrum, and to rounding for the levels that hold the weight. */
static const double largest_norm = 0.5;
/* A level whose exponent is lower is raised to here. That moves the others by 1e-6 of a coupling's square, and bounds
 * the rounding and the work. */
static const double lowest_exponent = -1e6;
enum { MOST_SQUARINGS = 24, TERMS = 3 };
static const double coefficients[] = {1,         1,         1.0 / 2,    1.0 / 6,     1.0 / 24,
                                      1.0 / 120, 1.0 / 720, 1.0 / 5040, 1.0 / 40320, 1.0 / 362880};

/* A Hermitian matrix, and its change in one direction, which is NULL if it is not wanted. */
typedef struct {
    vec *value, *change;
} dual;

typedef struct {
    rh_link_layout layout;
    size_t size;
    dual powers[TERMS], sum, next; /* X, X^2 and X^3 */
} series;

static series open_series(const workspace *w, rh_link_layout layout, bool has_change)
{
    series s = {.layout = layout, .size = matrix_size(layout)};
    dual *all[] = {&s.powers[0], &s.powers[1], &s.powers[2], &s.sum, &s.next};
    _Static_assert(2 * (TERMS + 2) <= EXPONENTIAL_MATRICES, "the workspace has room for them");
    for (size_t i = 0; i < TERMS + 2; i++)
        *all[i] = (dual){.value = w->matrices + 2 * i * s.size,
                         .change = has_change ? w->matrices + (2 * i + 1) * s.size : NULL};
    return s;
}

/* sum += a b, for matrices that commute. */
static void add_product(const series *s, dual a, dual b, dual sum)
{
    add_upper_product(s->layout, a.value, b.value, sum.value);
    make_hermitian(s->layout, sum.value);
    if (!sum.change) return;
    add_upper_product(s->layout, a.change, b.value, sum.change);
    add_upper_product(s->layout, a.value, b.change, sum.change);
    make_hermitian(s->layout, sum.change);
}

static void set_product(const series *s, dual a, dual b, dual product)
{
    memset(product.value, 0, (product.change ? 2 : 1) * s->size * sizeof(vec));
    add_product(s, a, b, product);
}

/* c[0] + c[1] X + c[2] X^2 + cubic X^3. A change lies just after its value. */
static void set_polynomial(const series *s, const double *c, double cubic, dual sum)
{
    for (size_t e = 0; e < (sum.change ? 2 : 1) * s->size; e++)
        sum.value[e] = c[1] * s->powers[0].value[e] + c[2] * s->powers[1].value[e] + cubic * s->powers[2].value[e];
    for (size_t i = 0; i < s->layout.levels; i++)
        sum.value[i * (s->layout.levels + 1)] += c[0];
}

static void advance(series *s)
{
    const dual last = s->sum;
    s->sum = s->next;
    s->next = last;
}

/* A bound: the largest sum of the sizes of a row's parts. */
static vec norm_of(const series *s, const vec *matrix)
{
    const size_t levels = s->layout.levels;
    vec norm = splat(0);
    for (size_t i = 0; i < levels; i++) {
        vec row = splat(0);
        for (size_t part = 0; part < s->size; part += levels * levels)
            for (size_t j = 0; j < levels; j++)
                row += vec_abs(matrix[part + i * levels + j]);
        norm = vec_max(norm, row);
    }
    return norm;
}

/* From s->powers[0] to s->sum. */
static void exponentiate(series *s)
{
    const size_t count = (s->sum.change ? 2 : 1) * s->size;
    const vec norm = norm_of(s, s->powers[0].value);
    vec squarings = splat(0), scale = splat(1);
    for (size_t n = 0; n < MOST_SQUARINGS && any(less(splat(largest_norm), scale * norm)); n++) {
        const mask is_large = less(splat(largest_norm), scale * norm);
        squarings += ones(is_large);
        scale = pick(is_large, scale / 2, scale);
    }
    scale = pick(less(splat(largest_norm), scale * norm), splat((double)NAN), scale);
    for (size_t e = 0; e < count; e++)
        s->powers[0].value[e] *= scale;
    set_product(s, s->powers[0], s->powers[0], s->powers[1]);
    set_product(s, s->powers[1], s->powers[0], s->powers[2]);
    set_polynomial(s, coefficients + (size_t)2 * TERMS, coefficients[(size_t)3 * TERMS], s->sum);
    for (size_t group = 2; group-- > 0; advance(s)) {
        set_polynomial(s, coefficients + group * TERMS, 0, s->next);
        add_product(s, s->sum, s->powers[2], s->next);
    }
    for (size_t n = 0; any(less(splat((double)n), squarings)); n++, advance(s)) {
        const mask squares = less(splat((double)n), squarings);
        set_product(s, s->sum, s->sum, s->next);
        for (size_t e = 0; e < count && !all(squares); e++)
            s->next.value[e] = pick(squares, s->next.value[e], s->sum.value[e]);
    }
}

/* Loads X less its highest diagonal element, which it returns. Of a split link, the diagonal goes to `factors`. */
static vec load_exponent(const workspace *w, const rh_bead_function *link, const vec *slots, vec *x, vec *factors)
{
    const size_t levels = w->levels;
    load_link(link->layout, slots, w->beads, x);
    vec highest = x[0];
    for (size_t i = 1; i < levels; i++)
        highest = vec_max(highest, x[i * (levels + 1)]);
    for (size_t i = 0; i < levels; i++) {
        vec *diagonal = &x[i * (levels + 1)];
        *diagonal = vec_max(splat(lowest_exponent), *diagonal - highest);
        if (link->form != RH_SPLIT_EXPONENTIAL) continue;
        factors[i] = decay(*diagonal / 2);
        *diagonal = splat(0);
    }
    return highest;
}

static void apply_factors(const series *s, const vec *factors, vec *matrix)
{
    const size_t levels = s->layout.levels;
    for (size_t part = 0; part < s->size; part += levels * levels)
        for (size_t i = 0; i < levels; i++)
            for (size_t j = 0; j < levels; j++)
                matrix[part + i * levels + j] *= factors[i] * factors[j];
}

static void scale_couplings(const series *s, double factor, vec *matrix)
{
    const size_t levels = s->layout.levels;
    for (size_t e = 0; e < s->size; e++)
        matrix[e] *= factor;
    for (size_t i = 0; i < levels; i++)
        matrix[i * (levels + 1)] *= 1 / factor;
}

void find_exponentials(const workspace *w, const rh_bead_function *link, const vec *exponents, vec *value)
{
    const size_t beads = w->beads;
    vec *factors = w->elements;
    for (size_t k = 0; k < beads; k++) {
        series s = open_series(w, link->layout, false);
        const vec highest = load_exponent(w, link, exponents + k, s.powers[0].value, factors);
        value[RH_ACTION_SLOT * beads + k] = exponents[RH_ACTION_SLOT * beads + k] - highest;
        exponentiate(&s);
        if (link->form == RH_SPLIT_EXPONENTIAL) apply_factors(&s, factors, s.sum.value);
        scale_couplings(&s, 0.5, s.sum.value); /* since each counts twice as a coefficient */
        store_coefficients(link->layout, s.sum.value, beads, value + k);
    }
}

/* A diagonal element of X multiplies a split link's row and column, each by the exponential of its half. */
static void pull_back_factors(const series *s, const vec *link, const vec *adjoints, vec *slopes)
{
    const size_t levels = s->layout.levels;
    for (size_t i = 0; i < levels; i++) {
        slopes[i] = splat(0);
        for (size_t part = i * levels; part < s->size; part += levels * levels)
            for (size_t e = part; e < part + levels; e++)
                slopes[i] += link[e] * adjoints[e];
    }
}

void pull_back_exponentials(const workspace *w, const rh_bead_function *link, const vec *exponents, const vec *value)
{
    const size_t beads = w->beads, levels = w->levels;
    const bool is_split = link->form == RH_SPLIT_EXPONENTIAL;
    vec *factors = w->elements, *slopes = w->elements + levels;
    for (size_t k = 0; k < beads; k++) {
        series s = open_series(w, link->layout, true);
        vec *direction = s.powers[0].change;
        load_exponent(w, link, exponents + k, s.powers[0].value, factors);
        load_link(link->layout, w->adjoints + k, beads, direction);
        scale_couplings(&s, 0.5, direction);
        if (is_split) {
            load_link(link->layout, value + k, beads, s.sum.value);
            pull_back_factors(&s, s.sum.value, direction, slopes);
            apply_factors(&s, factors, direction);
        }
        exponentiate(&s);
        for (size_t i = 0; i < levels && is_split; i++)
            s.sum.change[i * (levels + 1)] = slopes[i];
        store_coefficients(link->layout, s.sum.change, beads, w->adjoints + k);
    }
}
