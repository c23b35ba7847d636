/* Coordinates cross from one end of their period to the other in groups, so that ten thousand of them cost hardly more
 * evaluations than a few. Bisection then finds the one at fault. */
#include "common/import/period_jumps.h"

#include "common/import/jump.h"
#include "common/import/trial_points.h"
#include "common/potential/evaluate.h"
#include "common/potential/phrases.h"

#include <math.h>

enum {
    GROUPS = 8, /* and so the most warnings; up to this many coordinates, each is tried alone */
    TRIALS = 6  /* points of the other coordinates, since a jump may vanish at some */
};
static const double trial_reach = 3;        /* in bohr: a bond length, or a few widths of a dimensionless mode */
static const double relative_noise = 1e-11; /* the rounding of an element that is a long sum */

typedef struct {
    const rh_case *c;
    rh_jumping in;
    rh_interpreter *program; /* of those elements, with a value for each */
    rh_evaluator *evaluator; /* in its place for a source, with a value for each place in the matrix */
    size_t value_count;
    double *point;
    double complex *before, *after;
    size_t *crossing, crossing_count; /* the coordinates that go from end to end in this trial */
} period_search;

typedef struct {
    double size;  /* 0 if none was found */
    size_t value; /* which one */
    size_t coordinate;
} period_jump;

/* Of the crossing coordinates, the first `crossed` stand at their upper end and the rest at their lower. */
static bool evaluate_crossed(const period_search *search, size_t crossed, double complex *values)
{
    for (size_t k = 0; k < search->crossing_count; k++) {
        const rh_coordinate *x = &search->c->coordinates[search->crossing[k]];
        search->point[search->crossing[k]] = k < crossed ? nextafter(x->upper, x->lower) : x->lower;
    }
    if (!search->program) return rh_evaluate_potential(search->evaluator, search->point, values);
    if (!rh_interpreter_run(search->program, search->point)) return false;
    for (size_t i = 0; i < search->value_count; i++)
        values[i] = rh_interpreter_output(search->program, 2 * i) +
                    (double complex)I * rh_interpreter_output(search->program, 2 * i + 1);
    return true;
}

/* The largest notable jump as the crossing coordinates from `from` up to `to` cross. */
static period_jump jump_across(const period_search *search, size_t from, size_t to)
{
    period_jump largest = {.coordinate = search->crossing[from]};
    if (!evaluate_crossed(search, from, search->before) || !evaluate_crossed(search, to, search->after)) return largest;
    for (size_t i = 0; i < search->value_count; i++) {
        const double size = cabs(search->after[i] - search->before[i]);
        const double noise = relative_noise * cabs(search->before[i]);
        if (size > largest.size && rh_jump_is_notable(&search->in, size, noise))
            largest = (period_jump){.size = size, .value = i, .coordinate = largest.coordinate};
    }
    return largest;
}

static period_jump bisect_crossing(const period_search *search)
{
    size_t from = 0, to = search->crossing_count;
    period_jump found = jump_across(search, from, to);
    while (found.size > 0 && to - from > 1) {
        const size_t middle = from + (to - from) / 2;
        const period_jump first = jump_across(search, from, middle);
        const period_jump second = jump_across(search, middle, to);
        if (first.size >= second.size) {
            found = first;
            to = middle;
        } else {
            found = second;
            from = middle;
        }
    }
    return found;
}

/* After the first trial a random half of the group crosses, lest two jumps cancel. */
static void choose_crossing(period_search *search, size_t group, size_t trial)
{
    search->crossing_count = 0;
    for (size_t j = 0, rank = 0; j < search->c->dimension; j++) {
        if (search->c->coordinates[j].boundary != RH_PERIODIC || rank++ % GROUPS != group) continue;
        if (search->crossing_count == 0 || trial == 0 || rh_trial_uniform(TRIALS + trial, j) < 0.5)
            search->crossing[search->crossing_count++] = j;
    }
}

static period_jump search_group(period_search *search, size_t group)
{
    period_jump largest = {0};
    for (size_t trial = 0; trial < TRIALS; trial++) {
        choose_crossing(search, group, trial);
        if (search->crossing_count == 0) break;
        rh_trial_point(search->c, trial, trial_reach, search->point);
        const period_jump found = bisect_crossing(search);
        if (found.size > largest.size) largest = found;
        if (search->crossing_count > 1 && found.size > 0) break;
    }
    return largest;
}

static void warn(const rh_reader *reader, const period_search *search, period_jump jump)
{
    const rh_case *c = reader->c;
    rh_element element = {.row = jump.value / c->levels, .column = jump.value % c->levels, .where = c->path};
    if (search->program) element = search->in.matrix.elements[jump.value];
    const rh_phrase phrase = rh_describe_jump(c, &search->in, element.row, element.column, jump.size);
    rh_context_warn(reader->context,
                    "%s: %s between the two ends of the period of %s; results are only good if the density is small "
                    "there",
                    element.where, phrase.text, c->coordinates[jump.coordinate].name);
}

static rh_status search_periods(rh_reader *reader, rh_jumping in, bool is_source)
{
    const rh_case *c = reader->c;
    rh_pool *pool = &reader->scratch;
    const size_t count = is_source ? c->levels * c->levels : in.matrix.count;
    period_search search = {.c = c,
                            .in = in,
                            .evaluator = is_source ? rh_evaluator_new(c) : NULL,
                            .program = is_source ? NULL : rh_interpreter_of_matrix(c, &in.matrix, pool),
                            .point = RH_NEW(pool, double, c->dimension),
                            .before = RH_NEW(pool, double complex, count),
                            .after = RH_NEW(pool, double complex, count),
                            .value_count = count,
                            .crossing = RH_NEW(pool, size_t, c->dimension)};
    const bool ready = (search.evaluator || search.program) && !pool->failed;
    for (size_t group = 0; ready && group < GROUPS; group++) {
        const period_jump found = search_group(&search, group);
        if (found.size > 0) warn(reader, &search, found);
    }
    rh_evaluator_free(search.evaluator);
    return ready ? RH_OK : RH_OUT_OF_MEMORY(reader->error);
}

rh_status rh_warn_of_period_jumps(rh_reader *reader)
{
    const rh_case *c = reader->c;
    bool has_period = false;
    for (size_t j = 0; j < c->dimension; j++)
        has_period |= c->coordinates[j].boundary == RH_PERIODIC;
    if (!has_period) return RH_OK;
    RH_TRY(search_periods(reader, rh_potential_jumping(c), c->source != NULL));
    return c->bath_count ? search_periods(reader, rh_bath_jumping(reader), false) : RH_OK;
}
