#include "pimd/plan/control_plan.h"

#include "pimd/survey/surface.h"

#include <math.h>

/* Each coordinate has fewer as the dimension grows. */
static const struct {
    size_t most_coordinates, harmonics, modes;
} control_rows[] = {{1, 5, 3}, {2, 3, 2}, {4, 1, 2}, {16, 0, 2}, {SIZE_MAX, 0, 0}};
enum { CONTROLS_OF_CENTROID = 2 }; /* the mean force and the virial */

/* A level with a smaller share of the heaviest one's weight is met too seldom in burn-in for its control to be fitted.
 */
static const double least_level_share = 0.01;
enum { MOST_LEVELS = 16 };

/* With -ln(weight) as its share. `origin` is all zeros. */
static rh_lone_level lone_level(rh_surfaces *surfaces, size_t level, const double *origin, rh_pool *pool)
{
    const rh_case *c = surfaces->c;
    double *slopes = RH_NEW(pool, double, c->dimension);
    if (!slopes) return (rh_lone_level){0};
    rh_lone_level lone = {.energy = rh_surface_energy(surfaces, level, origin, slopes), .slopes = slopes};
    lone.share = c->beta * lone.energy;
    for (size_t j = 0; j < c->dimension; j++)
        lone.share -= c->beta * slopes[j] * slopes[j] / 2;
    return lone;
}

static void keep_heavy_levels(rh_controls *controls, rh_lone_level *levels, size_t count)
{
    double least = (double)INFINITY, total = 0;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        least = fmin(least, levels[i].share);
    for (size_t i = 0; i < count; i++) {
        levels[i].share = exp(least - levels[i].share);
        if (!(levels[i].share >= least_level_share)) continue;
        total += levels[i].share;
        levels[kept++] = levels[i];
    }
    for (size_t i = 0; i < kept; i++)
        levels[i].share /= total;
    controls->levels = levels;
    controls->level_count = kept > 1 && kept <= MOST_LEVELS ? kept : 0;
}

static void add_lone_levels(rh_controls *controls, const rh_case *c, rh_pool *pool)
{
    rh_lone_level *levels = RH_NEW(pool, rh_lone_level, c->levels);
    const double *origin = RH_NEW(pool, double, c->dimension);
    rh_surfaces surfaces;
    if (!rh_surfaces_open(&surfaces, c, pool)) pool->failed = true;
    for (size_t i = 0; i < c->levels && !pool->failed; i++)
        levels[i] = lone_level(&surfaces, i, origin, pool);
    if (!pool->failed) keep_heavy_levels(controls, levels, c->levels);
    rh_surfaces_close(&surfaces);
}

rh_controls rh_controls_make(const rh_system *system, size_t beads, rh_pool *pool)
{
    const size_t dimension = system->c.dimension, pairs_of_modes = (beads - 1) / 2;
    size_t row = 0;
    while (dimension > control_rows[row].most_coordinates)
        row++;
    rh_controls controls = {.harmonics = control_rows[row].harmonics, .modes = control_rows[row].modes};
    if (controls.modes > pairs_of_modes) controls.modes = pairs_of_modes;
    controls.each = CONTROLS_OF_CENTROID + 2 * controls.harmonics + controls.modes;
    controls.of_forces = controls.each * dimension;
    if (system->nuclei == 0) add_lone_levels(&controls, &system->c, pool);
    controls.count = controls.of_forces + controls.level_count;
    return controls;
}
