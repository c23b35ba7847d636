/* A mode with the coupling x (s + G), where s is a number, is shifted to x' = x + s / w^2. That leaves
 * -s^2 / 2 w^2 - (s / w^2) G in V. The mean force on it vanishes, so <x> = -(s + <G>) / w^2. */
#include "pimd/reduction/fields.h"

#include "pimd/reduction/draft.h"
#include "pimd/reduction/groups.h"
#include "pimd/reduction/mode_couplings.h"

typedef struct {
    rh_must_keep keep;
    bool is_by_axes;
} request;

typedef struct {
    rh_draft *draft;
    rh_rewriter rewriter;
    rh_harmonic_modes modes;
    rh_mode_couplings couplings;
    rh_grouping grouping;
    rh_adder adder; /* over the couplings' operators */
} reduction;

/* Adds -sum_j (weights_j / w_j^2) (share * s_j + G_j) to the matrix. */
static void add_response(reduction *in, const double *weights, double share, rh_matrix *matrix)
{
    const double *frequencies = in->modes.frequencies;
    double constant = 0;
    for (size_t j = 0; j < in->modes.to_modes.new_dimension; j++)
        constant -= share * weights[j] * in->grouping.shifts[j] / (frequencies[j] * frequencies[j]);
    for (size_t level = 0; level < in->draft->next.c.levels; level++)
        rh_add_entry(&in->adder, rh_exact_entry(level, constant));
    for (size_t g = 0; g < in->grouping.groups.count; g++) {
        const rh_coupling_group *group = &in->grouping.groups.items[g];
        for (size_t a = 0; a < group->operators.count; a++) {
            double factor = 0;
            for (size_t i = 0; i < group->modes.count; i++) {
                const size_t j = group->modes.items[i];
                factor -=
                    weights[j] * group->couplings[i * group->operators.count + a] / (frequencies[j] * frequencies[j]);
            }
            rh_add_scaled(&in->adder, group->operators.items[a], factor);
        }
    }
    rh_add_operator(&in->rewriter, &in->couplings, rh_take_sum(&in->adder), matrix);
}

/* Its part in the modes is the same on all levels, so that of level 0 stands for them. */
static void average_modes(reduction *in, const rh_matrix *original, double *weights, rh_matrix *observable)
{
    for (size_t i = 0; i < original->count; i++) {
        if (original->elements[i].column > 0) continue;
        const rh_sum *sum = rh_expand(in->rewriter.effort, in->rewriter.sums, original->elements[i].value.re);
        const rh_sparse slopes = rh_map_form(&in->modes.to_modes, sum->linear);
        RH_EACH (slope, slopes)
            weights[slope->index] = slope->value;
        if (slopes.count > 0) add_response(in, weights, 1, observable);
        RH_EACH (slope, slopes)
            weights[slope->index] = 0;
    }
}

static rh_mode_group write_group(reduction *in, const rh_coupling_group *group)
{
    rh_effort *effort = in->rewriter.effort;
    rh_pool *pool = &in->draft->old->c.pool;
    const size_t operator_count = group->operators.count, mode_count = group->modes.count;
    rh_matrix *operators = RH_KEPT(effort, pool, rh_matrix, operator_count);
    double *frequencies = RH_KEPT(effort, pool, double, mode_count);
    double *couplings = RH_KEPT(effort, pool, double, mode_count *operator_count);
    for (size_t a = 0; a < operator_count; a++) {
        operators[a].name = "the coupling of the harmonic modes";
        rh_add_operator(&in->rewriter, &in->couplings, group->operators.items[a], &operators[a]);
        RH_PUSH(effort, &in->draft->matrices, &operators[a]);
    }
    for (size_t i = 0; i < mode_count; i++)
        frequencies[i] = in->modes.frequencies[group->modes.items[i]];
    memcpy(couplings, group->couplings, mode_count * operator_count * sizeof *couplings);
    return (rh_mode_group){.operators = operators,
                           .operator_count = operator_count,
                           .frequencies = frequencies,
                           .mode_count = mode_count,
                           .couplings = couplings};
}

static void write_modes(reduction *in)
{
    rh_effort *effort = in->rewriter.effort;
    rh_reduced_case *next = &in->draft->next;
    next->group_count = in->grouping.groups.count;
    next->mode_count = in->modes.to_modes.new_dimension;
    rh_mode_group *groups = RH_KEPT(effort, &in->draft->old->c.pool, rh_mode_group, next->group_count);
    double *frequencies = RH_KEPT(effort, &in->draft->old->c.pool, double, next->mode_count);
    for (size_t g = 0; g < next->group_count; g++)
        groups[g] = write_group(in, &in->grouping.groups.items[g]);
    next->groups = groups;
    next->frequencies = memcpy(frequencies, in->modes.frequencies, next->mode_count * sizeof *frequencies);
}

static void take_modes_out(rh_effort *effort, rh_draft *draft, const void *data)
{
    const request *asked = data;
    const rh_case *c = draft->old->original;
    rh_sums sums = {.graph = &c->graph, .pool = &effort->scratch};
    const rh_anharmonic_part part = rh_find_anharmonic_part(effort, c, &sums, asked->keep, asked->is_by_axes);
    reduction in = {.draft = draft, .modes = rh_find_harmonic_modes(effort, c, &part)};
    const size_t mode_count = in.modes.to_modes.new_dimension;
    if (mode_count == 0) return;
    in.rewriter = rh_rewriter_new(effort, &sums, &in.modes.to_kept, &draft->rough);
    rh_carry_over(draft, &in.rewriter, asked->keep.observables);
    in.couplings = rh_find_mode_couplings(&in.rewriter, c, part.dependence, &in.modes.to_modes);
    in.grouping = rh_group_modes(effort, in.couplings.of_mode, mode_count, in.couplings.operators.count, c->levels);
    in.adder = rh_adder_new(effort, in.couplings.operators.count);
    add_response(&in, in.grouping.shifts, 0.5, &draft->next.c.potential);
    double *weights = RH_SCRATCH(effort, double, mode_count);
    for (size_t i = 0; i < c->observable_count; i++)
        if (!asked->keep.observables || asked->keep.observables[i])
            average_modes(&in, &c->observables[i], weights, &draft->observables[i]);
    write_modes(&in);
    rh_finish_draft(effort, draft);
}

rh_status rh_find_fields(const rh_case *c, rh_must_keep keep, rh_reduced_case *out, rh_error *error)
{
    *out = rh_unreduced_case(c);
    if (c->source || c->dimension == 0) return RH_OK;
    rh_outcome outcome;
    bool changed;
    RH_TRY(rh_redraft(out, take_modes_out, &(request){.keep = keep}, &outcome, &changed, error));
    if (outcome != RH_GIVEN_UP) return RH_OK;
    return rh_redraft(out, take_modes_out, &(request){.keep = keep, .is_by_axes = true}, NULL, &changed, error);
}
