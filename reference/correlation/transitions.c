/* The frequencies are cut into panels, on each of which every kernel is a polynomial of a degree below NODES, to
 * rounding. The transitions of a panel can then give way to weights at its Chebyshev nodes with the same moments. */
#include "reference/correlation/transitions.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { NODES = 32, FIRST_CAPACITY = 1 << 16 };
static const double panel_phase = 12; /* radians, by which exp(-iwt) turns across a panel */
/* The thermal factors have poles at w = i pi / beta, and need panels as narrow as a time of so many beta does. Without
 * them a least time only keeps the panels finite. */
static const double thermal_time = 4, least_time = 1e-3;

static double panel_width(const rh_ref_transitions *list)
{
    return panel_phase / fmax(list->horizon, list->beta * (list->kind == RH_STANDARD ? least_time : thermal_time));
}

static int by_frequency(const void *a, const void *b)
{
    const double first = ((const rh_ref_transition *)a)->frequency, second = ((const rh_ref_transition *)b)->frequency;
    return (first > second) - (first < second);
}

/* Writes NODES transitions, which ascend. They may overlap those that are read. */
static void merge_panel(const rh_ref_transition *items, size_t count, double centre, double radius,
                        rh_ref_transition *merged)
{
    double complex moments[NODES] = {0};
    for (const rh_ref_transition *item = items; item < items + count; item++) {
        const double x = (item->frequency - centre) / radius;
        double current = 1, previous = x;
        for (size_t k = 0; k < NODES; k++) {
            moments[k] += item->weight * current;
            const double next = 2 * x * current - previous;
            previous = current;
            current = next;
        }
    }
    for (size_t node = 0; node < NODES; node++) {
        const double x = -cos(M_PI * ((double)node + 0.5) / NODES);
        double complex sum = -moments[0];
        double current = 1, previous = x;
        for (size_t k = 0; k < NODES; k++) {
            sum += 2 * current * moments[k];
            const double next = 2 * x * current - previous;
            previous = current;
            current = next;
        }
        merged[node] = (rh_ref_transition){.frequency = centre + radius * x, .weight = sum / NODES};
    }
}

static void merge(rh_ref_transitions *list)
{
    const double width = panel_width(list);
    rh_ref_transition *items = list->items;
    size_t kept = 0;
    if (list->count > 0) qsort(items, list->count, sizeof *items, by_frequency);
    for (size_t first = 0, end; first < list->count; first = end) {
        const double panel = round(items[first].frequency / width);
        for (end = first + 1; end < list->count && round(items[end].frequency / width) == panel;)
            end++;
        if (end - first > NODES)
            merge_panel(items + first, end - first, panel * width, width / 2, items + kept);
        else
            memmove(items + kept, items + first, (end - first) * sizeof *items);
        kept += end - first > NODES ? NODES : end - first;
    }
    list->count = kept;
}

static bool reserve(rh_ref_transitions *list, size_t capacity)
{
    if (capacity <= list->capacity) return true;
    rh_ref_transition *items = realloc(list->items, capacity * sizeof *items);
    if (!items) return false;
    list->items = items;
    list->capacity = capacity;
    return true;
}

bool rh_ref_transitions_add(rh_ref_transitions *list, double frequency, double complex weight)
{
    if (list->count == list->capacity) {
        merge(list);
        if (!reserve(list, FIRST_CAPACITY + 2 * list->count)) return false;
    }
    list->items[list->count++] = (rh_ref_transition){.frequency = frequency, .weight = weight};
    return true;
}

static double kubo_factor(double x)
{
    return x == 0 ? 0.5 : tanh(x / 2) / x;
}

bool rh_ref_transitions_finish(rh_ref_transitions *list)
{
    merge(list);
    if (list->kind != RH_KUBO) return true;
    const size_t count = list->count;
    if (!reserve(list, 2 * count)) return false;
    for (rh_ref_transition *item = list->items; item < list->items + count; item++) {
        item->weight *= kubo_factor(list->beta * item->frequency);
        item[count] = (rh_ref_transition){.frequency = -item->frequency, .weight = conj(item->weight)};
    }
    list->count = 2 * count;
    merge(list);
    return true;
}

void rh_ref_transitions_free(rh_ref_transitions *list)
{
    free(list->items);
    list->items = NULL;
    list->count = list->capacity = 0;
}

static double complex sum_in_imaginary_time(const rh_ref_transitions *list, double time)
{
    double complex sum = 0;
    for (const rh_ref_transition *item = list->items; item < list->items + list->count; item++) {
        const double gap = fabs(item->frequency);
        const double complex upwards = item->frequency < 0 ? conj(item->weight) : item->weight;
        sum += (upwards * exp(-time * gap) + conj(upwards) * exp((time - list->beta) * gap)) /
               (1 + exp(-list->beta * gap));
    }
    return sum;
}

double complex rh_ref_transitions_sum(const rh_ref_transitions *list, double time)
{
    if (list->kind == RH_IMAGINARY) return sum_in_imaginary_time(list, time);
    double real = 0, imaginary = 0;
    for (const rh_ref_transition *item = list->items; item < list->items + list->count; item++) {
        const double phase = item->frequency * time, cosine = cos(phase), sine = sin(phase);
        real += creal(item->weight) * cosine + cimag(item->weight) * sine;
        imaginary += cimag(item->weight) * cosine - creal(item->weight) * sine;
    }
    return CMPLX(real, list->kind == RH_KUBO ? 0 : imaginary);
}

double rh_ref_transitions_bound(const rh_ref_transitions *list, double frequency, double margin)
{
    const double gap = fmax(frequency, 0);
    if (list->kind == RH_IMAGINARY) return fmin(exp(-margin * gap) + exp((margin - list->beta) * gap), 1);
    return list->kind == RH_KUBO ? 2 * kubo_factor(list->beta * gap) : 1;
}
