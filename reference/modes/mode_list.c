/* The sizes here are first guesses. They govern the time that a result takes; its error comes from varying them. */
#include "reference/modes/mode_list.h"

#include "reference/problem/messages.h"

#include <math.h>

enum { MOST_MODES = 4096 };
static const double tail_widths = 4; /* an oscillator extends to so many of its standard deviations */
/* Of a grid. Its ends and a mode's own tail are each rare, and need not be allowed for together. */
static const double occupied_share = 0.5;
static const double quanta_in_grid = 10; /* about so many make its greatest kinetic energy */

/* Below this beta w, number states would be too many. Above it a thermofield basis is unsafe, as its generator has
 * negative energies, which blow up what the ranks misplace. It is also no use with a dip that nears rounding. */
static const double thermofield_stiffness = 0.3, deepest_dip = 140;

typedef struct {
    const rh_ref_model *model;
    const rh_ref_resolution *resolution;
    rh_ref_shapes *shapes;
    rh_ref_mode_list *list;
    rh_pool *pool;
    double *rows; /* scratch, one for each row of a matrix over the levels */
} lister;

static double greatest_of(const double *values, size_t count)
{
    double greatest = 0;
    for (size_t i = 0; i < count; i++)
        greatest = fmax(greatest, values[i]);
    return greatest;
}

/* The energy of the mode at q = 1 is half this. */
static double spring_of(const rh_ref_mode_basis *basis)
{
    return basis->frequency == 0 ? 1 / basis->beta : basis->frequency;
}

/* About the most that the term's number and shape are where density lies. */
static rh_status size_of_term(const lister *in, const rh_ref_model_term *term, double *size, rh_error *error)
{
    rh_ref_shape_table table;
    RH_TRY(rh_ref_shape_of(in->shapes, term->shape, &table, error));
    *size = fabs(term->product.coefficient) * table.greatest * (term->shape == RH_ONE ? 1 : occupied_share);
    return RH_OK;
}

static rh_status size_of_operator(const lister *in, const rh_ref_sum *sum, double *size, rh_error *error)
{
    memset(in->rows, 0, in->model->matrices.size * sizeof *in->rows);
    for (const rh_ref_model_term *term = sum->items; term < sum->items + sum->count; term++) {
        double bound;
        RH_TRY(size_of_term(in, term, &bound, error));
        if (term->shape != RH_ONE) bound /= tail_widths;
        rh_ref_level_row_sums(&in->model->matrices, term->product.electronic, bound, in->rows);
    }
    *size = greatest_of(in->rows, in->model->matrices.size);
    return RH_OK;
}

static void add_mode(const lister *in, double frequency, rh_ref_well_extent wells, size_t group, bool is_system)
{
    const rh_ref_mode_basis basis = {.frequency = frequency,
                                     .beta = in->resolution->beta,
                                     .reach = wells.centre,
                                     .quanta = wells.quanta,
                                     .widening = wells.widening,
                                     .tail = in->resolution->first_tail,
                                     .rung = in->resolution->basis_rung,
                                     .is_linear = true};
    (void)RH_APPEND(in->pool, &in->list->modes, (rh_ref_mode){.basis = basis, .group = group, .is_system = is_system});
}

static void add_terms(const lister *in, const rh_ref_sum *from, rh_ref_sum *to)
{
    for (size_t i = 0; i < from->count; i++)
        (void)RH_APPEND(in->pool, to, from->items[i]);
}

static void add_effective_modes(const lister *in, const rh_ref_reservoir *reservoir, const rh_ref_mode_set *modes)
{
    rh_ref_mode_list *list = in->list;
    const size_t group = list->modes.count > 0 ? list->modes.items[list->modes.count - 1].group + 1 : 1;
    for (size_t mode = 0; mode < modes->count; mode++) {
        const size_t site = list->modes.count;
        add_mode(in, modes->frequencies[mode], (rh_ref_well_extent){0}, group, reservoir->is_system);
        if (in->pool->failed) return;
        for (size_t column = 0; column < modes->columns; column++) {
            const rh_ref_sum *coupled = &reservoir->operators[column];
            const double coupling =
                modes->strengths[column * modes->count + mode] * sqrt(spring_of(&list->modes.items[site].basis));
            for (size_t i = 0; i < coupled->count && coupling != 0; i++) {
                rh_ref_model_term term = coupled->items[i];
                term.product.coefficient *= coupling;
                term.product.factors[term.product.count++] = (rh_ref_site_factor){.site = site, .factor = 1};
                rh_ref_sum *sum = reservoir->is_system ? &list->system : &list->baths;
                (void)RH_APPEND(in->pool, sum, term);
            }
        }
    }
}

/* About the greatest energy that a coupling can excite: the range of the levels, or a quantum of a coordinate. */
static double system_gap(const lister *in)
{
    const rh_ref_model *model = in->model;
    double gap = 0;
    for (size_t i = 0; i < model->oscillators.count; i++)
        gap = fmax(gap, model->oscillators.items[i].frequency);
    for (size_t grid = 0; grid < model->grid_count; grid++)
        gap = fmax(gap, rh_ref_grid_rate(&in->resolution->axes[grid]) / quanta_in_grid);
    for (const rh_ref_model_term *term = model->potential.items; term < model->potential.items + model->potential.count;
         term++)
        if (term->shape == RH_ONE && term->product.count == 0)
            gap += fabs(term->product.coefficient) *
                   rh_ref_level_range(&model->matrices, term->product.electronic, in->rows);
    return gap;
}

/* The copies of a bath on many sites share their fits. */
static rh_status start_fits(const lister *in, rh_error *error)
{
    const rh_ref_model *model = in->model;
    rh_ref_known_fits *known = in->resolution->fits;
    rh_ref_reservoir_fits **fits = RH_NEW(known->pool, rh_ref_reservoir_fits *, model->reservoirs.count);
    const double gap = system_gap(in);
    for (size_t i = 0; i < model->reservoirs.count; i++) {
        const rh_ref_reservoir *reservoir = &model->reservoirs.items[i];
        double *sizes = RH_NEW(known->pool, double, reservoir->modes.columns);
        if (known->pool->failed) return RH_OUT_OF_MEMORY(error);
        for (size_t column = 0; column < reservoir->modes.columns; column++)
            RH_TRY(size_of_operator(in, &reservoir->operators[column], &sizes[column], error));
        const rh_ref_fit_request request = {.beta = in->resolution->beta,
                                            .sizes = sizes,
                                            .gap = rh_ref_can_dress(in->shapes, reservoir) ? gap : HUGE_VAL,
                                            .first_miss = in->resolution->first_miss};
        const bool is_copy = i > 0 && reservoir->modes.columns == 1 &&
                             reservoir[-1].modes.strengths == reservoir->modes.strengths &&
                             fits[i - 1]->request.sizes[0] == sizes[0] && fits[i - 1]->request.gap == request.gap;
        fits[i] = is_copy ? fits[i - 1] : RH_NEW(known->pool, rh_ref_reservoir_fits, 1);
        if (!fits[i]) return RH_OUT_OF_MEMORY(error);
        fits[i]->request = request;
    }
    known->of_reservoir = fits;
    return RH_OK;
}

static rh_status add_reservoirs(const lister *in, bool *too_large, rh_error *error)
{
    const rh_ref_model *model = in->model;
    const rh_ref_known_fits *known = in->resolution->fits;
    const size_t rung = in->resolution->mode_rung;
    if (!known->of_reservoir) RH_TRY(start_fits(in, error));
    for (size_t i = 0; i < model->reservoirs.count; i++) {
        const rh_ref_reservoir *reservoir = &model->reservoirs.items[i];
        if (reservoir->modes.columns == 0) continue;
        const rh_ref_fit_request *request = &known->of_reservoir[i]->request;
        rh_ref_fit *fit = &known->of_reservoir[i]->at_rung[rung];
        const rh_status status =
            fit->modes.columns ? RH_OK : rh_ref_fit_modes(&reservoir->modes, *request, rung, fit, known->pool, error);
        if (status == RH_BAD_INPUT || in->list->modes.count + fit->modes.count > MOST_MODES)
            return rh_ref_refuse_tree(model->input, too_large, error,
                                      "it would need too many effective modes (a tree takes %d in all)", MOST_MODES);
        RH_TRY(status);
        if (fit->lack && isfinite(request->gap)) rh_ref_dressing_add(&in->list->dressing, in->shapes, reservoir, fit);
        in->list->is_exact = in->list->is_exact && fit->is_exact;
        add_effective_modes(in, reservoir, &fit->modes);
    }
    return in->pool->failed ? RH_OUT_OF_MEMORY(error) : RH_OK;
}

/* forces[mode][row] bounds the force on the mode at q = 0, on that level. Also finds which modes are linear. */
static rh_status find_forces(const lister *in, double *forces, rh_error *error)
{
    const rh_ref_level_matrices *matrices = &in->model->matrices;
    const rh_ref_sum *const sums[] = {&in->list->system, &in->list->baths};

    for (size_t part = 0; part < 2; part++)
        for (const rh_ref_model_term *term = sums[part]->items; term < sums[part]->items + sums[part]->count; term++)
            for (size_t i = 0; i < term->product.count; i++) {
                const rh_ref_site_factor factor = term->product.factors[i];
                const bool is_linear = factor.factor == 1 && term->product.count == 1;
                if (!is_linear || term->shape != RH_ONE) in->list->modes.items[factor.site].basis.is_linear = false;
                double size = 0;
                if (is_linear) RH_TRY(size_of_term(in, term, &size, error));
                rh_ref_level_row_sums(matrices, term->product.electronic, size, forces + factor.site * matrices->size);
            }
    return RH_OK;
}

/* A level's weight gains exp(beta lambda u^2) from a thermofield mode, where a true thermal state gains exp(beta lambda
 * u). The difference is the dip. */
static void choose_thermofields(const lister *in, const double *forces)
{
    const size_t size = in->model->matrices.size;
    rh_ref_mode_list *list = in->list;
    memset(in->rows, 0, size * sizeof *in->rows);
    for (size_t mode = 0; mode < list->modes.count; mode++) {
        rh_ref_mode_basis *basis = &list->modes.items[mode].basis;
        basis->is_thermofield = basis->frequency > 0 && basis->beta * basis->frequency < thermofield_stiffness;
        for (size_t row = 0; row < size && basis->is_thermofield; row++)
            in->rows[row] += basis->beta * pow(forces[mode * size + row], 2) / (2 * basis->frequency);
    }
    list->dip = greatest_of(in->rows, size);
    if (list->dip <= deepest_dip) return;
    list->dip = 0;
    for (size_t mode = 0; mode < list->modes.count; mode++)
        list->modes.items[mode].basis.is_thermofield = false;
}

static rh_status choose_bases(const lister *in, rh_error *error)
{
    const size_t size = in->model->matrices.size;
    double *forces = RH_NEW(in->pool, double, in->list->modes.count *size);
    if (!forces) return RH_OUT_OF_MEMORY(error);
    RH_TRY(find_forces(in, forces, error));
    for (size_t mode = 0; mode < in->list->modes.count; mode++) {
        rh_ref_mode_basis *basis = &in->list->modes.items[mode].basis;
        basis->reach = fmax(basis->reach, greatest_of(forces + mode * size, size) / spring_of(basis));
    }
    choose_thermofields(in, forces);
    return RH_OK;
}

rh_status rh_ref_list_modes(const rh_ref_resolution *resolution, rh_ref_shapes *shapes, rh_ref_mode_list *list,
                            bool *too_large, rh_error *error)
{
    const rh_ref_model *model = shapes->model;
    *list = (rh_ref_mode_list){.is_exact = true};
    const lister in = {.model = model,
                       .resolution = resolution,
                       .shapes = shapes,
                       .list = list,
                       .pool = shapes->pool,
                       .rows = RH_NEW(shapes->pool, double, model->matrices.size)};
    for (size_t i = 0; i < model->oscillators.count; i++) {
        const rh_ref_oscillator *oscillator = &model->oscillators.items[i];
        add_mode(&in, oscillator->frequency, oscillator->wells, oscillator->group + 1, true);
    }
    add_terms(&in, &model->potential, &list->system);
    add_terms(&in, &model->counterterms, &list->baths);
    if (in.pool->failed) return RH_OUT_OF_MEMORY(error);
    RH_TRY(add_reservoirs(&in, too_large, error));
    return choose_bases(&in, error);
}
