#include "common/import/scan_parts.h"

#include "common/text/cells.h"

#include <math.h>
#include <stdio.h>

enum { MOST_LISTED = 6, LONGEST_LISTED = 40 /* bytes */ };

rh_span rh_take_word(rh_span *rest)
{
    rh_span_take_spaces(rest);
    const char *start = rest->start;
    while (!rh_span_is_empty(*rest) && !rh_is_space(*rest->start))
        rest->start++;
    return (rh_span){start, rest->start};
}

double rh_word_number(rh_span word)
{
    double value;
    return rh_cell_read(word, &value).is_number ? value : (double)NAN;
}

void rh_blank_out(char *text, rh_span part)
{
    for (char *at = text + (part.start - text); at < part.end; at++)
        if (*at != '\n') *at = ' ';
}

typedef struct {
    char text[MOST_LISTED * (LONGEST_LISTED + sizeof ", ") + sizeof ", ..."];
} part_list;

static part_list list_of(const rh_scan_parts *parts)
{
    part_list list = {""};
    for (size_t i = 0; i < parts->count && i <= MOST_LISTED; i++) {
        const size_t used = strlen(list.text), room = sizeof list.text - used;
        const rh_span name = parts->items[i].name;
        const char *comma = i ? ", " : "";
        if (i == MOST_LISTED)
            snprintf(list.text + used, room, ", ...");
        else if (rh_span_is_empty(name) || rh_span_length(name) > LONGEST_LISTED)
            snprintf(list.text + used, room, "%s%zu", comma, i + 1);
        else
            snprintf(list.text + used, room, "%s%.*s", comma, RH_SHOW(name));
    }
    return list;
}

/* Gives how many have this name, and the last of them. */
static size_t find_named(const rh_scan_parts *parts, const char *name, size_t *found)
{
    size_t count = 0;
    for (size_t i = 0; i < parts->count; i++)
        if (rh_span_equals(parts->items[i].name, name)) {
            *found = i;
            count++;
        }
    return count;
}

rh_status rh_scan_choose_part(rh_scan *scan, const rh_scan_parts *parts, size_t *chosen)
{
    rh_error *error = scan->reader->error;
    const char *path = scan->table.path;
    *chosen = 0;
    if (!scan->part_entry && parts->count == 1) return RH_OK;
    if (!scan->part_entry)
        return RH_REFUSE(
            &scan->section->name, error,
            "%s is %s with %zu sections of data (%s); say which to use, by name or number, as in section = 1", path,
            scan->format.name, parts->count, list_of(parts).text);
    const rh_excerpt *given = &scan->part_entry->value;
    const char *name = rh_span_copy(given->text, &scan->pool);
    if (!name) return RH_OUT_OF_MEMORY(error);
    const size_t named = *name ? find_named(parts, name, chosen) : 0;
    if (named == 1) return RH_OK;
    const double number = rh_word_number(given->text);
    if (!(number >= 1 && number <= (double)parts->count) || number != floor(number))
        return RH_REFUSE(given, error, "%s has %s section '%.*s'; give one of %s, or a number from 1 to %zu", path,
                         named ? "more than one" : "no", RH_SHOW(given->text), list_of(parts).text, parts->count);
    *chosen = (size_t)number - 1;
    return RH_OK;
}

bool rh_scan_new_header(rh_scan *scan, size_t count, size_t line)
{
    rh_cell *cells = RH_NEW(&scan->pool, rh_cell, count);
    if (!cells) return false;
    for (size_t k = 0; k < count; k++)
        cells[k] = (rh_cell){.text = "", .column = 1};
    scan->table.header = (rh_row){.cells = cells, .count = count, .line = line};
    scan->format.names_columns = true;
    scan->table.subheader = (rh_row){0};
    return true;
}
