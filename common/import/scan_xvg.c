/*     @    xaxis  label "r (nm)"
 *     @    yaxis  label "E (kJ mol\S-1\N)"
 *     @TYPE xy
 *     @ s0 legend "Potential"
 *     0.10  3.5
 *     &
 *
 * Each series is a further column, or a further set of rows after a line "&". The labels and legends become the header.
 * GROMACS's tables of bonds, angles and dihedrals have none, and are known by their names, such as table_b0.xvg. */
#include "common/import/scan_xvg.h"

#include "common/import/scan_parts.h"

#include <math.h>

enum { BONDED_TABLE_WIDTH = 3 /* the argument, the potential and the force */ };

typedef struct {
    size_t series;
    const char *text;
} legend;

typedef struct {
    const char *x_label, *y_label; /* "" if absent */
    RH_LIST(legend) legends;
    size_t line;         /* of the last of those */
    bool has_error_bars; /* in the columns after the second */
    bool has_end_mark;
    rh_scan_parts sets;
} plot;

static bool ends_set(rh_span line)
{
    return rh_span_equals(rh_span_trim(line), "&");
}

static bool has_xvg_ending(const char *path)
{
    const char *ending = strrchr(path, '.');
    return ending && rh_span_matches(rh_span_of(ending), ".xvg");
}

/* Takes the @ and gives the first word after it. Empty if the line is no command. */
static rh_span take_command(rh_span *line)
{
    rh_span_take_spaces(line);
    return rh_span_take(line, "@") ? rh_take_word(line) : (rh_span){line->start, line->start};
}

bool rh_is_xvg(const char *path, const char *text)
{
    for (rh_span rest = rh_span_of(text); !rh_span_is_empty(rest);) {
        rh_span line = rh_span_take_line(&rest);
        if (ends_set(line)) return true;
        const rh_span command = take_command(&line);
        if (rh_span_matches(command, "xaxis") || rh_span_matches(command, "type")) return true;
    }
    return has_xvg_ending(path);
}

/* The quoted text without Grace's escapes, which only raise, lower or change the font. "" if memory runs out. */
static const char *plain_text(rh_span quoted, rh_pool *pool)
{
    rh_span rest = rh_span_unquote(quoted);
    char *text = RH_NEW(pool, char, rh_span_length(rest) + 1), *out = text;
    while (text && !rh_span_is_empty(rest)) {
        if (rh_span_take(&rest, "\\cE\\C")) {
            out = stpcpy(out, "Å");
        } else if (rest.end - rest.start < 2 || *rest.start != '\\' || (unsigned char)rest.start[1] >= 0x80) {
            *out++ = *rest.start++;
        } else {
            rest.start += 2;
            if (rh_span_take(&rest, "{")) rest.start = rh_span_find(rest, '}');
            rh_span_take(&rest, "}");
        }
    }
    return text ? text : "";
}

/* The series that "s0 legend" or "legend string 0" names, or NaN. */
static double take_legend_start(rh_span command, rh_span *rest)
{
    if (rh_span_matches(command, "legend"))
        return rh_span_matches(rh_take_word(rest), "string") ? rh_word_number(rh_take_word(rest)) : (double)NAN;
    const bool is_legend = rh_span_take(&command, "s") && rh_span_matches(rh_take_word(rest), "legend");
    return is_legend ? rh_word_number(command) : (double)NAN;
}

static void read_command(plot *p, rh_span command, rh_span rest, size_t line, rh_pool *pool)
{
    if (rh_span_matches(command, "type")) {
        rh_span type = rh_take_word(&rest);
        p->has_error_bars |= rh_span_take(&type, "xyd");
        return;
    }
    const bool is_x = rh_span_matches(command, "xaxis"), is_axis = is_x || rh_span_matches(command, "yaxis");
    const double series = is_axis ? 0 : take_legend_start(command, &rest);
    if (is_axis ? !rh_span_matches(rh_take_word(&rest), "label") : !(series >= 0 && series <= UINT32_MAX)) return;
    rest = rh_span_trim(rest);
    if (rh_span_is_empty(rest) || *rest.start != '"') return; /* as in: xaxis label char size 1.5 */
    const char *text = plain_text(rest, pool);
    if (!*text) return;
    p->line = line;
    if (is_axis)
        *(is_x ? &p->x_label : &p->y_label) = text;
    else
        (void)RH_APPEND(pool, &p->legends, (legend){.series = (size_t)series, .text = text});
}

/* A command that holds text becomes a comment, as the text may speak of units. The others go, and so does each "&".
 * A lack of memory shows in the pool. */
static plot read_commands(char *text, rh_pool *pool)
{
    plot p = {.x_label = "", .y_label = ""};
    bool in_set = false;
    size_t number = 1;
    for (rh_span rest = rh_span_of(text); !rh_span_is_empty(rest) && !pool->failed; number++) {
        const rh_span line = rh_span_trim(rh_span_take_line(&rest));
        rh_span arguments = line;
        const rh_span command = take_command(&arguments);
        if (ends_set(line)) {
            in_set = false;
            p.has_end_mark = true;
            rh_blank_out(text, line);
        } else if (!rh_span_is_empty(command)) {
            read_command(&p, command, arguments, number, pool);
            const bool is_remark = *line.start == '@' && line.start[1] == ' ' && p.sets.count == 0;
            if (!is_remark) text[line.start - text] = '#';
            if (rh_span_matches(command, "type") || rh_span_matches(command, "target")) rh_blank_out(text, line);
        } else if (in_set) {
            p.sets.items[p.sets.count - 1].text.end = line.end;
        } else if (!isnan(rh_word_number(rh_take_word(&arguments)))) {
            in_set = RH_APPEND(pool, &p.sets, (rh_scan_part){.name = rh_span_of(""), .text = line});
        }
    }
    return p;
}

/* The legend, with the unit of the axis unless it has its own. Without a legend, the label of the axis. */
static const char *name_of_series(const plot *p, const char *name, rh_pool *pool)
{
    if (!*name) return p->y_label;
    const char *unit = strpbrk(p->y_label, "([");
    if (!unit || strchr(")]", name[strlen(name) - 1])) return name;
    const bool has_several = strpbrk(unit + 1, "(["); /* as in "(kJ/mol), (K)", which leaves open whose is which */
    return rh_pool_printf(pool, has_several ? "%s [%.80s]" : "%s %.80s", name, unit);
}

/* The second column is this series. A column that the commands do not name keeps any name that it has. */
static bool name_columns(rh_scan *scan, const plot *p, size_t series)
{
    const rh_columns before = scan->table;
    if (p->line == 0) return true;
    if (!rh_scan_new_header(scan, before.width, p->line)) return false;
    rh_cell *cells = scan->table.header.cells;
    const size_t named = p->has_error_bars || p->sets.count > 1 ? 2 : before.width;
    for (size_t i = 0; i < p->legends.count; i++) {
        const legend *l = &p->legends.items[i];
        if (l->series >= series && l->series - series + 1 < named) cells[l->series - series + 1].text = l->text;
    }
    for (size_t k = 0; k < before.width && !scan->pool.failed; k++) {
        cells[k].text = k == 0 ? p->x_label : k < named ? name_of_series(p, cells[k].text, &scan->pool) : "";
        if (cells[k].text && !*cells[k].text) cells[k].text = rh_columns_heading(&before, k);
    }
    return !scan->pool.failed;
}

/* The unit of the argument if the name ends as table_b0.xvg, table_a1.xvg or table_d2.xvg does. Otherwise NULL. */
static const char *unit_of_bonded_table(const char *path)
{
    const char *mark = strrchr(path, '_');
    if (!mark || !mark[1] || !strchr("bad", mark[1])) return NULL;
    const size_t digits = strspn(mark + 2, "0123456789");
    if (digits == 0 || !rh_span_matches(rh_span_of(mark + 2 + digits), ".xvg")) return NULL;
    return mark[1] == 'b' ? "nm" : "deg";
}

static rh_status keep_one_set(rh_scan *scan, plot *p, char *text, size_t *chosen)
{
    *chosen = 0;
    if (p->sets.count == 0) return RH_OK;
    for (size_t i = 0; i < p->legends.count; i++)
        if (p->legends.items[i].series < p->sets.count)
            p->sets.items[p->legends.items[i].series].name = rh_span_of(p->legends.items[i].text);
    RH_TRY(rh_scan_choose_part(scan, &p->sets, chosen));
    for (size_t i = 0; i < p->sets.count; i++)
        if (i != *chosen) rh_blank_out(text, p->sets.items[i].text);
    return RH_OK;
}

rh_status rh_read_xvg(rh_scan *scan, char *text)
{
    rh_error *error = scan->reader->error;
    rh_scan_format *format = &scan->format;
    rh_columns *table = &scan->table;
    plot p = read_commands(text, &scan->pool);
    if (scan->pool.failed) return RH_OUT_OF_MEMORY(error);
    *format = (rh_scan_format){.name = "an .xvg file", .is_padded = true};
    size_t series;
    RH_TRY(keep_one_set(scan, &p, text, &series));
    RH_TRY(rh_columns_parse(table, table->path, text, &scan->pool, error));
    if (!name_columns(scan, &p, series)) return RH_OUT_OF_MEMORY(error);
    const char *bonded_unit = table->width == BONDED_TABLE_WIDTH ? unit_of_bonded_table(table->path) : NULL;
    format->columns[1] = p.has_error_bars || bonded_unit;
    format->usual_units = has_xvg_ending(table->path) ? "nm, kJ/mol" : NULL;
    format->is_essential = p.has_end_mark;
    if (!bonded_unit) return RH_OK;
    format->name = "a GROMACS table";
    format->units[0] = bonded_unit;
    format->units[1] = "kJ/mol";
    format->units_are_custom = true;
    return RH_OK;
}
