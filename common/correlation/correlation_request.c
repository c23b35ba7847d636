#include "common/correlation/correlation_request.h"

#include "common/formula/formula.h"
#include "common/options/number_list.h"

#include <math.h>
#include <string.h>

/* Without --times. Real times go to ten times beta, which is 250 fs at room temperature. */
enum { USUAL_REAL_STEPS = 200, USUAL_IMAGINARY_STEPS = 16 };
static const double usual_reach = 10;

const char *const rh_correlation_kind_names[] = {"kubo", "standard", "imaginary", NULL};

#define FIELD(name) offsetof(rh_correlation_flags, name)

const rh_option rh_correlation_options[] = {
    {.name = "correlate",
     .argument = "A,B",
     .help = "Also give the correlation function of A with B, or with itself; each is an observable or a population",
     .type = RH_OPTION_TEXT,
     .offset = FIELD(correlate)},
    {.name = "kind",
     .argument = "KIND",
     .help = "Which function: kubo (default), standard or imaginary",
     .type = RH_OPTION_CHOICE,
     .offset = FIELD(kind),
     .words = rh_correlation_kind_names},
    {.name = "times",
     .argument = "T1,T2",
     .help = "Its times, such as \"0:100:0.5 fs\" (default: up to 10 beta, or up to beta in imaginary time)",
     .type = RH_OPTION_TEXT,
     .offset = FIELD(times)},
    {.name = "curve",
     .argument = "FILE",
     .help = "Write the function as CSV",
     .type = RH_OPTION_TEXT,
     .offset = FIELD(curve)},
    {.name = "spectrum",
     .argument = "FILE",
     .help = "Write its Fourier transform as CSV, broadened by a Gaussian",
     .type = RH_OPTION_TEXT,
     .offset = FIELD(spectrum)},
    {.name = "width",
     .argument = "E",
     .help = "That Gaussian's standard deviation, such as \"50 cm-1\" (default: 6 over the last time)",
     .type = RH_OPTION_TEXT,
     .offset = FIELD(width)},
    {0}};

/* NULL if there is none. */
static const char *stray_flag(const rh_correlation_flags *flags)
{
    if (flags->kind != RH_KUBO) return "--kind";
    if (flags->times) return "--times";
    if (flags->curve) return "--curve";
    return flags->spectrum ? "--spectrum" : NULL;
}

/* Adds the flag's name to a message of rh_quantities_select, or tells how to correlate a coordinate. */
static rh_status refuse_names(const char *names, const rh_case *c, rh_error *error)
{
    const rh_span all = rh_span_of(names);
    const rh_span first = rh_span_trim((rh_span){all.start, rh_span_find(all, ',')});
    bool is_observable = false;
    for (size_t i = 0; i < c->observable_count; i++)
        is_observable |= rh_span_equals(first, c->observables[i].name);
    for (const rh_coordinate *axis = c->coordinates; !is_observable && axis < c->coordinates + c->dimension; axis++)
        if (rh_span_equals(first, axis->name))
            return RH_FAIL(error, RH_BAD_INPUT,
                           "--correlate: %s is a coordinate; give %s an [observable NAME] with A = %s, and name that",
                           axis->name, c->path, axis->name);
    const rh_error cause = *error;
    return RH_FAIL(error, RH_BAD_INPUT, "--correlate: %s", cause.message);
}

static rh_status read_operators(const char *names, const rh_case *c, rh_pool *pool, rh_quantity of[2], rh_error *error)
{
    if (names[strspn(names, ", \t")] == '\0')
        return RH_FAIL(error, RH_BAD_INPUT, "--correlate needs the name of an observable or a population");
    const char *comma = strchr(names, ',');
    if (comma && strchr(comma + 1, ','))
        return RH_FAIL(error, RH_BAD_INPUT, "--correlate takes one name or two, not %s", names);
    rh_case unchanged = *c; /* a changed case would add its ratio to the list */
    unchanged.changed = NULL;
    rh_quantity_list list;
    const rh_status status =
        rh_quantities_select(&unchanged, names, (rh_quantity_kinds){.offered = RH_ALL_QUANTITIES}, pool, &list, error);
    if (status != RH_OK) return status == RH_BAD_INPUT ? refuse_names(names, c, error) : status;
    for (size_t i = 0; i < list.count; i++)
        if (!(list.items[i].kind & (RH_OBSERVABLE | RH_POPULATION)))
            return RH_FAIL(error, RH_BAD_INPUT, "--correlate: '%s' is not an [observable] or a diabatic population",
                           list.items[i].name);
    of[0] = list.items[0];
    of[1] = list.items[list.count - 1];
    return RH_OK;
}

/* Whether it is one number with one unit, of another kind than that. */
static bool has_other_unit(const char *text, rh_unit_kind kind)
{
    rh_span rest = rh_span_trim(rh_span_of(text));
    rh_unit unit;
    if (!rh_span_take_number(&rest, '.', NULL)) return false;
    rh_span_take_spaces(&rest);
    return rh_unit_read(&rest, &unit) && rh_span_is_empty(rest) && unit.kind != kind &&
           unit.kind != RH_UNIT_OF_ANYTHING;
}

static rh_status read_width(const char *text, double *width, rh_error *error)
{
    RH_TRY(rh_formula_number(text, "--width", width, error));
    if (!isnormal(*width) || *width < 0 || has_other_unit(text, RH_UNIT_OF_ENERGY))
        return RH_FAIL(error, RH_BAD_INPUT, "--width: must be an energy above 0, such as \"50 cm-1\", but is %s", text);
    return RH_OK;
}

static rh_status read_times(const char *text, rh_pool *pool, rh_times *times, rh_error *error)
{
    rh_number_list list;
    RH_TRY(rh_number_list_read(text, &(rh_list_rule){.where = "--times", .most = RH_MAX_TIMES}, pool, &list, error));
    double *items = RH_NEW(pool, double, list.count);
    if (!items) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < list.count; i++) {
        if (list.items[i].value < 0)
            return RH_FAIL(error, RH_BAD_INPUT, "--times: %s is negative; times count from 0", list.items[i].text);
        if (has_other_unit(list.items[i].text, RH_UNIT_OF_TIME))
            return RH_FAIL(error, RH_BAD_INPUT, "--times: %s is not a time; use a unit such as fs", list.items[i].text);
        items[i] = fabs(list.items[i].value);
    }
    *times = (rh_times){.items = items, .count = list.count};
    return RH_OK;
}

static rh_status check_spectrum(const rh_correlation_request *request, rh_error *error)
{
    if (!request->wants_spectrum) return RH_OK;
    if (request->kind == RH_IMAGINARY)
        return RH_FAIL(error, RH_BAD_INPUT, "--spectrum needs real times: use --kind kubo or --kind standard");
    if (request->width == 0 && request->times.count > 0 && rh_last_time(request->times) == 0)
        return RH_FAIL(error, RH_BAD_INPUT, "--spectrum needs --width, or a time above 0");
    return RH_OK;
}

rh_status rh_correlation_request_read(const rh_correlation_flags *flags, const rh_case *c, rh_pool *pool,
                                      const rh_correlation_request **request, rh_error *error)
{
    *request = NULL;
    if (flags->width && !flags->spectrum) return RH_FAIL(error, RH_BAD_INPUT, "--width needs --spectrum FILE");
    if (!flags->correlate)
        return stray_flag(flags) ? RH_FAIL(error, RH_BAD_INPUT, "%s needs --correlate A", stray_flag(flags)) : RH_OK;
    rh_correlation_request *read = RH_NEW(pool, rh_correlation_request, 1);
    if (!read) return RH_OUT_OF_MEMORY(error);
    *read = (rh_correlation_request){.kind = flags->kind, .wants_spectrum = flags->spectrum != NULL};
    RH_TRY(read_operators(flags->correlate, c, pool, read->of, error));
    if (flags->times) RH_TRY(read_times(flags->times, pool, &read->times, error));
    if (flags->width) RH_TRY(read_width(flags->width, &read->width, error));
    RH_TRY(check_spectrum(read, error));
    *request = read;
    return RH_OK;
}

static rh_status place_imaginary_time(double beta, size_t beads, double *time, rh_error *error)
{
    if (*time > (1 + RH_TYPING_SLACK) * beta)
        return RH_FAIL(error, RH_BAD_INPUT, "--times: an imaginary time is at most beta = %.10g, but one is %.10g",
                       beta, *time);
    const double spacing = beads ? beta / (double)beads : 0;
    const double placed = fmin(beads ? spacing * round(*time / spacing) : *time, beta);
    if (fabs(placed - *time) > RH_TYPING_SLACK * beta)
        return RH_FAIL(error, RH_BAD_INPUT,
                       "--times: a ring of %zu beads has imaginary times only at multiples of beta / %zu = %.10g, "
                       "and %.10g is none; leave --times out to get them all",
                       beads, beads, spacing, *time);
    *time = placed;
    return RH_OK;
}

rh_status rh_correlation_times(const rh_correlation_request *request, double beta, size_t beads, rh_pool *pool,
                               rh_times *times, rh_error *error)
{
    const bool is_imaginary = request->kind == RH_IMAGINARY;
    const size_t steps = !is_imaginary ? USUAL_REAL_STEPS : beads ? beads : USUAL_IMAGINARY_STEPS;
    const size_t count = request->times.count ? request->times.count : steps + 1;
    const double last = is_imaginary ? beta : usual_reach * beta;
    double *items = RH_NEW(pool, double, count);
    if (!items) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        items[i] = request->times.count ? request->times.items[i] : last * (double)i / (double)steps;
        if (is_imaginary) RH_TRY(place_imaginary_time(beta, beads, &items[i], error));
    }
    *times = (rh_times){.items = items, .count = count};
    return RH_OK;
}

double rh_last_time(rh_times times)
{
    double last = 0;
    for (size_t i = 0; i < times.count; i++)
        last = fmax(last, times.items[i]);
    return last;
}

double rh_spectrum_width(const rh_correlation_request *request, rh_times times)
{
    return request->width > 0 ? request->width : RH_SPECTRUM_REACH / rh_last_time(times);
}
