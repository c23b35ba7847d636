#include "common/import/scan_rows.h"

#include "common/text/cells.h"

#include <math.h>
#include <stdio.h>

enum { ROWS_TO_JUDGE_BY = 3 /* after a first row 0, 1: two steps and their trend */ };

/* A point continues a table if it is within this many of the table's first steps, in its argument and in its value. */
static const double continuation_steps = 3;

static bool is_word(const char *cell)
{
    return *cell && !rh_cell_stands_for_number(rh_span_of(cell));
}

/* `model` is a row of data. A row with a mistyped or a missing number is no text, and gets its own message later. */
static bool is_text(const rh_row *row, const rh_row *model)
{
    size_t first = 0, words = 0;
    while (first < model->count && !rh_cell_stands_for_number(rh_span_of(model->cells[first].text)))
        first++;
    for (size_t k = first; k < row->count; k++)
        words += is_word(row->cells[k].text) && (k >= model->count || !is_word(model->cells[k].text));
    if (row->count <= first) return true;
    const char *start = row->cells[first].text;
    if (is_word(start)) return row->count != model->count || !strpbrk(start, "0123456789") || words > 1;
    const bool has_second_number = first + 1 < row->count && !is_word(row->cells[first + 1].text);
    return words > 1 && !has_second_number; /* as "41 points written" has */
}

/* Text with a digit in it might have been meant as data. */
static void tell_of_text(const rh_scan *scan, size_t first, size_t count, const char *side)
{
    const rh_row *rows = &scan->table.rows[first];
    if (count == 0) return;
    bool has_digit = false;
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < rows[i].count; k++)
            has_digit |= strpbrk(rows[i].cells[k].text, "0123456789") != NULL;
    char more[64] = "";
    if (count > 1) snprintf(more, sizeof more, ", down to line %zu", rows[count - 1].line);
    (has_digit ? rh_context_warn : rh_context_note)(scan->reader->context,
                                                    "%s:%zu:1: the text %s the data is left out%s", scan->table.path,
                                                    rows->line, side, more);
}

/* Of the rows with the most numbers, the one nearest the start. */
static size_t model_row(const rh_columns *table)
{
    size_t best = 0, most = 0;
    for (size_t i = 0; i < table->row_count && i <= table->row_count / 2; i++) {
        const size_t numbers = rh_columns_count_numbers(table, i);
        if (numbers <= most) continue;
        best = i;
        most = numbers;
    }
    return best;
}

static void drop_text(rh_scan *scan)
{
    rh_columns *table = &scan->table;
    const size_t model = model_row(table);
    size_t first = 0, end = table->row_count;
    while (first < model && is_text(&table->rows[first], &table->rows[model]))
        first++;
    while (end - 1 > model && is_text(&table->rows[end - 1], &table->rows[model]))
        end--;
    tell_of_text(scan, 0, first, "above");
    tell_of_text(scan, end, table->row_count - end, "below");
    table->rows += first;
    table->row_count = end - first;
    table->width = 0;
    for (size_t i = 0; i < table->row_count; i++)
        if (table->rows[i].count > table->width) table->width = table->rows[i].count;
}

/* Whether the row reads 0, 1, 2... from this column on, as pandas names columns that have no names. */
static bool counts_from_zero(const rh_row *row, size_t first)
{
    for (size_t k = first; k < row->count; k++) {
        char number[24];
        snprintf(number, sizeof number, "%zu", k - first);
        if (strcmp(row->cells[k].text, number) != 0) return false;
    }
    return row->count >= first + 2;
}

static double number_at(const rh_columns *table, size_t row, size_t column)
{
    double value;
    rh_cell_read(rh_span_of(rh_columns_text(table, row, column)), &value);
    return value;
}

typedef enum { IS_POINT, MAY_BE_HEADER, IS_HEADER } first_row;

/* Whether the other rows write a whole number as 2.0, so that one written 0 or 1 is not of their kind. */
static bool writes_whole_numbers_with_mark(const rh_columns *table, size_t column)
{
    bool has_whole_number = false;
    for (size_t i = 1; i < table->row_count; i++) {
        double value;
        if (!rh_cell_read(rh_span_of(rh_columns_text(table, i, column)), &value).mark) return false;
        has_whole_number |= value == floor(value);
    }
    return has_whole_number;
}

/* The point (0, 1) is real enough: a cosine and a decay both start there. */
static first_row judge_numbered_row(const rh_columns *table)
{
    double x[ROWS_TO_JUDGE_BY], y[ROWS_TO_JUDGE_BY];
    for (size_t i = 0; i < ROWS_TO_JUDGE_BY; i++) {
        x[i] = number_at(table, i + 1, 0);
        y[i] = number_at(table, i + 1, 1);
    }
    const bool is_in_order = (x[1] - x[0]) * (x[2] - x[1]) > 0;
    const double steps = x[0] / (x[1] - x[0]), slope = (y[1] - y[0]) / (x[1] - x[0]);
    const double change = fabs(y[1] - y[0]) + fabs(y[2] - y[1]);
    const bool argument_continues = steps > 0 && steps <= continuation_steps;
    const bool value_continues = fabs(y[0] - slope * x[0] - 1) <= continuation_steps * change;
    if (is_in_order && argument_continues && value_continues && fabs(y[0] - slope * x[0] - 1) <= change)
        return IS_POINT;
    if (writes_whole_numbers_with_mark(table, 0) || writes_whole_numbers_with_mark(table, 1)) return IS_HEADER;
    if (is_in_order && !argument_continues) return IS_HEADER;
    return is_in_order && value_continues ? IS_POINT : MAY_BE_HEADER;
}

static void drop_numbered_header(rh_scan *scan)
{
    rh_columns *table = &scan->table;
    const rh_row *row = &table->rows[0];
    const bool has_names = table->header.count > 0 && !table->header_is_comment;
    if (has_names || scan->format.name || table->row_count <= ROWS_TO_JUDGE_BY || row->count != table->width) return;
    const bool has_index = row->count > 0 && !*row->cells[0].text;
    if (!counts_from_zero(row, has_index)) return;
    const first_row verdict = has_index ? IS_HEADER : judge_numbered_row(table);
    const rh_excerpt place = rh_scan_row(scan, 0);
    if (verdict == MAY_BE_HEADER)
        RH_WARN(&place, scan->reader->context,
                "the first row is read as the point (0, 1), but may be a header of column numbers, as pandas writes; "
                "if it is, put a # before it, and if not, write it as 0.0, 1.0");
    if (verdict != IS_HEADER) return;
    if (!has_index)
        RH_WARN(&place, scan->reader->context,
                "the first row is left out as a header of column numbers, as pandas writes; if it is a point, write it "
                "as 0.0, 1.0");
    if (has_index) table->header = *row;
    table->rows++;
    table->row_count--;
}

rh_status rh_scan_trim_rows(rh_scan *scan)
{
    drop_text(scan);
    drop_numbered_header(scan);
    const rh_scan_format *format = &scan->format;
    if (format->row_count == 0 || format->row_count == scan->table.row_count) return RH_OK;
    const rh_excerpt place = rh_scan_line(scan, format->line);
    return RH_REFUSE(&place, scan->reader->error,
                     "this line of %s declares %zu rows, but %zu follow; if the table is whole, correct the line",
                     format->name, format->row_count, scan->table.row_count);
}
