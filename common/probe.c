/* What only evaluation can tell of a case: whether its matrices are Hermitian, and whether V joins up round a period.
 * Both take a bounded number of evaluations at points that are the same in every run. */
#include "common/reader.h"

#include "common/describe.h"
#include "common/evaluate.h"
#include "common/hash.h"

#include <float.h>
#include <math.h>

static double uniform(size_t trial, size_t j)
{
    return (double)(rh_hash_word(trial, j) >> 11) * 0x1p-53;
}

/* Anywhere in a period or a box, and within `reach` of the origin on an open coordinate. */
static void draw_point(const rh_case *c, size_t trial, double reach, double *point)
{
    for (size_t j = 0; j < c->dimension; j++) {
        const rh_coordinate *x = &c->coordinates[j];
        const double u = uniform(trial, j);
        if (x->boundary != RH_OPEN)
            point[j] = x->lower + u * (x->upper - x->lower);
        else
            point[j] = reach * (trial % 2 ? 2 * u - 1 : (1 + u) / 2); /* bond lengths are all positive at once */
    }
}

/* A running bound on each node's rounding error, so that 1 - cos(x)^2 may stand against sin(x)^2 even near 0. */
static void bound_rounding(const rh_program *program, double *bounds)
{
    for (size_t i = 0; i < program->graph.count; i++) {
        const rh_node *node = &program->graph.nodes[i];
        const double value = program->values[i], a = program->values[node->a], b = program->values[node->b];
        bounds[i] = 4 * DBL_EPSILON * fabs(value);
        if (node->op == RH_OP_CONSTANT || node->op == RH_OP_INPUT) continue;
        bounds[i] += fabs(rh_program_apply(program, node, a + bounds[node->a], b) - value);
        if (rh_op_is_binary(node->op))
            bounds[i] += fabs(rh_program_apply(program, node, a, b + bounds[node->b]) - value);
    }
}

/* Outputs 4k to 4k + 3 are the two parts of claim k's value, then of what it should be. */
static bool is_refuted(const rh_program *program, const double *bounds, size_t k)
{
    const rh_node_id *nodes = program->outputs + 4 * k;
    const double *v = program->values;
    double tolerance = DBL_MIN;
    for (size_t i = 0; i < 4; i++)
        tolerance += 16 * bounds[nodes[i]] + 1e-12 * fabs(v[nodes[i]]);
    return hypot(v[nodes[0]] - v[nodes[2]], v[nodes[1]] - v[nodes[3]]) > tolerance;
}

static rh_status refuse_claim(rh_reader *r, const rh_program *program, size_t k, const double *point)
{
    const rh_claim *claim = &r->claims.items[k];
    const rh_phrase at = rh_describe_point(r->c, point, program, program->outputs[4 * k + !claim->partner]);
    double parts[4];
    for (size_t i = 0; i < 4; i++)
        parts[i] = rh_program_output(program, 4 * k + i);
    if (!claim->partner)
        return RH_REFUSE(claim->key, r->error,
                         "not Hermitian: the diagonal element %.*s must be real, but at %s its imaginary part is %.6g",
                         RH_SHOW(claim->key->text), at.text, parts[1]);
    return RH_REFUSE(claim->key, r->error,
                     "not Hermitian: %.*s must be the conjugate of %.*s (line %zu), but at %s they are %.13g%+.13gi "
                     "and %.13g%+.13gi",
                     RH_SHOW(claim->key->text), RH_SHOW(claim->partner->text), claim->partner->line, at.text, parts[0],
                     0 - parts[1], parts[2], parts[3]);
}

rh_status rh_check_claims(rh_reader *r)
{
    const size_t count = r->claims.count;
    if (count == 0) return RH_OK;
    rh_node_id *parts = RH_NEW(&r->scratch, rh_node_id, 4 * count);
    if (!parts) return RH_OUT_OF_MEMORY(r->error);
    for (size_t k = 0; k < count; k++) {
        const rh_claim *claim = &r->claims.items[k];
        memcpy(parts + 4 * k, (rh_node_id[]){claim->value.re, claim->value.im, claim->expected.re, claim->expected.im},
               4 * sizeof *parts);
    }
    rh_program *program = rh_program_new(&r->c->graph, r->c->curves, parts, 4 * count, &r->scratch);
    double *bounds = program ? RH_NEW(&r->scratch, double, program->graph.count) : NULL;
    double *point = RH_NEW(&r->scratch, double, r->c->dimension);
    if (!bounds || !point) return RH_OUT_OF_MEMORY(r->error);
    /* Nothing says yet where the density lies, so the points range from 1/16 to 2048 bohr. */
    const size_t trials = program->graph.count + r->c->dimension > 10000 ? 32 : 1024;
    for (size_t trial = 0; trial < trials; trial++) {
        const int octave = (int)(trial / 2 % 16);
        draw_point(r->c, trial, ldexp(1, octave < 12 ? octave : 11 - octave), point);
        rh_program_run(program, point);
        bound_rounding(program, bounds);
        for (size_t k = 0; k < count; k++)
            if (is_refuted(program, bounds, k)) return refuse_claim(r, program, k, point);
    }
    return RH_OK;
}

/* Coordinates cross their seams in groups, so that ten thousand of them cost no more evaluations than a few. */
enum { SEAM_GROUPS = 8, SEAM_TRIALS = 6 };
static const double NOTABLE_JUMP = 1e-6; /* in kT */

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
        if (size <= largest.size || size <= 1e-11 * cabs(s->before[i]) || size * s->c->beta <= NOTABLE_JUMP) continue;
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
                (count == 0 || trial == 0 || uniform(SEAM_TRIALS + trial, j) < 0.5))
                s->crossing[count++] = j;
        if (count == 0) break;
        draw_point(s->c, trial, 3, s->point);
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

rh_status rh_warn_of_jumps(rh_reader *r)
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
