/* A section's keys fall into three kinds: the elements of S, those that say where and how it couples, and those of its
 * spectral density. */
#include "common/import/bath_section.h"

#include "common/import/element_key.h"
#include "common/import/ini_entries.h"
#include "common/import/matrix_section.h"
#include "common/options/number_list.h"
#include "common/text/keywords.h"

#include <math.h>

typedef RH_LIST(rh_bath) bath_list;

/* S, S01 and a mistyped S0, but not `shape`. */
static bool is_element_key(rh_span key)
{
    return rh_span_take(&key, "S") && (rh_span_is_empty(key) || !rh_is_letter(*key.start));
}

size_t rh_levels_of_baths(const rh_section_list *sections)
{
    size_t levels = 0, indices[2];
    for (size_t s = 0; s < sections->count; s++)
        for (size_t e = 0; e < sections->items[s]->entries.count; e++) {
            rh_span key = sections->items[s]->entries.items[e].key.text;
            if (!rh_span_take(&key, "S") || !rh_element_indices(key, indices)) continue;
            for (size_t k = 0; k < 2; k++)
                if (indices[k] >= levels && indices[k] < RH_MAX_LEVELS) levels = indices[k] + 1;
        }
    return levels;
}

static rh_status split_keys(rh_reader *reader, const rh_section *section, rh_section *elements, rh_section *others)
{
    *elements = *others = (rh_section){.kind = section->kind, .name = section->name};
    for (size_t i = 0; i < section->entries.count; i++) {
        rh_ini_entry entry = section->entries.items[i];
        if (rh_span_matches(entry.key.text, "reorganization")) entry.key.text = rh_span_of("reorganisation");
        rh_section *part = is_element_key(entry.key.text) ? elements : others;
        if (!RH_APPEND(&reader->scratch, &part->entries, entry)) return RH_OUT_OF_MEMORY(reader->error);
    }
    return RH_OK;
}

static rh_status read_counterterm(rh_reader *reader, const rh_ini_entry *entry, bool *has_counterterm)
{
    static const char *const yes[] = {"on", "yes", "true", "1", NULL}, *const no[] = {"off", "no", "false", "0", NULL};
    *has_counterterm = !entry || rh_is_keyword(entry->value.text, yes);
    if (*has_counterterm || rh_is_keyword(entry->value.text, no)) return RH_OK;
    return RH_REFUSE(&entry->value, reader->error, "counterterm is on or off, not '%.*s'", RH_SHOW(entry->value.text));
}

static rh_status choose_sites(rh_reader *reader, const rh_excerpt *given, bool *is_site)
{
    const size_t levels = reader->c->levels;
    if (rh_span_matches(given->text, "all")) {
        for (size_t level = 0; level < levels; level++)
            is_site[level] = true;
        return RH_OK;
    }
    const rh_list_rule rule = {.where = rh_excerpt_place(given, &reader->scratch), .most = RH_MAX_LEVELS};
    const char *text = rh_span_copy(given->text, &reader->scratch);
    if (!rule.where || !text) return RH_OUT_OF_MEMORY(reader->error);
    rh_number_list list;
    RH_TRY(rh_number_list_read(text, &rule, &reader->scratch, &list, reader->error));
    for (size_t i = 0; i < list.count; i++) {
        const double level = list.items[i].value;
        if (!(level >= 0 && level < (double)levels) || level != floor(level) || strpbrk(list.items[i].text, "-"))
            return RH_REFUSE(given, reader->error,
                             "'%s' is no level: they are 0 to %zu, and sites takes all, a list such as 0, 2, or a "
                             "range first:last:step",
                             list.items[i].text, levels - 1);
        if (is_site[(size_t)level]) return RH_REFUSE(given, reader->error, "site %g is given twice", level);
        is_site[(size_t)level] = true;
    }
    return RH_OK;
}

static rh_status add_bath(rh_reader *reader, const rh_section *section, rh_bath bath, bath_list *baths)
{
    if (baths->count == RH_MAX_BATHS)
        return RH_REFUSE(&section->kind, reader->error,
                         "with this section the case has more baths than the limit of %d; each site counts as one",
                         RH_MAX_BATHS);
    return RH_APPEND(&reader->c->pool, baths, bath) ? RH_OK : RH_OUT_OF_MEMORY(reader->error);
}

/* The nodes RH_ZERO and RH_ONE are the same in every graph, so a projector need not be among the reader's roots. */
static rh_status add_sites(rh_reader *reader, const rh_section *section, const rh_ini_entry *sites, rh_bath bath,
                           bath_list *baths)
{
    bool is_site[RH_MAX_LEVELS] = {false};
    RH_TRY(choose_sites(reader, &sites->value, is_site));
    const char *where = rh_excerpt_place(&sites->key, &reader->c->pool);
    for (size_t level = 0; level < reader->c->levels; level++) {
        if (!is_site[level]) continue;
        rh_element *projector = RH_NEW(&reader->c->pool, rh_element, 1);
        if (!projector || !where) return RH_OUT_OF_MEMORY(reader->error);
        *projector = (rh_element){.row = level, .column = level, .value.re = RH_ONE, .where = where};
        bath.coupling.elements = projector;
        bath.coupling.count = 1;
        RH_TRY(add_bath(reader, section, bath, baths));
    }
    return RH_OK;
}

static rh_status read_bath(rh_reader *reader, const rh_section *section, rh_given_density *given, bath_list *baths)
{
    rh_section elements, others;
    RH_TRY(split_keys(reader, section, &elements, &others));
    *given = (rh_given_density){.section = section, .density = RH_NEW(&reader->c->pool, rh_spectral_density, 1)};
    rh_bath bath = {.name = rh_span_copy(section->name.text, &reader->c->pool), .density = given->density};
    if (!bath.name || !bath.density) return RH_OUT_OF_MEMORY(reader->error);
    bath.coupling.name = bath.name;
    RH_TRY(rh_ini_keys(&others, rh_bath_keys, given->entries, reader->error));
    RH_TRY(read_counterterm(reader, given->entries[RH_KEY_COUNTERTERM], &bath.has_counterterm));
    const rh_ini_entry *sites = given->entries[RH_KEY_SITES];
    if (sites && elements.entries.count > 0)
        return RH_REFUSE(&sites->key, reader->error, "give sites (line %zu) or S (line %zu), not both", sites->key.line,
                         elements.entries.items[0].key.line);
    if (!sites && elements.entries.count == 0)
        return RH_REFUSE(&section->name, reader->error,
                         "the bath '%s' couples to nothing; give elements such as S00 = 1, or sites = all", bath.name);
    if (!sites) RH_TRY(rh_read_bath_operator(reader, &elements, &bath.coupling));
    RH_TRY(sites ? add_sites(reader, section, sites, bath, baths) : add_bath(reader, section, bath, baths));
    given->coupling = bath.coupling;
    return rh_read_density_keys(reader, given);
}

rh_status rh_read_baths(rh_reader *reader, const rh_section_list *sections, rh_given_densities *densities)
{
    bath_list baths = {0};
    rh_names seen = {0};
    for (size_t i = 0, earlier; i < sections->count; i++) {
        const rh_excerpt *name = &sections->items[i]->name;
        if (rh_names_find(&seen, name->text, &earlier))
            return rh_refuse_repeat(&sections->items[earlier]->name, name, reader->error);
        rh_given_density given;
        RH_TRY(read_bath(reader, sections->items[i], &given, &baths));
        if (!rh_names_add(&seen, name->text, i, &reader->scratch) || !RH_APPEND(&reader->scratch, densities, given))
            return RH_OUT_OF_MEMORY(reader->error);
    }
    reader->c->baths = baths.items;
    reader->c->bath_count = baths.count;
    return RH_OK;
}

rh_status rh_finish_baths(rh_reader *reader, const rh_given_densities *densities)
{
    for (size_t i = 0; i < densities->count; i++)
        RH_TRY(rh_finish_density(reader, &densities->items[i]));
    return RH_OK;
}
