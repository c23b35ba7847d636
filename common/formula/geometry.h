/* Distances and angles between atoms, as nodes of a graph whose inputs are x1 y1 z1 x2 ... Atoms count from 0 here.
 * Like the graph's own builders, these do not fail. */
#ifndef RH_COMMON_FORMULA_GEOMETRY_H
#define RH_COMMON_FORMULA_GEOMETRY_H

#include "common/formula/graph.h"
#include "common/text/units.h"

enum { RH_AXES = 3, RH_MOST_ATOMS_IN_MEASURE = 4 };

/* Zeroed, there are no atoms. */
typedef struct {
    size_t count;
    size_t period_count;
    double periods[RH_AXES][RH_AXES]; /* the lattice vectors along which the atoms repeat */
} rh_formula_atoms;

/* A function of a few different atoms. */
typedef struct {
    const char *name;
    size_t atom_count;
    rh_unit_kind unit;
    rh_node_id (*build)(rh_graph *graph, const rh_formula_atoms *atoms, const size_t *which);
} rh_measure;

/* Ignores case. NULL if there is no such function. */
const rh_measure *rh_measure_find(rh_span name);
void rh_measures_offer(rh_spelling *spelling);

/* A measure of several atoms takes nearest images, and needs periods that are at right angles to each other. */
bool rh_has_nearest_images(const rh_formula_atoms *atoms);

/* Whether `name` has the form of x1, y2 or z13. If so, gives its axis and that number, which may be past the atoms. */
bool rh_is_atom_coordinate(rh_span name, size_t *axis, size_t *number);

#endif
