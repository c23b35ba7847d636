#include "compare/report/curve_words.h"

#include "common/text/units.h"
#include "compare/report/advice.h"
#include "compare/words/numerals.h"

const char *rh_curve_name(const rh_check *check, rh_pool *pool)
{
    static const char *const kinds[] = {
        [RH_KUBO] = "Kubo", [RH_STANDARD] = "standard", [RH_IMAGINARY] = "imaginary-time"};
    const rh_correlation_request *request = check->task.correlation;
    const bool is_of_one = rh_is_autocorrelation(request);
    return rh_words(pool, "%s function of %s%s%s", kinds[request->kind], request->of[0].name, is_of_one ? "" : " with ",
                    is_of_one ? "" : request->of[1].name);
}

const char *rh_time_symbol(const rh_check *check)
{
    return check->task.correlation->kind == RH_IMAGINARY ? "τ" : "t";
}

rh_time_unit rh_shown_time_unit(const rh_check *check)
{
    if (check->request.is_external) return check->origin.time_unit;
    if (!check->task.c->has_units || !rh_asks_for_real_time(&check->task)) return (rh_time_unit){.size = 1};
    return (rh_time_unit){.name = "fs", .size = rh_unit_size(rh_span_of("fs"))};
}

const char *rh_time_label(const rh_check *check, rh_pool *pool)
{
    const char *unit = rh_shown_time_unit(check).name;
    return rh_words(pool, "%stime %s (%s)", rh_asks_for_real_time(&check->task) ? "" : "imaginary ",
                    rh_time_symbol(check), unit ? unit : "a.u.");
}

const char *rh_time_shown(const rh_check *check, size_t point, rh_pool *pool)
{
    const rh_time_unit unit = rh_shown_time_unit(check);
    return rh_words(pool, "%s = %.6g%s%s", rh_time_symbol(check), rh_time_of_point(check->curve, point) / unit.size,
                    unit.name ? " " : "", unit.name ? unit.name : "");
}

static const char *on_course(const rh_check *check, rh_curve_course course, rh_pool *pool)
{
    const rh_curve_budget *curve = check->curve;
    const bool is_of_ring = !curve->has_start && curve->points.items->bead_bias.source == RH_BIAS_EXACT;
    const char *exact =
        is_of_ring ? rh_words(pool, "the exact curve for N = %zu", curve->points.items->beads) : "the exact curve";
    if (course.farthest == SIZE_MAX) return rh_words(pool, "could not be compared with %s", exact);
    const char *start =
        rh_words(pool, "%s %s, within %s, up to %s", course.roughest == SIZE_MAX ? "follows" : "cannot be told from",
                 exact, rh_words_brief(pool, course.closeness), rh_time_shown(check, course.last_following, pool));
    const bool parts = course.first_parting != SIZE_MAX;
    if (!parts && course.first_unknown == SIZE_MAX) return rh_words(pool, "%s, which is the last time", start);
    const char *verb = parts ? "parts from" : "cannot be compared with";
    const char *end = rh_time_shown(check, parts ? course.first_parting : course.first_unknown, pool);
    if (course.last_following != SIZE_MAX) return rh_words(pool, "%s, and %s it at %s", start, verb, end);
    /* It agrees with its own ring there. */
    const bool lacks_beads = parts && curve->has_start && curve->start.beads && curve->start.verdict == RH_VERDICT_PASS;
    return rh_words(pool, "%s %s at %s%s", verb, exact, end, lacks_beads ? ", for want of --beads" : "");
}

const char *rh_curve_finding(const rh_check *check, rh_pool *pool)
{
    const rh_curve_budget *curve = check->curve;
    const char *name = rh_curve_name(check, pool), *course = on_course(check, rh_curve_follow(curve), pool);
    if (!curve->is_approximate) return rh_words(pool, "The %s %s.", name, course);
    const char *origin = check->approximation ? rh_words(pool, "is from %s,", check->approximation) : "is taken as";
    return rh_words(pool, "The %s %s an approximation, so %s is judged. It %s.", name, origin,
                    curve->has_start ? "only t = 0" : "none of it", course);
}

const char *rh_curve_account(const rh_check *check, rh_pool *pool)
{
    const rh_curve_budget *curve = check->curve;
    const rh_curve_course course = rh_curve_follow(curve);
    const char *text = rh_curve_finding(check, pool), *advice = rh_curve_advice(check, pool);
    if (course.parting_times)
        text = rh_words(pool, "%s They are apart at %zu of %zu times, and farthest at %s, by %s.", text,
                        course.parting_times, curve->times.count, rh_time_shown(check, course.farthest, pool),
                        rh_words_brief(pool, fabs(curve->points.items[course.farthest].remainder)));
    return advice ? rh_words(pool, "%s %s", text, advice) : text;
}

static const char *on_external_failure(const rh_check *check)
{
    if (check->task.correlation->kind != RH_IMAGINARY)
        return "If that code's dynamics is not meant to be exact, add --approximate. Otherwise look at --kind, the "
               "unit of time, and its time step; our function is not normalised, and keeps the product of the means.";
    if (check->request.settings.beads)
        return "Look at that code's time step and units; our function is not normalised, and keeps the product of the "
               "means. If it splits exp(-βV/N) in another way, give --link.";
    return "If it comes from a ring of N beads, give --beads N. Otherwise look at that code's time step and units; our "
           "function is not normalised, and keeps the product of the means.";
}

static const char *on_point(const rh_check *check, const rh_error_budget *point, size_t place, rh_pool *pool)
{
    const bool is_external_failure = check->request.is_external && point->verdict == RH_VERDICT_FAIL;
    const char *advice = !is_external_failure
                             ? rh_check_advice(check, point, pool)
                             : rh_words(pool, "A difference of %s is left where the budget allows %s. %s",
                                        rh_words_brief(pool, point->remainder), rh_words_brief(pool, point->allowance),
                                        on_external_failure(check));
    const char *line = point->line ? rh_words(pool, ", line %zu", point->line) : "";
    return advice ? rh_words(pool, "At %s%s: %s", rh_time_shown(check, place, pool), line, advice) : NULL;
}

static size_t with_largest_bead_bias(rh_budget_list points)
{
    size_t largest = 0;
    for (size_t i = 1; i < points.count; i++)
        if (fabs(points.items[i].bead_bias.size) > fabs(points.items[largest].bead_bias.size)) largest = i;
    return largest;
}

const char *rh_curve_advice(const rh_check *check, rh_pool *pool)
{
    const rh_curve_budget *curve = check->curve;
    if (!check->quantum_curve.result)
        return rh_words(pool, "There is no exact curve: %s.", check->quantum_curve.why_not);
    if (check->request.is_external && check->ring_curve.why_not)
        return rh_words(pool, "There is no exact curve for N = %zu: %s.", check->request.settings.beads,
                        check->ring_curve.why_not);
    const char *on_start = curve->has_start ? on_point(check, &curve->start, curve->order[0], pool) : NULL;
    if (on_start) return on_start;
    const rh_curve_course course = rh_curve_follow(curve);
    size_t place = curve->is_approximate ? SIZE_MAX : course.first_parting;
    if (place == SIZE_MAX) place = course.first_unknown;
    if (place == SIZE_MAX) place = course.roughest;
    if (place == SIZE_MAX && !curve->is_approximate) place = with_largest_bead_bias(curve->points);
    return place == SIZE_MAX ? NULL : on_point(check, &curve->points.items[place], place, pool);
}
