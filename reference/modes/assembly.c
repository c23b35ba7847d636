#include "reference/modes/assembly.h"

#include "reference/problem/messages.h"

#include <math.h>

static const double most_functions = 2.5e5; /* of one site with its ancilla: 500 number states, or points */

typedef RH_LIST(rh_ref_term) term_list;

typedef struct {
    const rh_ref_model *model;
    rh_ref_shapes shapes;
    rh_ref_mode_list list;
    rh_pool *pool;
} assembler;

/* The tree's sites are the grids, and then the modes. */
static rh_status add_sum(assembler *in, const rh_ref_sum *sum, term_list *terms, rh_error *error)
{
    const size_t grids = in->model->grid_count;
    for (const rh_ref_model_term *from = sum->items; from < sum->items + sum->count; from++) {
        rh_ref_shape_table table;
        RH_TRY(rh_ref_shape_of(&in->shapes, from->shape, &table, error));
        for (size_t product = 0; product < (from->shape == RH_ONE ? 1 : table.count); product++) {
            rh_ref_term term = {.coefficient = from->product.coefficient, .electronic = from->product.electronic};
            for (size_t grid = 0; grid < grids && from->shape != RH_ONE; grid++)
                term.factors[term.count++] = (rh_ref_site_factor){.site = grid, .factor = table.first + product};
            for (size_t i = 0; i < from->product.count; i++) {
                term.factors[term.count] = from->product.factors[i];
                term.factors[term.count++].site += grids;
            }
            if (!RH_APPEND(in->pool, terms, term)) return RH_OUT_OF_MEMORY(error);
        }
    }
    return RH_OK;
}

/* Adds that factor of each site from `first` on, or of the system's alone. */
static void add_on_sites(const assembler *in, size_t first, bool is_system, size_t factor, double coefficient,
                         term_list *terms)
{
    const size_t grids = in->model->grid_count;
    for (size_t site = first; site < grids + in->list.modes.count; site++) {
        if (is_system && site >= grids && !in->list.modes.items[site - grids].is_system) continue;
        const rh_ref_term term = {
            .coefficient = coefficient, .count = 1, .factors = {{.site = site, .factor = factor}}};
        (void)RH_APPEND(in->pool, terms, term);
    }
}

static rh_status wire(const assembler *in, const rh_ref_network *network, const term_list *terms, rh_ref_wiring *wiring,
                      rh_error *error)
{
    const bool fits = !in->pool->failed && rh_ref_network_wire(network, terms->items, terms->count, wiring, in->pool);
    return fits ? RH_OK : RH_OUT_OF_MEMORY(error);
}

bool rh_ref_is_constant_matrix(const rh_ref_sum *sum)
{
    return sum->count == 0 || (sum->count == 1 && sum->items->shape == RH_ONE && sum->items->product.count == 0);
}

/* Adds that share of what the system's reservoirs have added to the Hamiltonian, whose couplings are given. */
static void add_system_dressing(assembler *in, const rh_ref_network *network, const term_list *couplings, double share,
                                term_list *terms)
{
    for (size_t i = 0; i < couplings->count; i++) {
        rh_ref_term term = couplings->items[i];
        term.coefficient *= share;
        term.electronic += in->model->matrices.list.count;
        if (network->electronic[term.electronic]->count > 0) (void)RH_APPEND(in->pool, terms, term);
    }
    for (size_t grid = 0; grid < in->model->grid_count; grid++) {
        const rh_ref_factor *gain = in->list.dressing.system_kinetic[grid];
        rh_ref_factor_list *factors = &in->shapes.factors[grid];
        /* Every grid gets it, as the grids' functions go by the same numbers. */
        const rh_ref_term term = {
            .coefficient = share, .count = 1, .factors = {{.site = grid, .factor = factors->count}}};
        for (size_t other = 0; gain && other < in->model->grid_count; other++)
            (void)RH_APPEND(in->pool, &in->shapes.factors[other], other == grid ? gain : NULL);
        if (gain) (void)RH_APPEND(in->pool, terms, term);
    }
}

/* A dressing goes with the root of its modes' springs times their masses, so it moves half itself from the kinetic to
 * the potential energy. */
static rh_status wire_energies(assembler *in, rh_ref_assembly *assembly, rh_error *error)
{
    const rh_ref_network *network = &assembly->network;
    const size_t grids = in->model->grid_count;
    term_list whole = {0}, kinetic = {0}, potential = {0};
    RH_TRY(add_sum(in, &in->list.system, &whole, error));
    RH_TRY(add_sum(in, &in->list.baths, &whole, error));

    add_on_sites(in, 0, true, RH_REF_SITE_KINETIC, 1, &kinetic);
    add_system_dressing(in, network, &whole, -0.5, &kinetic);
    RH_TRY(wire(in, network, &kinetic, &assembly->kinetic, error));

    RH_TRY(add_sum(in, &in->list.system, &potential, error));
    add_on_sites(in, grids, true, RH_REF_SITE_ENERGY, 1, &potential);
    add_on_sites(in, grids, true, RH_REF_SITE_KINETIC, -1, &potential);
    add_system_dressing(in, network, &whole, 0.5, &potential);
    RH_TRY(wire(in, network, &potential, &assembly->potential, error));

    const size_t of_couplings = whole.count;
    add_on_sites(in, 0, false, RH_REF_SITE_ENERGY, 1, &whole);
    RH_TRY(wire(in, network, &whole, &assembly->energy, error));
    whole.count = of_couplings;
    add_on_sites(in, 0, false, RH_REF_GENERATOR, 1, &whole);
    return wire(in, network, &whole, &assembly->generator, error);
}

static rh_status wire_observables(assembler *in, rh_ref_assembly *assembly, rh_error *error)
{
    const rh_ref_network *network = &assembly->network;
    term_list terms = {0};
    assembly->observables = RH_NEW(in->pool, rh_ref_wiring, in->model->input->observable_count);
    if (!assembly->observables) return RH_OUT_OF_MEMORY(error);
    for (size_t i = 0; i < in->model->input->observable_count; i++) {
        if (rh_ref_is_constant_matrix(&in->model->observables[i])) continue;
        terms.count = 0;
        RH_TRY(add_sum(in, &in->model->observables[i], &terms, error));
        RH_TRY(wire(in, network, &terms, &assembly->observables[i], error));
    }
    return RH_OK;
}

static rh_status wire_correlated(assembler *in, rh_ref_assembly *assembly, rh_error *error)
{
    term_list terms = {0};
    for (size_t which = 0; which < in->model->correlated_count; which++) {
        const size_t first = terms.count;
        RH_TRY(add_sum(in, &in->model->correlated[which], &terms, error));
        for (size_t i = first; i < terms.count; i++)
            terms.items[i].electronic += which * in->model->matrices.list.count;
    }
    return wire(in, &assembly->network, &terms, &assembly->correlated, error);
}

static rh_ref_free_sums free_mode(double frequency, double beta)
{
    if (frequency == 0) return (rh_ref_free_sums){.heat_capacity = 0.5, .potential_variance = 0.5 / (beta * beta)};
    const double half = beta * frequency / 2, energy = frequency / 2 / tanh(half);
    return (rh_ref_free_sums){.log_z = -half - log(-expm1(-2 * half)),
                              .energy = energy,
                              .heat_capacity = pow(half / sinh(half), 2),
                              .kinetic_variance = energy * energy / 2,
                              .potential_variance = energy * energy / 2};
}

static void add_free_mode(rh_ref_free_sums *sums, double frequency, double beta)
{
    const rh_ref_free_sums mode = free_mode(frequency, beta);
    sums->log_z += mode.log_z;
    sums->energy += mode.energy;
    sums->heat_capacity += mode.heat_capacity;
    sums->kinetic_variance += mode.kinetic_variance;
    sums->potential_variance += mode.potential_variance;
}

static rh_ref_free_sums corrections_of(const assembler *in, double beta)
{
    const rh_ref_model *model = in->model;
    rh_ref_free_sums sums = {0};
    for (size_t i = 0; i < model->oscillators.count; i++)
        add_free_mode(&sums, model->oscillators.items[i].frequency, beta);
    for (size_t i = 0; i < model->reservoirs.count; i++) {
        const rh_ref_reservoir *reservoir = &model->reservoirs.items[i];
        for (size_t mode = 0; mode < reservoir->modes.count && reservoir->is_system; mode++)
            add_free_mode(&sums, reservoir->modes.frequencies[mode], beta);
    }
    for (size_t i = 0; i < in->list.modes.count; i++) {
        const rh_ref_free_sums mode = free_mode(in->list.modes.items[i].basis.frequency, beta);
        sums.heat_capacity -= mode.heat_capacity;
        if (!in->list.modes.items[i].is_system) continue;
        sums.kinetic_variance -= mode.kinetic_variance;
        sums.potential_variance -= mode.potential_variance;
    }
    return sums;
}

/* `axis` is the coordinate that it is for, or SIZE_MAX for a mode of a bath. */
static rh_status check_basis(const rh_ref_model *model, size_t axis, double functions, bool *too_large, rh_error *error)
{
    if (functions <= most_functions) return RH_OK;
    return rh_ref_refuse_tree(model->input, too_large, error,
                              "%s would need %.0f points or states, and a tree takes %.0f: it is too soft or too far "
                              "displaced at this temperature",
                              axis == SIZE_MAX ? "a mode" : model->input->coordinates[axis].name, sqrt(functions),
                              sqrt(most_functions));
}

/* An observable's powers of q need their matrices too. */
static void note_powers(assembler *in)
{
    for (size_t i = 0; i < in->model->input->observable_count; i++) {
        const rh_ref_sum *sum = &in->model->observables[i];
        for (const rh_ref_model_term *term = sum->items; term < sum->items + sum->count; term++)
            for (size_t k = 0; k < term->product.count; k++)
                if (term->product.factors[k].factor > 1)
                    in->list.modes.items[term->product.factors[k].site].basis.is_linear = false;
    }
}

rh_status rh_ref_assemble(const rh_ref_model *model, const rh_ref_resolution *resolution, rh_ref_assembly *assembly,
                          rh_pool *pool, bool *too_large, rh_error *error)
{
    const size_t grids = model->grid_count;
    assembler in = {.model = model, .shapes = {.model = model, .axes = resolution->axes, .pool = pool}, .pool = pool};
    rh_ref_site on_grids[RH_REF_MOST_GRIDS_IN_TREE];
    *assembly = (rh_ref_assembly){0};
    for (size_t grid = 0; grid < grids; grid++) {
        RH_TRY(
            check_basis(model, model->grid_axes[grid], pow((double)resolution->axes[grid].count, 2), too_large, error));
        on_grids[grid] = rh_ref_grid_site(&resolution->axes[grid], &in.shapes.factors[grid], pool);
        assembly->rate = fmax(assembly->rate, rh_ref_grid_rate(&resolution->axes[grid]));
    }
    RH_TRY(rh_ref_list_modes(resolution, &in.shapes, &in.list, too_large, error));
    note_powers(&in);

    const size_t count = grids + in.list.modes.count;
    rh_ref_site *sites = RH_NEW(pool, rh_ref_site, count + 1);
    if (!sites) return RH_OUT_OF_MEMORY(error);
    static const double one = 1;
    sites[0] = (rh_ref_site){.size = 1, .ancilla_size = 1, .start = &one}; /* a tree needs one, if only this */
    memcpy(sites, on_grids, grids * sizeof *sites);
    for (size_t i = 0; i < in.list.modes.count; i++) {
        const rh_ref_mode *mode = &in.list.modes.items[i];
        const size_t axis = i < model->oscillators.count ? model->oscillators.items[i].axis : SIZE_MAX;
        RH_TRY(check_basis(model, axis, rh_ref_mode_functions(&mode->basis), too_large, error));
        sites[grids + i] = rh_ref_mode_site(&mode->basis, pool);
        sites[grids + i].group = mode->group;
        assembly->rate = fmax(assembly->rate, rh_ref_mode_rate(&mode->basis));
    }
    assembly->network =
        (rh_ref_network){.sites = sites,
                         .site_count = count > 0 ? count : 1,
                         .electronic_size = model->matrices.size,
                         .electronic = rh_ref_dress_level_matrices(&in.list.dressing, &model->matrices, pool)};
    if (pool->failed || !rh_ref_network_lay_out(&assembly->network, pool)) return RH_OUT_OF_MEMORY(error);
    RH_TRY(wire_energies(&in, assembly, error));
    RH_TRY(wire_observables(&in, assembly, error));
    if (model->correlated_count > 0) RH_TRY(wire_correlated(&in, assembly, error));
    for (size_t grid = 0; grid < grids; grid++)
        sites[grid].factors = in.shapes.factors[grid].items;
    for (size_t site = 0; site < count; site++)
        if (sites[site].size > assembly->largest_basis) assembly->largest_basis = sites[site].size;
    assembly->corrections = corrections_of(&in, resolution->beta);
    assembly->effective_modes = in.list.modes.count - model->oscillators.count;
    assembly->dressing = in.list.dressing;
    assembly->dip = in.list.dip;
    assembly->has_exact_modes = in.list.is_exact;
    return RH_OK;
}
