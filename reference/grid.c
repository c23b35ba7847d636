/* Lays out the grid, and drops the points that the density cannot reach.
 *
 * The density at q is about exp(-S(q)). The nuclei get to some point by heat, at the cost beta (V - E), and tunnel on
 * from there, so S is the largest function with
 *
 *     S <= beta (V - E)    and    sum_j (dS / dq_j)^2 / m_j <= 8 (V - E),
 *
 * in which V - E counts as 0 where it is negative. Sweeps over the box solve this eikonal equation. */
#include "reference/grid.h"

#include <math.h>

static const double MOST_CELLS = 4e7;
/* A point this many times higher than the grid's kinetic energy is a wall: keeping it would only cost digits. */
static const double WALL = 8;

size_t rh_ref_grid_place(const rh_ref_grid *grid, size_t cell, size_t axis)
{
    return cell / grid->axes[axis].stride % grid->axes[axis].count;
}

void rh_ref_grid_position(const rh_ref_grid *grid, size_t cell, double *position)
{
    for (size_t j = 0; j < grid->dimension; j++)
        position[j] = grid->axes[j].lower + ((double)rh_ref_grid_place(grid, cell, j) + 0.5) * grid->axes[j].spacing;
}

size_t rh_ref_grid_neighbour(const rh_ref_problem *problem, const rh_ref_grid *grid, size_t cell, size_t axis,
                             size_t side)
{
    const size_t last = grid->axes[axis].count - 1, stride = grid->axes[axis].stride;
    if (rh_ref_grid_place(grid, cell, axis) != (side ? last : 0)) return side ? cell + stride : cell - stride;
    if (problem->coordinates[axis].boundary != RH_PERIODIC) return cell;
    return side ? cell - last * stride : cell + last * stride;
}

double rh_ref_grid_top_kinetic(const rh_ref_problem *problem, const rh_ref_grid *grid)
{
    double energy = 0;
    for (size_t j = 0; j < grid->dimension; j++)
        energy += pow(M_PI / grid->axes[j].spacing, 2) / (2 * problem->coordinates[j].mass);
    return energy;
}

static rh_status scan_floor(const rh_ref_problem *problem, rh_ref_grid *grid, rh_error *error)
{
    double position[RH_AXES] = {0};
    grid->bottom = HUGE_VAL;
    for (size_t cell = 0; cell < grid->cell_count; cell++) {
        if (cell % 1024 == 0) RH_TRY(rh_ref_problem_poll(problem, error));
        rh_ref_grid_position(grid, cell, position);
        const double energy = rh_ref_site_floor(problem->site, position);
        grid->floor[cell] = isfinite(energy) ? energy : (double)NAN;
        grid->bottom = fmin(grid->bottom, grid->floor[cell]);
    }
    return isfinite(grid->bottom) ? RH_OK : rh_ref_problem_blame(problem, position, error);
}

typedef struct {
    const rh_ref_problem *problem;
    const rh_ref_grid *grid;
    double level, horizon;
    float *action; /* S */
} eikonal;

/* Godunov's upwind step: the S at which sum_j max(S - S_j, 0)^2 / (m_j h_j^2) = 8 (V - E). */
static double upwind_action(const eikonal *e, size_t cell)
{
    double from[RH_AXES], weight[RH_AXES], least = e->horizon, excess = 0;
    const size_t dimension = e->grid->dimension;
    for (size_t j = 0; j < dimension; j++) {
        from[j] = HUGE_VAL;
        for (size_t side = 0; side < 2; side++) {
            const size_t other = rh_ref_grid_neighbour(e->problem, e->grid, cell, j, side);
            from[j] = fmin(from[j], (double)e->action[other]);
            if (from[j] >= least) continue;
            least = from[j];
            excess = (e->grid->floor[cell] + e->grid->floor[other]) / 2 - e->level;
        }
        weight[j] = 1 / (e->problem->coordinates[j].mass * e->grid->axes[j].spacing * e->grid->axes[j].spacing);
    }
    if (least >= e->horizon) return HUGE_VAL;
    /* Each round drops the neighbours that have turned out to lie downwind. */
    double action = e->horizon;
    for (size_t round = 0; round < dimension; round++) {
        double a = 0, b = 0, c = -8 * fmax(excess, 0);
        for (size_t j = 0; j < dimension; j++) {
            if (from[j] > action) continue;
            a += weight[j];
            b += weight[j] * (from[j] - least);
            c += weight[j] * (from[j] - least) * (from[j] - least);
        }
        action = least + (b + sqrt(fmax(b * b - a * c, 0))) / a;
        if (action > e->horizon) break;
    }
    return action;
}

static void solve_eikonal(const eikonal *e)
{
    const rh_ref_grid *grid = e->grid;
    const double wall = e->level + (isinf(e->horizon) ? 1e3 : 1) * WALL * rh_ref_grid_top_kinetic(e->problem, grid);
    for (size_t cell = 0; cell < grid->cell_count; cell++) {
        const double thermal = e->problem->beta * fmax(grid->floor[cell] - e->level, 0);
        e->action[cell] = grid->floor[cell] <= wall ? (float)fmin(thermal, 1e30) : HUGE_VALF;
    }
    bool has_changed = isfinite(e->horizon);
    for (size_t sweep = 0; sweep < 24 && has_changed; sweep++) {
        has_changed = sweep == 0;
        for (size_t i = 0; i < grid->cell_count; i++) {
            const size_t cell = sweep % 2 ? grid->cell_count - 1 - i : i;
            if (e->action[cell] == 0 || isinf(e->action[cell])) continue;
            const double action = upwind_action(e, cell);
            if (action < e->horizon && action < (double)e->action[cell] - 0.25) has_changed = true;
            if (action < (double)e->action[cell]) e->action[cell] = (float)action;
        }
    }
}

/* plane_of[axis][place] becomes the number of the plane, or RH_NO_POINT. */
static void find_planes(rh_ref_grid *grid, const eikonal *e, int32_t *const *plane_of)
{
    for (size_t cell = 0; cell < grid->cell_count; cell++)
        for (size_t j = 0; j < grid->dimension && (double)e->action[cell] < e->horizon; j++)
            plane_of[j][rh_ref_grid_place(grid, cell, j)] = 1;
    for (size_t j = 0; j < grid->dimension; j++) {
        rh_ref_axis *axis = &grid->axes[j];
        for (size_t place = 0; place < axis->count; place++) {
            const bool is_kept = plane_of[j][place];
            plane_of[j][place] = is_kept ? (int32_t)axis->plane_count : RH_NO_POINT;
            if (is_kept) axis->planes[axis->plane_count++] = place;
        }
    }
}

/* A ring's kinetic factor is a product over the axes, so a ring can drop only whole planes. */
static void number_points(rh_ref_grid *grid, const eikonal *e, int32_t *const *plane_of)
{
    for (size_t cell = 0; cell < grid->cell_count; cell++) {
        bool is_kept = e->problem->settings.beads || (double)e->action[cell] < e->horizon;
        for (size_t j = 0; j < grid->dimension && is_kept; j++)
            is_kept = plane_of[j][rh_ref_grid_place(grid, cell, j)] != RH_NO_POINT;
        grid->point_of[cell] = is_kept ? (int32_t)grid->point_count : RH_NO_POINT;
        if (is_kept) grid->cell_of[grid->point_count++] = cell;
    }
}

static void find_lines(rh_ref_grid *grid, size_t j, rh_pool *pool)
{
    rh_ref_axis *axis = &grid->axes[j];
    const size_t most_lines = grid->cell_count / axis->count;
    axis->lines = RH_NEW(pool, rh_ref_line, most_lines);
    int32_t *points = RH_NEW(pool, int32_t, most_lines * axis->plane_count);
    for (size_t i = 0; i < most_lines && !pool->failed; i++) {
        const int32_t *row = grid->point_of + i / axis->stride * axis->stride * axis->count + i % axis->stride;
        rh_ref_line line = {.points = points};
        for (size_t plane = 0; plane < axis->plane_count; plane++) {
            const int32_t point = row[axis->planes[plane] * axis->stride];
            if (line.length == 0) line.first_plane = plane;
            points[plane - line.first_plane] = point;
            if (point != RH_NO_POINT) line.length = plane - line.first_plane + 1;
        }
        if (line.length > 0) axis->lines[axis->line_count++] = line;
        points += line.length;
    }
}

rh_status rh_ref_grid_make(const rh_ref_problem *problem, const rh_ref_plan *plan, rh_ref_budget budget,
                           rh_ref_grid *grid, rh_pool *pool, rh_error *error)
{
    *grid = (rh_ref_grid){.dimension = problem->dimension, .cell_count = 1};
    double cells = 1;
    for (size_t j = 0; j < grid->dimension; j++)
        cells *= (double)plan->count[j];
    if (cells > MOST_CELLS || 64 * cells > budget.bytes || 1e4 * cells > budget.flops)
        return rh_ref_problem_refuse(problem, log10(512 * cells * (double)problem->levels), 0, error);
    int32_t *plane_of[RH_AXES];
    for (size_t j = 0; j < RH_AXES; j++)
        plane_of[j] = RH_NEW(pool, int32_t, plan->count[j]);
    for (size_t j = grid->dimension; j-- > 0;) {
        const size_t count = plan->count[j];
        grid->axes[j] = (rh_ref_axis){.count = count,
                                      .stride = grid->cell_count,
                                      .lower = plan->lower[j],
                                      .spacing = (plan->upper[j] - plan->lower[j]) / (double)count,
                                      .planes = RH_NEW(pool, size_t, count)};
        grid->cell_count *= count;
    }
    grid->floor = RH_NEW(pool, double, grid->cell_count);
    grid->point_of = RH_NEW(pool, int32_t, grid->cell_count);
    grid->cell_of = RH_NEW(pool, size_t, grid->cell_count);
    eikonal e = {.problem = problem, .grid = grid, .horizon = plan->horizon};
    e.action = RH_NEW(pool, float, grid->cell_count);
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    RH_TRY(scan_floor(problem, grid, error));
    e.level = fmax(plan->level, grid->bottom);
    solve_eikonal(&e);
    find_planes(grid, &e, plane_of);
    number_points(grid, &e, plane_of);
    for (size_t j = 0; j < grid->dimension; j++)
        find_lines(grid, j, pool);
    return pool->failed ? RH_OUT_OF_MEMORY(error) : RH_OK;
}
