#include "reference/problem/messages.h"

#include "common/potential/phrases.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static const double log10_gigabyte = 9;
static const double log10_most_spelt_out = 15; /* bytes; of more, only the power of ten is given */

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

static rh_status refuse_too_large(const rh_ref_problem *problem, double log10_bytes, double flops, rh_error *error)
{
    const rh_case *input = problem->input;
    char memory[32], work[64] = "";
    if (log10_bytes < log10_most_spelt_out)
        snprintf(memory, sizeof memory, "%.3g", pow(10, log10_bytes - log10_gigabyte));
    else
        snprintf(memory, sizeof memory, "1e%.0f", floor(log10_bytes - log10_gigabyte));
    if (flops > 0 && isfinite(flops))
        snprintf(work, sizeof work, ", and too long a time (over %.0e operations)", flops);
    *problem->too_large = true;
    return RH_FAIL(error, RH_BAD_INPUT,
                   "%s: too large for the exact solver: a grid for %zu coordinate%s and %zu level%s would need at "
                   "least %s GB of memory (%.3g GB may be used)%s; ringhop-pimd needs no grid",
                   input->path, input->dimension, plural(input->dimension), input->levels, plural(input->levels),
                   memory, 1e-9 * (double)rh_memory_limit(), work);
}

rh_status rh_ref_refuse_cost(const rh_ref_problem *problem, rh_ref_cost cost, rh_error *error)
{
    return refuse_too_large(problem, log10(cost.bytes), cost.flops, error);
}

rh_status rh_ref_refuse_size(const rh_ref_problem *problem, double log10_bytes, rh_error *error)
{
    return refuse_too_large(problem, log10_bytes, 0, error);
}

static const char too_large_start[] = ": too large for the exact solver: ";

rh_status rh_ref_refuse_tree(const rh_case *input, bool *too_large, rh_error *error, const char *format, ...)
{
    char reason[RH_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    *too_large = true;
    return RH_FAIL(error, RH_BAD_INPUT, "%s%s%s", input->path, too_large_start, reason);
}

void rh_ref_join_refusals(const rh_case *input, const rh_error *of_grid, rh_error *error)
{
    const rh_error of_tree = *error;
    const size_t start = strlen(input->path) + strlen(too_large_start);
    const char *reason = start < strlen(of_tree.message) ? of_tree.message + start : "";
    rh_error_set(error, "%s. A tree of tensors cannot take it either: %s", of_grid->message, reason);
}

rh_status rh_ref_blame_correlation(rh_error *error)
{
    const rh_error refusal = *error;
    return RH_FAIL(error, RH_BAD_INPUT, "%s. That is for the correlation function: the averages alone are within reach",
                   refusal.message);
}

/* "x = 1, y = 2", cut short if there is no room. */
typedef struct {
    char text[RH_MESSAGE_SIZE / 2];
} point_name;

static point_name name_point(const rh_ref_problem *problem, const double *point)
{
    point_name name = {.text = ""};
    for (size_t axis = 0; axis < problem->dimension; axis++) {
        const size_t used = strlen(name.text);
        snprintf(name.text + used, sizeof name.text - used, "%s%s = %g", axis > 0 ? ", " : "",
                 problem->coordinates[axis].name, point[axis]);
    }
    return name;
}

rh_status rh_ref_refuse_not_finite(const rh_ref_problem *problem, const double *point, rh_error *error)
{
    if (rh_evaluate_explain(problem->electronic->evaluator, point, error) != RH_OK) return RH_BAD_INPUT;
    return RH_FAIL(error, RH_BAD_INPUT, "%s: the potential overflows at %s", problem->input->path,
                   name_point(problem, point).text);
}

/* NULL if V has no formulas. */
static const rh_element *steepest_element(const rh_ref_problem *problem, const double *point, const double *widths)
{
    const rh_matrix *potential = &problem->input->potential;
    const rh_element *steepest = NULL;
    double most = -1, moved[RH_REF_AXES] = {0};
    for (const rh_element *element = potential->elements; element < potential->elements + potential->count; element++) {
        const double complex *value = problem->electronic->potential + element->row * problem->levels + element->column;
        rh_ref_electronic_load(problem->electronic, point);
        const double complex at_point = *value;
        for (int sign = -1; sign <= 1; sign += 2) {
            for (size_t axis = 0; axis < problem->dimension; axis++)
                moved[axis] = point[axis] + sign * widths[axis];
            rh_ref_electronic_load(problem->electronic, moved);
            if (!(cabs(*value - at_point) > most)) continue;
            most = cabs(*value - at_point);
            steepest = element;
        }
    }
    return steepest;
}

rh_status rh_ref_refuse_bottomless(const rh_ref_problem *problem, const double *point, const double *widths,
                                   rh_error *error)
{
    const rh_element *element = steepest_element(problem, point, widths);
    const point_name place = name_point(problem, point);
    if (!element)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: the potential falls without bound near %s", problem->input->path,
                       place.text);
    return RH_FAIL(error, RH_BAD_INPUT, "%s: %s is singular: the lowest surface falls without bound near %s",
                   element->where, rh_describe_element('V', element->row, element->column).text, place.text);
}

rh_status rh_ref_refuse_partition_function(const rh_ref_problem *problem, rh_error *error)
{
    return RH_FAIL(error, RH_BAD_INPUT, "%s: the partition function is not positive and finite", problem->input->path);
}

rh_status rh_ref_refuse_unconfined(const rh_ref_problem *problem, size_t axis, size_t side, double plateau,
                                   rh_error *error)
{
    char how[96] = "does not rise";
    if (plateau > 0) snprintf(how, sizeof how, "levels off only %.3g kT above the lowest state", plateau);
    const char *name = problem->coordinates[axis].name;
    return RH_FAIL(error, RH_BAD_INPUT,
                   "%s: the potential does not confine %s: towards %s = %cinfinity it %s; give [coordinate %s] a "
                   "period or a box",
                   problem->input->path, name, name, side ? '+' : '-', how, name);
}

rh_status rh_ref_report_unconverged(const rh_case *input, const rh_reference_result *result,
                                    const rh_exact_value *value, rh_error *error)
{
    const bool may_be_spline = input->curve_count > 0 && input->dimension > 1 && value->error < value->interpolation;
    const char *cause = may_be_spline ? "; that is less than the interpolation of the case's curves may do to it" : "";
    return RH_FAIL(error, RH_UNRELIABLE,
                   "%s: %s has not converged: its error is %.2g, against a relative tolerance of %.2g%s", input->path,
                   value->quantity.name, value->error, result->tolerance, cause);
}

rh_status rh_ref_report_unconverged_curve(const rh_case *input, const rh_reference_result *result, rh_error *error)
{
    const rh_function_table *curve = &result->correlation.curve;
    size_t worst = 0;
    for (size_t i = 1; i < curve->count; i++)
        if (curve->error[i] > curve->error[worst]) worst = i;
    return RH_FAIL(error, RH_UNRELIABLE,
                   "%s: the correlation function%s has not converged: its error is %.2g at the time %.6g, against a "
                   "relative tolerance of %.2g",
                   input->path, result->correlation.spectrum.count ? " or its spectrum" : "", curve->error[worst],
                   curve->at[worst], result->curve_tolerance);
}

void rh_ref_warn_of_box(const rh_ref_problem *problem, size_t axis, size_t side, const char *name, double effect)
{
    const rh_coordinate *coordinate = &problem->coordinates[axis];
    rh_context_warn(problem->context,
                    "%s: the box cuts off density at %s = %g, which changes %s by about %.2g; widen the box of %s",
                    problem->input->path, coordinate->name, side ? coordinate->upper : coordinate->lower, name, effect,
                    coordinate->name);
}

void rh_ref_warn_of_undefined(const rh_ref_problem *problem, double weight)
{
    rh_context_warn(problem->context,
                    "%s: about %.1g of the density reaches the end of the range in which the potential is known; "
                    "the errors allow for that",
                    problem->input->path, weight);
}
