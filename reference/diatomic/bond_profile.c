/* A state of energy E weighs exp(-beta (E - E0)), and reaches under the surface U by tunnelling. So the density has
 * fallen by about
 *
 *     decay(r) = min over E of [beta (E - E0) + 2 integral sqrt(2 m (U - E)) dr] - 2 ln(r / r0),
 *
 * where the last term is the volume of a shell, and counts only outwards. On a plateau it makes the density rise again.
 * The place of the least density then divides the molecule from two free atoms. */
#include "reference/diatomic/bond_profile.h"

#include "reference/problem/messages.h"

#include <math.h>

enum { ENERGIES = 48 /* one kT apart */, HALVINGS = 44, SCAN_POINTS = 4096 };
static const double shortest = 1e-3, longest = 1e4; /* bohr; the scan's steps are then 0.4% */
static const double least_decay_at_end = 11.5;      /* where V ends, the density may be 1e-5 of its peak */
static const double collapsed = 0.1;                /* bohr; no table of a bond starts below it */

/* The integral of sqrt(max(g, 0)) over a unit interval on which g is linear. */
static double mean_root(double first, double last)
{
    const double low = fmax(fmin(first, last), 0), high = fmax(first, last);
    if (high <= 0) return 0;
    const double share = low > 0 ? 1 : high / (high - fmin(first, last));
    return share * 2 / 3 * (low + sqrt(low * high) + high) / (sqrt(low) + sqrt(high));
}

/* The integral of the momentum over an interval, or with a sign of -1 that of the imaginary momentum. */
static double action(const rh_ref_bond_profile *profile, size_t interval, double mass, double energy, double sign)
{
    const double *r = profile->lengths + interval, *u = profile->surface + interval;
    return sqrt(2 * mass) * (r[1] - r[0]) * mean_root(sign * (energy - u[0]), sign * (energy - u[1]));
}

static double phase_in_well(const rh_ref_bond_profile *profile, double mass, double energy)
{
    double phase = 0;
    for (size_t i = profile->lowest; i + 1 < profile->count && profile->surface[i] < energy; i++)
        phase += action(profile, i, mass, energy, 1);
    for (size_t i = profile->lowest; i > 0 && profile->surface[i] < energy; i--)
        phase += action(profile, i - 1, mass, energy, 1);
    return phase;
}

/* By the rule of Bohr and Sommerfeld, with bisection in the logarithm of the height. */
static double ground_energy(const rh_ref_bond_profile *profile, double mass)
{
    const double bottom = profile->surface[profile->lowest];
    double low = -HALVINGS, high = HALVINGS;
    for (int halving = 0; halving < HALVINGS / 2; halving++) {
        const double middle = (low + high) / 2;
        *(phase_in_well(profile, mass, bottom + exp(middle)) < M_PI / 2 ? &low : &high) = middle;
    }
    return bottom + exp(high);
}

static void tunnel(rh_ref_bond_profile *profile, size_t side, double mass, double energy, double cost)
{
    double exponent = 0;
    for (size_t i = profile->lowest; side ? i + 1 < profile->count : i > 0;) {
        const size_t interval = side ? i++ : --i;
        exponent = profile->surface[i] > energy ? exponent + 2 * action(profile, interval, mass, energy, -1) : 0;
        profile->decay[i] = fmin(profile->decay[i], cost + exponent);
    }
}

void rh_ref_weigh_profile(rh_ref_bond_profile *profile, double mass, double beta)
{
    profile->lowest = 0;
    for (size_t i = 1; i < profile->count; i++)
        if (profile->surface[i] < profile->surface[profile->lowest]) profile->lowest = i;
    profile->ground = ground_energy(profile, mass);
    for (size_t i = 0; i < profile->count; i++)
        profile->decay[i] = beta * fmax(profile->surface[i] - profile->ground, 0);
    for (size_t side = 0; side < 2; side++)
        for (int k = 0; k < ENERGIES; k++)
            tunnel(profile, side, mass, profile->ground + k / beta, k);
    size_t peak = profile->lowest;
    while (peak + 1 < profile->count && profile->decay[peak + 1] < 1)
        peak++;
    for (size_t i = peak + 1; i < profile->count; i++)
        profile->decay[i] -= 2 * log(profile->lengths[i] / profile->lengths[peak]);
}

static rh_ref_bond_end inner_end(const rh_ref_bond_profile *profile, double depth)
{
    size_t first = 0;
    while (first < profile->lowest && profile->decay[first] >= depth)
        first++;
    if (first == 0 && profile->is_whole[0]) return (rh_ref_bond_end){.length = 0, .decay = HUGE_VAL};
    const size_t end = first ? first - 1 : 0;
    return (rh_ref_bond_end){.length = profile->lengths[end], .decay = profile->decay[end], .is_short = first == 0};
}

/* Beyond the last well that holds density. */
static rh_ref_bond_end outer_end(const rh_ref_bond_profile *profile, double depth)
{
    const double *decay = profile->decay;
    size_t end = profile->lowest;
    for (size_t i = end + 1; i + 1 < profile->count; i++)
        if (decay[i] < depth && decay[i] <= decay[i - 1] && decay[i] < decay[i + 1]) end = i;
    for (size_t i = end + 1; i < profile->count && decay[end] < depth; i++)
        if (decay[i] >= decay[end]) end = i;
    return (rh_ref_bond_end){.length = profile->lengths[end], .decay = decay[end], .is_short = decay[end] < depth};
}

rh_ref_bond_end rh_ref_end_of_bond(const rh_ref_bond_profile *profile, size_t side, double depth)
{
    return side ? outer_end(profile, depth) : inner_end(profile, depth);
}

double rh_ref_binding_at_end(const rh_ref_bond_profile *profile, size_t side, double beta)
{
    return beta * (profile->surface[side ? profile->count - 1 : 0] - profile->ground);
}

rh_status rh_ref_refuse_dissociation(const rh_ref_problem *problem, double binding, rh_error *error)
{
    const double least_rise = 1e-2; /* in kT; less is the ground state's own inaccuracy */
    if (binding < least_rise)
        return RH_FAIL(
            error, RH_BAD_INPUT,
            "%s: the molecule falls apart: two free atoms lie no higher than any state of the bond, so it has "
            "no averages unless a wall in the potential limits the distance",
            problem->input->path);
    return RH_FAIL(
        error, RH_BAD_INPUT,
        "%s: the molecule falls apart: two free atoms lie only %.3g kT above its lowest state, and %g kT are "
        "needed to leave them out; lower the temperature, or limit the distance by a wall in the potential",
        problem->input->path, binding, RH_REF_LEAST_BINDING);
}

rh_status rh_ref_refuse_end_of_bond(const rh_ref_problem *problem, double length, rh_error *error)
{
    const double point[RH_REF_AXES] = {length};
    rh_error cause;
    rh_ref_refuse_not_finite(problem, point, &cause);
    return RH_FAIL(error, RH_BAD_INPUT, "%s; the density reaches that bond length", cause.message);
}

static double surface_at(const rh_ref_problem *problem, double length)
{
    const double point[RH_REF_AXES] = {length};
    const double surface = rh_ref_lowest_surface(problem, point);
    return isfinite(surface) ? surface : (double)NAN;
}

/* Moves a sample at which V is not finite to the last length at which it is. Gives the first at which it is not. */
static double close_in(const rh_ref_problem *problem, double good, double *length, double *surface)
{
    double bad = *length;
    for (int halving = 0; halving < HALVINGS / 2; halving++) {
        const double middle = (good + bad) / 2;
        *(isnan(surface_at(problem, middle)) ? &bad : &good) = middle;
    }
    *length = good;
    *surface = surface_at(problem, good);
    return bad;
}

static rh_status check_ends(const rh_ref_problem *problem, const rh_ref_bond_profile *profile, const double *beyond,
                            rh_error *error)
{
    const double beta = problem->beta, *r = profile->lengths;
    if (profile->lowest == 0 && r[0] < collapsed && beta * (surface_at(problem, 2 * r[0]) - profile->surface[0]) > 1)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: the potential falls without bound as the two atoms meet; if a formula fails there, hold it "
                       "at a short bond, as max(distance(1, 2), 0.5 angstrom) does",
                       problem->input->path);
    for (size_t side = 0; side < 2; side++) {
        const double binding = rh_ref_binding_at_end(profile, side, beta);
        if (binding >= RH_REF_LEAST_BINDING) continue;
        if (side == 1 && profile->is_whole[side]) return rh_ref_refuse_dissociation(problem, binding, error);
        if (!profile->is_whole[side] && profile->decay[side ? profile->count - 1 : 0] < least_decay_at_end)
            return rh_ref_refuse_end_of_bond(problem, beyond[side], error);
    }
    return RH_OK;
}

rh_status rh_ref_scan_bond(const rh_ref_problem *problem, double start, rh_ref_bond_profile *profile, rh_pool *pool,
                           rh_error *error)
{
    double *lengths = RH_NEW(pool, double, SCAN_POINTS), *surface = RH_NEW(pool, double, SCAN_POINTS);
    double *decay = RH_NEW(pool, double, SCAN_POINTS);
    if (pool->failed) return RH_OUT_OF_MEMORY(error);
    size_t first = 0;
    for (size_t i = 0; i < SCAN_POINTS; i++) {
        lengths[i] = shortest * pow(longest / shortest, (double)i / (SCAN_POINTS - 1));
        surface[i] = surface_at(problem, lengths[i]);
        if (surface[i] < surface[first] || isnan(surface[first])) first = i;
    }
    if (isnan(surface[first])) return rh_ref_refuse_end_of_bond(problem, start, error);
    size_t last = first;
    while (first > 0 && !isnan(surface[first]))
        first--;
    while (last + 1 < SCAN_POINTS && !isnan(surface[last]))
        last++;
    *profile = (rh_ref_bond_profile){.count = last + 1 - first,
                                     .lengths = lengths + first,
                                     .surface = surface + first,
                                     .decay = decay,
                                     .is_whole = {!isnan(surface[first]), !isnan(surface[last])}};
    double beyond[2] = {0, 0};
    if (!profile->is_whole[0]) beyond[0] = close_in(problem, lengths[first + 1], &lengths[first], &surface[first]);
    if (!profile->is_whole[1]) beyond[1] = close_in(problem, lengths[last - 1], &lengths[last], &surface[last]);
    rh_ref_weigh_profile(profile, problem->coordinates[0].mass, problem->beta);
    return check_ends(problem, profile, beyond, error);
}
