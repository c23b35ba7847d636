#include "reference/modes/dressing.h"

#include <cblas.h>
#include <stdlib.h>

typedef RH_LIST(rh_ref_nonzero) nonzero_list;

static void append_elements(const rh_ref_level_matrices *matrices, const rh_ref_term *term, double scale,
                            nonzero_list *list, rh_pool *pool)
{
    const rh_ref_factor *matrix = matrices->list.items[term->electronic];
    for (size_t i = 0; i < (matrix ? matrix->count : matrices->size); i++) {
        rh_ref_nonzero element = matrix ? matrix->nonzeros[i] : (rh_ref_nonzero){.row = i, .column = i, .value = 1};
        element.value *= scale * term->coefficient;
        (void)RH_APPEND(pool, list, element);
    }
}

static bool is_flat(const rh_ref_factor *diagonal)
{
    for (size_t i = 1; i < diagonal->count; i++)
        if (diagonal->nonzeros[i].value != diagonal->nonzeros[0].value) return false;
    return true;
}

/* A shape as scale x (a function along one grid). */
typedef struct {
    const rh_ref_factor *function; /* NULL if it is no such thing */
    size_t grid;
    double scale;
} one_dimensional;

static one_dimensional along_one_grid(rh_ref_shapes *shapes, rh_node_id shape)
{
    rh_ref_shape_table table;
    rh_error ignored;
    if (rh_ref_shape_of(shapes, shape, &table, &ignored) != RH_OK || table.count != 1) return (one_dimensional){0};
    if (shapes->model->grid_count == 1)
        return (one_dimensional){.function = shapes->factors[0].items[table.first], .scale = 1};
    for (size_t grid = 0; grid < 2; grid++) {
        const rh_ref_factor *across = shapes->factors[1 - grid].items[table.first];
        if (is_flat(across))
            return (one_dimensional){
                .function = shapes->factors[grid].items[table.first], .grid = grid, .scale = across->nonzeros->value};
    }
    return (one_dimensional){0};
}

bool rh_ref_can_dress(rh_ref_shapes *shapes, const rh_ref_reservoir *reservoir)
{
    for (const rh_ref_sum *sum = reservoir->operators; sum < reservoir->operators + reservoir->modes.columns; sum++)
        for (const rh_ref_model_term *term = sum->items; term < sum->items + sum->count; term++)
            if (term->shape != RH_ONE &&
                (term->product.electronic != 0 || !along_one_grid(shapes, term->shape).function))
                return false;
    return true;
}

/* The constant part of scale x sum_column weights[column] S_column. */
static rh_ref_factor constant_part(const rh_ref_shapes *shapes, const rh_ref_sum *sums, const double *weights,
                                   size_t columns, double scale)
{
    nonzero_list elements = {0};
    for (size_t column = 0; column < columns; column++)
        for (const rh_ref_model_term *term = sums[column].items; term < sums[column].items + sums[column].count; term++)
            if (term->shape == RH_ONE)
                append_elements(&shapes->model->matrices, &term->product, scale * weights[column], &elements,
                                shapes->pool);
    return (rh_ref_factor){.nonzeros = elements.items, .count = elements.count};
}

/* The part of the sum that varies along that grid, at its points. NULL if there is none. */
static const double *varying_part(rh_ref_shapes *shapes, const rh_ref_sum *sum, size_t grid)
{
    double *values = NULL;
    for (const rh_ref_model_term *term = sum->items; term < sum->items + sum->count; term++) {
        const one_dimensional shape =
            term->shape == RH_ONE ? (one_dimensional){0} : along_one_grid(shapes, term->shape);
        if (!shape.function || shape.grid != grid) continue;
        if (!values) values = RH_NEW(shapes->pool, double, shape.function->count);
        for (size_t i = 0; values && i < shape.function->count; i++)
            values[i] += term->product.coefficient * shape.scale * shape.function->nonzeros[i].value;
    }
    return values;
}

/* [f, [g, T]] has the elements (f_i - f_j) (g_i - g_j) T_ij. */
static void dress_kinetic(rh_ref_dressing *dressing, rh_ref_shapes *shapes, const rh_ref_reservoir *reservoir,
                          const double *lack, size_t grid)
{
    const size_t columns = reservoir->modes.columns, count = shapes->axes[grid].count;
    const double **functions = RH_NEW(shapes->pool, const double *, columns);
    for (size_t column = 0; functions && column < columns; column++)
        functions[column] = varying_part(shapes, &reservoir->operators[column], grid);
    rh_ref_factor **of_system = &dressing->system_kinetic[grid];
    for (size_t pair = 0; functions && pair < columns * columns; pair++) {
        const double *f = functions[pair / columns], *g = functions[pair % columns];
        if (!f || !g) continue;
        if (reservoir->is_system && !*of_system && (*of_system = RH_NEW(shapes->pool, rh_ref_factor, 1)))
            (*of_system)->dense = RH_NEW(shapes->pool, double, count *count);
        if (shapes->pool->failed) return;
        double *kinetic = shapes->factors[grid].items[RH_REF_SITE_KINETIC]->dense;
        for (size_t k = 0; k < count * count; k++) {
            const size_t i = k / count, j = k % count;
            const double gain = lack[pair] / 2 * (f[i] - f[j]) * (g[i] - g[j]) * kinetic[k];
            kinetic[k] += gain;
            if (reservoir->is_system && *of_system) (*of_system)->dense[k] += gain;
        }
    }
}

void rh_ref_dressing_add(rh_ref_dressing *dressing, rh_ref_shapes *shapes, const rh_ref_reservoir *reservoir,
                         const rh_ref_fit *fit)
{
    const size_t columns = reservoir->modes.columns;
    const double one = 1, *lack = fit->lack;
    rh_ref_factor *couplings = RH_NEW(shapes->pool, rh_ref_factor, columns);
    if (!couplings) return;
    (void)RH_APPEND(shapes->pool, &dressing->tails,
                    (rh_ref_fast_end){.modes = &reservoir->modes, .fitted = &fit->modes, .couplings = couplings});
    for (size_t column = 0; column < columns; column++) {
        couplings[column] = constant_part(shapes, &reservoir->operators[column], &one, 1, 1);
        const rh_ref_commutator commutator = {
            .outer = constant_part(shapes, &reservoir->operators[column], &one, 1, 0.5),
            .inner = constant_part(shapes, reservoir->operators, lack + column * columns, columns, 1),
            .is_system = reservoir->is_system};
        if (commutator.outer.count > 0) (void)RH_APPEND(shapes->pool, &dressing->commutators, commutator);
    }
    for (size_t grid = 0; grid < shapes->model->grid_count; grid++)
        dress_kinetic(dressing, shapes, reservoir, lack, grid);
}

/* result += [factor, matrix] */
static void add_commutator(size_t size, const rh_ref_factor *factor, const double *matrix, double *result)
{
    const rh_ref_shape shape = {{size, size, 1}};
    rh_ref_tensor_add_product(shape, 0, factor, 1, matrix, result);
    rh_ref_tensor_add_product(shape, 1, factor, -1, matrix, result);
}

/* result += what the matrix gains from the system's reservoirs, or from the others. */
static void add_gain(const rh_ref_dressing *dressing, bool is_system, size_t size, const double *matrix, double *result,
                     double *scratch)
{
    for (size_t i = 0; i < dressing->commutators.count; i++) {
        const rh_ref_commutator *commutator = &dressing->commutators.items[i];
        if (commutator->is_system != is_system) continue;
        memset(scratch, 0, size * size * sizeof *scratch);
        add_commutator(size, &commutator->inner, matrix, scratch);
        add_commutator(size, &commutator->outer, scratch, result);
    }
}

static const rh_ref_factor *sparse_copy(size_t size, const double *matrix, rh_pool *pool)
{
    nonzero_list elements = {0};
    for (size_t k = 0; k < size * size; k++)
        if (matrix[k] != 0)
            (void)RH_APPEND(pool, &elements, (rh_ref_nonzero){.row = k % size, .column = k / size, .value = matrix[k]});
    rh_ref_factor *factor = RH_NEW(pool, rh_ref_factor, 1);
    if (factor) *factor = (rh_ref_factor){.nonzeros = elements.items, .count = elements.count};
    return factor;
}

const rh_ref_factor **rh_ref_dress_level_matrices(const rh_ref_dressing *dressing, const rh_ref_level_matrices *bare,
                                                  rh_pool *pool)
{
    static const rh_ref_factor nothing = {0};
    const size_t count = bare->list.count, size = bare->size, area = size * size;
    const rh_ref_factor **table = RH_NEW(pool, const rh_ref_factor *, 2 * count);
    double *matrix = RH_NEW(pool, double, 3 * area);
    if (!table || !matrix) return NULL;
    double *sum = matrix + area, *scratch = sum + area;
    for (size_t number = 0; number < count; number++) {
        const rh_ref_factor *factor = table[number] = bare->list.items[number];
        table[count + number] = &nothing;
        if (!factor || dressing->commutators.count == 0) continue;
        memset(matrix, 0, 2 * area * sizeof *matrix);
        for (const rh_ref_nonzero *element = factor->nonzeros; element < factor->nonzeros + factor->count; element++)
            matrix[element->column * size + element->row] += element->value;
        add_gain(dressing, true, size, matrix, sum, scratch);
        table[count + number] = sparse_copy(size, sum, pool);
        add_gain(dressing, false, size, matrix, sum, scratch);
        cblas_daxpy((int)area, 1, matrix, 1, sum, 1);
        table[number] = sparse_copy(size, sum, pool);
    }
    return pool->failed ? NULL : table;
}

bool rh_ref_dress_density(const rh_ref_dressing *dressing, size_t size, double *density)
{
    double *bare = malloc(2 * size * size * sizeof *bare);
    if (!bare) return false;
    memcpy(bare, density, size * size * sizeof *bare);
    add_gain(dressing, true, size, bare, density, bare + size * size);
    add_gain(dressing, false, size, bare, density, bare + size * size);
    free(bare);
    return true;
}
