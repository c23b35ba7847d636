/* Each matrix, and the gradient, has a program of its own, which is built when it is first asked for. */
#include "common/potential/evaluate.h"

#include "common/potential/phrases.h"
#include "common/potential/source_check.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct rh_evaluator {
    const rh_case *c;
    rh_pool pool;
    double *inputs; /* the wrapped point, then the weight of each part of each element of V */
    rh_interpreter *potential, *gradient, **observables;
    double *plugin_values, *plugin_gradients;
};

double rh_coordinate_wrap(const rh_coordinate *coordinate, double x)
{
    const double lower = coordinate->lower, upper = coordinate->upper, period = upper - lower;
    if (coordinate->boundary != RH_PERIODIC || (x >= lower && x < upper)) return x;
    const double offset = fmod(x - lower, period), wrapped = lower + (offset < 0 ? offset + period : offset);
    return wrapped >= upper ? lower : wrapped;
}

static void set_point(rh_evaluator *e, const double *point)
{
    for (size_t j = 0; j < e->c->dimension; j++)
        e->inputs[j] = rh_coordinate_wrap(&e->c->coordinates[j], point[j]);
}

static rh_interpreter *matrix_program(rh_evaluator *e, const rh_matrix *matrix, rh_interpreter **kept)
{
    if (!*kept) *kept = rh_interpreter_of_matrix(e->c, matrix, &e->pool);
    return *kept;
}

static size_t plugin_matrix_size(const rh_case *c)
{
    return c->levels * c->levels * (c->potential.is_complex ? 2 : 1);
}

rh_evaluator *rh_evaluator_new(const rh_case *c)
{
    rh_evaluator *e = calloc(1, sizeof *e);
    if (!e) return NULL;
    e->c = c;
    e->inputs = RH_NEW(&e->pool, double, c->dimension + 2 * c->potential.count);
    e->observables = RH_NEW(&e->pool, rh_interpreter *, c->observable_count);
    if (c->source) {
        e->plugin_values = RH_NEW(&e->pool, double, plugin_matrix_size(c));
        e->plugin_gradients = RH_NEW(&e->pool, double, c->dimension *plugin_matrix_size(c));
    }
    if (matrix_program(e, &c->potential, &e->potential) && !e->pool.failed) return e;
    rh_evaluator_free(e);
    return NULL;
}

void rh_evaluator_free(rh_evaluator *evaluator)
{
    if (evaluator) rh_pool_free(&evaluator->pool);
    free(evaluator);
}

/* CMPLX, which not every pair of compiler and C library has. */
static double complex complex_of(double re, double im)
{
    const double parts[] = {re, im};
    double complex z;
    memcpy(&z, parts, sizeof z);
    return z;
}

static bool fill_matrix(rh_evaluator *e, const rh_matrix *formulas, rh_interpreter *program, double complex *matrix)
{
    const size_t levels = e->c->levels;
    for (size_t i = 0; i < levels * levels; i++)
        matrix[i] = program ? 0 : (double)NAN;
    if (!program) return false;
    const bool is_finite = rh_interpreter_run(program, e->inputs);
    for (size_t i = 0; i < formulas->count; i++) {
        const rh_element *element = &formulas->elements[i];
        const double re = rh_interpreter_output(program, 2 * i), im = rh_interpreter_output(program, 2 * i + 1);
        matrix[element->column * levels + element->row] = complex_of(re, 0 - im);
        matrix[element->row * levels + element->column] = complex_of(re, im);
    }
    return is_finite;
}

static double complex plugin_element(const rh_case *c, const double *matrix, size_t i)
{
    return c->potential.is_complex ? complex_of(matrix[2 * i], matrix[2 * i + 1]) : matrix[i];
}

bool rh_evaluate_potential(rh_evaluator *evaluator, const double *point, double complex *matrix)
{
    const rh_case *c = evaluator->c;
    set_point(evaluator, point);
    if (!c->source) return fill_matrix(evaluator, &c->potential, evaluator->potential, matrix);
    rh_source_evaluate(c->source, 1, evaluator->inputs, evaluator->plugin_values, NULL);
    bool is_finite = true;
    for (size_t i = 0; i < c->levels * c->levels; i++) {
        matrix[i] = plugin_element(c, evaluator->plugin_values, i);
        is_finite &= isfinite(creal(matrix[i])) && isfinite(cimag(matrix[i]));
    }
    return is_finite;
}

bool rh_evaluate_observable(rh_evaluator *evaluator, size_t observable, const double *point, double complex *matrix)
{
    const rh_matrix *formulas = &evaluator->c->observables[observable];
    set_point(evaluator, point);
    return fill_matrix(evaluator, formulas, matrix_program(evaluator, formulas, &evaluator->observables[observable]),
                       matrix);
}

/* For Hermitian W and V, Tr[W V] is the sum over all elements of Re W Re V + Im W Im V. */
static bool plugin_gradient(rh_evaluator *e, const double complex *weights, double *gradient)
{
    const rh_case *c = e->c;
    rh_source_evaluate(c->source, 1, e->inputs, e->plugin_values, e->plugin_gradients);
    bool is_finite = true;
    for (size_t j = 0; j < c->dimension; j++) {
        gradient[j] = 0;
        for (size_t i = 0; i < c->levels * c->levels; i++) {
            const double complex slope = plugin_element(c, e->plugin_gradients + j * plugin_matrix_size(c), i);
            gradient[j] += creal(weights[i]) * creal(slope) + cimag(weights[i]) * cimag(slope);
        }
        is_finite &= isfinite(gradient[j]) != 0;
    }
    return is_finite;
}

bool rh_evaluate_gradient(rh_evaluator *evaluator, const double *point, const double complex *weights, double *gradient)
{
    const rh_case *c = evaluator->c;
    set_point(evaluator, point);
    if (c->source) return plugin_gradient(evaluator, weights, gradient);
    double *seeds = evaluator->inputs + c->dimension;
    for (size_t i = 0; i < c->potential.count; i++) {
        const rh_element *element = &c->potential.elements[i];
        const double complex weight = weights[element->row * c->levels + element->column];
        const double copies = element->row == element->column ? 1 : 2;
        seeds[2 * i] = copies * creal(weight);
        seeds[2 * i + 1] = copies * cimag(weight);
    }
    if (!evaluator->gradient)
        evaluator->gradient =
            rh_interpreter_of_gradient(c, c->potential.elements, c->potential.count, &evaluator->pool);
    const bool is_finite = evaluator->gradient && rh_interpreter_run(evaluator->gradient, evaluator->inputs);
    for (size_t j = 0; j < c->dimension; j++)
        gradient[j] = evaluator->gradient ? rh_interpreter_output(evaluator->gradient, j) : (double)NAN;
    return is_finite;
}

static size_t first_bad_output(const rh_interpreter *program)
{
    size_t output = 0;
    while (isfinite(rh_interpreter_output(program, output)))
        output++;
    return output;
}

/* `subject` is "" or "the slope of ". */
static rh_status refuse(rh_evaluator *e, const char *subject, const rh_matrix *matrix, size_t i,
                        const rh_interpreter *program, rh_error *error)
{
    const rh_element *element = &matrix->elements[i];
    const bool is_potential = matrix == &e->c->potential;
    const rh_node_id fault = rh_find_fault(program, program->outputs[first_bad_output(program)]);
    const rh_phrase name = rh_describe_element(is_potential ? 'V' : 'A', element->row, element->column);
    const rh_phrase point = rh_describe_point(e->c, e->inputs, program, fault),
                    cause = rh_describe_fault(program, fault);
    return RH_FAIL(error, RH_BAD_INPUT, "%s: %s%s%s%s is not finite at %s: %s", element->where, subject, name.text,
                   is_potential ? "" : " of ", is_potential ? "" : matrix->name, point.text, cause.text);
}

static rh_status explain_matrix(rh_evaluator *e, const rh_matrix *matrix, rh_interpreter **kept, rh_error *error)
{
    rh_interpreter *program = matrix_program(e, matrix, kept);
    if (!program) return RH_OUT_OF_MEMORY(error);
    return rh_interpreter_run(program, e->inputs)
               ? RH_OK
               : refuse(e, "", matrix, first_bad_output(program) / 2, program, error);
}

/* Only a fault in the whole gradient is worth a program for each element. */
static rh_status explain_gradient(rh_evaluator *e, rh_error *error)
{
    const rh_case *c = e->c;
    for (size_t i = 0; i < 2 * c->potential.count; i++)
        e->inputs[c->dimension + i] = 1;
    if (!e->gradient) e->gradient = rh_interpreter_of_gradient(c, c->potential.elements, c->potential.count, &e->pool);
    if (!e->gradient) return RH_OUT_OF_MEMORY(error);
    if (rh_interpreter_run(e->gradient, e->inputs)) return RH_OK;
    rh_status status = RH_OK;
    for (size_t i = 0; i < c->potential.count && status == RH_OK; i++) {
        rh_pool pool = {0};
        rh_interpreter *program = rh_interpreter_of_gradient(c, &c->potential.elements[i], 1, &pool);
        if (!program)
            status = RH_OUT_OF_MEMORY(error);
        else if (!rh_interpreter_run(program, e->inputs))
            status = refuse(e, "the slope of ", &c->potential, i, program, error);
        rh_pool_free(&pool);
    }
    return status != RH_OK ? status : refuse(e, "the slope of the sum from ", &c->potential, 0, e->gradient, error);
}

rh_status rh_evaluate_explain(rh_evaluator *evaluator, const double *point, rh_error *error)
{
    const rh_case *c = evaluator->c;
    set_point(evaluator, point);
    if (c->source) RH_TRY(rh_source_explain(c->source, evaluator->inputs, error));
    RH_TRY(explain_matrix(evaluator, &c->potential, &evaluator->potential, error));
    for (size_t i = 0; i < c->observable_count; i++)
        RH_TRY(explain_matrix(evaluator, &c->observables[i], &evaluator->observables[i], error));
    return explain_gradient(evaluator, error);
}
