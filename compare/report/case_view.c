#include "compare/report/case_view.h"

#include "compare/words/words.h"

/* Against its peak. For a Gaussian this is 4.3 standard deviations out, well past what the eye can tell from zero. */
static const double least_density_shown = 1e-4;

rh_density_profile rh_exact_profile(const rh_case_view *view)
{
    if (!view->exact) return (rh_density_profile){0};
    return (rh_density_profile){.levels = view->task->c->levels,
                                .points = view->exact->density_points,
                                .density = view->exact->density,
                                .positions = view->exact->positions};
}

rh_density_profile rh_sampled_profile(const rh_case_view *view)
{
    if (!view->run) return (rh_density_profile){0};
    const rh_histogram *histogram = &view->run->histogram;
    return (rh_density_profile){.levels = view->task->c->levels,
                                .points = histogram->bins,
                                .density = histogram->density,
                                .bins = {.lower = histogram->lower, .upper = histogram->upper}};
}

double rh_profile_position(const rh_density_profile *profile, size_t point)
{
    if (profile->positions) return profile->positions[point];
    return rh_range_bin_centre(profile->bins, point, profile->points);
}

double rh_profile_density(const rh_density_profile *profile, size_t level, size_t point)
{
    if (level != RH_ALL_LEVELS) return profile->density[level * profile->points + point];
    double sum = 0;
    for (level = 0; level < profile->levels; level++)
        sum += profile->density[level * profile->points + point];
    return sum;
}

rh_value_range rh_view_range(const rh_case_view *view)
{
    if (!view->task->c->dimension) return rh_range_empty();
    const rh_coordinate *coordinate = &view->task->c->coordinates[view->task->coordinate];
    if (coordinate->boundary == RH_PERIODIC)
        return (rh_value_range){.lower = coordinate->lower, .upper = coordinate->upper};
    rh_density_profile profile = rh_exact_profile(view);
    if (!profile.points) profile = rh_sampled_profile(view);
    double peak = 0;
    for (size_t point = 0; point < profile.points; point++)
        peak = fmax(peak, rh_profile_density(&profile, RH_ALL_LEVELS, point));
    rh_value_range range = rh_range_empty();
    for (size_t point = 0; point < profile.points; point++)
        if (rh_profile_density(&profile, RH_ALL_LEVELS, point) > least_density_shown * peak)
            rh_range_include(&range, rh_profile_position(&profile, point));
    return range;
}

const char *rh_view_label(const rh_case_view *view, rh_pool *pool)
{
    return rh_words(pool, "coordinate %s (a.u.)", view->task->c->coordinates[view->task->coordinate].name);
}
