#include "pimd/output/print.h"

#include "common/base/file.h"
#include "common/base/json.h"
#include "common/case/series.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { FORMAT = 1 };

/* The text table: the width of its first column, and where the line of settings breaks. */
enum { NARROWEST_NAME = 8, WIDEST_NAME = 40, LINE_WIDTH = 80 };
/* A value shows this many digits past the first that its interval touches, within the limits; one without an interval
 * shows the last. */
enum { DOUBTFUL_DIGITS = 3, MOST_DIGITS = 15, EXACT_DIGITS = 10 };
/* An interval of the mean sign below this is rounding, and is shown as 0. */
static const double sign_rounding = 1e-12;

static json_t *value_json(const rh_sampled_value *value)
{
    json_t *object = json_pack("{s:o, s:o, s:o, s:o, s:o, s:o, s:b}", "value", rh_json_number(value->value), "ci95",
                               rh_json_number(value->ci95), "ess", rh_json_number(value->ess), "rhat",
                               rh_json_number(value->rhat), "correlation_time", rh_json_number(value->correlation_time),
                               "pareto_k", rh_json_number(value->pareto_k), "reliable", value->reliable);
    if (!isnan(value->step_bias)) json_object_set_new(object, "step_bias", rh_json_number(value->step_bias));
    if (!isnan(value->bead_bias)) json_object_set_new(object, "bead_bias", rh_json_number(value->bead_bias));
    if (!value->reliable) json_object_set_new(object, "reason", rh_json_text(value->reason));
    return object;
}

/* Takes the document, and gives it back with each series; or NULL if memory runs out. */
static json_t *with_series(json_t *document, const rh_case *c, const rh_pimd_result *result)
{
    const rh_series_keys keys = {.uncertainty = "ci95", .is_trusted = "reliable"};
    for (const rh_sampled_value *value = result->values; document && value < result->values + result->count; value++) {
        const rh_series_element element = {.quantity = value->quantity,
                                           .value = value->value,
                                           .uncertainty = value->ci95,
                                           .is_trusted = value->reliable};
        if (!rh_quantity_is_in_series(&value->quantity) || rh_series_add_json(document, c, &element, keys)) continue;
        json_decref(document);
        return NULL;
    }
    return document;
}

json_t *rh_pimd_result_json(const rh_case *c, const rh_pimd_result *result)
{
    json_t *values = json_object();
    for (size_t i = 0; i < result->count; i++)
        json_object_set_new(values, result->values[i].quantity.name, value_json(&result->values[i]));
    json_t *run = json_pack(
        "{s:I, s:f, s:s, s:I, s:I, s:o, s:o, s:o, s:o, s:o, s:I, s:I}", "bead_steps", (json_int_t)result->bead_steps,
        "seconds", result->seconds, "kernel", result->kernel, "single_hops", (json_int_t)result->single_hops,
        "total_flips", (json_int_t)result->total_flips, "kinks_per_ring", rh_json_number(result->kinks_per_ring),
        "overfull_fraction", rh_json_number(result->overfull_fraction), "mean_sign", rh_json_number(result->mean_sign),
        "mean_sign_ci95", rh_json_number(result->mean_sign_ci95), "acceptance", rh_json_number(result->acceptance),
        "ring_jumps", (json_int_t)result->ring_jumps, "winding_changes", (json_int_t)result->winding_changes);
    json_t *document = json_pack("{s:i, s:o, s:o, s:o}", "format", FORMAT, "results", values, "settings",
                                 rh_pimd_settings_json(&result->settings), "run", run);
    return with_series(document, c, result);
}

static int digits_of(const rh_sampled_value *value)
{
    if (!(value->ci95 > 0) || value->value == 0) return EXACT_DIGITS;
    return (int)fmin(fmax(log10(fabs(value->value) / value->ci95), 0) + DOUBTFUL_DIGITS, MOST_DIGITS);
}

static void print_values(FILE *stream, const rh_pimd_result *result)
{
    const bool has_budget = result->count && !isnan(result->values[0].step_bias);
    int width = NARROWEST_NAME;
    for (size_t i = 0; i < result->count; i++)
        width = (int)fmax(width, fmin((double)strlen(result->values[i].quantity.name), WIDEST_NAME));
    fprintf(stream, "%-*s %16s %9s%s%s %9s %7s\n", width, "quantity", "value", "95% C.I.",
            has_budget ? "  step bias" : "", result->extrapolated ? "  bead bias" : "", "ESS", "R-hat");
    for (const rh_sampled_value *value = result->values; value < result->values + result->count; value++) {

        fprintf(stream, "%-*s %#16.*g %9.1e", width, value->quantity.name, digits_of(value), value->value, value->ci95);
        if (has_budget) fprintf(stream, " %10.1e", value->step_bias);
        if (result->extrapolated) fprintf(stream, " %10.1e", value->bead_bias);
        fprintf(stream, " %9.2g %7.4f%s\n", value->ess, value->rhat, value->reliable ? "" : "  UNRELIABLE");
    }
    for (const rh_sampled_value *value = result->values; value < result->values + result->count; value++)
        if (!value->reliable) fprintf(stream, "%s: %s\n", value->quantity.name, value->reason);
}

static void print_settings(FILE *stream, const rh_pimd_settings *settings)
{
    json_t *object = rh_pimd_settings_json(settings), *value = NULL;
    const char *name = NULL;
    int column = fprintf(stream, "To repeat this run:");
    json_object_foreach(object, name, value)
    {
        if (column > LINE_WIDTH) column = fprintf(stream, " \\\n   ") - 3;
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

void rh_pimd_print(FILE *stream, const rh_case *c, const rh_pimd_result *result)
{
    fprintf(stream, "%s at beta = %.10g, %s %zu beads, in atomic units\n\n", c->name, c->beta,
            result->extrapolated ? "extrapolated from" : "with", result->settings.beads);
    print_values(stream, result);
    if (!result->extrapolated)
        fputs("The intervals are the noise for this ring. --tolerance without --beads also covers its bias.\n", stream);
    fputc('\n', stream);
    if (!isnan(result->kinks_per_ring))
        fprintf(stream, "%" PRIu64 " single hops, %" PRIu64 " total flips, %.3g kinks per ring\n", result->single_hops,
                result->total_flips, result->kinks_per_ring);
    if (result->ring_jumps || result->winding_changes)
        fprintf(stream, "%" PRIu64 " jumps between wells, %" PRIu64 " changes of winding\n", result->ring_jumps,
                result->winding_changes);
    fprintf(stream, "Mean sign %.4f +- %.1g", result->mean_sign,
            result->mean_sign_ci95 < sign_rounding ? 0 : result->mean_sign_ci95);
    if (result->settings.metropolis == RH_ON) fprintf(stream, ", %.0f%% of steps accepted", 100 * result->acceptance);
    fprintf(stream, "; %.3g bead steps in %.2f s on %s\n", (double)result->bead_steps, result->seconds, result->kernel);
    print_settings(stream, &result->settings);
}

void rh_pimd_write_running_average(FILE *stream, const void *data)
{
    const rh_pimd_result *result = data;
    fputs("time,quantity,value,ci95\n", stream);
    for (size_t i = 0; i < result->running.rows * result->count; i++) {
        fprintf(stream, "%.10g,", result->running.time[i / result->count]);
        rh_file_csv_text(stream, result->values[i % result->count].quantity.name);
        fprintf(stream, ",%.15g,%.4g\n", result->running.value[i], result->running.ci95[i]);
    }
}

void rh_pimd_write_histogram(FILE *stream, const void *data)
{
    const rh_histogram *histogram = &((const rh_pimd_result *)data)->histogram;
    fputs("position", stream);
    for (size_t level = 0; level < histogram->levels; level++)
        fprintf(stream, ",%s_%zu", histogram->is_adiabatic ? "adiabatic_density" : "density", level);
    for (size_t bin = 0; bin < histogram->bins; bin++) {
        fprintf(stream, "\n%.12g",
                histogram->lower +
                    (histogram->upper - histogram->lower) * ((double)bin + 0.5) / (double)histogram->bins);
        for (size_t level = 0; level < histogram->levels; level++)
            fprintf(stream, ",%.8g", histogram->density[level * histogram->bins + bin]);
    }
    fputc('\n', stream);
}
