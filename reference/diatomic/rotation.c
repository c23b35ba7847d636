/* A hot, heavy molecule has thousands of J. But the density rho at J = 0 gives the envelope
 *
 *     w(J) = sum_r rho(r) exp(-beta J (J + 1) / 2 m r^2),
 *
 * which is Z_J / Z_0 in the classical limit, and bounds it by the inequality of Golden and Thompson. Any trace at J,
 * over w(J), is then smooth, and a polynomial through a few J gives it at all. Those are Leja's points for the weight
 * w: each lies where w times the product of the distances to the earlier ones is largest. With all J among them, the
 * sum is exact. */
#include "reference/diatomic/rotation.h"

#include "common/base/list.h"
#include "reference/diatomic/ring_wave.h"
#include "reference/problem/messages.h"

#include <float.h>
#include <math.h>

enum { MOST_MOMENTA = 200000 };
static const double least_envelope = 1e-20; /* times (2J + 1)^2, it is still below the rounding of the sum */
static const double scale_in_thermal_momenta = 4;
static const double eigenvalue_rounding = 2 * DBL_EPSILON; /* of the matrix's norm */

typedef struct {
    RH_LIST(double) envelope; /* [J] */
    double *abscissae;        /* [J]: the variable of the polynomial */
    size_t count;
    size_t *momenta; /* that are solved for; the first is 0 */
    double *weights; /* of their traces in the sum */
} momentum_rule;

/* ln I_order(z), but for a term that hardly depends on the order, by Debye's expansion. */
static double log_bessel(double order, double z)
{
    return order * order / (hypot(order, z) + z) - order * asinh(order / z);
}

/* -ln of what J does to the weight at a length. Few beads feel less of it: each has i_J(m r^2 / b) for i_0. */
static double rotational_action(const rh_ref_problem *problem, double j, double length)
{
    const double inertia = problem->coordinates[0].mass * length * length;
    if (!rh_ref_is_ring(problem)) return problem->beta * j * (j + 1) / (2 * inertia);
    const double z = inertia / problem->link.bead_beta;
    return (double)problem->settings.beads * (log_bessel(0.5, z) - log_bessel(j + 0.5, z));
}

static rh_status find_envelope(const rh_ref_radial_terms *terms, const double complex *rho, momentum_rule *rule,
                               rh_pool *pool, rh_error *error)
{
    const rh_ref_problem *problem = terms->problem;
    const rh_ref_radial_grid *grid = terms->grid;
    const size_t levels = problem->levels;
    for (size_t j = 0; j < MOST_MOMENTA; j++) {
        double envelope = 0;
        for (size_t p = 0; p < grid->point_count; p++) {
            double density = 0;
            for (size_t level = 0; level < levels; level++)
                density += creal(rho[p * levels * levels + level * (levels + 1)]);
            if (fabs(density) > least_envelope)
                envelope += fabs(density) * exp(-rotational_action(problem, (double)j, grid->positions[p]));
        }
        if (j > 0 && !(envelope > least_envelope)) return RH_OK;
        if (!RH_APPEND(pool, &rule->envelope, envelope)) return RH_OUT_OF_MEMORY(error);
    }
    *problem->too_large = true;
    return RH_FAIL(error, RH_BAD_INPUT, "%s: too large for the exact solver: the sum over J has more than %d terms",
                   problem->input->path, MOST_MOMENTA);
}

/* `product` gets ln |w(J) prod_k (x - x_k)|, without the factor that is 0, and `sign` its sign. */
static void choose_momenta(momentum_rule *rule, double *product, double *sign, bool *is_chosen)
{
    const size_t all = rule->envelope.count;
    for (size_t j = 0; j < all; j++) {
        product[j] = log(rule->envelope.items[j]);
        sign[j] = 1;
    }
    for (size_t k = 0, next = 0; k < rule->count; k++) {
        const size_t chosen = rule->momenta[k] = next;
        is_chosen[chosen] = true;
        for (size_t j = 0; j < all; j++) {
            if (j != chosen) product[j] += log(fabs(rule->abscissae[j] - rule->abscissae[chosen]));
            if (j < chosen) sign[j] = -sign[j];
            if (!is_chosen[j] && (is_chosen[next] || product[j] > product[next])) next = j;
        }
    }
}

/* The traces vary on the scale of the thermal J at the shortest bond, and beyond it on the scale of J itself. */
static double momentum_scale(const rh_ref_radial_terms *terms)
{
    const rh_ref_problem *problem = terms->problem;
    return 1 + scale_in_thermal_momenta * terms->grid->lower * sqrt(2 * problem->coordinates[0].mass / problem->beta);
}

/* By Lagrange's formula, in x = asinh(J / scale). */
static bool make_rule(momentum_rule *rule, size_t most, double scale, rh_pool *pool)
{
    const size_t all = rule->envelope.count;
    rule->count = all < most ? all : most;
    rule->momenta = RH_NEW(pool, size_t, rule->count);
    rule->weights = RH_NEW(pool, double, rule->count);
    double *product = RH_NEW(pool, double, all), *sign = RH_NEW(pool, double, all);
    bool *is_chosen = RH_NEW(pool, bool, all);
    rule->abscissae = RH_NEW(pool, double, all);
    if (pool->failed) return false;
    for (size_t j = 0; j < all; j++)
        rule->abscissae[j] = asinh((double)j / scale);
    choose_momenta(rule, product, sign, is_chosen);
    for (size_t k = 0; k < rule->count; k++) {
        const size_t own = rule->momenta[k];
        rule->weights[k] = 2 * (double)own + 1;
        for (size_t j = 0; j < all; j++)
            if (!is_chosen[j])
                rule->weights[k] += (2 * (double)j + 1) * sign[j] * sign[own] * exp(product[j] - product[own]) /
                                    (rule->abscissae[j] - rule->abscissae[own]);
    }
    return true;
}

static rh_status solve_wave(const rh_ref_radial_terms *terms, size_t angular_momentum, rh_ref_partial_wave *wave,
                            rh_pool *pool, rh_error *error)
{
    const rh_ref_problem *problem = terms->problem;
    RH_TRY(rh_ref_problem_poll(problem, error));
    wave->rho = RH_NEW(pool, double complex, terms->grid->point_count * problem->levels * problem->levels);
    if (!wave->rho) return RH_OUT_OF_MEMORY(error);
    rh_pool scratch = {0};
    const rh_status status = rh_ref_is_ring(problem)
                                 ? rh_ref_ring_wave(terms, angular_momentum, wave, &scratch, error)
                                 : rh_ref_quantum_wave(terms, angular_momentum, wave, &scratch, error);
    rh_pool_free(&scratch);
    return status;
}

/* `shares` add up to 1. */
static void add_waves(const rh_ref_partial_wave *waves, const double *shares, size_t count, rh_ref_ensemble *ensemble)
{
    const size_t size = ensemble->point_count * ensemble->problem->levels * ensemble->problem->levels;
    rh_ref_energies *energies = &ensemble->energies;
    double kinetic_square = 0, variance = 0;
    for (size_t k = 0; k < count; k++) {
        energies->potential += shares[k] * waves[k].potential;
        energies->kinetic += shares[k] * waves[k].kinetic;
        kinetic_square += shares[k] * waves[k].kinetic_square;
        for (size_t i = 0; i < size; i++)
            ensemble->rho[i] += shares[k] * waves[k].rho[i];
    }
    for (size_t k = 0; k < count; k++) {
        const double offset = waves[k].potential + waves[k].kinetic - (energies->potential + energies->kinetic);
        variance += shares[k] * (waves[k].energy_variance + offset * offset);
    }
    energies->kinetic_variance = kinetic_square - energies->kinetic * energies->kinetic;
    energies->heat_capacity = ensemble->beta * ensemble->beta * variance;
}

rh_status rh_ref_sum_rotations(const rh_ref_radial_terms *terms, size_t most_waves, rh_ref_rotating_bond *sum,
                               rh_pool *pool, rh_error *error)
{
    const rh_ref_problem *problem = terms->problem;
    const rh_ref_radial_grid *grid = terms->grid;
    rh_ref_partial_wave *waves = RH_NEW(pool, rh_ref_partial_wave, most_waves);
    double *eigenvalues = RH_NEW(pool, double, problem->settings.eigenvalues),
           *shares = RH_NEW(pool, double, most_waves);
    double complex *rho = RH_NEW(pool, double complex, grid->point_count * problem->levels * problem->levels);
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    momentum_rule rule = {0};
    waves[0].eigenvalues = eigenvalues;
    RH_TRY(solve_wave(terms, 0, &waves[0], pool, error));
    if (!(waves[0].factor > 0)) return rh_ref_refuse_partition_function(problem, error);
    RH_TRY(find_envelope(terms, waves[0].rho, &rule, pool, error));
    if (!make_rule(&rule, most_waves, momentum_scale(terms), pool)) return RH_OUT_OF_MEMORY(error);
    double total = 0;
    for (size_t k = 0; k < rule.count; k++) {
        if (k > 0) RH_TRY(solve_wave(terms, rule.momenta[k], &waves[k], pool, error));
        shares[k] =
            waves[k].factor != 0 ? rule.weights[k] * waves[k].factor * exp(waves[k].exponent - waves[0].exponent) : 0;
        total += shares[k];
    }
    if (!(total > 0) || isinf(total)) return rh_ref_refuse_partition_function(problem, error);
    for (size_t k = 0; k < rule.count; k++)
        shares[k] /= total;
    for (size_t n = 0; n < problem->settings.eigenvalues; n++)
        eigenvalues[n] += terms->origin;
    const double in_matrix = eigenvalue_rounding * (waves[0].norm + (double)problem->settings.beads / problem->beta);
    *sum = (rh_ref_rotating_bond){.ensemble = {.problem = problem,
                                               .beta = problem->beta,
                                               .point_count = grid->point_count,
                                               .positions = grid->positions,
                                               .rho = rho,
                                               .energy_origin = terms->origin,
                                               .log_z = waves[0].exponent + log(total),
                                               .energy_rounding = in_matrix + eigenvalue_rounding * fabs(terms->origin),
                                               .weight_rounding = problem->beta * in_matrix},
                                  .eigenvalues = eigenvalues,
                                  .states = waves[0].states,
                                  .momenta = rule.envelope.count};
    add_waves(waves, shares, rule.count, &sum->ensemble);
    return RH_OK;
}
