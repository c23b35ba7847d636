#include "pimd/kernel/bead_values.h"

#include "pimd/kernel/exponentials.h"
#include "pimd/kernel/factored.h"
#include "pimd/kernel/run_tape.h"
#include "pimd/kernel/source_call.h"

#include <string.h>

void prepare_inputs(const workspace *w, const vec *q, vec *input, double *source_gradient)
{
    const rh_plan *plan = w->plan;
    const size_t beads = w->beads, point_inputs = plan->links.point_inputs;
    if (!plan->links.copies_inputs) return;
    for (size_t j = 0; j < w->dimension; j++) {
        const rh_coordinate x = plan->c->coordinates[j];
        for (size_t k = j * beads; k < (j + 1) * beads; k++)
            input[k] = wrapped(&x, q[k]);
    }
    if (plan->c->source) call_source(w, input, source_gradient);
    for (size_t j = 0; j < point_inputs && plan->scheme.adiabatic; j++)
        for (size_t k = 0; k < beads; k++)
            input[(point_inputs + j) * beads + k] = input[j * beads + after(w, k)];
}

static void locate_beads(const workspace *w, rh_cubics table, const vec *x)
{
    vec *fractions = w->fractions;
    vec_index *offsets = w->offsets;
    for (size_t k = 0, beads = w->beads; k < beads; k++) {
        const vec place = vec_max((x[k] - table.origin) * table.density, splat(0)), piece = vec_floor(place);
        note_place(fractions, offsets, k, &table, piece, place - piece, splat(-0.0));
    }
}

/* Returns a number that is NaN in each lane where the table has a gap. */
INLINE vec read_table(const workspace *w, const rh_cubics *table, bool with_slopes, vec *value)
{
    const size_t beads = w->beads, functions = table->functions;
    const double density = table->density, *rows = table->rows;
    vec gaps = splat(0);
    for (size_t k = 0; k < beads; k++) {
        const vec t = w->fractions[k];
        int32_t at[LANES];
        memcpy(at, &w->offsets[k], sizeof at);
        for (size_t f = 0; f < functions; f++) {
            vec c[RH_CUBIC];
            load_quads(rows + f * RH_CUBIC, at, c);
            const vec top = c[3] * t, middle = c[2] + top, low = c[1] + middle * t;
            value[f * beads + k] = c[0] + low * t;
            if (with_slopes) value[(functions + f) * beads + k] = (low + (middle + top) * t) * density;
        }
        gaps += value[k];
    }
    return gaps;
}

void evaluate_at_beads(const workspace *w, const rh_bead_function *function, vec *input, vec *value)
{
    if (function->form != RH_BY_TAPE) {
        vec *exponents = value + function->outputs * w->beads;
        run_tape(w, &function->value, input, exponents, exponents);
        if (rh_is_factored(function->form))
            find_factors(w, function, exponents, value);
        else
            find_exponentials(w, function, exponents, value);
        return;
    }
    if (!function->table.rows) {
        run_tape(w, &function->value, input, value, value);
        return;
    }
    locate_beads(w, function->table, input);
    const vec gaps = function->rows > function->outputs ? read_table(w, &function->table, true, value)
                                                        : read_table(w, &function->table, false, value);
    if (!any(not_finite(gaps))) return;
    run_tape(w, &function->value, input, w->spare_value, value);
    for (size_t k = 0; k < w->beads; k++) {
        const mask in_gap = not_finite(value[k]);
        for (size_t i = k; i < function->rows * w->beads; i += w->beads)
            value[i] = pick(in_gap, w->spare_value[i], value[i]);
    }
}

void pull_back(const workspace *w, const rh_bead_function *function, const ring_group *rings)
{
    const rh_plan *plan = w->plan;
    const size_t point_inputs = plan->links.point_inputs;
    vec *slopes = rings->force,
        *of_tape = rings->value + (function->form == RH_BY_TAPE ? 0 : function->outputs * w->beads);
    if (function->form != RH_BY_TAPE && !rh_is_factored(function->form))
        pull_back_exponentials(w, function, of_tape, rings->value);
    run_tape(w, &function->gradient, rings->input, of_tape, slopes);
    for (size_t j = 0; j < point_inputs && plan->scheme.adiabatic; j++)
        for (size_t k = 0; k < w->beads; k++)
            slopes[j * w->beads + after(w, k)] += slopes[(point_inputs + j) * w->beads + k];
    if (plan->c->source) add_source_slopes(w, rings->source_gradient, slopes);
}
