#include "compare/paper/studies_file.h"

#include "common/text/text.h"
#include "compare/words/words.h"

#include <string.h>

enum { FILE_FORMAT = 1 };

typedef struct {
    const char *path;
    const char *where; /* the file, and the study in it */
    rh_study_length length;
    rh_pool *pool;
    rh_error *error;
} studies_file;

static rh_status refuse(const studies_file *file, const char *cause)
{
    return RH_FAIL(file->error, RH_BAD_INPUT, "%s: %s", file->where, cause);
}

/* So that a text outlives the JSON document. */
static const char *copy_of(const studies_file *file, const char *text)
{
    return text ? rh_words(file->pool, "%s", text) : NULL;
}

/* Adds an object of names and texts, which may be NULL, to the end of `list`. */
static rh_status read_settings(const studies_file *file, json_t *object, rh_setting_list *list)
{
    if (object && !json_is_object(object)) return refuse(file, "settings must be an object");
    rh_setting *items = RH_NEW(file->pool, rh_setting, list->count + json_object_size(object));
    if (!items) return RH_OUT_OF_MEMORY(file->error);
    if (list->count) memcpy(items, list->items, list->count * sizeof *items);
    list->items = items;
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(object, name, value)
    {
        if (!json_is_string(value)) return refuse(file, "a setting's value must be in quotes");
        items[list->count++] = (rh_setting){
            .name = copy_of(file, name), .value = copy_of(file, json_string_value(value)), .where = file->where};
    }
    return RH_OK;
}

static bool have_same_names(rh_setting_list first, rh_setting_list second)
{
    if (first.count != second.count) return false;
    for (size_t k = 0; k < first.count; k++)
        if (strcmp(first.items[k].name, second.items[k].name) != 0) return false;
    return true;
}

static rh_status read_row(const studies_file *file, json_t *object, rh_row_plan *row)
{
    json_t *settings = NULL, *printed = NULL;
    int is_coarse = 0, wants_density = 0;
    json_error_t fault;
    if (json_unpack_ex(object, &fault, JSON_STRICT, "{so s?o s?b s?b}", "set", &settings, "printed", &printed, "coarse",
                       &is_coarse, "histogram", &wants_density))
        return refuse(file, fault.text);
    *row = (rh_row_plan){.is_printed = printed != NULL, .is_coarse = is_coarse, .wants_density = wants_density};
    if (printed && json_unpack_ex(printed, &fault, JSON_STRICT, "[FFF]", &row->printed.error, &row->printed.ci95,
                                  &row->printed.mse))
        return refuse(file, fault.text);
    return read_settings(file, settings, &row->settings);
}

static rh_status read_rows(const studies_file *file, json_t *rows, rh_study_plan *plan)
{
    plan->row_count = json_array_size(rows);
    if (plan->row_count == 0 || plan->row_count > RH_MAX_STUDY_ROWS)
        return refuse(file, rh_words(file->pool, "rows must be a list of 1 to %d", RH_MAX_STUDY_ROWS));
    plan->rows = RH_NEW(file->pool, rh_row_plan, plan->row_count);
    if (!plan->rows) return RH_OUT_OF_MEMORY(file->error);
    for (size_t r = 0; r < plan->row_count; r++) {
        rh_row_plan *row = &plan->rows[r];
        RH_TRY(read_row(file, json_array_get(rows, r), row));
        if (!row->settings.count || !have_same_names(row->settings, plan->rows[0].settings))
            return refuse(file, "every row must set the same names in the same order");
    }
    return RH_OK;
}

/* An rh_study_figure, or 0. */
static unsigned figure_named(const char *name)
{
    static const struct {
        const char *name;
        rh_study_figure figure;
    } known[] = {{.name = "surfaces", .figure = RH_SHOW_SURFACES}, {.name = "running", .figure = RH_SHOW_RUNNING},
                 {.name = "mse", .figure = RH_SHOW_MSE},           {.name = "values", .figure = RH_SHOW_VALUES},
                 {.name = "errors", .figure = RH_SHOW_ERRORS},     {.name = "intervals", .figure = RH_SHOW_INTERVALS}};
    for (size_t i = 0; name && i < sizeof known / sizeof *known; i++)
        if (strcmp(name, known[i].name) == 0) return known[i].figure;
    return 0;
}

static rh_status read_figures(const studies_file *file, json_t *names, unsigned *figures)
{
    if (names && !json_is_array(names)) return refuse(file, "figures must be a list");
    for (size_t i = 0; i < json_array_size(names); i++) {
        const unsigned figure = figure_named(json_string_value(json_array_get(names, i)));
        if (!figure) return refuse(file, "the figures are surfaces, running, mse, values, errors and intervals");
        *figures |= figure;
    }
    return RH_OK;
}

static rh_status read_bead_bias(const studies_file *file, json_t *object, rh_study_plan *plan)
{
    if (!object) return RH_OK;
    json_t *sizes = NULL;
    json_error_t fault;
    if (json_unpack_ex(object, &fault, JSON_STRICT, "{so s?F}", "beads", &sizes, "order", &plan->criteria.bead_order))
        return refuse(file, fault.text);
    plan->ring_count = json_array_size(sizes);
    plan->ring_beads = RH_NEW(file->pool, size_t, plan->ring_count);
    if (!plan->ring_beads) return RH_OUT_OF_MEMORY(file->error);
    for (size_t i = 0; i < plan->ring_count; i++) {
        const json_int_t beads = json_integer_value(json_array_get(sizes, i));
        if (beads < 1 || beads > RH_MAX_BEADS)
            return refuse(file, rh_words(file->pool, "beads must be whole numbers from 1 to %d", RH_MAX_BEADS));
        plan->ring_beads[i] = (size_t)beads;
    }
    return RH_OK;
}

/* The studies before this one settle whether its name is free, and what `beside` means. */
static rh_status place_study(const studies_file *file, const rh_study_plan_list *plans, const char *beside,
                             rh_study_plan *plan)
{
    if (!*plan->name || plan->name[strspn(plan->name, "abcdefghijklmnopqrstuvwxyz0123456789-")])
        return refuse(file, "a name may have only small letters, digits and hyphens");
    for (const rh_study_plan *earlier = plans->items; earlier < plan; earlier++) {
        if (strcmp(earlier->name, plan->name) == 0) return refuse(file, "another study has this name");
        if (beside && strcmp(earlier->name, beside) == 0) plan->beside = earlier;
    }
    if (beside && (!plan->beside || plan->beside->row_count != plan->row_count))
        return refuse(file, "beside must name an earlier study with as many rows");
    return RH_OK;
}

/* A relative path starts from the folder of the studies' file. */
static const char *path_of_case(const studies_file *file, const char *written)
{
    const char *slash = strrchr(file->path, '/');
    const int folder_length = slash && written[0] != '/' ? (int)(slash + 1 - file->path) : 0;
    return rh_pool_printf(file->pool, "%.*s%s", folder_length, file->path, written);
}

static rh_status read_study(const studies_file *file, json_t *object, const rh_study_plan_list *plans,
                            rh_study_plan *plan)
{
    const char *name = NULL, *title = NULL, *about = NULL, *path = NULL, *observe = NULL, *beside = NULL;
    json_t *settings = NULL, *quick = NULL, *brief = NULL, *rows = NULL, *figures = NULL, *bead_bias = NULL;
    int table = 0;
    json_error_t fault;
    if (json_unpack_ex(object, &fault, JSON_STRICT, "{ss ss s?s s?i ss ss s?s s?o s?o s?o so s?o s?o s?F s?F}", "name",
                       &name, "title", &title, "about", &about, "table", &table, "case", &path, "observe", &observe,
                       "beside", &beside, "settings", &settings, "quick", &quick, "brief", &brief, "rows", &rows,
                       "figures", &figures, "bead_bias", &bead_bias, "widest_ci95", &plan->criteria.widest_ci95,
                       "printed_reference", &plan->criteria.printed_reference))
        return refuse(file, fault.text);
    if (file->length < RH_QUICK_STUDIES) quick = NULL;
    if (file->length < RH_BRIEF_STUDIES) brief = NULL;
    if (table < 0) return refuse(file, "table must be positive");
    plan->name = copy_of(file, name);
    plan->path = path_of_case(file, path);
    plan->observe = copy_of(file, observe);
    plan->presentation = (rh_study_presentation){.title = copy_of(file, title),
                                                 .about = copy_of(file, about),
                                                 .table = (size_t)table,
                                                 .is_shortened = quick || brief};
    RH_TRY(read_settings(file, settings, &plan->settings));
    RH_TRY(read_settings(file, quick, &plan->settings));
    RH_TRY(read_settings(file, brief, &plan->settings));
    RH_TRY(read_rows(file, rows, plan));
    RH_TRY(place_study(file, plans, beside, plan));
    RH_TRY(read_figures(file, figures, &plan->presentation.figures));
    return read_bead_bias(file, bead_bias, plan);
}

/* It is the last of the list, and runs after the others. A brief run leaves it out. */
static rh_status read_dynamics(const studies_file *file, json_t *object, rh_study_plan_list *plans, rh_study_plan *plan)
{
    const char *name = NULL, *title = NULL, *about = NULL, *path = NULL, *correlate = NULL, *times = NULL;
    json_t *settings = NULL, *rows = NULL;
    json_error_t fault;
    if (plan == plans->items || plan != &plans->items[plans->count - 1])
        return refuse(file, "a study with correlate must be the last, and not the only one");
    if (json_unpack_ex(object, &fault, JSON_STRICT, "{ss ss s?s ss ss s?s s?o so}", "name", &name, "title", &title,
                       "about", &about, "case", &path, "correlate", &correlate, "times", &times, "settings", &settings,
                       "rows", &rows))
        return refuse(file, fault.text);
    *plan = (rh_study_plan){.name = copy_of(file, name),
                            .path = path_of_case(file, path),
                            .correlation = {.correlate = copy_of(file, correlate), .times = copy_of(file, times)},
                            .presentation = {.title = copy_of(file, title), .about = copy_of(file, about)}};
    RH_TRY(read_settings(file, settings, &plan->settings));
    RH_TRY(read_rows(file, rows, plan));
    RH_TRY(place_study(file, plans, NULL, plan));
    plans->count--;
    if (file->length < RH_BRIEF_STUDIES) plans->dynamics = plan;
    return RH_OK;
}

static rh_status read_document(studies_file *file, json_t *document, rh_study_plan_list *plans)
{
    if (json_integer_value(json_object_get(document, "format")) != FILE_FORMAT)
        return refuse(file, rh_words(file->pool, "expected \"format\": %d", FILE_FORMAT));
    const char *title = NULL;
    json_t *notes = NULL, *list = NULL;
    int format = 0;
    json_error_t fault;
    if (json_unpack_ex(document, &fault, JSON_STRICT, "{si ss s?o so}", "format", &format, "title", &title, "notes",
                       &notes, "studies", &list))
        return refuse(file, fault.text);
    *plans = (rh_study_plan_list){.count = json_array_size(list), .title = copy_of(file, title)};
    RH_TRY(read_settings(file, notes, &plans->notes));
    if (!plans->count) return refuse(file, "studies must be a list that is not empty");
    plans->items = RH_NEW(file->pool, rh_study_plan, plans->count);
    for (size_t i = 0; plans->items && i < plans->count; i++) {
        file->where = rh_words(file->pool, "%s: study %zu", file->path, i + 1);
        json_t *study = json_array_get(list, i);
        RH_TRY(json_object_get(study, "correlate") ? read_dynamics(file, study, plans, &plans->items[i])
                                                   : read_study(file, study, plans, &plans->items[i]));
    }
    return file->pool->failed ? RH_OUT_OF_MEMORY(file->error) : RH_OK;
}

rh_status rh_read_study_plans(rh_study_plan_list *plans, const char *path, rh_study_length length, rh_pool *pool,
                              rh_error *error)
{
    char *text = NULL;
    RH_TRY(rh_text_read(path, pool, &text, error));
    json_error_t fault;
    json_t *document = json_loads(text, JSON_REJECT_DUPLICATES, &fault);
    if (!document) return RH_FAIL(error, RH_BAD_INPUT, "%s:%d:%d: %s", path, fault.line, fault.column, fault.text);
    studies_file file = {.path = path, .where = path, .length = length, .pool = pool, .error = error};
    const rh_status status = read_document(&file, document, plans);
    json_decref(document);
    return status;
}
