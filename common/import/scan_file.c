#include "common/import/scan_file.h"

#include "common/import/scan_lammps.h"
#include "common/import/scan_plumed.h"
#include "common/import/scan_xvg.h"
#include "common/text/text.h"

#include <sys/stat.h>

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
    const rh_excerpt *given = &scan->file_entry->value;
    const char *slash = strrchr(reader->c->path, '/');
    const int folder = slash && *given->text.start != '/' ? (int)(slash + 1 - reader->c->path) : 0;
    char *path = rh_pool_printf(&scan->pool, "%.*s%.*s", folder, reader->c->path, (int)rh_span_length(given->text),
                                given->text.start);
    if (!path) return RH_OUT_OF_MEMORY(reader->error);
    struct stat about;
    if (stat(path, &about) != 0)
        for (char *at = path + folder; (at = strchr(at, '\\'));)
            *at = '/';
    if (stat(path, &about) != 0) return RH_REFUSE(given, reader->error, "cannot find the %s's file %s", owner, path);
    if (!S_ISREG(about.st_mode))
        return RH_REFUSE(given, reader->error, "the %s's file %s is a folder, a pipe or a device", owner, path);
    scan->table.path = path;
    return RH_OK;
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
