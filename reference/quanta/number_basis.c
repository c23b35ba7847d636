#include "reference/quanta/number_basis.h"

#include "common/base/list.h"

#include <math.h>

static double extent_of(const rh_ref_quanta_limit *limit, size_t mode)
{
    return floor(limit->efolds / limit->decays[mode]) + 1;
}

/* The volume of the simplex, with half a cell added along each axis. */
double rh_ref_number_basis_size(const rh_ref_problem *problem, const rh_ref_quanta_limit *limit)
{
    double reach = limit->efolds, size = (double)problem->levels;
    for (size_t mode = 0; mode < problem->dimension; mode++)
        reach += limit->decays[mode] / 2;
    for (size_t mode = 0; mode < problem->dimension; mode++)
        size *= reach / limit->decays[mode] / (double)(mode + 1);
    return size;
}

double rh_ref_number_box_size(const rh_ref_problem *problem, const rh_ref_quanta_limit *limit)
{
    double size = 1;
    for (size_t mode = 0; mode < problem->dimension; mode++)
        size *= extent_of(limit, mode);
    return size;
}

size_t rh_ref_quanta_at(const rh_ref_number_basis *basis, size_t place, size_t mode)
{
    return place / basis->strides[mode] % basis->extents[mode];
}

bool rh_ref_number_basis_make(const rh_ref_problem *problem, const rh_ref_quadratic *quadratic,
                              const rh_ref_quanta_limit *limit, rh_ref_number_basis *basis, rh_pool *pool)
{
    *basis = (rh_ref_number_basis){.problem = problem, .quadratic = quadratic, .box_size = 1};
    for (size_t mode = 0; mode < problem->dimension; mode++) {
        basis->strides[mode] = basis->box_size;
        basis->box_size *= basis->extents[mode] = (size_t)extent_of(limit, mode);
    }
    basis->places = RH_NEW(pool, size_t, basis->box_size);
    basis->states = RH_NEW(pool, size_t, basis->box_size);
    if (pool->failed) return false;
    for (size_t place = 0; place < basis->box_size; place++) {
        double efolds = 0;
        for (size_t mode = 0; mode < problem->dimension; mode++)
            efolds += limit->decays[mode] * (double)rh_ref_quanta_at(basis, place, mode);
        basis->states[place] = efolds <= limit->efolds ? basis->state_count : SIZE_MAX;
        if (efolds <= limit->efolds) basis->places[basis->state_count++] = place;
    }
    basis->size = basis->state_count * problem->levels;
    return true;
}

typedef RH_LIST(rh_ref_number_element) element_list;

/* One of the four products of ladder operators in q_a q_b, or in p_a^2: each mode's quanta go up or down by one. A mode
 * that is none stays, in one of its two ways. Gives the amplitude, and SIZE_MAX for a state outside the basis. */
static double step_twice(const rh_ref_number_basis *basis, const size_t *modes, unsigned ways, size_t *state)
{
    size_t quanta[RH_REF_AXES], place = 0;
    const size_t count = basis->problem->dimension;
    for (size_t mode = 0; mode < count; mode++)
        quanta[mode] = rh_ref_quanta_at(basis, basis->places[*state], mode);
    double amplitude = 1;
    for (size_t side = 0; side < 2 && amplitude != 0; side++) {
        const bool is_up = ways >> side & 1;
        if (modes[side] == RH_REF_NO_MODE)
            amplitude *= is_up;
        else
            amplitude *= sqrt((double)(is_up ? ++quanta[modes[side]] : quanta[modes[side]]--) / 2);
    }
    *state = SIZE_MAX;
    for (size_t mode = 0; mode < count; mode++) {
        if (amplitude == 0 || quanta[mode] >= basis->extents[mode]) return 0;
        place += quanta[mode] * basis->strides[mode];
    }
    *state = basis->states[place];
    return amplitude;
}

/* With p in place of q, a product that moves twice the same way changes its sign. */
static void add_power(const rh_ref_number_basis *basis, rh_ref_power power, bool is_of_momenta, element_list *list,
                      rh_pool *pool)
{
    const size_t levels = basis->problem->levels;
    for (size_t from = 0; from < basis->state_count; from++)
        for (unsigned ways = 0; ways < 4; ways++) {
            size_t to = from;
            const double sign = is_of_momenta && (ways == 0 || ways == 3) ? -1 : 1;
            const double amplitude = sign * step_twice(basis, power.modes, ways, &to);
            for (size_t i = 0; i < levels * levels && to != SIZE_MAX; i++) {
                const rh_ref_number_element element = {.row = to * levels + i / levels,
                                                       .column = from * levels + i % levels,
                                                       .value = amplitude * power.matrix[i]};
                if (element.value != 0) (void)RH_APPEND(pool, list, element);
            }
        }
}

static const double *identity_times(double value, size_t levels, rh_pool *pool)
{
    double *matrix = RH_NEW(pool, double, levels *levels);
    for (size_t level = 0; matrix && level < levels; level++)
        matrix[level * (levels + 1)] = value;
    return matrix;
}

bool rh_ref_number_hamiltonian(const rh_ref_number_basis *basis, rh_ref_sparse_hamiltonian *hamiltonian, rh_pool *pool)
{
    const rh_ref_quadratic *quadratic = basis->quadratic;
    element_list list = {0};
    for (size_t mode = 0; mode < basis->problem->dimension; mode++) {
        const double *matrix = identity_times(quadratic->frequencies[mode] / 2, basis->problem->levels, pool);
        if (!matrix) return false;
        add_power(basis, (rh_ref_power){.modes = {mode, mode}, .matrix = matrix}, true, &list, pool);
    }
    const size_t kinetic_count = list.count;
    for (size_t i = 0; i < quadratic->power_count; i++)
        add_power(basis, quadratic->powers[i], false, &list, pool);
    for (size_t i = 0; i < basis->size; i++)
        (void)RH_APPEND(pool, &list,
                        (rh_ref_number_element){.row = i, .column = i, .value = -quadratic->energy_origin});
    *hamiltonian =
        (rh_ref_sparse_hamiltonian){.items = list.items, .count = list.count, .kinetic_count = kinetic_count};
    return !pool->failed;
}
