/* The nuclei get to some point by heat, at the cost beta (V - E), and tunnel on from there. So S is the largest
 * function with
 *
 *     S <= beta (V - E)    and    sum_j (dS / dq_j)^2 / m_j <= 8 (V - E),
 *
 * in which V - E counts as 0 where it is negative. Upwind sweeps in alternating order solve this eikonal equation,
 * after Zhao, Math. Comp. 74, 603 (2005). */
#include "reference/grid/eikonal.h"

#include <math.h>

enum { MOST_SWEEPS = 24 };                  /* each pair follows a path round one more bend */
static const double settled_change = 0.25;  /* in S; a point's fate hardly depends on less */
static const double greatest_action = 1e30; /* fits a float */
/* A point this many times higher than the mesh's kinetic energy is a wall: keeping it would only cost digits. Where the
 * user wants no point dropped, the second holds. */
static const double wall_height = 8, unpruned_wall_height = 8e3;

/* What a cell's neighbours offer along each axis. */
typedef struct {
    double action[RH_REF_AXES]; /* the lesser of the two */
    double least;               /* of those and the limit */
    double barrier;             /* V - E half way to the neighbour that has the least */
} upwind_neighbours;

static upwind_neighbours look_upwind(const rh_ref_eikonal *eikonal, size_t cell)
{
    const rh_ref_mesh *mesh = eikonal->mesh;
    upwind_neighbours upwind = {.least = eikonal->action_limit};
    for (size_t axis = 0; axis < mesh->dimension; axis++) {
        upwind.action[axis] = HUGE_VAL;
        for (size_t side = 0; side < 2; side++) {
            const size_t other = rh_ref_mesh_neighbour(mesh, cell, axis, side);
            upwind.action[axis] = fmin(upwind.action[axis], (double)eikonal->action[other]);
            if (upwind.action[axis] >= upwind.least) continue;
            upwind.least = upwind.action[axis];
            upwind.barrier = (mesh->surface[cell] + mesh->surface[other]) / 2 - eikonal->energy;
        }
    }
    return upwind;
}

/* Godunov's upwind step: the S at which sum_j weight_j max(S - S_j, 0)^2 = 8 (V - E). That is a x^2 - 2 b x + c = 0 for
 * x = S - least. Each round drops the neighbours that have turned out to lie downwind. */
static double upwind_action(const rh_ref_eikonal *eikonal, const double *weights, size_t cell)
{
    const size_t dimension = eikonal->mesh->dimension;
    const upwind_neighbours upwind = look_upwind(eikonal, cell);
    if (upwind.least >= eikonal->action_limit) return HUGE_VAL;
    double action = eikonal->action_limit;
    for (size_t round = 0; round < dimension; round++) {
        double a = 0, b = 0, c = -8 * fmax(upwind.barrier, 0);
        for (size_t axis = 0; axis < dimension; axis++) {
            if (upwind.action[axis] > action) continue;
            const double excess = upwind.action[axis] - upwind.least;
            a += weights[axis];
            b += weights[axis] * excess;
            c += weights[axis] * excess * excess;
        }
        action = upwind.least + (b + sqrt(fmax(b * b - a * c, 0))) / a;
        if (action > eikonal->action_limit) break;
    }
    return action;
}

/* True if it has lowered an action by enough to matter. */
static bool sweep(const rh_ref_eikonal *eikonal, bool goes_backwards)
{
    const rh_ref_mesh *mesh = eikonal->mesh;
    double weights[RH_REF_AXES] = {0};
    for (size_t axis = 0; axis < mesh->dimension; axis++)
        weights[axis] = 1 / (mesh->axes[axis].mass * mesh->axes[axis].spacing * mesh->axes[axis].spacing);
    bool has_changed = false;
    for (size_t i = 0; i < mesh->cell_count; i++) {
        const size_t cell = goes_backwards ? mesh->cell_count - 1 - i : i;
        const double before = (double)eikonal->action[cell];
        if (before == 0 || isinf(before)) continue;
        const double action = upwind_action(eikonal, weights, cell);
        if (action < eikonal->action_limit && action < before - settled_change) has_changed = true;
        if (action < before) eikonal->action[cell] = (float)action;
    }
    return has_changed;
}

void rh_ref_eikonal_solve(const rh_ref_eikonal *eikonal)
{
    const rh_ref_mesh *mesh = eikonal->mesh;
    const bool prunes = isfinite(eikonal->action_limit);
    const double wall = eikonal->energy + (prunes ? wall_height : unpruned_wall_height) * rh_ref_mesh_top_kinetic(mesh);
    for (size_t cell = 0; cell < mesh->cell_count; cell++) {
        const double thermal = eikonal->beta * fmax(mesh->surface[cell] - eikonal->energy, 0);
        eikonal->action[cell] = mesh->surface[cell] <= wall ? (float)fmin(thermal, greatest_action) : HUGE_VALF;
    }
    if (!prunes) return;
    sweep(eikonal, false);
    for (size_t count = 1; count < MOST_SWEEPS; count++)
        if (!sweep(eikonal, count % 2)) return;
}
