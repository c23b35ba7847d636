/* Runs studies, and judges each row against the exact value for its number of beads. */
#include "compare/study.h"

#include "common/formula/formula.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* The fitted order has a little of the next term in it. The paper prints six decimals from a grid of its own. */
static const double ORDER_WITHIN = 0.1, REFERENCE_WITHIN = 5e-6;

static bool is_thermal(const char *name)
{
    return strcasecmp(name, "beta") == 0 || strcasecmp(name, "temperature") == 0;
}

static bool changes_case(const rh_setting *setting)
{
    return !rh_options_find(rh_pimd_options, setting->name);
}

static rh_status override_temperature(rh_case_overrides *overrides, const rh_setting *setting, rh_error *error)
{
    double value = 0;
    RH_TRY(rh_formula_number(setting->value, setting->where, &value, error));
    if (!(value > 0 && isfinite(value)))
        return RH_FAIL(error, RH_BAD_INPUT, "%s: %s is not positive and finite", setting->where, setting->value);
    const bool is_beta = strcasecmp(setting->name, "beta") == 0;
    overrides->beta = is_beta ? value : 0;
    overrides->temperature = is_beta ? 0 : value;
    return RH_OK;
}

static rh_status override_define(rh_text_list *defines, const rh_setting *setting, rh_pool *pool, rh_error *error)
{
    const char *name = setting->name;
    if (strncmp(name, "define.", strlen("define.")) == 0) name += strlen("define.");
    const char *assignment = rh_words(pool, "%s=%s", name, setting->value);
    size_t place = 0; /* a --set of the same name gives way */
    while (place < defines->count && strncmp(defines->items[place], assignment, strlen(name) + 1) != 0)
        place++;
    if (place == RH_MAX_REPEATS) return RH_FAIL(error, RH_BAD_INPUT, "%s: too many names are set", setting->where);
    defines->items[place] = assignment;
    if (place == defines->count) defines->count++;
    return RH_OK;
}

static rh_status override_case(rh_case_overrides *overrides, rh_setting_list settings, rh_pool *pool, rh_error *error)
{
    for (size_t k = 0; k < settings.count; k++) {
        const rh_setting *setting = &settings.items[k];
        if (is_thermal(setting->name))
            RH_TRY(override_temperature(overrides, setting, error));
        else if (changes_case(setting))
            RH_TRY(override_define(&overrides->defines, setting, pool, error));
    }
    return RH_OK;
}

static rh_status override_sampler(rh_pimd_settings *sampler, rh_setting_list settings, rh_error *error)
{
    for (size_t k = 0; k < settings.count; k++)
        if (!changes_case(&settings.items[k]))
            RH_TRY(rh_options_apply(rh_pimd_options, sampler, &settings.items[k], error));
    return RH_OK;
}

static bool varies(const rh_study *study, const char *name)
{
    const rh_setting_list settings = study->rows->settings;
    for (size_t k = 0; k < settings.count; k++)
        if (rh_options_find(rh_pimd_options, settings.items[k].name) == rh_options_find(rh_pimd_options, name))
            return true;
    return false;
}

bool rh_study_has_one_case(const rh_study *study)
{
    const rh_setting_list settings = study->rows->settings;
    for (size_t k = 0; k < settings.count; k++)
        if (changes_case(&settings.items[k])) return false;
    return true;
}

static rh_status read_case(const rh_study *study, rh_study_row *row, rh_solvers *solvers, rh_error *error)
{
    rh_case_overrides overrides = solvers->cli->common.overrides;
    RH_TRY(override_case(&overrides, study->settings, &solvers->pool, error));
    RH_TRY(override_case(&overrides, row->settings, &solvers->pool, error));
    const rh_status status = rh_solvers_read(solvers, study->path, &overrides, &row->question.c, error);
    if (status == RH_BAD_INPUT && !rh_study_has_one_case(study) &&
        strncmp(error->message, "--set", strlen("--set")) == 0)
        return RH_FAIL(error, status, "%s (--vary takes a flag of the sampler, beta, temperature or a [define])",
                       error->message);
    RH_TRY(status);
    const unsigned usual = row->question.c->observable_count ? RH_OBSERVABLE : RH_ENERGY;
    const rh_quantity_kinds kinds = {.offered = RH_USUAL_QUANTITIES & ~(unsigned)RH_LOG_Z, .usual = usual};
    RH_TRY(
        rh_quantities_select(row->question.c, study->observe, kinds, &solvers->pool, &row->question.quantities, error));
    return rh_question_set_coordinate(&row->question, study->coordinate, error);
}

static rh_status prepare_row(const rh_study *study, rh_study_row *row, rh_solvers *solvers, rh_error *error)
{
    if (row > study->rows && rh_study_has_one_case(study))
        row->question = study->rows->question;
    else
        RH_TRY(read_case(study, row, solvers, error));
    row->question.label = rh_words(&solvers->pool, "%s, %s", study->name, rh_study_row_label(row, &solvers->pool));
    row->question.densities = row->histogram;
    row->question.silent = study->table != 0; /* the report itself gives what the sampler would warn of */
    RH_TRY(rh_pimd_settings_init(&row->sampler, row->question.c, error));
    RH_TRY(rh_cli_apply(solvers->cli, rh_pimd_options, &row->sampler, error));
    RH_TRY(override_sampler(&row->sampler, study->settings, error));
    RH_TRY(override_sampler(&row->sampler, row->settings, error));
    row->budgets = RH_NEW(&solvers->pool, rh_budget, row->question.quantities.count);
    return row->budgets ? RH_OK : RH_OUT_OF_MEMORY(error);
}

/* What the sampler chose for the first row holds for the rest, so that rows differ only in what is varied. */
static void keep_choices(const rh_study *study, rh_pimd_settings *sampler)
{
    const rh_pimd_settings *first = &study->rows->run->settings;
    if (!rh_study_has_one_case(study) || !isnan(sampler->tolerance)) return;
    if (!sampler->beads && !varies(study, "beads")) sampler->beads = first->beads;
    if (isnan(sampler->gamma) && !varies(study, "gamma")) sampler->gamma = first->gamma;
    if (isnan(sampler->time) && !varies(study, "time")) sampler->time = first->time;
}

static rh_status solve_row(const rh_study *study, rh_study_row *row, rh_solvers *solvers, rh_error *error)
{
    const rh_study_row *before = row > study->rows && rh_study_has_one_case(study) ? row - 1 : NULL;
    rh_question question = row->question;
    for (size_t r = 0; r < study->row_count; r++)
        question.densities |= study->rows[r].histogram;
    if (before)
        row->exact = before->exact;
    else
        RH_TRY(rh_solvers_exact(solvers, &question, 0, RH_LINK_SPLIT, &row->exact, error));
    if (before) keep_choices(study, &row->sampler);
    if (!varies(study, "seed")) row->sampler.seed = rh_seed_of_run(row->sampler.seed, solvers->runs);
    RH_TRY(rh_solvers_sample(solvers, &row->question, &row->sampler, &row->run, error));
    const rh_pimd_settings *used = &row->run->settings;
    if (!row->exact.result || row->run->extrapolated) return RH_OK;
    if (before && before->ring.result && before->run->settings.beads == used->beads &&
        before->run->settings.link == used->link) {
        row->ring = before->ring;
        return RH_OK;
    }
    return rh_solvers_exact(solvers, &question, used->beads, (rh_link)used->link, &row->ring, error);
}

static void judge_row(const rh_study *study, rh_study_row *row, double false_alarm)
{
    for (size_t i = 0; i < row->question.quantities.count; i++) {
        rh_budget *budget = &row->budgets[i];
        rh_budget_set_sampled(budget, row->run, i);
        rh_budget_set_exact(budget, row->exact, i);
        rh_budget_set_ring(budget, row->ring, i);
        if (study->widest_ci95 > 0) budget->tolerance = study->widest_ci95;
        rh_budget_judge(budget, false_alarm);
        const bool is_overfull = row->is_coarse && row->run->overfull_fraction > 0;
        const bool may_be_biased = study->expects_step_bias && !row->run->free_of_step_bias;
        if (is_overfull || (may_be_biased && budget->verdict == RH_VERDICT_FAIL)) budget->verdict = RH_VERDICT_BIASED;
    }
}

static rh_status solve_rings(rh_study *study, rh_solvers *solvers, rh_error *error)
{
    const rh_study_row *first = study->rows;
    if (!rh_study_has_one_case(study) || !first->exact.result) return RH_OK;
    for (size_t i = 0; i < study->ring_count; i++)
        RH_TRY(rh_solvers_exact(solvers, &first->question, study->rings[i].beads, (rh_link)first->run->settings.link,
                                &study->rings[i].answer, error));
    if (study->ring_count || study->row_count < 2 || !varies(study, "beads") || varies(study, "link")) return RH_OK;
    study->rings = RH_NEW(&solvers->pool, rh_ring_size, study->row_count);
    if (!study->rings) return RH_OUT_OF_MEMORY(error);
    for (const rh_study_row *row = first; row < first + study->row_count; row++)
        study->rings[study->ring_count++] = (rh_ring_size){row->run->settings.beads, row->ring};
    return RH_OK;
}

rh_status rh_studies_prepare(rh_study_list *studies, rh_solvers *solvers, rh_error *error)
{
    for (rh_study *study = studies->items; study < studies->items + studies->count; study++) {
        for (rh_study_row *row = study->rows; row < study->rows + study->row_count; row++) {
            RH_TRY(prepare_row(study, row, solvers, error));
            RH_TRY(override_sampler(&row->sampler, studies->settings, error));
        }
    }
    studies->seed = studies->items->rows->sampler.seed;
    return RH_OK;
}

rh_status rh_studies_run(rh_study_list *studies, rh_solvers *solvers, double false_alarm, rh_error *error)
{
    rh_study *const end = studies->items + studies->count;
    size_t results = 0;
    for (const rh_study *study = studies->items; study < end; study++)
        results += study->row_count * study->rows->question.quantities.count;
    for (rh_study *study = studies->items; study < end; study++) {
        for (rh_study_row *row = study->rows; row < study->rows + study->row_count; row++) {
            const rh_status status = solve_row(study, row, solvers, error);
            if (status != RH_OK) return RH_FAIL(error, status, "%s: %s", row->question.label, error->message);
            judge_row(study, row, false_alarm / (double)results);
        }
        RH_TRY(solve_rings(study, solvers, error));
    }
    return RH_OK;
}

double rh_study_bead_bias(const rh_study *study, size_t ring, size_t quantity)
{
    const rh_reference_result *result = study->rings[ring].answer.result;
    if (!result) return NAN;
    const rh_exact_value *finite = &result->values[quantity], *limit = &study->rows->exact.result->values[quantity];
    const double bias = finite->value - limit->value;
    return fabs(bias) > 10 * (finite->error + limit->error) ? bias : (double)NAN;
}

rh_power_fit rh_study_bead_fit(const rh_study *study, size_t quantity)
{
    rh_power_fit fit = {0};
    for (size_t i = 0; i < study->ring_count; i++)
        rh_power_fit_add(&fit, (double)study->rings[i].beads, rh_study_bead_bias(study, i, quantity));
    return fit;
}

/* The rows hold the sampler to the exact N-bead values. This holds those to the quantum average... */
bool rh_study_has_order(const rh_study *study)
{
    const rh_power_fit fit = rh_study_bead_fit(study, 0);
    return study->order == 0 || fabs(rh_power_fit_order(&fit) - study->order) <= ORDER_WITHIN;
}

/* ...and this holds the quantum average to the paper's. */
bool rh_study_has_reference(const rh_study *study)
{
    return study->printed_reference == 0 ||
           fabs(study->rows->budgets->exact - study->printed_reference) <= REFERENCE_WITHIN;
}

/* A difference may be put down to the step only where a finer step in the same study does away with it. */
static bool finer_step_passes(const rh_study *study, const rh_study_row *biased, size_t quantity)
{
    for (const rh_study_row *row = study->rows; row < study->rows + study->row_count; row++) {
        const bool is_finer = row->run->settings.dt < biased->run->settings.dt || row->run->free_of_step_bias ||
                              row->run->overfull_fraction < biased->run->overfull_fraction;
        if (is_finer && row->budgets[quantity].verdict == RH_VERDICT_PASS) return true;
    }
    return false;
}

rh_verdict rh_study_verdict(const rh_study *study)
{
    rh_verdict verdict = rh_study_has_order(study) && rh_study_has_reference(study) ? RH_VERDICT_PASS : RH_VERDICT_FAIL;
    for (const rh_study_row *row = study->rows; row < study->rows + study->row_count; row++) {
        for (size_t i = 0; i < row->question.quantities.count; i++) {
            rh_verdict own = row->budgets[i].verdict;
            if (own == RH_VERDICT_BIASED)
                own = finer_step_passes(study, row, i) ? RH_VERDICT_PASS : RH_VERDICT_INCONCLUSIVE;
            verdict = rh_verdict_worse(verdict, own);
        }
    }
    return verdict;
}

rh_verdict rh_studies_verdict(const rh_study_list *studies)
{
    rh_verdict verdict = RH_VERDICT_PASS;
    for (size_t i = 0; i < studies->count; i++)
        verdict = rh_verdict_worse(verdict, rh_study_verdict(&studies->items[i]));
    return verdict;
}
