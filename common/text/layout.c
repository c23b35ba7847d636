/* Finds the layout of a file of columns. The lines vote for the separator; the data start at the first line that has
 * numbers where most lines have them; the header is the nearest line above that which has the data's shape.
 * A line in doubt is kept as data, where it gets a message, and never dropped in silence. */
#include "common/text/columns.h"

#include "common/base/list.h"
#include "common/text/cells.h"
#include "common/text/text.h"
#include "common/text/units.h"

enum { JUDGED_COLUMNS = 64, HEADER_REACH = 4 /* lines above the data */ };

typedef struct {
    const char *start;
    rh_span text; /* without comment marks */
    uint32_t number;
    bool is_comment;
} line;

typedef struct {
    rh_columns *table;
    rh_pool *pool;
    RH_LIST(line) lines;
    char *room; /* for the text of the cells */
} layout;

typedef struct {
    size_t count, filled; /* cells up to the last that is not empty; cells that are not empty */
    uint64_t numbers;     /* a bit for each of the first columns that holds one */
} shape;

static shape shape_of(rh_span rest, char separator)
{
    shape found = {0};
    for (size_t k = 0; !rh_span_is_empty(rest); k++) {
        const rh_span cell = rh_cell_take(&rest, separator);
        if (rh_span_is_empty(rh_span_unquote(cell))) continue;
        found.count = k + 1;
        found.filled++;
        if (k < JUDGED_COLUMNS && rh_cell_read(cell, NULL).is_number) found.numbers |= (uint64_t)1 << k;
    }
    return found;
}

/* An empty row as a spreadsheet saves it, or a rule drawn under a header. */
static bool is_blank(rh_span text)
{
    while (!rh_span_is_empty(text) && strchr(" \t,;|\"-=_*+:#", *text.start))
        text.start++;
    return rh_span_is_empty(text);
}

/* Only # is always a comment. The other marks could start a name, so they need a space, or the mark again. */
static bool take_comment_mark(rh_span *text)
{
    rh_span rest = rh_span_trim(*text);
    const char *first = rest.start;
    const bool is_hash = rh_span_take(&rest, "#") || rh_span_take(&rest, "//");
    while (!rh_span_is_empty(rest) && strchr("#%!@;/", *rest.start) && (is_hash || *first != '/'))
        rest.start++;
    if (rest.start == first || rh_span_is_empty(rest)) return false;
    const bool before_number = rh_is_digit(*rest.start) || *rest.start == '-';
    if (!is_hash && (*first == ';' ? *rest.start != ' ' || rh_span_find(rest, ';') < rest.end
                                   : *rest.start != ' ' && !before_number))
        return false;
    *text = rh_span_trim(rest);
    return true;
}

/* A remark may follow a number. */
static rh_span without_remark(rh_span text)
{
    bool after_digit = false, quoted = false;
    for (const char *at = text.start; at < text.end; at++) {
        if (after_digit && !quoted && (*at == '#' || *at == '!') && rh_is_space(at[-1]))
            return rh_span_trim((rh_span){text.start, at});
        quoted ^= *at == '"';
        if (!strchr(" \t,;.\"", *at)) after_digit = rh_is_digit(*at);
    }
    return text;
}

static bool read_declared_separator(rh_span text, char *separator)
{
    text = rh_span_unquote(text);
    if (!rh_span_take(&text, "sep=")) return false;
    *separator = (char)(rh_span_is_empty(text) || rh_span_equals(text, "\\t") ? '\t' : *text.start);
    return true;
}

static bool find_lines(layout *l, const char *text)
{
    uint32_t number = 0;
    for (rh_span rest = rh_span_of(text); !rh_span_is_empty(rest);) {
        line next = {.start = rest.start, .number = ++number};
        next.text = rh_span_take_line(&rest);
        if (is_blank(next.text) || (l->lines.count == 0 && read_declared_separator(next.text, &l->table->separator)))
            continue;
        next.is_comment = take_comment_mark(&next.text);
        if (!next.is_comment) next.text = without_remark(next.text);
        if (!RH_APPEND(l->pool, &l->lines, next)) return false;
    }
    return true;
}

static char vote_for_separator(const layout *l)
{
    size_t votes[128] = {0};
    bool mixes_tabs_and_spaces = false;
    for (size_t i = 0; i < l->lines.count; i++) {
        if (l->lines.items[i].is_comment) continue;
        const char choice = rh_cells_separator(l->lines.items[i].text);
        const rh_span text = rh_span_trim(l->lines.items[i].text);
        mixes_tabs_and_spaces |=
            choice == ' ' && (votes['\t'] > 0 || memmem(text.start, rh_span_length(text), "\t\t", 2));
        votes[(size_t)choice]++;
    }
    char best = '\t';
    for (const char *separator = RH_SEPARATORS; *separator; separator++)
        if (votes[(size_t)*separator] > votes[(size_t)best]) best = *separator;
    if (best != '\t' || !(mixes_tabs_and_spaces || votes['\t'] == 0)) return best;
    return ' ';
}

static shape data_shape(const layout *l, size_t i)
{
    const shape found =
        l->lines.items[i].is_comment ? (shape){0} : shape_of(l->lines.items[i].text, l->table->separator);
    return found.filled >= 2 && found.numbers ? found : (shape){0};
}

/* The columns in which at least half the lines with numbers have one. */
static uint64_t numeric_columns(const layout *l)
{
    size_t counts[JUDGED_COLUMNS] = {0}, total = 0;
    for (size_t i = 0; i < l->lines.count; i++) {
        uint64_t numbers = data_shape(l, i).numbers;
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
static size_t find_data(const layout *l)
{
    const uint64_t columns = numeric_columns(l);
    size_t first = l->lines.count;
    int most = 0;
    for (size_t i = 0; i < l->lines.count && (most == 0 || most < __builtin_popcountll(columns)); i++) {
        const uint64_t numbers = data_shape(l, i).numbers;
        const int fit = __builtin_popcountll(columns ? numbers & columns : numbers);
        if (fit <= most) continue;
        most = fit;
        first = i;
    }
    if (first == l->lines.count) return first;
    /* Rows with a cell missing or mistyped may stand above it. A title that holds a number has more words than they. */
    const size_t count = data_shape(l, first).count;
    for (size_t i = first; i-- > 0;) {
        if (l->lines.items[i].is_comment) continue;
        const rh_span text = l->lines.items[i].text;
        const shape above = shape_of(text, l->table->separator);
        if (is_count(text)) break;
        if (!(above.numbers & columns) || (l->table->separator == ' ' && above.count > count)) break;
        first = i;
    }
    return first;
}

static bool make_row(layout *l, const line *source, char separator, rh_row *row)
{
    const size_t count = shape_of(source->text, separator).count;
    *row = (rh_row){RH_NEW(l->pool, rh_cell, count), count, source->number};
    if (!row->cells) return false;
    rh_span rest = source->text, passed = {source->start, source->start};
    for (size_t k = 0, column = 1; k < count; k++) {
        const rh_span cell = rh_cell_take(&rest, separator);
        passed = (rh_span){passed.end, cell.start};
        column += rh_span_width(passed);
        row->cells[k] = (rh_cell){l->room, column};
        l->room = rh_cell_copy(cell, l->room);
    }
    return true;
}

static bool make_rows(layout *l, size_t first)
{
    rh_columns *table = l->table;
    table->rows = RH_NEW(l->pool, rh_row, l->lines.count - first);
    for (size_t i = first; table->rows && i < l->lines.count; i++) {
        if (l->lines.items[i].is_comment) continue;
        rh_row *row = &table->rows[table->row_count++];
        if (!make_row(l, &l->lines.items[i], table->separator, row)) return false;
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
        rh_span cell = rh_span_unquote(rh_cell_take(&rest, separator));
        double size;
        if (is_blank(cell) || *cell.start == '(' || *cell.start == '[' || rh_span_equals(cell, "A")) continue;
        if (!rh_unit_take(&cell, &size) || !rh_span_is_empty(cell)) return false;
    }
    return true;
}

/* The separator with which a line can be the header, or '\0'. A comment need not use that of the data. */
static char header_separator(const layout *l, const line *candidate)
{
    const rh_columns *table = l->table;
    if (!candidate->is_comment && table->separator != ' ')
        return (char)(shape_of(candidate->text, table->separator).filled >= 2 ? table->separator : '\0');
    const char separators[] = {(char)(table->separator == ' ' ? '\t' : table->separator), '\t', ';', ',', ' '};
    for (size_t i = 0; i < sizeof separators; i++) {
        const shape found = shape_of(candidate->text, separators[i]);
        if (found.count < table->rows[0].count || found.count > table->width + !candidate->is_comment) continue;
        /* A comment with numbers in it is a row that someone has put aside. */
        return (char)(candidate->is_comment && found.numbers ? '\0' : separators[i]);
    }
    return '\0';
}

/* A plain line goes before a comment. */
static bool find_header(layout *l, size_t first)
{
    rh_columns *table = l->table;
    const line *lines = l->lines.items;
    for (size_t pass = 0; pass < 2; pass++)
        for (size_t i = first; i-- > 0 && (pass == 0 || first - i <= HEADER_REACH);) {
            if (lines[i].is_comment != pass) continue;
            const char separator = header_separator(l, &lines[i]);
            if (!separator && pass == 0) break;
            if (!separator) continue;
            const char above =
                (char)(i > 0 && holds_only_units(lines[i].text, separator) ? header_separator(l, &lines[i - 1]) : '\0');
            table->header_is_comment = lines[above ? i - 1 : i].is_comment;
            if (!above) return make_row(l, &lines[i], separator, &table->header);
            return make_row(l, &lines[i - 1], above, &table->header) &&
                   make_row(l, &lines[i], separator, &table->subheader);
        }
    return true;
}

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
    layout l = {.table = table, .pool = pool, .room = RH_NEW(pool, char, 2 * strlen(text) + 2)};
    if (!l.room || !find_lines(&l, text)) return RH_OUT_OF_MEMORY(error);
    if (!table->separator) table->separator = vote_for_separator(&l);
    const size_t first = find_data(&l);
    if (first >= l.lines.count)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "%s:1:1: the file has no data: no row of two or more columns with a number in it", path);
    table->preamble = (rh_span){text, l.lines.items[first].start};
    if (!make_rows(&l, first) || !find_header(&l, first)) return RH_OUT_OF_MEMORY(error);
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
