#include "reference/distribution/free_energy_profile.h"

#include <math.h>

static const double most_relative_error = 0.5; /* of a density whose logarithm is given, as in the sampler */

static double total_at(const rh_ref_table *table, size_t levels, size_t cell)
{
    double sum = 0;
    for (size_t level = 0; level < levels; level++)
        sum += table->density[level * table->cells.count + cell];
    return sum;
}

/* Two solutions cross again and again, so the greatest change nearby counts. */
static double density_error(const rh_ref_density_evidence *evidence, size_t levels, size_t cell)
{
    const rh_ref_cells cells = evidence->finer->cells;
    const double width = rh_ref_cell_width(cells), resolution = fmax(evidence->resolution, width);
    const size_t reach = (size_t)ceil(resolution / width);
    double change = 0;
    for (size_t other = cell > reach ? cell - reach : 0; other <= cell + reach && other < cells.count; other++)
        change =
            fmax(change, fabs(total_at(evidence->finer, levels, other) - total_at(evidence->coarser, levels, other)));
    const double density = total_at(evidence->finer, levels, cell);
    return evidence->margin * change + evidence->finer->doubts[cell] + evidence->lost_weight / resolution +
           evidence->relative_error * fabs(density) + fabs(total_at(evidence->reported, levels, cell) - density);
}

bool rh_ref_find_profile(const rh_ref_density_evidence *evidence, size_t levels, rh_reference_result *result)
{
    const size_t count = evidence->reported->cells.count;
    double *energies = result->free_energy = RH_NEW(&result->pool, double, count);
    double *errors = result->free_energy_error = RH_NEW(&result->pool, double, count);
    if (!energies || !errors) return false;
    double greatest = 0, greatest_possible = 0, greatest_certain = 0;
    for (size_t cell = 0; cell < count; cell++) {
        const double density = total_at(evidence->reported, levels, cell);
        const double error = density_error(evidence, levels, cell);
        const bool is_known = error < most_relative_error * density;
        energies[cell] = is_known ? density : (double)NAN;
        errors[cell] = is_known ? -log1p(-error / density) : (double)NAN;
        greatest = fmax(greatest, energies[cell]);
        greatest_possible = fmax(greatest_possible, density + error);
        greatest_certain = fmax(greatest_certain, density - error);
    }
    /* The profile counts from its lowest value, which has an error too, and may truly lie elsewhere. */
    const double of_lowest = log(fmax(greatest_possible / greatest, greatest / greatest_certain));
    for (size_t cell = 0; cell < count; cell++) {
        if (isnan(energies[cell])) continue;
        energies[cell] = log(greatest / energies[cell]) / result->beta;
        errors[cell] = (errors[cell] + of_lowest) / result->beta;
    }
    return true;
}
