#include "reference/output/text_output.h"

#include "common/base/printed_error.h"

#include <math.h>
#include <string.h>

enum { LEAST_NAME_WIDTH = 16 };

static void print_heading(FILE *stream, const rh_ref_output *output, double beta)
{
    const size_t beads = output->settings->beads;
    fprintf(stream, "%s at beta = %.10g: ", output->input->name, beta);
    if (beads)
        fprintf(stream, "exact averages for %zu bead%s with the %s link", beads, beads == 1 ? "" : "s",
                rh_reference_link_names[output->settings->link]);
    else
        fputs("exact quantum averages", stream);
    fputs(", in atomic units\n\n", stream);
}

static void print_values(FILE *stream, const rh_ref_output *output, const rh_reference_result *result)
{
    const bool has_curves = output->input->curve_count > 0;
    int width = LEAST_NAME_WIDTH;
    for (size_t i = 0; i < result->count; i++)
        width = (int)fmax(width, (double)strlen(result->values[i].quantity.name));
    fprintf(stream, "%-*s %22s %9s %11s%s\n", width, "quantity", "value", "error", "spread",
            has_curves ? " interpolation" : "");
    for (const rh_exact_value *row = result->values; row < result->values + result->count; row++) {
        if (!rh_ref_is_shown(output, result, (size_t)(row - result->values))) continue;
        const double error = rh_printed_error(row->error, fabs(row->value));
        fprintf(stream, "%-*s %22.15g %9.1e %11.4g", width, row->quantity.name, row->value, error, row->spread);
        if (has_curves && isnan(row->interpolation)) fprintf(stream, " %13s", "unknown");
        if (has_curves && !isnan(row->interpolation)) fprintf(stream, " %13.1e", row->interpolation);
        fputs(row->converged ? "\n" : "  not converged\n", stream);
    }
}

static void print_eigenvalues(FILE *stream, const rh_reference_result *result)
{
    fputs(result->grid.angular_momenta ? "\neigenvalues at J = 0:" : "\neigenvalues:", stream);
    for (size_t i = 0; i < result->eigenvalue_count; i++)
        fprintf(stream, " %.12g", result->eigenvalues[i]);
}

static void print_grid(FILE *stream, const rh_case *input, const rh_reference_grid *grid)
{
    fputs("\ngrid:", stream);
    for (size_t axis = 0; axis < rh_ref_grid_axes(input, grid); axis++)
        fprintf(stream, " %zu points of %s from %.6g to %.6g;", grid->points[axis], rh_ref_axis_name(input, grid, axis),
                grid->lower[axis], grid->upper[axis]);
    if (grid->angular_momenta) fprintf(stream, " J from 0 to %zu;", grid->angular_momenta - 1);
    if (grid->solver == RH_SOLVER_ELEMENTS)
        fprintf(stream, " %zu functions on elements\n", grid->functions);
    else
        fprintf(stream, " %zu states of %zu %s\n", grid->states, grid->functions,
                grid->is_of_quanta ? "number states of the normal modes" : "functions");
    if (grid->is_extrapolated)
        fputs("the averages are extrapolated from lighter masses, of which that grid is the last\n", stream);
}

static void print_tree(FILE *stream, const rh_reference_tree *tree)
{
    fprintf(stream, "\ntree of tensors: grids %zu, oscillators %zu, effective modes %zu; ranks up to %zu\n",
            tree->grids, tree->oscillators, tree->effective_modes, tree->largest_rank);
}

/* The quantum averages share one grid and its eigenvalues. A ring or a tree has its own for each temperature. */
void rh_ref_output_text(FILE *stream, const rh_ref_output *output)
{
    const bool is_ring = output->settings->beads > 0;
    const rh_understood understood = rh_ref_understood(output);
    for (size_t i = 0; i < output->count; i++) {
        const rh_reference_result *result = &output->results[i];
        const bool is_last = i + 1 == output->count;
        if (i > 0) fputc('\n', stream);
        print_heading(stream, output, result->beta);
        print_values(stream, output, result);
        if (result->correlation.request) {
            fputc('\n', stream);
            rh_correlation_print(stream, &result->correlation);
        }
        if (result->grid.solver == RH_SOLVER_TREE) {
            print_tree(stream, &result->tree);
            continue;
        }
        if (!is_ring && is_last) print_eigenvalues(stream, result);
        if (is_ring || is_last) print_grid(stream, output->input, &result->grid);
    }
    fputc('\n', stream);
    rh_understood_print(stream, &understood);
}
