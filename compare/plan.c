/* Plans of studies: from --vary KEY=a,b,c, or from a file such as cases/studies/lu-zhou-2017.json. */
#include "common/text/span.h"
#include "common/text/text.h"
#include "compare/study.h"

#include <string.h>

enum { MOST_ROWS = 100 };

/* Takes the text up to the next comma that is outside brackets, so that a value may be max(1, 2). */
static rh_span take_value(rh_span *rest)
{
    const char *start = rest->start;
    for (int depth = 0; rest->start < rest->end && (*rest->start != ',' || depth > 0); rest->start++)
        depth += (*rest->start == '(') - (*rest->start == ')');
    return rh_span_trim((rh_span){start, rest->start});
}

static rh_status split_varied(const char *text, rh_pool *pool, rh_setting_list *values, rh_error *error)
{
    rh_span rest = rh_span_of(text);
    const char *equals = rh_span_find(rest, '=');
    const rh_span key = rh_span_trim((rh_span){text, equals});
    if (equals == rest.end || rh_span_is_empty(key))
        return RH_FAIL(error, RH_BAD_INPUT, "--vary %s: expected KEY=a,b,c, such as dt=1/25,1/50,1/100", text);
    const char *name = rh_span_copy(key, pool), *where = rh_words(pool, "--vary %.*s", RH_SHOW(key));
    *values = (rh_setting_list){.items = RH_NEW(pool, rh_setting, MOST_ROWS)};
    for (rest.start = equals; !pool->failed && rest.start < rest.end;) {
        rest.start++;
        const rh_span value = take_value(&rest);
        if (rh_span_is_empty(value))
            return RH_FAIL(error, RH_BAD_INPUT, "%s: value %zu is empty", where, values->count + 1);
        if (values->count == MOST_ROWS) return RH_FAIL(error, RH_BAD_INPUT, "%s: at most %d values", where, MOST_ROWS);
        values->items[values->count++] = (rh_setting){name, rh_span_copy(value, pool), where};
    }
    return pool->failed ? RH_OUT_OF_MEMORY(error) : RH_OK;
}

rh_status rh_study_from_flags(rh_study *study, const rh_text_list *varied, rh_pool *pool, rh_error *error)
{
    if (!varied->count)
        return RH_FAIL(error, RH_BAD_INPUT, "a study needs --vary KEY=a,b,c, such as --vary beads=4,8,16");
    rh_setting_list columns[RH_MAX_REPEATS];
    for (size_t k = 0; k < varied->count; k++) {
        RH_TRY(split_varied(varied->items[k], pool, &columns[k], error));
        const rh_setting *first = columns[k].items;
        if (columns[k].count != columns[0].count)
            return RH_FAIL(error, RH_BAD_INPUT,
                           "%s: settings that vary together need as many values each: %zu, not %zu", first->where,
                           columns[0].count, columns[k].count);
        for (size_t earlier = 0; earlier < k; earlier++)
            if (strcmp(columns[earlier].items->name, first->name) == 0)
                return RH_FAIL(error, RH_BAD_INPUT, "%s: given twice", first->where);
    }
    const size_t count = columns[0].count;
    rh_setting *settings = RH_NEW(pool, rh_setting, count * varied->count);
    study->rows = RH_NEW(pool, rh_study_row, count);
    if (!settings || !study->rows) return RH_OUT_OF_MEMORY(error);
    for (size_t r = 0; r < count; r++) {
        study->rows[r].settings = (rh_setting_list){settings + r * varied->count, varied->count};
        study->rows[r].histogram = r == 0 || r + 1 == count;
        for (size_t k = 0; k < varied->count; k++)
            study->rows[r].settings.items[k] = columns[k].items[r];
    }
    study->row_count = count;
    study->name = "study";
    study->figures = RH_SHOW_SURFACES | RH_SHOW_RUNNING | RH_SHOW_MSE | RH_SHOW_VALUES | RH_SHOW_INTERVALS;
    study->expects_step_bias = true;
    return RH_OK;
}

typedef struct {
    const char *path;
    const char *where; /* the file, and the study in it */
    bool quick;
    rh_pool *pool;
    rh_error *error;
} reader;

static rh_status refuse(const reader *in, const char *cause)
{
    return RH_FAIL(in->error, RH_BAD_INPUT, "%s: %s", in->where, cause);
}

static const char *kept(const reader *in, const char *text)
{
    return text ? rh_words(in->pool, "%s", text) : NULL;
}

/* Adds an object of names and texts, which may be NULL, to the end of `list`. */
static rh_status read_settings(const reader *in, json_t *object, rh_setting_list *list)
{
    if (object && !json_is_object(object)) return refuse(in, "settings must be an object");
    rh_setting *items = RH_NEW(in->pool, rh_setting, list->count + json_object_size(object));
    if (!items) return RH_OUT_OF_MEMORY(in->error);
    if (list->count) memcpy(items, list->items, list->count * sizeof *items);
    list->items = items;
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(object, name, value)
    {
        if (!json_is_string(value)) return refuse(in, "a setting's value must be in quotes");
        items[list->count++] = (rh_setting){kept(in, name), kept(in, json_string_value(value)), in->where};
    }
    return RH_OK;
}

static rh_status read_row(const reader *in, json_t *object, const rh_study_row *first, rh_study_row *row)
{
    json_t *settings = NULL, *printed = NULL;
    int is_coarse = 0, histogram = 0;
    json_error_t fault;
    rh_printed *p = &row->printed;
    if (json_unpack_ex(object, &fault, JSON_STRICT, "{so s?o s?b s?b}", "set", &settings, "printed", &printed, "coarse",
                       &is_coarse, "histogram", &histogram) ||
        (printed && json_unpack_ex(printed, &fault, JSON_STRICT, "[FFF]", &p->error, &p->ci95, &p->mse)))
        return refuse(in, fault.text);
    row->is_printed = printed != NULL;
    row->is_coarse = is_coarse;
    row->histogram = histogram;
    RH_TRY(read_settings(in, settings, &row->settings));
    bool is_alike = row->settings.count > 0 && row->settings.count == first->settings.count;
    for (size_t k = 0; is_alike && k < row->settings.count; k++)
        is_alike = strcmp(row->settings.items[k].name, first->settings.items[k].name) == 0;
    return is_alike ? RH_OK : refuse(in, "every row must set the same names in the same order");
}

static rh_status read_rows(const reader *in, json_t *rows, rh_study *study)
{
    study->row_count = json_array_size(rows);
    if (study->row_count == 0 || study->row_count > MOST_ROWS) return refuse(in, "rows must be a list of 1 to 100");
    study->rows = RH_NEW(in->pool, rh_study_row, study->row_count);
    if (!study->rows) return RH_OUT_OF_MEMORY(in->error);
    for (size_t r = 0; r < study->row_count; r++)
        RH_TRY(read_row(in, json_array_get(rows, r), study->rows, &study->rows[r]));
    return RH_OK;
}

static rh_status read_figures(const reader *in, json_t *names, rh_study *study)
{
    static const char *const known[] = {"surfaces", "running", "mse", "values", "errors", "intervals"};
    if (names && !json_is_array(names)) return refuse(in, "figures must be a list");
    for (size_t i = 0; i < json_array_size(names); i++) {
        const char *name = json_string_value(json_array_get(names, i));
        unsigned figure = 0;
        for (unsigned bit = 0; name && bit < sizeof known / sizeof *known; bit++)
            if (strcmp(name, known[bit]) == 0) figure = 1U << bit;
        if (!figure) return refuse(in, "the figures are surfaces, running, mse, values, errors and intervals");
        study->figures |= figure;
    }
    return RH_OK;
}

static rh_status read_bead_bias(const reader *in, json_t *object, rh_study *study)
{
    json_t *sizes = NULL;
    json_error_t fault;
    if (!object) return RH_OK;
    if (json_unpack_ex(object, &fault, JSON_STRICT, "{so s?F}", "beads", &sizes, "order", &study->order))
        return refuse(in, fault.text);
    study->ring_count = json_array_size(sizes);
    study->rings = RH_NEW(in->pool, rh_ring_size, study->ring_count);
    if (!study->rings) return RH_OUT_OF_MEMORY(in->error);
    for (size_t i = 0; i < study->ring_count; i++) {
        const json_int_t beads = json_integer_value(json_array_get(sizes, i));
        if (beads < 1 || beads > RH_MAX_BEADS) return refuse(in, "beads must be whole numbers from 1 to 4096");
        study->rings[i].beads = (size_t)beads;
    }
    return RH_OK;
}

/* The studies before this one settle whether its name is free, and what `beside` means. */
static rh_status place_study(const reader *in, const rh_study_list *studies, const char *beside, rh_study *study)
{
    if (!*study->name || study->name[strspn(study->name, "abcdefghijklmnopqrstuvwxyz0123456789-")])
        return refuse(in, "a name may have only small letters, digits and hyphens");
    for (const rh_study *earlier = studies->items; earlier < study; earlier++) {
        if (strcmp(earlier->name, study->name) == 0) return refuse(in, "another study has this name");
        if (beside && strcmp(earlier->name, beside) == 0) study->beside = earlier;
    }
    if (beside && (!study->beside || study->beside->row_count != study->row_count))
        return refuse(in, "beside must name an earlier study with as many rows");
    return RH_OK;
}

static rh_status read_study(const reader *in, json_t *object, const rh_study_list *studies, rh_study *study)
{
    const char *name = NULL, *title = NULL, *about = NULL, *file = NULL, *observe = NULL, *beside = NULL;
    json_t *settings = NULL, *quick = NULL, *rows = NULL, *figures = NULL, *bead_bias = NULL;
    int table = 0;
    json_error_t fault;
    if (json_unpack_ex(object, &fault, JSON_STRICT, "{ss ss s?s s?i ss ss s?s s?o s?o so s?o s?o s?F s?F}", "name",
                       &name, "title", &title, "about", &about, "table", &table, "case", &file, "observe", &observe,
                       "beside", &beside, "settings", &settings, "quick", &quick, "rows", &rows, "figures", &figures,
                       "bead_bias", &bead_bias, "widest_ci95", &study->widest_ci95, "printed_reference",
                       &study->printed_reference))
        return refuse(in, fault.text);
    if (table < 0) return refuse(in, "table must be positive");
    const char *slash = strrchr(in->path, '/');
    const int folder = slash && file[0] != '/' ? (int)(slash + 1 - in->path) : 0;
    study->path = rh_pool_printf(in->pool, "%.*s%s", folder, in->path, file);
    study->name = kept(in, name);
    study->title = kept(in, title);
    study->about = kept(in, about);
    study->observe = kept(in, observe);
    study->table = (size_t)table;
    study->is_shortened = in->quick && quick;
    RH_TRY(read_settings(in, settings, &study->settings));
    if (study->is_shortened) RH_TRY(read_settings(in, quick, &study->settings));
    RH_TRY(read_rows(in, rows, study));
    RH_TRY(place_study(in, studies, beside, study));
    RH_TRY(read_figures(in, figures, study));
    return read_bead_bias(in, bead_bias, study);
}

static rh_status read_document(reader *in, json_t *document, rh_study_list *studies)
{
    const char *title = NULL;
    json_t *notes = NULL, *list = NULL;
    int format = 0;
    json_error_t fault;
    if (json_integer_value(json_object_get(document, "format")) != 1) return refuse(in, "expected \"format\": 1");
    if (json_unpack_ex(document, &fault, JSON_STRICT, "{si ss s?o so}", "format", &format, "title", &title, "notes",
                       &notes, "studies", &list))
        return refuse(in, fault.text);
    studies->title = kept(in, title);
    RH_TRY(read_settings(in, notes, &studies->notes));
    studies->count = json_array_size(list);
    if (!studies->count) return refuse(in, "studies must be a list that is not empty");
    studies->items = RH_NEW(in->pool, rh_study, studies->count);
    for (size_t i = 0; studies->items && i < studies->count; i++) {
        in->where = rh_words(in->pool, "%s: study %zu", in->path, i + 1);
        RH_TRY(read_study(in, json_array_get(list, i), studies, &studies->items[i]));
    }
    return in->pool->failed ? RH_OUT_OF_MEMORY(in->error) : RH_OK;
}

rh_status rh_studies_read(rh_study_list *studies, const char *path, bool quick, rh_pool *pool, rh_error *error)
{
    char *text = NULL;
    RH_TRY(rh_text_read(path, pool, &text, error));
    json_error_t fault;
    json_t *document = json_loads(text, JSON_REJECT_DUPLICATES, &fault);
    if (!document) return RH_FAIL(error, RH_BAD_INPUT, "%s:%d:%d: %s", path, fault.line, fault.column, fault.text);
    reader in = {path, path, quick, pool, error};
    const rh_status status = read_document(&in, document, studies);
    json_decref(document);
    return status;
}
