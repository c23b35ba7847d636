#include "reference/diatomic/bond_result.h"

#include <math.h>

enum { LEAST_DENSITY_POINTS = 400, SECTIONS = 40 };
static const double curvature_step = 1e-3; /* of the bond length */

typedef struct {
    const rh_ref_problem *problem;
    const rh_ref_refined_bond *refined;
    double fit_error;
} delivery;

/* What no finer grid would lessen. */
static double given_error(const delivery *from, size_t index)
{
    const rh_ref_estimate *estimates = from->refined->solution.estimates;
    return from->refined->end_effects[index] +
           rh_ref_effect_of_potential(from->problem, estimates, index, from->fit_error);
}

static double whole_error(const delivery *from, size_t index)
{
    return from->refined->errors[index] + given_error(from, index);
}

static bool leaves_room(const delivery *from, const rh_ref_goal *goal)
{
    for (size_t i = 0; i < from->problem->quantities.count; i++)
        if (!rh_ref_is_converged(goal, &from->refined->solution.estimates[i],
                                 given_error(from, i) + fmin(from->refined->errors[i], given_error(from, i))))
            return false;
    return true;
}

/* Unless the user chose it, the tolerance gives way to the errors that the case itself brings. */
static rh_ref_goal fair_goal(const delivery *from)
{
    const rh_ref_problem *problem = from->problem;
    rh_ref_goal goal = rh_ref_goal_of(problem);
    const double usual = goal.tolerance;
    while (!goal.is_users && 2 * goal.tolerance < RH_REF_LOOSEST_AIM && !leaves_room(from, &goal))
        goal.tolerance = pow(10, round(log10(goal.tolerance)) + 1);
    if (goal.tolerance == usual) return goal;
    const rh_ref_bond_end *ends = from->refined->ends;
    const rh_ref_bond_end *end = &ends[ends[1].decay < ends[0].decay];
    if (problem->beta * from->fit_error > exp(-end->decay) || !end->is_short)
        rh_context_note(problem->context,
                        "%s: V is known to %.1e hartree, which the errors allow for; the tolerance is %.0e",
                        problem->input->path, from->fit_error, goal.tolerance);
    else
        rh_context_note(
            problem->context,
            "%s: the bond is cut off at %.4g bohr, where V ends or the atoms are all but free; the errors allow "
            "for that, and the tolerance is %.0e",
            problem->input->path, end->length, goal.tolerance);
    return goal;
}

static bool deliver_values(const delivery *from, rh_reference_result *result)
{
    const rh_ref_problem *problem = from->problem;
    const rh_ref_estimate *estimates = from->refined->solution.estimates;
    const rh_ref_goal goal = fair_goal(from);
    result->beta = problem->beta;
    result->tolerance = goal.tolerance;
    result->count = problem->quantities.count;
    result->eigenvalue_count = problem->settings.eigenvalues;
    result->values = RH_NEW(&result->pool, rh_exact_value, result->count);
    result->eigenvalues = RH_NEW(&result->pool, double, result->eigenvalue_count);
    result->eigenvalue_errors = RH_NEW(&result->pool, double, result->eigenvalue_count);
    if (result->pool.failed) return false;
    for (size_t i = 0; i < result->count; i++)
        result->values[i] =
            (rh_exact_value){.quantity = problem->quantities.items[i],
                             .value = estimates[i].value,
                             .error = whole_error(from, i),
                             .spread = estimates[i].spread,
                             .interpolation = from->refined->interpolation[i],
                             .converged = rh_ref_is_converged(&goal, &estimates[i], whole_error(from, i))};
    for (size_t n = 0; n < result->eigenvalue_count; n++) {
        result->eigenvalues[n] = estimates[result->count + n].value;
        result->eigenvalue_errors[n] = whole_error(from, result->count + n);
    }
    return true;
}

static bool deliver_density(const rh_ref_bond_solution *solution, size_t levels, rh_reference_result *result)
{
    const rh_ref_radial_grid *grid = &solution->grid;
    const size_t count = result->density_points = LEAST_DENSITY_POINTS + grid->point_count;
    double complex *matrix = RH_NEW(&result->pool, double complex, levels *levels);
    result->positions = RH_NEW(&result->pool, double, count);
    result->density = RH_NEW(&result->pool, double, count *levels);
    if (result->pool.failed) return false;
    for (size_t i = 0; i < count; i++) {
        result->positions[i] = grid->lower + (grid->upper - grid->lower) * (double)i / (double)(count - 1);
        rh_ref_radial_density(grid, solution->sum.ensemble.rho, levels * levels, result->positions[i], matrix);
        for (size_t level = 0; level < levels; level++)
            result->density[level * count + i] = fmax(creal(matrix[level * (levels + 1)]), 0);
    }
    return true;
}

static double surface_at(const rh_ref_problem *problem, double length)
{
    const double point[RH_REF_AXES] = {length};
    return rh_ref_lowest_surface(problem, point);
}

/* The lowest one, with the first atom at the origin and the second on the z axis. */
static bool deliver_well(const rh_ref_problem *problem, const rh_ref_bond_profile *profile, rh_reference_result *result)
{
    const rh_ref_problem quantum = rh_ref_without_beads(problem);
    rh_understood_well *well = RH_NEW(&result->pool, rh_understood_well, 1);
    double *position = RH_NEW(&result->pool, double, (size_t)2 * RH_AXES),
           *frequency = RH_NEW(&result->pool, double, 1);
    if (result->pool.failed) return false;
    const size_t lowest = profile->lowest;
    double low = profile->lengths[lowest - (lowest > 0)],
           high = profile->lengths[lowest + (lowest + 1 < profile->count)];
    const double step = curvature_step * high;
    if (lowest == 0 && profile->is_whole[0]) low = 0;
    for (int section = 0; section < SECTIONS; section++) {
        const double third = (high - low) / 3;
        if (surface_at(&quantum, low + third) < surface_at(&quantum, high - third))
            high -= third;
        else
            low += third;
    }
    const double sides = surface_at(&quantum, low - step) + surface_at(&quantum, low + step);
    *well = (rh_understood_well){
        .position = position, .energy = surface_at(&quantum, low), .frequencies = frequency, .frequency_count = 1};
    position[2 * RH_AXES - 1] = low;
    *frequency = sqrt((sides - 2 * well->energy) / problem->coordinates[0].mass) / step;
    rh_ref_electronic_diagonalise(problem->electronic);
    for (size_t level = 1; level < problem->levels; level++)
        if (cabs(problem->electronic->vectors[level]) > cabs(problem->electronic->vectors[well->level]))
            well->level = level;
    result->wells = well;
    result->well_count = 1;
    return true;
}

bool rh_ref_deliver_bond(const rh_ref_problem *problem, const rh_ref_bond_profile *profile,
                         const rh_ref_refined_bond *refined, double fit_error, rh_reference_result *result)
{
    const rh_ref_bond_solution *solution = &refined->solution;
    const delivery from = {.problem = problem, .refined = refined, .fit_error = fit_error};
    result->grid = (rh_reference_grid){.points = {solution->grid.function_count},
                                       .lower = {solution->grid.lower},
                                       .upper = {solution->grid.upper},
                                       .functions = solution->grid.function_count * problem->levels,
                                       .states = solution->sum.states,
                                       .solver = RH_SOLVER_DENSE,
                                       .seconds = solution->seconds,
                                       .angular_momenta = solution->sum.momenta};
    return deliver_values(&from, result) && deliver_well(problem, profile, result) &&
           (!problem->settings.density || deliver_density(solution, problem->levels, result));
}
