/* Each point may be an electronic-structure calculation, which is slow, has noise, and fails at odd geometries. So a
 * walk from the starting geometry goes no farther than the density does, and V is then interpolated at Chebyshev
 * points, whose number doubles until the series ends in rounding or noise. The core and the two tails have a series
 * each, so that what goes wrong in a tail stays there. */
#include "reference/diatomic/bond_source.h"

#include "common/base/list.h"
#include "reference/diatomic/bond_profile.h"

#include <float.h>
#include <math.h>

enum {
    MOST_SAMPLES = 320, /* enough for steps from the origin to ten thousand bohr */
    FIRST_DEGREE = 8,
    HIGHEST_DEGREE = 256,
    HIGHEST_TAIL_DEGREE = 32,
    RETREATS = 3, /* halvings of the step towards a length at which the source fails */
    MOST_FITS = 4
};
static const double first_step = 0.03, step_growth = 1.35, longest_step = 0.12; /* in ln r */
static const double core_depth = 10, whole_depth = 23;                          /* in -ln of the density */
static const double tail_leverage = 100; /* a tail lies some ten spreads out, which counts twice in a variance */
static const double nearest_share = 0.02, farthest = 1e4; /* of the starting length, and in bohr */
static const double free_length = 20, level_rise = 0.01;  /* bohr and kT: two atoms are free if a step gains less */
static const double wanted_error = 1e-9;                  /* in kT */
/* The last quarter of a series sums to about twice the noise of a point, and to a third of all that a kink leaves out.
 */
static const double series_safety = 4;
static const double least_fall = 4;       /* from the third quarter to the last, unless both are noise... */
static const double largest_noise = 1e-5; /* ...which no code that is of use here has above this, in hartree */

double rh_ref_starting_bond(const rh_atoms *atoms)
{
    const double *x = atoms->geometry;
    return hypot(hypot(x[3] - x[0], x[4] - x[1]), x[5] - x[2]);
}

/* The bond keeps its middle and its direction, so the atoms stay in any cell that the source has. */
static void place_atoms(const rh_atoms *atoms, double length, double *point)
{
    const double *x = atoms->geometry, stretch = fmax(length / rh_ref_starting_bond(atoms), 1e3 * DBL_EPSILON);
    for (size_t axis = 0; axis < RH_AXES; axis++) {
        const double middle = (x[axis] + x[RH_AXES + axis]) / 2, half = (x[RH_AXES + axis] - x[axis]) / 2;
        point[axis] = middle - stretch * half;
        point[RH_AXES + axis] = middle + stretch * half;
    }
}

/* By Clenshaw's recurrence. */
static void sum_series(const rh_ref_fit_piece *piece, size_t size, double length, double *values)
{
    const double x = (2 * length - piece->lower - piece->upper) / (piece->upper - piece->lower);
    for (size_t i = 0; i < size; i++) {
        double next = 0, after = 0;
        for (size_t k = piece->degree; k > 0; k--) {
            const double term = 2 * x * next - after + piece->coefficients[k * size + i];
            after = next;
            next = term;
        }
        values[i] = piece->coefficients[i] + (x * next - after);
    }
}

/* The exact solver uses no gradient, and gets zeros. */
static void evaluate(const rh_source *source, const rh_point_batch *batch)
{
    const rh_ref_bond_source *bond = (const rh_ref_bond_source *)source;
    const size_t size = rh_source_matrix_size(source);
    if (batch->gradients) memset(batch->gradients, 0, batch->count * size * sizeof *batch->gradients);
    for (size_t p = 0; p < batch->count; p++) {
        const double length = batch->points[p];
        double *values = batch->values + p * size, point[2 * RH_AXES];
        for (size_t i = 0; i < size; i++)
            values[i] = (double)NAN;
        for (const rh_ref_fit_piece *piece = bond->pieces; piece < bond->pieces + bond->piece_count; piece++)
            if (length >= piece->lower && length <= piece->upper) sum_series(piece, size, length, values);
        if (bond->piece_count > 0) continue;
        place_atoms(bond->molecule->atoms, length, point);
        rh_source_evaluate(bond->molecule->source, 1, point, values, NULL);
    }
}

rh_ref_bond_source rh_ref_bond_source_of(const rh_case *molecule, const rh_coordinate *bond)
{
    const rh_source *own = molecule->source;
    return (rh_ref_bond_source){.source = {.name = own->name,
                                           .noun = own->noun,
                                           .coordinates = bond,
                                           .dimension = 1,
                                           .levels = own->levels,
                                           .is_complex = own->is_complex,
                                           .record = own->record,
                                           .evaluate = evaluate},
                                .molecule = molecule};
}

typedef struct {
    const rh_ref_problem *problem;
    double start;
    double lengths[2 * MOST_SAMPLES], surface[2 * MOST_SAMPLES], decay[2 * MOST_SAMPLES];
    rh_ref_bond_profile profile; /* grows from the middle of those arrays */
    double steps[2];
    size_t failures[2];
} bond_walk;

static double last_length(const rh_ref_bond_profile *profile, size_t side)
{
    return profile->lengths[side ? profile->count - 1 : 0];
}

static void take_step(bond_walk *walk, size_t side)
{
    rh_ref_bond_profile *profile = &walk->profile;
    const double point[RH_REF_AXES] = {last_length(profile, side) * exp(side ? walk->steps[1] : -walk->steps[0])};
    const double surface = rh_ref_lowest_surface(walk->problem, point);
    walk->failures[side] += !isfinite(surface) || walk->failures[side] > 0;
    walk->steps[side] =
        walk->failures[side] ? walk->steps[side] / 2 : fmin(walk->steps[side] * step_growth, longest_step);
    if (!isfinite(surface)) return;
    if (side == 0) profile->lengths--, profile->surface--;
    const size_t place = side ? profile->count : 0;
    profile->lengths[place] = point[0];
    profile->surface[place] = surface;
    profile->count++;
    profile->is_whole[side] = side ? point[0] > farthest : point[0] < nearest_share * walk->start;
    if (side == 1 && point[0] > free_length)
        profile->is_whole[1] |= walk->problem->beta * fabs(surface - profile->surface[place - 1]) < level_rise;
}

static bool must_go_on(const bond_walk *walk, size_t side)
{
    const rh_ref_bond_profile *profile = &walk->profile;
    if (walk->failures[side] > RETREATS || profile->is_whole[side]) return false;
    if (profile->count < 2) return true;
    const rh_ref_bond_end end = rh_ref_end_of_bond(profile, side, whole_depth);
    const bool is_past_least_density =
        side == 1 && end.length < last_length(profile, side) &&
        rh_ref_binding_at_end(profile, side, walk->problem->beta) >= RH_REF_LEAST_BINDING;
    return end.is_short && !is_past_least_density;
}

static rh_status walk_along_bond(bond_walk *walk, rh_error *error)
{
    const rh_ref_problem *problem = walk->problem;
    rh_ref_bond_profile *profile = &walk->profile;
    const double point[RH_REF_AXES] = {walk->start};
    *profile = (rh_ref_bond_profile){.count = 1,
                                     .lengths = walk->lengths + MOST_SAMPLES,
                                     .surface = walk->surface + MOST_SAMPLES,
                                     .decay = walk->decay};
    profile->lengths[0] = walk->start;
    profile->surface[0] = rh_ref_lowest_surface(problem, point);
    if (!isfinite(profile->surface[0])) return rh_ref_refuse_end_of_bond(problem, walk->start, error);
    walk->steps[0] = walk->steps[1] = first_step;
    for (size_t side = 0; profile->count < MOST_SAMPLES && (must_go_on(walk, 0) || must_go_on(walk, 1)); side = !side) {
        RH_TRY(rh_ref_problem_poll(problem, error));
        if (must_go_on(walk, side)) take_step(walk, side);
        if (profile->count > 1) rh_ref_weigh_profile(profile, problem->coordinates[0].mass, problem->beta);
    }
    if (profile->count < 2) return rh_ref_refuse_end_of_bond(problem, walk->start * exp(first_step), error);
    const double binding = rh_ref_binding_at_end(profile, 1, problem->beta);
    if (profile->is_whole[1] && binding < RH_REF_LEAST_BINDING)
        return rh_ref_refuse_dissociation(problem, binding, error);
    return RH_OK;
}

typedef struct {
    const rh_ref_bond_source *bond;
    const rh_ref_problem *problem;
    size_t size;              /* of V's matrix */
    double *values;           /* [HIGHEST_DEGREE + 1][size], at the points of the highest degree */
    double *points, *answers; /* of one batch */
    double failed_at;         /* the length nearest the well at which the source had no value; NAN if there is none */
    double well;
    rh_pool *pool;
} piece_fitter;

static double chebyshev_length(const rh_ref_fit_piece *piece, size_t place)
{
    const double x = cos(M_PI * (double)place / HIGHEST_DEGREE);
    return (piece->lower * (1 - x) + piece->upper * (1 + x)) / 2;
}

/* Asks in one batch for the points that half the degree lacks. */
static void ask_for_points(piece_fitter *fitter, const rh_ref_fit_piece *piece)
{
    const bool is_first = piece->degree == FIRST_DEGREE;
    const size_t spacing = HIGHEST_DEGREE / piece->degree, size = fitter->size;
    const size_t first = is_first ? 0 : spacing, stride = is_first ? spacing : 2 * spacing;
    const size_t count = (HIGHEST_DEGREE - first) / stride + 1;
    const rh_case *molecule = fitter->bond->molecule;
    for (size_t p = 0; p < count; p++)
        place_atoms(molecule->atoms, chebyshev_length(piece, first + p * stride),
                    fitter->points + p * molecule->dimension);
    rh_source_evaluate(molecule->source, count, fitter->points, fitter->answers, NULL);
    for (size_t i = 0; i < count * size; i++) {
        const size_t place = first + i / size * stride;
        const double length = chebyshev_length(piece, place);
        fitter->values[place * size + i % size] = fitter->answers[i];
        if (!isfinite(fitter->answers[i]) && !(fabs(fitter->failed_at - fitter->well) < fabs(length - fitter->well)))
            fitter->failed_at = length;
    }
}

/* About the first value, so that a total energy costs the series no digits. */
static void find_coefficients(const piece_fitter *fitter, rh_ref_fit_piece *piece)
{
    const size_t degree = piece->degree, size = fitter->size, spacing = HIGHEST_DEGREE / degree;
    for (size_t k = 0; k <= degree; k++)
        for (size_t i = 0; i < size; i++) {
            double sum = 0;
            for (size_t j = 1; j <= degree; j++)
                sum += (j < degree ? 2 : 1) * (fitter->values[j * spacing * size + i] - fitter->values[i]) *
                       cos(M_PI * (double)(j * k % (2 * degree)) / (double)degree);
            piece->coefficients[k * size + i] =
                sum / (double)(k % degree ? degree : 2 * degree) + (k ? 0 : fitter->values[i]);
        }
}

/* Of the norms of the coefficients in that quarter of the series, from 0. */
static double sum_of_quarter(const rh_ref_fit_piece *piece, size_t size, size_t quarter)
{
    double sum = 0;
    for (size_t k = quarter * piece->degree / 4 + 1; k <= (quarter + 1) * piece->degree / 4; k++) {
        double norm = 0;
        for (size_t i = 0; i < size; i++)
            norm = hypot(norm, piece->coefficients[k * size + i]);
        sum += norm;
    }
    return sum;
}

static rh_status fit_piece(piece_fitter *fitter, rh_ref_fit_piece *piece, bool is_tail, double enough, rh_error *error)
{
    const size_t highest = is_tail ? HIGHEST_TAIL_DEGREE : HIGHEST_DEGREE;
    for (piece->degree = FIRST_DEGREE;; piece->degree *= 2) {
        RH_TRY(rh_ref_problem_poll(fitter->problem, error));
        ask_for_points(fitter, piece);
        piece->coefficients = RH_NEW(fitter->pool, double, (piece->degree + 1) * fitter->size);
        if (!piece->coefficients) return RH_OUT_OF_MEMORY(error);
        if (!isnan(fitter->failed_at)) return RH_OK;
        find_coefficients(fitter, piece);
        const double before = sum_of_quarter(piece, fitter->size, 2), last = sum_of_quarter(piece, fitter->size, 3);
        const bool is_noise = piece->degree > FIRST_DEGREE && before < least_fall * last && last < largest_noise;
        piece->error = series_safety * (is_noise ? fmax(before, last) : last);
        const bool is_hopeless = is_tail && piece->degree > FIRST_DEGREE && fitter->problem->beta * piece->error > 1;
        if (piece->error <= enough || is_hopeless || is_noise || piece->degree == highest) return RH_OK;
    }
}

/* A piece at whose points the source fails ends before them, on their side of the well. So does, by half, a tail in
 * which it jumps about. A piece that is cut down to nothing gets a degree of 0. */
static rh_status fit_or_shorten(piece_fitter *fitter, rh_ref_fit_piece *piece, bool is_tail, double enough,
                                rh_error *error)
{
    for (size_t fits = 0; fits < MOST_FITS && piece->upper > piece->lower; fits++) {
        fitter->failed_at = (double)NAN;
        RH_TRY(fit_piece(fitter, piece, is_tail, enough, error));
        if (isnan(fitter->failed_at) && !(is_tail && fitter->problem->beta * piece->error > 1)) return RH_OK;
        const double width = piece->upper - piece->lower;
        const double bad = isnan(fitter->failed_at) ? piece->lower + width / 2 : fitter->failed_at;
        const double margin = isnan(fitter->failed_at) ? 0 : width / (double)piece->degree;
        if (bad > fitter->well)
            piece->upper = bad - margin;
        else
            piece->lower = bad + margin;
    }
    piece->degree = 0;
    return RH_OK;
}

static rh_status fit_pieces(piece_fitter *fitter, const rh_ref_bond_profile *profile, rh_ref_bond_source *fitted,
                            rh_error *error)
{
    const double ends[2] = {rh_ref_end_of_bond(profile, 0, core_depth).length,
                            rh_ref_end_of_bond(profile, 1, core_depth).length};
    const double wanted = wanted_error / fitter->problem->beta, tail_weight = tail_leverage * exp(-core_depth);
    rh_ref_fit_piece core = {.lower = ends[0], .upper = ends[1]};
    RH_TRY(fit_or_shorten(fitter, &core, false, wanted, error));
    if (core.degree == 0) return rh_ref_refuse_end_of_bond(fitter->problem, fitter->failed_at, error);
    fitted->pieces[fitted->piece_count++] = core;
    fitted->error = core.error;
    for (size_t side = 0; side < 2; side++) {
        if ((side ? core.upper : core.lower) != ends[side]) continue;
        const double far = rh_ref_end_of_bond(profile, side, whole_depth).length;
        rh_ref_fit_piece tail = {.lower = side ? core.upper : far, .upper = side ? far : core.lower};
        RH_TRY(fit_or_shorten(fitter, &tail, true, fmax(wanted, core.error) / tail_weight, error));
        if (tail.degree == 0) continue;
        fitted->pieces[fitted->piece_count++] = tail;
        fitted->error += tail_weight * tail.error;
    }
    return RH_OK;
}

rh_status rh_ref_fit_bond(rh_ref_bond_source *bond, const rh_ref_problem *problem, rh_pool *pool, rh_error *error)
{
    const size_t size = rh_source_matrix_size(&bond->source), most = HIGHEST_DEGREE + 1;
    bond_walk *walk = RH_NEW(pool, bond_walk, 1);
    piece_fitter fitter = {.bond = bond,
                           .problem = problem,
                           .size = size,
                           .values = RH_NEW(pool, double, most *size),
                           .points = RH_NEW(pool, double, most * bond->molecule->dimension),
                           .answers = RH_NEW(pool, double, most *size),
                           .pool = pool};
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    walk->problem = problem;
    walk->start = rh_ref_starting_bond(bond->molecule->atoms);
    RH_TRY(walk_along_bond(walk, error));
    fitter.well = walk->profile.lengths[walk->profile.lowest];
    rh_ref_bond_source fitted = *bond;
    RH_TRY(fit_pieces(&fitter, &walk->profile, &fitted, error));
    *bond = fitted;
    return RH_OK;
}
