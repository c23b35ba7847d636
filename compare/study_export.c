/* Studies for programs to read: JSON and CSV. As in the paper, `error` is a size and has no sign. */
#include "common/base/file.h"
#include "common/base/json.h"
#include "common/formula/formula.h"
#include "compare/export.h"
#include "compare/study.h"

#include <inttypes.h>
#include <math.h>

static json_t *row_json(const rh_study_row *row)
{
    json_t *results = json_object(), *varied = json_object();
    bool complete = true;
    for (const rh_budget *b = row->budgets; b < row->budgets + row->question.quantities.count; b++) {
        json_t *entry = rh_budget_json(b);
        complete &=
            rh_json_put(entry, "mse", rh_json_number(rh_mean_squared_error(rh_budget_error(b), b->sampled.ci95)));
        complete &= rh_json_put(results, b->quantity.name, entry);
    }
    for (size_t k = 0; k < row->settings.count; k++)
        complete &= rh_json_put(varied, row->settings.items[k].name, rh_json_text(row->settings.items[k].value));
    json_t *object = json_pack("{so so so}", "varied", varied, "results", results, "settings",
                               rh_pimd_settings_json(&row->run->settings));
    const rh_printed *p = &row->printed;
    if (row->is_printed)
        complete &=
            rh_json_put(object, "paper", json_pack("{sf sf sf}", "error", p->error, "ci95", p->ci95, "mse", p->mse));
    return rh_json_unless_broken(object, complete);
}

static json_t *study_json(const rh_study *study)
{
    json_t *rows = json_array(), *orders = json_object();
    const rh_question *question = &study->rows->question;
    bool complete = true;
    for (size_t r = 0; r < study->row_count; r++)
        complete &= json_array_append_new(rows, row_json(&study->rows[r])) == 0;
    for (size_t i = 0; study->ring_count && i < question->quantities.count; i++) {
        const rh_power_fit fit = rh_study_bead_fit(study, i);
        complete &= rh_json_put(orders, question->quantities.items[i].name, rh_json_number(rh_power_fit_order(&fit)));
    }
    json_t *object = json_pack("{ss so ss sb so so}", "name", study->name, "case", rh_json_text(question->c->name),
                               "verdict", rh_verdict_name(rh_study_verdict(study)), "shortened", study->is_shortened,
                               "bead_bias_order", orders, "rows", rows);
    return rh_json_unless_broken(object, complete);
}

json_t *rh_studies_json(const rh_study_list *studies)
{
    json_t *list = json_array();
    bool complete = true;
    for (size_t i = 0; i < studies->count; i++)
        complete &= json_array_append_new(list, study_json(&studies->items[i])) == 0;
    json_t *document =
        json_pack("{si ss so}", "format", 1, "verdict", rh_verdict_name(rh_studies_verdict(studies)), "studies", list);
    return rh_json_unless_broken(document, complete);
}

/* beads,dt,eta,time,value,error,ci95,mse, */
static void write_run(FILE *stream, const rh_study_row *row, const rh_budget *b)
{
    const rh_pimd_settings *used = &row->run->settings;
    const double error = fabs(rh_budget_error(b));
    const double numbers[] = {
        (double)used->beads, used->dt, used->eta,       used->time,
        b->sampled.value,    error,    b->sampled.ci95, rh_mean_squared_error(error, b->sampled.ci95)};
    rh_csv_numbers(stream, numbers, sizeof numbers / sizeof *numbers);
}

void rh_studies_write_printed_rows(FILE *stream, const void *data)
{
    const rh_study_list *studies = data;
    fputs("table,beads,dt,eta,time,value,error,ci95,mse,paper_error,paper_ci95,paper_mse,verdict\n", stream);
    for (const rh_study *study = studies->items; study < studies->items + studies->count; study++) {
        for (const rh_study_row *row = study->rows; row < study->rows + study->row_count; row++) {
            if (!row->is_printed) continue;
            fprintf(stream, "%zu,", study->table);
            write_run(stream, row, row->budgets);
            rh_csv_numbers(stream, (const double[]){row->printed.error, row->printed.ci95, row->printed.mse}, 3);
            fprintf(stream, "%s\n", rh_verdict_name(row->budgets->verdict));
        }
    }
}

static void write_texts(FILE *stream, const char *const *texts)
{
    for (; *texts; texts++) {
        rh_file_csv_text(stream, *texts);
        fputc(',', stream);
    }
}

/* As a number where it is one, since a spreadsheet would take 1/25 for a date. */
static void write_setting(FILE *stream, const rh_setting *setting)
{
    double number = 0;
    rh_error ignored;
    if (rh_formula_number(setting->value, "", &number, &ignored) == RH_OK)
        rh_csv_numbers(stream, &number, 1);
    else
        write_texts(stream, (const char *const[]){setting->value, NULL});
}

void rh_studies_write_all_rows(FILE *stream, const void *data)
{
    const rh_study_list *studies = data;
    fputs("study,case,quantity,varied,setting,beads,dt,eta,time,value,error,ci95,mse,exact,bead_bias,beta,gamma,burn_"
          "in,seed,verdict\n",
          stream);
    for (const rh_study *study = studies->items; study < studies->items + studies->count; study++) {
        for (const rh_study_row *row = study->rows; row < study->rows + study->row_count; row++) {
            const rh_pimd_settings *used = &row->run->settings;
            const rh_setting *varied = row->settings.items;
            const rh_case *c = row->question.c;
            for (const rh_budget *b = row->budgets; b < row->budgets + row->question.quantities.count; b++) {
                write_texts(stream, (const char *const[]){study->name, c->name, b->quantity.name, varied->name, NULL});
                write_setting(stream, varied);
                write_run(stream, row, b);
                rh_csv_numbers(stream, (const double[]){b->exact, b->bead.size, c->beta, used->gamma, used->burn_in},
                               5);
                fprintf(stream, "%" PRIu64 ",%s\n", used->seed, rh_verdict_name(b->verdict));
            }
        }
    }
}

void rh_studies_write_bead_bias(FILE *stream, const void *data)
{
    const rh_study_list *studies = data;
    fputs("study,case,quantity,beads,bead_bias,fitted_order\n", stream);
    for (const rh_study *study = studies->items; study < studies->items + studies->count; study++) {
        const rh_question *question = &study->rows->question;
        for (size_t i = 0; i < question->quantities.count; i++) {
            const rh_power_fit fit = rh_study_bead_fit(study, i);
            for (size_t ring = 0; !isnan(rh_power_fit_order(&fit)) && ring < study->ring_count; ring++) {
                write_texts(stream, (const char *const[]){study->name, question->c->name,
                                                          question->quantities.items[i].name, NULL});
                rh_csv_numbers(
                    stream, (const double[]){(double)study->rings[ring].beads, rh_study_bead_bias(study, ring, i)}, 2);
                fprintf(stream, "%.4f\n", rh_power_fit_order(&fit));
            }
        }
    }
}
