/* Dimensional analysis of a trace. Each step is summed up as its leading term,
 *
 *     (a factor of bare numbers) x (units and coordinates, which give it a dimension),
 *
 * with functions taken to be of order one. Where that dimension falls short of the one that the formula must have, the
 * bare numbers stand for the rest, in atomic units. */
#ifndef RH_COMMON_FORMULA_DIMENSIONS_H
#define RH_COMMON_FORMULA_DIMENSIONS_H

#include "common/formula/formula_trace.h"

/* A pure number may be a dimensionless normal coordinate. */
typedef enum { RH_IS_UNKNOWN, RH_IS_LENGTH, RH_IS_ANGLE, RH_IS_PURE_NUMBER } rh_coordinate_nature;

typedef struct {
    rh_dimension dimension; /* a coordinate of unknown nature counts as a length, and a pure number as an angle */
    double factor;          /* the size of the bare numbers together */
    uint32_t number;        /* the step of the one that does most to make it large; 0 if there is none */
    float number_power;     /* to which that one is raised */
    uint32_t coordinate;    /* 1 + the only one that stands outside functions; 0 for none, UINT32_MAX for several */
    bool has_unit;          /* outside functions */
    bool is_variable;
    bool is_guessed;      /* the dimension rests on a coordinate of unknown nature */
    bool is_scaled;       /* as x / 0.4 is: of order one, whatever that number stands for */
    bool is_proportional; /* to a coordinate */
    bool is_steep;        /* like exp(-x), so that the factor says nothing of its size where it matters */
    bool is_opaque;       /* it has a wall, a curve or the unit au in it: neither size nor dimension is known */
} rh_leading_term;

/* Fills in terms[i] for each step i of the trace, which must be on. `natures` has one entry for each coordinate. Those
 * that are unknown are settled where a formula shows them, as x / angstrom and cos(2 * phi) do. */
void rh_find_leading_terms(const rh_trace *trace, const rh_graph *graph, rh_coordinate_nature *natures,
                           rh_leading_term *terms);

/* The value of a real constant, the modulus of a complex one, and NAN for a step that varies. */
double rh_step_value(const rh_trace *trace, const rh_graph *graph, uint32_t step);

/* A constant with no unit in it. */
static inline bool rh_term_is_bare(const rh_leading_term *term)
{
    return !term->is_variable && !term->has_unit && term->number;
}

#endif
