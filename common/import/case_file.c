/* The sections of a case file. They may come in any order: all names are declared first, then the defines are
 * compiled, and only then the formulas that use them. */
#include "common/import/case_file.h"

#include "common/formula/formula.h"
#include "common/import/atoms_section.h"
#include "common/import/bath_section.h"
#include "common/import/coordinate_section.h"
#include "common/import/curve_section.h"
#include "common/import/define_section.h"
#include "common/import/density_formula.h"
#include "common/import/hermitian.h"
#include "common/import/lost_units.h"
#include "common/import/matrix_section.h"
#include "common/import/model_section.h"
#include "common/import/pruning.h"
#include "common/import/sampler_section.h"
#include "common/import/temperature.h"
#include "common/import/unit_warnings.h"
#include "common/text/keywords.h"

enum { NEWEST_FORMAT = 1 };

enum { SYSTEM, DEFINE, POTENTIAL, PIMD, MODEL, ATOMS, COORDINATE, OBSERVABLE, CURVE, BATH, KIND_COUNT };
static const char *const kinds[] = {
    [SYSTEM] = "system", [DEFINE] = "define", [POTENTIAL] = "potential",   [PIMD] = "pimd",
    [MODEL] = "model",   [ATOMS] = "atoms",   [COORDINATE] = "coordinate", [OBSERVABLE] = "observable",
    [CURVE] = "curve",   [BATH] = "bath",     [KIND_COUNT] = NULL};

/* These have names, and may come many times. The others come once at most. */
static bool is_named(size_t kind)
{
    return kind >= COORDINATE;
}

/* An empty section stands for one that is absent. */
static const rh_section *only(const rh_section_list *list)
{
    static const rh_section absent = {0};
    return list->count > 0 ? list->items[0] : &absent;
}

/* Before all else, since a newer format may have sections and keys that this one lacks. */
static rh_status check_format(rh_reader *reader, const rh_section *system)
{
    for (size_t i = 0; i < system->entries.count; i++) {
        const rh_ini_entry *entry = &system->entries.items[i];
        double format;
        if (!rh_span_matches(entry->key.text, "format")) continue;
        RH_TRY(rh_formula_constant(&reader->scope, &entry->value, &format, reader->error));
        if (format != NEWEST_FORMAT)
            return RH_REFUSE(&entry->value, reader->error,
                             "the file has format %g, but this ringhop reads only format %d%s", format, NEWEST_FORMAT,
                             format > NEWEST_FORMAT ? "; it needs a newer ringhop" : "");
    }
    return RH_OK;
}

/* A title may hold a colon or an equals sign, but a real key up there would be lost. */
static rh_status check_stray(rh_reader *reader, const rh_ini_entry *stray)
{
    static const char *const keys[] = {"beta", "temperature", "format", "mass", "period",
                                       "box",  "V00",         "V01",    "V11",  NULL};
    rh_span rest = stray->key.text;
    const rh_span name = rh_ini_take_key(&rest);
    const bool is_assignment = rh_span_is_empty(rest) && stray->value.text.start[-1] == '=';
    if (!is_assignment || rh_span_matches(name, "title")) return RH_OK;
    if (rh_is_keyword(name, keys))
        return RH_REFUSE(&stray->key, reader->error,
                         "'%.*s' stands above the first section; put it under its [section]", RH_SHOW(name));
    RH_WARN(&stray->key, reader->context, "this line stands above the first section, so it is read as a title");
    return RH_OK;
}

static rh_status sort_section(rh_reader *reader, const rh_section *section, rh_section_list *by_kind)
{
    size_t kind;
    RH_TRY(rh_keyword_require(&section->kind, "section", kinds, &kind, reader->error));
    const bool has_name = !rh_span_is_empty(section->name.text);
    if (is_named(kind) && !has_name)
        return RH_REFUSE(&section->kind, reader->error, "this section needs a name, as in [%s x]", kinds[kind]);
    if (!is_named(kind) && has_name) return RH_REFUSE(&section->name, reader->error, "[%s] takes no name", kinds[kind]);
    if (!is_named(kind) && by_kind[kind].count > 0)
        return rh_refuse_repeat(&only(&by_kind[kind])->kind, &section->kind, reader->error);
    return RH_APPEND(&reader->scratch, &by_kind[kind], section) ? RH_OK : RH_OUT_OF_MEMORY(reader->error);
}

static rh_status sort_sections(rh_reader *reader, const rh_ini *ini, rh_section_list *by_kind)
{
    for (size_t i = 0; i < ini->sections.count; i++)
        if (rh_span_matches(ini->sections.items[i].kind.text, kinds[SYSTEM]))
            RH_TRY(check_format(reader, &ini->sections.items[i]));
    for (size_t i = 0; i < ini->strays.count; i++)
        RH_TRY(check_stray(reader, &ini->strays.items[i]));
    for (size_t i = 0; i < ini->sections.count; i++)
        RH_TRY(sort_section(reader, &ini->sections.items[i], by_kind));
    const rh_section_list *coordinates = &by_kind[COORDINATE];
    const rh_section_list *rivals = coordinates->count > 0 ? coordinates : &by_kind[MODEL];
    if (by_kind[ATOMS].count > 0 && rivals->count > 0)
        return RH_REFUSE(&only(rivals)->kind, reader->error,
                         "[atoms] on line %zu gives the case all its coordinates; drop one of the two sections",
                         only(&by_kind[ATOMS])->kind.line);
    if (rivals->count == 0 && by_kind[BATH].count == 0 && by_kind[ATOMS].count == 0)
        return RH_FAIL(reader->error, RH_BAD_INPUT, "%s:1:1: the case has no [coordinate NAME] section, and no [atoms]",
                       reader->c->path);
    if (coordinates->count > RH_MAX_COORDINATES)
        return RH_REFUSE(&coordinates->items[RH_MAX_COORDINATES]->kind, reader->error,
                         "the case has %zu coordinates, and the limit is %d", coordinates->count, RH_MAX_COORDINATES);
    return RH_OK;
}

static rh_status declare_names(rh_reader *reader, const rh_section_list *by_kind)
{
    if (by_kind[MODEL].count > 0)
        RH_TRY(rh_read_model_section(reader, only(&by_kind[MODEL]), only(&by_kind[POTENTIAL])));
    if (by_kind[ATOMS].count > 0) RH_TRY(rh_declare_atoms(reader, only(&by_kind[ATOMS])));
    for (size_t j = 0; j < by_kind[COORDINATE].count && !reader->model_path; j++) {
        const rh_symbol coordinate = {.kind = RH_SYMBOL_VALUE, .value.re = rh_graph_input(&reader->c->graph, j)};
        RH_TRY(rh_scope_add(&reader->scope, &by_kind[COORDINATE].items[j]->name, coordinate, reader->error));
    }
    for (size_t i = 0; i < by_kind[CURVE].count; i++) {
        const rh_symbol curve = {.kind = RH_SYMBOL_CURVE, .curve = i};
        RH_TRY(rh_scope_add(&reader->scope, &by_kind[CURVE].items[i]->name, curve, reader->error));
    }
    RH_TRY(rh_read_defines(reader, only(&by_kind[DEFINE])));
    RH_TRY(rh_declare_frequency(reader, &by_kind[BATH]));
    return rh_formula_resolve(&reader->scope, reader->error);
}

static rh_status read_coordinates(rh_reader *reader, const rh_section_list *sections)
{
    if (reader->model_path) return rh_bound_model_modes(reader, sections);
    rh_coordinate *coordinates = RH_NEW(&reader->c->pool, rh_coordinate, sections->count);
    if (!coordinates) return RH_OUT_OF_MEMORY(reader->error);
    for (size_t j = 0; j < sections->count; j++)
        RH_TRY(rh_read_coordinate(reader, sections->items[j], j, &coordinates[j]));
    reader->c->coordinates = coordinates;
    reader->c->dimension = sections->count;
    return RH_OK;
}

rh_status rh_read_case_file(rh_reader *reader, char *text)
{
    rh_ini ini;
    rh_section_list by_kind[KIND_COUNT] = {{0}};
    const rh_ini_setup setup = {
        .path = reader->c->path, .kinds = kinds, .context = reader->context, .pool = &reader->scratch};
    RH_TRY(rh_ini_parse(&ini, text, &setup, reader->error));
    RH_TRY(sort_sections(reader, &ini, by_kind));
    rh_trace_start(&reader->scope.trace, &reader->scratch);
    RH_TRY(declare_names(reader, by_kind));
    RH_TRY(rh_read_system(reader, only(&by_kind[SYSTEM])));
    RH_TRY(reader->atoms ? rh_read_atom_masses(reader, only(&by_kind[ATOMS]))
                         : read_coordinates(reader, &by_kind[COORDINATE]));
    if (!reader->model_path)
        RH_TRY(rh_read_potential(reader, only(&by_kind[POTENTIAL]), rh_levels_of_baths(&by_kind[BATH])));
    rh_given_densities densities = {0};
    RH_TRY(rh_read_baths(reader, &by_kind[BATH], &densities));
    RH_TRY(rh_read_observables(reader, &by_kind[OBSERVABLE]));
    RH_TRY(rh_read_sampler_settings(reader, only(&by_kind[PIMD])));
    if (reader->c->graph.failed) return RH_OUT_OF_MEMORY(reader->error);
    RH_TRY(rh_check_frequency_unused(reader));
    RH_TRY(rh_read_curves(reader, &by_kind[CURVE]));
    rh_survey_units(reader);
    RH_TRY(rh_finish_baths(reader, &densities));
    RH_TRY(rh_check_hermitian(reader));
    RH_TRY(rh_warn_of_lost_units(reader, &ini));
    return rh_prune_graph(reader);
}
