#include "pimd/plan/survey.h"

#include "pimd/plan/ascent.h"

#include "pimd/plan/wells.h"

#include <math.h>
#include <omp.h>
#include <string.h>

/* A scan costs an evaluation of the whole potential for each station, so large cases scan a sample of their axes. */
enum { MOST_AXES = 128, PROBES = 96, POWER_STEPS = 12 };

typedef struct {
    rh_survey *survey;
    const rh_case *c;
    rh_surfaces surfaces;
    double *point, *direction, *gradient, *other_gradient;
} surveyor;

static rh_status scan_both_ways(surveyor *s, const double *origin, double limit, rh_ascent ways[2], rh_error *error)
{
    const rh_line line = {origin, s->direction, limit, s->point};
    for (size_t way = 0; way < 2; way++) {
        RH_TRY(rh_ascend(&s->surfaces, &line, &ways[way], error));
        for (size_t j = 0; j < s->c->dimension; j++)
            s->direction[j] = -s->direction[j];
    }
    return RH_OK;
}

static rh_status scan_axis(surveyor *s, size_t well, size_t j, rh_error *error)
{
    rh_survey *survey = s->survey;
    const rh_coordinate *x = &s->c->coordinates[j];
    const double *origin = survey->wells[well].position;
    memset(s->direction, 0, s->c->dimension * sizeof *s->direction);
    s->direction[j] = 1;
    rh_ascent ways[2];
    RH_TRY(scan_both_ways(s, origin, x->boundary == RH_PERIODIC ? (x->upper - x->lower) / 2 : (double)INFINITY, ways,
                          error));
    const double classical_width = (ways[0].classical_width + ways[1].classical_width) / 2;
    const double frequency = 1 / (classical_width * sqrt(s->c->beta * x->mass)),
                 width = (ways[0].width + ways[1].width) / 2;
    /* In the cold, the zero-point width says more: it is 1 / sqrt(2 m omega). */
    const double felt = width > 1.01 * classical_width ? 1 / (2 * x->mass * width * width) : frequency;
    rh_extent *extent = &survey->extents[j];
    if (well == 0) {
        *extent = (rh_extent){width,           origin[j] + (ways[0].classical_width - ways[1].classical_width) / 2,
                              classical_width, origin[j],
                              origin[j],       ways[0].is_held && ways[1].is_held ? felt : 0};
        survey->softest = fmin(survey->softest, felt);
    }
    extent->upper = fmax(extent->upper, origin[j] + ways[0].reach);
    extent->lower = fmin(extent->lower, origin[j] - ways[1].reach);
    survey->stiffest = fmax(survey->stiffest, felt);
    survey->softest_of_all = fmin(survey->softest_of_all, felt);
    survey->steepest = fmax(survey->steepest, fmax(ways[0].steepest, ways[1].steepest));
    return RH_OK;
}

static void displace(surveyor *s, const double *origin, double widths)
{
    for (size_t j = 0; j < s->c->dimension; j++)
        s->point[j] = origin[j] + widths * s->survey->extents[j].width * (2 * rh_surfaces_draw(&s->surfaces) - 1);
}

static rh_status measure_deepest_well(surveyor *s, rh_error *error)
{
    rh_survey *survey = s->survey;
    const size_t d = s->c->dimension, skip = (d + MOST_AXES - 1) / MOST_AXES;
    const double *origin = survey->wells[0].position;
    for (size_t j = 0; j < d; j++) {
        if (j % skip == 0) {
            RH_TRY(scan_axis(s, 0, j, error));
            continue;
        }
        const rh_extent *like = &survey->extents[j - j % skip];
        const double scale = sqrt(s->c->coordinates[j - j % skip].mass / s->c->coordinates[j].mass);
        const double reach = scale * (like->upper - like->lower) / 2;
        survey->extents[j] = (rh_extent){scale * like->width, origin[j],         scale * like->breadth,
                                         origin[j] - reach,   origin[j] + reach, like->frequency};
    }
    displace(s, origin, 1);
    rh_surface_energy(&s->surfaces, RH_LOWEST_SURFACE, s->point, s->gradient);
    for (size_t j = 0; j < d; j++) /* an axis that feels no force may be one that nothing confines */
        if (j % skip != 0 && s->gradient[j] == 0) RH_TRY(scan_axis(s, 0, j, error));
    for (size_t j = 0; j < d; j++) /* the virial theorem: twice the potential energy of a harmonic well */
        survey->thermal_energy +=
            fmax(1 / s->c->beta, 1 / (4 * s->c->coordinates[j].mass * pow(survey->extents[j].width, 2)));
    return RH_OK;
}

/* In thermal widths, squared. */
static double distance_between(const surveyor *s, const double *a, const double *b)
{
    double sum = 0;
    for (size_t j = 0; j < s->c->dimension; j++)
        sum += pow(rh_separation(&s->c->coordinates[j], a[j], b[j]) / s->survey->extents[j].width, 2);
    return sum;
}

/* Zero-point energy can reorder wells, so the window allows for half of it beside 20 k_B T. */
static void choose_wells(surveyor *s, const rh_minima *minima)
{
    rh_survey *survey = s->survey;
    const double ceiling = minima->wells[0].energy + 20 / s->c->beta + survey->thermal_energy / 2;
    for (size_t i = 1; i < minima->count && survey->well_count < RH_MAX_WELLS; i++) {
        const rh_well *candidate = &minima->wells[i];
        bool is_new = candidate->energy <= ceiling;
        for (size_t w = 0; w < survey->well_count && is_new; w++)
            is_new = distance_between(s, candidate->position, survey->wells[w].position) > 1;
        if (is_new) survey->wells[survey->well_count++] = *candidate;
    }
}

static rh_status measure_other_wells(surveyor *s, rh_error *error)
{
    rh_survey *survey = s->survey;
    const size_t d = s->c->dimension;
    for (size_t w = 1; w < survey->well_count; w++) {
        const double *position = survey->wells[w].position;
        bool is_apart = false;
        for (size_t j = 0; j < d; j++) {
            const bool is_periodic = s->c->coordinates[j].boundary == RH_PERIODIC;
            s->direction[j] = is_periodic ? 0 : position[j] - survey->wells[0].position[j];
            is_apart |= fabs(s->direction[j]) > survey->extents[j].width;
        }
        const double height = s->c->beta * (survey->wells[w].energy - survey->wells[0].energy);
        rh_ascent ways[2]; /* a row of minima may be the floor of a valley that has no end */
        if (is_apart && height < 1) RH_TRY(scan_both_ways(s, position, (double)INFINITY, ways, error));
        for (size_t j = 0; j < d && d * w <= MOST_AXES && height < 10; j++)
            RH_TRY(scan_axis(s, w, j, error));
    }
    for (size_t j = 0; j < d; j++) {
        double total = 0, mean = 0, square = 0;
        for (size_t w = 0; w < survey->well_count; w++) {
            const double weight = exp(s->c->beta * (survey->wells[0].energy - survey->wells[w].energy));
            const double offset =
                rh_separation(&s->c->coordinates[j], survey->wells[w].position[j], survey->wells[0].position[j]);
            total += weight;
            mean += weight * offset;
            square += weight * offset * offset;
        }
        survey->extents[j].centre += mean / total;
        survey->extents[j].breadth =
            sqrt(pow(survey->extents[j].breadth, 2) + fmax(square / total - pow(mean / total, 2), 0));
    }
    return RH_OK;
}

/* The stiffest mode may lie between the axes. Power iteration on the mass-weighted Hessian finds it. */
static void find_stiffest_mode(surveyor *s)
{
    const rh_case *c = s->c;
    const double *origin = s->survey->wells[0].position;
    const double amplitude = 1 / (sqrt(c->beta) * s->survey->stiffest);
    double length = 0;
    for (size_t j = 0; j < c->dimension; j++)
        length = hypot(length, s->direction[j] = rh_surfaces_draw(&s->surfaces) - 0.5);
    for (int i = 0; i < POWER_STEPS && length > 0; i++) {
        for (int way = -1; way <= 1; way += 2) {
            for (size_t j = 0; j < c->dimension; j++)
                s->point[j] = origin[j] + way * amplitude * s->direction[j] / (length * sqrt(c->coordinates[j].mass));
            if (isnan(rh_surface_energy(&s->surfaces, RH_LOWEST_SURFACE, s->point,
                                        way < 0 ? s->other_gradient : s->gradient)))
                return;
        }
        length = 0;
        for (size_t j = 0; j < c->dimension; j++) {
            s->direction[j] = (s->gradient[j] - s->other_gradient[j]) / (2 * amplitude * sqrt(c->coordinates[j].mass));
            length = hypot(length, s->direction[j]);
        }
    }
    s->survey->stiffest = fmax(s->survey->stiffest, sqrt(length));
}

/* With more than two levels, the links are all positive only if every coupling is negative. */
static void note_couplings(surveyor *s, bool is_central, bool seen_sign[2])
{
    rh_survey *survey = s->survey;
    const size_t m = s->c->levels;
    const double complex *v = s->surfaces.potential;
    for (size_t i = 0; i < m; i++) {
        double row = 0;
        for (size_t j = 0; j < m; j++) {
            if (j == i) continue;
            const double size = cabs(v[i * m + j]), gap = fabs(creal(v[i * m + i] - v[j * m + j]));
            row += size;
            survey->gap = fmax(survey->gap, gap);
            if (is_central) survey->mixing = fmax(survey->mixing, sqrt(size * gap));
            if (size > 0) seen_sign[creal(v[i * m + j]) > 0] = true;
        }
        survey->coupling = fmax(survey->coupling, row);
    }
}

static void probe_couplings(surveyor *s)
{
    rh_survey *survey = s->survey;
    bool seen_sign[2] = {false, false};
    for (size_t i = 0; i < PROBES + survey->well_count; i++) {
        const rh_well *well = &survey->wells[i % survey->well_count];
        const bool is_central = i < survey->well_count;
        displace(s, well->position, is_central ? 1 : 5);
        if (rh_evaluate_potential(s->surfaces.evaluator, s->point, s->surfaces.potential))
            note_couplings(s, is_central && s->c->beta * (well->energy - survey->wells[0].energy) < 10, seen_sign);
    }
    survey->is_sign_free = !s->c->potential.is_complex && !(seen_sign[1] && (seen_sign[0] || s->c->levels > 2));
}

bool rh_matrix_is_piecewise(const rh_case *c, const rh_matrix *matrix)
{
    rh_pool scratch = {0};
    bool *used = RH_NEW(&scratch, bool, c->graph.count), found = !used;
    for (size_t e = 0; e < matrix->count && used; e++)
        used[matrix->elements[e].value.re] = used[matrix->elements[e].value.im] = true;
    if (used) rh_graph_mark(&c->graph, used, c->graph.count);
    for (size_t n = 0; n < c->graph.count && !found; n++) {
        const rh_op op = c->graph.nodes[n].op;
        found = used[n] && (op == RH_OP_STEP || op == RH_OP_ABS || op == RH_OP_MIN || op == RH_OP_MAX ||
                            op == RH_OP_ATAN || op == RH_OP_ATAN2 || op == RH_OP_DIV_OR_ZERO);
    }
    rh_pool_free(&scratch);
    return found;
}

static bool joins_at_period_ends(surveyor *s)
{
    const size_t m = s->c->levels;
    for (size_t j = 0; j < s->c->dimension; j++) {
        const rh_coordinate *x = &s->c->coordinates[j];
        if (x->boundary != RH_PERIODIC) continue;
        const double inside = 1e-12 * (x->upper - x->lower);
        displace(s, s->survey->wells[0].position, 1);
        s->point[j] = x->lower + inside;
        rh_evaluate_potential(s->surfaces.evaluator, s->point, s->surfaces.work);
        s->point[j] = x->upper - inside;
        rh_evaluate_potential(s->surfaces.evaluator, s->point, s->surfaces.potential);
        for (size_t e = 0; e < m * m; e++)
            if (!(s->c->beta * cabs(s->surfaces.work[e] - s->surfaces.potential[e]) < 1e-6)) return false;
    }
    return true;
}

static rh_status explore(surveyor *s, rh_error *error)
{
    rh_survey *survey = s->survey;
    const rh_case *c = s->c;
    rh_minima minima;
    RH_TRY(rh_wells_search(&s->surfaces, &survey->pool, &minima, error));
    survey->wells[survey->well_count++] = minima.wells[0];
    RH_TRY(measure_deepest_well(s, error));
    choose_wells(s, &minima);
    RH_TRY(measure_other_wells(s, error));
    if (c->dimension > 1) find_stiffest_mode(s);
    survey->steepest = fmax(survey->steepest, survey->stiffest);
    probe_couplings(s);
    survey->is_smooth =
        !c->plugin && c->dimension <= MOST_AXES && !rh_matrix_is_piecewise(c, &c->potential) && joins_at_period_ends(s);
    for (size_t j = 0; j < c->dimension; j++) {
        if (c->coordinates[j].boundary != RH_PERIODIC) continue;
        survey->extents[j].lower = c->coordinates[j].lower;
        survey->extents[j].upper = c->coordinates[j].upper;
    }
    return RH_OK;
}

rh_status rh_survey_make(rh_survey *survey, const rh_case *c, rh_error *error)
{
    const size_t d = c->dimension;
    *survey = (rh_survey){.softest = (double)INFINITY, .softest_of_all = (double)INFINITY};
    rh_pool *pool = &survey->pool;
    survey->extents = RH_NEW(pool, rh_extent, d);
    surveyor s = {.survey = survey,
                  .c = c,
                  .point = RH_NEW(pool, double, d),
                  .direction = RH_NEW(pool, double, d),
                  .gradient = RH_NEW(pool, double, d),
                  .other_gradient = RH_NEW(pool, double, d)};
    /* OpenBLAS follows this thread's setting. On matrices this small its threads only wait, and change the last bits.
     */
    const int threads = omp_get_max_threads();
    omp_set_num_threads(1);
    const bool is_open = rh_surfaces_open(&s.surfaces, c, pool);
    const rh_status status = is_open ? explore(&s, error) : (rh_status)RH_OUT_OF_MEMORY(error);
    rh_surfaces_close(&s.surfaces);
    omp_set_num_threads(threads);
    return status;
}

void rh_survey_free(rh_survey *survey)
{
    rh_pool_free(&survey->pool);
}
