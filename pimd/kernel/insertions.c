/* The trace is a sum over the rows r in which B is not zero. Columns e_r come from the right through all the links,
 * and each stage is kept. The rows of B then go from the left, and meet them across A. So a projector or a single
 * coherence costs levels^2 for each link, and not levels^3. */
#include "pimd/kernel/insertions.h"

#include "pimd/kernel/matrices.h"

#include <string.h>

/* A set of rows or of columns is [part][start][level], with a second part only if something is complex. */
typedef struct {
    size_t levels, starts, parts;
} shape;

typedef struct {
    const workspace *w;
    const link_chain *chain;
    const operator_pair *pair;
    insertion origin;
    size_t links;
    vec *link, *stages, *exponents, *rows, *spare;
} passage;

INLINE size_t size_of(shape s)
{
    return s.parts * s.starts * s.levels;
}

static shape shape_for(const rh_plan *plan, const rh_sparse_operator operators[2])
{
    const bool is_complex = plan->c->potential.is_complex || operators[0].is_complex || operators[1].is_complex;
    shape s = {.levels = plan->levels, .parts = is_complex ? 2 : 1};
    for (size_t i = 0; i < operators[1].count; i++)
        s.starts += i == 0 || operators[1].parts[i].row != operators[1].parts[i - 1].row;
    return s;
}

size_t insertion_room(const rh_plan *plan, const rh_sparse_operator operators[2])
{
    const size_t size = size_of(shape_for(plan, operators));
    return 2 * plan->levels * plan->levels + (plan->beads + 1) * (size + 1) + 2 * size;
}

double insertion_additions(const rh_plan *plan, const rh_sparse_operator operators[2], size_t links)
{
    const double overhead = 60; /* of a link: its loops, a rescaling and an exponential */
    const shape s = shape_for(plan, operators);
    const size_t products = 2 * (size_of(s) + s.levels) * rh_core_order(plan) + s.parts * s.starts * operators[0].count;
    return (double)links * (overhead + (double)products);
}

/* Of link number m from B. */
INLINE size_t bead_of_link(const passage *p, size_t m)
{
    return (p->origin.bead + (m + p->origin.is_after_link) * p->chain->spacing) % p->w->beads;
}

/* In a one-sided link the constant matrix acts at the very instant of an operator, which may precede or follow it. */
INLINE void load_dense_link(const passage *p, shape s, size_t bead)
{
    const rh_bead_function *function = p->chain->link;
    const size_t beads = p->w->beads, levels = s.levels, order = rh_core_order(p->w->plan);
    if (!rh_is_factored(function->form)) {
        const rh_link_layout layout = {.levels = levels, .is_hermitian = true, .is_complex = order > levels};
        load_link(layout, p->chain->value + bead, beads, p->link);
        return;
    }
    const vec *factors = p->chain->value + RH_MATRIX_SLOT * beads + bead;
    const bool has_both = function->form == RH_FACTORS_BOTH_SIDES;
    for (size_t i = 0; i < levels; i++) {
        for (size_t j = 0; j < levels; j++) {
            const vec left = factors[i * beads], right = factors[j * beads];
            const vec factor = has_both ? left * right : p->origin.is_after_link ? right : left;
            p->link[i * levels + j] = function->core[i * order + j] * factor;
            if (order > levels) p->link[(levels + i) * levels + j] = function->core[i * order + levels + j] * factor;
        }
    }
}

/* out += sign * in * matrix for rows, or sign * matrix * in for columns; all are real. */
INLINE void add_real_product(shape s, const vec *in, const vec *matrix, bool are_rows, double sign, vec *out)
{
    for (size_t r = 0; r < s.starts; r++) {
        for (size_t j = 0; j < s.levels; j++) {
            vec sum = splat(0);
            for (size_t i = 0; i < s.levels; i++)
                sum += in[r * s.levels + i] * matrix[are_rows ? i * s.levels + j : j * s.levels + i];
            out[r * s.levels + j] += sign * sum;
        }
    }
}

/* Takes a power of two out of the product, and adds its exponent to *exponent. */
INLINE void pass_link(const passage *p, shape s, size_t m, bool are_rows, const vec *in, vec *out, vec *exponent)
{
    const size_t half = s.starts * s.levels;
    load_dense_link(p, s, bead_of_link(p, m));
    for (size_t e = 0; e < size_of(s); e++)
        out[e] = splat(0);
    for (size_t part = 0; part < s.parts; part++)
        add_real_product(s, in + part * half, p->link, are_rows, 1, out + part * half);
    if (s.parts == 2 && p->chain->link->layout.is_complex) {
        add_real_product(s, in + half, p->link + s.levels * s.levels, are_rows, -1, out);
        add_real_product(s, in, p->link + s.levels * s.levels, are_rows, 1, out + half);
    }
    if (m % RESCALE_EVERY != 0) return;
    const vec factor = rescaling(out, size_of(s), exponent);
    for (size_t e = 0; e < size_of(s); e++)
        out[e] *= factor;
}

INLINE vec value_of_part(const passage *p, size_t which, const rh_matrix_part *part, size_t bead)
{
    return part->is_constant ? splat(part->factor) : p->pair->values[which][part->output * p->w->beads + bead];
}

/* The rows of B, and the columns that close the trace. */
INLINE void open_ends(const passage *p, shape s)
{
    const rh_sparse_operator *b = &p->pair->operators[1];
    vec *columns = p->stages + p->links * size_of(s);
    for (size_t e = 0; e < size_of(s); e++)
        p->rows[e] = columns[e] = splat(0);
    for (size_t i = 0, r = 0; i < b->count; i++) {
        const rh_matrix_part *part = &b->parts[i];
        r += i > 0 && part->row != part[-1].row;
        columns[r * s.levels + part->row] = splat(1);
        p->rows[(part->is_imaginary * s.starts + r) * s.levels + part->column] =
            value_of_part(p, 1, part, p->origin.bead);
    }
}

/* Adds scale times the sum over starts of row A column. */
INLINE void add_meeting(const passage *p, shape s, size_t m, const vec *rows, vec scale, vec sum[2])
{
    const rh_sparse_operator *a = &p->pair->operators[0];
    const size_t half = s.starts * s.levels, bead = (p->origin.bead + m * p->chain->spacing) % p->w->beads;
    const vec *columns = p->stages + m * size_of(s);
    for (const rh_matrix_part *part = a->parts; part < a->parts + a->count; part++) {
        vec real = splat(0), imaginary = splat(0);
        for (size_t r = 0; r < s.starts; r++) {
            const size_t left = r * s.levels + part->row, right = r * s.levels + part->column;
            real += rows[left] * columns[right];
            if (s.parts == 1) continue;
            real -= rows[half + left] * columns[half + right];
            imaginary += rows[left] * columns[half + right] + rows[half + left] * columns[right];
        }
        const vec element = scale * value_of_part(p, 0, part, bead);
        sum[0] += element * (part->is_imaginary ? -imaginary : real);
        sum[1] += element * (part->is_imaginary ? real : imaginary);
    }
}

INLINE void go_round(const passage *p, shape s, const bool *is_needed, vec *sums)
{
    const size_t size = size_of(s);
    vec log_scale = -p->w->log_sampled, exponent = splat(0), *rows = p->rows, *spare = p->spare;
    open_ends(p, s);
    p->exponents[p->links] = splat(0);
    for (size_t m = p->links; m-- > 0;) {
        p->exponents[m] = p->exponents[m + 1];
        pass_link(p, s, m, false, p->stages + (m + 1) * size, p->stages + m * size, &p->exponents[m]);
        log_scale -= p->chain->value[RH_ACTION_SLOT * p->w->beads + bead_of_link(p, m)];
    }
    for (size_t m = 0;; m++) {
        const size_t node = p->links - m;
        if (is_needed[node]) {
            const vec logarithm = log_scale + (exponent + p->exponents[m]) * M_LN2;
            add_meeting(p, s, m, rows, vec_exp(vec_min(splat(largest_exponent), logarithm)), sums + 2 * node);
        }
        if (node == 0) return;
        pass_link(p, s, m, true, rows, spare, &exponent);
        vec *const used = rows;
        rows = spare;
        spare = used;
    }
}

void add_insertions(const workspace *w, const link_chain *chain, const operator_pair *pair, insertion origin,
                    const bool *is_needed, vec *sums, vec *room)
{
    const shape s = shape_for(w->plan, pair->operators);
    passage p = {.w = w, .chain = chain, .pair = pair, .origin = origin, .links = w->beads / chain->spacing};
    p.link = room;
    p.stages = p.link + 2 * s.levels * s.levels;
    p.exponents = p.stages + (p.links + 1) * size_of(s);
    p.rows = p.exponents + p.links + 1;
    p.spare = p.rows + size_of(s);
    /* With the sizes known, the compiler unrolls the products. */
    if (s.levels == 2 && s.parts == 1 && s.starts == 1)
        go_round(&p, (shape){.levels = 2, .starts = 1, .parts = 1}, is_needed, sums);
    else if (s.levels == 2 && s.parts == 1 && s.starts == 2)
        go_round(&p, (shape){.levels = 2, .starts = 2, .parts = 1}, is_needed, sums);
    else
        go_round(&p, s, is_needed, sums);
}
