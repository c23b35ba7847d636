#include "common/import/scan_file.h"

#include "common/import/named_file.h"
#include "common/import/scan_lammps.h"
#include "common/import/scan_plumed.h"
#include "common/import/scan_xvg.h"
#include "common/text/text.h"

/* A reader may write over the text. */
static const struct {
    bool (*recognises)(const char *path, const char *text);
    rh_status (*read)(rh_scan *scan, char *text);
    bool has_parts;
} formats[] = {
    {rh_is_plumed, rh_read_plumed, false}, {rh_is_lammps, rh_read_lammps, true}, {rh_is_xvg, rh_read_xvg, true}};

rh_status rh_scan_find_file(rh_scan *scan, const char *owner)
{
    rh_reader *reader = scan->reader;
    const char *what = rh_pool_printf(&scan->pool, "the %s's file", owner);
    if (!what) return RH_OUT_OF_MEMORY(reader->error);
    return rh_find_named_file(&scan->file_entry->value, reader->c->path, what, &scan->pool, &scan->table.path,
                              reader->error);
}

rh_status rh_scan_read_file(rh_scan *scan)
{
    rh_error *error = scan->reader->error;
    RH_TRY(rh_scan_find_file(scan, "curve"));
    const char *path = scan->table.path;
    char *text;
    RH_TRY(rh_text_read(path, &scan->pool, &text, error));
    const size_t count = sizeof formats / sizeof *formats;
    size_t i = 0;
    while (i < count && !formats[i].recognises(path, text))
        i++;
    if (scan->part_entry && (i == count || !formats[i].has_parts))
        return RH_REFUSE(&scan->part_entry->key, error,
                         "%s has no sections, as a LAMMPS table or an .xvg file has; leave this key out", path);
    return i < count ? formats[i].read(scan, text) : rh_columns_parse(&scan->table, path, text, &scan->pool, error);
}
