#include "common/import/scan_points.h"

#include "common/formula/curve.h"

#include <math.h>
#include <stdlib.h>

/* Relative. Arguments this close differ only by rounding, and a spline through both would be noise. */
static const double same_point_tolerance = 1e-13;

static int by_argument(const void *first, const void *second)
{
    const rh_scan_point *a = first, *b = second;
    if (a->x != b->x) return a->x < b->x ? -1 : 1;
    return (a->row > b->row) - (a->row < b->row);
}

static rh_status read_points(rh_scan *scan)
{
    const rh_columns *table = &scan->table;
    rh_error *error = scan->reader->error;
    scan->points = RH_NEW(&scan->pool, rh_scan_point, table->row_count + 1);
    if (!scan->points) return RH_OUT_OF_MEMORY(error);
    const size_t usual = rh_columns_count_numbers(table, 0);
    for (size_t i = 0; i < table->row_count; i++) {
        double pair[2];
        for (size_t k = 0; k < 2; k++) {
            RH_TRY(rh_columns_number(table, i, scan->columns[k], &pair[k], error));
            pair[k] *= scan->units[k];
            if (!(fabs(pair[k]) <= RH_CURVE_LARGEST))
                return rh_columns_refuse(table, i, scan->columns[k], error, "this number is too large for a curve");
        }
        /* Between spaces, a missing cell would shift the others. */
        if (table->separator == ' ' && rh_columns_count_numbers(table, i) != usual)
            return rh_columns_refuse(table, i, 0, error, "this row has %zu numbers, but line %zu has %zu",
                                     rh_columns_count_numbers(table, i), table->rows[0].line, usual);
        scan->points[i] = (rh_scan_point){.x = pair[0], .y = pair[1], .row = i};
    }
    qsort(scan->points, table->row_count, sizeof *scan->points, by_argument);
    return RH_OK;
}

/* Two scans that start from one geometry both list it. */
static rh_status merge_repeats(rh_scan *scan)
{
    const rh_columns *table = &scan->table;
    scan->count = 1;
    for (size_t i = 1; i < table->row_count; i++) {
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
    return merge_repeats(scan);
}
