#include "common/import/sharc_modes.h"

#include "common/import/model_lines.h"
#include "common/import/named_file.h"
#include "common/import/scan_parts.h"
#include "common/text/text.h"

#include <math.h>

static const double slowest_vibration = 10 * RH_WAVENUMBER; /* below it, a mode is most likely a rotation */
enum { ATOM_NUMBERS = 5 /* the charge, x, y, z and the mass */ };

typedef RH_LIST(double) frequency_list;

/* The path is often one of the machine that made the model, so its last part is tried beside the template. */
static rh_status find_file(rh_reader *reader, const rh_excerpt *named, const char **path)
{
    const rh_excerpt whole = rh_excerpt_part(named, rh_span_unquote(named->text));
    rh_excerpt last = whole;
    for (const char *at = whole.text.start; at < whole.text.end; at++)
        if (*at == '/' || *at == '\\') last.text.start = at + 1;
    if (rh_find_named_file(&whole, named->path, "", &reader->scratch, path, reader->error) == RH_OK) return RH_OK;
    return rh_find_named_file(&last, named->path, "the V0 file", &reader->scratch, path, reader->error);
}

static rh_status count_atoms(rh_model_lines *lines, size_t *atoms, rh_error *error)
{
    rh_excerpt line;
    rh_take_model_line(lines, &line);
    if (!rh_span_matches(line.text, "Geometry"))
        return RH_REFUSE(&line, error, "a V0 file starts with the line 'Geometry', not '%.*s'", RH_SHOW(line.text));
    for (*atoms = 0; rh_take_model_line(lines, &line); ++*atoms) {
        if (rh_span_matches(line.text, "Frequencies")) return RH_OK;
        rh_span rest = line.text;
        size_t numbers = 0;
        rh_take_word(&rest);
        for (double unused; rh_word_is_number(rh_take_word(&rest), &unused);)
            numbers++;
        if (numbers != ATOM_NUMBERS)
            return RH_REFUSE(&line, error,
                             "expected 'Frequencies', or an atom's symbol, charge, x, y, z and mass, but found '%.*s'",
                             RH_SHOW(line.text));
    }
    return RH_REFUSE(&line, error, "the file ends before its 'Frequencies'");
}

static rh_status add_frequency(rh_reader *reader, const rh_excerpt *line, rh_span word, frequency_list *list)
{
    double omega;
    if (!rh_word_is_number(word, &omega))
        return RH_REFUSE_AT(
            line, word, reader->error,
            "expected a frequency in hartree, or the line 'Mass-weighted normal modes', but found '%.*s'",
            RH_SHOW(word));
    if (omega != 0 && !(omega > 0 && isnormal(omega)))
        return RH_REFUSE_AT(line, word, reader->error,
                            "mode %zu has the frequency %.*s, which holds no nuclei; if it is a translation or a "
                            "rotation, set it to 0",
                            list->count + 1, RH_SHOW(word));
    if (list->count == RH_MAX_COORDINATES)
        return RH_REFUSE_AT(line, word, reader->error, "the file passes the limit of %d modes here",
                            RH_MAX_COORDINATES);
    return RH_APPEND(&reader->scratch, list, omega) ? RH_OK : RH_OUT_OF_MEMORY(reader->error);
}

static void warn_of_slow_modes(const rh_reader *reader, const rh_excerpt *line, const frequency_list *list)
{
    size_t count = 0, first = 0;
    for (size_t n = 0; n < list->count; n++)
        if (list->items[n] > 0 && list->items[n] < slowest_vibration && count++ == 0) first = n;
    if (count > 0)
        RH_WARN(line, reader->context,
                "mode %zu has a frequency of only %.2g cm-1%s, so it is most likely a rotation or a translation; it "
                "counts as a vibration unless you set its frequency to 0",
                first + 1, list->items[first] / RH_WAVENUMBER, count > 1 ? " (and is not the only one under 10)" : "");
}

static rh_status read_frequencies(rh_reader *reader, rh_model_lines *lines, frequency_list *list)
{
    size_t atoms;
    RH_TRY(count_atoms(lines, &atoms, reader->error));
    rh_excerpt first, line;
    rh_take_model_line(lines, &first);
    for (line = first; !rh_span_is_empty(line.text) && !rh_span_take(&line.text, "Mass-weighted");
         rh_take_model_line(lines, &line))
        for (rh_span rest = line.text; !rh_span_is_empty(rest);)
            RH_TRY(add_frequency(reader, &line, rh_take_word(&rest), list));
    if (list->count != 3 * atoms)
        return RH_REFUSE(&first, reader->error,
                         "%zu atoms need %zu frequencies, with 0 for each translation and rotation, but there are %zu",
                         atoms, 3 * atoms, list->count);
    warn_of_slow_modes(reader, &first, list);
    return RH_OK;
}

rh_status rh_read_sharc_modes(rh_model_terms *terms, const rh_excerpt *named, rh_sharc_modes *modes)
{
    rh_reader *reader = terms->reader;
    rh_case *c = reader->c;
    const char *path;
    char *text;
    frequency_list omega = {0};
    RH_TRY(find_file(reader, named, &path));
    RH_TRY(rh_text_read(path, &reader->scratch, &text, reader->error));
    RH_TRY(read_frequencies(reader, &(rh_model_lines){.rest = rh_span_of(text), .path = path}, &omega));
    rh_node_id *q = RH_NEW(&reader->scratch, rh_node_id, omega.count);
    rh_coordinate *coordinates = RH_NEW(&c->pool, rh_coordinate, omega.count);
    if (!q || !coordinates) return RH_OUT_OF_MEMORY(reader->error);
    c->coordinates = coordinates;
    *modes = (rh_sharc_modes){.q = q, .count = omega.count};
    for (size_t n = 0; n < omega.count; n++) {
        if (omega.items[n] == 0) continue;
        q[n] = rh_graph_input(&c->graph, c->dimension);
        coordinates[c->dimension++] =
            (rh_coordinate){.name = rh_pool_printf(&c->pool, "q%zu", n + 1), .mass = 1 / omega.items[n]};
        const rh_model_term oscillator = {.placement = RH_ON_ALL_LEVELS,
                                          .function = rh_graph_binary(&c->graph, RH_OP_MUL, q[n], q[n]),
                                          .re = omega.items[n] / 2,
                                          .line = named->line};
        RH_TRY(rh_add_model_term(terms, oscillator));
    }
    if (c->dimension > 0) return RH_OK;
    return RH_FAIL(reader->error, RH_BAD_INPUT, "%s:1:1: no frequency is above 0, so the model has no vibration", path);
}
