#include "common/options/number_list.h"

#include "common/base/list.h"
#include "common/formula/formula.h"
#include "common/formula/token.h"
#include "common/text/text.h"
#include "common/text/units.h"

#include <math.h>

enum { FIRST, LAST, STEP, RANGE_FIELDS };

/* The digits of a range's values: few enough that 0.1 + 2 * 0.1 is written 0.3. */
enum { RANGE_DIGITS = 15 };
/* The part of a step by which a range may miss its last value: far above rounding, far below any slip. */
static const double range_slack = 1e-6;

typedef struct {
    const rh_list_rule *rule;
    const char *unit; /* the one at the end, as it follows its number: " K", "/eV"; or "" */
    rh_pool *pool;
    rh_error *error;
    RH_LIST(rh_list_item) items;
} list_reader;

/* Takes the text up to the next `separator` outside brackets, so that an item may be max(1, 2). False at the last. */
static bool take_part(rh_span *rest, char separator, rh_span *part)
{
    const char *at = rest->start;
    for (long depth = 0; at < rest->end && (*at != separator || depth > 0); at++)
        depth += (strchr("([{", *at) != NULL) - (strchr(")]}", *at) != NULL);
    *part = rh_span_trim((rh_span){rest->start, at});
    rest->start = at + (at < rest->end);
    return at < rest->end;
}

static rh_span last_part(rh_span rest, char separator)
{
    rh_span part;
    while (take_part(&rest, separator, &part))
        continue;
    return part;
}

/* NAN unless `text` is a formula of numbers and units. */
static double value_of(const char *text)
{
    double value;
    rh_error ignored;
    return text && rh_formula_number(text, "", &value, &ignored) == RH_OK ? value : (double)NAN;
}

/* Where the first unit starts, with the spaces and any * or / before it. NULL if there is none. */
static const char *find_unit(rh_span text, bool has_own_names)
{
    const char *operand_end = text.start;
    rh_token_kind before = RH_TOKEN_END;
    for (rh_token token; (token = rh_token_take(&text)).kind != RH_TOKEN_END; before = token.kind) {
        rh_span rest = {token.text.start, text.end};
        double size;
        const bool may_be_own = has_own_names && before != RH_TOKEN_NUMBER && rh_span_length(token.text) == 1;
        if (!may_be_own && rh_unit_take(&rest, &size)) return operand_end;
        if (token.kind != RH_TOKEN_TIMES && token.kind != RH_TOKEN_DIVIDE) operand_end = token.text.end;
    }
    return NULL;
}

/* All that follows the number of `item`, if that is a factor which starts with a unit. Otherwise "". */
static const char *unit_after_number(const list_reader *reader, rh_span item)
{
    const char *start = find_unit(item, reader->rule->takes_words);
    if (!start || isnan(value_of(rh_span_copy((rh_span){item.start, start}, reader->pool)))) return "";
    const char *unit = rh_span_copy((rh_span){start, item.end}, reader->pool);
    if (!unit) return "";
    const double one = value_of(rh_pool_printf(reader->pool, "1%s", unit));
    return one > 0 && value_of(rh_pool_printf(reader->pool, "2%s", unit)) == 2 * one ? unit : "";
}

static bool is_one_number(rh_span text)
{
    if (!rh_span_take_minus(&text)) rh_span_take(&text, "+");
    return rh_span_take_number(&text, '.', NULL) && rh_span_is_empty(text);
}

/* A bare number takes `unit`. */
static rh_status read_item(list_reader *reader, rh_span part, const char *unit, bool may_be_word, rh_list_item *item)
{
    const char *text = rh_span_copy(part, reader->pool);
    const bool has_own_unit = find_unit(part, may_be_word) != NULL;
    const bool is_number = !isnan(value_of(text)) && has_own_unit == (find_unit(part, false) != NULL);
    const bool shares_unit = *unit && is_number && !has_own_unit;
    if (shares_unit) text = rh_pool_printf(reader->pool, is_one_number(part) ? "%s%s" : "(%s)*1%s", text, unit);
    if (reader->pool->failed) return RH_OUT_OF_MEMORY(reader->error);
    *item = (rh_list_item){.text = text, .value = NAN, .has_unit = has_own_unit || shares_unit};
    if (may_be_word && !is_number) return RH_OK;
    return rh_formula_number(text, reader->rule->where, &item->value, reader->error);
}

static rh_status check_room(const list_reader *reader, double more)
{
    const double count = (double)reader->items.count + more;
    if (count <= (double)reader->rule->most) return RH_OK;
    if (more == 1)
        return RH_FAIL(reader->error, RH_BAD_INPUT, "%s: at most %zu values", reader->rule->where, reader->rule->most);
    return RH_FAIL(reader->error, RH_BAD_INPUT, "%s: at most %zu values, and the range makes it %.6g",
                   reader->rule->where, reader->rule->most, count);
}

static rh_status add_item(list_reader *reader, rh_span part, const char *unit)
{
    rh_list_item item;
    RH_TRY(check_room(reader, 1));
    RH_TRY(read_item(reader, part, unit, reader->rule->takes_words, &item));
    return RH_APPEND(reader->pool, &reader->items, item) ? RH_OK : RH_OUT_OF_MEMORY(reader->error);
}

static rh_status refuse_range(const list_reader *reader, rh_span range, const char *cause)
{
    return RH_FAIL(reader->error, RH_BAD_INPUT, "%s: '%.*s' %s; a range is first:last:step, as in 100:300:50",
                   reader->rule->where, RH_SHOW(range), cause);
}

static rh_status read_range_fields(list_reader *reader, rh_span range, rh_list_item fields[RANGE_FIELDS])
{
    const char *own_unit = unit_after_number(reader, last_part(range, ':'));
    rh_span rest = range, part;
    for (int i = 0; i < RANGE_FIELDS; i++) {
        if (take_part(&rest, ':', &part) != (i < STEP) || rh_span_is_empty(part))
            return refuse_range(reader, range, "does not have three numbers");
        RH_TRY(read_item(reader, part, *own_unit ? own_unit : reader->unit, false, &fields[i]));
    }
    for (int i = 0; i < RANGE_FIELDS; i++)
        if (!fields[i].has_unit && fields[i].value != 0 && (fields[FIRST].has_unit || fields[LAST].has_unit))
            return RH_FAIL(reader->error, RH_BAD_INPUT, "%s: in '%.*s', %s has no unit; put the unit at the end",
                           reader->rule->where, RH_SHOW(range), fields[i].text);
    return RH_OK;
}

/* A range that falls may give its step with either sign. */
static rh_status add_range(list_reader *reader, rh_span range)
{
    rh_list_item fields[RANGE_FIELDS];
    RH_TRY(read_range_fields(reader, range, fields));
    const double first = fields[FIRST].value, last = fields[LAST].value, step = fields[STEP].value;
    if (step == 0 || (step < 0 && last > first)) return refuse_range(reader, range, "never reaches its last value");
    const double exact_steps = fabs((last - first) / step), steps = round(exact_steps);
    RH_TRY(check_room(reader, steps + 1));
    if (!(fabs(exact_steps - steps) <= range_slack) || (steps == 0 && last != first))
        return refuse_range(reader, range, "steps over its last value");

    const char *unit = unit_after_number(reader, rh_span_of(fields[LAST].text));
    const double size = value_of(rh_pool_printf(reader->pool, "1%s", unit));
    for (size_t i = 0; i <= (size_t)steps; i++) {
        const double value = i == 0 ? first : (first * (steps - (double)i) + last * (double)i) / steps;
        const bool is_zero = first * last < 0 && fabs(value) < range_slack * fabs(step);
        const char *number = rh_pool_printf(reader->pool, "%.*g", RANGE_DIGITS, is_zero ? 0 : value / size);
        if (!number) return RH_OUT_OF_MEMORY(reader->error);
        RH_TRY(add_item(reader, rh_span_of(number), *unit || !fields[LAST].has_unit ? unit : " au"));
    }
    return RH_OK;
}

rh_status rh_number_list_read(const char *text, const rh_list_rule *rule, rh_pool *pool, rh_number_list *list,
                              rh_error *error)
{
    char *plain;
    RH_TRY(rh_text_decode(rule->where, text, strlen(text), pool, &plain, error));
    rh_span rest = rh_span_unquote(rh_span_of(plain)), part, first_field;
    list_reader reader = {.rule = rule, .pool = pool, .error = error};
    reader.unit = unit_after_number(&reader, last_part(last_part(rest, ','), ':'));
    for (bool more = true; more;) {
        more = take_part(&rest, ',', &part);
        if (rh_span_is_empty(part))
            return RH_FAIL(error, RH_BAD_INPUT, "%s: value %zu is empty", rule->where, reader.items.count + 1);
        rh_span fields = part;
        RH_TRY(take_part(&fields, ':', &first_field) ? add_range(&reader, part) : add_item(&reader, part, reader.unit));
    }
    *list = (rh_number_list){.items = reader.items.items, .count = reader.items.count};
    return RH_OK;
}

double rh_shared_unit_size(rh_span last, rh_pool *pool)
{
    const list_reader reader = {.rule = &(rh_list_rule){.takes_words = true}, .pool = pool};
    const char *unit = unit_after_number(&reader, last);
    return *unit ? value_of(rh_pool_printf(pool, "1%s", unit)) : 0;
}
