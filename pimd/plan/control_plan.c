#include "pimd/plan/control_plan.h"

#include <math.h>

/* Each coordinate has fewer as the dimension grows. */
static const struct {
    size_t most_coordinates, harmonics, modes;
} control_rows[] = {{1, 5, 3}, {2, 3, 2}, {4, 1, 2}, {16, 0, 2}, {SIZE_MAX, 0, 0}};
enum { CONTROLS_OF_CENTROID = 2 }; /* the mean force and the virial */

enum { CONTROLS_OF_MOMENTUM = 6 }; /* two functions of it, times three of the centroid */

/* A level with a smaller share of the heaviest one's weight is met too seldom in burn-in for its control to be fitted.
 */
static const double least_level_share = 0.01;
enum { MOST_LEVELS = 16 };

static void add_heavy_levels(rh_controls *controls, const rh_case *c, rh_pool *pool)
{
    rh_level_control *heavy = RH_NEW(pool, rh_level_control, c->levels);
    const rh_lone_level *levels = rh_find_lone_levels(c, pool);
    if (!levels) return;
    double lowest = (double)INFINITY, total = 0;
    size_t count = 0;
    for (size_t i = 0; i < c->levels; i++)
        lowest = fmin(lowest, levels[i].floor);
    for (size_t i = 0; i < c->levels; i++) {
        const double weight = exp(c->beta * (lowest - levels[i].floor));
        if (!(weight >= least_level_share)) continue;
        heavy[count++] = (rh_level_control){.level = levels[i], .share = weight};
        total += weight;
    }
    for (size_t i = 0; i < count; i++)
        heavy[i].share /= total;
    controls->levels = heavy;
    controls->level_count = count > 1 && count <= MOST_LEVELS ? count : 0;
}

rh_controls rh_controls_make(const rh_system *system, size_t beads, bool has_momenta, rh_pool *pool)
{
    const size_t dimension = system->c.dimension, pairs_of_modes = (beads - 1) / 2;
    size_t row = 0;
    while (dimension > control_rows[row].most_coordinates)
        row++;
    rh_controls controls = {.harmonics = control_rows[row].harmonics, .modes = control_rows[row].modes};
    if (controls.modes > pairs_of_modes) controls.modes = pairs_of_modes;
    controls.each = CONTROLS_OF_CENTROID + 2 * controls.harmonics + controls.modes;
    controls.of_forces = controls.each * dimension;
    if (system->nuclei == 0) add_heavy_levels(&controls, &system->c, pool);
    if (has_momenta && controls.harmonics) controls.of_momenta = CONTROLS_OF_MOMENTUM;
    controls.count = controls.of_forces + controls.level_count + controls.of_momenta * dimension;
    return controls;
}
