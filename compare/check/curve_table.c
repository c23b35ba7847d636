#include "compare/check/curve_table.h"

#include "common/correlation/correlation_request.h"
#include "common/text/text.h"
#include "common/text/units.h"

#include <string.h>

static const size_t absent = SIZE_MAX;

enum {
    SPARE_LINES = 1000, /* beside the rows: for titles, comments and empty lines */
    MOST_TITLES = 14
};

/* A title that starts another comes after it. */
static const char *const titles[RH_CURVE_COLUMNS][MOST_TITLES + 1] = {
    [RH_CURVE_TIME] = {"imaginary time", "times", "time", "tau", "τ", "t"},
    [RH_CURVE_VALUE] = {"value", "values", "mean", "average", "correlation", "real part", "real", "re c", "re(c)", "re",
                        "c"},
    [RH_CURVE_IMAG] = {"imaginary part", "imaginary", "imag", "im c", "im(c)", "im"},
    [RH_CURVE_CI95] = {"ci95%", "ci95", "ci 95", "ci_95", "ci-95", "95% ci", "95% c.i."}};
/* These may as well be one standard error as two. */
static const char *const vague_titles[] = {"error", "errors", "err",   "stderr",      "std", "stdev",
                                           "sd",    "sem",    "sigma", "uncertainty", "σ",   NULL};
/* What stands in the brackets of C(t) is no unit. */
static const char *const arguments[] = {"(t)", "(tau)", "(τ)", NULL};

#define REFUSE_HEADING(cells, place, error, format, ...)                                                               \
    RH_FAIL(error, RH_BAD_INPUT, "%s:%zu:%zu: " format, (cells)->path, (cells)->header.line,                           \
            (cells)->header.cells[place].column, __VA_ARGS__)

static rh_span unit_in(rh_span rest)
{
    rh_span_take_spaces(&rest);
    for (const char *const *argument = arguments; *argument; argument++)
        rh_span_take(&rest, *argument);
    rh_span_take_spaces(&rest);
    if (!rh_span_take(&rest, "in ")) rh_span_take(&rest, "_");
    return rh_unit_text(rest);
}

/* Whether the heading is one of `names`, alone or with a unit: "t", "t (fs)", "t/fs", "t in fs", "t_fs". */
static bool has_title(const char *heading, const char *const *names, rh_span *unit)
{
    for (const char *const *name = names; *name; name++) {
        rh_span rest = rh_span_of(heading);
        if (!rh_span_take(&rest, *name)) continue;
        const bool is_joined = *rest.start == ' ' || *rest.start == '_';
        rest = rh_span_trim(rest);
        const bool is_set_apart = rh_span_is_empty(rest) || strchr("([/", *rest.start);
        if (!is_set_apart && !(is_joined && rh_is_named_unit(unit_in(rest)))) continue;
        *unit = unit_in(rest);
        return true;
    }
    return false;
}

static bool is_used(const rh_curve_table *table, size_t column)
{
    for (size_t role = 0; role < RH_CURVE_COLUMNS; role++)
        if (table->column_of[role] == column) return true;
    for (size_t role = 0; role < RH_COLUMN_ROLES; role++)
        if (table->rows.column_of[role] == column) return true;
    return false;
}

static bool is_empty_column(const rh_columns *cells, size_t column)
{
    for (size_t row = 0; row < cells->row_count; row++)
        if (*rh_columns_text(cells, row, column)) return false;
    return true;
}

static void take_column(rh_curve_table *table, rh_curve_column role, size_t column, rh_span unit)
{
    const rh_row *under = &table->rows.cells.subheader;
    table->column_of[role] = column;
    table->unit_of[role] =
        rh_span_is_empty(unit) && column < under->count ? rh_unit_text(rh_span_of(under->cells[column].text)) : unit;
}

static rh_status take_titled_columns(rh_curve_table *table, rh_error *error)
{
    const rh_columns *cells = &table->rows.cells;
    rh_results_find_owner_columns(&table->rows);
    for (size_t column = 0; column < cells->header.count; column++)
        for (rh_curve_column role = 0; role < RH_CURVE_COLUMNS && !is_used(table, column); role++) {
            rh_span unit;
            const char *heading = rh_columns_heading(cells, column);
            if (!has_title(heading, titles[role], &unit) || is_empty_column(cells, column)) continue;
            if (table->column_of[role] != absent)
                return REFUSE_HEADING(cells, column, error, "the columns '%.80s' and '%.80s' mean the same; keep one",
                                      rh_columns_heading(cells, table->column_of[role]), heading);
            take_column(table, role, column, unit);
        }
    return RH_OK;
}

/* The file that --curve writes has `error` beside `imag`, and that is a bound or a 95% interval. A lone column of
 * another name can only be the values. */
static rh_status take_other_columns(rh_curve_table *table, rh_error *error)
{
    const rh_columns *cells = &table->rows.cells;
    size_t imag = 0, other = absent, others = 0;
    for (size_t column = 0; column < cells->header.count; column++) {
        rh_span unit;
        const char *heading = rh_columns_heading(cells, column);
        if (is_used(table, column) || !*heading || is_empty_column(cells, column)) continue;
        if (!has_title(heading, vague_titles, &unit)) {
            other = column;
            others++;
        } else if (table->column_of[RH_CURVE_CI95] == absent) {
            const bool is_ours = rh_columns_find(cells, "imag", &imag) && rh_columns_find(cells, "error", &imag);
            if (!is_ours || imag != column)
                return REFUSE_HEADING(cells, column, error,
                                      "'%.80s' may be one standard error or two; give the half-width of the 95%% "
                                      "interval, which is 1.96 of them, and name the column ci95",
                                      heading);
            take_column(table, RH_CURVE_CI95, column, unit);
        }
    }
    if (table->column_of[RH_CURVE_VALUE] != absent || others != 1) return RH_OK;
    const char *heading = rh_columns_heading(cells, other);
    take_column(table, RH_CURVE_VALUE, other, unit_in(rh_span_of(heading + strcspn(heading, "([/"))));
    return RH_OK;
}

const char *rh_word_above_curve(const rh_curve_table *table, const char *const *words, size_t *line)
{
    *line = 1;
    for (const char *at = table->preamble.start; at < table->preamble.end; at++) {
        *line += *at == '\n';
        if (at > table->preamble.start && rh_is_letter(at[-1])) continue;
        for (const char *const *word = words; *word; word++) {
            rh_span rest = {at, table->preamble.end};
            if (rh_span_take(&rest, *word) && !rh_is_letter(*rest.start)) return *word;
        }
    }
    return NULL;
}

/* A remark above the data may have been meant for a header, and may say that the third column is something else. */
static rh_status take_columns_in_order(rh_curve_table *table, rh_error *error)
{
    rh_columns *cells = &table->rows.cells;
    cells->header = cells->subheader = (rh_row){0};
    rh_results_find_owner_columns(&table->rows);
    for (rh_curve_column role = 0; role < RH_CURVE_COLUMNS; role++)
        take_column(table, role, role <= RH_CURVE_VALUE ? role : absent, rh_span_of(""));
    if (cells->width == 2) return RH_OK;
    size_t line = 0;
    if (cells->width > 3 || rh_word_above_curve(table, titles[RH_CURVE_IMAG], &line) ||
        rh_word_above_curve(table, vague_titles, &line))
        return rh_columns_refuse(cells, 0, 2, error,
                                 "it is not clear what this column is; name them all in a header, from time, value, "
                                 "imag and ci95");
    table->column_of[RH_CURVE_CI95] = 2;
    return RH_OK;
}

static rh_status find_columns(rh_curve_table *table, rh_error *error)
{
    const rh_columns *cells = &table->rows.cells;
    RH_TRY(take_titled_columns(table, error));
    const bool may_be_remark = cells->header_is_comment || cells->separator == ' ';
    if (!cells->header.count || (may_be_remark && table->column_of[RH_CURVE_TIME] == absent))
        return take_columns_in_order(table, error);
    RH_TRY(take_other_columns(table, error));
    for (rh_curve_column role = RH_CURVE_TIME; role <= RH_CURVE_VALUE; role++)
        if (table->column_of[role] == absent)
            return REFUSE_HEADING(cells, 0, error,
                                  "no column is named %s; expected time, value, and perhaps imag and ci95 (the "
                                  "half-width of the 95%% interval)",
                                  role == RH_CURVE_TIME ? "time" : "value");
    return RH_OK;
}

static void warn_of_other_columns(const rh_curve_table *table, const rh_context *context)
{
    const rh_columns *cells = &table->rows.cells;
    for (size_t column = 0; column < cells->header.count; column++) {
        const char *heading = rh_columns_heading(cells, column);
        const bool is_ours = strcmp(heading, "approximation") == 0;
        if (is_used(table, column) || !*heading || is_ours || is_empty_column(cells, column)) continue;
        rh_context_warn(context, "%s:%zu:%zu: the column '%.80s' is not used", cells->path, cells->header.line,
                        cells->header.cells[column].column, heading);
    }
}

/* The unit of time after the number that opens a line, as in "0.5 fs"; empty if there is none. */
static rh_span unit_after_first_number(rh_span line)
{
    for (const char *mark = ".,"; *mark; mark++) {
        rh_span rest = rh_span_trim(line);
        rh_unit unit;
        rh_span_take(&rest, "\"");
        if (!rh_span_take_number(&rest, *mark, NULL)) continue;
        rh_span_take(&rest, " ");
        const char *start = rest.start;
        if (rh_unit_read(&rest, &unit) && (unit.kind == RH_UNIT_OF_TIME || unit.kind == RH_UNIT_OF_ANYTHING))
            return (rh_span){start, rest.start};
    }
    return (rh_span){line.start, line.start};
}

/* The layout of columns is found from their numbers. So this gives a copy of `text` with blanks for those units, or
 * NULL if memory runs out. */
static char *set_units_aside(const char *text, size_t lines, rh_curve_table *table, rh_pool *pool)
{
    rh_span *units = RH_NEW(pool, rh_span, lines + 1), rest = rh_span_of(text);
    char *copy = rh_span_copy(rest, pool);
    for (size_t line = 1; units && copy && !rh_span_is_empty(rest); line++) {
        units[line] = unit_after_first_number(rh_span_take_line(&rest));
        memset(copy + (units[line].start - text), ' ', rh_span_length(units[line]));
    }
    table->unit_after_time = units;
    return units ? copy : NULL;
}

rh_status rh_curve_table_read(rh_curve_table *table, const char *path, const rh_context *context, rh_pool *pool,
                              rh_error *error)
{
    *table = (rh_curve_table){.column_of = {absent, absent, absent, absent}};
    char *text = NULL;
    RH_TRY(rh_text_read(path, pool, &text, error));
    size_t lines = 0, filled = 0;
    for (rh_span rest = rh_span_of(text); !rh_span_is_empty(rest); lines++)
        filled += !rh_span_is_empty(rh_span_take_line(&rest));
    const size_t most = RH_MAX_TIMES + SPARE_LINES;
    if (filled > most || lines > 2 * most)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: the file has %zu lines, and the limit is %d times; give fewer", path,
                       lines, RH_MAX_TIMES);
    const char *numbers = set_units_aside(text, lines, table, pool);
    if (!numbers) return RH_OUT_OF_MEMORY(error);
    rh_columns *cells = &table->rows.cells;
    RH_TRY(rh_columns_parse(cells, path, numbers, pool, error));
    if (cells->row_count > RH_MAX_TIMES)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: the file has %zu rows, and the limit is %d times; give fewer", path,
                       cells->row_count, RH_MAX_TIMES);
    table->preamble = (rh_span){text, text + rh_span_length(cells->preamble)};
    RH_TRY(find_columns(table, error));
    warn_of_other_columns(table, context);
    return RH_OK;
}
