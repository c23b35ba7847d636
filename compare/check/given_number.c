#include "compare/check/given_number.h"

#include "common/formula/unit_product.h"
#include "common/text/cells.h"
#include "common/text/text.h"

#include <math.h>
#include <string.h>

enum { LONGEST_NUMBER = 64 }; /* bytes */

rh_span rh_unit_text(rh_span text)
{
    text = rh_span_trim(text);
    if (rh_span_take(&text, "/")) text = rh_span_trim(text);
    const bool is_enclosed = rh_span_length(text) >= 2 && strchr("([", *text.start) && strchr(")]", text.end[-1]);
    if (is_enclosed) text = rh_span_trim((rh_span){text.start + 1, text.end - 1});
    rh_span after_dash = text;
    return rh_span_take_minus(&after_dash) && rh_span_is_empty(after_dash) ? after_dash : text;
}

bool rh_is_named_unit(rh_span text)
{
    rh_unit_product unit;
    return rh_unit_product_read(rh_unit_text(text), &unit) && !rh_cell_read(text, NULL).is_number;
}

rh_span rh_leading_number(const char *cell)
{
    rh_span number = {cell, cell + strnlen(cell, LONGEST_NUMBER)};
    while (number.end > cell && (rh_is_space(number.end[-1]) || !rh_cell_read(number, NULL).is_number))
        number.end--;
    return number;
}

bool rh_is_measure(const char *cell)
{
    const char *rest = rh_leading_number(cell).end;
    return rest > cell && (!*rest || rh_is_named_unit(rh_span_of(rest)));
}

/* The digits as a whole number, with the decimal mark left out, give the size of the last place. */
static void count_digits(rh_span text, rh_given_number *number)
{
    double whole = 0, place = 1;
    bool is_fraction = false;
    if (!rh_span_take_minus(&text)) rh_span_take(&text, "+");
    for (const char *at = text.start; at < text.end && (rh_is_digit(*at) || *at == '.' || *at == ','); at++) {
        if (!rh_is_digit(*at)) {
            is_fraction = true;
            continue;
        }
        whole = 10 * whole + (*at - '0');
        number->digits += whole > 0;
        if (is_fraction) place /= 10;
    }
    number->rounding = (whole > 0 ? fabs(number->value) / whole : place) / 2;
}

rh_status rh_given_number_read(const rh_columns *cells, size_t row, size_t column, rh_given_number *number,
                               rh_error *error)
{
    const char *text = rh_columns_text(cells, row, column);
    const rh_span digits = rh_leading_number(text), rest = rh_span_trim(rh_span_of(digits.end));
    *number = (rh_given_number){.unit = rh_unit_text(rest)};
    const bool has_word = !rh_span_is_empty(rest) && (rh_is_letter(*rest.start) || rh_is_named_unit(rest));
    if (!has_word || rh_span_is_empty(digits)) {
        RH_TRY(rh_columns_number(cells, row, column, &number->value, error));
    } else { /* the number alone, in the place of the cell */
        const rh_shown_text alone = rh_span_show(digits);
        rh_cell cell = {.text = alone.text, .column = cells->rows[row].cells[column].column};
        rh_columns one = *cells;
        one.rows = &(rh_row){.cells = &cell, .count = 1, .line = cells->rows[row].line};
        RH_TRY(rh_columns_number(&one, 0, 0, &number->value, error));
    }
    count_digits(digits, number);
    return RH_OK;
}
