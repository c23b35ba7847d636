/* Reading the cells of a table whose layout is known. */
#include "common/text/columns.h"

#include "common/text/cells.h"
#include "common/text/excerpt.h"

#include <math.h>
#include <string.h>

bool rh_columns_find(const rh_columns *table, const char *name, size_t *column)
{
    for (size_t pass = 0; pass < 3; pass++) /* as spelt; in any case; with a unit after it */
        for (size_t k = 0; k < table->header.count; k++) {
            rh_span rest = rh_span_of(table->header.cells[k].text);
            if (pass == 0 ? !rh_span_equals(rest, name) : !rh_span_take(&rest, name)) continue;
            rh_span_take_spaces(&rest);
            if (pass == 1 && !rh_span_is_empty(rest)) continue;
            if (pass == 2 && !rh_span_take(&rest, "(") && !rh_span_take(&rest, "[") && !rh_span_take(&rest, "/"))
                continue;
            *column = k;
            return true;
        }
    return false;
}

const char *rh_columns_text(const rh_columns *table, size_t row, size_t column)
{
    return column < table->rows[row].count ? table->rows[row].cells[column].text : "";
}

bool rh_columns_is_number(const rh_columns *table, size_t row, size_t column)
{
    return rh_cell_read(rh_span_of(rh_columns_text(table, row, column)), NULL).is_number;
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
    rh_excerpt place = {rh_span_of(""), table->path, cells->line, 1};
    if (column < cells->count) place.column = cells->cells[column].column;
    va_list arguments;
    va_start(arguments, format);
    rh_excerpt_vmessage(&place, place.text.start, error, format, arguments);
    va_end(arguments);
    return RH_BAD_INPUT;
}
