/* The link in its three forms, with V_d the diagonal of V and V_o the rest:
 *
 *     exact       exp(-bV)
 *     split       exp(-b V_d / 2) exp(-b V_o) exp(-b V_d / 2)
 *     truncated   L_ll = exp(-b V_ll) cosh(b sqrt(sum_m |V_lm|^2)),
 *                 L_lm = -(V_lm / |V_lm|) sinh(b |V_lm|) exp(-b (V_ll + V_mm) / 2)
 *
 * Lu and Zhou, J. Chem. Phys. 146, 154110 (2017), appendices A to C.
 *
 * Every element of each is a sum of terms factor * exp(-b energy). In that form nothing overflows on the way to a
 * finite result, and the derivatives in b are plain. */
#include "reference/problem/link.h"

#include <math.h>
#include <string.h>

/* A pass over the terms finds their least energy, and may also add them up. */
typedef struct {
    const rh_ref_link *link;
    bool adds;
    double offset, least_energy;
} term_sum;

static void add_term(term_sum *sum, size_t element, double complex factor, double energy)
{
    if (factor == 0) return;
    if (energy < sum->least_energy) sum->least_energy = energy;
    if (!sum->adds) return;
    const rh_ref_link *link = sum->link;
    energy -= sum->offset;
    const double size = exp(-link->bead_beta * energy);
    if (size == 0) return;
    const size_t area = link->electronic->levels * link->electronic->levels;
    link->matrices[element] += factor * size;
    link->matrices[area + element] -= factor * (size * energy);
    link->matrices[2 * area + element] += factor * (size * energy * energy);
}

static double mean_of_diagonals(const rh_ref_electronic *electronic, size_t row, size_t column)
{
    const size_t stride = electronic->levels + 1;
    return creal(electronic->potential[row * stride]) / 2 + creal(electronic->potential[column * stride]) / 2;
}

static void add_truncated_terms(term_sum *sum, size_t row, size_t column)
{
    const rh_ref_electronic *electronic = sum->link->electronic;
    const size_t levels = electronic->levels, element = row * levels + column;
    const bool is_diagonal = row == column;
    double coupling = 0;
    for (size_t other = 0; other < levels; other++)
        if (other != row && (is_diagonal || other == column))
            coupling = hypot(coupling, cabs(electronic->potential[row * levels + other]));
    if (!is_diagonal && coupling == 0) return;
    const double mean = mean_of_diagonals(electronic, row, column);
    const double complex half = is_diagonal ? 0.5 : 0.5 * electronic->potential[element] / coupling;
    add_term(sum, element, half, mean + coupling);
    add_term(sum, element, is_diagonal ? half : -half, mean - coupling);
}

/* From the eigenstates of V for the exact link, and of V_o for the split one. */
static void add_spectral_terms(term_sum *sum, size_t row, size_t column)
{
    const rh_ref_electronic *electronic = sum->link->electronic;
    const size_t levels = electronic->levels;
    const double mean = sum->link->form == RH_LINK_SPLIT ? mean_of_diagonals(electronic, row, column) : 0;
    for (size_t state = 0; state < levels; state++) {
        const double complex *vector = electronic->vectors + state * levels;
        add_term(sum, row * levels + column, vector[row] * conj(vector[column]), mean + electronic->values[state]);
    }
}

static void prepare_terms(const rh_ref_link *link)
{
    if (link->form == RH_LINK_EXACT) rh_ref_electronic_diagonalise(link->electronic);
    if (link->form == RH_LINK_SPLIT) rh_ref_electronic_diagonalise_couplings(link->electronic);
}

static void pass_over_terms(term_sum *sum)
{
    const rh_ref_link *link = sum->link;
    const size_t levels = link->electronic->levels;
    memset(link->matrices, 0, RH_REF_LINK_ORDERS * levels * levels * sizeof *link->matrices);
    for (size_t row = 0; row < levels; row++)
        for (size_t column = 0; column < levels; column++)
            if (link->form == RH_LINK_TRUNCATED)
                add_truncated_terms(sum, row, column);
            else
                add_spectral_terms(sum, row, column);
}

void rh_ref_link_evaluate(const rh_ref_link *link, double offset)
{
    prepare_terms(link);
    pass_over_terms(&(term_sum){.link = link, .adds = true, .offset = offset});
}

double rh_ref_link_lowest(const rh_ref_link *link)
{
    if (link->form == RH_LINK_EXACT || link->electronic->levels == 1) return rh_ref_electronic_lowest(link->electronic);
    term_sum trial = {.link = link, .least_energy = HUGE_VAL};
    prepare_terms(link);
    pass_over_terms(&trial);
    pass_over_terms(&(term_sum){.link = link, .adds = true, .offset = trial.least_energy});
    const rh_ref_bounds bounds = rh_ref_electronic_bounds(link->electronic, link->matrices);
    return trial.least_energy - log(fmax(-bounds.least, bounds.greatest)) / link->bead_beta;
}
