#include "common/import/case_source.h"

#include "common/import/fingerprint.h"
#include "common/potential/completed_source.h"
#include "common/potential/phrases.h"
#include "common/potential/source_check.h"
#include "common/potential/source_record.h"

rh_status rh_open_source(rh_reader *reader)
{
    rh_case *c = reader->c;
    if (c->dimension == 0)
        return RH_FAIL(reader->error, RH_BAD_INPUT, "%s:1:1: %s needs an [atoms] or a [coordinate NAME] section",
                       c->path, reader->source.flag);
    if (reader->opened) {
        c->source = rh_source_share(reader->opened);
        return RH_OK;
    }
    const rh_source_space space = {
        .path = c->path, .coordinates = c->coordinates, .dimension = c->dimension, .atoms = c->atoms};
    RH_TRY(rh_source_open(reader->source, &space, &c->source, reader->error));
    reader->opened = c->source;
    return RH_OK;
}

static bool gives(const rh_source *source, size_t row, size_t column)
{
    for (const rh_matrix_place *place = source->places; place && place < source->places + source->place_count; place++)
        if (place->row == row && place->column == column) return true;
    return !source->places;
}

static void note_replaced_formulas(const rh_reader *reader)
{
    const rh_case *c = reader->c;
    for (const rh_element *e = c->potential.elements; e && e < c->potential.elements + c->potential.count; e++)
        if (gives(c->source, e->row, e->column))
            rh_context_note(reader->context, "%s: %s comes from %s, and not from this formula", e->where,
                            rh_describe_element('V', e->row, e->column).text, reader->source.flag);
}

/* Papers often count levels from 1, which here would add a level with V = 0. */
static void warn_of_empty_level(const rh_reader *reader)
{
    const rh_case *c = reader->c;
    const rh_source *source = c->source;
    bool is_named[RH_MAX_LEVELS] = {false};
    for (size_t i = 0; i < source->place_count; i++)
        is_named[source->places[i].row] |= source->places[i].row == source->places[i].column;
    for (size_t i = 0; i < c->potential.count; i++)
        is_named[c->potential.elements[i].row] |= c->potential.elements[i].row == c->potential.elements[i].column;
    for (size_t level = 0; level < c->levels; level++)
        if (!is_named[level]) {
            rh_context_warn(reader->context, "%s: neither %s nor a formula gives %s, so it is 0; levels count from 0",
                            c->path, reader->source.flag, rh_describe_element('V', level, level).text);
            return;
        }
}

rh_status rh_fit_source(rh_reader *reader, bool has_formulas)
{
    rh_case *c = reader->c;
    const rh_source *source = c->source;
    if (has_formulas && !source->places && c->levels > source->levels)
        return RH_FAIL(reader->error, RH_BAD_INPUT, "%s: the case has %zu levels, so name the element: %s V00=%s",
                       c->path, c->levels, reader->source.flag, source->name);
    if (source->levels > c->levels) c->levels = source->levels;
    note_replaced_formulas(reader);
    if (source->places)
        warn_of_empty_level(reader);
    else
        c->potential.is_complex = source->is_complex;
    return RH_OK;
}

static rh_status drop_replaced_formulas(rh_reader *reader)
{
    rh_case *c = reader->c;
    rh_element *kept = RH_NEW(&c->pool, rh_element, c->potential.count);
    if (!kept) return RH_OUT_OF_MEMORY(reader->error);
    rh_matrix rest = {.name = c->potential.name, .elements = kept, .is_complex = c->source->is_complex};
    for (size_t i = 0; i < c->potential.count; i++) {
        const rh_element *element = &c->potential.elements[i];
        if (gives(c->source, element->row, element->column)) continue;
        kept[rest.count++] = *element;
        rest.is_complex |= element->value.im != RH_ZERO;
    }
    c->potential = rest;
    return RH_OK;
}

/* The solvers vary the interpolant of a case's own formulas only. */
static rh_status warn_of_curves(rh_reader *reader)
{
    const rh_case *c = reader->c;
    const rh_interpreter *program = rh_interpreter_of_matrix(c, &c->potential, &reader->scratch);
    if (!program) return RH_OUT_OF_MEMORY(reader->error);
    bool has_curve = false;
    for (size_t i = 0; i < program->graph.count; i++)
        has_curve |= program->graph.nodes[i].op == RH_OP_CURVE;
    if (has_curve)
        rh_context_warn(reader->context, "%s: with %s, the results' `interpolation` leaves out the curves in V",
                        c->path, reader->source.flag);
    return RH_OK;
}

rh_status rh_complete_source(rh_reader *reader)
{
    rh_case *c = reader->c;
    if (!c->source) return RH_OK;
    if (c->potential.count > 0) RH_TRY(drop_replaced_formulas(reader));
    if (!c->source->places) return RH_OK;
    RH_TRY(warn_of_curves(reader));
    const uint64_t hash = rh_hash_potential(c, &reader->scratch);
    if (reader->scratch.failed) return RH_OUT_OF_MEMORY(reader->error);
    RH_TRY(rh_source_complete(&c->source, c, hash, reader->error));
    c->potential.count = 0;
    return RH_OK;
}
