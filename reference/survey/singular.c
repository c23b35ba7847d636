#include "reference/survey/singular.h"

#include "reference/problem/enclosure.h"
#include "reference/problem/messages.h"

#include <math.h>
#include <string.h>

enum { BISECTIONS = 60 }; /* more than a double has bits */
/* V is compared at these distances from its end, in cells. They have equal ratios, so even a logarithm rises by equal
 * steps, while a V with a finite limit rises ever less. */
static const double far_distance = 1e-3, near_distance = 1e-6, nearest_distance = 1e-9;
/* A place within so many widths of the lowest well, and so many kT above it, holds much of the density. */
static const double well_reach = 2, occupied_height = 5;
/* In bohr, and as a share of the position. A descent into a pole ends nearer to it than this, and no well is as narrow.
 */
static const double pole_distance = 1e-9, pole_share = 1e-9;
static const double strong_fall =
    1e3; /* in kT: a power of the distance falls further than this, and a logarithm less */

static double last_finite(const rh_ref_problem *problem, const double *point, size_t axis, double outside)
{
    double inside = point[axis];
    for (int i = 0; i < BISECTIONS; i++) {
        const double middle = (inside + outside) / 2;
        if (isfinite(rh_ref_lowest_surface_along(problem, point, axis, middle)))
            inside = middle;
        else
            outside = middle;
    }
    return inside;
}

bool rh_ref_rises_to_wall(const rh_ref_problem *problem, const double *point, size_t axis, double outside)
{
    const double step = outside - point[axis], inside = last_finite(problem, point, axis, outside);
    const double far = rh_ref_lowest_surface_along(problem, point, axis, inside - far_distance * step);
    const double near = rh_ref_lowest_surface_along(problem, point, axis, inside - near_distance * step);
    const double nearest = rh_ref_lowest_surface_along(problem, point, axis, inside - nearest_distance * step);
    return near > far && nearest - near > (near - far) / 2;
}

/* Whether the surface is far above the well just before it stops being finite, on the way to `outside`. */
static bool has_risen(const rh_ref_problem *problem, const rh_ref_well *well, size_t axis, double outside)
{
    const double end = last_finite(problem, well->point, axis, outside);
    return problem->beta * (rh_ref_lowest_surface_along(problem, well->point, axis, end) - well->energy) >
           occupied_height;
}

static rh_status check_sides(const rh_ref_problem *problem, const rh_ref_well *well, rh_error *error)
{
    for (size_t axis = 0; axis < problem->dimension; axis++)
        for (size_t side = 0; side < 2; side++) {
            const rh_coordinate *coordinate = &problem->coordinates[axis];
            double beside[RH_REF_AXES];
            memcpy(beside, well->point, sizeof beside);
            beside[axis] += (side ? well_reach : -well_reach) * well->width[axis][side];
            if (coordinate->boundary == RH_BOXED &&
                (beside[axis] < coordinate->lower || beside[axis] > coordinate->upper))
                continue;
            if (isnan(rh_ref_lowest_surface(problem, beside)) &&
                !rh_ref_rises_to_wall(problem, well->point, axis, beside[axis]) &&
                !has_risen(problem, well, axis, beside[axis]))
                return rh_ref_refuse_not_finite(problem, beside, error);
        }
    return RH_OK;
}

static rh_status refuse_pit(const rh_ref_problem *problem, const rh_ref_well *pit, rh_error *error)
{
    double widths[RH_REF_AXES] = {0};
    for (size_t axis = 0; axis < problem->dimension; axis++)
        widths[axis] = pole_distance + pole_share * fabs(pit->point[axis]);
    return rh_ref_refuse_bottomless(problem, pit->point, widths, error);
}

/* `least_fall` is in kT, over the last pole_distance. */
static rh_status check_for_pole(const rh_ref_problem *problem, const rh_ref_survey *survey, double least_fall,
                                rh_error *error)
{
    const rh_ref_well *well = &survey->wells[0];
    rh_ref_box box = {0};
    for (size_t axis = 0; axis < problem->dimension; axis++) {
        const double distance = pole_distance + pole_share * fabs(well->point[axis]);
        box.lower[axis] = well->point[axis] - distance;
        box.upper[axis] = well->point[axis] + distance;
    }
    rh_pool pool = {0};
    rh_ref_encloser *encloser = rh_ref_encloser_new(problem->input, &problem->input->potential, &pool);
    const bool is_pole = encloser && isinf(rh_ref_enclose(encloser, &box).least) &&
                         rh_ref_lowest_surface(problem, box.upper) > well->energy + least_fall / problem->beta;
    rh_pool_free(&pool);
    return is_pole ? refuse_pit(problem, well, error) : RH_OK;
}

rh_status rh_ref_check_lowest_well(const rh_ref_problem *problem, const rh_ref_survey *survey, rh_error *error)
{
    RH_TRY(check_sides(problem, &survey->wells[0], error));
    RH_TRY(check_for_pole(problem, survey, strong_fall, error));
    return survey->pit.energy <= survey->wells[0].energy ? refuse_pit(problem, &survey->pit, error) : RH_OK;
}

rh_status rh_ref_check_for_pole(const rh_ref_problem *problem, const rh_ref_survey *survey, rh_error *error)
{
    return check_for_pole(problem, survey, 0, error);
}
