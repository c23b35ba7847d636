/* Each basis holds the one before, and at least one more quantum of every mode. The weight that it leaves out falls
 * exponentially, so the change in a result shows the error of the basis before. */
#include "reference/convergence/quanta_method.h"

#include "reference/observables/estimator_table.h"
#include "reference/quanta/number_ensemble.h"
#include "reference/survey/confinement.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { LEAST_MODES = 4 }; /* with fewer, a grid is quick enough */

/* The error. Where the changes fall by `least_fall`, the last is twice the error or more. */
static const double least_fall = 3, safety = 2;
static const double earlier_change = 0.05; /* a symmetry may leave one basis no better than the one before */
static const double shared_change = 0.2; /* of the greatest relative change, as one result may stand still by chance */
static const double rough_safety = 3; /* on the last two changes of adiabatic populations, which have kinks and jumps */
static const double left_out_share = 1e-4; /* of the aim: a state that weighs less is left out */

/* The bases, in e-folds. */
static const double first_efolds = 16, efolds_per_basis = 4, least_decay = 0.3;
static const double usual_leverage = 2.5; /* the last basis has about so many times the e-folds of the aim */
static const double well_widths = 2; /* standard deviations of a well with weight, that must lie in the first basis */

/* Cost: the cube of a matrix's size, which takes some seconds; and the numbers in a density matrix on the points. */
static const double most_work = 5e10, most_density = 1e7;
static const double hoped_blocks = 4; /* the most that symmetry is counted on for, before any basis is made */

typedef struct {
    const rh_ref_attempt *attempt;
    rh_ref_quadratic quadratic;
    rh_ref_quanta_limit limit;
    rh_ref_estimate *estimates[3]; /* the latest first */
    size_t count;                  /* of those that are found */
    double decays[RH_REF_AXES];    /* as the latest basis shows them, at the highest temperature */
    rh_reference_grid grid;
} series;

bool rh_ref_suits_quanta(const rh_ref_problem *problem)
{
    const rh_reference_settings *settings = &problem->settings;
    if (problem->dimension < LEAST_MODES || settings->beads || settings->points || settings->density ||
        problem->input->curve_count > 0)
        return false;
    for (size_t i = 0; i < problem->quantities.count; i++)
        if (problem->quantities.items[i].kind & RH_ADIABATIC_POPULATION & ~settings->incidental) return false;
    return rh_ref_is_quadratic(problem);
}

static rh_status give_way(const series *in, rh_error *error)
{
    return RH_FAIL(error, RH_BAD_INPUT, "%s: number states cannot hold it", in->attempt->problem->input->path);
}

static double within_bounds(double decay)
{
    return fmin(fmax(decay, least_decay), efolds_per_basis);
}

/* The points of an axis are those of the mode that moves it most. */
static void describe_grid(series *in, const rh_ref_number_basis *basis, const rh_ref_number_ensemble *thermal)
{
    const size_t dimension = basis->problem->dimension;
    in->grid = (rh_reference_grid){
        .functions = basis->size, .states = thermal->state_count, .solver = RH_SOLVER_DENSE, .is_of_quanta = true};
    for (size_t axis = 0; axis < dimension; axis++) {
        size_t leading = 0;
        for (size_t mode = 1; mode < dimension; mode++)
            if (fabs(in->quadratic.axes[mode][axis]) > fabs(in->quadratic.axes[leading][axis])) leading = mode;
        in->grid.points[axis] = basis->extents[leading];
        in->grid.lower[axis] = in->grid.upper[axis] = in->quadratic.centre[axis];
        for (size_t point = 0; point < basis->box_size; point++) {
            const double position = thermal->ensemble.positions[point * dimension + axis];
            in->grid.lower[axis] = fmin(in->grid.lower[axis], position);
            in->grid.upper[axis] = fmax(in->grid.upper[axis], position);
        }
    }
}

static rh_status average_at(series *in, const rh_ref_number_spectrum *spectrum, size_t temperature, rh_pool *scratch,
                            rh_error *error)
{
    const rh_ref_problem *problem = in->attempt->problem;
    const double beta = problem->temperatures.betas[temperature];
    rh_ref_number_ensemble thermal;
    RH_TRY(
        rh_ref_number_ensemble_make(spectrum, beta, left_out_share * in->attempt->goal.aim, &thermal, scratch, error));
    rh_ref_estimate *estimates = in->estimates[0] + temperature * problem->quantities.count;
    RH_TRY(rh_ref_estimate_all(&thermal.ensemble, estimates, error));
    for (size_t i = 0; i < problem->quantities.count; i++) {
        estimates[i].rounding += thermal.ensemble.weight_rounding * estimates[i].sensitivity;
        estimates[i].unseen = RH_REF_LEFT_OUT_SAFETY * thermal.left_out * estimates[i].sensitivity;
    }
    if (beta != problem->beta) return RH_OK;
    describe_grid(in, spectrum->basis, &thermal);
    for (size_t mode = 0; mode < problem->dimension; mode++) {
        const size_t half = spectrum->basis->extents[mode] / 2;
        in->decays[mode] = within_bounds(-log(thermal.upper_weights[mode]) / (double)half);
    }
    return RH_OK;
}

static rh_status solve(series *in, rh_pool *scratch, rh_error *error)
{
    const rh_ref_problem *problem = in->attempt->problem;
    rh_ref_number_basis basis;
    rh_ref_number_spectrum spectrum;
    if (!rh_ref_number_basis_make(problem, &in->quadratic, &in->limit, &basis, scratch)) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_ref_find_number_states(&basis, most_work, &spectrum, scratch, error));
    if (basis.size < problem->settings.eigenvalues) return give_way(in, error);
    for (size_t i = 0; i < problem->temperatures.count; i++) {
        rh_pool own = {0};
        const rh_status status = average_at(in, &spectrum, i, &own, error);
        rh_pool_free(&own);
        RH_TRY(status);
    }
    for (size_t i = 0; i < problem->settings.eigenvalues; i++)
        in->estimates[0][rh_ref_average_count(problem) + i] =
            (rh_ref_estimate){.value = in->quadratic.energy_origin + spectrum.states[i].energy,
                              .sensitivity = fabs(spectrum.states[i].energy),
                              .rounding = rh_ref_number_rounding(&spectrum)};
    return RH_OK;
}

/* Neither the next basis nor the one that the aim usually needs may be out of reach. */
static bool is_affordable(const series *in)
{
    const rh_ref_problem *problem = in->attempt->problem;
    rh_ref_quanta_limit last = in->limit;
    last.efolds = fmax(last.efolds, -usual_leverage * log(in->attempt->goal.aim));
    const double block = rh_ref_number_basis_size(problem, &last) / hoped_blocks;
    return hoped_blocks * pow(block, 3) <= most_work &&
           rh_ref_number_box_size(problem, &last) * pow((double)problem->levels, 2) <= most_density;
}

static rh_status add_basis(series *in, rh_error *error)
{
    if (!is_affordable(in)) return give_way(in, error);
    char stage[48];
    snprintf(stage, sizeof stage, "number states, basis %zu", in->count + 1);
    rh_context_progress(in->attempt->problem->context, stage, (double)NAN, (double)NAN);
    rh_ref_estimate *const oldest = in->estimates[2];
    in->estimates[2] = in->estimates[1];
    in->estimates[1] = in->estimates[0];
    in->estimates[0] = oldest;
    in->count++;
    const double start = rh_seconds();
    rh_pool scratch = {0};
    const rh_status status = solve(in, &scratch, error);
    rh_pool_free(&scratch);
    in->grid.seconds = rh_seconds() - start;
    return status;
}

/* Takes that share of a well's tails, or its centre, into the bases. */
typedef void admission(series *in, const rh_ref_well_extent *extents, double share);

static void admit_tails(series *in, const rh_ref_well_extent *extents, double share)
{
    for (size_t mode = 0; mode < in->attempt->problem->dimension && share > 0; mode++)
        in->limit.decays[mode] = fmin(in->limit.decays[mode], log1p(1 / (share * extents[mode].quanta)));
}

/* The centre is a coherent state, whose quanta have a Poisson distribution. */
static void admit_centre(series *in, const rh_ref_well_extent *extents, double share)
{
    double mean = 0, variance = 0;
    for (size_t mode = 0; mode < in->attempt->problem->dimension && share > 0; mode++) {
        const double quanta = extents[mode].centre * extents[mode].centre / 2, decay = in->limit.decays[mode];
        mean += quanta * decay;
        variance += quanta * decay * decay;
    }
    in->limit.efolds = fmax(in->limit.efolds, mean + well_widths * sqrt(variance));
}

/* Each level's own well. A level that has none may hide anything, so that is RH_BAD_INPUT. */
static rh_status admit_levels(series *in, double beta, admission *admit, rh_error *error)
{
    const rh_ref_problem *problem = in->attempt->problem;
    rh_ref_well_extent extents[RH_REF_AXES];
    double lowest = HUGE_VAL, free_energy;
    for (size_t level = 0; level < problem->levels; level++) {
        RH_TRY(rh_ref_level_well(problem, &in->quadratic, level, beta, extents, &free_energy, error));
        if (isinf(free_energy)) return give_way(in, error);
        lowest = fmin(lowest, free_energy);
    }
    for (size_t level = 0; level < problem->levels; level++) {
        RH_TRY(rh_ref_level_well(problem, &in->quadratic, level, beta, extents, &free_energy, error));
        admit(in, extents, rh_ref_share_of_tails(beta * (free_energy - lowest), in->attempt->goal.aim));
    }
    return RH_OK;
}

/* The minima of the lowest surface may lie elsewhere. Zero-point energy could put one ahead of the deepest. */
static rh_status admit_wells(series *in, rh_error *error)
{
    const rh_ref_problem *problem = in->attempt->problem;
    const rh_ref_survey *survey = in->attempt->survey;
    in->limit.efolds = first_efolds;
    for (size_t i = 0; i < problem->temperatures.count; i++)
        RH_TRY(admit_levels(in, problem->temperatures.betas[i], admit_tails, error));
    for (size_t i = 0; i < problem->temperatures.count; i++)
        RH_TRY(admit_levels(in, problem->temperatures.betas[i], admit_centre, error));
    double ground = survey->wells->energy;
    for (size_t mode = 0; mode < problem->dimension; mode++)
        ground += in->quadratic.frequencies[mode] / 2;
    for (const rh_ref_well *well = survey->wells; well < survey->wells + survey->count; well++) {
        rh_ref_well_extent extents[RH_REF_AXES] = {0};
        for (size_t mode = 0; mode < problem->dimension; mode++)
            extents[mode].centre = rh_ref_mode_at_position(problem, &in->quadratic, mode, well->point);
        admit_centre(in, extents,
                     rh_ref_share_of_tails(problem->beta * (well->energy - ground), in->attempt->goal.aim));
    }
    return RH_OK;
}

static double change_of(const series *in, size_t basis, size_t index)
{
    return fabs(in->estimates[basis][index].value - in->estimates[basis + 1][index].value);
}

static bool is_smooth(const rh_ref_problem *problem, size_t index)
{
    const rh_quantity *quantity = rh_ref_quantity_at(problem, index);
    return !quantity || quantity->kind != RH_ADIABATIC_POPULATION;
}

/* Beyond rounding, between that basis and the one before. */
static double greatest_change(const series *in, size_t basis)
{
    double greatest = 0;
    for (size_t i = 0; i < rh_ref_average_count(in->attempt->problem); i++) {
        const rh_ref_estimate *estimate = &in->estimates[0][i];
        if (is_smooth(in->attempt->problem, i) && change_of(in, basis, i) > 2 * estimate->rounding + estimate->unseen)
            greatest = fmax(greatest, change_of(in, basis, i) / fmax(fabs(estimate->value), estimate->sensitivity));
    }
    return greatest;
}

/* Whether the errors hold and meet the goal. */
static bool assess(const series *in, double *errors)
{
    const rh_ref_problem *problem = in->attempt->problem;
    const double shared = shared_change * greatest_change(in, 0);
    bool is_done = least_fall * greatest_change(in, 0) <= greatest_change(in, 1);
    for (size_t i = 0; i < rh_ref_estimate_count(problem); i++) {
        const rh_ref_estimate *estimate = &in->estimates[0][i];
        const double last = fmax(change_of(in, 0, i), shared * estimate->sensitivity), earlier = change_of(in, 1, i);
        errors[i] = estimate->rounding + estimate->unseen +
                    (is_smooth(problem, i) ? safety * fmax(last, earlier_change * earlier)
                                           : rough_safety * fmax(last, earlier));
        is_done = is_done && (!is_smooth(problem, i) || rh_ref_is_converged(&in->attempt->goal, estimate, errors[i]));
    }
    return is_done;
}

/* A first basis only shows how fast each mode's weight decays. */
static rh_status shape_bases(series *in, rh_error *error)
{
    const rh_ref_problem *problem = in->attempt->problem;
    for (size_t mode = 0; mode < problem->dimension; mode++)
        in->limit.decays[mode] = within_bounds(problem->beta * in->quadratic.frequencies[mode]);
    RH_TRY(admit_wells(in, error));
    RH_TRY(add_basis(in, error));
    memcpy(in->limit.decays, in->decays, sizeof in->decays);
    in->count = 0;
    return admit_wells(in, error);
}

rh_status rh_ref_refine_quanta(const rh_ref_attempt *attempt, rh_ref_refined *refined, rh_pool *pool, rh_error *error)
{
    const rh_ref_problem *problem = attempt->problem;
    series in = {.attempt = attempt};
    for (size_t i = 0; i < 3; i++)
        in.estimates[i] = RH_NEW(pool, rh_ref_estimate, rh_ref_estimate_count(problem));
    if (!rh_ref_refined_unknown(attempt, refined, pool)) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_ref_quadratic_about(problem, attempt->survey->wells->point, &in.quadratic, pool, error));
    RH_TRY(shape_bases(&in, error));
    while (!refined->is_done) {
        RH_TRY(add_basis(&in, error));
        refined->is_done = in.count >= 3 && assess(&in, refined->errors);
        in.limit.efolds += efolds_per_basis;
    }
    refined->solution = (rh_ref_solution){.estimates = in.estimates[0], .grid = in.grid};
    return rh_ref_check_confinement(problem, attempt->survey, in.estimates[0][rh_ref_average_count(problem)].value,
                                    error);
}
