/*     # DATE: 2020-06-10 UNITS: real
 *     KEYWORD
 *     N 500 R 1.0 10.0
 *
 *     1 1.0 25.5 102.34
 *
 * A file has any number of such sections. A row holds its number, the distance or angle, the energy and mostly the
 * force. The forces, and the parameters that concern them, are not needed. */
#include "common/import/scan_lammps.h"

#include "common/formula/curve_points.h"
#include "common/import/scan_parts.h"

#include <math.h>

enum { NUMBER_COLUMN, ARGUMENT_COLUMN, ENERGY_COLUMN, FORCE_COLUMN, COLUMN_COUNT };

/* Nothing marks a table of angles but its range, half a turn or nearly a whole one. No bond is this long. */
static const double least_span_in_degrees = 90;

typedef enum { UNMARKED, DISTANCE, DEGREES, RADIANS } argument_kind;

typedef struct {
    const char *name;
    int value_count;
    argument_kind kind;
    int even_power;
} parameter;

static const parameter parameters[] = {
    {"R", 2, DISTANCE, 1},      {"RSQ", 2, DISTANCE, 2},    {"BITMAP", 2, DISTANCE, 0}, {"FPRIME", 2, UNMARKED, 0},
    {"FP", 2, UNMARKED, 0},     {"EQ", 1, UNMARKED, 0},     {"NOF", 0, UNMARKED, 0},    {"DEGREES", 0, DEGREES, 0},
    {"RADIANS", 0, RADIANS, 0}, {"CHECKU", 1, UNMARKED, 0}, {"CHECKF", 1, UNMARKED, 0}};

static const struct {
    const char *name, *length, *energy;
} unit_styles[] = {{"real", "angstrom", "kcal/mol"}, {"metal", "angstrom", "eV"}, {"electron", "bohr", "hartree"}};

typedef struct {
    size_t row_count;
    argument_kind kind;
    int even_power;
    double first, last;
} declaration;

static const parameter *parameter_named(rh_span word)
{
    for (size_t i = 0; i < sizeof parameters / sizeof *parameters; i++)
        if (rh_span_matches(word, parameters[i].name)) return &parameters[i];
    return NULL;
}

/* False if the line is no "N 500 ...". */
static bool read_declaration(rh_span line, declaration *found)
{
    if (!rh_span_equals(rh_take_word(&line), "N")) return false;
    const double count = rh_word_number(rh_take_word(&line));
    if (!(count >= 1 && count <= UINT32_MAX) || count != floor(count)) return false;
    *found = (declaration){.row_count = (size_t)count};
    for (rh_span word; !rh_span_is_empty(word = rh_take_word(&line));) {
        const parameter *p = parameter_named(word);
        if (!p) return false;
        double values[2] = {0};
        for (int k = 0; k < p->value_count; k++)
            values[k] = rh_word_number(rh_take_word(&line));
        if (p->kind != UNMARKED) found->kind = p->kind;
        if (!p->even_power) continue;
        if (!(values[0] >= 0 && values[1] > values[0] && values[1] <= RH_CURVE_LARGEST)) return false;
        found->even_power = p->even_power;
        found->first = values[0];
        found->last = values[1];
    }
    return true;
}

/* The next line that holds more than a comment, without that. Empty at the end. */
static rh_span take_filled_line(rh_span *rest)
{
    while (!rh_span_is_empty(*rest)) {
        const rh_span whole = rh_span_take_line(rest);
        const rh_span line = rh_span_trim((rh_span){whole.start, rh_span_find(whole, '#')});
        if (!rh_span_is_empty(line)) return line;
    }
    return *rest;
}

/* NaN if the line is no row. */
static double row_number(rh_span line)
{
    const rh_span word = rh_take_word(&line);
    rh_take_word(&line);
    const bool is_row =
        strspn(word.start, "0123456789") == rh_span_length(word) && !rh_span_is_empty(rh_take_word(&line));
    return is_row ? rh_word_number(word) : (double)NAN;
}

static bool starts_with_rows(rh_span text)
{
    const double first = row_number(take_filled_line(&text));
    return first <= 1 && row_number(take_filled_line(&text)) == first + 1;
}

/* Takes all up to the next section's rows. Gives its keyword, which is empty if it has none, and its line of
 * parameters. */
static bool take_section_start(rh_span *rest, rh_span *keyword, rh_span *parameter_line)
{
    declaration ignored;
    rh_span before = {rest->start, rest->start};
    for (rh_span line; !rh_span_is_empty(line = take_filled_line(rest)); before = line) {
        if (!read_declaration(line, &ignored) || !starts_with_rows(*rest)) continue;
        *keyword = rh_span_is_empty(before) || !isnan(row_number(before)) ? (rh_span){line.start, line.start}
                                                                          : rh_take_word(&before);
        *parameter_line = line;
        return true;
    }
    return false;
}

bool rh_is_lammps(const char *path, const char *text)
{
    (void)path;
    rh_span rest = rh_span_of(text), keyword, parameter_line;
    return take_section_start(&rest, &keyword, &parameter_line);
}

/* The text of each starts with its line of parameters. False if memory runs out. */
static bool find_sections(const char *text, rh_pool *pool, rh_scan_parts *sections)
{
    rh_span rest = rh_span_of(text), keyword, parameter_line;
    while (take_section_start(&rest, &keyword, &parameter_line)) {
        if (sections->count > 0) sections->items[sections->count - 1].text.end = keyword.start;
        const rh_scan_part section = {.name = keyword, .text = {parameter_line.start, rest.end}};
        if (!RH_APPEND(pool, sections, section)) return false;
    }
    return true;
}

static argument_kind kind_by_range(const rh_columns *table)
{
    double lowest = (double)INFINITY, highest = -lowest;
    for (size_t i = 0; i < table->row_count; i++) {
        const double x = rh_word_number(rh_span_of(rh_columns_text(table, i, ARGUMENT_COLUMN)));
        lowest = fmin(lowest, x);
        highest = fmax(highest, x);
    }
    return highest - lowest >= least_span_in_degrees ? DEGREES : DISTANCE;
}

/* `top` is the text above the first section, where "UNITS: real" may stand. */
static void find_units(rh_span top, argument_kind kind, rh_scan_format *format)
{
    const char *angle = kind == DEGREES ? "deg" : kind == RADIANS ? "rad" : NULL;
    format->units[0] = angle;
    format->usual_units = kind == DEGREES ? "deg, kcal/mol" : kind == RADIANS ? "rad, kcal/mol" : "angstrom, kcal/mol";
    while (!rh_span_is_empty(top) && !rh_span_equals(rh_take_word(&top), "UNITS:"))
        continue;
    const rh_span style = rh_take_word(&top);
    for (size_t i = 0; i < sizeof unit_styles / sizeof *unit_styles; i++) {
        if (!rh_span_equals(style, unit_styles[i].name)) continue;
        if (!angle) format->units[0] = unit_styles[i].length;
        format->units[1] = unit_styles[i].energy;
    }
}

/* A comment that names the columns may give their units too, and so stays the header. */
static bool name_columns(rh_scan *scan, argument_kind kind)
{
    const rh_columns *table = &scan->table;
    if (table->header.count == table->width) return true;
    const char *const names[COLUMN_COUNT] = {"index", kind == DISTANCE ? "r" : "angle", "energy", "force"};
    if (!rh_scan_new_header(scan, table->width < COLUMN_COUNT ? table->width : COLUMN_COUNT, scan->format.line))
        return false;
    for (size_t k = 0; k < table->header.count; k++)
        table->header.cells[k].text = names[k];
    return true;
}

static size_t line_of(const char *text, const char *place)
{
    size_t line = 1;
    for (const char *at = text; at < place; at++)
        line += *at == '\n';
    return line;
}

/* Leaves the comments at the top and the section's rows. */
static void blank_all_but(char *text, rh_span top, rh_span rows)
{
    rh_blank_out(text, (rh_span){rows.end, rows.end + strlen(rows.end)});
    rh_blank_out(text, (rh_span){top.end, rows.start});
}

rh_status rh_read_lammps(rh_scan *scan, char *text)
{
    rh_error *error = scan->reader->error;
    rh_scan_format *format = &scan->format;
    *format =
        (rh_scan_format){.name = "a LAMMPS table", .columns = {ARGUMENT_COLUMN, ENERGY_COLUMN}, .is_padded = true};
    rh_scan_parts sections = {0};
    size_t chosen;
    if (!find_sections(text, &scan->pool, &sections) || sections.count == 0) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_scan_choose_part(scan, &sections, &chosen));
    rh_span rows = sections.items[chosen].text;
    format->line = line_of(text, rows.start);
    declaration declared = {0};
    read_declaration(take_filled_line(&rows), &declared);
    const rh_span top = {text, sections.items[0].name.start};
    blank_all_but(text, top, rows);
    RH_TRY(rh_columns_parse(&scan->table, scan->table.path, text, &scan->pool, error));
    const argument_kind kind = declared.kind == UNMARKED ? kind_by_range(&scan->table) : declared.kind;
    find_units(top, kind, format);
    format->units_are_custom = declared.kind == UNMARKED && kind == DEGREES;
    format->is_essential = true;
    format->row_count = declared.row_count;
    format->even_power = declared.even_power;
    format->first = declared.first;
    format->last = declared.last;
    return name_columns(scan, kind) ? RH_OK : RH_OUT_OF_MEMORY(error);
}
