/* Z_J = Tr (L K)^N, where K = exp(-bt) and t = T + J (J + 1) / 2 m r^2. That is the partial wave of the free
 * propagator,
 *
 *     K(r, r') = 4 pi r r' (k / pi)^(3/2) exp(-k (r^2 + r'^2)) i_J(2 k r r'),    k = m / 2b.
 *
 * Taken from the eigenstates of t, it needs no grid that resolves the Gaussian, which narrows as the beads grow in
 * number. The eigenvalues s of M = K^(1/2) L K^(1/2) give Z = sum s^N. With A and B made like M from dL/db and
 * d^2L/db^2,
 *
 *     M' = A - (t M + M t) / 2,    M'' = B - (t A + A t) + (t t M + 2 t M t + M t t) / 4,
 *     Z' = N sum_n s_n^(N-1) M'_nn,
 *     Z'' = N sum_n s_n^(N-1) M''_nn + N sum_nm |M'_nm|^2 (s_n^(N-1) - s_m^(N-1)) / (s_n - s_m). */
#include "reference/diatomic/ring_wave.h"

#include <math.h>

static const double fastest_state = 42;       /* b t; a free state above it is below rounding */
static const double negligible_power = 1e-22; /* of an eigenvalue over the largest */

/* All in the eigenstates of M. The eigenvalues and A and B are divided by the largest eigenvalue. */
typedef struct {
    size_t count;
    double *values;
    rh_ref_matrix states; /* K^(1/2) times each, on the grid */
    rh_ref_matrix kinetic, slope;
    double *curvature; /* the diagonal of B */
    double largest;
} transfer_spectrum;

/* `roots` gets the columns of K^(1/2) on each level, and `energies` the t of each. */
static rh_status find_free_states(const rh_ref_radial_terms *terms, size_t angular_momentum, rh_ref_matrix *roots,
                                  double *energies, double *norm, rh_pool *scratch, rh_error *error)
{
    const size_t functions = terms->grid->function_count, levels = terms->problem->levels;
    const double b = terms->problem->link.bead_beta;
    double *states = RH_NEW(scratch, double, functions *functions), *values = RH_NEW(scratch, double, functions);
    if (scratch->failed) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < functions * functions; i++)
        states[i] = terms->grid->kinetic[i];
    for (size_t f = 0; f < functions; f++)
        states[f * (functions + 1)] += rh_ref_centrifugal(terms, angular_momentum, f);
    RH_TRY(rh_ref_dense_eigen(rh_ref_square_matrix(functions, 1, states), values, error));
    *norm = values[functions - 1];
    size_t kept = 1;
    while (kept < functions && b * values[kept] < fastest_state)
        kept++;
    *roots = rh_ref_radial_matrix(terms, functions * levels, kept * levels, scratch);
    if (!roots->data) return RH_OUT_OF_MEMORY(error);
    for (size_t column = 0; column < roots->columns; column++) {
        const size_t state = column / levels, level = column % levels;
        const double root = exp(-b * values[state] / 2);
        energies[column] = values[state];
        for (size_t f = 0; f < functions; f++)
            roots->data[(column * roots->rows + f * levels + level) * roots->parts] =
                root * states[state * functions + f];
    }
    return RH_OK;
}

static rh_status find_spectrum(const rh_ref_radial_terms *terms, rh_ref_matrix roots, const double *energies,
                               transfer_spectrum *spectrum, rh_pool *scratch, rh_error *error)
{
    const size_t count = roots.columns;
    const rh_ref_matrix applied = rh_ref_radial_matrix(terms, roots.rows, count, scratch);
    const rh_ref_matrix vectors = rh_ref_radial_matrix(terms, count, count, scratch);
    *spectrum = (transfer_spectrum){.count = count,
                                    .values = RH_NEW(scratch, double, count),
                                    .states = rh_ref_radial_matrix(terms, roots.rows, count, scratch),
                                    .kinetic = rh_ref_radial_matrix(terms, count, count, scratch),
                                    .slope = rh_ref_radial_matrix(terms, count, count, scratch),
                                    .curvature = RH_NEW(scratch, double, count)};
    if (scratch->failed) return RH_OUT_OF_MEMORY(error);
    rh_ref_apply_terms(terms, 0, roots, applied);
    rh_ref_dense_hermitian_overlap(roots, applied, vectors.data);
    RH_TRY(rh_ref_dense_eigen(vectors, spectrum->values, error));
    spectrum->largest = fmax(-spectrum->values[0], spectrum->values[count - 1]);
    if (!isnormal(spectrum->largest)) return RH_OK;
    rh_ref_dense_combine(roots, vectors, 1 / sqrt(spectrum->largest), 0, spectrum->states.data);
    for (size_t i = 0; i < count * count * vectors.parts; i++)
        vectors.data[i] *= sqrt(energies[i / vectors.parts % count]);
    rh_ref_dense_overlap(vectors, vectors, spectrum->kinetic.data);
    rh_ref_apply_terms(terms, 1, spectrum->states, applied);
    rh_ref_dense_overlap(spectrum->states, applied, spectrum->slope.data);
    rh_ref_apply_terms(terms, 2, spectrum->states, applied);
    for (size_t n = 0; n < count; n++) {
        spectrum->curvature[n] = rh_ref_column_overlap(spectrum->states, applied, n);
        spectrum->values[n] /= spectrum->largest;
    }
    return RH_OK;
}

/* (x^power - y^power) / (x - y), for |x| >= |y|, over x^(power - 1). */
static double divided_powers(double x, double y, double power)
{
    const double ratio = x != 0 ? y / x : 0;
    if (ratio == 1) return power;
    return ratio > 0 ? expm1(power * log(ratio)) / (ratio - 1) : (pow(ratio, power) - 1) / (ratio - 1);
}

/* The part of Z'' / N that state n brings. A pair belongs to its state with the larger eigenvalue. */
static double curvature_of_state(const transfer_spectrum *spectrum, size_t n, double beads)
{
    const double own = spectrum->values[n];
    double diagonal = spectrum->curvature[n], pairs = 0;
    for (size_t m = 0; m < spectrum->count; m++) {
        const double other = spectrum->values[m], mean = (own + other) / 2;
        const double complex kinetic = rh_ref_matrix_element(spectrum->kinetic, m, n);
        const double complex slope = rh_ref_matrix_element(spectrum->slope, m, n), whole = slope - mean * kinetic;
        diagonal += creal(conj(kinetic) * (mean * kinetic - 2 * slope));
        if (beads < 2 || fabs(other) > fabs(own)) continue;
        pairs += (fabs(other) < fabs(own) ? 2 : 1) * creal(whole * conj(whole)) * divided_powers(own, other, beads - 1);
    }
    return pow(own, beads - 1) * diagonal + (beads < 2 ? 0 : pow(own, beads - 2) * pairs);
}

static void sum_states(const rh_ref_radial_terms *terms, const transfer_spectrum *spectrum, rh_ref_partial_wave *wave)
{
    const double beads = (double)terms->problem->settings.beads;
    for (size_t n = 0; n < spectrum->count; n++)
        wave->factor += pow(spectrum->values[n], beads);
    double energy_square = 0;
    for (size_t n = 0; n < spectrum->count && wave->factor != 0; n++) {
        const double value = spectrum->values[n], weight = pow(value, beads - 1) / wave->factor;
        if (pow(fabs(value), fmax(beads - 2, 0)) < negligible_power) continue;
        wave->potential -= weight * creal(rh_ref_matrix_element(spectrum->slope, n, n));
        wave->kinetic += weight * value * creal(rh_ref_matrix_element(spectrum->kinetic, n, n));
        wave->kinetic_square += weight * value * rh_ref_column_overlap(spectrum->kinetic, spectrum->kinetic, n);
        energy_square += curvature_of_state(spectrum, n, beads) / (beads * wave->factor);
        rh_ref_add_state(terms, spectrum->states, n, weight, wave);
    }
    wave->energy_variance = energy_square - pow(wave->potential + wave->kinetic, 2);
    wave->exponent = beads * log(spectrum->largest);
}

rh_status rh_ref_ring_wave(const rh_ref_radial_terms *terms, size_t angular_momentum, rh_ref_partial_wave *wave,
                           rh_pool *scratch, rh_error *error)
{
    const rh_ref_problem *problem = terms->problem;
    double *energies = RH_NEW(scratch, double, terms->grid->function_count * problem->levels);
    if (!energies) return RH_OUT_OF_MEMORY(error);
    rh_ref_matrix roots;
    transfer_spectrum spectrum;
    RH_TRY(find_free_states(terms, angular_momentum, &roots, energies, &wave->norm, scratch, error));
    RH_TRY(find_spectrum(terms, roots, energies, &spectrum, scratch, error));
    if (!isnormal(spectrum.largest)) return RH_OK;
    sum_states(terms, &spectrum, wave);
    for (size_t n = 0; wave->eigenvalues && n < problem->settings.eigenvalues; n++) {
        const double value = n < spectrum.count ? spectrum.values[spectrum.count - 1 - n] * spectrum.largest : 0;
        wave->eigenvalues[n] = value > 0 ? -log(value) / problem->link.bead_beta : (double)NAN;
    }
    return RH_OK;
}
