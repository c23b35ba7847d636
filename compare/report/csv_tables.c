#include "compare/report/csv_tables.h"

#include "common/base/file.h"
#include "common/formula/formula.h"
#include "compare/check/check_list.h"
#include "compare/study/bead_convergence.h"

#include <inttypes.h>
#include <math.h>

/* These two write a field and the comma after it. */
static void write_number(FILE *stream, double value)
{
    if (!isnan(value)) fprintf(stream, "%.12g", value);
    fputc(',', stream);
}

static void write_text(FILE *stream, const char *text)
{
    rh_file_csv_text(stream, text);
    fputc(',', stream);
}

static void write_budget(FILE *stream, const rh_check *check, const rh_error_budget *budget)
{
    write_text(stream, check->task.c->name);
    write_text(stream, budget->quantity.name);
    write_number(stream, budget->beads ? (double)budget->beads : (double)NAN);
    write_number(stream, budget->exact.value);
    write_number(stream, budget->sampled.value);
    write_number(stream, budget->sampled.ci95);
    write_number(stream, rh_budget_difference(budget));
    write_number(stream, budget->bead_bias.size);
    write_number(stream, budget->step_bias.size);
    write_number(stream, budget->remainder);
    write_number(stream, budget->allowance);
    write_number(stream, budget->tolerance);
    fputs(rh_verdict_name(budget->verdict), stream);
    if (check->request.temperature) fprintf(stream, ",%.12g", check->task.c->beta);
    fputc('\n', stream);
}

void rh_checks_write_csv(FILE *stream, const void *data)
{
    const rh_check_list *checks = data;
    fputs("case,quantity,beads,exact,value,ci95,difference,bead_bias,step_bias,noise,allowed,tolerance,verdict",
          stream);
    fputs(checks->items[0].request.temperature ? ",beta\n" : "\n", stream);
    for (const rh_check *check = checks->items; check < checks->items + checks->count; check++)
        for (size_t i = 0; i < check->budgets.count; i++)
            write_budget(stream, check, &check->budgets.items[i]);
}

#define RUN_COLUMNS "beads,dt,eta,time,value,error,ci95,mse"

static void write_run(FILE *stream, const rh_study_row *row, const rh_error_budget *budget)
{
    const rh_pimd_settings *used = &row->run->settings;
    write_number(stream, (double)used->beads);
    write_number(stream, used->dt);
    write_number(stream, used->eta);
    write_number(stream, used->time);
    write_number(stream, budget->sampled.value);
    write_number(stream, fabs(rh_budget_difference(budget)));
    write_number(stream, budget->sampled.ci95);
    write_number(stream, rh_budget_mean_squared_error(budget));
}

static void write_printed_row(FILE *stream, const rh_study *study, const rh_study_row *row)
{
    const rh_error_budget *budget = rh_row_first_budget(row);
    fprintf(stream, "%zu,", study->plan->presentation.table);
    write_run(stream, row, budget);
    write_number(stream, row->plan->printed.error);
    write_number(stream, row->plan->printed.ci95);
    write_number(stream, row->plan->printed.mse);
    fprintf(stream, "%s\n", rh_verdict_name(budget->verdict));
}

void rh_studies_write_printed_rows(FILE *stream, const void *data)
{
    const rh_study_list *studies = data;
    fputs("table," RUN_COLUMNS ",paper_error,paper_ci95,paper_mse,verdict\n", stream);
    for (const rh_study *study = studies->items; study < studies->items + studies->count; study++)
        for (size_t r = 0; r < study->row_count; r++)
            if (study->rows[r].plan->is_printed) write_printed_row(stream, study, &study->rows[r]);
}

/* As a number where it is one, since a spreadsheet would take 1/25 for a date. */
static void write_setting(FILE *stream, const rh_setting *setting)
{
    double number = 0;
    rh_error ignored;
    if (rh_formula_number(setting->value, "", &number, &ignored) == RH_OK)
        write_number(stream, number);
    else
        write_text(stream, setting->value);
}

static void write_result(FILE *stream, const rh_study *study, const rh_study_row *row, const rh_error_budget *budget)
{
    const rh_pimd_settings *used = &row->run->settings;
    const rh_setting *varied = &row->plan->settings.items[0];
    write_text(stream, study->plan->name);
    write_text(stream, row->task.c->name);
    write_text(stream, budget->quantity.name);
    write_text(stream, varied->name);
    write_setting(stream, varied);
    write_run(stream, row, budget);
    write_number(stream, budget->exact.value);
    write_number(stream, budget->bead_bias.size);
    write_number(stream, row->task.c->beta);
    write_number(stream, used->gamma);
    write_number(stream, used->burn_in);
    fprintf(stream, "%" PRIu64 ",%s\n", used->seed, rh_verdict_name(budget->verdict));
}

void rh_studies_write_all_rows(FILE *stream, const void *data)
{
    const rh_study_list *studies = data;
    fputs("study,case,quantity,varied,setting," RUN_COLUMNS ",exact,bead_bias,beta,gamma,burn_in,seed,verdict\n",
          stream);
    for (const rh_study *study = studies->items; study < studies->items + studies->count; study++)
        for (const rh_study_row *row = study->rows; row < study->rows + study->row_count; row++)
            for (size_t i = 0; i < row->budgets.count; i++)
                write_result(stream, study, row, &row->budgets.items[i]);
}

static void write_rings(FILE *stream, const rh_study *study, size_t quantity)
{
    const double order = rh_study_bead_order(study, quantity);
    if (isnan(order)) return;
    for (size_t ring = 0; ring < study->ring_count; ring++) {
        write_text(stream, study->plan->name);
        write_text(stream, study->rows[0].task.c->name);
        write_text(stream, study->quantities.items[quantity].name);
        write_number(stream, (double)study->rings[ring].beads);
        write_number(stream, rh_study_bead_bias(study, ring, quantity));
        fprintf(stream, "%.4f\n", order);
    }
}

void rh_studies_write_bead_bias(FILE *stream, const void *data)
{
    const rh_study_list *studies = data;
    fputs("study,case,quantity,beads,bead_bias,fitted_order\n", stream);
    for (const rh_study *study = studies->items; study < studies->items + studies->count; study++)
        for (size_t i = 0; i < study->quantities.count; i++)
            write_rings(stream, study, i);
}
