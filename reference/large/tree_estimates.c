#include "reference/large/tree_estimates.h"

#include "reference/problem/electronic.h"

#include <float.h>
#include <math.h>

static const double least_share = 1e-2; /* of an operator's size: the weight that is lost may lie on an empty level */
static const double rounding = 1e-11;   /* of the thousands of exponentials in a cooling, and of the baths' panels */
static const double degeneracy = 64 * DBL_EPSILON; /* of the size of V: LAPACK cannot tell closer surfaces apart */

unsigned rh_ref_tree_kinds(const rh_case *input)
{
    const unsigned always = RH_OBSERVABLE | RH_POPULATION | RH_ENERGY | RH_POTENTIAL | RH_KINETIC | RH_HEAT_CAPACITY |
                            RH_LOG_Z | RH_DENSITY_MATRIX;
    return input->dimension == 0 ? always | RH_ADIABATIC_POPULATION : always;
}

static double complex density_at(const rh_ref_model *model, const double *density, size_t row, size_t column)
{
    const size_t size = model->matrices.size;
    if (size == model->matrices.levels) return density[row * size + column];
    const double *block = density + 2 * (row * size + column);
    return CMPLX(block[0] + block[size + 1], block[size] - block[1]);
}

static rh_ref_estimate estimate_of(rh_ref_moments moments, double least_sensitivity)
{
    const double spread = sqrt(fmax(moments.variance, 0));
    return (rh_ref_estimate){.value = moments.mean, .spread = spread, .sensitivity = fmax(spread, least_sensitivity)};
}

static rh_ref_estimate share_estimate(double share)
{
    return estimate_of((rh_ref_moments){.mean = share, .variance = share * (1 - share)}, least_share);
}

static rh_ref_estimate entry_estimate(const rh_ref_model *model, const double *density, rh_matrix_entry entry)
{
    const double complex element = density_at(model, density, entry.row, entry.column);
    if (entry.row == entry.column) return share_estimate(creal(element));
    const double mean = entry.is_imaginary ? cimag(element) : creal(element);
    const double on_both = creal(density_at(model, density, entry.row, entry.row) +
                                 density_at(model, density, entry.column, entry.column));
    return estimate_of((rh_ref_moments){.mean = mean, .variance = on_both / 4 - mean * mean}, least_share);
}

/* Surfaces that coincide share their population equally. */
static rh_ref_estimate adiabatic_estimate(const rh_ref_model *model, const double *density,
                                          const rh_ref_electronic *states, size_t surface)
{
    const size_t levels = states->levels;
    const double same = degeneracy * fmax(fabs(states->values[0]), fabs(states->values[levels - 1]));
    double population = 0, sharers = 0;
    for (size_t other = 0; other < levels; other++) {
        if (!(fabs(states->values[other] - states->values[surface]) <= same)) continue;
        const double complex *state = states->vectors + other * levels;
        for (size_t i = 0; i < levels * levels; i++)
            population +=
                creal(conj(state[i / levels]) * density_at(model, density, i / levels, i % levels) * state[i % levels]);
        sharers++;
    }
    return share_estimate(population / sharers);
}

static rh_ref_estimate energy_estimate(const rh_ref_tree_averages *averages, rh_ref_moments moments)
{
    rh_ref_estimate estimate = estimate_of(moments, 0);
    estimate.sensitivity = fabs(averages->kinetic.mean) + sqrt(averages->energy.variance);
    return estimate;
}

static rh_ref_estimate number_estimate(double value)
{
    return (rh_ref_estimate){.value = value, .spread = fmax(fabs(value), 1), .sensitivity = 1};
}

static double greatest_coefficient(const rh_ref_model *model, const rh_ref_sum *sum)
{
    double greatest = 0;
    for (const rh_ref_model_term *term = sum->items; term < sum->items + sum->count; term++) {
        const rh_ref_factor *matrix = model->matrices.list.items[term->product.electronic];
        for (size_t i = 0; matrix && i < matrix->count && term->shape == RH_ONE; i++)
            greatest = fmax(greatest, fabs(term->product.coefficient * matrix->nonzeros[i].value));
    }
    return greatest;
}

static rh_ref_estimate estimate_one(const rh_ref_model *model, const rh_ref_tree_averages *averages,
                                    const rh_ref_electronic *states, rh_quantity quantity)
{
    const size_t index = quantity.index;
    switch (quantity.kind) {
    case RH_OBSERVABLE:
        return estimate_of(averages->observables[index],
                           least_share * greatest_coefficient(model, &model->observables[index]));
    case RH_POPULATION: return share_estimate(creal(density_at(model, averages->density, index, index)));
    case RH_DENSITY_MATRIX:
        return entry_estimate(model, averages->density, rh_entry_of_index(index, model->matrices.levels));
    case RH_ENERGY: return energy_estimate(averages, averages->energy);
    case RH_POTENTIAL: return energy_estimate(averages, averages->potential);
    case RH_KINETIC: return energy_estimate(averages, averages->kinetic);
    case RH_HEAT_CAPACITY: return number_estimate(averages->heat_capacity);
    case RH_LOG_Z: return number_estimate(averages->log_z);
    default:
        if (quantity.kind == RH_ADIABATIC_POPULATION && states)
            return adiabatic_estimate(model, averages->density, states, index);
        return (rh_ref_estimate){.value = (double)NAN, .spread = (double)NAN, .sensitivity = 1};
    }
}

rh_status rh_ref_tree_estimates(const rh_ref_model *model, const rh_ref_tree_averages *averages,
                                rh_quantity_list quantities, rh_ref_estimate *estimates, rh_error *error)
{
    rh_pool pool = {0};
    const bool has_states = rh_ref_tree_kinds(model->input) & RH_ADIABATIC_POPULATION;
    rh_ref_electronic *states = has_states ? rh_ref_electronic_open(model->input, &pool) : NULL;
    const double nowhere = 0;
    const bool fits = !has_states || (states && rh_ref_electronic_load(states, &nowhere));
    if (has_states && fits) rh_ref_electronic_diagonalise(states);
    for (size_t i = 0; i < quantities.count && fits; i++) {
        estimates[i] = estimate_one(model, averages, states, quantities.items[i]);
        estimates[i].rounding = rounding * (fabs(estimates[i].value) + estimates[i].sensitivity);
    }
    rh_ref_electronic_close(states);
    rh_pool_free(&pool);
    return fits ? RH_OK : RH_OUT_OF_MEMORY(error);
}

rh_ref_estimate rh_ref_curve_estimate(const rh_ref_model *model, const rh_ref_tree_averages *averages,
                                      const rh_ref_time_nodes *nodes)
{
    const double on_empty_levels = least_share * greatest_coefficient(model, &model->correlated[0]) *
                                   greatest_coefficient(model, &model->correlated[model->correlated_count - 1]);
    const double product = fmax(sqrt(averages->squares[0]) * sqrt(averages->squares[1]), on_empty_levels);
    double size = fmax(RH_REF_LEAST_CURVE_SIZE * product, cabs(averages->curve[0])), miss = 0;
    for (size_t i = 0; i < nodes->asked.count; i++) {
        size = fmax(size, cabs(rh_ref_from_nodes(nodes, averages->curve, i)));
        miss = fmax(miss, nodes->misses[i]);
    }
    return (rh_ref_estimate){.value = size,
                             .spread = product,
                             .sensitivity = size,
                             .rounding = rounding * product,
                             .unseen = miss * product};
}
