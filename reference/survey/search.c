/* Searches the lowest surface for its wells, knowing nothing of its length scale or of where they lie. It descends
 * from the minima along lines, from the numbers that stand in the formulas, and from scattered points; then it follows
 * each valley outwards to see whether it closes. */
#include "reference/survey/search.h"

#include "reference/problem/messages.h"
#include "reference/survey/confinement.h"
#include "reference/survey/singular.h"

#include <float.h>
#include <math.h>

/* These trade the chance of missing a well against time. */
enum {
    SCAN_POINTS = 2401,    /* on a line; odd, so that one is its centre. On an open axis they are 2.5% apart */
    SCANNED_WELLS = 4,     /* the lowest so many get lines through them, and their valleys followed */
    MOST_CONSTANTS = 64,   /* taken from the formulas */
    SCATTERED_STARTS = 64, /* for each coordinate past the first; along one, the lines see everything */
    FEW_RIVALS = 2,
    MANY_RIVALS = 200,    /* a start is the lowest of these and one more: few spread out, many dig deep */
    VALLEY_DOUBLINGS = 24 /* a valley that is still open 1e7 widths away counts as a way out */
};
/* An open axis is scanned at finest_scan * sinh(u), for |u| up to scan_efolds: out to 5e6 bohr. */
static const double finest_scan = 1e-6, scan_efolds = 30;
static const double scan_noise = 8 * DBL_EPSILON; /* relative; a dip along a line must be deeper than rounding */
/* Points are scattered over lengths from 1e-2 to 1e3 bohr, evenly in the logarithm. */
static const double least_scatter_decade = -2, scatter_decades = 5;
static const double relative_first_step = 1e-3, least_first_step = 1e-9; /* small enough to stay in a narrow well */
/* An evaluation takes a time of about evaluation_overhead + levels^2, and the search that of search_work in all. */
static const double search_work = 2e7, evaluation_overhead = 16, least_evaluations = 2e4;

typedef struct {
    rh_ref_landscape landscape;
    rh_ref_survey *survey;
    double constants[MOST_CONSTANTS];
    size_t constant_count;
    uint64_t random_state;
} well_search;

static void descend_from(well_search *search, rh_ref_walker walker)
{
    rh_ref_survey_descend(search->survey, &search->landscape, walker);
}

static rh_ref_walker walker_at(const double *point, double step)
{
    rh_ref_walker walker = {0};
    for (size_t axis = 0; axis < RH_REF_AXES; axis++) {
        walker.point[axis] = point[axis];
        walker.step[axis] = step;
    }
    return walker;
}

/* Evenly over a period or box; on an open axis, evenly in the logarithm of the distance from `centre`. */
static double scan_position(const rh_coordinate *coordinate, double centre, size_t index)
{
    const double fraction = ((double)index + 0.5) / SCAN_POINTS;
    if (coordinate->boundary != RH_OPEN) return coordinate->lower + fraction * (coordinate->upper - coordinate->lower);
    return centre + finest_scan * sinh(scan_efolds * (2 * fraction - 1));
}

/* Descends from every dip along one line. */
static void scan_line(well_search *search, const double *through, size_t axis)
{
    const rh_coordinate *coordinate = &search->landscape.problem->coordinates[axis];
    rh_ref_walker ahead = walker_at(through, 0);
    double before = HUGE_VAL, here = HUGE_VAL;
    for (size_t i = 0; i <= SCAN_POINTS; i++) {
        ahead.point[axis] = scan_position(coordinate, through[axis], i);
        const double after = i < SCAN_POINTS ? rh_ref_height(&search->landscape, ahead.point) : HUGE_VAL;
        if (here < before - scan_noise * fabs(here) && here <= after) {
            const double position = scan_position(coordinate, through[axis], i - 1);
            rh_ref_walker start = walker_at(ahead.point, (ahead.point[axis] - position) / 2);
            start.point[axis] = position;
            descend_from(search, start);
        }
        before = here;
        here = after;
    }
}

static void scan_lines(well_search *search, const double *through)
{
    for (size_t axis = 0; axis < search->landscape.problem->dimension; axis++)
        scan_line(search, through, axis);
}

/* A narrow well on a flat background is found only by one who knows where it is, and its formula says where. */
static void collect_constants(well_search *search)
{
    const rh_graph *graph = &search->landscape.problem->input->graph;
    for (size_t i = 0; i < graph->count && search->constant_count < MOST_CONSTANTS; i++)
        if (graph->nodes[i].op == RH_OP_CONSTANT) search->constants[search->constant_count++] = graph->nodes[i].value;
}

/* For a single coordinate, every constant can be tried with both signs. */
static void descend_from_constants(well_search *search)
{
    for (size_t i = 0; i < 2 * search->constant_count; i++) {
        const double point[RH_REF_AXES] = {i % 2 ? search->constants[i / 2] : -search->constants[i / 2]};
        descend_from(search, walker_at(point, relative_first_step * fabs(point[0]) + least_first_step));
    }
}

/* In [0, 1), from the linear congruential generator with Knuth's constants for MMIX. */
static double uniform(well_search *search)
{
    search->random_state = search->random_state * 6364136223846793005U + 1442695040888963407U;
    return (double)(search->random_state >> 11) * 0x1p-53;
}

/* Half of them stand on constants of the formulas. */
static rh_ref_walker scattered_walker(well_search *search, const double *centre)
{
    const rh_ref_problem *problem = search->landscape.problem;
    const double length = pow(10, scatter_decades * uniform(search) + least_scatter_decade);
    const bool is_on_constants = search->constant_count > 0 && uniform(search) < 0.5;
    rh_ref_walker walker = {0};
    for (size_t axis = 0; axis < problem->dimension; axis++) {
        const rh_coordinate *coordinate = &problem->coordinates[axis];
        const double offset = 2 * uniform(search) - 1;
        if (is_on_constants) {
            const size_t choice = (size_t)(uniform(search) * (double)search->constant_count);
            walker.point[axis] = copysign(search->constants[choice], offset);
        } else if (coordinate->boundary == RH_OPEN) {
            walker.point[axis] = centre[axis] + length * offset;
        } else {
            walker.point[axis] = coordinate->lower + fabs(offset) * (coordinate->upper - coordinate->lower);
        }
        walker.step[axis] = relative_first_step * (fabs(walker.point[axis]) + length);
    }
    walker.energy = rh_ref_height(&search->landscape, walker.point);
    return walker;
}

static void descend_from_scattered(well_search *search, const double *centre)
{
    for (size_t i = 0; i < SCATTERED_STARTS * (search->landscape.problem->dimension - 1); i++) {
        rh_ref_walker best = scattered_walker(search, centre);
        for (size_t rivals = i % 2 ? MANY_RIVALS : FEW_RIVALS; rivals > 0; rivals--) {
            const rh_ref_walker rival = scattered_walker(search, centre);
            if (rival.energy < best.energy) best = rival;
        }
        descend_from(search, best);
    }
}

/* Walks outwards along an open axis in growing steps, with the other coordinates at their best. Each step starts from
 * the lower of two guesses for those: where they were, or as far again from the well. */
static void follow_valley(well_search *search, const rh_ref_well *well, size_t axis, size_t side)
{
    rh_ref_landscape *landscape = &search->landscape;
    rh_ref_walker last = walker_at(well->point, 0);
    last.energy = well->energy;
    const double distance = (side ? 1 : -1) * rh_ref_well_span(well, axis) / 2;
    for (int doubling = 0; doubling < VALLEY_DOUBLINGS; doubling++) {
        rh_ref_walker walker = last, onwards = last;
        for (size_t other = 0; other < landscape->problem->dimension; other++) {
            onwards.point[other] = 2 * last.point[other] - well->point[other];
            walker.step[other] = onwards.step[other] = rh_ref_well_span(well, other);
        }
        walker.point[axis] = onwards.point[axis] = well->point[axis] + ldexp(distance, doubling);
        walker.energy = rh_ref_height(landscape, walker.point);
        onwards.energy = rh_ref_height(landscape, onwards.point);
        if (onwards.energy < walker.energy) walker = onwards;
        if (isinf(walker.energy)) return;
        rh_ref_descend(landscape, &walker, axis);
        if (walker.energy < last.energy - landscape->kT) descend_from(search, walker);
        last = walker;
    }
    rh_ref_survey_note_escape(search->survey, axis, side, last.energy);
}

/* Wells are copied here, because each descent may reorder the list. */
static void explore(well_search *search, const double *centre)
{
    const rh_ref_problem *problem = search->landscape.problem;
    const rh_ref_survey *survey = search->survey;
    collect_constants(search);
    scan_lines(search, centre);
    const rh_ref_well lowest = survey->wells[0];
    if (problem->dimension == 1)
        descend_from_constants(search);
    else
        descend_from_scattered(search, survey->count ? lowest.point : centre);
    for (size_t i = 0; i < SCANNED_WELLS && i < survey->count && search->landscape.evaluations_left > 0; i++) {
        const rh_ref_well well = survey->wells[i];
        scan_lines(search, well.point);
        for (size_t axis = 0; axis < problem->dimension; axis++)
            for (size_t side = 0; side < 2 && problem->coordinates[axis].boundary == RH_OPEN; side++)
                follow_valley(search, &well, axis, side);
    }
}

rh_status rh_ref_search_wells(const rh_ref_problem *problem, rh_ref_survey *survey, rh_pool *pool, rh_error *error)
{
    if (!rh_ref_survey_init(survey, pool)) return RH_OUT_OF_MEMORY(error);
    const double evaluations = search_work / (evaluation_overhead + pow((double)problem->levels, 2));
    well_search search = {.landscape = {.problem = problem,
                                        .kT = 1 / problem->beta,
                                        .evaluations_left = fmax(least_evaluations, evaluations)},
                          .survey = survey};
    double centre[RH_REF_AXES] = {0};
    for (size_t axis = 0; axis < problem->dimension; axis++) {
        const rh_coordinate *coordinate = &problem->coordinates[axis];
        if (coordinate->boundary != RH_OPEN) centre[axis] = coordinate->lower / 2 + coordinate->upper / 2;
    }
    explore(&search, centre);
    RH_TRY(rh_ref_problem_poll(problem, error));
    /* A well at a pole is too narrow for its valley to be followed far, so that is ruled out first. */
    const bool is_below_any_escape =
        survey->count > 0 && !(rh_ref_binding_energy(problem, survey, survey->wells[0].energy) <= 0);
    if (is_below_any_escape) RH_TRY(rh_ref_check_lowest_well(problem, survey, error));
    RH_TRY(rh_ref_check_confinement(problem, survey, survey->wells[0].energy, error));
    return survey->count > 0 ? RH_OK : rh_ref_refuse_not_finite(problem, centre, error);
}
