#include "reference/distribution/field.h"

#include "reference/tree/tensor.h"

#include <math.h>

static const double same_place = 1e-9; /* of a cell; nearer than this, the kernel is 1 to rounding */

static size_t cells_before(const rh_ref_field *field, size_t axis)
{
    size_t count = 1;
    for (size_t other = 0; other < axis; other++)
        count *= field->axes[other].count;
    return count;
}

size_t rh_ref_field_cells(const rh_ref_field *field)
{
    return cells_before(field, field->dimension);
}

double rh_ref_field_volume(const rh_ref_field *field)
{
    double volume = 1;
    for (size_t axis = 0; axis < field->dimension; axis++)
        volume *= rh_ref_cell_width(field->axes[axis]);
    return volume;
}

void rh_ref_field_position(const rh_ref_field *field, size_t cell, double *position)
{
    for (size_t axis = 0; axis < field->dimension; cell /= field->axes[axis++].count)
        position[axis] = rh_ref_cell_centre(field->axes[axis], cell % field->axes[axis].count);
    for (size_t axis = field->dimension; axis < RH_REF_AXES; axis++)
        position[axis] = 0;
}

/* Dirichlet's kernel. An even count has only the cosine of its highest wavenumber, which gives the tangent. */
const double *rh_ref_resampling(rh_ref_cells from, rh_ref_cells to, rh_pool *pool)
{
    double *matrix = rh_pool_alloc(pool, from.count, to.count * sizeof *matrix);
    const double count = (double)from.count, width = rh_ref_cell_width(from);
    for (size_t row = 0; matrix && row < to.count; row++) {
        const double place =
            (to.lower - from.lower + ((double)row + 0.5) * rh_ref_cell_width(to)) / width - 0.5; /* in cells */
        if (place < -0.5 || place > count - 0.5) continue;
        const double nearest = round(place), wave = sin(M_PI * (place - nearest));
        for (size_t column = 0; column < from.count; column++) {
            const double apart = place - (double)column, angle = M_PI * apart / count;
            const double sign = ((long)nearest + (long)column) % 2 ? -1 : 1;
            matrix[column * to.count + row] =
                fabs(apart) < same_place ? 1 : sign * wave / (count * (from.count % 2 ? sin(angle) : tan(angle)));
        }
    }
    return matrix;
}

void rh_ref_field_resample(rh_ref_field *field, size_t axis, rh_ref_cells to, const double *matrix, double *room)
{
    const size_t before = cells_before(field, axis), along = field->axes[axis].count;
    const rh_ref_shape shape = {{before, along, field->depth * rh_ref_field_cells(field) / (before * along)}};
    rh_ref_tensor_map(shape, 1, (rh_ref_leg_map){.matrix = matrix, .rows = to.count, .stride = to.count}, field->values,
                      room);
    field->axes[axis] = to;
    field->values = room;
}

bool rh_ref_field_move(rh_ref_field *field, size_t axis, rh_ref_cells to, rh_pool *pool)
{
    rh_pool scratch = {0};
    const double *matrix = rh_ref_resampling(field->axes[axis], to, &scratch);
    double *room = RH_NEW(pool, double, rh_ref_field_cells(field) / field->axes[axis].count * to.count * field->depth);
    const bool fits = matrix && room;
    if (fits) rh_ref_field_resample(field, axis, to, matrix, room);
    rh_pool_free(&scratch);
    return fits;
}

bool rh_ref_field_keep_axis(rh_ref_field *field, size_t axis, rh_pool *pool)
{
    const rh_ref_cells kept = field->axes[axis];
    const size_t before = cells_before(field, axis), cells = rh_ref_field_cells(field);
    const double across = rh_ref_field_volume(field) / rh_ref_cell_width(kept);
    double *sums = RH_NEW(pool, double, kept.count * field->depth);
    if (!sums) return false;
    for (size_t layer = 0; layer < field->depth; layer++)
        for (size_t cell = 0; cell < cells; cell++)
            sums[layer * kept.count + cell / before % kept.count] += across * field->values[layer * cells + cell];
    *field = (rh_ref_field){.dimension = 1, .axes = {kept}, .depth = field->depth, .values = sums};
    return true;
}
