/* With the bras of state_block.h, the density is the diagonal of sum_i weight_i |bra_i><bra_i|, and for a ring that of
 * the link times it. The link may be rough, so it is evaluated at the new cells. A ring's bra need not be small at the
 * ends of the grid, but its ket is, and bra = K ket / eigenvalue holds between the points too (Nystroem's method). */
#include "reference/distribution/between_points.h"

#include "reference/linalg/fourier.h"
#include "reference/problem/messages.h"
#include "reference/thermal/state_block.h"

#include <math.h>
#include <string.h>

static const double free_flight = 10; /* in standard deviations of a free bead's step: a chance of exp(-50) */

typedef struct {
    const rh_ref_operator *op;
    rh_ref_field on_mesh; /* its layers are the real components of one state */
    const rh_ref_field *fine;
    size_t cells;                        /* of the fine field */
    const double *matrices[RH_REF_AXES]; /* NULL along an axis that stays as it is */
    double *rooms[2];
    double complex *kernel; /* a ring's sum, as [level][level][cell] */
} interpolator;

/* Gives one lane of the block, or for a ring K times it, at the fine cells, as [level][part][cell]. */
static const double *interpolate(const interpolator *in, const double *block, size_t lane)
{
    const rh_ref_operator *op = in->op;
    const rh_ref_grid *grid = op->grid;
    rh_ref_field state = in->on_mesh;
    state.values = memset(in->rooms[0], 0, op->width * grid->mesh.cell_count * sizeof(double));
    for (size_t point = 0; point < grid->point_count; point++) {
        size_t cell = 0;
        for (size_t axis = state.dimension; axis-- > 0;)
            cell = cell * state.axes[axis].count + rh_ref_grid_place(grid, point, axis);
        for (size_t layer = 0, row = point * op->width; layer < op->width; layer++, row++) {
            const double scale = in->kernel ? 1 : op->local.amplitude_scales[row / op->problem->parts];
            state.values[layer * grid->mesh.cell_count + cell] = scale * block[row * RH_REF_LANES + lane];
        }
    }
    for (size_t axis = 0; axis < state.dimension; axis++)
        if (in->matrices[axis])
            rh_ref_field_resample(&state, axis, in->fine->axes[axis], in->matrices[axis],
                                  in->rooms[state.values == in->rooms[0]]);
    return state.values;
}

static void add_state(const interpolator *in, const double *state, double weight)
{
    const size_t levels = in->op->problem->levels, parts = in->op->problem->parts, cells = in->cells;
    for (size_t layer = 0; layer < levels * parts && !in->kernel; layer++) {
        double *sum = in->fine->values + layer / parts * cells;
        for (size_t cell = 0; cell < cells; cell++)
            sum[cell] += weight * state[layer * cells + cell] * state[layer * cells + cell];
    }
    for (size_t pair = 0; pair < levels * levels && in->kernel; pair++) {
        const double *row = state + pair / levels * parts * cells, *column = state + pair % levels * parts * cells;
        for (size_t cell = 0; cell < cells; cell++)
            in->kernel[pair * cells + cell] +=
                parts == 1 ? weight * row[cell] * column[cell]
                           : weight * CMPLX(row[cell], row[cells + cell]) * CMPLX(column[cell], -column[cells + cell]);
    }
}

static void apply_links(const interpolator *in)
{
    const rh_ref_problem *problem = in->op->problem;
    const size_t levels = problem->levels, cells = in->cells;
    for (size_t cell = 0; cell < cells; cell++) {
        double position[RH_REF_AXES];
        rh_ref_field_position(in->fine, cell, position);
        if (!rh_ref_electronic_load(problem->electronic, position)) continue;
        rh_ref_link_evaluate(&problem->link, in->op->grid->energy_origin);
        for (size_t row = 0; row < levels; row++)
            for (size_t column = 0; column < levels; column++)
                in->fine->values[row * cells + cell] += creal(problem->link.matrices[row * levels + column] *
                                                              in->kernel[(column * levels + row) * cells + cell]);
    }
}

/* From a ket to K times it at the fine cells, on a grid so much longer that a free bead cannot come round. NULL if
 * memory runs out. */
static const double *flight_along(const interpolator *in, size_t axis, rh_pool *pool)
{
    const rh_ref_mesh_axis *own = &in->op->grid->mesh.axes[axis];
    const double bead_beta = in->op->problem->link.bead_beta;
    const double more = own->is_periodic ? 0 : ceil(free_flight * sqrt(bead_beta / own->mass) / own->spacing);
    const size_t count = own->count + (size_t)more;
    const rh_ref_kinetic kinetic = {.count = count, .spacing = own->spacing, .mass = own->mass, .bead_beta = bead_beta};
    double *row = RH_NEW(pool, double, count);
    rh_ref_field columns = {
        .dimension = 1,
        .axes = {{.lower = own->lower, .upper = own->lower + (double)count * own->spacing, .count = count}},
        .depth = own->count,
        .values = RH_NEW(pool, double, count * own->count)};
    if (pool->failed || !rh_ref_fourier_kinetic(&kinetic, row)) return NULL;
    for (size_t i = 0; i < count * own->count; i++)
        columns.values[i] = row[(i / count + count - i % count) % count];
    return rh_ref_field_move(&columns, 0, in->fine->axes[axis], pool) ? columns.values : NULL;
}

static bool find_matrices(interpolator *in, rh_pool *pool)
{
    for (size_t axis = 0; axis < in->fine->dimension; axis++) {
        const rh_ref_cells from = in->on_mesh.axes[axis], to = in->fine->axes[axis];
        const bool is_ring = rh_ref_is_ring(in->op->problem);
        if (!is_ring && from.count == to.count) continue;
        in->matrices[axis] = is_ring ? flight_along(in, axis, pool) : rh_ref_resampling(from, to, pool);
        if (!in->matrices[axis]) return false;
    }
    return true;
}

/* The sum is then the diagonal of K, the same everywhere, which would need states whose eigenvalues are only noise. */
static void weigh_single_bead(const interpolator *in)
{
    const size_t levels = in->fine->depth, count = levels * in->cells;
    for (size_t i = 0; i < count; i++)
        in->kernel[i / in->cells * (levels + 1) * in->cells + i % in->cells] = 1;
    apply_links(in);
    double total = 0;
    for (size_t i = 0; i < count; i++)
        total += in->fine->values[i];
    total *= rh_ref_field_volume(in->fine);
    for (size_t i = 0; i < count; i++)
        in->fine->values[i] /= total;
}

static rh_status sum_states(interpolator *in, const rh_ref_spectrum *spectrum, double beta, rh_pool *scratch,
                            rh_error *error)
{
    const rh_ref_operator *op = in->op;
    for (size_t i = 0; i < 2; i++)
        in->rooms[i] = RH_NEW(scratch, double, op->width * in->cells);
    if (rh_ref_is_ring(op->problem))
        in->kernel = RH_NEW(scratch, double complex, in->fine->depth * in->fine->depth * in->cells);
    double *probabilities = RH_NEW(scratch, double, rh_ref_state_count(spectrum));
    const rh_ref_workspace *work = rh_ref_workspaces_new(op, 1, scratch);
    if (!work || !find_matrices(in, scratch)) return RH_OUT_OF_MEMORY(error);
    if (op->problem->settings.beads == 1) {
        weigh_single_bead(in);
        return RH_OK;
    }
    if (!isfinite(rh_ref_spectrum_weights(op, spectrum, beta, probabilities)))
        return rh_ref_refuse_partition_function(op->problem, error);
    const double volume = rh_ref_field_volume(&in->on_mesh);
    for (size_t first = 0; first < rh_ref_state_count(spectrum); first += RH_REF_LANES) {
        RH_TRY(rh_ref_problem_poll(op->problem, error));
        double weights[RH_REF_LANES] = {0};
        if (!rh_ref_state_block_weights(op, spectrum, probabilities, first, weights)) continue;
        const double *kets = rh_ref_state_block_load(op, spectrum, work, first).ket;
        for (size_t lane = 0; lane < RH_REF_LANES && first + lane < rh_ref_state_count(spectrum); lane++) {
            if (fabs(probabilities[first + lane]) < RH_REF_NO_WEIGHT) continue;
            const double eigenvalue = in->kernel ? spectrum->values[first + lane] : 1;
            add_state(in, interpolate(in, kets, lane), weights[lane] / (eigenvalue * eigenvalue * volume));
        }
    }
    if (in->kernel) apply_links(in);
    return RH_OK;
}

rh_status rh_ref_density_between_points(const rh_ref_operator *op, const rh_ref_spectrum *spectrum, double beta,
                                        const size_t *counts, rh_ref_field *field, rh_pool *pool, rh_error *error)
{
    const rh_ref_mesh *mesh = &op->grid->mesh;
    interpolator in = {.op = op, .on_mesh = {.dimension = mesh->dimension, .depth = op->width}, .fine = field};
    *field = (rh_ref_field){.dimension = mesh->dimension, .depth = op->problem->levels};
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        const rh_ref_mesh_axis *own = &mesh->axes[axis];
        field->axes[axis] = in.on_mesh.axes[axis] = (rh_ref_cells){
            .lower = own->lower, .upper = own->lower + (double)own->count * own->spacing, .count = own->count};
        field->axes[axis].count = counts[axis];
    }
    in.cells = rh_ref_field_cells(field);
    field->values = RH_NEW(pool, double, field->depth *in.cells);
    if (!field->values) return RH_OUT_OF_MEMORY(error);
    rh_pool scratch = {0};
    const rh_status status = sum_states(&in, spectrum, beta, &scratch, error);
    rh_pool_free(&scratch);
    return status;
}
