#include "pimd/output/text_output.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* The text table: the width of its first column, and where the line of settings breaks. */
enum { NARROWEST_NAME = 8, WIDEST_NAME = 40, LINE_WIDTH = 80 };
/* A value shows this many digits past the first that its interval touches, within the limits; one without an interval
 * shows the last. */
enum { DOUBTFUL_DIGITS = 3, MOST_DIGITS = 15, EXACT_DIGITS = 10 };
/* An interval of the mean sign below this is rounding, and is shown as 0. */
static const double sign_rounding = 1e-12;

static int digits_of(const rh_sampled_value *value)
{
    if (!(value->ci95 > 0) || value->value == 0) return EXACT_DIGITS;
    return (int)fmin(fmax(log10(fabs(value->value) / value->ci95), 0) + DOUBTFUL_DIGITS, MOST_DIGITS);
}

static void print_bias(FILE *stream, double bias)
{
    if (isnan(bias))
        fprintf(stream, " %10s", "?");
    else
        fprintf(stream, " %10.1e", bias);
}

/* A tolerance with given beads is for that very ring. */
static bool shows_bead_bias(const rh_pimd_result *result)
{
    return result->extrapolated || isnan(result->settings.tolerance);
}

static void print_values(FILE *stream, const rh_case *c, const rh_pimd_result *result)
{
    const bool has_budget = !isnan(result->settings.tolerance), has_curves = c->curve_count > 0;
    int width = NARROWEST_NAME;
    for (size_t i = 0; i < result->count; i++)
        width = (int)fmax(width, fmin((double)strlen(result->values[i].quantity.name), WIDEST_NAME));
    fprintf(stream, "%-*s %16s %9s%s%s%s %9s %7s\n", width, "quantity", "value", "95% C.I.",
            has_budget ? "  step bias" : "", shows_bead_bias(result) ? "  bead bias" : "",
            has_curves ? "  interpol." : "", "ESS", "R-hat");
    for (const rh_sampled_value *value = result->values; value < result->values + result->count; value++) {
        fprintf(stream, "%-*s %#16.*g %9.1e", width, value->quantity.name, digits_of(value), value->value, value->ci95);
        if (has_budget) print_bias(stream, value->step_bias);
        if (shows_bead_bias(result)) print_bias(stream, value->bead_bias);
        if (has_curves) print_bias(stream, value->interpolation);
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

static void print_notes(FILE *stream, const rh_case *c, const rh_pimd_result *result)
{
    if (!result->extrapolated)
        fputs("The intervals are the noise for this ring, and leave out its bead bias.\n"
              "--tolerance without --beads gives the quantum average.\n",
              stream);
    if (shows_bead_bias(result) && isnan(result->values[0].bead_bias) && result->settings.rules == RH_LATEST_RULES)
        fprintf(stream, "To estimate the bead bias it takes %s.\n",
                result->settings.beads % 2 ? "an even number of beads" : "more beads, or a longer run");
    if (c->curve_count) fputs("interpol. is how far another interpolation of the tables moves each value.\n", stream);
}

static void print_correlation(FILE *stream, const rh_pimd_result *result)
{
    const rh_sampled_correlation *sampled = &result->correlation;
    const rh_sampled_value *unreliable = rh_first_unreliable_point(sampled);
    double bias = (double)NAN;
    for (size_t i = 0; i < sampled->function.curve.count; i++)
        bias = fmax(bias, rh_bead_bias_at(sampled, i));
    fputc('\n', stream);
    rh_correlation_print(stream, &sampled->function);
    if (unreliable) fprintf(stream, "%s: %s\n", unreliable->quantity.name, unreliable->reason);
    if (shows_bead_bias(result) && !isnan(bias)) fprintf(stream, "Its bead bias is up to %.1e.\n", bias);
    if (sampled->function.approximation)
        fputs("The intervals do not cover the error of that approximation, which has no electronic\n"
              "coherence. ringhop-compare check shows up to which time it holds.\n",
              stream);
}

static void print_result(FILE *stream, const rh_case *c, double beta, const rh_pimd_result *result)
{
    fprintf(stream, "%s at beta = %.10g, %s %zu beads, in atomic units\n\n", c->name, beta,
            result->extrapolated ? "extrapolated from" : "with", result->settings.beads);
    print_values(stream, c, result);
    print_notes(stream, c, result);
    if (result->correlation.function.request) print_correlation(stream, result);
    fputc('\n', stream);
    if (!isnan(result->kinks_per_ring))
        fprintf(stream, "%" PRIu64 " single hops, %" PRIu64 " total flips, %.3g kinks per ring\n", result->single_hops,
                result->total_flips, result->kinks_per_ring);
    if (result->ring_jumps || result->winding_changes)
        fprintf(stream, "%" PRIu64 " jumps between wells, %" PRIu64 " changes of winding\n", result->ring_jumps,
                result->winding_changes);
    if (result->settings.temper == RH_ON)
        fprintf(stream, "%.3g walkers came down a ladder of %zu rungs into each ring\n", result->descents,
                result->rungs);
    for (const rh_sampled_value *value = result->values; value < result->values + result->count; value++)
        if (!isnan(value->overlap))
            fprintf(stream, "The bridge of %s has an overlap of %.2g\n", value->quantity.name, value->overlap);
    fprintf(stream, "Mean sign %.4f +- %.1g", result->mean_sign,
            result->mean_sign_ci95 < sign_rounding ? 0 : result->mean_sign_ci95);
    if (result->settings.metropolis == RH_ON) fprintf(stream, ", %.0f%% of steps accepted", 100 * result->acceptance);
    fprintf(stream, "; %.3g bead steps in %.2f s on %s\n", (double)result->bead_steps, result->seconds, result->kernel);
    print_settings(stream, &result->settings);
}

void rh_pimd_output_text(FILE *stream, const rh_pimd_output *output)
{
    const rh_understood understood = rh_pimd_understood(output);
    rh_understood_print(stream, &understood);
    if (output->results[0].has_unlisted_wells) fputs("There are more wells than these.\n", stream);
    for (size_t i = 0; i < output->count; i++) {
        fputc('\n', stream);
        print_result(stream, output->c, output->betas[i], &output->results[i]);
    }
}
