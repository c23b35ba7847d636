#include "common/formula/dimensions.h"

#include <math.h>

static const uint32_t several = UINT32_MAX;

typedef struct {
    const rh_trace *trace;
    const rh_graph *graph;
    rh_coordinate_nature *natures;
    rh_leading_term *terms;
} analysis;

double rh_step_value(const rh_trace *trace, const rh_graph *graph, uint32_t step)
{
    const rh_complex_node node = trace->steps.items[step].value;
    double re, im;
    if (!rh_graph_is_constant(graph, node.re, &re) || !rh_graph_is_constant(graph, node.im, &im)) return NAN;
    return im == 0 ? re : hypot(re, im);
}

/* The 1/2 of a spring and the 4 of a Lennard-Jones potential are blamed only if no other number can be. */
static double blame_of(const analysis *of, const rh_leading_term *term)
{
    if (!term->number) return -INFINITY;
    const double value = rh_step_value(of->trace, of->graph, term->number);
    const bool is_usual_factor = value == 0 || value == 0.25 || value == 0.5 || value == 1 || value == 2 || value == 4;
    const double usual_rank = -1e6;
    return (is_usual_factor ? usual_rank : 0) + (value > 0 ? (double)term->number_power * log(value) : 0);
}

static uint32_t coordinate_of_both(const rh_leading_term *a, const rh_leading_term *b)
{
    if (!a->coordinate || !b->coordinate) return a->coordinate | b->coordinate;
    return a->coordinate == b->coordinate ? a->coordinate : several;
}

static rh_leading_term raised(rh_leading_term term, double power)
{
    term.dimension = rh_dimension_times((rh_dimension){0}, term.dimension, power);
    term.factor = pow(term.factor, power);
    term.number_power *= (float)power;
    term.is_proportional = false;
    return term;
}

static rh_leading_term product(const analysis *of, rh_leading_term a, rh_leading_term b)
{
    const rh_leading_term *blamed = blame_of(of, &b) > blame_of(of, &a) ? &b : &a;
    return (rh_leading_term){.dimension = rh_dimension_times(a.dimension, b.dimension, 1),
                             .factor = a.factor * b.factor,
                             .number = blamed->number,
                             .number_power = blamed->number_power,
                             .coordinate = coordinate_of_both(&a, &b),
                             .has_unit = a.has_unit || b.has_unit,
                             .is_variable = a.is_variable || b.is_variable,
                             .is_guessed = a.is_guessed || b.is_guessed,
                             .is_scaled = a.is_scaled || b.is_scaled,
                             .is_proportional =
                                 (a.is_proportional && !b.is_variable) || (b.is_proportional && !a.is_variable),
                             .is_steep = a.is_steep || b.is_steep,
                             .is_opaque = a.is_opaque || b.is_opaque};
}

static bool is_mere_coordinate(const rh_leading_term *term)
{
    return term->coordinate && term->factor == 1 && !term->number && !term->has_unit;
}

/* In x / 0.4 and 6.4 / r the number is the scale of the coordinate, and leaves the ratio of order one. */
static rh_leading_term quotient(const analysis *of, rh_leading_term a, rh_leading_term b)
{
    rh_leading_term term = product(of, a, raised(b, -1));
    const bool is_ratio = (is_mere_coordinate(&a) && !b.is_variable) || (is_mere_coordinate(&b) && !a.is_variable);
    if (!is_ratio || !term.number) return term;
    term.factor = 1;
    term.number = 0;
    term.is_scaled = true;
    return term;
}

/* A sum is led by its energy, else by what varies, else by what has a unit, else by its larger factor. */
static bool leads(const rh_leading_term *a, const rh_leading_term *b)
{
    const bool a_is_energy = rh_energy_power(a->dimension) > 0, b_is_energy = rh_energy_power(b->dimension) > 0;
    if (a_is_energy != b_is_energy) return a_is_energy;
    if (a->is_variable != b->is_variable) return a->is_variable;
    if (a->has_unit != b->has_unit) return a->has_unit;
    return a->factor >= b->factor;
}

static rh_leading_term sum(const rh_leading_term *a, const rh_leading_term *b, double value)
{
    rh_leading_term term = leads(a, b) ? *a : *b;
    if (!isnan(value) && !term.has_unit) term.factor = fabs(value);
    term.coordinate = coordinate_of_both(a, b);
    term.is_variable = a->is_variable || b->is_variable;
    term.is_proportional = a->is_proportional && b->is_proportional;
    term.is_steep = a->is_steep && b->is_steep;
    term.is_opaque = a->is_opaque || b->is_opaque;
    return term;
}

static rh_leading_term function_of(const rh_step *step, const rh_leading_term *argument, double value)
{
    const bool is_wall = step->op == RH_OP_MIN || step->op == RH_OP_MAX || step->op == RH_OP_STEP;
    return (rh_leading_term){.factor = isnan(value) ? 1 : fabs(value),
                             .is_variable = isnan(value),
                             .is_steep =
                                 step->op == RH_OP_EXP && argument->is_proportional && step->value.im == RH_ZERO,
                             .is_opaque = is_wall || step->op == RH_OP_CURVE};
}

static bool is_number_with_unit(const analysis *of, const rh_step *product)
{
    const rh_step *steps = of->trace->steps.items, *number = &steps[product->a];
    if (number->kind == RH_STEP_OPERATION && number->op == RH_OP_NEG) number = &steps[number->a];
    return number->kind == RH_STEP_NUMBER && steps[product->b].kind == RH_STEP_UNIT;
}

static rh_leading_term operation(const analysis *of, const rh_step *step, double value)
{
    const rh_leading_term *a = &of->terms[step->a], *b = &of->terms[step->b];
    switch (step->op) {
    case RH_OP_NEG:
    case RH_OP_ABS: return *a;
    case RH_OP_SQRT: return raised(*a, 0.5);
    case RH_OP_ADD:
    case RH_OP_SUB: return sum(a, b, value);
    case RH_OP_MUL: return is_number_with_unit(of, step) ? *b : product(of, *a, *b);
    case RH_OP_DIV: return quotient(of, *a, *b);
    case RH_OP_POW:
        if (!b->is_variable) return raised(*a, rh_step_value(of->trace, of->graph, step->b));
        return (rh_leading_term){.factor = 1, .is_variable = true, .is_steep = b->is_proportional};
    default: return function_of(step, a, value);
    }
}

static rh_leading_term coordinate_term(const analysis *of, const rh_step *step)
{
    const uint32_t index = of->graph->nodes[step->value.re].index;
    const rh_coordinate_nature nature = of->natures[index];
    const bool is_length = nature == RH_IS_LENGTH || nature == RH_IS_UNKNOWN;
    return (rh_leading_term){.dimension = rh_dimension_of(is_length ? RH_UNIT_OF_LENGTH : RH_UNIT_OF_ANGLE),
                             .factor = 1,
                             .coordinate = index + 1,
                             .is_variable = true,
                             .is_guessed = nature == RH_IS_UNKNOWN,
                             .is_proportional = true};
}

static rh_leading_term term_of(const analysis *of, uint32_t index)
{
    const rh_step *step = &of->trace->steps.items[index];
    const double value = rh_step_value(of->trace, of->graph, index);
    switch (step->kind) {
    case RH_STEP_NUMBER: return (rh_leading_term){.factor = value, .number = index, .number_power = 1};
    case RH_STEP_CONSTANT: return (rh_leading_term){.factor = value};
    case RH_STEP_UNIT:
        return (rh_leading_term){.dimension = rh_dimension_of(step->unit),
                                 .factor = 1,
                                 .has_unit = true,
                                 .is_opaque = step->unit == RH_UNIT_OF_ANYTHING};
    case RH_STEP_COORDINATE: return coordinate_term(of, step);
    case RH_STEP_MEASURE:
        return (rh_leading_term){.dimension = rh_dimension_of(step->unit),
                                 .factor = 1,
                                 .coordinate = several,
                                 .is_variable = true,
                                 .is_proportional = true};
    case RH_STEP_OPERATION: return operation(of, step, value);
    default: return (rh_leading_term){.factor = 1, .is_variable = true, .is_opaque = true};
    }
}

static void settle(const analysis *of, const rh_leading_term *term, rh_coordinate_nature nature)
{
    if (!term->coordinate || term->coordinate == several) return;
    rh_coordinate_nature *known = &of->natures[term->coordinate - 1];
    if (*known == RH_IS_UNKNOWN || (*known == RH_IS_PURE_NUMBER && nature == RH_IS_ANGLE)) *known = nature;
}

static bool is_multiple_of_coordinate(const rh_leading_term *term)
{
    const rh_dimension *powers = &term->dimension;
    return term->coordinate && !term->has_unit && !term->is_scaled && powers->length + powers->angle == 1 &&
           term->factor == round(term->factor);
}

static void learn_from_sum(const analysis *of, const rh_leading_term *variable, const rh_leading_term *constant)
{
    if (!is_multiple_of_coordinate(variable) || constant->is_variable) return;
    if (rh_is_dimension_of(constant->dimension, RH_UNIT_OF_LENGTH)) settle(of, variable, RH_IS_LENGTH);
    if (rh_is_dimension_of(constant->dimension, RH_UNIT_OF_ANGLE)) settle(of, variable, RH_IS_ANGLE);
}

static void learn_natures(const analysis *of, uint32_t index)
{
    const rh_step *step = &of->trace->steps.items[index];
    if (step->kind != RH_STEP_OPERATION) return;
    const rh_leading_term *term = &of->terms[index], *a = &of->terms[step->a], *b = &of->terms[step->b];
    const bool is_product = step->op == RH_OP_MUL || step->op == RH_OP_DIV;
    if (is_product && term->is_guessed && term->has_unit && rh_length_power(term->dimension) == 0)
        settle(of, term, RH_IS_LENGTH);
    if ((step->op == RH_OP_SIN || step->op == RH_OP_COS) && is_multiple_of_coordinate(a)) settle(of, a, RH_IS_ANGLE);
    if (step->op != RH_OP_ADD && step->op != RH_OP_SUB) return;
    learn_from_sum(of, a, b);
    learn_from_sum(of, b, a);
}

void rh_find_leading_terms(const rh_trace *trace, const rh_graph *graph, rh_coordinate_nature *natures,
                           rh_leading_term *terms)
{
    const analysis of = {.trace = trace, .graph = graph, .natures = natures, .terms = terms};
    for (uint32_t i = 0; i < trace->steps.count; i++) {
        terms[i] = term_of(&of, i);
        learn_natures(&of, i);
    }
    for (uint32_t i = 0; i < trace->steps.count; i++)
        terms[i] = term_of(&of, i);
}
