#include "reference/tails/tails.h"

#include "reference/linalg/fourier.h"
#include "reference/survey/confinement.h"
#include "reference/tails/narrow.h"
#include "reference/tails/spikes.h"

#include <math.h>

enum {
    /* The edge is a share of the range and not a fixed number of cells: a finer grid has less weight in its last. */
    CELLS_PER_EDGE_CELL = 40,
    LEAST_ROTOR_EDGE = 3 /* a rotor of high symmetry has weight only in every so many wavenumbers */
};
static const double bound_share = 0.95; /* of the binding energy; states above that are an artefact of the box */
/* Beside a steep wall the last point has weight, and yet nothing is lost. So the weight beside dropped points counts
 * only up to this many e-folds more than the grid was made to lose. */
static const double wall_allowance = 3;

static size_t edge_cells_of(size_t count, size_t least)
{
    return count / CELLS_PER_EDGE_CELL > least ? count / CELLS_PER_EDGE_CELL : least;
}

/* Zeroed if memory runs out. */
static rh_ref_tail position_tail(const rh_ref_grid *grid, const double *density, size_t axis, size_t side,
                                 rh_pool *pool)
{
    const rh_ref_grid_axis *kept = &grid->axes[axis];
    const size_t first = kept->places[0], last = kept->places[kept->plane_count - 1];
    const rh_ref_tail tail = {.weight = RH_NEW(pool, double, last - first + 1),
                              .count = last - first + 1,
                              .edge_cells = edge_cells_of(kept->plane_count, 1),
                              .inset = side ? grid->mesh.axes[axis].count - 1 - last : first};
    if (!tail.weight) return (rh_ref_tail){0};
    for (size_t point = 0; point < grid->point_count; point++) {
        const size_t place = rh_ref_grid_place(grid, point, axis);
        tail.weight[side ? last - place : place - first] += fabs(density[point]);
    }
    for (size_t i = 1; i < tail.count; i++)
        tail.weight[i] += tail.weight[i - 1];
    return tail;
}

/* The weights of the wavenumbers are the Fourier transform of the reduced density matrix, summed along its diagonals.
 */
static bool measure_momentum(const rh_ref_grid *grid, const double *reduced, size_t axis, rh_ref_tail *tail,
                             rh_pool *pool)
{
    const rh_ref_grid_axis *kept = &grid->axes[axis];
    const size_t count = grid->mesh.axes[axis].count, highest = count / 2;
    double *power = RH_NEW(pool, double, count);
    *tail =
        (rh_ref_tail){.weight = RH_NEW(pool, double, highest + 1),
                      .count = highest + 1,
                      .edge_cells = edge_cells_of(highest, grid->mesh.axes[axis].is_periodic ? LEAST_ROTOR_EDGE : 1)};
    if (pool->failed) return false;
    for (size_t row = 0; row < kept->plane_count; row++)
        for (size_t column = 0; column < kept->plane_count; column++)
            power[(kept->places[row] + count - kept->places[column]) % count] +=
                reduced[row * kept->plane_count + column];
    if (!rh_ref_fourier_power(count, power)) return false;
    for (size_t i = 0; i <= highest; i++)
        tail->weight[i] = (i > 0 ? tail->weight[i - 1] : 0) + fabs(power[highest - i]);
    return true;
}

bool rh_ref_is_beside_dropped(const rh_ref_grid *grid, size_t cell)
{
    const rh_ref_mesh *mesh = &grid->mesh;
    if (isnan(mesh->surface[cell])) return false;
    for (size_t axis = 0; axis < mesh->dimension; axis++)
        for (size_t side = 0; side < 2; side++) {
            const size_t other = rh_ref_mesh_neighbour(mesh, cell, axis, side);
            if (grid->point_of[other] == RH_REF_NO_POINT && !isnan(mesh->surface[other])) return true;
        }
    return false;
}

static double weight_beside_dropped(const rh_ref_grid *grid, const double *density)
{
    double sum = 0;
    for (size_t point = 0; point < grid->point_count; point++)
        if (rh_ref_is_beside_dropped(grid, grid->cell_of[point])) sum += fabs(density[point]);
    return sum;
}

static bool ends_at_box(const rh_coordinate *coordinate, const rh_ref_grid_spec *spec, size_t axis, size_t side)
{
    if (coordinate->boundary != RH_BOXED) return false;
    return side ? spec->upper[axis] >= coordinate->upper : spec->lower[axis] <= coordinate->lower;
}

static void measure_ends(const rh_ref_operator *op, const rh_ref_occupancy *occupancy, const rh_ref_grid_spec *spec,
                         size_t axis, rh_ref_tails *tails, rh_pool *pool)
{
    const rh_coordinate *coordinate = &op->problem->coordinates[axis];
    if (coordinate->boundary == RH_PERIODIC) return;
    for (size_t side = 0; side < 2; side++) {
        const rh_ref_tail tail = position_tail(op->grid, occupancy->all, axis, side, pool);
        tails->position[axis][side] = tail;
        if (tail.inset > 0) continue;
        if (ends_at_box(coordinate, spec, axis, side)) {
            const rh_ref_tail thermal = position_tail(op->grid, occupancy->thermal, axis, side, pool);
            tails->at_box.thermal[axis][side] = rh_ref_tail_edge(&thermal);
            tails->at_box.of_reported += rh_ref_tail_edge(&tail);
        } else {
            tails->at_ends += rh_ref_tail_edge(&tail);
        }
    }
    tails->at_box.thermal_sum += tails->at_box.thermal[axis][0] + tails->at_box.thermal[axis][1];
}

/* Of the states whose eigenvalues are reported, those that are bound. A ring claims none. */
static size_t count_resolved(const rh_ref_problem *problem, const rh_ref_spectrum *spectrum, double binding)
{
    size_t count = 0;
    while (!rh_ref_is_ring(problem) && count < problem->settings.eigenvalues && count < rh_ref_state_count(spectrum) &&
           spectrum->values[count] - spectrum->values[0] < bound_share * binding)
        count++;
    return count;
}

static bool measure_between_points(const rh_ref_operator *op, const rh_ref_occupancy *occupancy,
                                   const rh_ref_grid_spec *spec, rh_ref_tails *tails)
{
    if (op->problem->input->source) {
        tails->between_points = rh_ref_measure_spikes(op->problem, op->grid, occupancy);
        return true;
    }
    const rh_ref_narrow_search search = {.problem = op->problem,
                                         .grid = op->grid,
                                         .observable = RH_REF_THE_POTENTIAL,
                                         .weights = occupancy->thermal,
                                         .scale = 1 / op->problem->beta,
                                         .ground_energy = tails->ground_energy,
                                         .efolds = spec->efolds};
    return rh_ref_measure_narrow(&search, &tails->between_points);
}

bool rh_ref_tails_of(const rh_ref_operator *op, const rh_ref_occupancy *occupancy, const rh_ref_grid_spec *spec,
                     rh_ref_tails *tails, rh_pool *pool)
{
    tails->undefined = rh_ref_measure_undefined(op->problem, op->grid, occupancy);
    if (spec->improves_on_last && !measure_between_points(op, occupancy, spec, tails)) return false;
    tails->beside_dropped = weight_beside_dropped(op->grid, occupancy->all);
    tails->at_all_limits = fmin(tails->beside_dropped, exp(wall_allowance - spec->efolds));
    for (size_t axis = 0; axis < op->problem->dimension; axis++) {
        measure_ends(op, occupancy, spec, axis, tails, pool);
        if (!measure_momentum(op->grid, occupancy->reduced[axis], axis, &tails->momentum[axis], pool)) return false;
        tails->at_all_limits += rh_ref_tail_edge(&tails->momentum[axis]);
    }
    tails->at_all_limits += tails->at_ends;
    return true;
}

bool rh_ref_tails_measure(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, const rh_ref_survey *survey,
                          const rh_ref_grid_spec *spec, rh_ref_tails *tails, rh_pool *pool)
{
    const double origin = op->grid->energy_origin, ground = origin + rh_ref_operator_energy(op, spectrum->values[0]);
    const size_t resolved = count_resolved(op->problem, spectrum, rh_ref_binding_energy(op->problem, survey, ground));
    *tails = (rh_ref_tails){.ground_energy = ground,
                            .resolved_energy = resolved > 0 ? origin + spectrum->values[resolved - 1] : ground};
    rh_pool scratch = {0};
    rh_ref_occupancy occupancy;
    const bool fits = rh_ref_occupancy_make(op, spectrum, resolved, &occupancy, &scratch) &&
                      rh_ref_tails_of(op, &occupancy, spec, tails, pool);
    rh_pool_free(&scratch);
    return fits;
}
