/* Tests that a case's matrices are Hermitian, at a bounded number of points, where their form alone does not show it.
 */
#include "common/import/reader.h"

#include "common/import/probe.h"
#include "common/potential/phrases.h"

#include <float.h>
#include <math.h>

/* A running bound on each node's rounding error, so that 1 - cos(x)^2 may stand against sin(x)^2 even near 0. */
static void bound_rounding(const rh_interpreter *program, double *bounds)
{
    for (size_t i = 0; i < program->graph.count; i++) {
        const rh_node *node = &program->graph.nodes[i];
        const double value = program->values[i], a = program->values[node->a], b = program->values[node->b];
        bounds[i] = 4 * DBL_EPSILON * fabs(value);
        if (node->op == RH_OP_CONSTANT || node->op == RH_OP_INPUT) continue;
        bounds[i] += fabs(rh_interpreter_apply(program, node, a + bounds[node->a], b) - value);
        if (rh_op_is_binary(node->op))
            bounds[i] += fabs(rh_interpreter_apply(program, node, a, b + bounds[node->b]) - value);
    }
}

/* Outputs 4k to 4k + 3 are the two parts of claim k's value, then of what it should be. */
static bool is_refuted(const rh_interpreter *program, const double *bounds, size_t k)
{
    const rh_node_id *nodes = program->outputs + 4 * k;
    const double *v = program->values;
    double tolerance = DBL_MIN;
    for (size_t i = 0; i < 4; i++)
        tolerance += 16 * bounds[nodes[i]] + 1e-12 * fabs(v[nodes[i]]);
    return hypot(v[nodes[0]] - v[nodes[2]], v[nodes[1]] - v[nodes[3]]) > tolerance;
}

static rh_status refuse_claim(rh_reader *r, const rh_interpreter *program, size_t k, const double *point)
{
    const rh_claim *claim = &r->claims.items[k];
    const rh_phrase at = rh_describe_point(r->c, point, program, program->outputs[4 * k + !claim->partner]);
    double parts[4];
    for (size_t i = 0; i < 4; i++)
        parts[i] = rh_interpreter_output(program, 4 * k + i);
    if (!claim->partner)
        return RH_REFUSE(claim->key, r->error,
                         "not Hermitian: the diagonal element %.*s must be real, but at %s its imaginary part is %.6g",
                         RH_SHOW(claim->key->text), at.text, parts[1]);
    return RH_REFUSE(claim->key, r->error,
                     "not Hermitian: %.*s must be the conjugate of %.*s (line %zu), but at %s they are %.13g%+.13gi "
                     "and %.13g%+.13gi",
                     RH_SHOW(claim->key->text), RH_SHOW(claim->partner->text), claim->partner->line, at.text, parts[0],
                     0 - parts[1], parts[2], parts[3]);
}

rh_status rh_check_claims(rh_reader *r)
{
    const size_t count = r->claims.count;
    if (count == 0) return RH_OK;
    rh_node_id *parts = RH_NEW(&r->scratch, rh_node_id, 4 * count);
    if (!parts) return RH_OUT_OF_MEMORY(r->error);
    for (size_t k = 0; k < count; k++) {
        const rh_claim *claim = &r->claims.items[k];
        memcpy(parts + 4 * k, (rh_node_id[]){claim->value.re, claim->value.im, claim->expected.re, claim->expected.im},
               4 * sizeof *parts);
    }
    rh_interpreter *program = rh_interpreter_new(&r->c->graph, r->c->curves, parts, 4 * count, &r->scratch);
    double *bounds = program ? RH_NEW(&r->scratch, double, program->graph.count) : NULL;
    double *point = RH_NEW(&r->scratch, double, r->c->dimension);
    if (!bounds || !point) return RH_OUT_OF_MEMORY(r->error);
    /* Nothing says yet where the density lies, so the points range from 1/16 to 2048 bohr. */
    const size_t trials = program->graph.count + r->c->dimension > 10000 ? 32 : 1024;
    for (size_t trial = 0; trial < trials; trial++) {
        const int octave = (int)(trial / 2 % 16);
        rh_probe_point(r->c, trial, ldexp(1, octave < 12 ? octave : 11 - octave), point);
        rh_interpreter_run(program, point);
        bound_rounding(program, bounds);
        for (size_t k = 0; k < count; k++)
            if (is_refuted(program, bounds, k)) return refuse_claim(r, program, k, point);
    }
    return RH_OK;
}
