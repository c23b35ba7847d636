/* The lines vote for the separator; the data start at the first line that has numbers where most lines have them; the
 * header is the nearest line above that which has the data's shape. A line in doubt is kept as data, where it gets a
 * message, and never dropped in silence. */
#include "common/text/layout.h"

#include "common/text/cells.h"
#include "common/text/column_lines.h"
#include "common/text/units.h"

#include <limits.h>
#include <stdio.h>

enum {
    JUDGED_COLUMNS = 64, /* the bits of a word; further columns are read, but say nothing of where the data start */
    HEADER_REACH =
        4 /* lines above the data: room for a row of units and a remark or two. Above them comments are prose */
};

typedef struct {
    rh_columns *table;
    rh_pool *pool;
    rh_column_lines lines;
    char *room; /* for the text of the cells */
} file_layout;

typedef struct {
    size_t count, filled; /* cells up to the last that is not empty; cells that are not empty */
    uint64_t numbers;     /* a bit for each of the first columns that holds one, or an error in its place */
} row_shape;

static row_shape shape_of(rh_span rest, char separator)
{
    row_shape found = {0};
    for (size_t k = 0; !rh_span_is_empty(rest); k++) {
        const rh_span cell = rh_cell_take(&rest, separator);
        if (rh_span_is_empty(rh_span_unquote(cell))) continue;
        found.count = k + 1;
        found.filled++;
        if (k < JUDGED_COLUMNS && rh_cell_stands_for_number(cell)) found.numbers |= (uint64_t)1 << k;
    }
    return found;
}

/* Two tabs in a row may only align, or hold an empty cell. They hold one if some line has a cell in every column that
 * the tabs make, and no line has numbers that only spaces part. */
static bool tabs_hold_empty_cells(const file_layout *layout)
{
    size_t widest = 0, fullest = 0;
    for (size_t i = 0; i < layout->lines.count; i++) {
        const rh_column_line *line = &layout->lines.items[i];
        const row_shape by_tabs = shape_of(line->text, '\t');
        if (by_tabs.filled > fullest) fullest = by_tabs.filled;
        const char choice = (char)(line->is_comment ? '\0' : rh_cells_separator(line->text));
        if (choice != ' ' && choice != '\t') continue;
        const bool may_be_prose = rh_is_letter(*line->text.start);
        if (choice == ' ' && !may_be_prose && by_tabs.filled != shape_of(line->text, ' ').filled) return false;
        if (by_tabs.count > widest) widest = by_tabs.count;
    }
    return widest > 2 && fullest >= widest;
}

static char vote_for_separator(const file_layout *layout)
{
    size_t votes[SCHAR_MAX + 1] = {0};
    bool mixes_tabs_and_spaces = false, has_empty_tab_cell = false;
    for (size_t i = 0; i < layout->lines.count; i++) {
        if (layout->lines.items[i].is_comment) continue;
        const char choice = rh_cells_separator(layout->lines.items[i].text);
        const rh_span text = rh_span_trim(layout->lines.items[i].text);
        const bool has_gap = memmem(text.start, rh_span_length(text), "\t\t", 2);
        mixes_tabs_and_spaces |= choice == ' ' && (votes['\t'] > 0 || has_gap);
        has_empty_tab_cell |= has_gap;
        votes[(size_t)choice]++;
    }
    char best = '\t';
    for (const char *separator = RH_SEPARATORS; *separator; separator++)
        if (votes[(size_t)*separator] > votes[(size_t)best]) best = *separator;
    if ((best == '\t' || best == ' ') && has_empty_tab_cell && tabs_hold_empty_cells(layout)) return '\t';
    const bool tabs_are_spaces = mixes_tabs_and_spaces || votes['\t'] == 0;
    return (char)(best == '\t' && tabs_are_spaces ? ' ' : best);
}

static row_shape data_shape(const file_layout *layout, size_t i)
{
    const row_shape found = layout->lines.items[i].is_comment
                                ? (row_shape){0}
                                : shape_of(layout->lines.items[i].text, layout->table->separator);
    return found.filled >= 2 && found.numbers ? found : (row_shape){0};
}

/* The columns in which at least half the lines with numbers have one. */
static uint64_t numeric_columns(const file_layout *layout)
{
    size_t counts[JUDGED_COLUMNS] = {0}, total = 0;
    for (size_t i = 0; i < layout->lines.count; i++) {
        uint64_t numbers = data_shape(layout, i).numbers;
        total += numbers != 0;
        for (size_t k = 0; numbers; k++, numbers >>= 1)
            counts[k] += numbers & 1;
    }
    uint64_t columns = 0;
    for (size_t k = 0; k < JUDGED_COLUMNS; k++)
        if (counts[k] > 0 && 2 * counts[k] >= total) columns |= (uint64_t)1 << k;
    return columns;
}

/* Some programs write the number of rows above them. */
static bool is_count(rh_span text)
{
    text = rh_span_trim(text);
    return strspn(text.start, "0123456789") == rh_span_length(text);
}

/* The place of the first line of data, or the count of lines if there is none. */
static size_t find_data(const file_layout *layout)
{
    const uint64_t columns = numeric_columns(layout);
    size_t first = layout->lines.count;
    int most = 0;
    for (size_t i = 0; i < layout->lines.count && (most == 0 || most < __builtin_popcountll(columns)); i++) {
        const uint64_t numbers = data_shape(layout, i).numbers;
        const int fit = __builtin_popcountll(columns ? numbers & columns : numbers);
        if (fit <= most) continue;
        most = fit;
        first = i;
    }
    if (first == layout->lines.count) return first;
    /* Rows with a cell missing or mistyped may stand above it. A title that holds a number has more words than they. */
    const size_t count = data_shape(layout, first).count;
    for (size_t i = first; i-- > 0;) {
        if (layout->lines.items[i].is_comment) continue;
        const rh_span text = layout->lines.items[i].text;
        const row_shape above = shape_of(text, layout->table->separator);
        if (is_count(text)) break;
        if (!(above.numbers & columns) || (layout->table->separator == ' ' && above.count > count)) break;
        first = i;
    }
    return first;
}

static bool make_row(file_layout *layout, const rh_column_line *source, char separator, rh_row *row)
{
    const size_t count = shape_of(source->text, separator).count;
    *row = (rh_row){.cells = RH_NEW(layout->pool, rh_cell, count), .count = count, .line = source->number};
    if (!row->cells) return false;
    rh_span rest = source->text, passed = {source->start, source->start};
    for (size_t k = 0, column = 1; k < count; k++) {
        const rh_span cell = rh_cell_take(&rest, separator);
        passed = (rh_span){passed.end, cell.start};
        column += rh_span_width(passed);
        row->cells[k] = (rh_cell){.text = layout->room, .column = column};
        layout->room = rh_cell_copy(cell, layout->room);
    }
    return true;
}

static bool make_rows(file_layout *layout, size_t first)
{
    rh_columns *table = layout->table;
    table->rows = RH_NEW(layout->pool, rh_row, layout->lines.count - first);
    for (size_t i = first; table->rows && i < layout->lines.count; i++) {
        if (layout->lines.items[i].is_comment) continue;
        rh_row *row = &table->rows[table->row_count++];
        if (!make_row(layout, &layout->lines.items[i], table->separator, row)) return false;
        if (row->count > table->width) table->width = row->count;
        for (size_t k = 0; k < row->count; k++) {
            const rh_cell_form form = rh_cell_read(rh_span_of(row->cells[k].text), NULL);
            table->has_decimal_point |= form.mark == '.' && !form.may_be_thousands;
            table->has_decimal_comma |= form.mark == ',' && !form.may_be_thousands;
        }
    }
    return table->rows;
}

static bool holds_only_units(rh_span rest, char separator)
{
    while (!rh_span_is_empty(rest)) {
        const rh_span cell = rh_span_unquote(rh_cell_take(&rest, separator));
        if (rh_column_text_is_blank(cell) || *cell.start == '(' || *cell.start == '[' || rh_span_equals(cell, "A"))
            continue;
        if (rh_unit_size(cell) == 0) return false;
    }
    return true;
}

/* The separator with which a line can be the header, or '\0'. A comment need not use that of the data. */
static char header_separator(const file_layout *layout, const rh_column_line *candidate)
{
    const rh_columns *table = layout->table;
    if (!candidate->is_comment && table->separator != ' ')
        return (char)(shape_of(candidate->text, table->separator).filled >= 2 ? table->separator : '\0');
    const char separators[] = {(char)(table->separator == ' ' ? '\t' : table->separator), '\t', ';', ',', ' '};
    for (size_t i = 0; i < sizeof separators; i++) {
        const row_shape found = shape_of(candidate->text, separators[i]);
        if (found.count < 2) continue;
        if (found.count < table->rows[0].count || found.count > table->width + !candidate->is_comment) continue;
        /* A comment with numbers in it is a row that someone has put aside. */
        return (char)(candidate->is_comment && found.numbers ? '\0' : separators[i]);
    }
    return '\0';
}

/* Line `place` is the header, unless it holds only units and the line above it can be. False if memory runs out. */
static bool make_header(file_layout *layout, size_t place, char separator)
{
    rh_columns *table = layout->table;
    const rh_column_line *found = &layout->lines.items[place];
    char separator_above = '\0';
    if (place > 0 && holds_only_units(found->text, separator)) separator_above = header_separator(layout, found - 1);
    if (!separator_above) {
        table->header_is_comment = found->is_comment;
        return make_row(layout, found, separator, &table->header);
    }
    table->header_is_comment = found[-1].is_comment;
    return make_row(layout, found - 1, separator_above, &table->header) &&
           make_row(layout, found, separator, &table->subheader);
}

/* Where rows start with a name, one that has lost all its numbers looks like a title. Under a header it is a row. */
static size_t with_bare_names(const file_layout *layout, size_t first)
{
    const row_shape data = data_shape(layout, first);
    if (data.numbers & 1 || data.count == 0) return first;
    size_t top = first;
    for (size_t i = first; i-- > 0;) {
        const rh_column_line *line = &layout->lines.items[i];
        const row_shape above = shape_of(line->text, layout->table->separator);
        if (above.filled >= data.filled && !above.numbers) return top;
        if (line->is_comment) continue;
        if (above.filled != 1 || is_count(line->text)) break;
        top = i;
    }
    return first;
}

bool rh_rows_are_numbered(const rh_columns *table)
{
    size_t offset = 0;
    for (size_t i = 0; i < table->row_count; i++) {
        const char *text = table->rows[i].count ? table->rows[i].cells[0].text : "";
        if (i == 0) offset = strcmp(text, "1") == 0;
        char number[24];
        snprintf(number, sizeof number, "%zu", i + offset);
        if (strcmp(text, number) != 0) return false;
    }
    return true;
}

/* R's write.table and a printed pandas frame leave out the name of the rows' numbers, and set the header apart from a
 * title by quotes or by an indent. */
static bool lacks_name_of_numbers(const file_layout *layout, const rh_column_line *line)
{
    const rh_columns *table = layout->table;
    const row_shape found = shape_of(line->text, table->separator);
    const bool is_set_apart = *line->start == '"' || (*line->start == ' ' && table->separator == ' ');
    return is_set_apart && found.filled >= 2 && found.count + 1 == table->width && table->row_count > 2 &&
           rh_rows_are_numbered(table);
}

static bool make_shifted_header(file_layout *layout, const rh_column_line *line)
{
    rh_row names;
    rh_cell *cells = RH_NEW(layout->pool, rh_cell, layout->table->width);
    if (!cells || !make_row(layout, line, layout->table->separator, &names)) return false;
    cells[0] = (rh_cell){.text = "", .column = 1};
    memcpy(cells + 1, names.cells, names.count * sizeof *cells);
    layout->table->header = (rh_row){.cells = cells, .count = names.count + 1, .line = names.line};
    return true;
}

/* The nearest plain line above the data, or else a comment near them. False if memory runs out. */
static bool find_header(file_layout *layout, size_t first)
{
    const rh_column_line *lines = layout->lines.items;
    for (size_t i = first; i-- > 0;) {
        if (lines[i].is_comment) continue;
        if (lacks_name_of_numbers(layout, &lines[i])) return make_shifted_header(layout, &lines[i]);
        const char separator = header_separator(layout, &lines[i]);
        if (separator) return make_header(layout, i, separator);
        break;
    }
    for (size_t i = first; i-- > 0 && first - i <= HEADER_REACH;) {
        if (!lines[i].is_comment) continue;
        const char separator = header_separator(layout, &lines[i]);
        if (separator) return make_header(layout, i, separator);
    }
    return true;
}

rh_status rh_layout_find(rh_columns *table, const char *text, rh_pool *pool, rh_error *error)
{
    /* Each cell takes its text and a '\0'. */
    file_layout layout = {.table = table, .pool = pool, .room = RH_NEW(pool, char, 2 * strlen(text) + 2)};
    if (!layout.room || !rh_column_lines_find(text, pool, &layout.lines, &table->separator))
        return RH_OUT_OF_MEMORY(error);
    if (!table->separator) table->separator = vote_for_separator(&layout);
    size_t first = find_data(&layout);
    if (first >= layout.lines.count)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s:1:1: the file has no data: no row of two or more columns with a number in it", table->path);
    first = with_bare_names(&layout, first);
    table->preamble = (rh_span){text, layout.lines.items[first].start};
    return make_rows(&layout, first) && find_header(&layout, first) ? RH_OK : RH_OUT_OF_MEMORY(error);
}
