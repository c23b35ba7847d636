/* A harmonic bath. With the coupling operator S, it adds to H
 *
 *     sum_j [p_j^2 / 2 + w_j^2 x_j^2 / 2 + c_j x_j S] + lambda S^2,
 *
 * where the last term is the counterterm, which may be left out. Its spectral density is
 * J(w) = (pi / 2) sum_j (c_j^2 / w_j) delta(w - w_j), and lambda = (1 / pi) integral J(w) / w dw. */
#ifndef RH_COMMON_CASE_BATH_H
#define RH_COMMON_CASE_BATH_H

#include "common/case/continuum.h"
#include "common/case/matrix.h"

typedef struct {
    double frequency;
    double reorganisation; /* c^2 / 2 w^2 */
} rh_bath_mode;

/* J(w): either a list of modes or a continuum. A J that is 0 everywhere is one mode with no reorganisation energy. */
typedef struct {
    const char *shape; /* debye, ohmic, brownian, mode, formula or table */
    uint64_t fingerprint;
    double reorganisation; /* lambda */
    const rh_bath_mode *modes;
    size_t mode_count;
    const rh_continuum *continuum; /* NULL for a list of modes */
    /* The continuum's panels, rising from above 0. On each, J(w) / w is so smooth that Gauss's rule of 8 points gives
     * its integral to about 1e-12 of lambda, and none spans more than a factor of two in w. What lies below the first
     * edge and above the last is under 1e-12 of lambda too. */
    const double *edges;
    size_t edge_count;
} rh_spectral_density;

/* Sets all of a density but its shape's name. It keeps `modes`. */
void rh_set_bath_modes(rh_spectral_density *density, const rh_bath_mode *modes, size_t count);

/* A section with `sites` gives one of these for each site, and they share a density. */
typedef struct {
    const char *name; /* of the section */
    const rh_spectral_density *density;
    rh_matrix coupling; /* S */
    bool has_counterterm;
} rh_bath;

#endif
