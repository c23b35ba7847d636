#include "pimd/molecule/body.h"

#include "pimd/links/constant_matrix.h"
#include "pimd/molecule/shapes.h"
#include "pimd/survey/downhill.h"

#include <math.h>
#include <string.h>

enum { MOST_ATOMS = 400 }; /* the normal modes are dense: each bead costs the square of the coordinates */
enum { MOST_DESCENTS = 5, MOST_SADDLES = 4 };
/* In bohr. The first is well above the noise of an outside code's forces, and the second leaves any saddle. */
static const double difference_step = 0.01, push_off_saddle = 0.2;
static const double least_gain = 1e-3;   /* in kT: a push that leads no lower has met a flat direction, and no saddle */
static const double line_inertia = 1e-4; /* of the largest moment: with less about one axis, the atoms are in a line */
/* Of the widest gap at the minimum. No bond holds at that length, and the longest that a hot one reaches is about two.
 */
static const double breaking_stretch = 3;

typedef struct {
    rh_body *body;
    const rh_case *c;
    rh_surfaces surfaces;
    rh_descender descender;
    double *geometry, *outer; /* the second has the translations and rotations, as rows */
    size_t outer_count;
    double *point, *gradients[2], *room;
    rh_pool scratch;
} finder;

static double root_mass(const rh_atoms *atoms, size_t coordinate)
{
    return sqrt(atoms->masses[coordinate / RH_AXES]);
}

double rh_held_width(const rh_body *body, size_t direction)
{
    const bool is_held = rh_held_rotations(body) && direction >= body->vibrations;
    return is_held ? rh_width_of_angles * sqrt(body->inertia[direction - body->vibrations]) : 0;
}

void rh_geometry_of_point(const rh_body *body, const double *point, double *geometry)
{
    const size_t count = body->atoms->count * RH_AXES;
    memset(geometry, 0, count * sizeof *geometry);
    for (size_t j = 0; j < body->dimension; j++)
        for (size_t i = 0; i < count; i++)
            geometry[i] += body->directions[j * count + i] * point[j];
    for (size_t i = 0; i < count; i++)
        geometry[i] /= root_mass(body->atoms, i);
}

void rh_point_of_geometry(const rh_body *body, const double *geometry, double *point)
{
    const size_t count = body->atoms->count * RH_AXES;
    for (size_t j = 0; j < body->dimension; j++) {
        point[j] = 0;
        for (size_t i = 0; i < count; i++)
            point[j] += body->directions[j * count + i] * root_mass(body->atoms, i) * geometry[i];
    }
}

static double descend(finder *f, double *geometry)
{
    double energy = rh_descend(&f->descender, RH_LOWEST_SURFACE, geometry);
    for (size_t i = 1; i < MOST_DESCENTS && f->descender.was_cut_short && isfinite(energy); i++)
        energy = rh_descend(&f->descender, RH_LOWEST_SURFACE, geometry);
    return energy;
}

static rh_status check_minimum(finder *f, rh_error *error)
{
    const rh_atoms *atoms = f->body->atoms;
    if (isnan(f->body->energy)) RH_TRY(rh_evaluate_explain(f->surfaces.evaluator, f->geometry, error));
    const rh_gap gap = rh_widest_gap(atoms, f->geometry, f->room);
    const bool is_periodic = rh_atoms_are_periodic(atoms);
    f->body->breaking_gap = is_periodic ? (double)INFINITY : breaking_stretch * gap.width;
    if (!is_periodic && gap.width > breaking_stretch * rh_widest_gap(atoms, atoms->geometry, f->room).width)
        return RH_FAIL(
            error, RH_BAD_INPUT,
            "%s: the molecule falls apart: from the given geometry, the forces drive atom %zu (%s) away from "
            "atom %zu (%s)",
            f->c->path, gap.atoms[1] + 1, atoms->symbols[gap.atoms[1]], gap.atoms[0] + 1, atoms->symbols[gap.atoms[0]]);
    if (isfinite(f->body->energy)) return RH_OK;
    return RH_FAIL(error, RH_BAD_INPUT, "%s: from the given geometry the potential falls without bound", f->c->path);
}

static void find_axes_of_inertia(finder *f, const double centre[RH_AXES])
{
    rh_body *body = f->body;
    double tensor[RH_AXES * RH_AXES] = {0};
    for (size_t i = 0; i < body->atoms->count; i++) {
        double arm[RH_AXES];
        for (size_t a = 0; a < RH_AXES; a++)
            arm[a] = f->geometry[i * RH_AXES + a] - centre[a];
        for (size_t a = 0; a < RH_AXES; a++)
            for (size_t b = 0; b < RH_AXES; b++)
                tensor[a * RH_AXES + b] +=
                    body->atoms->masses[i] * ((a == b ? rh_dot(arm, arm, RH_AXES) : 0) - arm[a] * arm[b]);
    }
    const rh_constant_matrix moments = rh_constant_matrix_make(RH_AXES, tensor, &f->scratch);
    for (size_t a = 0; a < RH_AXES && !f->scratch.failed; a++) {
        if (!(moments.values[a] > line_inertia * moments.values[RH_AXES - 1])) continue;
        body->inertia[body->rotations] = moments.values[a];
        for (size_t b = 0; b < RH_AXES; b++)
            body->axes[body->rotations][b] = tensor[b * RH_AXES + a];
        body->rotations++;
    }
}

/* Also moves the centre of mass to the origin, along its free axes. The rotations come first. */
static void find_outer_directions(finder *f)
{
    rh_body *body = f->body;
    const rh_atoms *atoms = body->atoms;
    const size_t count = f->c->dimension;
    double centre[RH_AXES], mass = 0;
    rh_centre_of_mass(atoms, f->geometry, centre);
    body->rotations = 0;
    if (atoms->turns_freely && atoms->count > 1) find_axes_of_inertia(f, centre);
    memset(f->outer, 0, count * 2 * RH_AXES * sizeof(double));
    for (size_t i = 0; i < atoms->count; i++) {
        double arm[RH_AXES];
        for (size_t axis = 0; axis < RH_AXES; axis++)
            arm[axis] = (f->geometry[i * RH_AXES + axis] - centre[axis]) * sqrt(atoms->masses[i]);
        for (size_t a = 0; a < body->rotations; a++) {
            double *turned = f->outer + a * count + i * RH_AXES;
            rh_cross(body->axes[a], arm, turned);
            for (size_t axis = 0; axis < RH_AXES; axis++)
                turned[axis] /= sqrt(body->inertia[a]);
        }
        mass += atoms->masses[i];
    }
    f->outer_count = body->rotations;
    for (size_t axis = 0; axis < RH_AXES; axis++) {
        for (size_t i = axis; i < count && atoms->moves_freely[axis]; i += RH_AXES) {
            f->outer[f->outer_count * count + i] = root_mass(atoms, i) / sqrt(mass);
            f->geometry[i] -= centre[axis];
        }
        f->outer_count += atoms->moves_freely[axis];
    }
}

/* Mass-weighted, by central differences of the gradient. False where that is not finite. */
static bool find_hessian(finder *f, double *hessian)
{
    const size_t count = f->c->dimension;
    memset(hessian, 0, count * count * sizeof *hessian);
    for (size_t i = 0; i < count; i++) {
        memcpy(f->point, f->geometry, count * sizeof(double));
        for (size_t side = 0; side < 2; side++) {
            f->point[i] = f->geometry[i] + (side ? difference_step : -difference_step);
            if (!isfinite(rh_surface_energy(&f->surfaces, RH_LOWEST_SURFACE, f->point, f->gradients[side])))
                return false;
        }
        for (size_t j = 0; j < count; j++) {
            const double half = (f->gradients[1][j] - f->gradients[0][j]) /
                                (4 * difference_step * root_mass(f->body->atoms, i) * root_mass(f->body->atoms, j));
            hessian[i * count + j] += half;
            hessian[j * count + i] += half;
        }
    }
    return true;
}

/* With P = 1 - e e^T, makes it P H P + height e e^T. */
static void lift_direction(double *hessian, size_t count, const double *e, double height, double *image)
{
    for (size_t i = 0; i < count; i++)
        image[i] = rh_dot(hessian + i * count, e, count);
    const double own = rh_dot(image, e, count) + height;
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++)
            hessian[i * count + j] += own * e[i] * e[j] - e[i] * image[j] - image[i] * e[j];
}

/* The outer directions are lifted above all the vibrations, which are then the lowest eigenvectors. */
static void find_modes(finder *f, double *hessian, double *directions, double *curvatures)
{
    rh_body *body = f->body;
    const size_t count = f->c->dimension;
    const double norm = sqrt(rh_dot(hessian, hessian, count * count));
    for (size_t a = 0; a < f->outer_count; a++)
        lift_direction(hessian, count, f->outer + a * count, norm > 0 ? 2 * norm : 1, f->point);
    const rh_constant_matrix modes = rh_constant_matrix_make(count, hessian, &f->scratch);
    body->vibrations = count - f->outer_count;
    body->dimension = body->vibrations + body->rotations;
    for (size_t j = 0; j < body->vibrations && !f->scratch.failed; j++) {
        curvatures[j] = modes.values[j];
        for (size_t i = 0; i < count; i++)
            directions[j * count + i] = hessian[i * count + j];
    }
    memcpy(directions + body->vibrations * count, f->outer, body->rotations * count * sizeof(double));
}

/* A descent that starts on a plane or a line of symmetry stays there, and may end on a saddle. */
static bool leaves_saddle(finder *f)
{
    rh_body *body = f->body;
    const size_t count = f->c->dimension;
    if (body->vibrations == 0 || body->curvatures[0] >= 0) return false;
    double longest = 0;
    for (size_t i = 0; i < count; i++)
        longest = fmax(longest, fabs(body->directions[i]) / root_mass(body->atoms, i));
    for (size_t i = 0; i < count; i++)
        f->point[i] = f->geometry[i] + push_off_saddle / longest * body->directions[i] / root_mass(body->atoms, i);
    const double energy = descend(f, f->point);
    if (!(f->c->beta * (body->energy - energy) > least_gain)) return false;
    body->energy = energy;
    memcpy(f->geometry, f->point, count * sizeof(double));
    return true;
}

/* Turning about axis b moves direction j's part of the geometry along rotation a. */
static void find_measure(rh_body *body)
{
    const size_t count = body->atoms->count * RH_AXES, rotations = body->rotations;
    double *slopes = RH_NEW(&body->pool, double, rotations *rotations * body->dimension);
    for (size_t i = 0; i < rotations * rotations * body->dimension && slopes; i++) {
        const size_t a = i / body->dimension / rotations, b = i / body->dimension % rotations, j = i % body->dimension;
        for (size_t at = 0; at < count; at += RH_AXES) {
            double turned[RH_AXES];
            rh_cross(body->axes[b], body->directions + j * count + at, turned);
            slopes[i] += rh_dot(turned, body->directions + (body->vibrations + a) * count + at, RH_AXES);
        }
        slopes[i] /= sqrt(body->inertia[a]);
    }
    body->slopes = slopes;
    body->log_measure = log(rotations == RH_AXES ? 8 * M_PI * M_PI : 4 * M_PI) -
                        (double)rotations * log(sqrt(2 * M_PI) * rh_width_of_angles);
    body->is_held = rotations > 0;
}

static rh_status find_body(finder *f, rh_error *error)
{
    rh_body *body = f->body;
    const size_t count = f->c->dimension;
    double *hessian = RH_NEW(&f->scratch, double, count *count), *curvatures = RH_NEW(&body->pool, double, count);
    double *directions = RH_NEW(&body->pool, double, count *count);
    if (f->scratch.failed || body->pool.failed) return RH_OUT_OF_MEMORY(error);
    body->geometry = memcpy(f->geometry, body->atoms->geometry, count * sizeof(double));
    body->directions = directions;
    body->curvatures = curvatures;
    body->energy = descend(f, f->geometry);
    for (size_t saddles = 0; saddles == 0 || (saddles <= MOST_SADDLES && leaves_saddle(f)); saddles++) {
        RH_TRY(check_minimum(f, error));
        find_outer_directions(f);
        if (!find_hessian(f, hessian)) {
            RH_TRY(rh_evaluate_explain(f->surfaces.evaluator, f->point, error));
            return RH_FAIL(error, RH_BAD_INPUT, "%s: the potential is not finite beside its minimum", f->c->path);
        }
        find_modes(f, hessian, directions, curvatures);
        if (f->scratch.failed) return RH_OUT_OF_MEMORY(error);
    }
    if (body->dimension == 0)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: a single free atom has nothing to sample", f->c->path);
    find_measure(body);
    return body->pool.failed ? (rh_status)RH_OUT_OF_MEMORY(error) : RH_OK;
}

rh_status rh_body_find(rh_body *body, const rh_case *c, rh_error *error)
{
    *body = (rh_body){.atoms = c->atoms};
    if (c->atoms->count > MOST_ATOMS)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: the sampler takes at most %d atoms that move freely, and these are %zu", c->path,
                       MOST_ATOMS, c->atoms->count);
    finder f = {.body = body, .c = c, .geometry = RH_NEW(&body->pool, double, c->dimension)};
    f.outer = RH_NEW(&f.scratch, double, c->dimension * 2 * RH_AXES);
    f.point = RH_NEW(&f.scratch, double, c->dimension);
    f.room = RH_NEW(&f.scratch, double, c->dimension);
    for (size_t side = 0; side < 2; side++)
        f.gradients[side] = RH_NEW(&f.scratch, double, c->dimension);
    const bool is_open = rh_surfaces_open(&f.surfaces, c, &f.scratch);
    f.descender = rh_descender_open(&f.surfaces, &f.scratch);
    const rh_status status = is_open ? find_body(&f, error) : (rh_status)RH_OUT_OF_MEMORY(error);
    rh_surfaces_close(&f.surfaces);
    rh_pool_free(&f.scratch);
    return status;
}
