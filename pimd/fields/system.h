/* What the rings move in: a case whose coordinates are its nuclei and then one field for each bath, with
 *
 *     V = V_own(q) + sum_baths lambda S(q)^2 + sum_fields G(q) z.
 *
 * The fields' own weight is in the ring's Gaussian. A case with neither baths nor such modes is its own system. */
#ifndef RH_PIMD_FIELDS_SYSTEM_H
#define RH_PIMD_FIELDS_SYSTEM_H

#include "pimd/fields/field_spectrum.h"
#include "pimd/reduction/reduced_case.h"

/* Fields that are correlated with each other, and with no others. */
typedef struct {
    size_t first;    /* coordinate */
    size_t spectrum; /* the copies of a bath on several sites share one */
} rh_field_group;

typedef struct {
    rh_case c;
    rh_case at_rest; /* with z^2 / 2 added for each field: the potential of rings that are collapsed to points */
    size_t nuclei;   /* the first coordinates */
    rh_matrix counterterms;
    bool has_baths;

    const rh_field_group *groups;
    const rh_field_spectrum *spectra;
    size_t group_count, spectrum_count;

    /* Of the case's coordinates that are not among the nuclei. Results include the energy of these modes. */
    const double *mode_frequencies;
    size_t mode_count;

    const struct rh_body *body; /* of free atoms, whose coordinates the nuclei then are: molecule/body.h. Else NULL */

    bool owns_graph;
    rh_pool pool;
} rh_system;

/* It points into `reduced`, which must outlive it. RH_BAD_INPUT for a bath beside a plug-in, and RH_FAILED if memory
 * runs out. Free it in every case; a zeroed one may be freed too. */
rh_status rh_system_make(rh_system *system, const rh_reduced_case *reduced, rh_error *error);
void rh_system_free(rh_system *system);

static inline size_t rh_field_count(const rh_system *system)
{
    return system->c.dimension - system->nuclei;
}

#endif
