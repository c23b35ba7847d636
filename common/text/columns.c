#include "common/text/columns.h"

#include "common/text/cell_errors.h"
#include "common/text/cells.h"
#include "common/text/excerpt.h"
#include "common/text/layout.h"
#include "common/text/text.h"

#include <math.h>
#include <string.h>

static bool same_cells(const rh_row *a, const rh_row *b)
{
    for (size_t k = 0; k < a->count && a->count == b->count; k++)
        if (strcmp(a->cells[k].text, b->cells[k].text) != 0) return false;
    return a->count == b->count;
}

/* Files that were joined end to end repeat their header. */
static void drop_repeated_headers(rh_columns *table)
{
    size_t kept = 1;
    for (size_t i = 1; i < table->row_count; i++)
        if (!same_cells(&table->rows[i], &table->header) && !same_cells(&table->rows[i], &table->subheader))
            table->rows[kept++] = table->rows[i];
    table->row_count = kept;
}

/* The rows of data, then the header and the subheader. */
static rh_row *any_row(rh_columns *table, size_t i)
{
    return i < table->row_count ? &table->rows[i] : i == table->row_count ? &table->header : &table->subheader;
}

static bool drop_empty_columns(rh_columns *table, rh_pool *pool)
{
    const size_t rows = table->row_count + 2;
    for (size_t i = table->row_count; i < rows; i++)
        if (any_row(table, i)->count > table->width) table->width = any_row(table, i)->count;
    bool *is_used = RH_NEW(pool, bool, table->width);
    if (!is_used) return false;
    for (size_t i = 0; i < rows; i++)
        for (size_t k = 0; k < any_row(table, i)->count; k++)
            is_used[k] |= *any_row(table, i)->cells[k].text != '\0';
    table->width = 0;
    for (size_t i = 0; i < rows; i++) {
        rh_row *row = any_row(table, i);
        size_t kept = 0;
        for (size_t k = 0; k < row->count; k++)
            if (is_used[k]) row->cells[kept++] = row->cells[k];
        row->count = kept;
        if (i < table->row_count && kept > table->width) table->width = kept;
    }
    return true;
}

/* Unquoted decimal commas between commas would shift every cell after them. */
static rh_status check_against_header(const rh_columns *table, rh_error *error)
{
    const size_t count = table->header.count;
    if (table->separator != ',' || count == 0 || table->header_is_comment) return RH_OK;
    for (size_t i = 0; i < table->row_count; i++)
        if (rh_columns_is_number(table, i, count))
            return rh_columns_refuse(table, i, count, error,
                                     "this row has %zu cells, but the header on line %zu has %zu; if that is "
                                     "a decimal comma, write a point",
                                     table->rows[i].count, table->header.line, count);
    return RH_OK;
}

rh_status rh_columns_parse(rh_columns *table, const char *path, const char *text, rh_pool *pool, rh_error *error)
{
    *table = (rh_columns){.path = path};
    RH_TRY(rh_layout_find(table, text, pool, error));
    drop_repeated_headers(table);
    if (!drop_empty_columns(table, pool)) return RH_OUT_OF_MEMORY(error);
    return check_against_header(table, error);
}

rh_status rh_columns_read(rh_columns *table, const char *path, rh_pool *pool, rh_error *error)
{
    char *text;
    *table = (rh_columns){.path = path};
    RH_TRY(rh_text_read(path, pool, &text, error));
    return rh_columns_parse(table, path, text, pool, error);
}

/* From the closest to the loosest. */
typedef enum { AS_SPELT, IN_ANY_CASE, WITH_UNIT, MATCH_COUNT } name_match;

static bool matches(rh_span heading, const char *name, name_match match)
{
    if (match == AS_SPELT) return rh_span_equals(heading, name);
    if (!rh_span_take(&heading, name)) return false;
    rh_span_take_spaces(&heading);
    if (match == IN_ANY_CASE) return rh_span_is_empty(heading);
    return rh_span_take(&heading, "(") || rh_span_take(&heading, "[") || rh_span_take(&heading, "/");
}

bool rh_columns_find(const rh_columns *table, const char *name, size_t *column)
{
    for (name_match match = AS_SPELT; match < MATCH_COUNT; match++)
        for (size_t k = 0; k < table->header.count; k++) {
            if (!matches(rh_span_of(table->header.cells[k].text), name, match)) continue;
            *column = k;
            return true;
        }
    return false;
}

const char *rh_columns_heading(const rh_columns *table, size_t column)
{
    return column < table->header.count ? table->header.cells[column].text : "";
}

const char *rh_columns_text(const rh_columns *table, size_t row, size_t column)
{
    return column < table->rows[row].count ? table->rows[row].cells[column].text : "";
}

bool rh_columns_is_number(const rh_columns *table, size_t row, size_t column)
{
    return rh_cell_read(rh_span_of(rh_columns_text(table, row, column)), NULL).is_number;
}

size_t rh_columns_count_numbers(const rh_columns *table, size_t row)
{
    size_t count = 0;
    for (size_t k = 0; k < table->rows[row].count; k++)
        count += rh_columns_is_number(table, row, k);
    return count;
}

/* Is 1,234 a thousand or so? Only the file's other numbers can tell, or the semicolons that go with decimal commas. */
static bool is_ambiguous(const rh_columns *table, rh_cell_form form)
{
    if (!form.may_be_thousands) return false;
    if (form.mark == '.') return table->has_decimal_comma && !table->has_decimal_point;
    return table->has_decimal_point || !(table->has_decimal_comma || table->separator == ';');
}

rh_status rh_columns_number(const rh_columns *table, size_t row, size_t column, double *value, rh_error *error)
{
    const rh_span text = rh_span_of(rh_columns_text(table, row, column));
    const rh_cell_form form = rh_cell_read(text, value);
    if (rh_span_is_empty(text))
        return rh_columns_refuse(table, row, column, error, "the number in column %zu is missing", column + 1);
    if (rh_cell_is_error(text))
        return rh_columns_refuse(table, row, column, error, "'%.*s' is not a number, but an error value in its place",
                                 RH_SHOW(text));
    if (!form.is_number) return rh_columns_refuse(table, row, column, error, "'%.*s' is not a number", RH_SHOW(text));
    if (!isfinite(*value)) return rh_columns_refuse(table, row, column, error, "'%.*s' is not finite", RH_SHOW(text));
    if (!is_ambiguous(table, form)) return RH_OK;
    return rh_columns_refuse(table, row, column, error,
                             "'%.*s' is ambiguous: its '%c' may be a decimal mark or group thousands; "
                             "write all numbers with a decimal point and no grouping",
                             RH_SHOW(text), form.mark);
}

rh_status rh_columns_refuse(const rh_columns *table, size_t row, size_t column, rh_error *error, const char *format,
                            ...)
{
    const rh_row *cells = &table->rows[row];
    rh_excerpt place = {.text = rh_span_of(""), .path = table->path, .line = cells->line, .column = 1};
    if (column < cells->count) place.column = cells->cells[column].column;
    va_list arguments;
    va_start(arguments, format);
    rh_excerpt_vmessage(&place, place.text.start, error, format, arguments);
    va_end(arguments);
    return RH_BAD_INPUT;
}
