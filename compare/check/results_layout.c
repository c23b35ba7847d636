/* The lines are cut at each separator in turn, and the reading that gives the most results is taken. */
#include "compare/check/results_layout.h"

#include "common/text/cells.h"
#include "compare/check/given_number.h"

#include <string.h>
#include <strings.h>

static const size_t absent = SIZE_MAX;

enum {
    MOST_CELLS = 256, /* in a row; any more are not read */
    REQUIRED_COLUMNS = RH_COLUMN_CI95 + 1,
    LEAST_TITLES_IN_A_COMMENT = 2 /* a remark may well hold one such word, like "mean", but hardly two */
};

/* The titles that a column may have; messages use the first. "error" and "sigma" are not taken for ci95, since they
 * may as well be one standard error as two. A bare "T" may be the sampling time. */
enum { MOST_TITLES = 7 };
static const char *const titles[RH_COLUMN_ROLES][MOST_TITLES + 1] = {
    [RH_COLUMN_QUANTITY] = {"quantity", "observable", "name"},
    [RH_COLUMN_VALUE] = {"value", "mean", "average"},
    [RH_COLUMN_CI95] = {"ci95", "ci 95", "ci_95", "ci-95", "ci95%", "95% ci", "95% c.i."},
    [RH_COLUMN_BEADS] = {"beads", "bead", "n", "nbeads", "n_beads"},
    [RH_COLUMN_CASE] = {"case"},
    [RH_COLUMN_UNIT] = {"unit", "units"},
    [RH_COLUMN_TEMPERATURE] = {"temperature", "temp", "T (K)", "T(K)", "T [K]", "T/K", "T / K"},
    [RH_COLUMN_BETA] = {"beta", "β"}};

const char *rh_column_title(rh_column_role role)
{
    return titles[role][0];
}

bool rh_results_have(const rh_results_table *table, rh_column_role role)
{
    return table->column_of[role] != absent;
}

const char *rh_results_text(const rh_results_table *table, size_t row, rh_column_role role)
{
    return rh_results_have(table, role) ? rh_columns_text(&table->cells, row, table->column_of[role]) : "";
}

static size_t count_measures(const rh_row *row)
{
    size_t count = 0;
    for (size_t k = 0; k < row->count; k++)
        count += rh_is_measure(row->cells[k].text) || rh_cell_stands_for_number(rh_span_of(row->cells[k].text));
    return count;
}

/* Between spaces, `joins_units` keeps a number and the unit after it in one cell. No cells if memory runs out. */
static rh_row cut_line(const rh_column_line *line, char separator, bool joins_units, rh_pool *pool)
{
    rh_span cells[MOST_CELLS];
    size_t count = 0, filled = 0;
    for (rh_span rest = line->text; !rh_span_is_empty(rest) && count < MOST_CELLS;) {
        const rh_span cell = rh_cell_take(&rest, separator);
        if (joins_units && count && rh_cell_read(cells[count - 1], NULL).is_number && rh_is_named_unit(cell))
            cells[count - 1].end = cell.end;
        else
            cells[count++] = cell;
        if (!rh_span_is_empty(rh_span_unquote(cell))) filled = count;
    }
    rh_cell *copies = RH_NEW(pool, rh_cell, filled);
    char *room = RH_NEW(pool, char, rh_span_length(line->text) + filled);
    if (!copies || !room) return (rh_row){0};
    for (size_t k = 0; k < filled; k++) {
        copies[k] = (rh_cell){.text = room, .column = 1 + rh_span_width((rh_span){line->start, cells[k].start})};
        room = rh_cell_copy(cells[k], room);
    }
    return (rh_row){.cells = copies, .count = filled, .line = line->number};
}

/* Gives the number of required columns that `header` has. */
static size_t find_columns(const rh_row *header, size_t column_of[RH_COLUMN_ROLES])
{
    const rh_columns only_header = {.header = *header};
    size_t required = 0;
    for (size_t role = 0; role < RH_COLUMN_ROLES; role++) {
        column_of[role] = absent;
        for (const char *const *title = titles[role]; *title && column_of[role] == absent; title++)
            rh_columns_find(&only_header, *title, &column_of[role]);
        required += role < REQUIRED_COLUMNS && column_of[role] != absent;
    }
    return required;
}

void rh_results_find_owner_columns(rh_results_table *table)
{
    find_columns(&table->cells.header, table->column_of);
    for (rh_column_role role = 0; role < RH_COLUMN_ROLES; role++)
        if (role != RH_COLUMN_CASE && role < RH_COLUMN_TEMPERATURE) table->column_of[role] = absent;
}

static size_t count_titles(const rh_row *row)
{
    size_t column_of[RH_COLUMN_ROLES];
    return find_columns(row, column_of);
}

/* One reading of the file. */
typedef struct {
    const rh_column_lines *lines;
    rh_pool *pool;
    char separator;
    rh_row *cut;   /* each line */
    size_t header; /* its place among the lines, or `absent` */
    size_t first;  /* of the first line that is a row whatever it holds */
    size_t last;   /* of the last that is no comment */
} layout;

/* A comment need not have the separator of the rows, but must be as wide as they are. */
static void find_header_in_comments(layout *file, size_t least_width, size_t most_width)
{
    for (size_t i = file->first; i-- > 0;)
        for (const char *separator = RH_SEPARATORS; *separator && file->lines->items[i].is_comment; separator++) {
            const rh_row row = cut_line(&file->lines->items[i], *separator, false, file->pool);
            if (row.count < least_width || row.count > most_width) continue;
            if (count_titles(&row) < LEAST_TITLES_IN_A_COMMENT) continue;
            file->cut[i] = row;
            file->header = i;
            return;
        }
}

/* Between spaces a title may hold two numbers as well, but it has more words, and is wider than the last line. */
static bool can_start_rows(const layout *file, size_t i)
{
    if (count_measures(&file->cut[i]) < 2) return false;
    if (file->separator != ' ') return true;
    const rh_row row = cut_line(&file->lines->items[i], ' ', true, file->pool);
    return 2 * count_measures(&row) > row.count || row.count <= file->cut[file->last].count;
}

/* It is the first line with all the required titles. Failing that it stands above the first line with two numbers. */
static void find_header(layout *file)
{
    const rh_column_line *lines = file->lines->items;
    size_t above = absent, width = 0;
    file->header = file->first = absent;
    for (size_t i = 0; i < file->lines->count; i++) {
        if (lines[i].is_comment) continue;
        if (count_titles(&file->cut[i]) == REQUIRED_COLUMNS) {
            file->header = i;
            file->first = i + 1;
            return;
        }
        if (file->first == absent && can_start_rows(file, i)) file->first = i;
        if (file->first == absent) above = i;
        if (file->first != absent && file->cut[i].count > width) width = file->cut[i].count;
    }
    if (file->first == absent) {
        file->first = 0;
        if (above != absent && !count_measures(&file->cut[0]) && !lines[0].is_comment) file->header = file->first++;
        return;
    }
    const size_t count = above == absent || count_measures(&file->cut[above]) ? 0 : file->cut[above].count;
    if (file->separator == ' ' ? count == file->cut[file->first].count : count >= 2)
        file->header = above;
    else
        find_header_in_comments(file, cut_line(&lines[file->first], file->separator, true, file->pool).count, width);
}

static bool is_row_of_units(const rh_results_table *table, const rh_row *row)
{
    const size_t name = table->column_of[RH_COLUMN_QUANTITY];
    const char *label = name < row->count ? row->cells[name].text : "";
    if (*label && !strchr("([-", *label) && strncasecmp(label, "unit", strlen("unit")) != 0) return false;
    for (size_t k = 0; k < row->count; k++) {
        const char *text = row->cells[k].text;
        if (k != name && *text && !strchr("([-", *text) && !rh_is_named_unit(rh_span_of(text))) return false;
        if (rh_is_measure(text)) return false;
    }
    return true;
}

static bool same_cells(const rh_row *a, const rh_row *b)
{
    for (size_t k = 0; k < a->count && a->count == b->count; k++)
        if (strcmp(a->cells[k].text, b->cells[k].text) != 0) return false;
    return a->count == b->count && a->count > 0;
}

/* Without a header they come in their order, after any that are empty. */
static void take_columns_in_order(rh_results_table *table, const rh_row *first)
{
    size_t skipped = 0;
    while (skipped < first->count && !*first->cells[skipped].text)
        skipped++;
    for (size_t role = 0; role < RH_COLUMN_ROLES; role++)
        table->column_of[role] = role < REQUIRED_COLUMNS ? skipped + role : absent;
    if (table->cells.width > skipped + RH_COLUMN_BEADS) table->column_of[RH_COLUMN_BEADS] = skipped + RH_COLUMN_BEADS;
}

static void note_decimal_marks(rh_columns *cells, const rh_row *row)
{
    for (size_t k = 0; k < row->count; k++) {
        const rh_cell_form form = rh_cell_read(rh_leading_number(row->cells[k].text), NULL);
        if (form.may_be_thousands || !rh_is_measure(row->cells[k].text)) continue;
        cells->has_decimal_point |= form.mark == '.';
        cells->has_decimal_comma |= form.mark == ',';
    }
}

/* Above the first row, a line is a title unless it has the cells of a result. */
static bool is_title(const layout *file, size_t i)
{
    if (i >= file->first || (file->header != absent && i > file->header)) return false;
    const rh_row *row = &file->cut[i];
    const size_t measures = count_measures(row);
    if (row->count < REQUIRED_COLUMNS) return true;
    if (file->header != absent) return row->count != file->cut[file->header].count || measures < 2;
    return file->separator == ' ' ? measures + 1 < row->count : measures == 0;
}

/* Files that were joined end to end repeat their header. */
static void gather_rows(const layout *file, size_t header_lines, rh_results_table *table)
{
    rh_columns *cells = &table->cells;
    for (size_t i = 0; i < file->lines->count; i++)
        if (!file->lines->items[i].is_comment && i != file->header && is_title(file, i))
            cells->rows[cells->row_count++] = file->cut[i];
    table->title_count = cells->row_count;
    for (size_t i = 0; i < file->lines->count; i++) {
        const rh_column_line *line = &file->lines->items[i];
        rh_row row = file->cut[i];
        if (line->is_comment || (i >= file->header && i - file->header < header_lines) || is_title(file, i)) continue;
        if (same_cells(&row, &cells->header) || same_cells(&row, &cells->subheader)) continue;
        if (file->separator == ' ' && row.count > cells->header.count) row = cut_line(line, ' ', true, file->pool);
        if (row.count > cells->width) cells->width = row.count;
        note_decimal_marks(cells, &row);
        cells->rows[cells->row_count++] = row;
    }
}

/* False if memory runs out. */
static bool read_with(const rh_column_lines *lines, char separator, rh_pool *pool, rh_results_table *table)
{
    layout file = {.lines = lines, .pool = pool, .separator = separator, .cut = RH_NEW(pool, rh_row, lines->count + 1)};
    *table = (rh_results_table){.cells = {.separator = separator, .rows = RH_NEW(pool, rh_row, lines->count + 1)}};
    if (!file.cut || !table->cells.rows) return false;
    for (size_t i = 0; i < lines->count; i++) {
        file.cut[i] = cut_line(&lines->items[i], separator, false, pool);
        if (!lines->items[i].is_comment) file.last = i;
    }
    find_header(&file);
    size_t header_lines = 0;
    if (file.header != absent) {
        table->cells.header = file.cut[file.header];
        table->cells.header_is_comment = lines->items[file.header].is_comment;
        find_columns(&table->cells.header, table->column_of);
        const bool has_units = file.header + 1 < lines->count && is_row_of_units(table, &file.cut[file.header + 1]);
        if (has_units) table->cells.subheader = file.cut[file.header + 1];
        header_lines = has_units ? 2 : 1;
    }
    gather_rows(&file, header_lines, table);
    if (file.header == absent) take_columns_in_order(table, &table->cells.rows[table->title_count]);
    return !pool->failed;
}

/* Titles count for a little, so that a file with no good row still gets a message about the right cells. */
static size_t merit_of(const rh_results_table *table)
{
    size_t results = 0;
    for (size_t row = table->title_count; row < table->cells.row_count; row++)
        results += rh_is_measure(rh_results_text(table, row, RH_COLUMN_VALUE)) &&
                   rh_is_measure(rh_results_text(table, row, RH_COLUMN_CI95));
    const size_t found = count_titles(&table->cells.header);
    const bool is_titled = found >= LEAST_TITLES_IN_A_COMMENT && !table->cells.header_is_comment;
    return (is_titled ? 2 * RH_MOST_RESULT_LINES : 0) + 2 * results + (table->cells.width >= REQUIRED_COLUMNS);
}

static rh_status choose_separator(const rh_column_lines *lines, char *best, rh_error *error)
{
    size_t highest = 0;
    *best = ',';
    for (const char *separator = RH_SEPARATORS; *separator; separator++) {
        rh_pool scratch = {0};
        rh_results_table table;
        const bool fits = read_with(lines, *separator, &scratch, &table);
        const size_t merit = fits ? merit_of(&table) : 0;
        rh_pool_free(&scratch);
        if (!fits) return RH_OUT_OF_MEMORY(error);
        if (merit > highest) *best = *separator;
        if (merit > highest) highest = merit;
    }
    return RH_OK;
}

rh_status rh_results_lay_out(const rh_column_lines *lines, char separator, rh_pool *pool, rh_results_table *table,
                             rh_error *error)
{
    if (!separator) RH_TRY(choose_separator(lines, &separator, error));
    return read_with(lines, separator, pool, table) ? RH_OK : RH_OUT_OF_MEMORY(error);
}
