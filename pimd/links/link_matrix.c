/* Link matrices (the paper, section II C and the appendices), with V = V_d + V_o:
 *
 *     split       exp(-beta_N V_d / 2) exp(-beta_N V_o) exp(-beta_N V_d / 2)
 *     truncated   the same, with Appendix B's closing formulas in place of exp(-beta_N V_o)
 *     exact       exp(-beta_N V)
 *
 * For two levels, the split link is the paper's exp(-beta_N G_k). */
#include "pimd/links/link_matrix.h"

/* The survey has seen the couplings and gaps only at some points, so the series for an exponential is made for norms
 * this many times as large. An upper surface may be far steeper than the one that holds the density. */
static const double coupling_margin = 2, gap_margin = 32;
static const double least_square = 1e-100; /* its root is below any coupling, and its cube is still a double */
/* A product of a few links would overflow if beta_N times the coupling were three times this. So from here on, the
 * coupling's exponential growth is moved into the action. */
static const double largest_plain_coupling = 30;

/* sqrt(square), kept off 0 so that f(root) / root has its limit and a finite slope there. */
static rh_node_id safe_root(rh_symbolic *algebra, rh_node_id square)
{
    return apply(algebra, RH_OP_SQRT, plus(algebra, square, number(algebra, least_square)));
}

/* sinh(x) or cosh(x), over exp(log_scale). */
static rh_node_id hyperbolic(rh_symbolic *algebra, rh_op op, rh_node_id x, rh_node_id log_scale)
{
    if (log_scale == RH_ZERO) return apply(algebra, op, x);
    const rh_node_id rising = apply(algebra, RH_OP_EXP, minus(algebra, x, log_scale));
    const rh_node_id falling = apply(algebra, RH_OP_EXP, minus(algebra, apply(algebra, RH_OP_NEG, x), log_scale));
    return scaled(algebra, 0.5, op == RH_OP_COSH ? plus(algebra, rising, falling) : minus(algebra, rising, falling));
}

/* -sinh(beta_N |v|) v / |v|: the weight of a kink, with its phase. */
static rh_complex_node kink(rh_symbolic *algebra, rh_complex_node v, double beta_n, rh_node_id log_scale)
{
    const rh_node_id size = v.im == RH_ZERO ? v.re : safe_root(algebra, squared_modulus(algebra, v));
    const rh_node_id sinh = hyperbolic(algebra, RH_OP_SINH, scaled(algebra, -beta_n, size), log_scale);
    return v.im == RH_ZERO ? rh_complex_real(sinh) : complex_scaled(algebra, over(algebra, sinh, size), v);
}

/* beta_N times the norm of the longest row of V_o. */
static rh_node_id strongest_row(rh_symbolic *algebra, const rh_complex_node *v, double beta_n)
{
    rh_node_id strongest = RH_ZERO;
    for (size_t i = 0; i < algebra->levels; i++) {
        rh_node_id strength = RH_ZERO;
        for (size_t j = 0; j < algebra->levels; j++)
            if (j != i) strength = plus(algebra, strength, squared_modulus(algebra, v[i * algebra->levels + j]));
        strongest = rh_graph_binary(&algebra->graph, RH_OP_MAX, strongest, strength);
    }
    return scaled(algebra, beta_n, safe_root(algebra, strongest));
}

/* Appendix B's cosh and sinh. With two levels they are exp(-beta_N V_o) itself. `log_scale` is as for an exponential.
 */
static rh_complex_node *closed_core(rh_symbolic *algebra, const rh_complex_node *v, double beta_n,
                                    rh_node_id *log_scale)
{
    const size_t levels = algebra->levels;
    const rh_node_id scale = log_scale ? strongest_row(algebra, v, beta_n) : RH_ZERO;
    if (log_scale) *log_scale = scale;
    rh_complex_node *core = rh_symbolic_zeros(algebra);
    for (size_t i = 0; i < levels; i++) {
        rh_node_id strength = RH_ZERO;
        for (size_t j = 0; j < levels; j++) {
            if (j == i) continue;
            strength = plus(algebra, strength, squared_modulus(algebra, v[i * levels + j]));
            core[i * levels + j] =
                i < j ? kink(algebra, v[i * levels + j], beta_n, scale) : conjugate(algebra, core[j * levels + i]);
        }
        const rh_node_id cosh =
            levels == 2 && !log_scale
                ? apply(algebra, RH_OP_SQRT, plus(algebra, RH_ONE, squared_modulus(algebra, core[1])))
                : hyperbolic(algebra, RH_OP_COSH, scaled(algebra, beta_n, safe_root(algebra, strength)), scale);
        core[i * levels + i].re = cosh;
    }
    return core;
}

/* exp(-beta_N (V - lowest)), or exp(-beta_N V_o) if the diagonal is left out. */
static rh_complex_node *exponential(rh_symbolic *algebra, const rh_complex_node *v, const rh_node_id *lowest,
                                    const rh_link_recipe *recipe, rh_node_id *log_scale)
{
    const size_t levels = algebra->levels;
    rh_complex_node *x = rh_symbolic_zeros(algebra);
    for (size_t e = 0; e < levels * levels; e++) {
        if (e % (levels + 1) != 0)
            x[e] = complex_scaled(algebra, number(algebra, -recipe->beta_n), v[e]);
        else if (lowest)
            x[e].re = scaled(algebra, -recipe->beta_n, minus(algebra, v[e].re, *lowest));
    }
    const double norm = coupling_margin * recipe->coupling + (lowest ? gap_margin * recipe->gap : 0);
    return rh_symbolic_exponential(algebra, x, recipe->beta_n * norm, log_scale);
}

/* sqrt(|z|^2 + least^2) */
static rh_node_id floored_modulus(rh_symbolic *algebra, rh_complex_node z, rh_node_id least)
{
    if (least == RH_ZERO && z.im == RH_ZERO) return apply(algebra, RH_OP_ABS, z.re);
    return apply(algebra, RH_OP_SQRT, plus(algebra, squared_modulus(algebra, z), times(algebra, least, least)));
}

static bool is_coupled(const rh_symbolic *algebra, const rh_complex_node *v)
{
    for (size_t e = 0; e < algebra->levels * algebra->levels; e++)
        if (e % (algebra->levels + 1) != 0 && (v[e].re != RH_ZERO || v[e].im != RH_ZERO)) return true;
    return false;
}

bool rh_link_is_of_order_one(const rh_link_recipe *recipe)
{
    return !(recipe->beta_n * coupling_margin * recipe->coupling > largest_plain_coupling);
}

rh_link_formula rh_link_diabatic(rh_symbolic *algebra, const rh_complex_node *potential, const rh_link_recipe *recipe)
{
    const size_t levels = algebra->levels;
    rh_node_id lowest = potential[0].re, half[RH_MAX_LEVELS];
    for (size_t i = 1; i < levels; i++)
        lowest = rh_graph_binary(&algebra->graph, RH_OP_MIN, lowest, potential[i * levels + i].re);
    for (size_t i = 0; i < levels; i++)
        half[i] =
            levels == 1
                ? RH_ONE
                : apply(algebra, RH_OP_EXP,
                        scaled(algebra, -recipe->beta_n / 2, minus(algebra, potential[i * levels + i].re, lowest)));

    const bool coupled = is_coupled(algebra, potential), whole = coupled && recipe->kind == RH_LINK_EXACT;
    const bool closed = !coupled || recipe->kind == RH_LINK_TRUNCATED || (levels == 2 && !whole);
    rh_node_id log_scale = RH_ZERO;
    rh_node_id *scale = rh_link_is_of_order_one(recipe) ? NULL : &log_scale;
    const rh_complex_node *core = closed ? closed_core(algebra, potential, recipe->beta_n, scale)
                                         : exponential(algebra, potential, whole ? &lowest : NULL, recipe, scale);

    const rh_node_id of_lowest =
        scaled(algebra, recipe->beta_n, minus(algebra, lowest, number(algebra, recipe->reference)));
    const rh_link_formula link = {.action = minus(algebra, of_lowest, log_scale),
                                  .matrix = rh_symbolic_zeros(algebra),
                                  .weight = rh_symbolic_zeros(algebra)};
    for (size_t i = 0; i < levels; i++) {
        for (size_t j = 0; j < levels; j++) {
            const size_t e = i * levels + j;
            const rh_node_id outer = times(algebra, half[i], half[j]), factor = whole ? RH_ONE : outer;
            const rh_node_id least = scaled(algebra, recipe->floor, whole ? outer : RH_ONE);
            link.matrix[e] = complex_scaled(algebra, factor, core[e]);
            link.weight[e].re =
                i == j ? link.matrix[e].re : times(algebra, factor, floored_modulus(algebra, core[e], least));
        }
    }
    return link;
}

/* With V = mean + d sigma_z + the coupling v, and r^2 = d^2 + |v|^2, the link over that of the lower surface is
 * (1 + e) / 2 - (1 - e) (V - mean) / 2r, where e = exp(-2 beta_N r). */
rh_link_formula rh_link_of_two_levels(rh_symbolic *algebra, const rh_complex_node *potential,
                                      const rh_link_recipe *recipe)
{
    const rh_node_id d = scaled(algebra, 0.5, minus(algebra, potential[0].re, potential[3].re));
    const rh_node_id strength = squared_modulus(algebra, potential[1]);
    const rh_node_id r = safe_root(algebra, plus(algebra, times(algebra, d, d), strength));
    /* mean - r would lose all its digits under a wall on one level. */
    const rh_node_id is_first_higher = apply(algebra, RH_OP_STEP, d),
                     is_first_lower = minus(algebra, RH_ONE, is_first_higher);
    const rh_node_id lower = plus(algebra, times(algebra, is_first_lower, potential[0].re),
                                  times(algebra, is_first_higher, potential[3].re));
    const rh_node_id size = times(algebra, minus(algebra, is_first_higher, is_first_lower), d);
    const rh_node_id lowest = minus(algebra, lower, over(algebra, strength, plus(algebra, r, size)));

    const rh_node_id half_e = scaled(algebra, 0.5, apply(algebra, RH_OP_EXP, scaled(algebra, -2 * recipe->beta_n, r)));
    const rh_node_id middle = plus(algebra, number(algebra, 0.5), half_e);
    const rh_node_id slope = over(algebra, minus(algebra, half_e, number(algebra, 0.5)), r);
    rh_complex_node *matrix = rh_symbolic_zeros(algebra);
    matrix[0].re = plus(algebra, middle, times(algebra, slope, d));
    matrix[3].re = minus(algebra, middle, times(algebra, slope, d));
    matrix[1] = complex_scaled(algebra, slope, potential[1]);
    matrix[2] = conjugate(algebra, matrix[1]);
    return (rh_link_formula){
        .action = scaled(algebra, recipe->beta_n, minus(algebra, lowest, number(algebra, recipe->reference))),
        .matrix = matrix,
        .weight = rh_symbolic_zeros(algebra)};
}

rh_link_formula rh_link_adiabatic(rh_symbolic *algebra, const rh_complex_node *potential, const rh_complex_node *next,
                                  const rh_link_recipe *recipe)
{
    const size_t levels = algebra->levels;
    rh_node_id energy[RH_MAX_LEVELS], next_energy[RH_MAX_LEVELS];
    const rh_complex_node *bras = rh_symbolic_adjoint(algebra, rh_symbolic_eigen(algebra, potential, energy));
    const rh_complex_node *overlap =
        rh_symbolic_product(algebra, bras, rh_symbolic_eigen(algebra, next, next_energy), false);
    const rh_link_formula link = {
        .action = scaled(algebra, recipe->beta_n, minus(algebra, energy[0], number(algebra, recipe->reference))),
        .matrix = rh_symbolic_zeros(algebra),
        .weight = rh_symbolic_zeros(algebra)};
    for (size_t i = 0; i < levels; i++) {
        const rh_node_id boltzmann =
            apply(algebra, RH_OP_EXP, scaled(algebra, -recipe->beta_n, minus(algebra, energy[i], energy[0])));
        for (size_t e = i * levels; e < (i + 1) * levels; e++) {
            link.matrix[e] = complex_scaled(algebra, boltzmann, overlap[e]);
            link.weight[e].re =
                times(algebra, boltzmann, floored_modulus(algebra, overlap[e], number(algebra, recipe->floor)));
        }
    }
    return link;
}

rh_link_formula rh_link_from_factors(rh_symbolic *algebra, const rh_link_factors *factors)
{
    const size_t levels = algebra->levels, order = factors->is_complex ? 2 * levels : levels;
    rh_node_id highest = factors->exponents[0], factor[RH_MAX_LEVELS];
    for (size_t i = 1; i < levels; i++)
        highest = rh_graph_binary(&algebra->graph, RH_OP_MAX, highest, factors->exponents[i]);
    for (size_t i = 0; i < levels; i++)
        factor[i] = apply(algebra, RH_OP_EXP, minus(algebra, factors->exponents[i], highest));
    const rh_link_formula link = {.action = scaled(algebra, factors->is_one_sided ? -1 : -2, highest),
                                  .matrix = rh_symbolic_zeros(algebra),
                                  .weight = rh_symbolic_zeros(algebra)};
    for (size_t i = 0; i < levels; i++) {
        for (size_t j = 0; j < levels; j++) {
            const double *element = factors->core + i * order + j;
            const rh_complex_node core = {.re = number(algebra, *element),
                                          .im = factors->is_complex && i != j ? number(algebra, element[levels])
                                                                              : RH_ZERO};
            const rh_node_id outer = factors->is_one_sided ? factor[i] : times(algebra, factor[i], factor[j]);
            const rh_node_id least = i == j ? RH_ZERO : number(algebra, factors->floor);
            link.matrix[i * levels + j] = complex_scaled(algebra, outer, core);
            link.weight[i * levels + j].re = times(algebra, outer, floored_modulus(algebra, core, least));
        }
    }
    return link;
}

void rh_link_normalise(rh_symbolic *algebra, rh_link_formula *link)
{
    const size_t levels = algebra->levels;
    const rh_node_id trace = rh_symbolic_trace(algebra, link->matrix);
    link->action = minus(algebra, link->action, apply(algebra, RH_OP_LOG, trace));
    const rh_node_id inverse = over(algebra, RH_ONE, trace);
    for (size_t e = 0; e < levels * levels; e++) {
        link->matrix[e] = complex_scaled(algebra, inverse, link->matrix[e]);
        link->weight[e] = complex_scaled(algebra, inverse, link->weight[e]);
    }
}
