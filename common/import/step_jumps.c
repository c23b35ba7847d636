/* Draws straight lines through the coordinates. Where a step differs between the two ends of one, bisection closes in
 * on it, and V is compared on its two sides. */
#include "common/import/step_jumps.h"

#include "common/import/jump.h"
#include "common/import/trial_points.h"
#include "common/potential/phrases.h"

#include <math.h>

enum {
    TRIALS = 64,
    COSTLY_TRIALS = 2,
    TRIALS_PER_OCTAVE = 8, /* of the line's length, which so grows from about 2 to 256 bohr */
    HALVINGS = 48          /* a few short of a double's 53 bits, so that the two sides stay different points */
};

/* A steep element still changes a little between the two sides. */
static const double relative_noise = 1e-8;

typedef struct {
    const rh_case *c;
    const rh_jumping *in;
    rh_interpreter *program; /* of those elements */
    double *start, *end, *point;
    double *before; /* the program's outputs just short of the step */
} line_search;

/* Evaluates the elements a fraction t of the way. Gives a hash of which side of each step the point is on. */
static uint64_t sides_at(const line_search *search, double t)
{
    rh_interpreter *program = search->program;
    for (size_t j = 0; j < search->c->dimension; j++)
        search->point[j] = search->start[j] + t * (search->end[j] - search->start[j]);
    rh_interpreter_run(program, search->point);
    uint64_t sides = 0;
    for (size_t i = 0; i < program->graph.count; i++)
        if (program->graph.nodes[i].op == RH_OP_STEP) sides = rh_hash_real(sides, program->values[i]);
    return sides;
}

/* Gives the largest notable jump at one step on the line, or 0, and the program's output that has it. */
static double jump_at_step(const line_search *search, size_t *output)
{
    const rh_interpreter *program = search->program;
    const uint64_t first = sides_at(search, 0);
    if (sides_at(search, 1) == first) return 0;
    double t = 0;
    for (int halving = 1; halving <= HALVINGS; halving++)
        if (sides_at(search, t + ldexp(1, -halving)) == first) t += ldexp(1, -halving);
    sides_at(search, t);
    for (size_t i = 0; i < program->output_count; i++)
        search->before[i] = rh_interpreter_output(program, i);

    sides_at(search, t + ldexp(2, -HALVINGS));
    double largest = 0;
    for (size_t i = 0; i < program->output_count; i++) {
        const double size = fabs(rh_interpreter_output(program, i) - search->before[i]);
        if (size <= largest || !rh_jump_is_notable(search->in, size, relative_noise * fabs(search->before[i])))
            continue;
        largest = size;
        *output = i;
    }
    return largest;
}

static void warn(const rh_reader *reader, const line_search *search, double size, size_t output)
{
    const rh_case *c = reader->c;
    const rh_element *element = &search->in->matrix.elements[output / 2];
    const rh_phrase jump = rh_describe_jump(c, search->in, element->row, element->column, size);
    const rh_phrase at = rh_describe_point(c, search->point, search->program, search->program->outputs[output]);
    rh_context_warn(reader->context, "%s: %s at a step near %s; results are only good if the density is small there",
                    element->where, jump.text, at.text);
}

static rh_status search_lines(rh_reader *reader, rh_jumping in)
{
    const rh_case *c = reader->c;
    rh_pool *pool = &reader->scratch;
    const line_search search = {.c = c,
                                .in = &in,
                                .program = rh_interpreter_of_matrix(c, &in.matrix, pool),
                                .start = RH_NEW(pool, double, c->dimension),
                                .end = RH_NEW(pool, double, c->dimension),
                                .point = RH_NEW(pool, double, c->dimension),
                                .before = RH_NEW(pool, double, 2 * in.matrix.count)};
    if (!search.program || pool->failed) return RH_OUT_OF_MEMORY(reader->error);
    const size_t trials = rh_trials_are_costly(c, &c->graph) ? COSTLY_TRIALS : TRIALS;
    for (size_t trial = 0; trial < trials; trial++) {
        const double reach = ldexp(1, (int)(trial / TRIALS_PER_OCTAVE));
        rh_trial_point(c, 2 * trial + 1, reach, search.start);
        rh_trial_point(c, 2 * (trials + trial) + trial % 2, 2 * reach,
                       search.end); /* every other one is all positive */
        size_t output = 0;
        const double size = jump_at_step(&search, &output);
        if (size == 0) continue;
        warn(reader, &search, size, output);
        break;
    }
    return RH_OK;
}

rh_status rh_warn_of_step_jumps(rh_reader *reader)
{
    const rh_case *c = reader->c;
    bool has_step = false;
    for (size_t i = 0; i < c->graph.count; i++)
        has_step |= c->graph.nodes[i].op == RH_OP_STEP;
    if (!has_step) return RH_OK;
    RH_TRY(search_lines(reader, rh_potential_jumping(c)));
    return c->bath_count ? search_lines(reader, rh_bath_jumping(reader)) : RH_OK;
}
