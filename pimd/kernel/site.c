/* Functions of a bead, from a table or a tape, and the chain rule back from them to the coordinates. */
#include "common/potential/source.h"
#include "pimd/kernel/work.h"

#include <string.h>

/* Calls the plug-in for up to BLOCK beads from `first` on, and returns their number. Points are [bead][lane]. */
static size_t call_plugin(const work *w, const vec *input, size_t first, double *gradients)
{
    const size_t count = w->n - first < BLOCK ? w->n - first : BLOCK;
    for (size_t point = 0; point < count * LANES; point++)
        for (size_t j = 0; j < w->d; j++)
            w->points[point * w->d + j] = input[j * w->n + first + point / LANES][point % LANES];
    rh_source_evaluate(w->plan->c->source, count * LANES, w->points, w->plugin_values, gradients);
    return count;
}

static void plugin_values(const work *w, vec *input)
{
    const size_t elements = w->plan->point_inputs - w->d;
    for (size_t first = 0; first < w->n; first += BLOCK) {
        const size_t count = call_plugin(w, input, first, NULL);
        for (size_t point = 0; point < count * LANES; point++)
            for (size_t e = 0; e < elements; e++)
                input[(w->d + e) * w->n + first + point / LANES][point % LANES] =
                    w->plugin_values[point * elements + e];
    }
}

static void plugin_slopes(const work *w, const vec *input, vec *slopes)
{
    const size_t elements = w->plan->point_inputs - w->d;
    for (size_t first = 0; first < w->n; first += BLOCK) {
        const size_t count = call_plugin(w, input, first, w->plugin_gradients);
        const double *gradient = w->plugin_gradients;
        for (size_t point = 0; point < count * LANES; point++) {
            const size_t bead = first + point / LANES, lane = point % LANES;
            for (size_t j = 0; j < w->d; j++)
                for (size_t e = 0; e < elements; e++)
                    slopes[j * w->n + bead][lane] += slopes[(w->d + e) * w->n + bead][lane] * *gradient++;
        }
    }
}

void prepare_inputs(const work *w, const vec *q, vec *input)
{
    const rh_plan *plan = w->plan;
    const size_t n = w->n;
    if (!plan->wraps) return;
    for (size_t j = 0; j < w->d; j++) {
        const rh_coordinate x = plan->c->coordinates[j];
        for (size_t k = j * n; k < (j + 1) * n; k++)
            input[k] = wrapped(&x, q[k]);
    }
    if (plan->c->source) plugin_values(w, input);
    for (size_t j = 0; j < plan->point_inputs && plan->adiabatic; j++)
        for (size_t k = 0; k < n; k++)
            input[(plan->point_inputs + j) * n + k] = input[j * n + after(w, k)];
}

void locate(const work *w, const rh_cubics *table, const vec *x)
{
    const double origin = table->origin, density = table->density, last = (double)(table->pieces - 1);
    const double row = (double)(table->functions * RH_CUBIC);
    vec *fractions = w->fractions;
    vec_index *offsets = w->offsets;
    for (size_t k = 0, n = w->n; k < n; k++) {
        const vec place = vec_min(vec_max((x[k] - origin) * density, splat(0)), splat(last)), piece = vec_floor(place);
        fractions[k] = place - piece;
        offsets[k] = __builtin_convertvector(piece * row, vec_index);
    }
}

/* Returns a number that is NaN in each lane where the table has a gap. */
INLINE vec read_table(const work *w, const rh_cubics *table, bool with_slopes, vec *value)
{
    const size_t n = w->n, functions = table->functions;
    const double density = table->density, *rows = table->rows;
    vec gaps = splat(0);
    for (size_t k = 0; k < n; k++) {
        const vec t = w->fractions[k];
        int32_t at[LANES];
        memcpy(at, &w->offsets[k], sizeof at);
        for (size_t f = 0; f < functions; f++) {
            vec c[RH_CUBIC];
            load_quads(rows + f * RH_CUBIC, at, c);
            const vec top = c[3] * t, middle = c[2] + top, low = c[1] + middle * t;
            value[f * n + k] = c[0] + low * t;
            if (with_slopes) value[(functions + f) * n + k] = (low + (middle + top) * t) * density;
        }
        gaps += value[k];
    }
    return gaps;
}

void evaluate_site(const work *w, const rh_site *site, vec *input, vec *value)
{
    if (!site->table.rows) {
        run_tape(w, &site->value, input, value, value);
        return;
    }
    locate(w, &site->table, input);
    const vec gaps = site->rows > site->outputs ? read_table(w, &site->table, true, value)
                                                : read_table(w, &site->table, false, value);
    if (!any(not_finite(gaps))) return;
    run_tape(w, &site->value, input, w->spare_value, value);
    for (size_t k = 0; k < w->n; k++) {
        const mask in_gap = not_finite(value[k]);
        for (size_t i = k; i < site->rows * w->n; i += w->n)
            value[i] = pick(in_gap, w->spare_value[i], value[i]);
    }
}

void pull_back(const work *w, const rings *r)
{
    const rh_plan *plan = w->plan;
    vec *slopes = r->force;
    run_tape(w, &plan->motion.gradient, r->input, r->value, slopes);
    for (size_t j = 0; j < plan->point_inputs && plan->adiabatic; j++)
        for (size_t k = 0; k < w->n; k++)
            slopes[j * w->n + after(w, k)] += slopes[(plan->point_inputs + j) * w->n + k];
    if (plan->c->source) plugin_slopes(w, r->input, slopes);
}
