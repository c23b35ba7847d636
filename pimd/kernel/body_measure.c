#include "pimd/kernel/body_measure.h"

#include "pimd/kernel/springs.h"
#include "pimd/molecule/shapes.h"

/* A line has only two rotations, and the identity fills the third row and column. */
vec log_measure_of_held(const workspace *w, const vec *y, size_t stride, vec *force)
{
    const rh_body *body = w->plan->system->body;
    const size_t count = body->rotations;
    const double to_centroid = 1 / sqrt((double)w->beads);
    vec k[RH_AXES][RH_AXES] = {[2][2] = splat(1)}, cofactors[RH_AXES][RH_AXES];
    for (size_t e = 0; e < count * count; e++) {
        vec sum = splat(0);
        for (size_t j = 0; j < w->dimension; j++)
            sum += body->slopes[e * w->dimension + j] * y[j * stride];
        k[e / count][e % count] = sum * to_centroid;
    }
    for (size_t a = 0; a < RH_AXES; a++) {
        for (size_t b = 0; b < RH_AXES; b++) {
            const size_t a1 = (a + 1) % RH_AXES, a2 = (a + 2) % RH_AXES, b1 = (b + 1) % RH_AXES, b2 = (b + 2) % RH_AXES;
            cofactors[a][b] = k[a1][b1] * k[a2][b2] - k[a1][b2] * k[a2][b1];
        }
    }
    const vec determinant = k[0][0] * cofactors[0][0] + k[0][1] * cofactors[0][1] + k[0][2] * cofactors[0][2];
    const mask fits_best = less(splat(0), vec_min(vec_min(k[0][0], cofactors[2][2]), determinant));
    for (size_t e = 0; e < count * count && force; e++) {
        const vec slope = pick(fits_best, cofactors[e / count][e % count] * to_centroid / determinant, splat(0));
        for (size_t j = 0; j < w->dimension; j++)
            force[j * stride] += body->slopes[e * w->dimension + j] * slope;
    }
    return pick(fits_best, vec_log(determinant) + body->log_measure, splat(-(double)INFINITY));
}

bool has_fallen_apart(const workspace *w)
{
    const rh_body *body = w->plan->system->body;
    if (!body || isinf(body->breaking_gap)) return false;
    double *point = w->group->fault_point, *geometry = w->geometry;
    for (size_t lane = 0; lane < w->busy_lanes; lane++) {
        for (size_t j = 0; j < w->dimension; j++)
            point[j] = centroid(w, &w->now, j)[lane];
        rh_geometry_of_point(body, point, geometry);
        if (rh_widest_gap(body->atoms, geometry, geometry + body->atoms->count * RH_AXES).width > body->breaking_gap)
            return true;
    }
    return false;
}
