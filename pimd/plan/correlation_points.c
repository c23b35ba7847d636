#include "pimd/plan/correlation_points.h"

#include "pimd/survey/couplings.h"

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
        items[asked.count + i] = (rh_quantity){
            .kind = rh_is_of_real_time(points) ? RH_REAL_TIME_POINT : RH_IMAGINARY_TIME_POINT,
            .index = i,
            .name = rh_pool_printf(pool, "the correlation function%s at %.10g", i < times ? "" : "'s imaginary part",
                                   points->times.items[i < times ? i : i - times])};
    *measured = (rh_quantity_list){.items = items, .count = asked.count + points->count};
    return pool->failed ? (rh_status)RH_OUT_OF_MEMORY(error) : RH_OK;
}
