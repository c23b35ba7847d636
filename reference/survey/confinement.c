#include "reference/survey/confinement.h"

#include "reference/problem/messages.h"

#include <math.h>

/* Both in kT. */
static const double least_binding = 16; /* a plateau's states then weigh 1e-7 each, below the usual tolerance */
static const double least_rise = 1e-2;  /* less is the descent's own inaccuracy, and no plateau */

typedef struct {
    size_t axis, side;
    double energy;
} way_out;

/* On its way out along one axis the system keeps the zero-point energy of the others. Each axis has a share of that in
 * proportion to 1 / (m width^2). */
static way_out easiest_way_out(const rh_ref_problem *problem, const rh_ref_survey *survey, double ground)
{
    const rh_ref_well *well = &survey->wells[0];
    double stiffness[RH_REF_AXES], total = 0;
    for (size_t axis = 0; axis < problem->dimension; axis++) {
        stiffness[axis] = survey->count ? pow(rh_ref_well_span(well, axis), -2) / problem->coordinates[axis].mass : 1;
        total += stiffness[axis];
    }
    way_out easiest = {.energy = HUGE_VAL};
    for (size_t axis = 0; axis < problem->dimension; axis++)
        for (size_t side = 0; side < 2; side++) {
            const double zero_point = fmax(ground - well->energy, 0) * stiffness[axis] / total;
            const double energy = survey->escape[axis][side] - well->energy - zero_point;
            if (energy < easiest.energy) easiest = (way_out){.axis = axis, .side = side, .energy = energy};
        }
    return easiest;
}

double rh_ref_binding_energy(const rh_ref_problem *problem, const rh_ref_survey *survey, double ground)
{
    return easiest_way_out(problem, survey, ground).energy;
}

rh_status rh_ref_check_confinement(const rh_ref_problem *problem, const rh_ref_survey *survey, double ground,
                                   rh_error *error)
{
    const way_out way = easiest_way_out(problem, survey, ground);
    const double binding = survey->count > 0 ? problem->beta * way.energy : 0;
    if (way.energy == HUGE_VAL || binding >= least_binding) return RH_OK;
    return rh_ref_refuse_unconfined(problem, way.axis, way.side, binding > least_rise ? binding : 0, error);
}
