#include "reference/output/json_output.h"

#include "common/base/json.h"
#include "common/case/series.h"
#include "common/potential/source_record.h"

enum { FORMAT = 1 };

/* Every function here that gives a value gives NULL if memory runs out, and so does this. */
static json_t *if_whole(json_t *value, bool is_whole)
{
    if (is_whole) return value;
    json_decref(value);
    return NULL;
}

static json_t *grid_json(const rh_reference_grid *grid, size_t dimension)
{
    json_t *points = json_array();
    bool fits = true;
    for (size_t axis = 0; axis < dimension && fits; axis++)
        fits = json_array_append_new(points, json_integer((json_int_t)grid->points[axis])) == 0;
    return json_pack("{so so so sI sI ss sf sb sb so*}", "points", if_whole(points, fits), "lower",
                     rh_json_numbers(grid->lower, dimension), "upper", rh_json_numbers(grid->upper, dimension),
                     "functions", (json_int_t)grid->functions, "states", (json_int_t)grid->states, "solver",
                     rh_reference_solver_names[grid->solver], "seconds", grid->seconds, "lighter_masses",
                     grid->is_extrapolated, "number_states", grid->is_of_quanta, "angular_momenta",
                     grid->angular_momenta ? json_integer((json_int_t)grid->angular_momenta) : NULL);
}

static json_t *tree_json(const rh_reference_tree *tree)
{
    return json_pack("{sI sI sI sI sI sI sI sf}", "grids", (json_int_t)tree->grids, "oscillators",
                     (json_int_t)tree->oscillators, "effective_modes", (json_int_t)tree->effective_modes,
                     "largest_basis", (json_int_t)tree->largest_basis, "largest_rank", (json_int_t)tree->largest_rank,
                     "steps", (json_int_t)tree->steps, "runs", (json_int_t)tree->runs, "seconds", tree->seconds);
}

static json_t *budget_json(const rh_exact_value *value)
{
    static const char *const names[RH_ERROR_PARTS] = {
        [RH_FROM_RANKS] = "ranks", [RH_FROM_MODES] = "modes", [RH_FROM_BASES] = "bases",
        [RH_FROM_STEPS] = "steps", [RH_FROM_EDGES] = "edges", [RH_FROM_ROUNDING] = "rounding"};
    json_t *object = json_object();
    bool fits = true;
    for (size_t part = 0; part < RH_ERROR_PARTS && fits; part++)
        fits = json_object_set_new(object, names[part], rh_json_number(value->budget[part])) == 0;
    return if_whole(object, fits);
}

/* Every number goes under "results", and an element of a series to that series as well. */
static bool add_value(json_t *object, const rh_case *input, const rh_exact_value *value, bool has_budget)
{
    if (rh_quantity_is_in_series(&value->quantity)) {
        const rh_series_element element = {.quantity = value->quantity,
                                           .value = value->value,
                                           .uncertainty = value->error,
                                           .is_trusted = value->converged};
        const rh_series_keys keys = {.uncertainty = "error", .is_trusted = "converged"};
        if (!rh_series_add_json(object, input, &element, keys)) return false;
    }
    json_t *entry =
        json_pack("{so so so sb}", "value", rh_json_number(value->value), "error", rh_json_number(value->error),
                  "spread", rh_json_number(value->spread), "converged", value->converged);
    if (input->curve_count > 0)
        entry = if_whole(entry, json_object_set_new(entry, "interpolation", rh_json_number(value->interpolation)) == 0);
    if (has_budget) entry = if_whole(entry, json_object_set_new(entry, "budget", budget_json(value)) == 0);
    return json_object_set_new(json_object_get(object, "results"), value->quantity.name, entry) == 0;
}

static json_t *temperature_json(const rh_ref_output *output, const rh_reference_result *result)
{
    const rh_case *input = output->input;
    const bool is_tree = result->grid.solver == RH_SOLVER_TREE;
    const char *method = is_tree ? "tree" : "grid";
    json_t *object = json_pack(
        "{sf s{} so so ss so}", "beta", result->beta, "results", "eigenvalues",
        rh_json_numbers(result->eigenvalues, result->eigenvalue_count), "eigenvalue_errors",
        rh_json_numbers(result->eigenvalue_errors, result->eigenvalue_count), "method", method, method,
        is_tree ? tree_json(&result->tree) : grid_json(&result->grid, rh_ref_grid_axes(input, &result->grid)));
    bool fits = object != NULL;
    for (size_t i = 0; i < result->count && fits; i++)
        fits = !rh_ref_is_shown(output, result, i) || add_value(object, input, &result->values[i], is_tree);
    if (fits && result->correlation.request)
        fits = json_object_set_new(object, "correlation", rh_correlation_json(&result->correlation)) == 0;
    return if_whole(object, fits);
}

static json_t *temperatures_json(const rh_ref_output *output)
{
    json_t *list = json_array();
    bool fits = true;
    for (size_t i = 0; i < output->count && fits; i++)
        fits = json_array_append_new(list, temperature_json(output, &output->results[i])) == 0;
    return if_whole(list, fits);
}

static json_t *ring_json(const rh_reference_settings *settings)
{
    return json_pack("{sI ss}", "beads", (json_int_t)settings->beads, "link", rh_reference_link_names[settings->link]);
}

static json_t *run_json(const rh_source *source)
{
    return json_pack("{so}", "force_evaluations",
                     source ? json_integer((json_int_t)rh_source_evaluations(source)) : json_null());
}

json_t *rh_ref_output_json(const rh_ref_output *output)
{
    json_t *document = json_pack("{si so sf}", "format", FORMAT, "case", rh_json_text(output->input->name), "tolerance",
                                 output->results[0].tolerance);
    bool fits = !output->settings->beads || json_object_update_new(document, ring_json(output->settings)) == 0;
    fits = fits && json_object_update_new(document, temperature_json(output, &output->results[0])) == 0;
    fits = fits && json_object_set_new(document, "run", run_json(output->input->source)) == 0;
    const rh_understood understood = rh_ref_understood(output);
    fits = fits && json_object_set_new(document, "understood", rh_understood_json(&understood)) == 0;
    if (output->temperatures.count > 1)
        fits = fits && json_object_set_new(document, "temperatures", temperatures_json(output)) == 0;
    return if_whole(document, fits);
}
