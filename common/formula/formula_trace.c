#include "common/formula/formula_trace.h"

#include "common/formula/token.h"

/* A hundred for each coordinate of the largest case. Whoever writes more does so with a program. */
enum { MOST_STEPS = 1000000 };

void rh_trace_start(rh_trace *trace, rh_pool *pool)
{
    *trace = (rh_trace){.pool = pool};
    trace->is_on = RH_APPEND(pool, &trace->steps, (rh_step){.kind = RH_STEP_UNKNOWN});
}

/* After a mistake in a formula there may be none. */
static uint32_t take_operand(rh_trace *trace)
{
    return trace->operands.count ? trace->operands.items[--trace->operands.count] : 0;
}

void rh_trace_reuse(rh_trace *trace, uint32_t step)
{
    if (trace->is_on) trace->is_on = RH_APPEND(trace->pool, &trace->operands, step);
}

void rh_trace_add(rh_trace *trace, rh_step step)
{
    if (!trace->is_on) return;
    if (step.kind == RH_STEP_OPERATION && rh_op_is_binary(step.op)) step.b = take_operand(trace);
    if (step.kind == RH_STEP_OPERATION) step.a = take_operand(trace);
    trace->is_on = trace->steps.count < MOST_STEPS && RH_APPEND(trace->pool, &trace->steps, step);
    rh_trace_reuse(trace, (uint32_t)trace->steps.count - 1);
}

void rh_trace_end_formula(rh_trace *trace, const rh_excerpt *source)
{
    if (!trace->is_on) return;
    const size_t earlier = trace->formulas.count;
    const rh_traced_formula formula = {.source = *source,
                                       .first = earlier ? trace->formulas.items[earlier - 1].end : 1,
                                       .end = (uint32_t)trace->steps.count,
                                       .root = take_operand(trace)};
    trace->operands.count = 0;
    trace->is_on = RH_APPEND(trace->pool, &trace->formulas, formula);
}

void rh_trace_forget_formula(rh_trace *trace)
{
    if (trace->is_on) trace->steps.count = trace->formulas.items[--trace->formulas.count].first;
}

uint32_t rh_trace_root(const rh_trace *trace, size_t back)
{
    const size_t count = trace->formulas.count;
    return trace->is_on && back < count ? trace->formulas.items[count - 1 - back].root : 0;
}

rh_excerpt rh_trace_number(const rh_trace *trace, uint32_t step)
{
    const rh_traced_formula *formula = trace->formulas.items;
    while (formula->end <= step)
        formula++;
    rh_span rest = {trace->steps.items[step].text, formula->source.text.end};
    return rh_excerpt_part(&formula->source, rh_token_take(&rest).text);
}
