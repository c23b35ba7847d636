#include "common/text/cell_errors.h"

#include <string.h>

enum { LEAST_OVERFLOW_MARKS = 3 /* as in *** and ###, which fill a field that is too narrow */ };

/* Most of a spreadsheet's errors end in ! or ?. These are "not available" in the languages where it does not, and the
 * usual English ones, which are errors even on a line of their own. */
static const char *const spreadsheet_errors[] = {
    "#N/A", "#NA",       "#NV",   "#N/V",    "#N/B",    "#NB",    "#N/D",  "#I/T",   "#YOK",    "#Н/Д",
    "#Δ/Υ", "#HIÁNYZIK", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#ERROR!", "#NENÍ_K_DISPOZICI",
    NULL};
/* Of R, pandas, Python, JSON and C. Their case counts, as Na is sodium. */
static const char *const words_for_no_number[] = {"NA",   "N/A",  "n/a",      "<NA>",      "None",
                                                  "null", "NULL", "nan(ind)", "-nan(ind)", NULL};

static bool is_one_of(rh_span text, const char *const *words)
{
    while (*words && !rh_span_equals(text, *words))
        words++;
    return *words;
}

static bool is_overflow(rh_span cell)
{
    for (const char *at = cell.start; at < cell.end; at++)
        if (*at != *cell.start) return false;
    return rh_span_length(cell) >= LEAST_OVERFLOW_MARKS && strchr("*#", *cell.start);
}

/* As #BEZUG!, #¿NOMBRE? and #ДЕЛ/0! have. */
static bool has_spreadsheet_form(rh_span cell)
{
    if (rh_span_length(cell) < strlen("#AB!") || *cell.start != '#' || !strchr("!?", cell.end[-1])) return false;
    for (const char *at = cell.start + 1; at + 1 < cell.end; at++)
        if (!(*at >= 'A' && *at <= 'Z') && (unsigned char)*at < 0x80 && !strchr("/0_.", *at)) return false;
    return true;
}

bool rh_cell_is_error(rh_span cell)
{
    cell = rh_span_unquote(cell);
    rh_span rest = cell;
    rh_span_take_minus(&rest);
    if (rh_span_take(&rest, "1.#")) return true; /* 1.#INF and -1.#IND, from C on Windows */
    if (rh_span_is_empty(rest) || rh_is_digit(*rest.start)) return false;
    if (rh_span_take(&rest, "Err:")) return rh_span_take_number(&rest, '.', NULL); /* LibreOffice */
    return is_one_of(cell, spreadsheet_errors) || is_one_of(cell, words_for_no_number) || is_overflow(cell) ||
           has_spreadsheet_form(cell);
}

static rh_span take_up_to_separator(rh_span *rest)
{
    const char *start = rest->start;
    while (!rh_span_is_empty(*rest) && !strchr(" \t,;|", *rest->start))
        rest->start++;
    return (rh_span){start, rest->start};
}

/* "#N/A marks a failed point" and "#NOTE!" are comments, and "***** *****" is a rule. */
bool rh_starts_with_error_cell(rh_span text)
{
    rh_span rest = rh_span_trim(text);
    const rh_span cell = take_up_to_separator(&rest);
    if (!rh_cell_is_error(cell)) return false;
    if (rh_span_is_empty(rest)) return is_one_of(cell, spreadsheet_errors);
    if (is_overflow(cell) && !strchr(",;", *rest.start)) return false;
    if (*rest.start != ' ') return true;
    rh_span_take_spaces(&rest);
    if (strchr(",;|", *rest.start)) return true;
    rh_span next = take_up_to_separator(&rest);
    if (rh_cell_is_error(next)) return true;
    rh_span_take_minus(&next);
    return rh_span_take_number(&next, '.', NULL);
}
