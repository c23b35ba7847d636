/* Spectral elements with a diagonal overlap: Rescigno and McCurdy, Phys. Rev. A 62, 032706 (2000). Unlike there, local
 * operators are integrated in full, so the nodes need not resolve them. */
#include "reference/line/basis.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>

rh_ref_basis rh_ref_basis_of(const rh_ref_elements *elements)
{
    const rh_ref_problem *problem = elements->problem;
    const size_t width = problem->levels * problem->parts, degree = elements->degree;
    return (rh_ref_basis){.elements = elements,
                          .rule = rh_ref_is_ring(problem) ? rh_ref_gauss_rule(degree) : rh_ref_lobatto_rule(degree + 1),
                          .width = width,
                          .shape = {.count = elements->count,
                                    .size = degree * width,
                                    .is_cyclic = problem->coordinates[0].boundary == RH_PERIODIC}};
}

rh_ref_node rh_ref_basis_node(const rh_ref_basis *basis, size_t element, size_t node)
{
    const rh_ref_elements *elements = basis->elements;
    if (node == elements->degree) {
        element = (element + 1) % elements->count;
        node = 0;
    }
    const rh_ref_element *own = &elements->items[element];
    double length = own->upper - own->lower;
    if (node == 0 && !rh_ref_is_ring(elements->problem)) {
        const rh_ref_element *before = &elements->items[(element + elements->count - 1) % elements->count];
        length = own->is_joined ? length + (before->upper - before->lower) : HUGE_VAL;
    }
    return (rh_ref_node){
        .block = element, .row = node * basis->width, .height = sqrt(2 / (length * basis->rule.weights[node]))};
}

/* Where the elements between two nodes start; their columns lie shape.size apart. NULL if there are none. */
static double *corner_of(const rh_ref_banded *matrix, rh_ref_node row, rh_ref_node column)
{
    double *block = row.height > 0 && column.height > 0 ? rh_ref_banded_block(matrix, row.block, column.block) : NULL;
    return block ? block + column.row * matrix->shape.size + row.row : NULL;
}

void rh_ref_basis_add(const rh_ref_basis *basis, rh_ref_node row, rh_ref_node column, double value,
                      const rh_ref_banded *matrix)
{
    double *corner = corner_of(matrix, row, column);
    for (size_t i = 0; corner && i < basis->width; i++)
        corner[i * (basis->shape.size + 1)] += value;
}

void rh_ref_basis_add_identity(const rh_ref_basis *basis, const rh_ref_banded *matrix)
{
    for (size_t element = 0; element < basis->shape.count; element++)
        for (size_t i = 0; i < basis->elements->degree; i++) {
            const rh_ref_node node = rh_ref_basis_node(basis, element, i);
            rh_ref_basis_add(basis, node, node, 1, matrix);
        }
}

/* An element's nodes, and a complex matrix over the levels for each pair of them, as real numbers. */
typedef struct {
    rh_ref_node nodes[RH_REF_LONGEST_RULE];
    size_t count, numbers; /* of nodes, and in one matrix */
    double complex *pairs; /* [node][node][level][level]; the caller frees it */
} local_matrix;

static local_matrix new_local(const rh_ref_basis *basis, size_t element)
{
    const size_t levels = basis->elements->problem->levels, count = basis->rule.count;
    local_matrix local = {.count = count,
                          .numbers = 2 * levels * levels,
                          .pairs = calloc(count * count * levels * levels, sizeof *local.pairs)};
    for (size_t i = 0; i < count; i++)
        local.nodes[i] = rh_ref_basis_node(basis, element, i);
    return local;
}

/* products[node][node] = the weight of the point times both functions there */
static void multiply_functions(const rh_ref_basis *basis, const local_matrix *local,
                               const rh_ref_quadrature_point *point, double *products)
{
    double functions[RH_REF_LONGEST_RULE];
    rh_ref_lagrange(&basis->rule, point->local, functions);
    for (size_t i = 0; i < local->count; i++)
        functions[i] *= local->nodes[i].height * sqrt(point->weight);
    const size_t count = local->count;
    for (size_t i = 0; i < count; i++) {
#pragma omp simd
        for (size_t j = 0; j < count; j++)
            products[i * count + j] = functions[i] * functions[j];
    }
}

static void scatter(const rh_ref_problem *problem, const local_matrix *local, const rh_ref_banded *matrix)
{
    const size_t levels = problem->levels, parts = problem->parts, size = matrix->shape.size;
    for (size_t i = 0, pair = 0; i < local->count; i++)
        for (size_t j = 0; j < local->count; j++, pair++) {
            double *corner = corner_of(matrix, local->nodes[i], local->nodes[j]);
            for (size_t row = 0; corner && row < levels; row++)
                for (size_t column = 0; column < levels; column++) {
                    const double complex value = local->pairs[(pair * levels + row) * levels + column];
                    double *to = corner + (column * size + row) * parts;
                    to[0] += creal(value);
                    if (parts == 1) continue;
                    to[1] += cimag(value);
                    to[size] -= cimag(value);
                    to[size + 1] += creal(value);
                }
        }
}

static void gather(const rh_ref_problem *problem, const rh_ref_banded *matrix, const local_matrix *local)
{
    const size_t levels = problem->levels, parts = problem->parts, size = matrix->shape.size;
    for (size_t i = 0, pair = 0; i < local->count; i++)
        for (size_t j = 0; j < local->count; j++, pair++) {
            const double *corner = corner_of(matrix, local->nodes[i], local->nodes[j]);
            for (size_t row = 0; corner && row < levels; row++)
                for (size_t column = 0; column < levels; column++) {
                    const double *from = corner + (column * size + row) * parts;
                    local->pairs[(pair * levels + row) * levels + column] = CMPLX(from[0], parts == 2 ? from[1] : 0);
                }
        }
}

bool rh_ref_basis_project(const rh_ref_basis *basis, const double complex *matrices, rh_ref_banded *matrix)
{
    const rh_ref_elements *elements = basis->elements;
    if (!rh_ref_banded_zeros(matrix, basis->shape, NULL, rh_ref_is_ring(elements->problem) ? 0 : 1)) return false;
    for (size_t element = 0; element < elements->count; element++) {
        const local_matrix local = new_local(basis, element);
        if (!local.pairs) return false;
        const int pairs = (int)(local.count * local.count), numbers = (int)local.numbers;
        for (size_t point = elements->items[element].first_point; point < elements->items[element].end_point; point++) {
            double products[RH_REF_LONGEST_RULE * RH_REF_LONGEST_RULE];
            multiply_functions(basis, &local, &elements->points[point], products);
            const double *at_point = (const double *)matrices + point * local.numbers;
            for (int i = 0; i < numbers; i++)
                if (at_point[i] != 0) cblas_daxpy(pairs, at_point[i], products, 1, (double *)local.pairs + i, numbers);
        }
        scatter(elements->problem, &local, matrix);
        free(local.pairs);
    }
    return true;
}

bool rh_ref_basis_diagonal(const rh_ref_basis *basis, const rh_ref_banded *matrix, size_t element,
                           const rh_ref_quadrature_point *points, size_t count, double complex *values)
{
    const local_matrix local = new_local(basis, element);
    if (!local.pairs) return false;
    gather(basis->elements->problem, matrix, &local);
    const int pairs = (int)(local.count * local.count), numbers = (int)local.numbers;
    for (size_t point = 0; point < count; point++) {
        double products[RH_REF_LONGEST_RULE * RH_REF_LONGEST_RULE];
        multiply_functions(basis, &local, &points[point], products);
        for (int i = 0; i < numbers; i++)
            ((double *)values)[point * local.numbers + (size_t)i] =
                cblas_ddot(pairs, products, 1, (const double *)local.pairs + i, numbers);
    }
    free(local.pairs);
    return true;
}

static void evaluate_at(const rh_ref_basis *basis, size_t element, size_t point, const double *vectors, size_t count,
                        double *values)
{
    const rh_ref_elements *elements = basis->elements;
    const size_t width = basis->width, rows = basis->shape.count * basis->shape.size;
    double functions[RH_REF_LONGEST_RULE];
    size_t first_rows[RH_REF_LONGEST_RULE];
    rh_ref_lagrange(&basis->rule, elements->points[point].local, functions);
    for (size_t i = 0; i < basis->rule.count; i++) {
        const rh_ref_node node = rh_ref_basis_node(basis, element, i);
        functions[i] *= node.height * sqrt(elements->points[point].weight);
        first_rows[i] = node.block * basis->shape.size + node.row;
    }
    for (size_t vector = 0; vector < count; vector++)
        for (size_t component = 0; component < width; component++)
            for (size_t i = 0; i < basis->rule.count; i++)
                values[(vector * elements->point_count + point) * width + component] +=
                    functions[i] * vectors[vector * rows + first_rows[i] + component];
}

void rh_ref_basis_evaluate(const rh_ref_basis *basis, const double *vectors, size_t count, double *values)
{
    const rh_ref_elements *elements = basis->elements;
    for (size_t element = 0; element < elements->count; element++)
        for (size_t point = elements->items[element].first_point; point < elements->items[element].end_point; point++)
            evaluate_at(basis, element, point, vectors, count, values);
}
