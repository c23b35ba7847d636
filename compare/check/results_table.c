#include "compare/check/results_table.h"

#include "common/text/text.h"

#include <string.h>

rh_span rh_results_header_unit(const rh_results_table *table, rh_column_role role)
{
    const size_t column = table->column_of[role];
    const char *title = rh_columns_heading(&table->cells, column), *text = title + strcspn(title, "([/");
    if (!*text && column < table->cells.subheader.count) text = table->cells.subheader.cells[column].text;
    return rh_unit_text(rh_span_of(text));
}

static rh_status check_columns(const rh_results_table *table, rh_error *error)
{
    const rh_columns *cells = &table->cells;
    for (rh_column_role role = 0; role <= RH_COLUMN_CI95; role++)
        if (!rh_results_have(table, role))
            return RH_FAIL(error, RH_BAD_INPUT,
                           "%s:%zu:1: no column is named %s; expected quantity, value, ci95 (the "
                           "half-width of the 95%% interval) and perhaps beads",
                           cells->path, cells->header.line, rh_column_title(role));
    if (cells->row_count == table->title_count)
        return RH_FAIL(error, RH_BAD_INPUT, "%s:1:1: the file has no data: no row with a result in it", cells->path);
    const size_t width = cells->width - table->column_of[RH_COLUMN_QUANTITY];
    if (cells->header.count || width == RH_COLUMN_CI95 + 1 || width == RH_COLUMN_BEADS + 1) return RH_OK;
    return rh_columns_refuse(cells, table->title_count, 0, error,
                             "expected the columns quantity, value, ci95 and perhaps beads");
}

/* A column that is not understood may be the beads under another name. */
static void warn_of_other_columns(const rh_results_table *table, const rh_context *context)
{
    const rh_row *header = &table->cells.header;
    for (size_t column = 0; column < header->count; column++) {
        bool is_used = false;
        for (size_t role = 0; role < RH_COLUMN_ROLES; role++)
            is_used |= table->column_of[role] == column;
        if (!is_used && header->cells[column].text[0])
            rh_context_warn(context, "%s:%zu:%zu: the column '%s' is not used", table->cells.path, header->line,
                            header->cells[column].column, header->cells[column].text);
    }
}

rh_status rh_results_table_read(rh_results_table *table, const char *path, const rh_context *context, rh_pool *pool,
                                rh_error *error)
{
    char *text, separator = '\0';
    rh_column_lines lines = {0};
    RH_TRY(rh_text_read(path, pool, &text, error));
    if (!rh_column_lines_find(text, pool, &lines, &separator)) return RH_OUT_OF_MEMORY(error);
    if (lines.count > RH_MOST_RESULT_LINES)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s: the file has %zu lines, and the limit is %d; give averages, not samples", path, lines.count,
                       RH_MOST_RESULT_LINES);
    RH_TRY(rh_results_lay_out(&lines, separator, pool, table, error));
    table->cells.path = path;
    RH_TRY(check_columns(table, error));
    warn_of_other_columns(table, context);
    return RH_OK;
}

rh_status rh_results_number(const rh_results_table *table, size_t row, rh_column_role role, rh_given_number *number,
                            rh_error *error)
{
    return rh_given_number_read(&table->cells, row, table->column_of[role], number, error);
}
