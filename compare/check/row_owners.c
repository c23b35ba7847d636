#include "compare/check/row_owners.h"

#include "common/base/file.h"
#include "common/formula/unit_product.h"
#include "common/text/cell_errors.h"
#include "compare/words/words.h"

#include <math.h>
#include <string.h>

/* Relative. Temperatures are the same within their digits, but no further apart than 298 K and 298.15 K, and no closer
 * than two sets of physical constants agree. */
static const double widest_temperature_match = 1e-3, narrowest_temperature_match = 1e-6;

/* From the loosest to the closest. A row goes to the cases that it matches best. */
typedef enum { NO_MATCH, BY_FILE_NAME, BY_NAME, BY_PATH } case_match;

static rh_span file_name_in(const char *path)
{
    rh_span name = rh_span_of(path);
    for (const char *at = path; *at; at++)
        if (*at == '/' || *at == '\\') name.start = at + 1;
    return name;
}

/* The next letter that tells names apart, or 0 at the end. Punctuation does so only between digits, as in w1.5. */
static char take_letter(rh_span *rest, const char *start)
{
    while (!rh_span_is_empty(*rest)) {
        const char *at = rest->start++;
        const bool is_in_number = at > start && rh_is_digit(at[-1]) && rh_is_digit(at[1]);
        if (is_in_number || !strchr(" ._-", *at)) return rh_lower(*at);
    }
    return '\0';
}

static bool is_spelt_alike(rh_span a, const char *other)
{
    rh_span b = rh_span_of(other);
    for (const char *start = a.start;;) {
        const char letter = take_letter(&a, start);
        if (letter != take_letter(&b, other)) return false;
        if (!letter) return true;
    }
}

static case_match match_case(const char *cell, const rh_case *c)
{
    if (strcmp(cell, c->name) == 0) return BY_NAME;
    const rh_span name = file_name_in(cell);
    if (!is_spelt_alike(name, c->name) && !is_spelt_alike(name, file_name_in(c->path).start)) return NO_MATCH;
    return rh_file_same(cell, c->path) ? BY_PATH : BY_FILE_NAME;
}

/* An empty cell can only be meant for the one case that the command and the other rows name. */
static bool is_for_one_case(const rh_results_table *table, const rh_check_list *checks)
{
    const rh_case *c = checks->items[0].task.c;
    if (c->path != checks->items[checks->count - 1].task.c->path) return false;
    for (size_t row = table->title_count; row < table->cells.row_count; row++) {
        const char *cell = rh_results_text(table, row, RH_COLUMN_CASE);
        if (*cell && match_case(cell, c) == NO_MATCH) return false;
    }
    return true;
}

static rh_status find_cases(const rh_results_table *table, size_t row, const rh_check_list *checks, bool *owns,
                            rh_error *error)
{
    const char *cell = rh_results_text(table, row, RH_COLUMN_CASE);
    const size_t column = table->column_of[RH_COLUMN_CASE];
    case_match best = NO_MATCH;
    for (size_t i = 0; i < checks->count; i++) {
        const case_match match = match_case(cell, checks->items[i].task.c);
        if (match > best) best = match;
    }
    for (size_t i = 0; i < checks->count; i++)
        owns[i] = !*cell || (best != NO_MATCH && match_case(cell, checks->items[i].task.c) == best);
    if (best == NO_MATCH && *cell && rh_cell_is_error(rh_span_of(cell)))
        return rh_columns_refuse(&table->cells, row, column, error, "'%s' stands where the row's case should", cell);
    if (*cell || !rh_results_have(table, RH_COLUMN_CASE) || is_for_one_case(table, checks)) return RH_OK;
    return rh_columns_refuse(&table->cells, row, column, error, "the row names no case, and there are several");
}

static bool is_same_temperature(const rh_given_number *given, double size, double own)
{
    const double relative = given->rounding / fabs(given->value);
    const double slack = fmax(fmin(relative, widest_temperature_match), narrowest_temperature_match);
    return fabs(given->value * size / own - 1) <= slack;
}

/* A bare number is in whichever usual unit makes it the case's: they are too far apart to confuse. */
static bool is_same_in_usual_unit(const rh_given_number *given, bool is_beta, double beta)
{
    if (!is_beta) return is_same_temperature(given, RH_KELVIN, 1 / beta);
    return is_same_temperature(given, 1 / RH_ELECTRON_VOLT, beta) ||
           is_same_temperature(given, 1 / RH_KILOJOULE_PER_MOLE, beta) ||
           is_same_temperature(given, 1 / (RH_CALORIE * RH_KILOJOULE_PER_MOLE), beta);
}

static rh_status keep_temperature(const rh_results_table *table, size_t row, rh_column_role role,
                                  const rh_check_list *checks, bool *owns, rh_error *error)
{
    const bool is_beta = role == RH_COLUMN_BETA;
    rh_given_number given;
    RH_TRY(rh_results_number(table, row, role, &given, error));
    const rh_span name = rh_span_is_empty(given.unit) ? rh_results_header_unit(table, role) : given.unit;
    rh_unit_product unit = {.size = 1, .is_atomic = true};
    const bool is_bare = rh_span_is_empty(name), is_known = is_bare || rh_unit_product_read(name, &unit);
    if (!is_known || !(unit.is_atomic || rh_energy_power(unit.dimension) == (is_beta ? -1 : 1)))
        return rh_columns_refuse(&table->cells, row, table->column_of[role], error, "'%.*s' is no unit of %s",
                                 RH_SHOW(name), is_beta ? "beta, such as 1/eV" : "temperature, such as K");
    for (size_t i = 0; i < checks->count; i++) {
        const double beta = checks->items[i].task.c->beta;
        owns[i] &= is_same_temperature(&given, unit.size, is_beta ? beta : 1 / beta) ||
                   (is_bare && is_same_in_usual_unit(&given, is_beta, beta));
    }
    return RH_OK;
}

static bool any_of(const bool *flags, size_t count)
{
    return memchr(flags, true, count) != NULL;
}

rh_status rh_row_find_owners(const rh_results_table *table, size_t row, const rh_check_list *checks, bool *owns,
                             const char **why_not, rh_pool *pool, rh_error *error)
{
    *why_not = NULL;
    RH_TRY(find_cases(table, row, checks, owns, error));
    if (!any_of(owns, checks->count))
        *why_not = rh_words(pool, "it is for another case, '%s'", rh_results_text(table, row, RH_COLUMN_CASE));
    for (rh_column_role role = RH_COLUMN_TEMPERATURE; role <= RH_COLUMN_BETA && !*why_not; role++) {
        const bool is_needed = checks->items[0].request.temperature || *rh_results_text(table, row, role);
        if (!rh_results_have(table, role) || !is_needed) continue;
        RH_TRY(keep_temperature(table, row, role, checks, owns, error));
        if (!any_of(owns, checks->count))
            *why_not = rh_words(pool, "it is for another %s, %s", role == RH_COLUMN_BETA ? "beta" : "temperature",
                                rh_results_text(table, row, role));
    }
    return RH_OK;
}

rh_status rh_rows_tell_temperatures(const rh_results_table *table, const rh_check_list *checks, rh_error *error)
{
    if (!checks->items[0].request.temperature) return RH_OK;
    if (rh_results_have(table, RH_COLUMN_TEMPERATURE) || rh_results_have(table, RH_COLUMN_BETA)) return RH_OK;
    return RH_FAIL(error, RH_BAD_INPUT, "%s: for a list of temperatures, it needs a column named temperature or beta",
                   table->cells.path);
}
