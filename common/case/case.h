/* A case: H = sum_j p_j^2 / 2 m_j + V(q) on some electronic levels, with any baths, a temperature, and observables.
 * In atomic units. Nothing changes a case once it is read, so threads may share it. */
#ifndef RH_COMMON_CASE_CASE_H
#define RH_COMMON_CASE_CASE_H

#include "common/base/context.h"
#include "common/base/pool.h"
#include "common/base/status.h"
#include "common/case/atoms.h"
#include "common/case/bath.h"
#include "common/formula/curve.h"
#include "common/formula/graph.h"
#include "common/options/options.h"
#include "common/text/units.h"

enum { RH_MAX_LEVELS = 256, RH_MAX_COORDINATES = 10000, RH_MAX_BATHS = 10000, RH_MAX_BEADS = 4096 };

/* L ~ exp(-bV), the factor that each bead gives a ring; docs/method.md defines the three. */
typedef enum { RH_LINK_SPLIT, RH_LINK_EXACT, RH_LINK_TRUNCATED } rh_link;

/* Fingerprints hash these numbers. */
typedef enum { RH_OPEN, RH_BOXED, RH_PERIODIC } rh_boundary;

typedef struct {
    const char *name;
    double mass;
    rh_boundary boundary;
    double lower, upper; /* of the period or the box */
} rh_coordinate;

typedef struct rh_source rh_source; /* common/potential/source.h */

/* It owns all that it points to. common/import/read.h makes and frees it. */
typedef struct rh_case {
    const char *path, *name; /* as given; without folder and ending */
    double beta;
    bool has_units;           /* it names a unit, or its temperature does; false for a dimensionless model */
    size_t levels, dimension; /* a case with a bath may have no coordinate */
    const rh_coordinate *coordinates;
    const rh_atoms *atoms; /* NULL without an [atoms] section */
    rh_graph graph;
    rh_matrix potential;     /* with a source it has no elements, and only is_complex holds */
    const rh_source *source; /* NULL if the potential is given by formulas */
    const rh_bath *baths;    /* their terms, the counterterms too, are no part of `potential` */
    size_t bath_count;
    const rh_matrix *observables;
    size_t observable_count;
    const rh_dimension *const *observable_dimensions; /* NULL, or NULL for each whose formulas do not show it */
    const rh_curve *const *curves;                    /* those that formulas use: as read, the RH_SHAPE_KEEPING ones */
    const rh_curve *const *curves_by[RH_INTERPOLANT_COUNT];
    size_t curve_count; /* 0 if only spectral densities use them */
    size_t owned_curve_count;
    const rh_setting *sampler_settings; /* the [pimd] section, as text */
    size_t sampler_setting_count;
    uint64_t fingerprint; /* of all that shapes an average but beta; comments, layout and [pimd] do not count */
    struct rh_case
        *changed; /* with the defines of --ratio, or NULL; rh_changed_case gives it at the right temperature */
    double changed_cooling; /* its beta over this one's */
    rh_pool pool;
} rh_case;

/* For a case that has a changed one. It borrows all from that, and must not be freed. */
static inline rh_case rh_changed_case(const rh_case *c)
{
    rh_case changed = *c->changed;
    changed.beta = c->beta * c->changed_cooling;
    return changed;
}

/* Whether H has an imaginary part, so that the density matrix may have one. */
static inline bool rh_case_is_complex(const rh_case *c)
{
    for (size_t i = 0; i < c->bath_count; i++)
        if (c->baths[i].coupling.is_complex) return true;
    return c->potential.is_complex;
}

/* The same case with its curves made by another interpolant. It shares all else with `c`, the fingerprint too, is valid
 * as long as `c` is, and must not be freed. */
static inline rh_case rh_case_with_interpolant(const rh_case *c, rh_interpolant interpolant)
{
    rh_case other = *c;
    other.curves = c->curves_by[interpolant];
    return other;
}

#endif
