/* Runs a tape: each instruction over a block of beads, so that reading it costs little beside doing it. */
#include "pimd/kernel/run_tape.h"

#include "common/formula/curve.h"

typedef struct {
    vec *to;
    const vec *a, *b, *c;
} operands;

#define EACH(expression)                                                                                               \
    _Pragma("GCC unroll 8") for (size_t i = 0; i < count; i++) x.to[i] = (expression);                                 \
    break

static vec curve(const rh_curve *table, bool slope, vec x)
{
    for (size_t lane = 0; lane < LANES; lane++)
        x[lane] = slope ? rh_curve_slope(table, x[lane]) : rh_curve_value(table, x[lane]);
    return x;
}

/* Each of these calls a library, so the length of the block need not be known to the compiler. */
static void call_function(const rh_tape *tape, const rh_instruction *instruction, operands x, size_t count)
{
    const vec *a = x.a, *b = x.b;
    switch (instruction->op) {
    case RH_OP_EXP: EACH(vec_exp(a[i]));
    case RH_OP_LOG: EACH(vec_log(a[i]));
    case RH_OP_SIN: EACH(vec_sin(a[i]));
    case RH_OP_COS: EACH(vec_cos(a[i]));
    case RH_OP_TAN: EACH(OF_ONE(tan, u35, a[i]));
    case RH_OP_ASIN: EACH(OF_ONE(asin, u35, a[i]));
    case RH_OP_ACOS: EACH(OF_ONE(acos, u35, a[i]));
    case RH_OP_ATAN: EACH(OF_ONE(atan, u35, a[i]));
    case RH_OP_SINH: EACH(OF_ONE(sinh, u35, a[i]));
    case RH_OP_COSH: EACH(OF_ONE(cosh, u35, a[i]));
    case RH_OP_TANH: EACH(OF_ONE(tanh, u35, a[i]));
    case RH_OP_ERF: EACH(OF_ONE(erf, u10, a[i]));
    case RH_OP_POW: EACH(OF_TWO(pow, u10, a[i], b[i]));
    case RH_OP_ATAN2: EACH(OF_TWO(atan2, u35, a[i], b[i]));
    default: EACH(curve(tape->curves[instruction->curve], instruction->op == RH_OP_CURVE_SLOPE, a[i]));
    }
}

/* vec_min and vec_max pass on a NaN in b alone. */
INLINE vec or_nan_of(vec a, vec result)
{
    return pick(equal(a, a), result, a);
}

INLINE void execute(const rh_tape *tape, const rh_instruction *instruction, operands x, size_t count)
{
    const vec *a = x.a, *b = x.b, k = splat(instruction->constant), zero = splat(0);
    switch (instruction->op) {
    case RH_OP_CONSTANT: EACH(k);
    case RH_TAPE_COPY: EACH(a[i]);
    case RH_TAPE_SHIFT: EACH(a[i] + k);
    case RH_TAPE_SCALE: EACH(k * a[i]);
    case RH_TAPE_SCALE_ADD: EACH(k * a[i] + b[i]);
    case RH_TAPE_MUL_ADD: EACH(a[i] * b[i] + x.c[i]);
    case RH_OP_NEG: EACH(-a[i]);
    case RH_OP_ABS: EACH(vec_abs(a[i]));
    case RH_OP_STEP: EACH(or_nan_of(a[i], ones(less(zero, a[i]))));
    case RH_OP_SQRT: EACH(vec_sqrt(a[i]));
    case RH_OP_ADD: EACH(a[i] + b[i]);
    case RH_OP_SUB: EACH(a[i] - b[i]);
    case RH_OP_MUL: EACH(a[i] * b[i]);
    case RH_OP_DIV: EACH(a[i] / b[i]);
    case RH_OP_DIV_OR_ZERO: EACH(pick(equal(b[i], zero), zero, a[i] / b[i]));
    case RH_OP_MIN: EACH(or_nan_of(a[i], vec_min(a[i], b[i])));
    case RH_OP_MAX: EACH(or_nan_of(a[i], vec_max(a[i], b[i])));
    default: call_function(tape, instruction, x, count);
    }
}

/* Where each bank's rows are, for one block of beads. */
typedef struct {
    vec *start[RH_BANKS];
    size_t spacing[RH_BANKS];
} banks;

INLINE vec *row_of(const banks *all, rh_operand operand)
{
    return all->start[operand.bank] + operand.index * all->spacing[operand.bank];
}

/* A run of multiples, summed in the processor's registers. Returns its last instruction. */
INLINE const rh_instruction *sum_run(const banks *all, const rh_instruction *first, operands x, size_t count)
{
    const rh_instruction *last = first + first->run;
    vec *to = row_of(all, last->to);
    for (size_t at = 0; at < count; at += BLOCK) {
        vec sums[BLOCK];
        for (size_t k = 0; k < BLOCK; k++)
            sums[k] = first->op == RH_TAPE_SCALE ? first->constant * x.a[at + k]
                                                 : first->constant * x.a[at + k] + x.b[at + k];
        for (const rh_instruction *i = first + 1; i <= last; i++) {
            const vec *a = row_of(all, i->a) + at;
            for (size_t k = 0; k < BLOCK; k++)
                sums[k] = i->constant * a[k] + sums[k];
        }
        for (size_t k = 0; k < BLOCK; k++)
            to[at + k] = sums[k];
    }
    return last;
}

INLINE void run_block(const rh_tape *tape, const banks *all, size_t count, bool is_whole)
{
    for (const rh_instruction *i = tape->code; i < tape->code + tape->length; i++) {
        const operands x = {
            .to = row_of(all, i->to), .a = row_of(all, i->a), .b = row_of(all, i->b), .c = row_of(all, i->c)};
        if (is_whole && i->run)
            i = sum_run(all, i, x, count);
        else
            execute(tape, i, x, count);
    }
}

INLINE banks banks_at(const workspace *w, vec *input, vec *value, vec *slopes, size_t first, size_t block)
{
    return (banks){.start = {w->registers, input + first, value + first, w->adjoints + first, slopes + first},
                   .spacing = {block, w->beads, w->beads, w->beads, w->beads}};
}

/* Returns how many beads it has done. */
static __attribute__((noinline)) size_t run_wide_blocks(const workspace *w, const rh_tape *tape, vec *input, vec *value,
                                                        vec *slopes)
{
    size_t first = 0;
    for (; first + WIDE_BLOCK <= w->beads; first += WIDE_BLOCK) {
        const banks all = banks_at(w, input, value, slopes, first, WIDE_BLOCK);
        run_block(tape, &all, WIDE_BLOCK, true);
    }
    return first;
}

void run_tape(const workspace *w, const rh_tape *tape, vec *input, vec *value, vec *slopes)
{
    const bool is_wide = w->beads >= WIDE_BLOCK && tape->registers <= MOST_WIDE_REGISTERS;
    for (size_t first = is_wide ? run_wide_blocks(w, tape, input, value, slopes) : 0; first < w->beads && tape->length;
         first += BLOCK) {
        const banks all = banks_at(w, input, value, slopes, first, BLOCK);
        if (w->beads - first >= BLOCK)
            run_block(tape, &all, BLOCK, true);
        else
            run_block(tape, &all, w->beads - first, false);
    }
}
