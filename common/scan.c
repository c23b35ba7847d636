/* A [curve] section: reads a scan from a file of columns, converts its units, and decides whether it is periodic. */
#include "common/reader.h"

#include "common/curve.h"
#include "common/formula.h"
#include "common/heading.h"
#include "common/units.h"

#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>

enum { FILE_KEY, COLUMNS_KEY, UNITS_KEY, PERIOD_KEY, KEY_COUNT };
static const char *const keys[] = {"file", "columns", "units", "period", NULL};

typedef struct {
    double x, y;
    size_t row;
} sample;

typedef struct {
    rh_reader *reader;
    const rh_section *section;
    const rh_entry *given[KEY_COUNT];
    rh_pool pool;
    rh_columns table;
    size_t columns[2]; /* of x and y */
    double units[2];
    sample *samples; /* with room for one more */
    size_t count;
} scan;

/* The path is taken from the case file's folder, and may be written as on Windows. */
static rh_status read_table(scan *s)
{
    rh_reader *r = s->reader;
    const rh_source *given = &s->given[FILE_KEY]->value;
    const char *slash = strrchr(r->c->path, '/');
    const int folder = slash && *given->text.start != '/' ? (int)(slash + 1 - r->c->path) : 0;
    char *path =
        rh_pool_printf(&s->pool, "%.*s%.*s", folder, r->c->path, (int)rh_span_length(given->text), given->text.start);
    if (!path) return RH_OUT_OF_MEMORY(r->error);
    struct stat about;
    if (stat(path, &about) != 0)
        for (char *at = path + folder; (at = strchr(at, '\\'));)
            *at = '/';
    if (stat(path, &about) != 0) return RH_REFUSE(given, r->error, "cannot find the curve's file %s", path);
    if (!S_ISREG(about.st_mode))
        return RH_REFUSE(given, r->error, "the curve's file %s is a folder, a pipe or a device", path);
    return rh_columns_read(&s->table, path, &s->pool, r->error);
}

static rh_status split_pair(const scan *s, size_t key, const char *example, rh_source parts[2])
{
    const rh_source *value = &s->given[key]->value;
    if (rh_ini_split(value, parts) == 2) return RH_OK;
    return RH_REFUSE(value, s->reader->error, "%s needs two entries, for the argument and the value, as in %s",
                     keys[key], example);
}

static rh_status find_column(scan *s, const rh_source *given, size_t *column)
{
    rh_span rest = given->text;
    double number;
    if (rh_span_take_number(&rest, '.', &number) && rh_span_is_empty(rest)) {
        if (number < 1 || number > (double)s->table.width || number != floor(number))
            return RH_REFUSE(given, s->reader->error, "%s has the columns 1 to %zu", s->table.path, s->table.width);
        *column = (size_t)number - 1;
        return RH_OK;
    }
    rh_spelling spelling = {.word = rh_span_copy(given->text, &s->pool)};
    if (!spelling.word) return RH_OUT_OF_MEMORY(s->reader->error);
    if (rh_columns_find(&s->table, spelling.word, column)) return RH_OK;
    for (size_t k = 0; k < s->table.header.count; k++)
        rh_spelling_offer(&spelling, s->table.header.cells[k].text);
    if (!spelling.nearest)
        return RH_REFUSE(given, s->reader->error, "%s has no header, so give its columns by number, from 1",
                         s->table.path);
    return RH_REFUSE(given, s->reader->error, "unknown column '%s' of %s; the nearest is '%s'", spelling.word,
                     s->table.path, spelling.nearest);
}

static size_t count_numbers(const rh_columns *table, size_t row)
{
    size_t count = 0;
    for (size_t k = 0; k < table->rows[row].count; k++)
        count += rh_columns_is_number(table, row, k);
    return count;
}

static rh_status choose_columns(scan *s)
{
    const rh_columns *table = &s->table;
    if (s->given[COLUMNS_KEY]) {
        rh_source parts[2];
        RH_TRY(split_pair(s, COLUMNS_KEY, "1, 3", parts));
        RH_TRY(find_column(s, &parts[0], &s->columns[0]));
        return find_column(s, &parts[1], &s->columns[1]);
    }
    /* pandas and R write the row's number first, under no name. */
    const size_t first = table->header.count > 2 && !*table->header.cells[0].text;
    s->columns[0] = first;
    s->columns[1] = first + 1;
    for (size_t i = 0; i < table->row_count; i++)
        if (count_numbers(table, i) > first + 2)
            return RH_REFUSE(
                &s->section->name, s->reader->error,
                "line %zu of %s has %zu numbers; say which two to use, as in columns = 1, 2%s", table->rows[i].line,
                table->path, count_numbers(table, i),
                table->separator == ',' && !table->has_decimal_point ? ", or write any decimal comma as a point" : "");
    return RH_OK;
}

static rh_status read_given_units(scan *s)
{
    rh_source parts[2];
    RH_TRY(split_pair(s, UNITS_KEY, "angstrom, eV", parts));
    for (size_t i = 0; i < 2; i++) {
        rh_span rest = parts[i].text;
        if (!rh_unit_take(&rest, &s->units[i]) || !rh_span_is_empty(rest))
            RH_TRY(rh_read_positive(s->reader, &(rh_entry){s->given[UNITS_KEY]->key, parts[i]}, &s->units[i]));
        const rh_heading_unit own = rh_heading_unit_of(&s->table, s->columns[i]);
        if (own.size > 0 && fabs(own.size / s->units[i] - 1) > 1e-6)
            return RH_REFUSE(&parts[i], s->reader->error, "the unit is %.*s here, but %.*s in the header of %s",
                             RH_SHOW(parts[i].text), RH_SHOW(own.text), s->table.path);
    }
    return RH_OK;
}

/* A unit that the file speaks of is either used or asked about: it is never taken for atomic units. */
static rh_status read_header_units(scan *s)
{
    const rh_heading_unit own[] = {rh_heading_unit_of(&s->table, s->columns[0]),
                                   rh_heading_unit_of(&s->table, s->columns[1])};
    for (size_t i = 0; i < 2; i++) {
        s->units[i] = own[i].size > 0 ? own[i].size : 1;
        if (own[i].size > 0) continue;
        const rh_span doubt =
            rh_span_is_empty(own[i].text) ? rh_heading_other_unit(&s->table, own[1 - i].size) : own[i].text;
        if (!rh_span_is_empty(doubt))
            return RH_REFUSE(&s->section->name, s->reader->error,
                             "the unit of column %zu of %s is unclear, as its header says '%.*s'; "
                             "give both units here, as in units = angstrom, eV or units = au, au",
                             s->columns[i] + 1, s->table.path, RH_SHOW(doubt));
    }
    if (s->units[0] != 1 || s->units[1] != 1)
        rh_context_note(s->reader->context,
                        "%s: converted by its header from %.*s and %.*s, so %.*s() takes and gives atomic units",
                        s->table.path, RH_SHOW(own[0].size > 0 ? own[0].text : rh_span_of("au")),
                        RH_SHOW(own[1].size > 0 ? own[1].text : rh_span_of("au")), RH_SHOW(s->section->name.text));
    return RH_OK;
}

static int by_argument(const void *first, const void *second)
{
    const sample *a = first, *b = second;
    if (a->x != b->x) return a->x < b->x ? -1 : 1;
    return (a->row > b->row) - (a->row < b->row);
}

static rh_status read_samples(scan *s)
{
    const rh_columns *table = &s->table;
    rh_error *error = s->reader->error;
    s->samples = RH_NEW(&s->pool, sample, table->row_count + 1);
    if (!s->samples) return RH_OUT_OF_MEMORY(error);
    const size_t usual = count_numbers(table, 0);
    for (size_t i = 0; i < table->row_count; i++) {
        double pair[2];
        for (size_t k = 0; k < 2; k++) {
            RH_TRY(rh_columns_number(table, i, s->columns[k], &pair[k], error));
            pair[k] *= s->units[k];
            if (!(fabs(pair[k]) <= RH_CURVE_LARGEST))
                return rh_columns_refuse(table, i, s->columns[k], error, "this number is too large for a curve");
        }
        /* Between spaces, a missing cell would shift the others. */
        if (table->separator == ' ' && count_numbers(table, i) != usual)
            return rh_columns_refuse(table, i, 0, error, "this row has %zu numbers, but line %zu has %zu",
                                     count_numbers(table, i), table->rows[0].line, usual);
        s->samples[i] = (sample){pair[0], pair[1], i};
    }
    qsort(s->samples, table->row_count, sizeof *s->samples, by_argument);
    return RH_OK;
}

/* Two scans that start from one geometry both list it. */
static rh_status merge_repeats(scan *s)
{
    const rh_columns *table = &s->table;
    s->count = 1;
    for (size_t i = 1; i < table->row_count; i++) {
        const sample last = s->samples[s->count - 1], next = s->samples[i];
        if (next.x - last.x > 1e-13 * fabs(next.x) + 1 / RH_CURVE_LARGEST)
            s->samples[s->count++] = next;
        else if (next.y != last.y)
            return rh_columns_refuse(table, next.row, s->columns[0], s->reader->error,
                                     "the point %s is given twice with different values, on line %zu and line %zu",
                                     rh_columns_text(table, next.row, s->columns[0]), table->rows[last.row].line,
                                     table->rows[next.row].line);
    }
    if (s->count >= RH_CURVE_LEAST_POINTS) return RH_OK;
    return rh_columns_refuse(table, 0, 0, s->reader->error, "a curve needs at least %d points, and this file has %zu",
                             RH_CURVE_LEAST_POINTS, s->count);
}

/* Makes the last sample the first one period on. Gives NULL if that is done, or else why it cannot be. */
static const char *close_period(scan *s, double period)
{
    sample *first = s->samples, *last = &s->samples[s->count - 1];
    double widest = 0, highest = first->y, lowest = first->y;
    for (const sample *at = first + 1; at <= last; at++) {
        widest = fmax(widest, at->x - at[-1].x);
        highest = fmax(highest, at->y);
        lowest = fmin(lowest, at->y);
    }
    const double gap = first->x + period - last->x, rounding = 0.05 * fmin(first[1].x - first->x, last->x - last[-1].x);
    if (gap < -rounding) return "covers more than one period";
    if (gap > 1.5 * widest) return "covers only part of the period";
    const double step = fabs(last->y - first->y), range = highest - lowest;
    if (gap > rounding)
        last = &s->samples[s->count++];
    else if (step > 0.01 * range)
        return "has different values at the two ends of the period";
    else
        first->y = (first->y + last->y) / 2;
    if (gap <= rounding && step > 1e-4 * range)
        rh_reader_warn(s->reader, &s->section->name,
                       "the two ends of the periodic curve differ by %.3g in atomic units; their mean is used", step);
    *last = (sample){first->x + period, first->y, first->row};
    return NULL;
}

/* `implied` is the period of the curve's argument, or 0. */
static rh_status settle_period(scan *s, double implied, bool *is_periodic)
{
    const rh_entry *entry = s->given[PERIOD_KEY];
    *is_periodic = !entry && implied > 0 && !close_period(s, implied);
    if (!entry || rh_span_matches(entry->value.text, "none")) return RH_OK;
    rh_source parts[2];
    double lower = 0, upper;
    RH_TRY(rh_ini_split(&entry->value, parts) == 1 ? rh_read_positive(s->reader, entry, &upper)
                                                   : rh_read_interval(s->reader, entry, &lower, &upper));
    const double span = s->samples[s->count - 1].x - s->samples[0].x;
    const char *obstacle = close_period(s, upper - lower);
    *is_periodic = true;
    if (!obstacle) return RH_OK;
    return RH_REFUSE(&entry->value, s->reader->error, "the table %s: in atomic units it spans %g, and the period is %g",
                     obstacle, span, upper - lower);
}

static rh_status read_curve(scan *s, double implied_period, const rh_curve **curve)
{
    rh_reader *r = s->reader;
    bool is_periodic;
    RH_TRY(rh_ini_keys(s->section, keys, s->given, r->error));
    if (!s->given[FILE_KEY] || rh_span_is_empty(s->given[FILE_KEY]->value.text))
        return RH_REFUSE(&s->section->name, r->error, "the curve '%.*s' needs a file", RH_SHOW(s->section->name.text));
    RH_TRY(read_table(s));
    RH_TRY(choose_columns(s));
    RH_TRY(s->given[UNITS_KEY] ? read_given_units(s) : read_header_units(s));
    RH_TRY(read_samples(s));
    RH_TRY(merge_repeats(s));
    RH_TRY(settle_period(s, implied_period, &is_periodic));
    double *x = RH_NEW(&s->pool, double, s->count), *y = RH_NEW(&s->pool, double, s->count);
    const char *name = rh_span_copy(s->section->name.text, &r->c->pool);
    if (!x || !y || !name) return RH_OUT_OF_MEMORY(r->error);
    for (size_t i = 0; i < s->count; i++) {
        x[i] = s->samples[i].x;
        y[i] = s->samples[i].y;
    }
    *curve = rh_curve_new(&(rh_curve_points){name, x, y, s->count, is_periodic});
    return *curve ? RH_OK : RH_OUT_OF_MEMORY(r->error);
}

/* Of two shifts, where 0 is that of a constant. NaN if they differ. */
static double common_shift(double a, double b)
{
    if (a == 0 || b == 0) return a + b;
    return fabs(a - b) <= 1e-12 * a ? a : (double)NAN;
}

/* How far a node moves when a coordinate goes round its period: known for sums of multiples of periodic coordinates. */
static double shift_of(const rh_case *c, const rh_node *node, const double *shifts)
{
    double factor;
    if (node->op == RH_OP_CONSTANT) return 0;
    if (node->op == RH_OP_INPUT) {
        const rh_coordinate *x = &c->coordinates[node->index];
        return x->boundary == RH_PERIODIC ? x->upper - x->lower : (double)NAN;
    }
    if (node->op == RH_OP_ADD || node->op == RH_OP_SUB || node->op == RH_OP_NEG)
        return common_shift(shifts[node->a], shifts[node->b]);
    if (node->op == RH_OP_MUL && rh_graph_is_constant(&c->graph, node->a, &factor))
        return fabs(factor) * shifts[node->b];
    return shifts[node->a] == 0 && shifts[node->b] == 0 ? 0 : (double)NAN;
}

/* For each curve, the period that all its arguments share. NULL if memory runs out. */
static const double *implied_periods(rh_reader *r, size_t count)
{
    const rh_graph *graph = &r->c->graph;
    double *periods = RH_NEW(&r->scratch, double, count), *shifts = RH_NEW(&r->scratch, double, graph->count);
    bool *used = RH_NEW(&r->scratch, bool, graph->count);
    if (!periods || !shifts || !used) return NULL;
    for (size_t i = 0; i < r->roots.count; i++)
        used[r->roots.items[i]->re] = used[r->roots.items[i]->im] = true;
    rh_graph_mark(graph, used, graph->count);
    for (size_t i = 0; i < graph->count; i++) {
        const rh_node *node = &graph->nodes[i];
        if (!used[i]) continue;
        shifts[i] = shift_of(r->c, node, shifts);
        if (node->op == RH_OP_CURVE) periods[node->index] = common_shift(periods[node->index], shifts[node->a]);
    }
    return periods;
}

rh_status rh_read_curves(rh_reader *r, const rh_section *const *sections, size_t count)
{
    if (count == 0) return RH_OK;
    const rh_curve **curves = RH_NEW(&r->c->pool, const rh_curve *, count);
    const double *periods = implied_periods(r, count);
    if (!curves || !periods) return RH_OUT_OF_MEMORY(r->error);
    r->c->curves = curves;
    r->c->curve_count = count;
    rh_status status = RH_OK;
    for (size_t i = 0; i < count && status == RH_OK; i++) {
        scan s = {.reader = r, .section = sections[i]};
        status = read_curve(&s, periods[i], &curves[i]);
        rh_pool_free(&s.pool);
    }
    return status;
}
