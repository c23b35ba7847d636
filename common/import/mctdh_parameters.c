/*     sum     = product {("+" | "-") product}
 *     product = factor {("*" | "/") factor}
 *     factor  = [sign] (number | parameter | FUNCTION "[" sum ["," sum] "]") ["^" [sign] (number | parameter)]
 *
 * Functions do not nest, so the recursion is two deep at most. */
#include "common/import/mctdh_parameters.h"

#include "common/import/model_lines.h"
#include "common/import/scan_parts.h"

#include <math.h>

enum { MOST_REPEAT_WARNINGS = 5 /* a generated file may repeat thousands of names */ };

typedef struct {
    const rh_mctdh_parameters *parameters;
    const rh_excerpt *line;
    rh_span rest;
    bool ends_at_space, is_in_function, allows_imaginary;
    unsigned quarter_turns; /* the power of the imaginary unit so far */
} expression;

#define REFUSE(e, span, ...) RH_REFUSE_AT((e)->line, span, (e)->parameters->reader->error, __VA_ARGS__)

rh_span rh_mctdh_take_name(rh_span *rest)
{
    const char *start = rest->start;
    while (rest->start < rest->end &&
           (rh_is_letter(*rest->start) || rh_is_digit(*rest->start) || strchr("._~@$%&?", *rest->start)))
        rest->start++;
    return (rh_span){start, rest->start};
}

bool rh_mctdh_parameter_value(const rh_mctdh_parameters *parameters, rh_span name, double *value)
{
    size_t index;
    if (!rh_names_find(&parameters->names, name, &index)) return false;
    *value = parameters->list.items[index].value;
    return true;
}

/* "-" stands for any minus sign. */
static bool take_symbol(expression *e, const char *symbol)
{
    rh_span after = e->rest;
    if (!e->ends_at_space) rh_span_take_spaces(&after);
    if (*symbol == '-' ? !rh_span_take_minus(&after) : !rh_span_take(&after, symbol)) return false;
    e->rest = after;
    return true;
}

static double take_sign(expression *e)
{
    return !take_symbol(e, "+") && take_symbol(e, "-") ? -1 : 1;
}

static rh_status refuse_rest(const expression *e, const char *expected)
{
    const rh_span rest = rh_span_trim(e->rest);
    if (rh_span_is_empty(rest)) return REFUSE(e, rest, "%s is missing here", expected);
    if (*rest.start == '(')
        return REFUSE(e, rest, "an operator file has no round brackets; define what is in them as a parameter");
    return REFUSE(e, rest, "expected %s, but found '%.*s'", expected, RH_SHOW(rest));
}

/* A name may start with digits, so it is a number only if the number is no shorter. */
static rh_status take_value(expression *e, double *value)
{
    rh_span_take_spaces(&e->rest);
    rh_span after_name = e->rest, after_number = e->rest;
    const rh_span name = rh_mctdh_take_name(&after_name);
    if (rh_span_take_number(&after_number, '.', value) && after_number.start >= after_name.start) {
        e->rest = after_number;
        return RH_OK;
    }
    if (rh_span_is_empty(name)) return refuse_rest(e, "a number or a parameter");
    e->rest = after_name;
    if (rh_mctdh_parameter_value(e->parameters, name, value)) return RH_OK;
    *value = M_PI;
    if (rh_span_matches(name, "PI")) return RH_OK;
    if (rh_span_equals(name, "I")) return REFUSE(e, name, "I, the imaginary unit, can only be a factor of a term");
    return REFUSE(e, name,
                  "the parameter '%.*s' is not defined, or not before its use; if MCTDH's input file sets it, copy "
                  "that line into the PARAMETER-SECTION",
                  RH_SHOW(name));
}

static rh_status take_exponent(expression *e, double *exponent)
{
    *exponent = 1;
    if (!take_symbol(e, "^")) return RH_OK;
    const double sign = take_sign(e);
    RH_TRY(take_value(e, exponent));
    *exponent *= sign;
    return RH_OK;
}

static const struct {
    const char *name;
    double (*of_one)(double);
    double (*of_two)(double, double);
} functions[] = {{"EXP", exp, NULL},   {"LOG", log, NULL},   {"LOG10", log10, NULL}, {"SIN", sin, NULL},
                 {"COS", cos, NULL},   {"TAN", tan, NULL},   {"ASIN", asin, NULL},   {"ACOS", acos, NULL},
                 {"ATAN", atan, NULL}, {"SINH", sinh, NULL}, {"COSH", cosh, NULL},   {"TANH", tanh, NULL},
                 {"ABS", fabs, NULL},  {"INT", trunc, NULL}, {"SQRT", sqrt, NULL},   {"ATAN2", NULL, atan2},
                 {"MIN", NULL, fmin},  {"MAX", NULL, fmax}};

static rh_status take_sum(expression *e, double *sum);

/* The rest starts after the opening bracket. */
static rh_status take_call(expression *e, rh_span name, double *value)
{
    const size_t count = sizeof functions / sizeof *functions;
    size_t f = 0;
    while (f < count && !rh_span_matches(name, functions[f].name))
        f++;
    if (f == count) return REFUSE(e, name, "unknown function '%.*s'", RH_SHOW(name));
    if (e->is_in_function) return REFUSE(e, name, "functions do not nest; define the inner one as a parameter");
    expression inner = {.parameters = e->parameters, .line = e->line, .rest = e->rest, .is_in_function = true};
    double first, second = 0;
    RH_TRY(take_sum(&inner, &first));
    if (functions[f].of_two) {
        take_symbol(&inner, ",");
        RH_TRY(take_sum(&inner, &second));
    }
    if (!take_symbol(&inner, "]")) return refuse_rest(&inner, "']'");
    e->rest = inner.rest;
    *value = functions[f].of_two ? functions[f].of_two(first, second) : functions[f].of_one(first);
    return RH_OK;
}

/* A parameter that is called I hides the imaginary unit. */
static rh_status take_factor(expression *e, bool is_divisor, double *value)
{
    const double sign = take_sign(e);
    rh_span_take_spaces(&e->rest);
    rh_span after = e->rest;
    const rh_span name = rh_mctdh_take_name(&after);
    if (e->allows_imaginary && rh_span_equals(name, "I") && !rh_mctdh_parameter_value(e->parameters, name, value)) {
        e->rest = after;
        e->quarter_turns += is_divisor ? 3 : 1;
        *value = sign;
        return RH_OK;
    }
    const bool is_call = !rh_span_is_empty(name) && rh_span_take(&after, "[");
    if (is_call) e->rest = after;
    double base, exponent;
    RH_TRY(is_call ? take_call(e, name, &base) : take_value(e, &base));
    RH_TRY(take_exponent(e, &exponent));
    *value = sign * (exponent == 1 ? base : pow(base, exponent));
    return RH_OK;
}

static rh_status take_product(expression *e, double *product)
{
    RH_TRY(take_factor(e, false, product));
    for (;;) {
        const bool is_divisor = take_symbol(e, "/");
        if (!is_divisor && !take_symbol(e, "*")) return RH_OK;
        double factor;
        RH_TRY(take_factor(e, is_divisor, &factor));
        *product = is_divisor ? *product / factor : *product * factor;
    }
}

static rh_status require_finite(const expression *e, const char *start, double value)
{
    const rh_span text = rh_span_trim((rh_span){start, e->rest.start});
    return isfinite(value) ? RH_OK : REFUSE(e, text, "'%.*s' is not a finite number", RH_SHOW(text));
}

static rh_status take_sum(expression *e, double *sum)
{
    const char *start = e->rest.start;
    RH_TRY(take_product(e, sum));
    for (;;) {
        const bool is_subtracted = take_symbol(e, "-");
        if (!is_subtracted && !take_symbol(e, "+")) return require_finite(e, start, *sum);
        double term;
        RH_TRY(take_product(e, &term));
        *sum += is_subtracted ? -term : term;
    }
}

rh_status rh_mctdh_take_argument(const rh_mctdh_parameters *parameters, const rh_excerpt *line, rh_span *rest,
                                 double *value)
{
    expression e = {.parameters = parameters, .line = line, .rest = *rest, .ends_at_space = true};
    RH_TRY(take_sum(&e, value));
    *rest = e.rest;
    return RH_OK;
}

rh_status rh_mctdh_take_exponent(const rh_mctdh_parameters *parameters, const rh_excerpt *line, rh_span *rest,
                                 double *exponent)
{
    expression e = {.parameters = parameters, .line = line, .rest = *rest};
    RH_TRY(take_exponent(&e, exponent));
    RH_TRY(require_finite(&e, rest->start, *exponent));
    *rest = e.rest;
    return RH_OK;
}

rh_status rh_mctdh_coefficient(const rh_mctdh_parameters *parameters, const rh_excerpt *line, rh_span text, double *re,
                               double *im)
{
    expression e = {.parameters = parameters, .line = line, .rest = text, .allows_imaginary = true};
    double product;
    RH_TRY(take_product(&e, &product));
    RH_TRY(require_finite(&e, text.start, product));
    if (!rh_span_is_empty(rh_span_trim(e.rest)))
        return REFUSE(&e, rh_span_trim(e.rest),
                      "a coefficient is numbers and parameters joined by * / and ^, so '%.*s' cannot follow; sums and "
                      "units belong in the PARAMETER-SECTION",
                      RH_SHOW(rh_span_trim(e.rest)));
    if (e.quarter_turns % 4 >= 2) product = -product;
    *re = e.quarter_turns % 2 ? 0 : product;
    *im = e.quarter_turns % 2 ? product : 0;
    return RH_OK;
}

/* In atomic units, or 0. Units that case files have too get their size there; the others have MCTDH's. */
static double size_of_unit(rh_span word)
{
    static const char *const shared[] = {"au",  "eV", "meV", "cm-1", "Kelvin", "kcal/mol", "kJ/mol",
                                         "AMU", "fs", "ps",  "deg",  "pm",     "nm"};
    static const struct {
        const char *name;
        double size;
    } own[] = {{"mH", 1e-3},
               {"aJ", 1 / 4.3597447222071},
               {"invev", 1 / RH_ELECTRON_VOLT},
               {"p-mass", 1836.15267247},
               {"H-mass", 1837.15264409},
               {"D-mass", 3671.482934845},
               {"debye", 0.39343},
               {"Angst", RH_ANGSTROM},
               {"Angst-1", 1 / RH_ANGSTROM},
               {"pm-1", 100 / RH_ANGSTROM},
               {"nm-1", 0.1 / RH_ANGSTROM}};
    for (size_t i = 0; i < sizeof shared / sizeof *shared; i++)
        if (rh_span_matches(word, shared[i])) return rh_unit_size(rh_span_of(shared[i]));
    for (size_t i = 0; i < sizeof own / sizeof *own; i++)
        if (rh_span_matches(word, own[i].name)) return own[i].size;
    return 0;
}

static rh_status take_unit(expression *e, double *size)
{
    *size = 1;
    if (!take_symbol(e, ",")) return RH_OK;
    rh_span word = rh_take_word(&e->rest);
    e->rest.start = word.end = rh_span_find(word, ';');
    *size = size_of_unit(word);
    if (*size != 0) return RH_OK;
    return REFUSE(e, word,
                  "unknown unit '%.*s' after the comma; the units are au, mH, eV, meV, cm-1, Kelvin, kcal/mol, kJ/mol, "
                  "aJ, invev, AMU, p-mass, H-mass, D-mass, fs, ps, deg, debye, Angst, pm, nm, Angst-1, pm-1 and nm-1",
                  RH_SHOW(word));
}

static rh_status store(rh_mctdh_parameters *parameters, const rh_excerpt *line, rh_span name, double value)
{
    rh_reader *reader = parameters->reader;
    size_t earlier;
    if (rh_names_find(&parameters->names, name, &earlier)) {
        if (++parameters->repeats <= MOST_REPEAT_WARNINGS)
            rh_excerpt_warn(line, name.start, reader->context,
                            "'%.*s' is defined again; as in MCTDH, the first value (line %zu) holds%s", RH_SHOW(name),
                            parameters->list.items[earlier].line,
                            parameters->repeats == MOST_REPEAT_WARNINGS ? ". Later repeats get no warning" : "");
        return RH_OK;
    }
    const bool is_stored =
        rh_names_add(&parameters->names, name, parameters->list.count, &reader->scratch) &&
        RH_APPEND(&reader->scratch, &parameters->list, (rh_mctdh_parameter){.value = value, .line = line->line});
    return is_stored ? RH_OK : RH_OUT_OF_MEMORY(reader->error);
}

rh_status rh_mctdh_define(rh_mctdh_parameters *parameters, const rh_excerpt *line)
{
    expression e = {.parameters = parameters, .line = line, .rest = line->text};
    while (!rh_span_is_empty(e.rest)) {
        const rh_span start = e.rest, name = rh_mctdh_take_name(&e.rest);
        if (rh_span_is_empty(name) || !take_symbol(&e, "=")) {
            e.rest = start;
            if (size_of_unit(start) != 0)
                return REFUSE(&e, start, "a unit follows a comma, as in 'w = 0.1 , %.*s'", RH_SHOW(start));
            return refuse_rest(&e, "'name = value'");
        }
        double value, unit;
        RH_TRY(take_sum(&e, &value));
        RH_TRY(take_unit(&e, &unit));
        RH_TRY(require_finite(&e, start.start, value * unit));
        RH_TRY(store(parameters, line, name, value * unit));
        take_symbol(&e, ";");
        rh_span_take_spaces(&e.rest);
    }
    return RH_OK;
}
