/* Measures a solution's density in position and in momentum where its grid ends. States count by their importance in
 * the averages, and those whose eigenvalues are reported count in full. */
#include "reference/tails.h"

#include "reference/fourier.h"
#include "reference/traces.h"

#include <math.h>
#include <string.h>

typedef struct {
    const rh_ref_operator *op;
    const rh_ref_spectrum *spectrum;
    const rh_ref_workspace *work;
    size_t reported;
    double *importance, *scratch; /* [state] */
    double *thermal, *all;        /* [point] */
    double *reduced[RH_AXES];     /* [plane][plane] */
} census;

double rh_ref_tail_edge(const rh_ref_tail *tail)
{
    return tail->count ? tail->weight[tail->zone - 1] : 0;
}

double rh_ref_tails_cut(const rh_ref_tails *tails)
{
    double sum = 0;
    for (size_t j = 0; j < RH_AXES; j++)
        sum += tails->cut[j][0] + tails->cut[j][1];
    return sum;
}

static void count_block(const census *c, size_t first)
{
    const rh_ref_operator *op = c->op;
    const double *values = c->spectrum->values;
    const bool is_ring = op->problem->settings.beads > 0;
    double thermal[RH_LANES] = {0}, all[RH_LANES] = {0}, divisor[RH_LANES], most = 0;
    for (size_t lane = 0, i = first; lane < RH_LANES; lane++, i++) {
        const bool counts = i < c->spectrum->vectors.columns && !(is_ring && fabs(values[i] / values[0]) < 1e-14);
        thermal[lane] = counts ? c->importance[i] : 0;
        all[lane] = fmax(thermal[lane], i < c->reported);
        divisor[lane] = is_ring && counts ? fabs(values[i]) : 1;
        most = fmax(most, all[lane]);
    }
    if (most < 1e-20) return;
    const rh_ref_pair pair = rh_ref_pair_load(op, c->spectrum, c->work, first);
    for (size_t row = 0; row < op->rows; row++) {
        double thermal_sum = 0, sum = 0;
        for (size_t lane = 0; lane < RH_LANES; lane++) {
            const double density = pair.left[row * RH_LANES + lane] * pair.right[row * RH_LANES + lane] / divisor[lane];
            thermal_sum += thermal[lane] * density;
            sum += all[lane] * density;
        }
        c->thermal[row / op->width] += thermal_sum;
        c->all[row / op->width] += sum;
    }
    /* Of a ring's vectors only L R psi is sure to vanish at the ends of the box, and it shows how fine L is. */
    double squares[RH_LANES];
    rh_ref_block_dot(op->rows, pair.left, pair.left, squares);
    for (size_t lane = 0; lane < RH_LANES; lane++)
        all[lane] = squares[lane] > 0 ? sqrt(all[lane] / squares[lane]) : 0;
    rh_ref_block_add(op->rows, all, (double[RH_LANES]){0}, pair.left, pair.left);
    for (size_t j = 0; j < op->grid->dimension; j++)
        rh_ref_operator_reduce(op, c->work, j, pair.left, c->reduced[j]);
}

/* A share of the range and not a fixed number of cells: a finer grid would have less weight in its last cell. */
static size_t zone_of(size_t count, size_t least)
{
    return count / 40 > least ? count / 40 : least;
}

static rh_ref_tail face_tail(const rh_ref_grid *grid, const double *density, size_t j, size_t side, rh_pool *pool)
{
    const rh_ref_axis *axis = &grid->axes[j];
    const size_t first = axis->planes[0], last = axis->planes[axis->plane_count - 1];
    const rh_ref_tail tail = {.weight = RH_NEW(pool, double, last - first + 1),
                              .count = last - first + 1,
                              .zone = zone_of(axis->plane_count, 1),
                              .inset = side ? axis->count - 1 - last : first};
    if (!tail.weight) return (rh_ref_tail){0};
    for (size_t p = 0; p < grid->point_count; p++) {
        const size_t place = rh_ref_grid_place(grid, grid->cell_of[p], j);
        tail.weight[side ? last - place : place - first] += fabs(density[p]);
    }
    for (size_t i = 1; i < tail.count; i++)
        tail.weight[i] += tail.weight[i - 1];
    return tail;
}

static bool measure_momentum(const census *c, size_t j, rh_ref_tail *tail, rh_pool *pool)
{
    const rh_ref_axis *axis = &c->op->grid->axes[j];
    double *power = RH_NEW(pool, double, axis->count);
    /* A rotor of high symmetry has weight only in every so many wavenumbers. */
    const bool is_periodic = c->op->problem->coordinates[j].boundary == RH_PERIODIC;
    *tail = (rh_ref_tail){.count = axis->count / 2 + 1, .zone = zone_of(axis->count / 2, is_periodic ? 3 : 1)};
    tail->weight = RH_NEW(pool, double, tail->count);
    if (pool->failed) return false;
    for (size_t a = 0; a < axis->plane_count; a++)
        for (size_t b = 0; b < axis->plane_count; b++)
            power[(axis->planes[a] + axis->count - axis->planes[b]) % axis->count] +=
                c->reduced[j][a * axis->plane_count + b];
    if (!rh_ref_fourier_power(axis->count, power)) return false;
    for (size_t i = 0; i < tail->count; i++)
        tail->weight[i] = (i > 0 ? tail->weight[i - 1] : 0) + fabs(power[tail->count - 1 - i]);
    return true;
}

static double floor_along(const rh_ref_problem *problem, const double *point, size_t axis, double position)
{
    double moved[RH_AXES];
    memcpy(moved, point, sizeof moved);
    moved[axis] = position;
    return rh_ref_site_floor(problem->site, moved);
}

/* Whether V goes to infinity, however slowly, on the way from `point` to `outside` on the axis, where it is not finite.
 * A table that just ends does not. */
static bool rises_to_wall(const rh_ref_problem *problem, const double *point, size_t axis, double outside)
{
    const double step = outside - point[axis];
    double inside = point[axis];
    for (int i = 0; i < 60; i++) {
        const double middle = (inside + outside) / 2;
        *(isfinite(floor_along(problem, point, axis, middle)) ? &inside : &outside) = middle;
    }
    const double far = floor_along(problem, point, axis, inside - 1e-3 * step);
    const double near = floor_along(problem, point, axis, inside - 1e-6 * step);
    const double nearest = floor_along(problem, point, axis, inside - 1e-9 * step);
    return near > far && nearest - near > (near - far) / 2;
}

static void measure_rim(const census *c, rh_ref_tails *tails)
{
    const rh_ref_problem *problem = c->op->problem;
    const rh_ref_grid *grid = c->op->grid;
    double heaviest = 0;
    for (size_t p = 0; p < grid->point_count; p++) {
        const size_t cell = grid->cell_of[p];
        bool is_rim = false;
        for (size_t i = 0; i < 2 * grid->dimension && !isnan(grid->floor[cell]); i++) {
            const size_t j = i / 2, other = rh_ref_grid_neighbour(problem, grid, cell, j, i % 2);
            is_rim = is_rim || (grid->point_of[other] == RH_NO_POINT && !isnan(grid->floor[other]));
            if (!isnan(grid->floor[other]) || c->thermal[p] < 1e-16) continue;
            double position[RH_AXES] = {0};
            rh_ref_grid_position(grid, cell, position);
            if (rises_to_wall(problem, position, j, position[j] + (i % 2 ? 1 : -1) * grid->axes[j].spacing)) continue;
            tails->brink += c->thermal[p];
            if (c->thermal[p] > heaviest) rh_ref_grid_position(grid, other, tails->beyond);
            heaviest = fmax(heaviest, c->thermal[p]);
        }
        if (is_rim) tails->rim += fabs(c->all[p]);
    }
}

/* How much further the surface strays, at that fraction of the way to the next point, than its curvature on the grid
 * allows. 0 where there are not four points in a row. */
static double stray_between(const rh_ref_problem *problem, const rh_ref_grid *grid, size_t cell, size_t j, double part)
{
    const size_t before = rh_ref_grid_neighbour(problem, grid, cell, j, 0);
    const size_t next = rh_ref_grid_neighbour(problem, grid, cell, j, 1);
    const size_t after = rh_ref_grid_neighbour(problem, grid, next, j, 1);
    if (before == cell || after == next) return 0;
    const double *u = grid->floor;
    const double bend = fabs(u[before] - 2 * u[cell] + u[next]) + fabs(u[cell] - 2 * u[next] + u[after]);
    const double rounding =
        1e-12 * (fabs(u[cell]) + 1 / problem->beta + (double)problem->settings.beads / problem->beta);
    double position[RH_AXES] = {0};
    rh_ref_grid_position(grid, cell, position);
    const double energy = floor_along(problem, position, j, position[j] + part * grid->axes[j].spacing);
    return fmax(fabs(energy - u[cell] - part * (u[next] - u[cell])) - bend - rounding, 0);
}

/* A narrow spike can fall between the points of one grid after another, and then they all agree. */
static double measure_unseen(const census *c)
{
    const rh_ref_problem *problem = c->op->problem;
    const rh_ref_grid *grid = c->op->grid;
    const size_t samples = 256 + 65536 / (4 + problem->levels * problem->levels);
    double sum = 0;
    for (size_t i = 0, axis = 0; i < samples; i++, axis = axis + 1 < grid->dimension ? axis + 1 : 0) {
        const double place = ((double)i + 0.5) / (double)samples * (double)grid->point_count;
        const size_t p = (size_t)place;
        const double part = grid->dimension == 1 ? place - (double)p : fmod(0.618034 * (double)i, 1);
        if (c->thermal[p] < 1e-16) continue;
        const double stray = stray_between(problem, grid, grid->cell_of[p], axis, part);
        sum += c->thermal[p] * fmin(problem->beta * stray, 1e3);
    }
    return sum * (double)(grid->point_count * grid->dimension) / (double)samples;
}

static void measure_faces(const census *c, const rh_ref_plan *plan, size_t j, rh_ref_tails *tails, rh_pool *pool)
{
    const rh_coordinate *x = &c->op->problem->coordinates[j];
    for (size_t side = 0; side < 2 && x->boundary != RH_PERIODIC; side++) {
        const rh_ref_tail *face = &tails->face[j][side];
        tails->face[j][side] = face_tail(c->op->grid, c->all, j, side, pool);
        if (face->inset > 0) continue;
        if (x->boundary == RH_BOXED && (side ? plan->upper[j] >= x->upper : plan->lower[j] <= x->lower)) {
            const rh_ref_tail thermal = face_tail(c->op->grid, c->thermal, j, side, pool);
            tails->cut[j][side] = rh_ref_tail_edge(&thermal);
            tails->state_cut += rh_ref_tail_edge(face);
        } else {
            tails->spill += rh_ref_tail_edge(face);
        }
    }
}

/* States above a plateau of the potential are an artefact of the box. */
static size_t count_reported(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, const rh_ref_survey *survey,
                             rh_ref_tails *tails)
{
    const rh_ref_problem *problem = op->problem;
    tails->level = tails->ground = op->grid->bottom + rh_ref_operator_energy(op, spectrum->values[0]);
    const double binding = rh_ref_survey_binding(problem, survey, tails->ground).energy;
    size_t count = 0;
    while (!problem->settings.beads && count < problem->settings.eigenvalues && count < spectrum->vectors.columns &&
           spectrum->values[count] - spectrum->values[0] < 0.95 * binding)
        tails->level = op->grid->bottom + spectrum->values[count++];
    return count;
}

rh_status rh_ref_tails_measure(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, const rh_ref_survey *survey,
                               const rh_ref_plan *plan, rh_ref_tails *tails, rh_pool *pool, rh_error *error)
{
    const rh_ref_grid *grid = op->grid;
    *tails = (rh_ref_tails){0};
    rh_pool scratch = {0};
    census c = {.op = op, .spectrum = spectrum, .reported = count_reported(op, spectrum, survey, tails)};
    c.importance = RH_NEW(&scratch, double, spectrum->vectors.columns);
    c.scratch = RH_NEW(&scratch, double, spectrum->vectors.columns);
    c.thermal = RH_NEW(&scratch, double, grid->point_count);
    c.all = RH_NEW(&scratch, double, grid->point_count);
    for (size_t j = 0; j < grid->dimension; j++)
        c.reduced[j] = RH_NEW(&scratch, double, grid->axes[j].plane_count * grid->axes[j].plane_count);
    c.work = rh_ref_workspaces_new(op, 1, &scratch);
    bool done = c.work != NULL;
    if (done) {
        rh_ref_spectrum_importance(op, spectrum, c.importance, c.scratch);
        for (size_t first = 0; first < spectrum->vectors.columns; first += RH_LANES)
            count_block(&c, first);
        measure_rim(&c, tails);
        if (plan->may_be_last) tails->unseen = measure_unseen(&c);
        /* Beside a steep wall the last point has weight, and yet nothing is lost. */
        tails->leak = fmin(tails->rim, exp(3 - plan->depth));
    }
    for (size_t j = 0; j < grid->dimension && done; j++) {
        measure_faces(&c, plan, j, tails, pool);
        done = measure_momentum(&c, j, &tails->momentum[j], pool);
        if (done) tails->leak += rh_ref_tail_edge(&tails->momentum[j]);
    }
    tails->leak += tails->spill;
    rh_pool_free(&scratch);
    return done ? RH_OK : RH_OUT_OF_MEMORY(error);
}
