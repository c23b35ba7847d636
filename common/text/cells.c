#include "common/text/cells.h"

#include "common/text/cell_errors.h"

#include <limits.h>
#include <math.h>
#include <string.h>

enum { GROUP_DIGITS = 3 /* between marks that group thousands */, FORTRAN_EXPONENT_DIGITS = 3 };

static bool separates(char c, char separator)
{
    return separator == ' ' ? rh_is_space(c) : c == separator;
}

static void take_padding(rh_span *rest, char separator)
{
    while (!rh_span_is_empty(*rest) && (*rest->start == ' ' || (*rest->start == '\t' && separator != '\t')))
        rest->start++;
}

/* Takes a quoted or bracketed text, inside which nothing separates. One that never closes runs to the line's end. */
static void take_enclosed(rh_span *rest, char separator)
{
    const char open = (char)(rh_span_is_empty(*rest) ? '\0' : *rest->start);
    const bool is_bracket = separator == ' ' && (open == '(' || open == '[');
    if (open != '"' && !is_bracket) return;
    const char close = (char)(open == '(' ? ')' : open == '[' ? ']' : open);
    do {
        rest->start = rh_span_find((rh_span){rest->start + 1, rest->end}, close);
        if (rest->start < rest->end) rest->start++;
    } while (!is_bracket && rest->start < rest->end && *rest->start == '"');
}

static rh_span take_word(rh_span *rest, char separator)
{
    take_padding(rest, separator);
    const char *start = rest->start;
    take_enclosed(rest, separator);
    while (!rh_span_is_empty(*rest) && !separates(*rest->start, separator))
        rest->start++;
    return (rh_span){start, rest->start};
}

rh_span rh_cell_take(rh_span *rest, char separator)
{
    rh_span cell = take_word(rest, separator);
    if (separator != ' ') {
        if (!rh_span_is_empty(*rest)) rest->start++;
        return rh_span_trim(cell);
    }
    rh_span_take_spaces(rest);
    if (rh_span_is_empty(cell) || strchr("([\"0123456789+-.", *cell.start)) return cell;
    rh_span after = *rest;
    if (rh_span_take(&after, "/") || rh_span_take(&after, "in ") ||
        (after.start < after.end && strchr("([", *after.start))) {
        cell.end = take_word(&after, ' ').end;
        *rest = after;
        rh_span_take_spaces(rest);
    }
    return cell;
}

char *rh_cell_copy(rh_span cell, char *out)
{
    const rh_span text = rh_span_unquote(cell);
    const bool doubles_quotes = text.start > cell.start && *cell.start == '"';
    for (const char *at = text.start; at < text.end; at++) {
        *out++ = *at;
        if (doubles_quotes && at[0] == '"' && at + 1 < text.end && at[1] == '"') at++;
    }
    *out++ = '\0';
    return out;
}

/* Fortran drops the E of a three-digit exponent, as in 0.1234-100, and a typeset table has 1.2×10^-3. */
static bool take_odd_exponent(rh_span *rest, bool has_mark, double *exponent)
{
    rh_span_take_spaces(rest);
    const bool is_typeset = rh_span_take(rest, "×") || rh_span_take(rest, "*") || rh_span_take(rest, "x");
    rh_span_take_spaces(rest);
    if (is_typeset && !rh_span_take(rest, "10^") && !rh_span_take(rest, "10**")) return false;
    const bool negative = rh_span_take_minus(rest);
    const bool has_sign = negative || rh_span_take(rest, "+");
    if (!is_typeset && !(has_mark && has_sign && rh_span_length(*rest) == FORTRAN_EXPONENT_DIGITS)) return false;
    if (rh_span_is_empty(*rest)) return false;
    for (; !rh_span_is_empty(*rest) && rh_is_digit(*rest->start); rest->start++)
        *exponent = 10 * *exponent + (negative ? -1 : 1) * (*rest->start - '0');
    return rh_span_is_empty(*rest);
}

static bool looks_like_thousands(rh_span digits, const char *mark)
{
    const bool has_leading_group = mark > digits.start && mark - digits.start <= GROUP_DIGITS && *digits.start != '0';
    return has_leading_group && digits.end - (mark + 1) == GROUP_DIGITS && rh_is_digit(mark[1]) && rh_is_digit(mark[2]);
}

rh_cell_form rh_cell_read(rh_span cell, double *value)
{
    rh_span rest = rh_span_unquote(cell);
    const double sign = !rh_span_take(&rest, "+") && rh_span_take_minus(&rest) ? -1 : 1;
    const rh_span digits = rest;
    if (value) *value = (double)NAN;
    if (rh_span_matches(rest, "nan")) return (rh_cell_form){.is_number = true};
    if (rh_span_matches(rest, "inf") || rh_span_matches(rest, "infinity")) {
        if (value) *value = sign * (double)INFINITY;
        return (rh_cell_form){.is_number = true};
    }
    const char point = rh_span_find(rest, ',') < rest.end ? ',' : '.';
    const char *mark = rh_span_find(rest, point);
    double size = 0, exponent = 0;
    if (!rh_span_take_number(&rest, point, value ? &size : NULL)) return (rh_cell_form){0};
    const bool has_mark = mark < rest.start;
    if (!rh_span_is_empty(rest) && !take_odd_exponent(&rest, has_mark, &exponent)) return (rh_cell_form){0};
    if (value) *value = sign * size * pow(10, exponent);
    return (rh_cell_form){.is_number = true,
                          .mark = (char)(has_mark ? point : '\0'),
                          .may_be_thousands = has_mark && looks_like_thousands(digits, mark)};
}

bool rh_cell_stands_for_number(rh_span cell)
{
    return rh_cell_read(cell, NULL).is_number || rh_cell_is_error(cell);
}

/* Numbers count for a separator and words against it. A tie goes against tabs that leave gaps among nothing but
 * numbers, since those only align. */
static long separator_score(rh_span line, char separator)
{
    long numbers = 0, words = 0, gaps = 0;
    for (line = rh_span_trim(line); !rh_span_is_empty(line);) {
        const rh_span cell = rh_cell_take(&line, separator);
        if (rh_span_is_empty(cell))
            gaps = separator == '\t';
        else if (rh_cell_stands_for_number(cell))
            numbers++;
        else
            words++;
    }
    return numbers == 0 || numbers + words < 2 ? LONG_MIN : 2 * (numbers - words) - (words == 0 ? gaps : 0);
}

char rh_cells_separator(rh_span line)
{
    char best = '\0';
    long highest = LONG_MIN;
    for (const char *separator = RH_SEPARATORS; *separator; separator++) {
        const long score = *separator == ' ' || rh_span_find(line, *separator) < line.end
                               ? separator_score(line, *separator)
                               : LONG_MIN;
        if (score <= highest) continue;
        highest = score;
        best = *separator;
    }
    return best;
}
