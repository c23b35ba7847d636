#include "common/import/model_section.h"

#include "common/import/coordinate_section.h"
#include "common/import/ini_entries.h"
#include "common/import/kept_levels.h"
#include "common/import/named_file.h"
#include "common/text/keywords.h"
#include "common/text/text.h"

enum { FILE_KEY, LEVELS, KEY_COUNT };
static const char *const keys[] = {[FILE_KEY] = "file", [LEVELS] = "levels", [KEY_COUNT] = NULL};

static bool is_spellable(const char *name)
{
    rh_span rest = rh_span_of(name);
    return !rh_span_is_empty(rh_span_take_name(&rest)) && rh_span_is_empty(rest);
}

/* 6a becomes q6a, and r-1 becomes r_1. NULL if memory runs out. */
static const char *spelling_of(const char *name, rh_pool *pool)
{
    char *spelling = rh_pool_printf(pool, "%s%s", rh_is_digit(*name) ? "q" : "", name);
    for (char *at = spelling; at && *at; at++)
        if (!rh_is_letter(*at) && !rh_is_digit(*at)) *at = '_';
    return spelling;
}

/* A new name that is taken gets the number of its mode behind it. */
static rh_status rename_modes(rh_reader *reader)
{
    rh_case *c = reader->c;
    rh_coordinate *modes = RH_NEW(&c->pool, rh_coordinate, c->dimension);
    if (!modes || c->pool.failed) return RH_OUT_OF_MEMORY(reader->error);
    memcpy(modes, c->coordinates, c->dimension * sizeof *modes);
    c->coordinates = modes;
    rh_names taken = {0};
    for (size_t j = 0; j < c->dimension; j++)
        if (!rh_names_add(&taken, rh_span_of(modes[j].name), j, &reader->scratch))
            return RH_OUT_OF_MEMORY(reader->error);
    for (size_t j = 0, other; j < c->dimension; j++) {
        if (is_spellable(modes[j].name)) continue;
        const char *name = spelling_of(modes[j].name, &c->pool);
        while (name && rh_names_find(&taken, rh_span_of(name), &other))
            name = rh_pool_printf(&c->pool, "%s_%zu", name, j + 1);
        if (!name || !rh_names_add(&taken, rh_span_of(name), j, &reader->scratch))
            return RH_OUT_OF_MEMORY(reader->error);
        modes[j].name = name;
    }
    return RH_OK;
}

rh_status rh_read_model(rh_reader *reader, const rh_input_format *format, const char *path, char *text)
{
    RH_TRY(format->read_model(reader, path, text));
    reader->model_path = path;
    return rename_modes(reader);
}

static rh_status read_named_model(rh_reader *reader, const rh_excerpt *named)
{
    const char *path;
    char *text;
    RH_TRY(rh_find_named_file(named, reader->c->path, "the model's file", &reader->scratch, &path, reader->error));
    RH_TRY(rh_text_read(path, &reader->scratch, &text, reader->error));
    const rh_input_format *format = rh_input_format_of(path, text);
    if (format->read_model) return rh_read_model(reader, format, path, text);
    return RH_REFUSE(named, reader->error,
                     "%s is no model file: those are MCTDH's .op, SHARC's .template and Pibronic's .json", path);
}

rh_status rh_read_model_section(rh_reader *reader, const rh_section *section, const rh_section *potential)
{
    rh_case *c = reader->c;
    const rh_ini_entry *found[KEY_COUNT];
    RH_TRY(rh_ini_keys(section, keys, found, reader->error));
    if (potential->kind.line || reader->source.open)
        return RH_REFUSE(&section->kind, reader->error,
                         "the model has a potential, and %s gives another; drop one of them",
                         reader->source.open ? reader->source.flag : "[potential]");
    if (!found[FILE_KEY] || rh_span_is_empty(found[FILE_KEY]->value.text))
        return RH_REFUSE(&section->kind, reader->error, "[model] needs a file");
    RH_TRY(read_named_model(reader, &found[FILE_KEY]->value));
    if (found[LEVELS]) RH_TRY(rh_keep_listed_levels(reader, &found[LEVELS]->value));
    for (size_t j = 0; j < c->dimension; j++) {
        rh_excerpt name = found[FILE_KEY]->value;
        name.text = rh_span_of(c->coordinates[j].name);
        const rh_symbol mode = {.kind = RH_SYMBOL_VALUE, .value.re = rh_graph_input(&c->graph, j)};
        RH_TRY(rh_scope_add(&reader->scope, &name, mode, reader->error));
    }
    return RH_OK;
}

/* The modes are the scope's first symbols. */
static rh_status find_mode(const rh_reader *reader, const rh_excerpt *name, size_t *mode)
{
    const rh_case *c = reader->c;
    if (rh_names_find(&reader->scope.names, name->text, mode) && *mode < c->dimension) return RH_OK;
    const rh_shown_text word = rh_span_show(name->text);
    rh_spelling spelling = {.word = word.text};
    for (size_t j = 0; j < c->dimension; j++)
        rh_spelling_offer(&spelling, c->coordinates[j].name);
    return RH_REFUSE(name, reader->error, "the model has no mode '%s'; the nearest is '%.80s'", word.text,
                     spelling.nearest);
}

rh_status rh_bound_model_modes(rh_reader *reader, const rh_section_list *sections)
{
    rh_case *c = reader->c;
    rh_coordinate *modes = RH_NEW(&c->pool, rh_coordinate, c->dimension);
    const rh_excerpt **headings = RH_NEW(&reader->scratch, const rh_excerpt *, c->dimension);
    if (!modes || !headings) return RH_OUT_OF_MEMORY(reader->error);
    memcpy(modes, c->coordinates, c->dimension * sizeof *modes);
    c->coordinates = modes;
    for (size_t i = 0, j; i < sections->count; i++) {
        const rh_section *section = sections->items[i];
        RH_TRY(find_mode(reader, &section->name, &j));
        if (headings[j]) return rh_refuse_repeat(headings[j], &section->name, reader->error);
        headings[j] = &section->name;
        RH_TRY(rh_read_coordinate(reader, section, j, &modes[j]));
    }
    return RH_OK;
}
