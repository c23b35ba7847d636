/* A case as the tree takes it: electronic levels, up to two coordinates on grids, oscillators, and reservoirs of modes
 * that enter only linearly. Every operator is a sum of products. Nothing here depends on a basis. */
#ifndef RH_REFERENCE_MODES_MODEL_H
#define RH_REFERENCE_MODES_MODEL_H

#include "common/base/list.h"
#include "common/case/case.h"
#include "reference/modes/effective_modes.h"
#include "reference/modes/level_matrices.h"
#include "reference/modes/well_shape.h"

enum { RH_REF_MOST_GRIDS_IN_TREE = 2, RH_REF_HIGHEST_POWER = 4 };

/* A product whose sites are the model's oscillators, and whose factors are powers of their dimensionless q, times a
 * function of the coordinates on grids. */
typedef struct {
    rh_ref_term product;
    rh_node_id shape; /* in the model's graph; RH_ONE if there is none */
} rh_ref_model_term;

typedef RH_LIST(rh_ref_model_term) rh_ref_sum;

/* w (p^2 + q^2) / 2, which is no part of the model's sums. */
typedef struct {
    double frequency;
    rh_ref_well_extent wells; /* the most that any well with weight needs; `centre` is a distance */
    size_t group;             /* neighbours that are coupled to each other have the same */
    size_t axis;              /* the case's coordinate that moves most in it */
} rh_ref_oscillator;

typedef struct {
    rh_ref_mode_set modes;
    const rh_ref_sum *operators; /* one for each of the modes' columns */
    bool is_system;              /* its modes are coordinates of the case, and so count in every result */
} rh_ref_reservoir;

typedef struct {
    const rh_case *input;
    rh_graph graph;
    rh_ref_level_matrices matrices;
    size_t grid_count, grid_axes[RH_REF_MOST_GRIDS_IN_TREE]; /* which of the case's coordinates they are */
    RH_LIST(rh_ref_oscillator) oscillators;
    RH_LIST(rh_ref_reservoir) reservoirs;
    rh_ref_sum potential, counterterms;
    rh_ref_sum *observables;  /* one for each of the case's; empty unless it is wanted */
    rh_ref_sum correlated[2]; /* A and B of a correlation function */
    size_t correlated_count;  /* 0 if there is none, and 1 if A is B */
    rh_pool pool;
} rh_ref_model;

#endif
