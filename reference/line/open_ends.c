#include "reference/line/open_ends.h"

#include "reference/survey/singular.h"

#include <math.h>

static const double apron_decay = 4; /* e-folds of a state's amplitude, so that the apron's own end does no harm */
static const double longest_apron =
    4; /* in edges; where the density falls more slowly, it has to count as lost anyway */

/* How far V stays undefined beyond the run. */
static double gap_beyond(const rh_ref_profile *profile, rh_ref_panels run, size_t side)
{
    const rh_ref_panels all = profile->panels;
    const size_t first = (size_t)(run.items - all.items), room = side ? all.count - first - run.count : first;
    double gap = 0;
    for (size_t i = 0; i < room; i++) {
        const rh_ref_panel *panel = &all.items[side ? first + run.count + i : first - 1 - i];
        if (isfinite(panel->surface)) return gap;
        gap += rh_ref_panel_width(panel);
    }
    return room > 0 && profile->climate.problem->coordinates[0].boundary == RH_OPEN ? HUGE_VAL : gap;
}

/* By how much the action grows over the last `distance` of the run. */
static double final_climb(rh_ref_panels run, size_t side, double distance)
{
    const double at_end = run.items[side ? run.count - 1 : 0].action;
    for (size_t i = 0; i < run.count; i++) {
        const rh_ref_panel *panel = &run.items[side ? run.count - 1 - i : i];
        const double share = distance / rh_ref_panel_width(panel);
        if (share <= 1) return at_end - (panel->end_action - share * (panel->end_action - panel->action));
        distance -= rh_ref_panel_width(panel);
    }
    return 0;
}

rh_ref_open_end rh_ref_find_open_end(const rh_ref_profile *profile, rh_ref_panels run, size_t side)
{
    const rh_ref_problem *problem = profile->climate.problem;
    const rh_ref_panel *last = &run.items[side ? run.count - 1 : 0];
    const double gap = gap_beyond(profile, run, side), sign = side ? 1 : -1, place = side ? last->upper : last->lower;
    const double edge = RH_REF_EDGE_SHARE * (run.items[run.count - 1].upper - run.items[0].lower);
    const double inside[RH_REF_AXES] = {place - sign * edge}, outside = place + sign * fmin(edge, gap / 2);
    if (gap == 0 || rh_ref_rises_to_wall(problem, inside, 0, outside)) return (rh_ref_open_end){0};
    const double mass = problem->coordinates[0].mass, climb = final_climb(run, side, edge);
    const double decay_length = rh_ref_is_ring(problem)
                                    ? sqrt(problem->link.bead_beta / mass)
                                    : 1 / sqrt(2 * mass * fmax(last->surface - profile->climate.energy, 0));
    return (rh_ref_open_end){.exists = true,
                             .place = place,
                             .last_finite = last->lower / 2 + last->upper / 2,
                             .outside = outside,
                             .apron = sign * fmin(fmin(apron_decay * decay_length, longest_apron * edge), gap / 2),
                             .edge = edge,
                             .beyond_share = climb > M_LN2 ? 1 / expm1(climb) : 1};
}
