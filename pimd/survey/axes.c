#include "pimd/survey/axes.h"

#include <math.h>
#include <string.h>

/* A density that is wider than the classical one by this factor owes its width to zero-point motion. */
static const double quantum_widening = 1.01;

rh_status rh_climb_both_ways(rh_climber *climber, const double *origin, double limit, rh_ascent ways[2],
                             rh_error *error)
{
    const rh_line line = {.origin = origin,
                          .direction = climber->direction,
                          .limit = limit,
                          .surface = RH_LOWEST_SURFACE,
                          .point = climber->point};
    for (size_t way = 0; way < 2; way++) {
        RH_TRY(rh_ascend(climber->surfaces, &line, &ways[way], error));
        for (size_t j = 0; j < climber->surfaces->c->dimension; j++)
            climber->direction[j] = -climber->direction[j];
    }
    return RH_OK;
}

/* An oscillator's width is 1 / sqrt(2 m omega) in the cold, and 1 / (omega sqrt(beta m)) in the heat. */
void rh_axis_from_ways(rh_well_axis *axis, double mass, double beta)
{
    axis->width = (axis->ways[0].width + axis->ways[1].width) / 2;
    axis->classical_width = (axis->ways[0].classical_width + axis->ways[1].classical_width) / 2;
    const bool is_cold = axis->width > quantum_widening * axis->classical_width;
    axis->frequency =
        is_cold ? 1 / (2 * mass * axis->width * axis->width) : 1 / (axis->classical_width * sqrt(beta * mass));
}

rh_status rh_climb_axis(rh_climber *climber, const double *origin, size_t coordinate, rh_error *error)
{
    const rh_case *c = climber->surfaces->c;
    const rh_coordinate *x = &c->coordinates[coordinate];
    const double limit = x->boundary == RH_PERIODIC ? (x->upper - x->lower) / 2 : (double)INFINITY;
    rh_well_axis *axis = &climber->axes[coordinate];
    memset(climber->direction, 0, c->dimension * sizeof *climber->direction);
    climber->direction[coordinate] = 1;
    RH_TRY(rh_climb_both_ways(climber, origin, limit, axis->ways, error));
    rh_axis_from_ways(axis, x->mass, c->beta);
    return RH_OK;
}

void rh_borrow_axis(rh_climber *climber, size_t coordinate, size_t from)
{
    const rh_coordinate *coordinates = climber->surfaces->c->coordinates;
    const double scale = sqrt(coordinates[from].mass / coordinates[coordinate].mass);
    rh_well_axis *axis = &climber->axes[coordinate];
    *axis = climber->axes[from];
    axis->width *= scale;
    axis->classical_width *= scale;
    axis->ways[0].reach = axis->ways[1].reach = scale * fmax(axis->ways[0].reach, axis->ways[1].reach);
}

double rh_oscillators_free_energy(const rh_case *c, const double *frequencies)
{
    double sum = 0;
    for (size_t j = 0; j < c->dimension; j++)
        sum += c->beta * frequencies[j] / 2 + log(-expm1(-c->beta * frequencies[j]));
    return sum;
}
