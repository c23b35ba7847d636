/* Warns where V jumps: between the ends of a period, or at a step. No force tells the sampler of a jump, and a grid
 * converges slowly across one. The search takes a bounded number of evaluations. */
#include "common/import/reader.h"

#include "common/import/probe.h"
#include "common/potential/evaluate.h"
#include "common/potential/phrases.h"

#include <math.h>

/* Coordinates cross their seams in groups, so that ten thousand of them cost no more evaluations than a few. */
enum { SEAM_GROUPS = 8, SEAM_TRIALS = 6 };

/* More than a millionth of kT, and more than the rounding of a value of this size. */
static bool is_notable(const rh_case *c, double jump, double size)
{
    return jump * c->beta > 1e-6 && jump > 1e-11 * size;
}

typedef struct {
    const rh_case *c;
    rh_evaluator *evaluator;
    double *point;
    double complex *before, *after;
    size_t *crossing; /* the coordinates that cross in this trial */
} seams;

typedef struct {
    double size;
    size_t element, coordinate;
} jump;

/* Of the crossing coordinates, the first `crossed` stand at their upper end and the rest at their lower. */
static bool evaluate_crossed(const seams *s, size_t count, size_t crossed, double complex *matrix)
{
    for (size_t k = 0; k < count; k++) {
        const rh_coordinate *x = &s->c->coordinates[s->crossing[k]];
        s->point[s->crossing[k]] = k < crossed ? nextafter(x->upper, x->lower) : x->lower;
    }
    return rh_evaluate_potential(s->evaluator, s->point, matrix);
}

/* What V does as coordinates `from` to `to` cross. */
static jump jump_across(const seams *s, size_t count, size_t from, size_t to)
{
    jump largest = {.coordinate = s->crossing[from]};
    if (!evaluate_crossed(s, count, from, s->before) || !evaluate_crossed(s, count, to, s->after)) return largest;
    for (size_t i = 0; i < s->c->levels * s->c->levels; i++) {
        const double size = cabs(s->after[i] - s->before[i]);
        if (size <= largest.size || !is_notable(s->c, size, cabs(s->before[i]))) continue;
        largest.size = size;
        largest.element = i;
    }
    return largest;
}

static jump find_jump(const seams *s, size_t count)
{
    size_t from = 0, to = count;
    jump found = jump_across(s, count, from, to);
    while (found.size > 0 && to - from > 1) {
        const size_t middle = from + (to - from) / 2;
        const jump first = jump_across(s, count, from, middle), second = jump_across(s, count, middle, to);
        found = first.size >= second.size ? first : second;
        if (first.size >= second.size)
            to = middle;
        else
            from = middle;
    }
    return found;
}

/* After the first trial a random half of the group crosses, lest two jumps cancel. */
static jump search_group(const seams *s, size_t group)
{
    jump largest = {0};
    for (size_t trial = 0; trial < SEAM_TRIALS; trial++) {
        size_t count = 0;
        for (size_t j = 0, rank = 0; j < s->c->dimension; j++)
            if (s->c->coordinates[j].boundary == RH_PERIODIC && rank++ % SEAM_GROUPS == group &&
                (count == 0 || trial == 0 || rh_probe_uniform(SEAM_TRIALS + trial, j) < 0.5))
                s->crossing[count++] = j;
        if (count == 0) break;
        rh_probe_point(s->c, trial, 3, s->point);
        const jump found = find_jump(s, count);
        if (found.size > largest.size) largest = found;
        if (count > 1 && found.size > 0) break;
    }
    return largest;
}

static void report_jump(const rh_reader *r, jump found)
{
    const rh_case *c = r->c;
    const size_t row = found.element / c->levels, column = found.element % c->levels;
    const char *where = c->path;
    for (size_t i = 0; i < c->potential.count; i++)
        if (c->potential.elements[i].row == row && c->potential.elements[i].column == column)
            where = c->potential.elements[i].where;
    const rh_phrase element = rh_describe_element('V', row, column);
    rh_context_warn(r->context,
                    "%s: %s jumps by %.3g hartree (%.3g kT) between the two ends of the period of %s; results are "
                    "only good if the density is small there",
                    where, element.text, found.size, found.size * c->beta, c->coordinates[found.coordinate].name);
}

static rh_status warn_of_seams(rh_reader *r)
{
    const rh_case *c = r->c;
    bool has_period = false;
    for (size_t j = 0; j < c->dimension; j++)
        has_period |= c->coordinates[j].boundary == RH_PERIODIC;
    if (!has_period) return RH_OK;
    rh_pool *pool = &r->scratch;
    const seams s = {c,
                     rh_evaluator_new(c),
                     RH_NEW(pool, double, c->dimension),
                     RH_NEW(pool, double complex, c->levels * c->levels),
                     RH_NEW(pool, double complex, c->levels * c->levels),
                     RH_NEW(pool, size_t, c->dimension)};
    const bool ready = s.evaluator && !pool->failed;
    for (size_t group = 0; ready && group < SEAM_GROUPS; group++) {
        const jump found = search_group(&s, group);
        if (found.size > 0) report_jump(r, found);
    }
    rh_evaluator_free(s.evaluator);
    return ready ? RH_OK : RH_OUT_OF_MEMORY(r->error);
}

/* A straight line through the coordinates, and V on it. */
typedef struct {
    const rh_case *c;
    rh_interpreter *program;
    double *start, *end, *point;
} path;

/* Evaluates V a fraction t of the way. Gives a hash of which side of each step the point is on. */
static uint64_t sides_at(const path *p, double t)
{
    for (size_t j = 0; j < p->c->dimension; j++)
        p->point[j] = p->start[j] + t * (p->end[j] - p->start[j]);
    rh_interpreter_run(p->program, p->point);
    uint64_t sides = 0;
    for (size_t i = 0; i < p->program->graph.count; i++)
        if (p->program->graph.nodes[i].op == RH_OP_STEP) sides = rh_hash_real(sides, p->program->values[i]);
    return sides;
}

/* Closes in on one step along the path. Gives the largest notable jump there, and the program's output that has it. */
static jump jump_at_step(const path *p, double *before)
{
    jump largest = {0};
    const uint64_t first = sides_at(p, 0);
    if (sides_at(p, 1) == first) return largest;
    double t = 0;
    for (int halving = 1; halving <= 48; halving++)
        if (sides_at(p, t + ldexp(1, -halving)) == first) t += ldexp(1, -halving);
    sides_at(p, t);
    for (size_t i = 0; i < p->program->output_count; i++)
        before[i] = rh_interpreter_output(p->program, i);
    sides_at(p, t + 0x1p-47);
    for (size_t i = 0; i < p->program->output_count; i++) {
        const double size = fabs(rh_interpreter_output(p->program, i) - before[i]);
        if (size > largest.size && is_notable(p->c, size, 1e3 * fabs(before[i]))) largest = (jump){size, i, 0};
    }
    return largest;
}

static rh_status warn_of_steps(rh_reader *r)
{
    const rh_case *c = r->c;
    bool has_step = false;
    for (size_t i = 0; i < c->graph.count; i++)
        has_step |= c->graph.nodes[i].op == RH_OP_STEP;
    if (!has_step) return RH_OK;
    rh_pool *pool = &r->scratch;
    const path p = {c, rh_interpreter_of_matrix(c, &c->potential, pool), RH_NEW(pool, double, c->dimension),
                    RH_NEW(pool, double, c->dimension), RH_NEW(pool, double, c->dimension)};
    double *before = RH_NEW(pool, double, 2 * c->potential.count);
    if (!p.program || pool->failed) return RH_OUT_OF_MEMORY(r->error);
    const size_t trials = c->graph.count + c->dimension > 10000 ? 2 : 64;
    for (size_t trial = 0; trial < trials; trial++) {
        rh_probe_point(c, 2 * trial + 1, ldexp(1, (int)(trial / 8)), p.start);
        rh_probe_point(c, 2 * (trials + trial) + trial % 2, ldexp(2, (int)(trial / 8)), p.end);
        const jump found = jump_at_step(&p, before);
        if (found.size == 0) continue;
        const rh_element *element = &c->potential.elements[found.element / 2];
        const rh_phrase name = rh_describe_element('V', element->row, element->column);
        const rh_phrase at = rh_describe_point(c, p.point, p.program, p.program->outputs[found.element]);
        rh_context_warn(
            r->context,
            "%s: %s jumps by %.3g hartree (%.3g kT) at a step near %s; results are only good if the density "
            "is small there",
            element->where, name.text, found.size, found.size * c->beta, at.text);
        break;
    }
    return RH_OK;
}

rh_status rh_warn_of_jumps(rh_reader *r)
{
    RH_TRY(warn_of_seams(r));
    return warn_of_steps(r);
}
