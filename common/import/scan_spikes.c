/* A point is foretold from its left, from its right and from both sides. It is an outlier if the three agree with each
 * other far better than with it. At a wall, a cusp or a step, and in a coarse scan, they do not agree. A real spike or
 * narrow well has shoulders: its neighbours already lean towards it. */
#include "common/import/scan_spikes.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>

enum {
    PARABOLA = 3,            /* points */
    SIDE = PARABOLA + 2,     /* enough to test the parabola on the nearest two points as well */
    LONGEST_RUN = 2,         /* of outliers that differ; more points in a row are a feature */
    LEAST_JUDGED = 2 * SIDE, /* points. In a shorter table, too much of it would count as an outlier */
    FEW_ZEROS = 3            /* failed points are at most one in so many */
};

/* An outlier misses by this many times the disagreement of its forecasts. Noise does not reach it. A value of
 * exactly 0 is suspect sooner. */
static const double sure_miss = 20, suspect_miss = 5;
/* A neighbour leans if it misses its own forecast by this many times as much as the next one does. */
static const double least_lean = 4;
/* It leans too if the slope up to it grows by this factor, as in the tail of a Lorentzian. */
static const double least_steepening = 2;
/* A scan is fine where forecasts agree to this part of the change along their points. In a coarser one the shoulders of
 * a steric clash may fall between the points, so a high value proves nothing. */
static const double fine_disagreement = 0.1;
/* A miss below this part of the well's depth, or of two steps in the last digit, is not worth a message. */
static const double least_part_of_depth = 0.01, least_digits = 2;
/* Total energies lie this many depths of their well below 0. Even H2's lie 6 depths below. A few points may
 * lie that close together by chance. */
static const double total_energy_depths = 5, depths_in_short_table = 100;

/* The neighbours on one side of a run of points, nearest first, with x measured from the run's first. */
typedef struct {
    double x[SIDE], y[SIDE];
    int count;
} side;

/* Beside a run of zeros, other zeros nearby are no evidence, and are passed over. */
static side side_of(const rh_curve_points *points, rh_outlier run, int direction)
{
    side s = {0};
    const ptrdiff_t first = (ptrdiff_t)run.first, last = first + (ptrdiff_t)run.count - 1;
    const ptrdiff_t others = rh_curve_intervals(points) - (ptrdiff_t)run.count;
    ptrdiff_t k = direction > 0 ? last : first;
    double x = points->x[k] - points->x[first];
    for (int step = 0; s.count < SIDE && step < 2 * SIDE && !(points->is_periodic && step >= others); step++) {
        const ptrdiff_t interval = direction > 0 ? k : k - 1;
        if (!rh_curve_has_interval(points, interval)) break;
        k += direction;
        x += direction * rh_curve_width(points, interval);
        s.x[s.count] = x;
        s.y[s.count] = points->y[rh_curve_place(points, k)];
        s.count += s.y[s.count] != 0 || points->y[first] != 0;
    }
    return s;
}

static double polynomial_at(const double *x, const double *y, int count, double at)
{
    double sum = y[0];
    for (int i = 1; i < count; i++) {
        double term = y[i] - y[0];
        for (int j = 0; j < count; j++)
            if (j != i) term *= (at - x[j]) / (x[i] - x[j]);
        sum += term;
    }
    return sum;
}

/* By how much the side's point k misses the parabola through the three beyond it. 0 if there are not so many. */
static double own_miss(const side *s, int k)
{
    return k + PARABOLA < s->count ? s->y[k] - polynomial_at(s->x + k + 1, s->y + k + 1, PARABOLA, s->x[k]) : 0;
}

typedef struct {
    double at;
    double value;        /* of the cubic through the nearest four points */
    double disagreement; /* of the other forecasts */
    double change;       /* from the lowest to the highest of the points used */
} forecast;

/* One of the sides is full. */
static forecast forecast_at(const side sides[2], double at)
{
    double x[PARABOLA + 1], y[PARABOLA + 1], lowest = (double)INFINITY, highest = -lowest;
    for (int k = 0, count = 0; count <= PARABOLA; k++)
        for (const side *s = sides; s < sides + 2 && count <= PARABOLA; s++)
            if (k < s->count) {
                x[count] = s->x[k];
                y[count++] = s->y[k];
            }
    forecast f = {.at = at, .value = polynomial_at(x, y, PARABOLA + 1, at)};
    for (const side *s = sides; s < sides + 2; s++) {
        if (s->count >= PARABOLA)
            f.disagreement = fmax(f.disagreement, fabs(polynomial_at(s->x, s->y, PARABOLA, at) - f.value));
        f.disagreement = fmax(f.disagreement, fmax(fabs(own_miss(s, 0)), fabs(own_miss(s, 1))));
        for (int k = 0; k < s->count && k <= PARABOLA; k++) {
            lowest = fmin(lowest, s->y[k]);
            highest = fmax(highest, s->y[k]);
        }
    }
    f.change = highest - lowest;
    return f;
}

/* From point k + 1 of the side to point k, which is nearer. */
static double slope_inwards(const side *s, int k)
{
    return (s->y[k] - s->y[k + 1]) / fabs(s->x[k] - s->x[k + 1]);
}

static bool leans(const side *s, double miss)
{
    if (own_miss(s, 0) * miss > 0 && fabs(own_miss(s, 0)) > least_lean * fabs(own_miss(s, 1))) return true;
    return slope_inwards(s, 1) * miss > 0 && slope_inwards(s, 0) / slope_inwards(s, 1) > least_steepening;
}

/* A side that is too short to tell does not count against them. */
static bool has_shoulders(const side sides[2], double miss)
{
    return (sides[0].count < SIDE || leans(&sides[0], miss)) && (sides[1].count < SIDE || leans(&sides[1], miss));
}

static bool is_among_total_energies(const rh_outlier_search *search)
{
    const double depths = search->points->count < LEAST_JUDGED ? depths_in_short_table : total_energy_depths;
    return search->depth > 0 && search->median < -depths * search->depth &&
           FEW_ZEROS * search->zeros <= search->points->count;
}

/* A curve that is shifted to end at 0 comes near it first. */
static bool jumps_to_zero(const rh_outlier_search *search, const side sides[2])
{
    for (const side *s = sides; s < sides + 2; s++) {
        if (s->count == 0) continue;
        const double step = s->count > 1 ? fabs(s->y[0] - s->y[1]) : 0;
        const double steps_away = s->count > 1 ? fabs(s->x[0] / (s->x[1] - s->x[0])) : 0;
        if (s->y[0] < search->median / 2 && (s->y[0] > s->y[1] ? least_lean * step * steps_away : 0) < -s->y[0])
            return true;
    }
    return false;
}

/* Whether the side starts at the table's highest value, and falls ever less steeply from there. */
static bool starts_with_wall(const rh_outlier_search *search, const side *s)
{
    if (s->count < SIDE || s->y[0] != search->highest || s->y[0] <= 0) return false;
    double slope = -(double)INFINITY;
    for (int k = 0; k < PARABOLA; k++) {
        const double next = (s->y[k + 1] - s->y[k]) / (s->x[k + 1] - s->x[k]);
        if (!(next > slope && next < 0)) return false;
        slope = next;
    }
    return true;
}

/* Forecasts from one side fail sooner in a coarse scan than those from both. But these would also bridge a cusp or a
 * minimum that is truly 0, where the line through either side's nearest points leads to 0 or past it. */
static bool bridges_zero(const side sides[2], forecast f)
{
    double x[2 * PARABOLA], y[2 * PARABOLA];
    for (int i = 0; i < 2 * PARABOLA; i++) {
        x[i] = sides[i % 2].x[i / 2];
        y[i] = sides[i % 2].y[i / 2];
    }
    for (const side *s = sides; s < sides + 2; s++)
        if (!(fabs(polynomial_at(s->x, s->y, 2, f.at) - f.value) < fabs(f.value) / 2)) return false;
    return fabs(f.value) > sure_miss * fabs(polynomial_at(x, y, 2 * PARABOLA, f.at) - f.value);
}

/* For a point of value y in a run of them. */
static rh_outlier_kind kind_of(const rh_outlier_search *search, const side sides[2], double y, forecast f)
{
    const double miss = y - f.value, size = fabs(miss);
    const bool is_enclosed = sides[0].count > PARABOLA && sides[1].count > PARABOLA;
    const bool is_at_end = sides[0].count == 0 || sides[1].count == 0;
    const bool is_deep = size > search->depth && size > f.change;
    if (!(size > fmax(least_part_of_depth * search->depth, least_digits * search->resolution)) || f.change == 0)
        return RH_NO_OUTLIER;
    const rh_outlier_kind at_least = y == 0 && is_enclosed && bridges_zero(sides, f) ? RH_OUTLIER : RH_NO_OUTLIER;
    if (has_shoulders(sides, miss)) return at_least;
    if (!(size > sure_miss * f.disagreement))
        return y == 0 && is_enclosed && size > suspect_miss * f.disagreement ? RH_OUTLIER : at_least;
    if (is_enclosed && y == 0) return RH_FAILED_ZERO;
    /* Near an end there are too few forecasts to agree by more than chance, and a table may be cut off with zeros. */
    if (!is_enclosed && !(size > search->depth && (y == 0 || is_deep))) return RH_NO_OUTLIER;
    if (y == 0) return RH_FAILED_ZERO;
    if (miss > 0) return is_at_end || f.disagreement > fine_disagreement * f.change ? RH_NO_OUTLIER : RH_OUTLIER;
    return is_deep && !is_at_end ? RH_DEEP_OUTLIER : RH_OUTLIER;
}

/* The mildest kind among the run's points. */
static rh_outlier_kind kind_by_forecasts(const rh_outlier_search *search, rh_outlier run, const side sides[2])
{
    const double *x = search->points->x + run.first, *y = search->points->y + run.first;
    /* Far beyond its points no forecast holds, so only the nearest of the zeros at an end is judged. */
    const size_t first = y[0] == 0 && sides[0].count == 0 ? run.count - 1 : 0;
    const size_t end = y[0] == 0 && sides[1].count == 0 ? 1 : run.count;
    /* Low points in a row may be a narrow square well. */
    rh_outlier_kind mildest = run.count > 1 && y[0] != 0 ? RH_OUTLIER : RH_FAILED_ZERO;
    for (size_t i = first; i < end && mildest != RH_NO_OUTLIER; i++) {
        const rh_outlier_kind kind = kind_of(search, sides, y[i], forecast_at(sides, x[i] - x[0]));
        if (kind < mildest) mildest = kind;
    }
    return mildest;
}

static rh_outlier judged(const rh_outlier_search *search, rh_outlier run)
{
    const side sides[] = {side_of(search->points, run, -1), side_of(search->points, run, 1)};
    const bool is_zero = search->points->y[run.first] == 0;
    const bool has_full_side = sides[0].count == SIDE || sides[1].count == SIDE;
    if (is_zero && is_among_total_energies(search) && jumps_to_zero(search, sides))
        run.kind = RH_FAILED_ZERO;
    else if (is_zero && sides[0].count == 0 && starts_with_wall(search, &sides[1]))
        run.kind = RH_ZERO_PADDING;
    else if (has_full_side && search->points->count >= LEAST_JUDGED)
        run.kind = kind_by_forecasts(search, run, sides);
    if (run.kind != RH_NO_OUTLIER) run.expected = has_full_side ? forecast_at(sides, 0).value : search->median;
    return run;
}

rh_outlier_search rh_outlier_search_in(const rh_curve_points *points, double *work)
{
    rh_outlier_search search = {.points = points, .resolution = (double)INFINITY};
    size_t count = 0;
    for (size_t i = 0; i < points->count; i++) {
        if (points->y[i] != 0) work[count++] = points->y[i];
        const double step = i > 0 ? fabs(points->y[i] - points->y[i - 1]) : 0;
        if (step > 0) search.resolution = fmin(search.resolution, step);
    }
    search.zeros = points->count - count;
    if (count == 0) return search;
    gsl_sort(work, 1, count);
    search.median = work[count / 2];
    search.highest = work[count - 1];
    /* The lowest values may be the outliers themselves. */
    search.depth = search.median - work[count + 1 >= LEAST_JUDGED ? LONGEST_RUN : 0];
    return search;
}

rh_outlier rh_next_outlier(const rh_outlier_search *search, size_t start)
{
    const double *y = search->points->y;
    const size_t end = search->points->count - search->points->is_periodic;
    for (size_t first = start; first < end;) {
        /* A program marks all its failures with one value. */
        size_t equal = 1;
        while (first + equal < end && y[first + equal] == y[first])
            equal++;
        const bool is_mark = y[first] == 0 || equal > LONGEST_RUN;
        for (size_t count = is_mark ? equal : 1; count <= (is_mark ? equal : LONGEST_RUN) && first + count <= end;
             count++) {
            const rh_outlier found = judged(search, (rh_outlier){.first = first, .count = count});
            if (found.kind != RH_NO_OUTLIER) return found;
        }
        first += is_mark ? equal : 1;
    }
    return (rh_outlier){.kind = RH_NO_OUTLIER};
}
