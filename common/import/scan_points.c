#include "common/import/scan_points.h"

#include "common/formula/curve_points.h"
#include "common/import/scan_period.h"
#include "common/text/cells.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Relative. Arguments this close differ only by rounding, and a spline through both would be noise. */
static const double same_point_tolerance = 1e-13;

/* Of a step. A listed argument this near the one that its format computes is that one, rounded. */
static const double listed_rounding = 0.05;

static int by_argument(const void *first, const void *second)
{
    const rh_scan_point *a = first, *b = second;
    if (a->x != b->x) return a->x < b->x ? -1 : 1;
    return (a->row > b->row) - (a->row < b->row);
}

static rh_status read_number(const rh_scan *scan, size_t row, size_t k, double *value)
{
    rh_error *error = scan->reader->error;
    if (rh_columns_number(&scan->table, row, scan->columns[k], value, error) != RH_OK) {
        const rh_span cell = rh_span_of(rh_columns_text(&scan->table, row, scan->columns[k]));
        const size_t used = strlen(error->message);
        if (!isfinite(*value) || !rh_cell_read(cell, NULL).is_number)
            snprintf(error->message + used, sizeof error->message - used, "; to leave the row out, put '# ' before it");
        return RH_BAD_INPUT;
    }
    *value *= scan->units[k];
    if (fabs(*value) <= RH_CURVE_LARGEST) return RH_OK;
    return rh_columns_refuse(&scan->table, row, scan->columns[k], error, "this number is too large for a curve");
}

/* The cells that hold a number, or an error in its place. */
static size_t count_numbers(const rh_row *row)
{
    size_t count = 0;
    for (size_t k = 0; k < row->count; k++)
        count += rh_cell_stands_for_number(rh_span_of(row->cells[k].text));
    return count;
}

/* Between spaces, a missing cell would shift the others. A word in place of a number shifts nothing. */
static rh_status check_alignment(const rh_scan *scan, size_t row, const rh_row *first)
{
    const rh_row *own = &scan->table.rows[row];
    if (scan->table.separator != ' ' || own->count == first->count || count_numbers(own) == count_numbers(first))
        return RH_OK;
    return rh_columns_refuse(&scan->table, row, 0, scan->reader->error,
                             "this row has %zu numbers, but line %zu has %zu", count_numbers(own), first->line,
                             count_numbers(first));
}

/* A table of several methods lists a dear one at only some of its points. */
static bool is_other_columns_row(const rh_scan *scan, size_t row)
{
    const rh_columns *table = &scan->table;
    if (table->separator == ' ' || *rh_columns_text(table, row, scan->columns[1])) return false;
    for (size_t k = scan->columns[0] + 1; k < table->rows[row].count; k++)
        if (rh_columns_is_number(table, row, k)) return true;
    return false;
}

/* As a potential is at r = 0, and a free energy where nothing was sampled. */
static bool is_infinitely_high(const rh_scan *scan, size_t row)
{
    double value;
    rh_cell_read(rh_span_of(rh_columns_text(&scan->table, row, scan->columns[1])), &value);
    return value * scan->units[1] > RH_CURVE_LARGEST;
}

typedef struct {
    size_t first, count;
} omitted_rows;

static void omit(omitted_rows *omitted, size_t row)
{
    if (omitted->count++ == 0) omitted->first = row;
}

static void warn_of_omitted(const rh_scan *scan, omitted_rows omitted, const char *cause)
{
    if (omitted.count == 0) return;
    const rh_excerpt place = rh_scan_row(scan, omitted.first);
    char others[64] = "";
    if (omitted.count > 1) snprintf(others, sizeof others, ", with %zu more like it", omitted.count - 1);
    RH_WARN(&place, scan->reader->context, "the value in column %zu is %s, so this row is left out%s",
            scan->columns[1] + 1, cause, others);
}

static rh_status read_points(rh_scan *scan)
{
    const rh_columns *table = &scan->table;
    scan->points = RH_NEW(&scan->pool, rh_scan_point, table->row_count + 1);
    if (!scan->points) return RH_OUT_OF_MEMORY(scan->reader->error);
    /* The curve just ends sooner for these, and density beyond its end is an error. */
    size_t first = 0, end = table->row_count;
    while (first + 1 < end && is_infinitely_high(scan, first))
        first++;
    while (first + 1 < end && is_infinitely_high(scan, end - 1))
        end--;
    omitted_rows infinite = {0}, empty = {0};
    for (size_t i = 0; i < table->row_count; i++) {
        rh_scan_point point = {.row = i};
        RH_TRY(read_number(scan, i, 0, &point.x));
        if (i < first || i >= end) {
            omit(&infinite, i);
        } else if (is_other_columns_row(scan, i)) {
            omit(&empty, i);
        } else {
            RH_TRY(read_number(scan, i, 1, &point.y));
            RH_TRY(check_alignment(scan, i, &table->rows[first]));
            scan->points[scan->count++] = point;
        }
    }
    warn_of_omitted(scan, infinite, "infinite or too large");
    warn_of_omitted(scan, empty, "missing");
    return RH_OK;
}

static double computed_argument(const rh_scan *scan, size_t row)
{
    const rh_scan_format *format = &scan->format;
    const double first = pow(format->first, format->even_power), last = pow(format->last, format->even_power);
    const double part = (double)row / (double)(format->row_count - 1);
    return scan->units[0] * pow(first + part * (last - first), 1.0 / format->even_power);
}

/* LAMMPS ignores the listed distances if it is told their range, so they may be rounded to nothing, or be dummies. */
static void follow_declared_range(rh_scan *scan)
{
    if (scan->format.last * scan->units[0] > RH_CURVE_LARGEST) return;
    if (!scan->format.even_power || !rh_scan_follows_format(scan, 0) || scan->count < 2) return;
    for (size_t i = 0; i < scan->count; i++) {
        const size_t row = scan->points[i].row;
        const double x = computed_argument(scan, row), step = computed_argument(scan, row + 1) - x;
        if (!(fabs(scan->points[i].x - x) > listed_rounding * step)) continue;
        const rh_excerpt place = rh_scan_row(scan, row);
        RH_WARN(&place, scan->reader->context,
                "this distance is not the %.6g that line %zu declares; the declared ones are used, as LAMMPS does",
                x / scan->units[0], scan->format.line);
        for (size_t k = 0; k < scan->count; k++)
            scan->points[k].x = computed_argument(scan, scan->points[k].row);
        return;
    }
}

/* Two scans that start from one geometry both list it. */
static rh_status merge_repeats(rh_scan *scan)
{
    const rh_columns *table = &scan->table;
    const size_t listed = scan->count;
    scan->count = listed > 0;
    for (size_t i = 1; i < listed; i++) {
        const rh_scan_point last = scan->points[scan->count - 1], next = scan->points[i];
        if (next.x - last.x > same_point_tolerance * fabs(next.x) + 1 / RH_CURVE_LARGEST)
            scan->points[scan->count++] = next;
        else if (next.y != last.y)
            return rh_columns_refuse(table, next.row, scan->columns[0], scan->reader->error,
                                     "the point %s is given twice with different values, on line %zu and line %zu",
                                     rh_columns_text(table, next.row, scan->columns[0]), table->rows[last.row].line,
                                     table->rows[next.row].line);
    }
    if (scan->count >= RH_CURVE_LEAST_POINTS) return RH_OK;
    return rh_columns_refuse(table, 0, 0, scan->reader->error,
                             "a curve needs at least %d points, and this file has %zu", RH_CURVE_LEAST_POINTS,
                             scan->count);
}

rh_status rh_scan_read_points(rh_scan *scan)
{
    RH_TRY(read_points(scan));
    follow_declared_range(scan);
    RH_TRY(rh_scan_join_wrapped_ends(scan));
    qsort(scan->points, scan->count, sizeof *scan->points, by_argument);
    return merge_repeats(scan);
}
