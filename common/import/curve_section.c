#include "common/import/curve_section.h"

#include "common/formula/curve.h"
#include "common/import/argument_periods.h"
#include "common/import/ini_entries.h"
#include "common/import/scan_columns.h"
#include "common/import/scan_file.h"
#include "common/import/scan_outliers.h"
#include "common/import/scan_period.h"
#include "common/import/scan_points.h"
#include "common/import/scan_rows.h"
#include "common/import/scan_units.h"

#include <math.h>

enum { FILE_KEY, PART, COLUMNS, UNITS, PERIOD, OUTLIERS, KEY_COUNT };
static const char *const keys[] = {
    [FILE_KEY] = "file", [PART] = "section",      [COLUMNS] = "columns", [UNITS] = "units",
    [PERIOD] = "period", [OUTLIERS] = "outliers", [KEY_COUNT] = NULL};

static rh_status find_entries(rh_scan *scan)
{
    const rh_excerpt *name = &scan->section->name;
    const rh_ini_entry *found[KEY_COUNT];
    RH_TRY(rh_ini_keys(scan->section, keys, found, scan->reader->error));
    scan->file_entry = found[FILE_KEY];
    scan->part_entry = found[PART];
    scan->outliers_entry = found[OUTLIERS];
    scan->columns_entry = found[COLUMNS];
    scan->units_entry = found[UNITS];
    scan->period_entry = found[PERIOD];
    if (scan->file_entry && !rh_span_is_empty(scan->file_entry->value.text)) return RH_OK;
    return RH_REFUSE(name, scan->reader->error, "the curve '%.*s' needs a file", RH_SHOW(name->text));
}

/* One for each interpolant, `stride` apart. */
static rh_status make_curves(rh_scan *scan, bool is_periodic, const rh_curve **curves, size_t stride)
{
    rh_reader *reader = scan->reader;
    double *x = RH_NEW(&scan->pool, double, scan->count), *y = RH_NEW(&scan->pool, double, scan->count);
    const char *name = rh_span_copy(scan->section->name.text, &reader->c->pool);
    if (!x || !y || !name) return RH_OUT_OF_MEMORY(reader->error);
    for (size_t i = 0; i < scan->count; i++) {
        x[i] = scan->points[i].x;
        y[i] = scan->points[i].y;
    }
    rh_curve_points points = {.name = name, .x = x, .y = y, .count = scan->count, .is_periodic = is_periodic};
    RH_TRY(rh_scan_check_outliers(scan, &points));
    for (rh_interpolant by = 0; by < RH_INTERPOLANT_COUNT; by++) {
        curves[by * stride] = rh_curve_new(&points, by);
        if (!curves[by * stride]) return RH_OUT_OF_MEMORY(reader->error);
    }
    return RH_OK;
}

static rh_status read_curve(rh_scan *scan, double argument_period, const rh_curve **curves, size_t stride)
{
    bool is_periodic;
    RH_TRY(find_entries(scan));
    RH_TRY(rh_scan_read_file(scan));
    RH_TRY(rh_scan_trim_rows(scan));
    RH_TRY(rh_scan_find_columns(scan));
    RH_TRY(rh_scan_find_units(scan));
    if (scan->units[1] != 1 || (scan->units[0] != 1 && scan->units[0] != M_PI / 180))
        rh_note_molecular_units(scan->reader);
    RH_TRY(rh_scan_read_points(scan));
    RH_TRY(rh_scan_settle_period(scan, argument_period, &is_periodic));
    return make_curves(scan, is_periodic, curves, stride);
}

rh_status rh_read_curves(rh_reader *reader, const rh_section_list *sections)
{
    if (sections->count == 0) return RH_OK;
    const rh_curve **curves = RH_NEW(&reader->c->pool, const rh_curve *, RH_INTERPOLANT_COUNT * sections->count);
    const double *periods = rh_argument_periods(reader, sections->count);
    if (!curves || !periods) return RH_OUT_OF_MEMORY(reader->error);
    for (rh_interpolant by = 0; by < RH_INTERPOLANT_COUNT; by++)
        reader->c->curves_by[by] = &curves[by * sections->count];
    reader->c->curves = reader->c->curves_by[RH_SHAPE_KEEPING];
    reader->c->curve_count = reader->c->owned_curve_count = sections->count;
    rh_status status = RH_OK;
    for (size_t i = 0; i < sections->count && status == RH_OK; i++) {
        rh_scan scan = {.reader = reader, .section = sections->items[i]};
        status = read_curve(&scan, periods[i], &curves[i], sections->count);
        rh_pool_free(&scan.pool);
    }
    return status;
}
