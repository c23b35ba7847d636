/* ringhop-reference: the command line of the exact solver. */
#include "common/base/file.h"
#include "common/base/json.h"
#include "common/cli/cli.h"
#include "common/formula/formula.h"
#include "reference/reference.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_TEMPERATURES = 1000 };

typedef struct {
    const char *beta, *temperature, *density, *density_along;
} flags;

static const rh_option flag_table[] = {
    {"beta", "B1,B2", "Inverse temperature, or a list of them, in place of the case's", RH_OPTION_TEXT,
     .offset = offsetof(flags, beta)},
    {"temperature", "T1,T2", "Temperature with its unit, or a list such as \"100, 200, 300 K\"", RH_OPTION_TEXT,
     .offset = offsetof(flags, temperature)},
    {"density", "FILE", "Write the density on each diabatic surface as CSV", RH_OPTION_TEXT,
     .offset = offsetof(flags, density)},
    {"density-along", "NAME", "The coordinate of that density (default: the first)", RH_OPTION_TEXT,
     .offset = offsetof(flags, density_along)},
    {0}};

typedef struct {
    flags flags;
    rh_case c;
    rh_reference_settings settings;
    rh_temperatures temperatures;
    rh_reference_result *results;
} job;

/* Cuts `text` at the commas outside brackets. Gives the number of items, which may be more than were stored. */
static size_t split_list(char *text, const char **items)
{
    size_t count = 1;
    items[0] = text;
    for (int depth = 0; *text; text++) {
        depth += (*text == '(') - (*text == ')');
        if (*text != ',' || depth > 0) continue;
        *text = '\0';
        if (count++ < MOST_TEMPERATURES) items[count - 1] = text + 1;
    }
    return count;
}

/* What follows the number with which `item` starts; NULL if it starts with none. */
static const char *after_number(const char *item)
{
    char *end;
    (void)strtod(item, &end);
    return end == item ? NULL : end + strspn(end, " ");
}

/* In "100, 200, 300 K" the unit belongs to all three. */
static rh_status read_temperatures(rh_cli *cli, job *j, rh_error *error)
{
    const bool is_beta = j->flags.beta != NULL;
    const char *flag = is_beta ? "--beta" : "--temperature";
    char *text = rh_pool_printf(&cli->pool, "%s", is_beta ? j->flags.beta : j->flags.temperature);
    double *betas = RH_NEW(&cli->pool, double, MOST_TEMPERATURES);
    if (cli->pool.failed) return RH_OUT_OF_MEMORY(error);
    const char *items[MOST_TEMPERATURES];
    const size_t count = split_list(text, items);
    if (count > MOST_TEMPERATURES)
        return RH_FAIL(error, RH_BAD_INPUT, "%s: at most %d values", flag, MOST_TEMPERATURES);
    const char *unit = after_number(items[count - 1]);
    rh_case_overrides *hottest = &cli->common.overrides;
    for (size_t t = 0; t < count; t++) {
        const char *rest = after_number(items[t]);
        const bool shares_unit = !is_beta && rest && !*rest && unit && isalpha((unsigned char)*unit);
        const char *formula = shares_unit ? rh_pool_printf(&cli->pool, "%s %s", items[t], unit) : items[t];
        if (!formula) return RH_OUT_OF_MEMORY(error);
        double value;
        RH_TRY(rh_formula_number(formula, flag, &value, error));
        betas[t] = is_beta ? value : 1 / value;
        if (!(betas[t] > 0) || isinf(betas[t]))
            return RH_FAIL(error, RH_BAD_INPUT, "%s: must be positive and finite, but is %g", flag, value);
        if (is_beta && (t == 0 || value < hottest->beta)) hottest->beta = value;
        if (!is_beta && value > hottest->temperature) hottest->temperature = value;
    }
    j->temperatures = (rh_temperatures){betas, count};
    return RH_OK;
}

static rh_status choose_density(const rh_cli *cli, job *j, rh_error *error)
{
    const char *name = j->flags.density_along;
    size_t *axis = &j->settings.density_coordinate;
    j->settings.density = j->flags.density != NULL;
    if (name && !j->settings.density) return RH_FAIL(error, RH_BAD_INPUT, "--density-along needs --density FILE");
    while (name && strcmp(j->c.coordinates[*axis].name, name) != 0)
        if (++*axis == j->c.dimension)
            return RH_FAIL(error, RH_BAD_INPUT, "--density-along: %s has no coordinate '%s'; its first is '%s'",
                           j->c.path, name, j->c.coordinates[0].name);
    return j->settings.density && cli->writes ? rh_file_probe(j->flags.density, error) : RH_OK;
}

static void write_density(FILE *stream, const void *data)
{
    const job *j = data;
    const bool has_several = j->temperatures.count > 1;
    if (has_several) fputs("beta,", stream);
    rh_file_csv_text(stream, j->c.coordinates[j->settings.density_coordinate].name);
    for (size_t level = 0; level < j->c.levels; level++)
        fprintf(stream, ",density_%zu", level);
    for (const rh_reference_result *r = j->results; r < j->results + j->temperatures.count; r++)
        for (size_t i = 0; i < r->density_points; i++) {
            fputc('\n', stream);
            if (has_several) fprintf(stream, "%.15g,", r->beta);
            fprintf(stream, "%.15g", r->positions[i]);
            for (size_t level = 0; level < j->c.levels; level++)
                fprintf(stream, ",%.10g", r->density[level * r->density_points + i]);
        }
    fputc('\n', stream);
}

static json_t *grid_json(const job *j, const rh_reference_grid *grid)
{
    json_t *points = json_array();
    for (size_t axis = 0; axis < j->c.dimension; axis++)
        json_array_append_new(points, json_integer((json_int_t)grid->points[axis]));
    return json_pack("{so so so sI sI ss sf}", "points", points, "lower", rh_json_numbers(grid->lower, j->c.dimension),
                     "upper", rh_json_numbers(grid->upper, j->c.dimension), "functions", (json_int_t)grid->functions,
                     "states", (json_int_t)grid->states, "solver", rh_reference_solver_names[grid->solver], "seconds",
                     grid->seconds);
}

static json_t *result_json(const job *j, const rh_reference_result *result)
{
    json_t *values = json_object();
    for (const rh_exact_value *v = result->values; v < result->values + result->count; v++)
        json_object_set_new(values, v->quantity.name,
                            json_pack("{so so so sb}", "value", rh_json_number(v->value), "error",
                                      rh_json_number(v->error), "spread", rh_json_number(v->spread), "converged",
                                      v->converged));
    return json_pack("{sf so so so so}", "beta", result->beta, "results", values, "eigenvalues",
                     rh_json_numbers(result->eigenvalues, result->eigenvalue_count), "eigenvalue_errors",
                     rh_json_numbers(result->eigenvalue_errors, result->eigenvalue_count), "grid",
                     grid_json(j, &result->grid));
}

static json_t *job_json(const job *j)
{
    json_t *document =
        json_pack("{si so sf}", "format", 1, "case", rh_json_text(j->c.name), "tolerance", j->results[0].tolerance);
    if (j->settings.beads)
        json_object_update_new(document, json_pack("{sI ss}", "beads", (json_int_t)j->settings.beads, "link",
                                                   rh_reference_link_names[j->settings.link]));
    json_object_update_new(document, result_json(j, &j->results[0]));
    if (j->temperatures.count == 1) return document;
    json_t *list = json_array();
    for (size_t t = 0; t < j->temperatures.count; t++)
        json_array_append_new(list, result_json(j, &j->results[t]));
    json_object_set_new(document, "temperatures", list);
    return document;
}

static void print_values(FILE *out, const job *j, const rh_reference_result *result)
{
    int width = 16;
    for (size_t i = 0; i < result->count; i++)
        width = (int)fmax(width, (double)strlen(result->values[i].quantity.name));
    fprintf(out, "%s at beta = %.10g: ", j->c.name, result->beta);
    if (j->settings.beads)
        fprintf(out, "exact averages for %zu bead%s with the %s link", j->settings.beads,
                j->settings.beads == 1 ? "" : "s", rh_reference_link_names[j->settings.link]);
    else
        fputs("exact quantum averages", out);
    fprintf(out, ", in atomic units\n\n%-*s %22s %9s %11s\n", width, "quantity", "value", "error", "spread");
    /* An error must also cover the digits that are not printed. */
    for (const rh_exact_value *v = result->values; v < result->values + result->count; v++)
        fprintf(out, "%-*s %22.15g %9.1e %11.4g%s\n", width, v->quantity.name, v->value,
                1.05 * (v->error + 5e-15 * fabs(v->value)), v->spread, v->converged ? "" : "  not converged");
}

static void print_job(FILE *out, const job *j)
{
    for (const rh_reference_result *r = j->results; r < j->results + j->temperatures.count; r++) {
        if (r > j->results) fputc('\n', out);
        print_values(out, j, r);
        if (!j->settings.beads && r + 1 < j->results + j->temperatures.count) continue;
        if (!j->settings.beads) fputs("\neigenvalues:", out);
        for (size_t i = 0; i < r->eigenvalue_count && !j->settings.beads; i++)
            fprintf(out, " %.12g", r->eigenvalues[i]);
        fputs("\ngrid:", out);
        for (size_t axis = 0; axis < j->c.dimension; axis++)
            fprintf(out, " %zu points of %s from %.6g to %.6g;", r->grid.points[axis], j->c.coordinates[axis].name,
                    r->grid.lower[axis], r->grid.upper[axis]);
        fprintf(out, " %zu states of %zu functions\n", r->grid.states, r->grid.functions);
    }
}

static rh_status run_job(rh_cli *cli, job *j, rh_error *error)
{
    RH_TRY(rh_cli_apply(cli, rh_reference_options, &j->settings, error));
    RH_TRY(rh_cli_apply(cli, flag_table, &j->flags, error));
    if (rh_cli_given(cli, "link") && !j->settings.beads) return RH_FAIL(error, RH_BAD_INPUT, "--link needs --beads N");
    j->temperatures = (rh_temperatures){&j->c.beta, 1};
    if (j->flags.beta || j->flags.temperature) RH_TRY(read_temperatures(cli, j, error));
    RH_TRY(rh_cli_read_case(cli, cli->arguments[0], &j->c, error));
    RH_TRY(choose_density(cli, j, error));
    rh_quantity_list quantities;
    RH_TRY(rh_quantities_select(&j->c, cli->common.observe,
                                (rh_quantity_kinds){.offered = RH_USUAL_QUANTITIES, .usual = RH_USUAL_QUANTITIES},
                                &cli->pool, &quantities, error));
    /* Near a conical intersection they converge slowly, which should not hold up one who did not ask for them. */
    j->settings.incidental = cli->common.observe ? 0 : RH_ADIABATIC_POPULATION;
    j->results = RH_NEW(&cli->pool, rh_reference_result, j->temperatures.count);
    if (!j->results) return RH_OUT_OF_MEMORY(error);
    const rh_status status =
        rh_reference_scan(&j->c, &j->settings, quantities, j->temperatures, &cli->context, j->results, error);
    if (status != RH_OK && status != RH_UNRELIABLE) return status;
    if (cli->common.json)
        RH_TRY(rh_cli_print_json(cli, job_json(j), error));
    else
        print_job(cli->out, j);
    if (j->settings.density && cli->writes) RH_TRY(rh_file_write(j->flags.density, write_density, j, error));
    return status;
}

static rh_status run(rh_cli *cli, rh_error *error)
{
    job j = {0};
    const rh_status status = run_job(cli, &j, error);
    for (size_t t = 0; j.results && t < j.temperatures.count; t++)
        rh_reference_result_free(&j.results[t]);
    rh_case_free(&j.c);
    return status;
}

int main(int argc, char **argv)
{
    static const rh_command command = {.usage = "CASE",
                                       .summary = "Solve the case on a grid",
                                       .least_arguments = 1,
                                       .most_arguments = 1,
                                       .groups = {{"Solver", rh_reference_options}, {"Results", flag_table}},
                                       .run = run};
    static const rh_program program = {
        .name = "ringhop-reference",
        .summary = "exact thermal averages on a grid",
        .description = "Diagonalises the Hamiltonian of CASE, or the transfer matrix of its ring of N beads, on grids "
                       "that it refines until the results stop changing. Each result comes with an error that covers "
                       "the grid, the box, the states left out and rounding.\n"
                       "The exit code is 3 if a result has not converged. Adiabatic populations count towards that "
                       "only if --observe names them.",
        .examples = "ringhop-reference cases/paper-1.ini\n"
                    "ringhop-reference cases/paper-1.ini --beads 16 --density density.csv\n"
                    "ringhop-reference cases/jahn-teller.ini --temperature \"100, 200, 300 K\" --json",
        .commands = &command,
        .command_count = 1};
    return rh_cli_main(&program, argc, argv);
}
