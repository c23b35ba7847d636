/* Each matrix, and the gradient, has a program of its own, which is built when it is first asked for. */
#include "common/potential/evaluate.h"

#include "common/potential/formula_fault.h"
#include "common/potential/source_check.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct rh_evaluator {
    const rh_case *c;
    rh_pool pool;
    double *inputs; /* the wrapped point, then the weight of each part of each element of V */
    rh_interpreter *potential, *gradient, **observables, **couplings;
    double *source_values, *source_gradients;
    bool expects_gradient, has_gradients; /* has: the source's, at the point in `inputs` */
};

double rh_coordinate_wrap(const rh_coordinate *coordinate, double x)
{
    const double lower = coordinate->lower, upper = coordinate->upper;
    if (coordinate->boundary != RH_PERIODIC || (x >= lower && x < upper)) return x;
    const double period = upper - lower;
    const double offset = fmod(x - lower, period);
    const double wrapped = lower + (offset < 0 ? offset + period : offset);
    return wrapped >= upper ? lower : wrapped; /* rounding can reach the upper end */
}

static void set_point(rh_evaluator *evaluator, const double *point)
{
    for (size_t j = 0; j < evaluator->c->dimension; j++) {
        const double x = rh_coordinate_wrap(&evaluator->c->coordinates[j], point[j]);
        evaluator->has_gradients &= x == evaluator->inputs[j];
        evaluator->inputs[j] = x;
    }
}

void rh_evaluator_expect_gradient(rh_evaluator *evaluator)
{
    evaluator->expects_gradient = true;
}

static rh_interpreter *matrix_program(rh_evaluator *evaluator, const rh_matrix *matrix, rh_interpreter **kept)
{
    if (!*kept) *kept = rh_interpreter_of_matrix(evaluator->c, matrix, &evaluator->pool);
    return *kept;
}

static rh_interpreter *gradient_program(rh_evaluator *evaluator)
{
    const rh_matrix *potential = &evaluator->c->potential;
    if (!evaluator->gradient)
        evaluator->gradient =
            rh_interpreter_of_gradient(evaluator->c, potential->elements, potential->count, &evaluator->pool);
    return evaluator->gradient;
}

rh_evaluator *rh_evaluator_new(const rh_case *c)
{
    rh_evaluator *evaluator = calloc(1, sizeof *evaluator);
    if (!evaluator) return NULL;
    evaluator->c = c;
    evaluator->inputs = RH_NEW(&evaluator->pool, double, c->dimension + 2 * c->potential.count);
    evaluator->observables = RH_NEW(&evaluator->pool, rh_interpreter *, c->observable_count);
    evaluator->couplings = RH_NEW(&evaluator->pool, rh_interpreter *, c->bath_count);
    if (c->source) {
        const size_t matrix_size = rh_source_matrix_size(c->source);
        evaluator->source_values = RH_NEW(&evaluator->pool, double, matrix_size);
        evaluator->source_gradients = rh_pool_alloc(&evaluator->pool, c->dimension, matrix_size * sizeof(double));
    }
    if (matrix_program(evaluator, &c->potential, &evaluator->potential) && !evaluator->pool.failed) return evaluator;
    rh_evaluator_free(evaluator);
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

static bool fill_matrix(rh_evaluator *evaluator, const rh_matrix *formulas, rh_interpreter *program,
                        double complex *matrix)
{
    const size_t levels = evaluator->c->levels;
    for (size_t i = 0; i < levels * levels; i++)
        matrix[i] = program ? 0 : (double)NAN;
    if (!program) return false;
    const bool is_finite = rh_interpreter_run(program, evaluator->inputs);
    for (size_t i = 0; i < formulas->count; i++) {
        const rh_element *element = &formulas->elements[i];
        const double re = rh_interpreter_output(program, 2 * i), im = rh_interpreter_output(program, 2 * i + 1);
        matrix[element->column * levels + element->row] = complex_of(re, 0 - im);
        matrix[element->row * levels + element->column] = complex_of(re, im);
    }
    return is_finite;
}

static double complex source_element(const rh_case *c, const double *matrix, size_t i)
{
    return c->potential.is_complex ? complex_of(matrix[2 * i], matrix[2 * i + 1]) : matrix[i];
}

static bool source_potential(rh_evaluator *evaluator, double complex *matrix)
{
    const rh_case *c = evaluator->c;
    evaluator->has_gradients = evaluator->expects_gradient;
    evaluator->expects_gradient = false;
    rh_source_evaluate(c->source, 1, evaluator->inputs, evaluator->source_values,
                       evaluator->has_gradients ? evaluator->source_gradients : NULL);
    bool is_finite = true;
    for (size_t i = 0; i < c->levels * c->levels; i++) {
        matrix[i] = source_element(c, evaluator->source_values, i);
        is_finite &= isfinite(creal(matrix[i])) && isfinite(cimag(matrix[i]));
    }
    return is_finite;
}

bool rh_evaluate_potential(rh_evaluator *evaluator, const double *point, double complex *matrix)
{
    set_point(evaluator, point);
    if (evaluator->c->source) return source_potential(evaluator, matrix);
    return fill_matrix(evaluator, &evaluator->c->potential, evaluator->potential, matrix);
}

bool rh_evaluate_observable(rh_evaluator *evaluator, size_t observable, const double *point, double complex *matrix)
{
    const rh_matrix *formulas = &evaluator->c->observables[observable];
    set_point(evaluator, point);
    return fill_matrix(evaluator, formulas, matrix_program(evaluator, formulas, &evaluator->observables[observable]),
                       matrix);
}

bool rh_evaluate_coupling(rh_evaluator *evaluator, size_t bath, const double *point, double complex *matrix)
{
    const rh_matrix *formulas = &evaluator->c->baths[bath].coupling;
    set_point(evaluator, point);
    return fill_matrix(evaluator, formulas, matrix_program(evaluator, formulas, &evaluator->couplings[bath]), matrix);
}

/* For Hermitian W and V, Tr[W V] is the sum over all elements of Re W Re V + Im W Im V. */
static bool source_gradient(rh_evaluator *evaluator, const double complex *weights, double *gradient)
{
    const rh_case *c = evaluator->c;
    if (!evaluator->has_gradients)
        rh_source_evaluate(c->source, 1, evaluator->inputs, evaluator->source_values, evaluator->source_gradients);
    evaluator->has_gradients = true;
    bool is_finite = true;
    for (size_t j = 0; j < c->dimension; j++) {
        gradient[j] = 0;
        for (size_t i = 0; i < c->levels * c->levels; i++) {
            const double complex slope =
                source_element(c, evaluator->source_gradients + j * rh_source_matrix_size(c->source), i);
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
    if (c->source) return source_gradient(evaluator, weights, gradient);
    double *seeds = evaluator->inputs + c->dimension;
    for (size_t i = 0; i < c->potential.count; i++) {
        const rh_element *element = &c->potential.elements[i];
        const double complex weight = weights[element->row * c->levels + element->column];
        const double copies = element->row == element->column ? 1 : 2;
        seeds[2 * i] = copies * creal(weight);
        seeds[2 * i + 1] = copies * cimag(weight);
    }
    rh_interpreter *program = gradient_program(evaluator);
    const bool is_finite = program && rh_interpreter_run(program, evaluator->inputs);
    for (size_t j = 0; j < c->dimension; j++)
        gradient[j] = program ? rh_interpreter_output(program, j) : (double)NAN;
    return is_finite;
}

static rh_status explain_matrix(rh_evaluator *evaluator, const rh_matrix *matrix, rh_interpreter **kept,
                                rh_error *error)
{
    rh_interpreter *program = matrix_program(evaluator, matrix, kept);
    if (!program) return RH_OUT_OF_MEMORY(error);
    if (rh_interpreter_run(program, evaluator->inputs)) return RH_OK;
    const rh_formula_fault fault = {
        .subject = "", .matrix = matrix, .element = rh_first_faulty_output(program) / 2, .point = evaluator->inputs};
    return rh_refuse_formula(evaluator->c, program, fault, error);
}

/* Only a fault in the whole gradient is worth a program for each element. */
static rh_status explain_gradient(rh_evaluator *evaluator, rh_error *error)
{
    const rh_case *c = evaluator->c;
    for (size_t i = 0; i < 2 * c->potential.count; i++)
        evaluator->inputs[c->dimension + i] = 1;
    rh_interpreter *whole = gradient_program(evaluator);
    if (!whole) return RH_OUT_OF_MEMORY(error);
    if (rh_interpreter_run(whole, evaluator->inputs)) return RH_OK;

    rh_formula_fault fault = {.subject = "the slope of ", .matrix = &c->potential, .point = evaluator->inputs};
    for (; fault.element < c->potential.count; fault.element++) {
        rh_pool pool = {0};
        rh_interpreter *program = rh_interpreter_of_gradient(c, &c->potential.elements[fault.element], 1, &pool);
        rh_status status = program ? RH_OK : RH_OUT_OF_MEMORY(error);
        if (program && !rh_interpreter_run(program, evaluator->inputs))
            status = rh_refuse_formula(c, program, fault, error);
        rh_pool_free(&pool);
        if (status != RH_OK) return status;
    }
    fault.subject = "the slope of the sum from ";
    fault.element = 0;
    return rh_refuse_formula(c, whole, fault, error);
}

rh_status rh_evaluate_explain(rh_evaluator *evaluator, const double *point, rh_error *error)
{
    const rh_case *c = evaluator->c;
    set_point(evaluator, point);
    if (c->source) RH_TRY(rh_source_explain(c->source, evaluator->inputs, error));
    RH_TRY(explain_matrix(evaluator, &c->potential, &evaluator->potential, error));
    for (size_t i = 0; i < c->observable_count; i++)
        RH_TRY(explain_matrix(evaluator, &c->observables[i], &evaluator->observables[i], error));
    for (size_t i = 0; i < c->bath_count; i++)
        RH_TRY(explain_matrix(evaluator, &c->baths[i].coupling, &evaluator->couplings[i], error));
    return explain_gradient(evaluator, error);
}
