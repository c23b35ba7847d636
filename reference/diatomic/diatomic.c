#include "reference/diatomic/diatomic.h"

#include "common/case/invariance.h"
#include "reference/diatomic/bond_result.h"

static rh_status check_molecule(const rh_ref_problem *problem, rh_error *error)
{
    const rh_case *c = problem->input;
    const rh_atoms *atoms = c->atoms;
    *problem->too_large = atoms->count > 2;
    if (atoms->count > 2)
        return RH_FAIL(
            error, RH_BAD_INPUT,
            "%s: too large for the exact solver: it takes a free molecule of two atoms, and this one has %zu", c->path,
            atoms->count);
    if (atoms->count < 2 || rh_free_axes(atoms) < RH_AXES)
        return RH_FAIL(
            error, RH_BAD_INPUT,
            "%s: the exact solver leaves out a free centre of mass only for two atoms that are free along x, y and "
            "z; write the motions that are bound as [coordinate] sections",
            c->path);
    if (!atoms->turns_freely)
        return RH_FAIL(
            error, RH_BAD_INPUT, "%s: the exact solver needs a diatomic molecule that is free to turn, but %s", c->path,
            rh_atoms_are_periodic(atoms)
                ? "this one is in a periodic cell; for a free one, write pbc=\"F F F\" in the title of its file"
                : "this one's energy depends on the direction of its bond");
    if (c->bath_count > 0)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: the exact solver takes no bath on a free molecule", c->path);
    return RH_OK;
}

static rh_status check_settings(const rh_ref_problem *problem, rh_error *error)
{
    const rh_reference_settings *settings = &problem->settings;
    if (settings->correlation)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: the exact solver gives no correlation function of a free molecule",
                       problem->input->path);
    if (settings->points > 0 || (settings->solver != RH_SOLVER_AUTO && settings->solver != RH_SOLVER_DENSE))
        return RH_FAIL(
            error, RH_BAD_INPUT,
            "%s: a diatomic molecule has one solver, which chooses its own points; leave out --points and --solver",
            problem->input->path);
    return RH_OK;
}

static rh_status check_observables(const rh_ref_problem *problem, rh_pool *pool, rh_error *error)
{
    const rh_case *c = problem->input;
    const bool *is_changed = rh_find_changed_nodes(c, RH_TURN, pool);
    if (!is_changed) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < problem->quantities.count; i++) {
        const rh_quantity *quantity = &problem->quantities.items[i];
        const rh_element *element =
            quantity->kind == RH_OBSERVABLE ? rh_changed_element(&c->observables[quantity->index], is_changed) : NULL;
        if (element)
            return RH_FAIL(
                error, RH_BAD_INPUT,
                "%s: the observable '%.80s' depends on the direction of the bond, and the exact solver takes only "
                "its length; name the other quantities with --observe",
                element->where, quantity->name);
    }
    return RH_OK;
}

static rh_status solve_bond(const rh_ref_problem *problem, const rh_ref_bond *bond, double start,
                            rh_reference_result *result, rh_pool *pool, rh_error *error)
{
    rh_ref_bond_profile profile;
    rh_ref_refined_bond refined;
    RH_TRY(rh_ref_scan_bond(problem, start, &profile, pool, error));
    rh_status status = rh_ref_refine_bond(problem, &profile, &refined, pool, error);
    if (status == RH_OK && !rh_ref_deliver_bond(problem, &profile, &refined, bond->source.error, result))
        status = RH_OUT_OF_MEMORY(error);
    rh_pool_free(&refined.solution.pool);
    return status;
}

static rh_status answer_at(const rh_ref_problem *of_molecule, const rh_ref_bond *bond, size_t temperature,
                           rh_reference_result *result, rh_error *error)
{
    rh_ref_problem problem = *of_molecule;
    problem.input = &bond->c;
    problem.temperatures = (rh_temperatures){.betas = of_molecule->temperatures.betas + temperature, .count = 1};
    rh_pool pool = {0};
    const double start = rh_ref_starting_bond(of_molecule->input->atoms);
    const rh_status status = rh_ref_problem_open(&problem, &pool)
                                 ? solve_bond(&problem, bond, start, result, &pool, error)
                                 : (rh_status)RH_OUT_OF_MEMORY(error);
    rh_ref_problem_close(&problem);
    rh_pool_free(&pool);
    return status;
}

/* One fit serves all temperatures, all J and any ring. */
static rh_status fit_source(const rh_ref_problem *of_molecule, rh_ref_bond *bond, rh_pool *pool, rh_error *error)
{
    rh_ref_problem problem = rh_ref_without_beads(of_molecule);
    problem.input = &bond->c;
    const rh_status status = rh_ref_problem_open(&problem, pool) ? rh_ref_fit_bond(&bond->source, &problem, pool, error)
                                                                 : (rh_status)RH_OUT_OF_MEMORY(error);
    rh_ref_problem_close(&problem);
    return status;
}

static rh_status answer_all(const rh_ref_problem *problem, rh_ref_bond *bond, rh_reference_result *results,
                            rh_pool *pool, rh_error *error)
{
    RH_TRY(check_observables(problem, pool, error));
    if (problem->input->source) RH_TRY(fit_source(problem, bond, pool, error));
    for (size_t i = 0; i < problem->temperatures.count; i++) {
        RH_TRY(answer_at(problem, bond, i, &results[i], error));
        if (problem->settings.on_interim) problem->settings.on_interim(problem->settings.listener, i + 1);
    }
    return RH_OK;
}

rh_status rh_ref_answer_molecule(const rh_ref_problem *problem, rh_reference_result *results, rh_error *error)
{
    RH_TRY(check_molecule(problem, error));
    RH_TRY(check_settings(problem, error));
    rh_pool pool = {0};
    rh_ref_bond bond;
    const rh_status status = rh_ref_bond_open(&bond, problem->input, &pool)
                                 ? answer_all(problem, &bond, results, &pool, error)
                                 : (rh_status)RH_OUT_OF_MEMORY(error);
    rh_ref_bond_close(&bond);
    rh_pool_free(&pool);
    return status;
}
