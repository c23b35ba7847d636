#include "common/import/scan_outliers.h"

#include "common/import/scan_spikes.h"

#include <stdio.h>

enum { MOST_WARNINGS = 5 };

static void drop_padding(const rh_scan *scan, rh_outlier zeros, rh_curve_points *points)
{
    const rh_excerpt place = rh_scan_row(scan, scan->points[0].row);
    RH_WARN(&place, scan->reader->context,
            "the zeros that start the table, as far as line %zu, would be a well inside its wall, and are left out",
            scan->table.rows[scan->points[zeros.count - 1].row].line);
    points->x += zeros.count;
    points->y += zeros.count;
    points->count -= zeros.count;
}

static rh_status tell_of(const rh_scan *scan, rh_outlier outlier)
{
    const rh_columns *table = &scan->table;
    const size_t row = scan->points[outlier.first].row;
    char others[64] = "", finding[512];
    if (outlier.count > 1)
        snprintf(others, sizeof others, ", as is each as far as line %zu",
                 table->rows[scan->points[outlier.first + outlier.count - 1].row].line);
    snprintf(finding, sizeof finding,
             "the value %.40s at %.40s is an outlier%s: its neighbours lead to about %.6g. If it is a failed point, "
             "put '# ' before its line; if it is real, write outliers = keep in [curve %.*s]",
             rh_columns_text(table, row, scan->columns[1]), rh_columns_text(table, row, scan->columns[0]), others,
             outlier.expected / scan->units[1], RH_SHOW(scan->section->name.text));
    if (outlier.kind != RH_OUTLIER)
        return rh_columns_refuse(table, row, scan->columns[1], scan->reader->error, "%s", finding);
    const rh_excerpt place = rh_scan_row(scan, row);
    RH_WARN(&place, scan->reader->context, "%s", finding);
    return RH_OK;
}

rh_status rh_scan_check_outliers(rh_scan *scan, rh_curve_points *points)
{
    const rh_ini_entry *entry = scan->outliers_entry;
    if (entry && rh_span_matches(entry->value.text, "keep")) return RH_OK;
    if (entry) return RH_REFUSE(&entry->value, scan->reader->error, "write outliers = keep, or leave the key out");
    double *work = RH_NEW(&scan->pool, double, points->count);
    if (!work) return RH_OUT_OF_MEMORY(scan->reader->error);
    const rh_curve_points all = *points;
    const rh_outlier_search search = rh_outlier_search_in(&all, work);
    size_t warnings = 0;
    for (rh_outlier found = rh_next_outlier(&search, 0); found.kind != RH_NO_OUTLIER;
         found = rh_next_outlier(&search, found.first + found.count)) {
        if (found.kind == RH_ZERO_PADDING && scan->format.is_padded)
            drop_padding(scan, found, points);
        else if (found.kind != RH_OUTLIER || ++warnings <= MOST_WARNINGS)
            RH_TRY(tell_of(scan, found));
    }
    if (warnings > MOST_WARNINGS)
        RH_WARN(&scan->section->name, scan->reader->context, "%s has %zu more outliers", scan->table.path,
                warnings - MOST_WARNINGS);
    return RH_OK;
}
