#include "reference/quanta/number_states.h"

#include "common/base/list.h"
#include "reference/linalg/dense.h"
#include "reference/modes/harmonic.h"

#include <float.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>

static const double eigenvalue_rounding = 16 * DBL_EPSILON; /* of the highest energy */

typedef struct {
    RH_LIST(size_t) functions;
    double *matrix;
} block;

static int by_energy(const void *first, const void *second)
{
    const double a = ((const rh_ref_number_state *)first)->energy, b = ((const rh_ref_number_state *)second)->energy;
    return (a > b) - (a < b);
}

static rh_status diagonalise(const rh_ref_problem *problem, const block *own, rh_ref_number_state *states,
                             rh_pool *pool, rh_error *error)
{
    const size_t count = own->functions.count;
    double *energies = RH_NEW(pool, double, count);
    if (!energies) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_ref_problem_poll(problem, error));
    omp_set_num_threads(problem->threads);
    const rh_status status = rh_ref_dense_eigen(rh_ref_square_matrix(count, 1, own->matrix), energies, error);
    omp_set_num_threads(1);
    for (size_t i = 0; i < count; i++)
        states[i] = (rh_ref_number_state){.energy = energies[i],
                                          .count = count,
                                          .functions = own->functions.items,
                                          .amplitudes = own->matrix + i * count};
    return status;
}

rh_status rh_ref_find_number_states(const rh_ref_number_basis *basis, double most_work,
                                    rh_ref_number_spectrum *spectrum, rh_pool *pool, rh_error *error)
{
    const size_t size = basis->size;
    *spectrum = (rh_ref_number_spectrum){.basis = basis, .states = RH_NEW(pool, rh_ref_number_state, size)};
    size_t *links = RH_NEW(pool, size_t, size), *places = RH_NEW(pool, size_t, size);
    block *blocks = RH_NEW(pool, block, size);
    if (pool->failed || !rh_ref_number_hamiltonian(basis, &spectrum->hamiltonian, pool)) return RH_OUT_OF_MEMORY(error);
    const rh_ref_number_element *elements = spectrum->hamiltonian.items, *end = elements + spectrum->hamiltonian.count;

    for (size_t i = 0; i < size; i++)
        links[i] = i;
    for (const rh_ref_number_element *element = elements; element < end; element++)
        rh_ref_join_sets(links, element->row, element->column);
    for (size_t i = 0; i < size; i++) {
        block *own = &blocks[rh_ref_set_of(links, i)];
        places[i] = own->functions.count;
        (void)RH_APPEND(pool, &own->functions, i);
    }
    double work = 0;
    for (const block *own = blocks; own < blocks + size; own++)
        work += pow((double)own->functions.count, 3);
    if (work > most_work)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: too many number states", basis->problem->input->path);

    for (block *own = blocks; own < blocks + size; own++)
        if (own->functions.count > 0) own->matrix = RH_NEW(pool, double, own->functions.count * own->functions.count);
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    for (const rh_ref_number_element *element = elements; element < end; element++) {
        const block *own = &blocks[rh_ref_set_of(links, element->row)];
        own->matrix[places[element->column] * own->functions.count + places[element->row]] += element->value;
    }
    for (size_t i = 0, found = 0; i < size; found += blocks[i++].functions.count)
        if (blocks[i].matrix) RH_TRY(diagonalise(basis->problem, &blocks[i], spectrum->states + found, pool, error));
    qsort(spectrum->states, size, sizeof *spectrum->states, by_energy);
    return RH_OK;
}

double rh_ref_number_rounding(const rh_ref_number_spectrum *spectrum)
{
    const rh_ref_number_basis *basis = spectrum->basis;
    return basis->quadratic->rounding + eigenvalue_rounding * spectrum->states[basis->size - 1].energy;
}
