#include "pimd/driver/field_mixing.h"

#include "pimd/plan/gaussian.h"
#include "pimd/survey/surface.h"

#include <math.h>

enum { PROBES = 8, TYPICAL_BEADS = 64 }; /* a field's variance grows no faster than the logarithm of the beads */
/* In k_B T. A level that lies further up is mixed in less, as the square of its gap. */
static const double thermal_gap = 8;

/* Of each field's beads about their centroid. */
static double *find_variances(const rh_system *system, rh_pool *pool)
{
    double *variances = RH_NEW(pool, double, system->c.dimension);
    const rh_field_maps maps = rh_field_maps_make(system, TYPICAL_BEADS, rh_true_strengths, pool);
    for (size_t i = 0; i < system->group_count && !pool->failed; i++) {
        const rh_field_group group = system->groups[i];
        for (size_t a = 0; a < system->spectra[group.spectrum].fields; a++)
            for (size_t e = rh_packed(a, 0) * TYPICAL_BEADS; e < rh_packed(a + 1, 0) * TYPICAL_BEADS; e++)
                if (e % TYPICAL_BEADS) variances[group.first + a] += pow(maps[group.spectrum][e], 2) / system->c.beta;
    }
    return variances;
}

/* The size of [D, [V, D]] on one level, where D is the change from `before` to `v`. */
static double commutator(const rh_case *c, size_t i, const double complex *before, const double complex *v)
{
    const size_t levels = c->levels, own = i * (levels + 1);
    double sum = 0;
    for (size_t j = 0; j < levels; j++) {
        const size_t other = j * (levels + 1), both = i * levels + j;
        const double gap = fabs(creal(v[own] - v[other])),
                     change_of_gap = creal(v[own] - before[own] - v[other] + before[other]);
        sum += (cabs(v[both]) * pow(change_of_gap, 2) + pow(cabs(v[both] - before[both]), 2) * gap) /
               (1 + pow(c->beta * gap / thermal_gap, 2));
    }
    return sum;
}

static double mixing_in(const rh_system *system, const rh_well *well, const double *variances, bool is_split_off,
                        rh_surfaces *surfaces, double *point)
{
    const rh_case *c = &system->c;
    for (size_t j = 0; j < c->dimension; j++)
        point[j] = is_split_off && j >= system->nuclei ? 0 : well->position[j];
    rh_evaluate_potential(surfaces->evaluator, point, surfaces->work);
    double mean = 0;
    for (size_t probe = 0; probe < PROBES; probe++) {
        for (size_t j = system->nuclei; j < c->dimension; j++) {
            const double deviation = sqrt(variances[j] + (is_split_off ? 1 / c->beta : 0));
            point[j] = well->position[j] + copysign(deviation, rh_surfaces_draw(surfaces) - 0.5);
        }
        if (rh_evaluate_potential(surfaces->evaluator, point, surfaces->potential))
            mean += commutator(c, well->level, surfaces->work, surfaces->potential) / PROBES;
    }
    return cbrt(mean);
}

bool rh_find_field_mixing(const rh_system *system, const rh_survey *survey, rh_field_mixing *mixing)
{
    *mixing = (rh_field_mixing){0};
    if (rh_field_count(system) == 0) return true;
    rh_pool pool = {0};
    rh_surfaces surfaces;
    const double *variances = find_variances(system, &pool);
    double *point = RH_NEW(&pool, double, system->c.dimension);
    const bool has_room = rh_surfaces_open(&surfaces, &system->c, &pool);
    if (has_room)
        *mixing =
            (rh_field_mixing){.within_slices = mixing_in(system, survey->wells, variances, false, &surfaces, point),
                              .in_all = mixing_in(system, survey->wells, variances, true, &surfaces, point)};
    rh_surfaces_close(&surfaces);
    rh_pool_free(&pool);
    return has_room;
}
