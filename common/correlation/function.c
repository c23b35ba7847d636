#include "common/correlation/function.h"

#include "common/base/file.h"
#include "common/base/json.h"
#include "common/base/printed_error.h"

#include <float.h>
#include <math.h>

static double printed_error(const rh_function_table *table, size_t i)
{
    return rh_printed_error(table->error[i], hypot(table->value[i], table->imag[i]));
}

static const char *error_name(const rh_correlation *correlation)
{
    return correlation->is_sampled ? "ci95" : "error";
}

static bool add_table(json_t *object, const char *abscissa, const rh_function_table *table, const char *error_key)
{
    return json_object_set_new(object, abscissa, rh_json_numbers(table->at, table->count)) == 0 &&
           json_object_set_new(object, "value", rh_json_numbers(table->value, table->count)) == 0 &&
           json_object_set_new(object, "imag", rh_json_numbers(table->imag, table->count)) == 0 &&
           json_object_set_new(object, error_key, rh_json_numbers(table->error, table->count)) == 0;
}

json_t *rh_correlation_json(const rh_correlation *correlation)
{
    const rh_correlation_request *request = correlation->request;
    json_t *object =
        json_pack("{s[oo] ss sb ss*}", "of", rh_json_text(request->of[0].name), rh_json_text(request->of[1].name),
                  "kind", rh_correlation_kind_names[request->kind], correlation->is_sampled ? "reliable" : "converged",
                  correlation->is_trusted, "approximation", correlation->approximation);
    bool fits = add_table(object, "time", &correlation->curve, error_name(correlation));
    if (fits && request->wants_spectrum)
        fits = json_object_set_new(object, "spectrum", json_pack("{sf}", "width", correlation->width)) == 0 &&
               add_table(json_object_get(object, "spectrum"), "frequency", &correlation->spectrum,
                         error_name(correlation));
    if (fits) return object;
    json_decref(object);
    return NULL;
}

/* A sampled point shows three digits past the first that its interval touches. */
static int digits_of(const rh_correlation *correlation, size_t i)
{
    const rh_function_table *curve = &correlation->curve;
    const double known = log10(hypot(curve->value[i], curve->imag[i]) / curve->error[i]);
    return correlation->is_sampled ? (int)fmin(fmax(known, 0) + 3, DBL_DIG) : DBL_DIG;
}

void rh_correlation_print(FILE *stream, const rh_correlation *correlation)
{
    static const char *const titles[] = {
        [RH_KUBO] = "Kubo-transformed", [RH_STANDARD] = "standard", [RH_IMAGINARY] = "imaginary-time"};
    const rh_correlation_request *request = correlation->request;
    const rh_function_table *curve = &correlation->curve;
    fprintf(stream, "%s correlation function of %s with %s", titles[request->kind], request->of[0].name,
            request->of[1].name);
    if (correlation->approximation) fprintf(stream, ", by %s: an approximation", correlation->approximation);
    if (!correlation->is_trusted) fputs(correlation->is_sampled ? "; unreliable" : "; not converged", stream);
    fprintf(stream, "\n\n%16s %22s %22s %9s\n", "time", "value", "imag", error_name(correlation));
    for (size_t i = 0; i < curve->count; i++)
        fprintf(stream, "%16.10g %22.*g %22.*g %9.1e\n", curve->at[i], digits_of(correlation, i), curve->value[i],
                digits_of(correlation, i), curve->imag[i], printed_error(curve, i));
}

typedef struct {
    const rh_correlation *functions;
    size_t count;
    bool is_spectrum;
} csv_file;

static void write_rows(FILE *stream, const void *data)
{
    const csv_file *file = data;
    const bool has_several = file->count > 1;
    fprintf(stream, "%s,value,imag,error%s%s\n", file->is_spectrum ? "frequency" : "time", has_several ? ",beta" : "",
            file->functions->approximation ? ",approximation" : "");
    for (const rh_correlation *function = file->functions; function < file->functions + file->count; function++) {
        const rh_function_table *table = file->is_spectrum ? &function->spectrum : &function->curve;
        for (size_t i = 0; i < table->count; i++) {
            fprintf(stream, "%.15g,%.15g,%.15g,%.2g", table->at[i], table->value[i], table->imag[i],
                    printed_error(table, i));
            if (has_several) fprintf(stream, ",%.15g", function->beta);
            if (function->approximation) fprintf(stream, ",%s", function->approximation);
            fputc('\n', stream);
        }
    }
}

rh_status rh_correlation_probe_files(const rh_correlation_flags *flags, rh_error *error)
{
    if (flags->curve) RH_TRY(rh_file_probe(flags->curve, error));
    return flags->spectrum ? rh_file_probe(flags->spectrum, error) : RH_OK;
}

rh_status rh_correlation_write_files(const rh_correlation_flags *flags, const rh_correlation *functions, size_t count,
                                     rh_error *error)
{
    csv_file file = {.functions = functions, .count = count};
    if (flags->curve) RH_TRY(rh_file_write(flags->curve, write_rows, &file, error));
    file.is_spectrum = true;
    return flags->spectrum ? rh_file_write(flags->spectrum, write_rows, &file, error) : RH_OK;
}
