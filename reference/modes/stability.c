/* The lowest surface is the least of v^T V(q) v over electronic states v. For one v that is a quadratic form in q, and
 * for one q an eigenvalue problem, so every search here alternates between the two, starting from each level in turn.
 *
 * The surface has no bottom if some v has a negative curvature, along u. Every way out then crosses each plane
 * u.q = s, so the lowest point of any one plane bounds the barrier from below. */
#include "reference/modes/stability.h"

#include "reference/linalg/dense.h"

#include <cblas.h>
#include <math.h>

enum { MOST_ROUNDS = 200, MOST_PLANES = 200 };
static const double settled = 1e-10; /* of the change in v */
static const double stir = 1e-2;     /* of the other levels in each start, so that no symmetry holds it */
static const double plane_spacing = 0.25, plane_growth = 1.03;
static const double plane_stiffness = 1e6; /* times the highest frequency: the spring that holds q to a plane */

typedef struct {
    rh_ref_model *model;
    size_t count, size; /* of oscillators, and of the electronic space */
    double *v, *q;
    double *hessian, *curvatures, *slopes; /* the first becomes its eigenvectors */
    double *matrix, *energies;
    double *u, plane; /* q is held to u.q = plane, unless that is NAN */
    double *frequencies, highest_frequency;
    rh_ref_well_extent *extents;
    double beta, aim;
} search;

static double mean_of(const search *in, size_t electronic)
{
    const rh_ref_factor *matrix = in->model->matrices.list.items[electronic];
    double mean = matrix ? 0 : 1;
    for (size_t i = 0; matrix && i < matrix->count; i++)
        mean += in->v[matrix->nonzeros[i].row] * matrix->nonzeros[i].value * in->v[matrix->nonzeros[i].column];
    return mean;
}

static void add_matrix(const search *in, size_t electronic, double scale)
{
    const rh_ref_factor *matrix = in->model->matrices.list.items[electronic];
    for (size_t i = 0; i < (matrix ? matrix->count : in->size); i++) {
        const rh_ref_nonzero part = matrix ? matrix->nonzeros[i] : (rh_ref_nonzero){i, i, 1};
        in->matrix[part.column * in->size + part.row] += scale * part.value;
    }
}

static size_t degree_of(const rh_ref_term *term)
{
    return term->count == 1 ? term->factors[0].factor : term->count;
}

/* The slopes at q = 0 and the hessian, for the present v. */
static void differentiate(const search *in)
{
    const size_t count = in->count;
    const double spring = isnan(in->plane) ? 0 : plane_stiffness * in->highest_frequency;
    for (size_t i = 0; i < count; i++) {
        in->slopes[i] = spring > 0 ? -spring * in->plane * in->u[i] : 0;
        for (size_t j = 0; j < count; j++)
            in->hessian[i * count + j] = spring * in->u[i] * in->u[j];
        in->hessian[i * (count + 1)] += in->model->oscillators.items[i].frequency;
    }
    for (size_t i = 0; i < in->model->potential.count; i++) {
        const rh_ref_term *term = &in->model->potential.items[i].product;
        if (term->count == 0 || in->model->potential.items[i].shape != RH_ONE) continue;
        const size_t first = term->factors[0].site, last = term->factors[term->count - 1].site;
        const double value = term->coefficient * mean_of(in, term->electronic);
        if (degree_of(term) == 1)
            in->slopes[first] += value;
        else
            in->hessian[first * count + last] += first == last ? 2 * value : value;
    }
}

/* The same, with the hessian's eigenvectors. */
static rh_status expand_in_q(const search *in, rh_error *error)
{
    differentiate(in);
    return rh_ref_dense_eigen(rh_ref_square_matrix(in->count, 1, in->hessian), in->curvatures, error);
}

/* Without grids, an operator is one term. */
static double strength_of(const rh_ref_reservoir *reservoir, size_t column, size_t mode)
{
    return reservoir->modes.strengths[column * reservoir->modes.count + mode] *
           reservoir->operators[column].items->product.coefficient;
}

static double force_on(const search *in, const rh_ref_reservoir *reservoir, size_t mode)
{
    double force = 0;
    for (size_t a = 0; a < reservoir->modes.columns; a++)
        if (reservoir->operators[a].count > 0)
            force += strength_of(reservoir, a, mode) * mean_of(in, reservoir->operators[a].items->product.electronic);
    return force;
}

/* Adds the system's reservoirs, at the minimum that the present v gives them. Gives the energy in their springs. */
static double add_reservoirs(const search *in)
{
    double springs = 0;
    for (size_t i = 0; i < in->model->reservoirs.count; i++) {
        const rh_ref_reservoir *reservoir = &in->model->reservoirs.items[i];
        for (size_t mode = 0; mode < reservoir->modes.count && reservoir->is_system; mode++) {
            const double force = force_on(in, reservoir, mode);
            for (size_t a = 0; a < reservoir->modes.columns; a++)
                add_matrix(in, reservoir->operators[a].items->product.electronic,
                           -force * strength_of(reservoir, a, mode));
            springs += force * force / 2;
        }
    }
    return springs;
}

/* v becomes the lowest state of V(q), or of its quadratic part alone. `change` is how far it moved. */
static rh_status solve_for_v(const search *in, bool is_whole, double *energy, double *change, rh_error *error)
{
    memset(in->matrix, 0, in->size * in->size * sizeof *in->matrix);
    *energy = is_whole && in->model->grid_count == 0 ? add_reservoirs(in) : 0;
    for (size_t i = 0; i < in->count; i++)
        *energy += in->model->oscillators.items[i].frequency * in->q[i] * in->q[i] / 2;
    for (size_t i = 0; i < in->model->potential.count; i++) {
        const rh_ref_term *term = &in->model->potential.items[i].product;
        if (in->model->potential.items[i].shape != RH_ONE || (!is_whole && degree_of(term) < 2)) continue;
        double value = term->coefficient;
        for (size_t k = 0; k < term->count; k++)
            value *= pow(in->q[term->factors[k].site], (double)term->factors[k].factor);
        add_matrix(in, term->electronic, value);
    }
    RH_TRY(rh_ref_dense_eigen(rh_ref_square_matrix(in->size, 1, in->matrix), in->energies, error));
    *change = 1 - fabs(cblas_ddot((int)in->size, in->v, 1, in->matrix, 1));
    memcpy(in->v, in->matrix, in->size * sizeof *in->v);
    *energy += in->energies[0];
    return RH_OK;
}

static void start_from(const search *in, size_t level, double others)
{
    for (size_t i = 0; i < in->size; i++)
        in->v[i] = i == level * (in->size / in->model->matrices.levels) ? 1 : others / (double)(i + 1);
    cblas_dscal((int)in->size, 1 / cblas_dnrm2((int)in->size, in->v, 1), in->v, 1);
}

static void move_to_minimum(const search *in)
{
    memset(in->q, 0, in->count * sizeof *in->q);
    for (size_t k = 0; k < in->count; k++) {
        const double *mode = in->hessian + k * in->count;
        cblas_daxpy((int)in->count, -cblas_ddot((int)in->count, mode, 1, in->slopes, 1) / in->curvatures[k], mode, 1,
                    in->q, 1);
    }
}

/* Descends from the present v. The energy is minus infinity if it finds no bottom. */
static rh_status descend(const search *in, double *energy, rh_error *error)
{
    double change = 1;
    for (int round = 0; round < MOST_ROUNDS && change > settled; round++) {
        RH_TRY(expand_in_q(in, error));
        *energy = -HUGE_VAL;
        if (!(in->curvatures[0] > 0)) return RH_OK;
        move_to_minimum(in);
        RH_TRY(solve_for_v(in, true, energy, &change, error));
    }
    return RH_OK;
}

/* The least curvature that the present v leads to. Its direction is left in q. */
static rh_status soften(const search *in, double *curvature, rh_error *error)
{
    double change = 1, half = 0;
    for (int round = 0; round < MOST_ROUNDS && change > settled; round++) {
        RH_TRY(expand_in_q(in, error));
        memcpy(in->q, in->hessian, in->count * sizeof *in->q);
        RH_TRY(solve_for_v(in, false, &half, &change, error));
    }
    *curvature = 2 * half;
    return RH_OK;
}

/* Starts 0 to levels - 1 are the levels; the rest mix each with the others, to find what only a coupling opens. */
static void take_start(const search *in, size_t start)
{
    const size_t levels = in->model->matrices.levels;
    start_from(in, start % levels, start < levels ? stir : start < 2 * levels ? 1 : -1);
}

static size_t start_count(const search *in)
{
    return 3 * in->model->matrices.levels;
}

typedef struct {
    double energy, along_u;
    bool has_pit; /* some descent found no bottom */
} minimum;

static rh_status lowest_minimum(const search *in, minimum *lowest, rh_error *error)
{
    *lowest = (minimum){.energy = HUGE_VAL};
    for (size_t start = 0; start < start_count(in); start++) {
        double energy = 0;
        take_start(in, start);
        RH_TRY(descend(in, &energy, error));
        lowest->has_pit = lowest->has_pit || isinf(energy);
        if (isinf(energy) || energy >= lowest->energy) continue;
        lowest->energy = energy;
        lowest->along_u = cblas_ddot((int)in->count, in->u, 1, in->q, 1);
    }
    return RH_OK;
}

/* The scan ends where the planes fall below the well. */
static rh_status barrier_towards(search *in, double side, minimum well, double *barrier, rh_error *error)
{
    *barrier = 0;
    double distance = 0;
    for (int plane = 0; plane < MOST_PLANES; plane++) {
        distance = plane_growth * distance + plane_spacing;
        minimum lowest;
        in->plane = well.along_u + side * distance;
        RH_TRY(lowest_minimum(in, &lowest, error));
        if (lowest.has_pit || lowest.energy < well.energy) break;
        *barrier = fmax(*barrier, lowest.energy - well.energy);
    }
    in->plane = (double)NAN;
    return RH_OK;
}

/* Of the present v at q = 0, with every reservoir relaxed, in a model without grids. */
static double energy_at_origin(const search *in)
{
    const rh_ref_model *model = in->model;
    const rh_ref_sum *const sums[] = {&model->potential, &model->counterterms};
    double energy = 0;
    for (size_t part = 0; part < 2; part++)
        for (const rh_ref_model_term *term = sums[part]->items; term < sums[part]->items + sums[part]->count; term++)
            if (term->product.count == 0) energy += term->product.coefficient * mean_of(in, term->product.electronic);
    for (size_t i = 0; i < model->reservoirs.count; i++)
        for (size_t mode = 0; mode < model->reservoirs.items[i].modes.count; mode++)
            energy -= pow(force_on(in, &model->reservoirs.items[i], mode), 2) / 2;
    return energy;
}

/* The harmonic well of the present v lowers `lowest`, the least free energy so far; or else it is covered by its height
 * above that. With grids the energies here lack their shapes, so every well counts in full. */
static rh_status weigh_well(const search *in, bool is_covering, double *lowest, rh_error *error)
{
    const bool has_grids = in->model->grid_count > 0;
    differentiate(in);
    const rh_ref_harmonic_well well = {.count = in->count,
                                       .frequencies = in->frequencies,
                                       .slopes = in->slopes,
                                       .hessian = in->hessian,
                                       .energy = has_grids ? 0 : energy_at_origin(in)};
    double free_energy;
    RH_TRY(rh_ref_well_shape(well, in->beta, in->extents, &free_energy, error));
    *lowest = fmin(*lowest, free_energy);
    if (!is_covering || isinf(free_energy)) return RH_OK;
    const double share = has_grids ? 1 : rh_ref_share_of_tails(in->beta * (free_energy - *lowest), in->aim);
    for (size_t i = 0; i < in->count && share > 0; i++) {
        rh_ref_well_extent *wells = &in->model->oscillators.items[i].wells;
        wells->centre = fmax(wells->centre, fabs(in->extents[i].centre));
        wells->quanta = fmax(wells->quanta, share * in->extents[i].quanta);
        wells->widening = fmax(wells->widening, 1 + share * (in->extents[i].widening - 1));
    }
    return RH_OK;
}

/* Each level's own, the minimum that a start descends to, and the softest mix of levels that it leads to. */
static rh_status weigh_wells_from(const search *in, size_t start, bool is_covering, double *lowest, rh_error *error)
{
    double unused;
    if (start < in->model->matrices.levels) {
        start_from(in, start, 0);
        RH_TRY(weigh_well(in, is_covering, lowest, error));
    }
    take_start(in, start);
    RH_TRY(descend(in, &unused, error));
    RH_TRY(weigh_well(in, is_covering, lowest, error));
    if (in->model->grid_count > 0) return RH_OK;
    take_start(in, start);
    RH_TRY(soften(in, &unused, error));
    return weigh_well(in, is_covering, lowest, error);
}

static rh_status cover_wells(const search *in, rh_error *error)
{
    for (size_t i = 0; i < in->count; i++)
        in->model->oscillators.items[i].wells = (rh_ref_well_extent){.widening = 1};
    double lowest = HUGE_VAL;
    for (size_t pass = 0; pass < 2; pass++)
        for (size_t start = 0; start < start_count(in); start++)
            RH_TRY(weigh_wells_from(in, start, pass == 1, &lowest, error));
    return RH_OK;
}

static rh_status check(search *in, rh_ref_way_out *way_out, rh_error *error)
{
    double least = HUGE_VAL;
    for (size_t start = 0; start < start_count(in); start++) {
        double curvature;
        take_start(in, start);
        RH_TRY(soften(in, &curvature, error));
        if (curvature < least) memcpy(in->u, in->q, in->count * sizeof *in->u);
        least = fmin(least, curvature);
    }
    minimum bottom;
    RH_TRY(lowest_minimum(in, &bottom, error));
    RH_TRY(cover_wells(in, error));
    way_out->is_unbounded = bottom.has_pit || !(least > settled * in->highest_frequency);
    way_out->axis = in->model->oscillators.items[cblas_idamax((int)in->count, in->u, 1)].axis;
    if (!way_out->is_unbounded || in->model->grid_count > 0 || isinf(bottom.energy)) return RH_OK;
    double down, up;
    RH_TRY(barrier_towards(in, -1, bottom, &down, error));
    RH_TRY(barrier_towards(in, 1, bottom, &up, error));
    way_out->barrier = fmin(down, up);
    return RH_OK;
}

rh_status rh_ref_check_stability(rh_ref_model *model, double beta, double aim, rh_ref_way_out *way_out, rh_error *error)
{
    *way_out = (rh_ref_way_out){0};
    bool is_quadratic = false;
    for (size_t i = 0; i < model->potential.count; i++)
        is_quadratic = is_quadratic || degree_of(&model->potential.items[i].product) == 2;
    if (!is_quadratic) return RH_OK;
    const size_t count = model->oscillators.count, size = model->matrices.size;
    rh_pool pool = {0};
    search in = {.model = model,
                 .count = count,
                 .size = size,
                 .v = RH_NEW(&pool, double, size),
                 .q = RH_NEW(&pool, double, count),
                 .hessian = RH_NEW(&pool, double, count *count),
                 .curvatures = RH_NEW(&pool, double, count),
                 .slopes = RH_NEW(&pool, double, count),
                 .matrix = RH_NEW(&pool, double, size *size),
                 .energies = RH_NEW(&pool, double, size),
                 .u = RH_NEW(&pool, double, count),
                 .frequencies = RH_NEW(&pool, double, count),
                 .extents = RH_NEW(&pool, rh_ref_well_extent, count),
                 .beta = beta,
                 .aim = aim,
                 .plane = (double)NAN};
    for (size_t i = 0; i < count && !pool.failed; i++) {
        in.frequencies[i] = model->oscillators.items[i].frequency;
        in.highest_frequency = fmax(in.highest_frequency, in.frequencies[i]);
    }
    const rh_status status = pool.failed ? (rh_status)RH_OUT_OF_MEMORY(error) : check(&in, way_out, error);
    rh_pool_free(&pool);
    return status;
}
