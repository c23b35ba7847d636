/* With u and v the vectors from the middle atom, and b1, b2 and b3 those along a chain of four:
 *
 *     angle    = atan2(|u x v|, u . v)
 *     dihedral = atan2(|b2| b1 . (b2 x b3), (b1 x b2) . (b2 x b3))
 *
 * Unlike acos, these keep their digits and a finite gradient near 0 and pi. The dihedral has IUPAC's sign: seen along
 * b2, it is positive if the first bond must turn clockwise to hide the last. */
#include "common/formula/geometry.h"

#include <math.h>

/* Files give a Lattice to eight decimals or more. An image is then the nearest but for this share of the cell. */
static const double right_angle_slack = 1e-7;

typedef struct {
    rh_node_id part[RH_AXES];
} vector;

static rh_node_id times(rh_graph *graph, rh_node_id a, rh_node_id b)
{
    return rh_graph_binary(graph, RH_OP_MUL, a, b);
}

static rh_node_id dot(rh_graph *graph, vector u, vector v)
{
    rh_node_id sum = RH_ZERO;
    for (size_t axis = 0; axis < RH_AXES; axis++)
        sum = rh_graph_binary(graph, RH_OP_ADD, sum, times(graph, u.part[axis], v.part[axis]));
    return sum;
}

static vector cross(rh_graph *graph, vector u, vector v)
{
    vector product;
    for (size_t axis = 0; axis < RH_AXES; axis++) {
        const size_t next = (axis + 1) % RH_AXES, last = (axis + 2) % RH_AXES;
        const rh_node_id forward = times(graph, u.part[next], v.part[last]);
        product.part[axis] = rh_graph_binary(graph, RH_OP_SUB, forward, times(graph, u.part[last], v.part[next]));
    }
    return product;
}

static rh_node_id length(rh_graph *graph, vector u)
{
    return rh_graph_unary(graph, RH_OP_SQRT, dot(graph, u, u));
}

static double dot_of_numbers(const double *a, const double *b)
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

bool rh_has_nearest_images(const rh_formula_atoms *atoms)
{
    for (size_t i = 0; i < atoms->period_count; i++)
        for (size_t j = 0; j < i; j++) {
            const double *a = atoms->periods[i], *b = atoms->periods[j];
            if (fabs(dot_of_numbers(a, b)) > right_angle_slack * sqrt(dot_of_numbers(a, a) * dot_of_numbers(b, b)))
                return false;
        }
    return true;
}

/* Takes whole periods off `u`. With the phase p = 2 pi u . a / a . a, they number (p - atan2(sin p, cos p)) / 2 pi. */
static vector nearest_image(rh_graph *graph, const double *period, vector u)
{
    vector wave;
    for (size_t axis = 0; axis < RH_AXES; axis++)
        wave.part[axis] = rh_graph_constant(graph, 2 * M_PI * period[axis] / dot_of_numbers(period, period));
    const rh_node_id phase = dot(graph, wave, u), sine = rh_graph_unary(graph, RH_OP_SIN, phase);
    const rh_node_id wrapped = rh_graph_binary(graph, RH_OP_ATAN2, sine, rh_graph_unary(graph, RH_OP_COS, phase));
    for (size_t axis = 0; axis < RH_AXES; axis++) {
        const rh_node_id step = rh_graph_constant(graph, period[axis] / (2 * M_PI));
        const bool is_along_axis = period[(axis + 1) % RH_AXES] == 0 && period[(axis + 2) % RH_AXES] == 0;
        if (is_along_axis) {
            u.part[axis] = times(graph, step, wrapped);
            continue;
        }
        const rh_node_id excess = times(graph, step, rh_graph_binary(graph, RH_OP_SUB, phase, wrapped));
        u.part[axis] = rh_graph_binary(graph, RH_OP_SUB, u.part[axis], excess);
    }
    return u;
}

/* Always built from the lower atom to the higher, so that all measures share it. */
static vector bond(rh_graph *graph, const rh_formula_atoms *atoms, size_t from, size_t to)
{
    const size_t lower = from < to ? from : to, higher = from < to ? to : from;
    vector u;
    for (size_t axis = 0; axis < RH_AXES; axis++) {
        const rh_node_id start = rh_graph_input(graph, RH_AXES * lower + axis);
        u.part[axis] = rh_graph_binary(graph, RH_OP_SUB, rh_graph_input(graph, RH_AXES * higher + axis), start);
    }
    for (size_t i = 0; i < atoms->period_count; i++)
        u = nearest_image(graph, atoms->periods[i], u);
    for (size_t axis = 0; axis < RH_AXES && from > to; axis++)
        u.part[axis] = rh_graph_unary(graph, RH_OP_NEG, u.part[axis]);
    return u;
}

static rh_node_id distance(rh_graph *graph, const rh_formula_atoms *atoms, const size_t *which)
{
    return length(graph, bond(graph, atoms, which[0], which[1]));
}

static rh_node_id angle(rh_graph *graph, const rh_formula_atoms *atoms, const size_t *which)
{
    const size_t first = which[0] < which[2] ? 0 : 2;
    const vector u = bond(graph, atoms, which[1], which[first]), v = bond(graph, atoms, which[1], which[2 - first]);
    const rh_node_id sine = length(graph, cross(graph, u, v));
    return rh_graph_binary(graph, RH_OP_ATAN2, sine, dot(graph, u, v));
}

static rh_node_id dihedral(rh_graph *graph, const rh_formula_atoms *atoms, const size_t *which)
{
    vector bonds[3];
    for (size_t i = 0; i < 3; i++)
        bonds[i] = bond(graph, atoms, which[i], which[i + 1]);
    const vector near = cross(graph, bonds[0], bonds[1]), far = cross(graph, bonds[1], bonds[2]);
    const rh_node_id volume = dot(graph, bonds[0], far), sine = times(graph, length(graph, bonds[1]), volume);
    return rh_graph_binary(graph, RH_OP_ATAN2, sine, dot(graph, near, far));
}

static rh_node_id x_of(rh_graph *graph, const rh_formula_atoms *atoms, const size_t *which)
{
    (void)atoms;
    return rh_graph_input(graph, RH_AXES * which[0]);
}

static rh_node_id y_of(rh_graph *graph, const rh_formula_atoms *atoms, const size_t *which)
{
    (void)atoms;
    return rh_graph_input(graph, RH_AXES * which[0] + 1);
}

static rh_node_id z_of(rh_graph *graph, const rh_formula_atoms *atoms, const size_t *which)
{
    (void)atoms;
    return rh_graph_input(graph, RH_AXES * which[0] + 2);
}

static const rh_measure measures[] = {
    {.name = "distance", .atom_count = 2, .unit = RH_UNIT_OF_LENGTH, .build = distance},
    {.name = "angle", .atom_count = 3, .unit = RH_UNIT_OF_ANGLE, .build = angle},
    {.name = "dihedral", .atom_count = 4, .unit = RH_UNIT_OF_ANGLE, .build = dihedral},
    {.name = "x", .atom_count = 1, .unit = RH_UNIT_OF_LENGTH, .build = x_of},
    {.name = "y", .atom_count = 1, .unit = RH_UNIT_OF_LENGTH, .build = y_of},
    {.name = "z", .atom_count = 1, .unit = RH_UNIT_OF_LENGTH, .build = z_of}};

const rh_measure *rh_measure_find(rh_span name)
{
    for (size_t i = 0; i < sizeof measures / sizeof *measures; i++)
        if (rh_span_matches(name, measures[i].name)) return &measures[i];
    return NULL;
}

void rh_measures_offer(rh_spelling *spelling)
{
    for (size_t i = 0; i < sizeof measures / sizeof *measures; i++)
        rh_spelling_offer(spelling, measures[i].name);
}

bool rh_is_atom_coordinate(rh_span name, size_t *axis, size_t *number)
{
    if (rh_span_length(name) < 2 || *name.start < 'x' || *name.start > 'z') return false;
    *axis = (size_t)(*name.start++ - 'x');
    *number = rh_span_take_count(&name);
    return rh_span_is_empty(name);
}
