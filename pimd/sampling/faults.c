#include "pimd/sampling/faults.h"

#include "common/potential/evaluate.h"
#include "pimd/molecule/body.h"
#include "pimd/molecule/shapes.h"

#include <stdlib.h>

static rh_status explain_break(const rh_group *group, rh_error *error)
{
    const rh_body *body = group->plan->system->body;
    const rh_atoms *atoms = body->atoms;
    double *geometry = calloc(atoms->count * 2 * RH_AXES, sizeof *geometry);
    if (!geometry) return RH_OUT_OF_MEMORY(error);
    rh_geometry_of_point(body, group->fault_point, geometry);
    const rh_gap gap = rh_widest_gap(atoms, geometry, geometry + atoms->count * RH_AXES);
    free(geometry);
    return RH_FAIL(
        error, RH_BAD_INPUT,
        "%s: the molecule falls apart at this temperature: a gap of %.3g bohr has opened between atom %zu (%s) "
        "and atom %zu (%s), with nothing to bridge it; lower the temperature, or add a wall to V",
        group->plan->c->path, gap.width, gap.atoms[0] + 1, atoms->symbols[gap.atoms[0]], gap.atoms[1] + 1,
        atoms->symbols[gap.atoms[1]]);
}

rh_status rh_fault_explain(rh_fault fault, const rh_group *group, rh_error *error)
{
    const rh_scheme *scheme = &group->plan->scheme;
    const rh_case *c = group->plan->c;
    const char *kinks =
        scheme->hops && scheme->floor == 0 ? ", or a --floor above 0 if a coupling passes through zero" : "";
    if (fault == RH_FALLEN_APART) return explain_break(group, error);
    if (fault == RH_ENDLESS_HOPS)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: at --eta %g the rings hop without end in one step of %g; use a smaller --eta, or --eta inf",
                       c->path, group->stepper->eta, group->stepper->dt);
    if (fault == RH_RUNAWAY)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: the rings blew up: --dt %g is past the limit of stability; use a smaller one%s", c->path,
                       group->stepper->dt, kinks);
    rh_evaluator *evaluator = rh_evaluator_new(c);
    if (!evaluator) return RH_OUT_OF_MEMORY(error);
    const rh_status status = rh_evaluate_explain(evaluator, group->fault_point, error);
    rh_evaluator_free(evaluator);
    if (status != RH_OK) return status;
    return RH_FAIL(error, RH_BAD_INPUT,
                   "%s: a ring's weight, force or estimator is not finite, though the formulas are; use more --beads, "
                   "a smaller --dt%s",
                   c->path, kinks);
}
