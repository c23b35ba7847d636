/* Link matrices (Lu & Zhou 2017, section II C and the appendices), with V = V_d + V_o:
 *
 *     split       exp(-b V_d / 2) exp(-b V_o) exp(-b V_d / 2)     for two levels, the paper's exp(-beta_N G_k)
 *     truncated   the same with Appendix B's closing formulas in place of exp(-b V_o)
 *     exact       exp(-b V)
 */
#include "pimd/plan/links.h"

/* sqrt(square), kept off 0 so that f(root) / root has its limit and a finite slope there. */
static rh_node_id safe_root(rh_algebra *g, rh_node_id square)
{
    return apply(g, RH_OP_SQRT, plus(g, square, number(g, 1e-100)));
}

/* -sinh(b |v|) v / |v|: the weight of a kink, with its phase. */
static rh_complex_node kink(rh_algebra *g, rh_complex_node v, double b)
{
    if (v.im == RH_ZERO) return (rh_complex_node){apply(g, RH_OP_SINH, scaled(g, -b, v.re)), RH_ZERO};
    const rh_node_id size = safe_root(g, squared_modulus(g, v));
    return complex_scaled(g, over(g, apply(g, RH_OP_SINH, scaled(g, -b, size)), size), v);
}

/* Appendix B's cosh and sinh. With two levels they are exp(-b V_o) itself. */
static rh_complex_node *closed_core(rh_algebra *g, const rh_complex_node *v, double b)
{
    const size_t m = g->levels;
    rh_complex_node *core = rh_symbolic_zeros(g);
    for (size_t i = 0; i < m; i++) {
        rh_node_id strength = RH_ZERO;
        for (size_t j = 0; j < m; j++) {
            if (j == i) continue;
            strength = plus(g, strength, squared_modulus(g, v[i * m + j]));
            core[i * m + j] = i < j ? kink(g, v[i * m + j], b) : conjugate(g, core[j * m + i]);
        }
        const rh_node_id cosh = m == 2 ? apply(g, RH_OP_SQRT, plus(g, RH_ONE, squared_modulus(g, core[1])))
                                       : apply(g, RH_OP_COSH, scaled(g, b, safe_root(g, strength)));
        core[i * m + i].re = cosh;
    }
    return core;
}

/* exp(-b (V - lowest)), or exp(-b V_o) if the diagonal is left out. */
static rh_complex_node *exponential(rh_algebra *g, const rh_complex_node *v, const rh_node_id *lowest,
                                    const rh_link_recipe *recipe)
{
    const size_t m = g->levels;
    rh_complex_node *x = rh_symbolic_zeros(g);
    for (size_t e = 0; e < m * m; e++) {
        if (e % (m + 1) != 0)
            x[e] = complex_scaled(g, number(g, -recipe->b), v[e]);
        else if (lowest)
            x[e].re = scaled(g, -recipe->b, minus(g, v[e].re, *lowest));
    }
    /* An upper surface may be far steeper than the one that holds the density, hence the wider margin. */
    return rh_symbolic_exponential(g, x, recipe->b * (2 * recipe->coupling + (lowest ? 32 * recipe->gap : 0)));
}

/* sqrt(|z|^2 + least^2) */
static rh_node_id floored_modulus(rh_algebra *g, rh_complex_node z, rh_node_id least)
{
    if (least == RH_ZERO && z.im == RH_ZERO) return apply(g, RH_OP_ABS, z.re);
    return apply(g, RH_OP_SQRT, plus(g, squared_modulus(g, z), times(g, least, least)));
}

static bool is_coupled(const rh_algebra *g, const rh_complex_node *v)
{
    for (size_t e = 0; e < g->levels * g->levels; e++)
        if (e % (g->levels + 1) != 0 && (v[e].re != RH_ZERO || v[e].im != RH_ZERO)) return true;
    return false;
}

rh_link_formula rh_link_diabatic(rh_algebra *g, const rh_complex_node *potential, const rh_link_recipe *recipe)
{
    const size_t m = g->levels;
    rh_node_id lowest = potential[0].re, half[RH_MAX_LEVELS];
    for (size_t i = 1; i < m; i++)
        lowest = rh_graph_binary(&g->graph, RH_OP_MIN, lowest, potential[i * m + i].re);
    for (size_t i = 0; i < m; i++)
        half[i] =
            m == 1 ? RH_ONE : apply(g, RH_OP_EXP, scaled(g, -recipe->b / 2, minus(g, potential[i * m + i].re, lowest)));

    const bool coupled = is_coupled(g, potential), whole = coupled && recipe->kind == RH_LINK_EXACT;
    const bool closed = !coupled || recipe->kind == RH_LINK_TRUNCATED || (m == 2 && !whole);
    const rh_complex_node *core =
        closed ? closed_core(g, potential, recipe->b) : exponential(g, potential, whole ? &lowest : NULL, recipe);

    const rh_link_formula link = {scaled(g, recipe->b, minus(g, lowest, number(g, recipe->reference))),
                                  rh_symbolic_zeros(g), rh_symbolic_zeros(g)};
    for (size_t i = 0; i < m; i++) {
        for (size_t j = 0; j < m; j++) {
            const size_t e = i * m + j;
            const rh_node_id outer = times(g, half[i], half[j]), factor = whole ? RH_ONE : outer;
            const rh_node_id least = scaled(g, recipe->floor, whole ? outer : RH_ONE);
            link.matrix[e] = complex_scaled(g, factor, core[e]);
            link.weight[e].re = i == j ? link.matrix[e].re : times(g, factor, floored_modulus(g, core[e], least));
        }
    }
    return link;
}

rh_link_formula rh_link_adiabatic(rh_algebra *g, const rh_complex_node *potential, const rh_complex_node *next,
                                  const rh_link_recipe *recipe)
{
    const size_t m = g->levels;
    rh_node_id energy[RH_MAX_LEVELS], next_energy[RH_MAX_LEVELS];
    const rh_complex_node *bras = rh_symbolic_adjoint(g, rh_symbolic_eigen(g, potential, energy));
    const rh_complex_node *overlap = rh_symbolic_product(g, bras, rh_symbolic_eigen(g, next, next_energy), false);
    const rh_link_formula link = {scaled(g, recipe->b, minus(g, energy[0], number(g, recipe->reference))),
                                  rh_symbolic_zeros(g), rh_symbolic_zeros(g)};
    for (size_t i = 0; i < m; i++) {
        const rh_node_id boltzmann = apply(g, RH_OP_EXP, scaled(g, -recipe->b, minus(g, energy[i], energy[0])));
        for (size_t e = i * m; e < (i + 1) * m; e++) {
            link.matrix[e] = complex_scaled(g, boltzmann, overlap[e]);
            link.weight[e].re = times(g, boltzmann, floored_modulus(g, overlap[e], number(g, recipe->floor)));
        }
    }
    return link;
}

void rh_link_normalise(rh_algebra *g, rh_link_formula *link)
{
    const size_t m = g->levels;
    rh_node_id trace = RH_ZERO;
    for (size_t i = 0; i < m; i++)
        trace = plus(g, trace, link->matrix[i * m + i].re);
    link->action = minus(g, link->action, apply(g, RH_OP_LOG, trace));
    const rh_node_id inverse = over(g, RH_ONE, trace);
    for (size_t e = 0; e < m * m; e++) {
        link->matrix[e] = complex_scaled(g, inverse, link->matrix[e]);
        link->weight[e] = complex_scaled(g, inverse, link->weight[e]);
    }
}
