/* The population of level n: the average of |n><n|, for a diabatic level or for an eigenstate of V(q). */
#include "pimd/estimators/table.h"
#include "pimd/plan/operators.h"

static void write_projector(const rh_quantity *quantity, rh_operator_formulas *matrix)
{
    rh_operator_set(matrix, quantity->index, quantity->index, 1);
}

static void describe(rh_plan *plan, rh_channel *channel)
{
    (void)plan;
    channel->is_probability = true;
}

const rh_estimator population_estimator = {.kinds = RH_POPULATION, .matrix = write_projector, .describe = describe};

const rh_estimator adiabatic_population_estimator = {
    .kinds = RH_ADIABATIC_POPULATION, .matrix = write_projector, .is_adiabatic = true, .describe = describe};
