/* Two formulas count as equal within their rounding errors, so that 1 - cos(x)^2 may stand against sin(x)^2 even near
 * 0. Each node v = f(a, b) gets the running bound
 *
 *     e(v) = c eps |v| + |f(a + e(a), b) - v| + |f(a, b + e(b)) - v|
 *
 * N. J. Higham, Accuracy and Stability of Numerical Algorithms, 2nd ed. (SIAM, 2002), section 3.3. */
#include "common/import/hermitian.h"

#include "common/import/trial_points.h"
#include "common/potential/phrases.h"

#include <float.h>
#include <math.h>

enum { TRIALS = 1024, COSTLY_TRIALS = 32 };

/* Nothing says yet where the density lies, so the points reach from 2^-4 to 2^11 bohr. */
enum { OCTAVES = 16, HIGHEST_OCTAVE = 11 };

static const double rounding_per_node = 4 * DBL_EPSILON; /* the C library's functions are good to a few ulps */
static const double rounding_safety = 16;                /* as the bound moves each operand only one way */
static const double typing_tolerance = 1e-12; /* relative: a constant may be typed to 13 digits on one side */

/* The program's outputs for each pair. */
enum { VALUE_RE, VALUE_IM, EXPECTED_RE, EXPECTED_IM, PARTS };

static void bound_rounding(const rh_interpreter *program, double *bounds)
{
    for (size_t i = 0; i < program->graph.count; i++) {
        const rh_node *node = &program->graph.nodes[i];
        const double value = program->values[i], a = program->values[node->a], b = program->values[node->b];
        bounds[i] = rounding_per_node * fabs(value);
        if (node->op == RH_OP_CONSTANT || node->op == RH_OP_INPUT) continue;
        bounds[i] += fabs(rh_interpreter_apply(program, node, a + bounds[node->a], b) - value);
        if (rh_op_is_binary(node->op))
            bounds[i] += fabs(rh_interpreter_apply(program, node, a, b + bounds[node->b]) - value);
    }
}

/* A pair that is NaN at this point does not differ. */
static bool differs(const rh_interpreter *program, const double *bounds, size_t pair)
{
    const rh_node_id *nodes = program->outputs + PARTS * pair;
    double parts[PARTS], tolerance = DBL_MIN;
    for (size_t i = 0; i < PARTS; i++) {
        parts[i] = program->values[nodes[i]];
        tolerance += rounding_safety * bounds[nodes[i]] + typing_tolerance * fabs(parts[i]);
    }
    return hypot(parts[VALUE_RE] - parts[EXPECTED_RE], parts[VALUE_IM] - parts[EXPECTED_IM]) > tolerance;
}

static rh_status refuse_pair(rh_reader *reader, const rh_interpreter *program, size_t index, const double *point)
{
    const rh_hermitian_pair *pair = &reader->hermitian_pairs.items[index];
    const rh_node_id *nodes = program->outputs + PARTS * index;
    const double *values = program->values;
    const rh_phrase at = rh_describe_point(reader->c, point, program, nodes[pair->partner ? VALUE_RE : VALUE_IM]);
    if (!pair->partner)
        return RH_REFUSE(pair->key, reader->error,
                         "not Hermitian: the diagonal element %.*s must be real, but at %s its imaginary part is %.6g",
                         RH_SHOW(pair->key->text), at.text, values[nodes[VALUE_IM]]);
    const double given_im = 0 - values[nodes[VALUE_IM]]; /* it was conjugated into the upper triangle */
    return RH_REFUSE(pair->key, reader->error,
                     "not Hermitian: %.*s must be the conjugate of %.*s (line %zu), but at %s they are %.13g%+.13gi "
                     "and %.13g%+.13gi",
                     RH_SHOW(pair->key->text), RH_SHOW(pair->partner->text), pair->partner->line, at.text,
                     values[nodes[VALUE_RE]], given_im, values[nodes[EXPECTED_RE]], values[nodes[EXPECTED_IM]]);
}

/* NULL if memory runs out. */
static rh_interpreter *program_of_pairs(rh_reader *reader)
{
    const size_t count = reader->hermitian_pairs.count;
    rh_node_id *outputs = RH_NEW(&reader->scratch, rh_node_id, PARTS * count);
    if (!outputs) return NULL;
    for (size_t k = 0; k < count; k++) {
        const rh_hermitian_pair *pair = &reader->hermitian_pairs.items[k];
        rh_node_id *nodes = outputs + PARTS * k;
        nodes[VALUE_RE] = pair->value.re;
        nodes[VALUE_IM] = pair->value.im;
        nodes[EXPECTED_RE] = pair->expected.re;
        nodes[EXPECTED_IM] = pair->expected.im;
    }
    return rh_interpreter_new(&reader->c->graph, reader->c->curves, outputs, PARTS * count, &reader->scratch);
}

/* Two trials at each: upwards from 1 bohr, then downwards. */
static double reach_of(size_t trial)
{
    const int octave = (int)(trial / 2 % OCTAVES);
    return ldexp(1, octave <= HIGHEST_OCTAVE ? octave : HIGHEST_OCTAVE - octave);
}

rh_status rh_check_hermitian(rh_reader *reader)
{
    if (reader->hermitian_pairs.count == 0) return RH_OK;
    rh_interpreter *program = program_of_pairs(reader);
    double *bounds = program ? RH_NEW(&reader->scratch, double, program->graph.count) : NULL;
    double *point = RH_NEW(&reader->scratch, double, reader->c->dimension);
    if (!bounds || !point) return RH_OUT_OF_MEMORY(reader->error);
    const size_t trials = rh_trials_are_costly(reader->c, &program->graph) ? COSTLY_TRIALS : TRIALS;
    for (size_t trial = 0; trial < trials; trial++) {
        rh_trial_point(reader->c, trial, reach_of(trial), point);
        rh_interpreter_run(program, point);
        bound_rounding(program, bounds);
        for (size_t k = 0; k < reader->hermitian_pairs.count; k++)
            if (differs(program, bounds, k)) return refuse_pair(reader, program, k, point);
    }
    return RH_OK;
}
