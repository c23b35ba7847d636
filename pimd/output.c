#include "pimd/output.h"

#include "common/base/file.h"
#include "common/base/json.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { FORMAT = 1 };

static json_t *value_json(const rh_sampled_value *v)
{
    json_t *object = json_pack("{s:o, s:o, s:o, s:o, s:o, s:o, s:b}", "value", rh_json_number(v->value), "ci95",
                               rh_json_number(v->ci95), "ess", rh_json_number(v->ess), "rhat", rh_json_number(v->rhat),
                               "correlation_time", rh_json_number(v->correlation_time), "pareto_k",
                               rh_json_number(v->pareto_k), "reliable", v->reliable);
    if (!isnan(v->step_bias)) json_object_set_new(object, "step_bias", rh_json_number(v->step_bias));
    if (!isnan(v->bead_bias)) json_object_set_new(object, "bead_bias", rh_json_number(v->bead_bias));
    if (!v->reliable) json_object_set_new(object, "reason", rh_json_text(v->reason));
    return object;
}

json_t *rh_pimd_result_json(const rh_pimd_result *r)
{
    json_t *values = json_object();
    for (size_t i = 0; i < r->count; i++)
        json_object_set_new(values, r->values[i].quantity.name, value_json(&r->values[i]));
    json_t *run = json_pack(
        "{s:I, s:f, s:s, s:I, s:I, s:o, s:o, s:o, s:o, s:o, s:I, s:I}", "bead_steps", (json_int_t)r->bead_steps,
        "seconds", r->seconds, "kernel", r->kernel, "single_hops", (json_int_t)r->single_hops, "total_flips",
        (json_int_t)r->total_flips, "kinks_per_ring", rh_json_number(r->kinks_per_ring), "overfull_fraction",
        rh_json_number(r->overfull_fraction), "mean_sign", rh_json_number(r->mean_sign), "mean_sign_ci95",
        rh_json_number(r->mean_sign_ci95), "acceptance", rh_json_number(r->acceptance), "ring_jumps",
        (json_int_t)r->ring_jumps, "winding_changes", (json_int_t)r->winding_changes);
    return json_pack("{s:i, s:o, s:o, s:o}", "format", FORMAT, "results", values, "settings",
                     rh_pimd_settings_json(&r->settings), "run", run);
}

static void print_values(FILE *stream, const rh_pimd_result *r)
{
    const bool has_budget = r->count && !isnan(r->values[0].step_bias);
    int width = 8;
    for (size_t i = 0; i < r->count; i++)
        width = (int)fmax(width, fmin((double)strlen(r->values[i].quantity.name), 40));
    fprintf(stream, "%-*s %16s %9s%s%s %9s %7s\n", width, "quantity", "value", "95% C.I.",
            has_budget ? "  step bias" : "", r->extrapolated ? "  bead bias" : "", "ESS", "R-hat");
    for (const rh_sampled_value *v = r->values; v < r->values + r->count; v++) {
        const int digits =
            v->ci95 > 0 && v->value != 0 ? (int)fmin(fmax(log10(fabs(v->value) / v->ci95) + 3, 3), 15) : 10;
        fprintf(stream, "%-*s %#16.*g %9.1e", width, v->quantity.name, digits, v->value, v->ci95);
        if (has_budget) fprintf(stream, " %10.1e", v->step_bias);
        if (r->extrapolated) fprintf(stream, " %10.1e", v->bead_bias);
        fprintf(stream, " %9.2g %7.4f%s\n", v->ess, v->rhat, v->reliable ? "" : "  UNRELIABLE");
    }
    for (const rh_sampled_value *v = r->values; v < r->values + r->count; v++)
        if (!v->reliable) fprintf(stream, "%s: %s\n", v->quantity.name, v->reason);
}

static void print_settings(FILE *stream, const rh_pimd_settings *settings)
{
    json_t *object = rh_pimd_settings_json(settings), *value = NULL;
    const char *name = NULL;
    int column = fprintf(stream, "To repeat this run:");
    json_object_foreach(object, name, value)
    {
        if (column > 80) column = fprintf(stream, " \\\n   ") - 3;
        if (json_is_string(value))
            column += fprintf(stream, " --%s %s", name, json_string_value(value));
        else if (json_is_integer(value))
            column += fprintf(stream, " --%s %" JSON_INTEGER_FORMAT, name, json_integer_value(value));
        else
            column += fprintf(stream, " --%s %.15g", name, json_real_value(value));
    }
    fputc('\n', stream);
    json_decref(object);
}

void rh_pimd_print(FILE *stream, const rh_case *c, const rh_pimd_result *r)
{
    fprintf(stream, "%s at beta = %.10g, %s %zu beads, in atomic units\n\n", c->name, c->beta,
            r->extrapolated ? "extrapolated from" : "with", r->settings.beads);
    print_values(stream, r);
    if (!r->extrapolated)
        fputs("The intervals are the noise for this ring. --tolerance without --beads also covers its bias.\n", stream);
    fputc('\n', stream);
    if (!isnan(r->kinks_per_ring))
        fprintf(stream, "%" PRIu64 " single hops, %" PRIu64 " total flips, %.3g kinks per ring\n", r->single_hops,
                r->total_flips, r->kinks_per_ring);
    if (r->ring_jumps || r->winding_changes)
        fprintf(stream, "%" PRIu64 " jumps between wells, %" PRIu64 " changes of winding\n", r->ring_jumps,
                r->winding_changes);
    fprintf(stream, "Mean sign %.4f +- %.1g", r->mean_sign, r->mean_sign_ci95 < 1e-12 ? 0 : r->mean_sign_ci95);
    if (r->settings.metropolis == RH_ON) fprintf(stream, ", %.0f%% of steps accepted", 100 * r->acceptance);
    fprintf(stream, "; %.3g bead steps in %.2f s on %s\n", (double)r->bead_steps, r->seconds, r->kernel);
    print_settings(stream, &r->settings);
}

void rh_pimd_write_running_average(FILE *stream, const void *data)
{
    const rh_pimd_result *r = data;
    fputs("time,quantity,value,ci95\n", stream);
    for (size_t i = 0; i < r->running.rows * r->count; i++) {
        fprintf(stream, "%.10g,", r->running.time[i / r->count]);
        rh_file_csv_text(stream, r->values[i % r->count].quantity.name);
        fprintf(stream, ",%.15g,%.4g\n", r->running.value[i], r->running.ci95[i]);
    }
}

void rh_pimd_write_histogram(FILE *stream, const void *data)
{
    const rh_histogram *h = &((const rh_pimd_result *)data)->histogram;
    fputs("position", stream);
    for (size_t level = 0; level < h->levels; level++)
        fprintf(stream, ",%s_%zu", h->is_adiabatic ? "adiabatic_density" : "density", level);
    for (size_t bin = 0; bin < h->bins; bin++) {
        fprintf(stream, "\n%.12g", h->lower + (h->upper - h->lower) * ((double)bin + 0.5) / (double)h->bins);
        for (size_t level = 0; level < h->levels; level++)
            fprintf(stream, ",%.8g", h->density[level * h->bins + bin]);
    }
    fputc('\n', stream);
}
