/* lambda = (1 / pi) integral J(w) / w dw, by Gauss's rule of 8 points on panels.
 *
 * The first panels are octaves, cut at each landmark and ever finer towards the sharp ones. Each is halved until the
 * rule agrees with itself on the halves, and octaves are added at both ends until the rest is negligible. Neighbours
 * that the rule can take together are then joined again, as a solver's work grows with their number. */
#include "common/case/panels.h"

#include "common/case/landmarks.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum {
    GRADING_BITS = 4,  /* panels shrink by 2^this towards a landmark: the rule's first point is at 1/50 of a panel */
    FINEST_BITS = 44,  /* a panel is no narrower than 2^-this of its frequency, so that its points stay apart */
    LAST_OCTAVE = 500, /* w^2 is still a normal number at 2^-this and 2^this */
    SHAPE_OCTAVES = 8, /* each way from a named shape's frequency; beyond, its tails fall steadily */
    SPARE_PANELS = 1 << 16, /* beyond those of the landmarks; no J that a solver could use needs more */
    PANELS_PER_LANDMARK = 32
};

static const double tolerance = 1e-13;            /* of lambda: for each panel, for each tail, and for a negative J */
static const double point_rounding = DBL_EPSILON; /* relative: how far rounding moves a point of the rule */
static const double most_unresolved = 1e-7; /* of lambda, in panels that cannot be halved; 1 / sqrt(w - w0) passes */
static const double most_work = 5e8;        /* operations of a formula: a second or two */

/* Abramowitz and Stegun, table 25.4: the positive points on [-1, 1], and their weights. */
static const double gauss[4][2] = {{0.1834346424956498049, 0.3626837833783619830},
                                   {0.5255324099163289858, 0.3137066458778872873},
                                   {0.7966664774136267396, 0.2223810344533744705},
                                   {0.9602898564975362317, 0.1012285362903762592}};

typedef struct {
    double lower, upper;
    double area, moment; /* of J / w, and of J (w - lower) / w, which shows what cancels in the area */
    bool is_at_landmark; /* its lower end is */
} panel;

typedef RH_LIST(panel) panel_list;

typedef struct {
    const rh_continuum *continuum;
    rh_pool scratch;
    panel_list fine;
    double total; /* of the areas, as well as it is known so far */
    double unresolved, worst_miss, worst_frequency;
    double least_value, least_frequency;
    double work;
    size_t most_panels;
    rh_panels result;
} cutter;

static void fail(cutter *cut, rh_density_fault fault, double frequency)
{
    if (cut->result.fault == RH_DENSITY_SOUND) cut->result = (rh_panels){.fault = fault, .fault_frequency = frequency};
}

static bool is_sound(const cutter *cut)
{
    return cut->result.fault == RH_DENSITY_SOUND;
}

static double density_at(cutter *cut, double w)
{
    const double value = rh_continuum_as_written(cut->continuum, w);
    cut->work -= (double)cut->continuum->node_count;
    if (!isfinite(value)) fail(cut, RH_DENSITY_NOT_FINITE, w);
    if (value < cut->least_value) {
        cut->least_value = value;
        cut->least_frequency = w;
    }
    return fabs(value); /* so that a negative J is measured, and then refused, like any other */
}

static panel measure(cutter *cut, double lower, double upper)
{
    panel made = {.lower = lower, .upper = upper};
    const double half = (upper - lower) / 2;
    for (size_t k = 0; k < 8; k++) {
        const double offset = half * (1 + (k % 2 ? gauss[k / 2][0] : -gauss[k / 2][0])), w = lower + offset;
        const double part = gauss[k / 2][1] * (half / w) * density_at(cut, w);
        made.area += part;
        made.moment += part * offset;
    }
    if (cut->work <= 0) fail(cut, RH_DENSITY_TOO_ROUGH, lower);
    return made;
}

static panel joined(panel left, panel right)
{
    left.moment += right.moment + (right.lower - left.lower) * right.area;
    left.area += right.area;
    left.upper = right.upper;
    return left;
}

/* Of two measures of the same panel. */
static double difference(panel a, panel b)
{
    return fmax(fabs(a.area - b.area), fabs(a.moment - b.moment) / (a.upper - a.lower));
}

static void keep(cutter *cut, panel_list *list, panel made)
{
    if (list->count >= cut->most_panels)
        fail(cut, RH_DENSITY_TOO_ROUGH, made.lower);
    else if (!RH_APPEND(&cut->scratch, list, made))
        fail(cut, RH_DENSITY_NO_MEMORY, made.lower);
}

/* Keeps the parts of `whole`, whose area is in the total already. Gives its area. */
static double refine(cutter *cut, panel whole)
{
    if (!is_sound(cut)) return 0;
    const double width = whole.upper - whole.lower, middle = whole.lower + width / 2;
    panel left = measure(cut, whole.lower, middle);
    const panel right = measure(cut, middle, whole.upper);
    left.is_at_landmark = whole.is_at_landmark;
    const panel better = joined(left, right);
    const double miss = difference(whole, better);
    cut->total += better.area - whole.area;
    if (miss > tolerance * cut->total) {
        const bool is_rounding = miss <= point_rounding * middle / width * better.area;
        if (!is_rounding && width > ldexp(middle, -FINEST_BITS)) {
            const double first = refine(cut, left);
            return first + refine(cut, right);
        }
        cut->unresolved += miss;
        if (miss > cut->worst_miss) cut->worst_frequency = middle;
        cut->worst_miss = fmax(cut->worst_miss, miss);
    }
    keep(cut, &cut->fine, better);
    return better.area;
}

static int by_lower_end(const void *first, const void *second)
{
    const panel *a = first, *b = second;
    return (a->lower > b->lower) - (a->lower < b->lower);
}

static int by_frequency(const void *first, const void *second)
{
    const rh_landmark *a = first, *b = second;
    if (a->frequency != b->frequency) return a->frequency < b->frequency ? -1 : 1;
    return b->is_sharp - a->is_sharp;
}

/* Only the lower ends are set. */
static panel_list first_cuts(cutter *cut, double centre, int octaves)
{
    panel_list cuts = {0};
    rh_landmark_list landmarks = {0};
    rh_find_landmarks(cut->continuum, &cut->work, &cut->scratch, &landmarks);
    cut->most_panels = SPARE_PANELS + PANELS_PER_LANDMARK * landmarks.count;
    if (landmarks.count > 1) qsort(landmarks.items, landmarks.count, sizeof *landmarks.items, by_frequency);
    if (cut->scratch.failed) fail(cut, RH_DENSITY_NO_MEMORY, centre);
    if (cut->work <= 0 && landmarks.count > 0)
        fail(cut, RH_DENSITY_TOO_ROUGH, landmarks.items[landmarks.count - 1].frequency);
    for (int octave = -octaves; octave <= octaves; octave++)
        keep(cut, &cuts, (panel){.lower = ldexp(centre, octave)});
    for (size_t i = 0; i < landmarks.count && is_sound(cut); i++) {
        const double w = landmarks.items[i].frequency;
        if (i > 0 && w == landmarks.items[i - 1].frequency) continue;
        keep(cut, &cuts, (panel){.lower = w, .is_at_landmark = true});
        for (int bits = GRADING_BITS; landmarks.items[i].is_sharp && bits < FINEST_BITS; bits += GRADING_BITS) {
            keep(cut, &cuts, (panel){.lower = w - ldexp(w, -bits)});
            keep(cut, &cuts, (panel){.lower = w + ldexp(w, -bits)});
        }
    }
    if (cuts.count > 1) qsort(cuts.items, cuts.count, sizeof *cuts.items, by_lower_end);
    return cuts;
}

/* Of cuts that only rounding keeps apart, the first stands for all. */
static void cover_middle(cutter *cut, double centre, int octaves)
{
    const panel_list cuts = first_cuts(cut, centre, octaves);
    panel_list coarse = {0};
    for (size_t i = 0, next = 1; next < cuts.count && is_sound(cut); next++) {
        const panel *from = &cuts.items[i], *to = &cuts.items[next];
        if (to->lower - from->lower <= ldexp(to->lower, -FINEST_BITS)) {
            cuts.items[i].is_at_landmark |= to->is_at_landmark;
            continue;
        }
        panel made = measure(cut, from->lower, to->lower);
        made.is_at_landmark = from->is_at_landmark;
        cut->total += made.area;
        keep(cut, &coarse, made);
        i = next;
    }
    for (size_t i = 0; i < coarse.count; i++)
        refine(cut, coarse.items[i]);
}

/* A tail that falls as a power has octaves whose areas form a geometric series. `step` is 2 or 1/2. */
static void follow_tail(cutter *cut, double w, double step)
{
    if (!is_sound(cut)) return;
    for (double last = 0; is_sound(cut) && abs(ilogb(w)) < LAST_OCTAVE;) {
        const panel octave = measure(cut, fmin(w, w * step), fmax(w, w * step));
        cut->total += octave.area;
        const double area = refine(cut, octave);
        if (is_sound(cut) && (area == 0 || (area < last && area / (1 - area / last) <= tolerance * cut->total))) return;
        last = area;
        w *= step;
    }
    if (cut->result.fault == RH_DENSITY_NOT_FINITE) cut->result.fault = RH_DENSITY_SOUND; /* it grew past all bounds */
    fail(cut, step > 1 ? RH_DENSITY_DIVERGES_ABOVE : RH_DENSITY_DIVERGES_BELOW, w);
}

/* Sorts the fine panels, sums them, and drops the negligible ones at both ends. */
static void trim(cutter *cut)
{
    panel_list *fine = &cut->fine;
    qsort(fine->items, fine->count, sizeof *fine->items, by_lower_end);
    long double sum = 0;
    for (size_t i = 0; i < fine->count; i++)
        sum += (long double)fine->items[i].area;
    cut->total = (double)sum;
    double above = 0, below = 0;
    while (fine->count && (above += fine->items[fine->count - 1].area) <= tolerance * cut->total)
        fine->count--;
    while (fine->count && (below += fine->items[0].area) <= tolerance * cut->total) {
        fine->items++;
        fine->count--;
    }
    below = 0;
    for (size_t i = 0; i < fine->count && below < cut->total / 2; i++) {
        below += fine->items[i].area;
        cut->result.median_frequency = fine->items[i].upper;
    }
}

static bool can_join(cutter *cut, panel left, panel right)
{
    if (right.is_at_landmark || right.upper > 2 * left.lower) return false;
    return difference(joined(left, right), measure(cut, left.lower, right.upper)) <= tolerance * cut->total;
}

static void write_edges(cutter *cut, rh_pool *pool)
{
    panel *panels = cut->fine.items;
    size_t count = 0;
    for (size_t i = 0; i < cut->fine.count && is_sound(cut); i++) {
        if (count > 0 && can_join(cut, panels[count - 1], panels[i]))
            panels[count - 1] = joined(panels[count - 1], panels[i]);
        else
            panels[count++] = panels[i];
    }
    double *edges = RH_NEW(pool, double, count + 1);
    if (!edges) fail(cut, RH_DENSITY_NO_MEMORY, 0);
    if (!edges || !is_sound(cut) || count == 0) return;
    for (size_t i = 0; i < count; i++)
        edges[i] = panels[i].lower;
    edges[count] = panels[count - 1].upper;
    cut->result.edges = edges;
    cut->result.edge_count = count + 1;
    cut->result.reorganisation = cut->total / M_PI;
}

rh_panels rh_cut_into_panels(const rh_continuum *continuum, rh_pool *pool)
{
    cutter cut = {.continuum = continuum, .work = most_work};
    const bool is_formula = continuum->shape == RH_DENSITY_FORMULA;
    cover_middle(&cut, is_formula ? 1 : continuum->frequency, is_formula ? RH_SEARCHED_OCTAVES : SHAPE_OCTAVES);
    if (is_sound(&cut)) {
        const double lowest = cut.fine.items[0].lower, highest = cut.fine.items[cut.fine.count - 1].upper;
        follow_tail(&cut, lowest, 0.5);
        follow_tail(&cut, highest, 2);
    }
    if (is_sound(&cut)) trim(&cut);
    if (-cut.least_value > tolerance * cut.total) fail(&cut, RH_DENSITY_NEGATIVE, cut.least_frequency);
    if (!(cut.unresolved <= most_unresolved * cut.total) || !isfinite(cut.total))
        fail(&cut, RH_DENSITY_SINGULAR, cut.worst_frequency);
    if (is_sound(&cut)) write_edges(&cut, pool);
    rh_pool_free(&cut.scratch);
    return cut.result;
}
