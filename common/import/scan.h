/* A [curve] section and its file of columns, on their way to a curve. */
#ifndef RH_COMMON_IMPORT_SCAN_H
#define RH_COMMON_IMPORT_SCAN_H

#include "common/import/ini.h"
#include "common/import/reader.h"
#include "common/text/columns.h"

typedef struct {
    double x, y;
    size_t row;
} rh_scan_point;

/* What the format of the program that wrote the file says about it. All zero for plain columns. */
typedef struct {
    const char *name;        /* for messages, as in "a LAMMPS table" */
    size_t columns[2];       /* of the argument and the value; both 0 if the format leaves them open */
    const char *units[2];    /* of those columns; NULL where unknown */
    bool units_are_custom;   /* they are only the program's custom, so the key `units` may differ */
    const char *usual_units; /* to suggest where they are unknown, as in "nm, kJ/mol" */
    bool names_columns;      /* the header is the format's, and no line of names in the file */
    bool names_hold_no_units;
    bool is_padded; /* its tables may start with zeros where the potential is too high to matter */
    double period;  /* in the file's unit, or 0 */
    /* The file, or the columns asked for, can be read only by knowing the format. A file that reads as plain columns
     * too keeps the defaults of those: atomic units, and no period of its own. */
    bool is_essential;
    /* The argument's first and last value, if the format computes it from them, and the power of it that steps evenly.
     */
    double first, last;
    int even_power;
    size_t line, row_count; /* where it declares that and its number of rows; 0 if it does not */
} rh_scan_format;

/* Start with the first two members set and the rest zeroed, and free the pool afterwards. Functions that take a scan
 * fail as those that take its reader do. */
typedef struct {
    rh_reader *reader;
    const rh_section *section;
    rh_pool pool;
    /* NULL where absent */
    const rh_ini_entry *file_entry, *part_entry, *columns_entry, *units_entry, *period_entry, *outliers_entry;
    rh_columns table;
    rh_scan_format format;
    size_t columns[2]; /* of x and y */
    double units[2];
    rh_scan_point *points; /* in atomic units, with x rising, and with room for one more */
    size_t count;
} rh_scan;

/* The start of a line of the scan's file, for RH_REFUSE and RH_WARN. */
static inline rh_excerpt rh_scan_line(const rh_scan *scan, size_t line)
{
    return (rh_excerpt){.text = rh_span_of(""), .path = scan->table.path, .line = line, .column = 1};
}

static inline rh_excerpt rh_scan_row(const rh_scan *scan, size_t row)
{
    return rh_scan_line(scan, scan->table.rows[row].line);
}

/* Whether the scan's column k, 0 or 1, is the one that its format means for that. */
static inline bool rh_scan_follows_format(const rh_scan *scan, size_t k)
{
    return scan->format.columns[1] > 0 && scan->columns[k] == scan->format.columns[k];
}

#endif
