#include "pimd/plan/correlation_points.h"

#include "common/potential/evaluate.h"
#include "pimd/plan/plan.h"
#include "pimd/survey/couplings.h"

#include <string.h>

static const double spacing_slack = 1e-6; /* of the last time: evenly spaced times may have been typed with 7 digits */

static bool is_scalar(const rh_case *c, rh_quantity of)
{
    return of.kind == RH_OBSERVABLE && rh_matrix_is_scalar(&c->observables[of.index], c->levels);
}

static bool is_complex(const rh_case *c, rh_quantity of)
{
    return of.kind == RH_OBSERVABLE && c->observables[of.index].is_complex;
}

static bool has_imaginary_part(const rh_case *c, const rh_correlation_points *points)
{
    const rh_correlation_request *request = points->request;
    if (request->kind != RH_IMAGINARY || rh_is_autocorrelation(request) || rh_are_both_scalar(points)) return false;
    return rh_case_is_complex(c) || is_complex(c, request->of[0]) || is_complex(c, request->of[1]);
}

/* The sampler's spectrum is a sum over its times. */
static rh_status check_spectrum(const rh_correlation_points *points, rh_error *error)
{
    const rh_times times = points->times;
    const double last = rh_last_time(times), needed = RH_SPECTRUM_REACH / rh_spectrum_width(points->request, times);
    bool is_even = times.count > 1;
    for (size_t i = 0; i < times.count && is_even; i++)
        is_even = fabs(times.items[i] - last * (double)i / (double)(times.count - 1)) <= spacing_slack * last;
    if (!is_even)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "--spectrum: the sampler needs evenly spaced --times from 0, such as 0:%.6g:%.6g", needed,
                       needed / 200);
    if (last >= needed * (1 - spacing_slack)) return RH_OK;
    return RH_FAIL(error, RH_BAD_INPUT,
                   "--spectrum: this --width needs times up to %.7g, and they end at %.7g; give later --times, or "
                   "leave --width out",
                   needed, last);
}

static rh_status check_request(const rh_pimd_task *task, const rh_correlation_points *points, rh_error *error)
{
    if (points->request->kind == RH_STANDARD)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "the sampler has no --kind standard; it has --kind imaginary, and approximates --kind kubo");
    if (rh_is_of_real_time(points) && task->c->bath_count)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: real times with a [bath] are out of reach, as its field holds only in imaginary time; use "
                       "--kind imaginary, or write a few modes as coordinates",
                       task->c->path);
    if (points->times.count > RH_MOST_SAMPLED_TIMES)
        return RH_FAIL(error, RH_BAD_INPUT, "--times: the sampler takes at most %d, and these are %zu",
                       RH_MOST_SAMPLED_TIMES, points->times.count);
    return points->request->wants_spectrum ? check_spectrum(points, error) : RH_OK;
}

rh_status rh_correlation_points_make(const rh_pimd_task *task, rh_pool *pool, rh_correlation_points *points,
                                     rh_quantity_list *measured, rh_error *error)
{
    const rh_correlation_request *request = task->request->correlation;
    const rh_quantity_list asked = task->request->quantities;
    *points = (rh_correlation_points){.request = request, .dynamics = task->request->dynamics, .first = asked.count};
    *measured = asked;
    if (!request) return RH_OK;
    const bool takes_each_bead = request->times.count == 0 && task->settings->extrapolate != RH_ON;
    RH_TRY(rh_correlation_times(request, task->c->beta, takes_each_bead ? task->settings->beads : 0, pool,
                                &points->times, error));
    RH_TRY(check_request(task, points, error));
    for (size_t i = 0; i < 2; i++)
        points->is_scalar[i] = is_scalar(task->c, request->of[i]);
    const size_t times = points->times.count;
    points->count = has_imaginary_part(task->c, points) ? 2 * times : times;

    rh_quantity *items = RH_NEW(pool, rh_quantity, asked.count + points->count);
    if (!items) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < asked.count; i++)
        items[i] = asked.items[i];
    for (size_t i = 0; i < points->count; i++)
        items[asked.count + i] =
            (rh_quantity){.kind = rh_is_of_real_time(points) ? RH_REAL_TIME_POINT : RH_IMAGINARY_TIME_POINT,
                          .index = i,
                          .name = rh_pool_printf(pool, "the correlation function%s at %.10g",
                                                 i < times ? "" : "'s imaginary part", points->times.items[i % times])};
    *measured = (rh_quantity_list){.items = items, .count = asked.count + points->count};
    return pool->failed ? (rh_status)RH_OUT_OF_MEMORY(error) : RH_OK;
}

/* Room to evaluate A and B in. */
typedef struct {
    const rh_plan *plan;
    rh_evaluator *evaluator;
    double complex *matrices[2];
    double *point;
} probe;

/* At so many thermal widths from a well, along every axis. False where either is not finite. */
static bool evaluate_both(const probe *p, const rh_well *well, double widths)
{
    const size_t levels = p->plan->levels;
    for (size_t j = 0; j < p->plan->dimension; j++)
        p->point[j] = well->position[j] + widths * p->plan->survey->extents[j].width;
    for (size_t i = 0; i < 2; i++) {
        const rh_quantity of = p->plan->measurement.correlation.request->of[i];
        memset(p->matrices[i], 0, levels * levels * sizeof(double complex));
        if (of.kind == RH_POPULATION)
            p->matrices[i][of.index * (levels + 1)] = 1;
        else if (!rh_evaluate_observable(p->evaluator, of.index, p->point, p->matrices[i]))
            return false;
    }
    return true;
}

/* The largest sum of a row's moduli, which bounds the eigenvalues. */
static double norm_of(const double complex *matrix, size_t levels)
{
    double largest = 0;
    for (size_t i = 0; i < levels; i++) {
        double sum = 0;
        for (size_t j = 0; j < levels; j++)
            sum += cabs(matrix[i * levels + j]);
        largest = fmax(largest, sum);
    }
    return largest;
}

/* Gives the largest |A| |B| near the wells, and fills in AB on each well's level. */
static double probe_wells(const probe *p, double *in_wells)
{
    const size_t levels = p->plan->levels;
    double size = 0;
    for (size_t i = 0; i < p->plan->survey->well_count; i++) {
        const rh_well *well = &p->plan->survey->wells[i];
        for (int widths = -1; widths <= 1; widths++) {
            if (!evaluate_both(p, well, widths)) continue;
            size = fmax(size, norm_of(p->matrices[0], levels) * norm_of(p->matrices[1], levels));
            if (widths != 0) continue;
            in_wells[i] = 0;
            for (size_t j = 0; j < levels; j++)
                in_wells[i] +=
                    creal(p->matrices[0][well->level * levels + j] * p->matrices[1][j * levels + well->level]);
        }
    }
    return size;
}

/* Operators that tell the levels apart make a point the average of an exponential, which rare rings can rule. Their
 * samples are then about as large as the operators, and no larger. */
static void describe_first(rh_plan *plan, rh_channel *channel)
{
    const rh_correlation_points *points = &plan->measurement.correlation;
    rh_pool scratch = {0};
    const size_t area = plan->levels * plan->levels;
    const probe p = {.plan = plan,
                     .evaluator = rh_evaluator_new(plan->c),
                     .matrices = {RH_NEW(&scratch, double complex, area), RH_NEW(&scratch, double complex, area)},
                     .point = RH_NEW(&scratch, double, plan->dimension)};
    plan->pool.failed |= !p.evaluator || scratch.failed;
    const double size = plan->pool.failed ? 0 : probe_wells(&p, channel->in_wells);
    if (!rh_are_both_scalar(points) && size > 0) {
        channel->range = size;
        channel->difference_step = 1 / size; /* a point that vanishes by symmetry is a difference of such numbers */
    }
    for (size_t i = 0; i < 2; i++) {
        const rh_quantity of = points->request->of[i];
        channel->is_piecewise |=
            of.kind == RH_OBSERVABLE && rh_matrix_is_piecewise(plan->c, &plan->c->observables[of.index]);
    }
    rh_evaluator_free(p.evaluator);
    rh_pool_free(&scratch);
}

void rh_correlation_describe(rh_plan *plan, rh_channel *channel)
{
    const rh_channel *first = &plan->measurement.channels[plan->measurement.correlation.first];
    const rh_quantity own = channel->quantity;
    if (channel == first)
        describe_first(plan, channel);
    else
        *channel = *first;
    channel->quantity = own;
}
