#include "compare/report/curve_data.h"

#include "common/base/file.h"
#include "common/base/json.h"
#include "compare/report/budget_json.h"
#include "compare/report/curve_words.h"

/* The numbers at each time. NAN where there is none. */
enum { TIME, VALUE, IMAG, CI95, EXACT, EXACT_IMAG, EXACT_ERROR, BEAD_BIAS, STEP_BIAS, NOISE, ALLOWED, COLUMNS };
static const char *const column_names[COLUMNS] = {"time",      "value",      "imag",        "ci95",
                                                  "exact",     "exact_imag", "exact_error", "bead_bias",
                                                  "step_bias", "noise",      "allowed"};

typedef struct {
    double of[COLUMNS];
} curve_row;

static curve_row row_at(const rh_check *check, size_t index)
{
    const rh_curve_budget *curve = check->curve;
    const rh_error_budget *real = &curve->points.items[index];
    const rh_reference_result *exact = check->quantum_curve.result;
    /* The sampler leaves out an imaginary part that vanishes, and its interval is for the modulus. */
    const bool is_sampled = !check->request.is_external;
    rh_measured imag = {.value = is_sampled ? 0 : (double)NAN};
    if (rh_curve_has_imaginary_part(curve)) imag = real[curve->times.count].sampled;
    const double ci95 = is_sampled ? hypot(real->sampled.ci95, imag.ci95) : real->sampled.ci95;
    return (curve_row){.of = {[TIME] = curve->times.items[index],
                              [VALUE] = real->sampled.value,
                              [IMAG] = imag.value,
                              [CI95] = curve->has_intervals ? ci95 : (double)NAN,
                              [EXACT] = real->exact.value,
                              [EXACT_IMAG] = exact ? exact->correlation.curve.imag[index] : (double)NAN,
                              [EXACT_ERROR] = real->exact.error,
                              [BEAD_BIAS] = real->bead_bias.size,
                              [STEP_BIAS] = real->step_bias.size,
                              [NOISE] = real->remainder,
                              [ALLOWED] = real->allowance}};
}

static bool put_columns(json_t *object, const rh_check *check)
{
    bool fits = true;
    for (size_t column = 0; column < COLUMNS; column++) {
        json_t *list = json_array();
        for (size_t i = 0; i < check->curve->times.count; i++)
            fits &= json_array_append_new(list, rh_json_number(row_at(check, i).of[column])) == 0;
        fits &= rh_json_put(object, column_names[column], list);
    }
    json_t *apart = json_array();
    for (size_t i = 0; i < check->curve->times.count; i++)
        fits &= json_array_append_new(apart, json_boolean(rh_curve_parts_at(check->curve, i))) == 0;
    return rh_json_put(object, "apart", apart) && fits;
}

/* NULL for a curve that should be exact. */
static const char *approximation_of(const rh_check *check)
{
    if (check->approximation) return check->approximation;
    return check->curve->is_approximate ? "unnamed" : NULL;
}

json_t *rh_curve_json(const rh_check *check)
{
    const rh_curve_budget *curve = check->curve;
    const rh_correlation_request *request = check->task.correlation;
    const rh_curve_course course = rh_curve_follow(curve);
    const rh_error_budget *first = curve->points.items;
    rh_pool pool = {0};
    json_t *object = json_pack("{s[oo] ss ss ss*}", "of", rh_json_text(request->of[0].name),
                               rh_json_text(request->of[1].name), "kind", rh_correlation_kind_names[request->kind],
                               "verdict", rh_verdict_name(curve->verdict), "approximation", approximation_of(check));
    const double farthest = course.farthest == SIZE_MAX ? (double)NAN : fabs(first[course.farthest].remainder);
    bool fits = rh_json_put(object, "follows_until", rh_json_number(rh_time_of_point(curve, course.last_following)));
    fits &= rh_json_put(object, "parts_at", rh_json_number(rh_time_of_point(curve, course.first_parting)));
    fits &= rh_json_put(object, "farthest_at", rh_json_number(rh_time_of_point(curve, course.farthest)));
    fits &= rh_json_put(object, "farthest_by", rh_json_number(farthest));
    fits &= rh_json_put(object, "beads", first->beads ? json_integer((json_int_t)first->beads) : json_null());
    fits &= rh_json_put(object, "tolerance", rh_json_number(first->tolerance));
    fits &= rh_json_put(object, "leeway", rh_json_number(first->leeway));
    fits &= rh_json_put(object, "false_alarm_of_point", rh_json_number(curve->false_alarm_of_point));
    fits &= rh_json_put(object, "finding", rh_json_text(rh_curve_finding(check, &pool)));
    const char *advice = rh_curve_advice(check, &pool);
    if (advice) fits &= rh_json_put(object, "advice", rh_json_text(advice));
    if (curve->has_start) fits &= rh_json_put(object, "start", rh_budget_json(&curve->start));
    if (check->request.is_external)
        fits &= rh_json_put(object, "left_out", json_integer((json_int_t)check->origin.left_out));
    fits &= put_columns(object, check) && !pool.failed;
    rh_pool_free(&pool);
    return rh_json_if_complete(object, fits);
}

typedef struct {
    bool has_case, has_beta, has_approximation;
} last_columns;

static void write_row(FILE *stream, const rh_check *check, size_t index, last_columns last)
{
    const curve_row row = row_at(check, index);
    for (size_t column = 0; column < COLUMNS; column++) {
        if (!isnan(row.of[column])) fprintf(stream, "%.15g", row.of[column]);
        fputc(',', stream);
    }
    fputc(rh_curve_parts_at(check->curve, index) ? '1' : '0', stream);
    if (last.has_case) {
        fputc(',', stream);
        rh_file_csv_text(stream, check->task.c->name);
    }
    if (last.has_beta) fprintf(stream, ",%.15g", check->task.c->beta);
    if (last.has_approximation) fprintf(stream, ",%s", approximation_of(check) ? approximation_of(check) : "");
    fputc('\n', stream);
}

void rh_checks_write_curves(FILE *stream, const void *data)
{
    const rh_check_list *checks = data;
    const rh_check *const first = checks->items, *const end = first + checks->count;
    last_columns last = {.has_case = first->task.c->path != end[-1].task.c->path,
                         .has_beta = first->request.temperature != NULL};
    for (const rh_check *check = first; check < end; check++)
        last.has_approximation |= check->curve && check->curve->is_approximate;
    for (size_t column = 0; column < COLUMNS; column++)
        fprintf(stream, "%s,", column == CI95 ? "error" : column_names[column]);
    fprintf(stream, "apart%s%s%s\n", last.has_case ? ",case" : "", last.has_beta ? ",beta" : "",
            last.has_approximation ? ",approximation" : "");
    for (const rh_check *check = first; check < end; check++)
        for (size_t i = 0; check->curve && i < check->curve->times.count; i++)
            write_row(stream, check, i, last);
}
