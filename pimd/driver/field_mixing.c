#include "pimd/driver/field_mixing.h"

#include "pimd/plan/link_forms.h"
#include "pimd/survey/surface.h"

#include <math.h>
#include <string.h>

enum {
    MOST_WELLS = 8,
    PROBES = 8,
    TYPICAL_BEADS = 64
}; /* a field's variance grows no faster than the logarithm of the beads */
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

typedef struct {
    const rh_system *system;
    const double *variances;
    const rh_lone_level *levels; /* NULL unless the fields can be split off */
    rh_surfaces surfaces;        /* its work has V at the well, and its potential V at the probe */
    double *point;
} prober;

/* The size of [D, [V, D]] on level i. A level that can relax lies only as far up as its floor. */
static double commutator(const prober *p, size_t i, bool is_split_off)
{
    const rh_case *c = &p->system->c;
    const double complex *v = p->surfaces.potential, *at_well = p->surfaces.work;
    const size_t levels = c->levels, own = i * (levels + 1);
    double sum = 0;
    for (size_t j = 0; j < levels; j++) {
        const size_t other = j * (levels + 1), both = i * levels + j;
        const double gap = creal(v[own] - v[other]), in_well = creal(at_well[own] - at_well[other]);
        const double height = p->levels ? p->levels[i].floor - p->levels[j].floor : in_well;
        const double of_diagonal = cabs(v[both]) * pow(gap - (is_split_off ? height : in_well), 2);
        sum += (of_diagonal + pow(cabs(v[both] - at_well[both]), 2) * fabs(gap)) /
               (1 + pow(c->beta * height / thermal_gap, 2));
    }
    return sum;
}

static double mixing_in(prober *p, const rh_well *well, bool is_split_off)
{
    const rh_case *c = &p->system->c;
    double mean = 0;
    memcpy(p->point, well->position, c->dimension * sizeof(double));
    rh_evaluate_potential(p->surfaces.evaluator, p->point, p->surfaces.work);
    for (size_t probe = 0; probe < PROBES; probe++) {
        for (size_t j = p->system->nuclei; j < c->dimension; j++) {
            const double deviation = sqrt(p->variances[j] + (is_split_off ? 1 / c->beta : 0));
            p->point[j] = well->position[j] + copysign(deviation, rh_surfaces_draw(&p->surfaces) - 0.5);
        }
        if (rh_evaluate_potential(p->surfaces.evaluator, p->point, p->surfaces.potential))
            mean += commutator(p, well->level, is_split_off) / PROBES;
    }
    return cbrt(mean);
}

bool rh_find_field_mixing(const rh_system *system, const rh_survey *survey, rh_field_mixing *mixing)
{
    *mixing = (rh_field_mixing){0};
    if (rh_field_count(system) == 0) return true;
    rh_pool pool = {0};
    prober p = {.system = system,
                .variances = find_variances(system, &pool),
                .levels = rh_splits_off_fields(system) ? rh_find_lone_levels(&system->c, &pool) : NULL,
                .point = RH_NEW(&pool, double, system->c.dimension)};
    const bool has_room = rh_surfaces_open(&p.surfaces, &system->c, &pool);
    for (size_t i = 0; i < survey->well_count && i < MOST_WELLS && has_room; i++) {
        const rh_well *well = &survey->wells[i];
        if (i > 0 && well->free_energy > thermal_gap) continue;
        mixing->within_slices = fmax(mixing->within_slices, mixing_in(&p, well, false));
        if (p.levels) mixing->in_all = fmax(mixing->in_all, mixing_in(&p, well, true));
    }
    rh_surfaces_close(&p.surfaces);
    rh_pool_free(&pool);
    return has_room;
}
