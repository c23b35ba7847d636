#include "common/import/heading.h"

#include "common/text/units.h"

#include <string.h>

/* For text in the place of a unit. There, and only there, A is an angstrom. */
static rh_heading_unit unit_in(rh_span text)
{
    text = rh_span_trim(text);
    rh_span_take(&text, "in ");
    rh_span spelling = text;
    if (rh_span_equals(text, "A")) spelling = rh_span_of("angstrom");
    if (rh_span_matches(text, "atomic units")) spelling = rh_span_of("au");
    const bool is_wave_vector = rh_span_equals(text, "k"); /* as in E(k) */
    return (rh_heading_unit){.text = text, .size = is_wave_vector ? 0 : rh_unit_size(spelling)};
}

/* The inside of the brackets that end `text`, or an empty span. */
static rh_span bracketed(rh_span text)
{
    const bool is_closed = !rh_span_is_empty(text) && strchr(")]", text.end[-1]);
    const char *open = is_closed ? memrchr(text.start, text.end[-1] == ')' ? '(' : '[', rh_span_length(text)) : NULL;
    return open ? (rh_span){open + 1, text.end - 1} : (rh_span){text.end, text.end};
}

/* As the r of V(r) is. */
static bool is_argument(const rh_columns *table, rh_span text)
{
    char name[32] = "";
    size_t column;
    if (rh_span_length(text) < sizeof name) memcpy(name, text.start, rh_span_length(text));
    return *name && (rh_columns_find(table, name, &column) || (strlen(name) == 1 && strchr("rRxqQ", *name)));
}

/* What follows the first "/" or " in " of a name, which is the place of its unit. Empty if it has neither. */
static rh_span unit_place(rh_span cell)
{
    for (; !rh_span_is_empty(cell); cell.start++)
        if (rh_span_take(&cell, "/") || rh_span_take(&cell, " in ")) break;
    return rh_span_trim(cell);
}

/* Whether the unit at `at` is only the end of a longer one, as in "E / 10^3 cm-1" and "F / eV/Å". */
static bool ends_compound_unit(rh_span cell, const char *at)
{
    rh_span whole = unit_place(cell);
    double size;
    return whole.start < at && (rh_is_digit(*whole.start) || rh_unit_take(&whole, &size));
}

static rh_heading_unit unit_of_cell(const rh_columns *table, rh_span cell)
{
    const rh_heading_unit inside = unit_in(bracketed(cell));
    const rh_heading_unit none = {.text = {cell.end, cell.end}};
    if (inside.size > 0) return inside;
    for (const char *at = cell.start; at < cell.end; at++) {
        if (at > cell.start && !strchr(" _/,:", at[-1])) continue;
        const rh_heading_unit ending = unit_in((rh_span){at, cell.end});
        /* R_A and E_K are more likely an atom and a kinetic energy. */
        const bool is_lone_letter = cell.end - at == 1 && (at == cell.start || at[-1] == '_');
        if (ending.size == 0 || is_lone_letter) continue;
        return ends_compound_unit(cell, at) ? unit_in(unit_place(cell)) : ending;
    }
    if (!rh_span_is_empty(inside.text) && !is_argument(table, inside.text)) return inside;
    const char *slash = rh_span_find(cell, '/');
    return slash < cell.end ? unit_in((rh_span){slash + 1, cell.end}) : none;
}

rh_heading_unit rh_heading_unit_of(const rh_columns *table, size_t column)
{
    if (column < table->subheader.count) {
        const rh_span cell = rh_span_of(table->subheader.cells[column].text), inside = bracketed(cell);
        const rh_heading_unit unit = unit_in(rh_span_is_empty(inside) ? cell : inside);
        if (rh_span_length(unit.text) > 1 || unit.size > 0) return unit;
    }
    return unit_of_cell(table, rh_span_of(rh_columns_heading(table, column)));
}

/* In a title, most units of one or two letters are something else: the K of a temperature, the pm of a time. */
static bool is_unit_even_in_prose(rh_span unit)
{
    if (rh_span_length(unit) > 2 || !rh_is_letter(*unit.start)) return true;
    return rh_span_matches(unit, "eV") || rh_span_equals(unit, "nm") || rh_span_equals(unit, "Ry");
}

rh_span rh_heading_other_unit(const rh_columns *table, double known)
{
    const rh_span text = table->preamble;
    for (const char *at = text.start; at < text.end; at++) {
        if (at > text.start && (rh_is_letter(at[-1]) || (unsigned char)at[-1] >= 0x80)) continue;
        rh_span word = {at, at};
        while (word.end < text.end && rh_is_letter(*word.end))
            word.end++;
        rh_span rest = {at, word.end < text.end && *word.end == '_' ? word.end : text.end};
        double size;
        if (!rh_unit_take(&rest, &size)) {
            if (rh_span_matches(word, "kcal") || rh_span_matches(word, "kJ") || rh_span_equals(word, "cm")) return word;
            continue;
        }
        const rh_span unit = {at, rest.start};
        if (is_unit_even_in_prose(unit) && size != 1 && size != known) return unit;
        at = unit.end - 1;
    }
    return (rh_span){text.end, text.end};
}
