/* Trying V at a few geometries would miss a distant wall or a weak trap. So the graph is run with every operation but
 * + - * / replaced by an unknown function, which gives some number, and another one if its argument changes. What is
 * left is a rational function, and if that is unchanged at a random point, it is so everywhere.
 *
 * Each node carries its change itself, and not a second value, so that a small change is not lost beside a large
 * constant part. A change within its running bound on rounding is zero. */
#include "common/case/invariance.h"

#include "common/base/hash.h"

#include <math.h>

/* Of each operation. Far above rounding, so that weights such as 1/3 or m1 / (m1 + m2) add up to one. */
static const double slack = 1e-14;
enum { TRIALS = 2 };

static const double translations[RH_AXES] = {2.9, -3.3, 3.7}; /* bohr */
/* That of the quaternion (2, 1, 3, 4) / sqrt(30). */
static const double rotation[RH_AXES][RH_AXES] = {
    {-20.0 / 30, -10.0 / 30, 20.0 / 30}, {22.0 / 30, -4.0 / 30, 20.0 / 30}, {-4.0 / 30, 28.0 / 30, 10.0 / 30}};

void rh_displace_atoms(const rh_atoms *atoms, rh_rigid_motion motion, const double *point, double *displacement)
{
    double centre[RH_AXES] = {0}, mass = 0;
    for (size_t atom = 0; atom < atoms->count; atom++)
        mass += atoms->masses[atom];
    for (size_t j = 0; j < RH_AXES * atoms->count; j++)
        centre[j % RH_AXES] += atoms->masses[j / RH_AXES] / mass * point[j];
    for (size_t j = 0; j < RH_AXES * atoms->count; j++) {
        const size_t axis = j % RH_AXES;
        displacement[j] = axis == (size_t)motion ? translations[axis] : 0;
        for (size_t other = 0; other < RH_AXES && motion == RH_TURN; other++)
            displacement[j] += (rotation[axis][other] - (axis == other)) * (point[j - axis + other] - centre[other]);
    }
}

typedef struct {
    double value, change;
    double doubt; /* bounds the rounding of the change, and is 0 if that is */
} moved_value;

/* In [1, 2). */
static double some_number(size_t trial, size_t index)
{
    return 1 + (double)(rh_hash_word(trial, index) >> 11) * 0x1p-53;
}

static moved_value sum_of(moved_value a, moved_value b, double sign)
{
    return (moved_value){.value = a.value + sign * b.value,
                         .change = a.change + sign * b.change,
                         .doubt = a.doubt + b.doubt + slack * (fabs(a.change) + fabs(b.change))};
}

static moved_value product_of(moved_value a, moved_value b)
{
    const double size_of_a = fabs(a.value) + fabs(a.change), size_of_b = fabs(b.value) + fabs(b.change);
    return (moved_value){.value = a.value * b.value,
                         .change = a.change * (b.value + b.change) + a.value * b.change,
                         .doubt = (a.doubt + slack * fabs(a.change)) * size_of_b +
                                  (b.doubt + slack * fabs(b.change)) * size_of_a};
}

static moved_value inverse_of(moved_value a)
{
    const double after = a.value + a.change;
    const double change = -a.change / (a.value * after);
    return (moved_value){.value = 1 / a.value,
                         .change = change,
                         .doubt = a.doubt * (1 / (a.value * a.value) + 1 / (after * after)) + slack * fabs(change)};
}

static moved_value operate(const rh_node *node, moved_value a, moved_value b, double unknown)
{
    switch (node->op) {
    case RH_OP_NEG: return sum_of((moved_value){0}, a, -1);
    case RH_OP_ADD: return sum_of(a, b, 1);
    case RH_OP_SUB: return sum_of(a, b, -1);
    case RH_OP_MUL: return product_of(a, b);
    case RH_OP_DIV: return product_of(a, inverse_of(b));
    default: return (moved_value){.value = unknown, .change = unknown * unknown};
    }
}

static void run_trial(const rh_graph *graph, size_t trial, const double *point, const double *displacement,
                      moved_value *values, bool *is_changed)
{
    for (size_t i = 0; i < graph->count; i++) {
        const rh_node *node = &graph->nodes[i];
        moved_value *own = &values[i];
        if (node->op == RH_OP_CONSTANT) {
            *own = (moved_value){.value = node->value};
        } else if (node->op == RH_OP_INPUT) {
            const double change = displacement[node->index];
            *own = (moved_value){.value = point[node->index],
                                 .change = change,
                                 .doubt = slack * (fabs(point[node->index]) + fabs(change))};
        } else {
            const moved_value a = values[node->a], b = values[node->b];
            *own = operate(node, a, b, some_number(TRIALS + trial, i));
            if (a.change == 0 && b.change == 0) own->change = 0;
        }
        if (own->change == 0 || (fabs(own->change) <= own->doubt && isfinite(own->doubt))) own->change = own->doubt = 0;
        is_changed[i] |= own->change != 0;
    }
}

const bool *rh_find_changed_nodes(const rh_case *c, rh_rigid_motion motion, rh_pool *pool)
{
    rh_pool scratch = {0};
    bool *is_changed = RH_NEW(pool, bool, c->graph.count);
    moved_value *values = RH_NEW(&scratch, moved_value, c->graph.count);
    double *point = RH_NEW(&scratch, double, c->dimension), *displacement = RH_NEW(&scratch, double, c->dimension);
    if (scratch.failed) is_changed = NULL;
    for (size_t trial = 0; is_changed && trial < TRIALS; trial++) {
        for (size_t j = 0; j < c->dimension; j++)
            point[j] = some_number(trial, j);
        rh_displace_atoms(c->atoms, motion, point, displacement);
        run_trial(&c->graph, trial, point, displacement, values, is_changed);
    }
    rh_pool_free(&scratch);
    return is_changed;
}

const rh_element *rh_changed_element(const rh_matrix *matrix, const bool *is_changed)
{
    for (size_t i = 0; i < matrix->count; i++)
        if (is_changed[matrix->elements[i].value.re] || is_changed[matrix->elements[i].value.im])
            return &matrix->elements[i];
    return NULL;
}
