#include "common/import/atoms_section.h"

#include "common/import/case_dimensions.h"
#include "common/import/ini_entries.h"
#include "common/import/named_file.h"
#include "common/import/species.h"
#include "common/import/xyz.h"
#include "common/text/keywords.h"

enum { FILE_KEY, FRAME, UNITS, FREE, FIRST_MASS, KEY_COUNT };
/* The last is only there for a misspelt key to be near to. */
static const char *const keys[] = {[FILE_KEY] = "file", [FRAME] = "frame",      [UNITS] = "units",
                                   [FREE] = "free",     [FIRST_MASS] = "mass1", [KEY_COUNT] = NULL};

/* mass2, mass_2 or mass[2]. */
static bool is_mass_key(rh_span key, size_t *number)
{
    if (!rh_span_take(&key, "mass")) return false;
    const bool has_bracket = !rh_span_take(&key, "_") && rh_span_take(&key, "[");
    const char *digits = key.start;
    *number = rh_span_take_count(&key);
    return key.start > digits && (!has_bracket || rh_span_take(&key, "]")) && rh_span_is_empty(key);
}

static rh_status find_keys(rh_reader *reader, const rh_section *section, const rh_ini_entry **found)
{
    rh_section others = {.kind = section->kind};
    for (size_t i = 0, number; i < section->entries.count; i++)
        if (!is_mass_key(section->entries.items[i].key.text, &number) &&
            !RH_APPEND(&reader->scratch, &others.entries, section->entries.items[i]))
            return RH_OUT_OF_MEMORY(reader->error);
    return rh_ini_keys(&others, keys, found, reader->error);
}

static rh_status read_frame(const rh_excerpt *value, size_t *frame, rh_error *error)
{
    rh_span rest = value->text;
    *frame = rh_span_take(&rest, "last") ? RH_LAST_FRAME : rh_span_take_count(&rest);
    if (*frame > 0 && rh_span_is_empty(rest)) return RH_OK;
    return RH_REFUSE(value, error, "frame must be a number from 1, or last, and not '%.*s'", RH_SHOW(value->text));
}

static rh_status read_unit(const rh_excerpt *value, double *size, rh_error *error)
{
    rh_span rest = value->text;
    rh_unit unit;
    if (!rh_unit_read(&rest, &unit) || !rh_span_is_empty(rest) ||
        (unit.kind != RH_UNIT_OF_LENGTH && unit.kind != RH_UNIT_OF_ANYTHING))
        return RH_REFUSE(value, error, "units must be angstrom, bohr, nm or pm, and not '%.*s'", RH_SHOW(value->text));
    *size = unit.size;
    return RH_OK;
}

static rh_status read_freedom(rh_reader *reader, const rh_ini_entry *entry)
{
    enum { TRANSLATION = RH_AXES, ROTATION, NONE };
    static const char *const motions[] = {
        "x", "y", "z", [TRANSLATION] = "translation", [ROTATION] = "rotation", [NONE] = "none", NULL};
    rh_atoms *atoms = reader->atoms;
    if (!reader->source.open)
        return RH_REFUSE(
            &entry->key, reader->error,
            "'free' is for a potential from outside; formulas show how the atoms may move, so leave it out");
    for (rh_span rest = entry->value.text;;) {
        const char *comma = rh_span_find(rest, ',');
        const rh_excerpt word = rh_excerpt_part(&entry->value, rh_span_trim((rh_span){rest.start, comma}));
        size_t motion;
        RH_TRY(rh_keyword_require(&word, "motion", motions, &motion, reader->error));
        if (motion == NONE && !rh_span_matches(entry->value.text, "none"))
            return RH_REFUSE(&word, reader->error, "none must stand alone");
        if (motion == ROTATION && rh_atoms_are_periodic(atoms))
            return RH_REFUSE(
                &word, reader->error,
                "atoms in a periodic cell are not free to turn; for a free molecule, write pbc=\"F F F\" in "
                "the title of its file");
        for (size_t axis = 0; axis < RH_AXES; axis++)
            atoms->moves_freely[axis] |= motion == axis || motion == TRANSLATION;
        atoms->turns_freely |= motion == ROTATION;
        if (comma == rest.end) break;
        rest.start = comma + 1;
    }
    reader->is_freedom_given = true;
    return RH_OK;
}

rh_status rh_declare_atoms(rh_reader *reader, const rh_section *section)
{
    rh_error *error = reader->error;
    const rh_ini_entry *found[KEY_COUNT];
    RH_TRY(find_keys(reader, section, found));
    if (!found[FILE_KEY]) return RH_REFUSE(&section->kind, error, "[atoms] needs a file, as in file = water.xyz");
    rh_xyz_request request = {0};
    RH_TRY(rh_find_named_file(&found[FILE_KEY]->value, reader->c->path, "the XYZ file", &reader->scratch, &request.path,
                              error));
    if (found[FRAME]) RH_TRY(read_frame(&found[FRAME]->value, &request.frame, error));
    if (found[UNITS]) RH_TRY(read_unit(&found[UNITS]->value, &request.length_unit, error));
    rh_atoms *atoms = RH_NEW(&reader->c->pool, rh_atoms, 1);
    if (!atoms) return RH_OUT_OF_MEMORY(error);
    RH_TRY(rh_read_xyz(reader, &request, atoms));
    reader->c->atoms = reader->atoms = atoms;
    reader->scope.atoms.count = atoms->count;
    for (size_t vector = 0; vector < RH_AXES; vector++)
        if (atoms->periodic[vector])
            memcpy(reader->scope.atoms.periods[reader->scope.atoms.period_count++], atoms->lattice[vector],
                   sizeof atoms->lattice[vector]);
    rh_note_molecular_units(reader);
    return found[FREE] ? read_freedom(reader, found[FREE]) : RH_OK;
}

/* An isotope's name, unless that is the name of a define or a number with its unit, as 2au is; or else a formula. */
static rh_status read_mass(rh_reader *reader, const rh_ini_entry *entry, size_t atom, double *mass)
{
    const rh_excerpt *value = &entry->value;
    const rh_species species = rh_species_of(value->text);
    const bool is_isotope = species.element && species.names_isotope && rh_span_is_empty(species.label) &&
                            !rh_scope_find(&reader->scope, value->text) &&
                            (species.isotope || rh_unit_size(species.letters) == 0);
    if (!is_isotope) {
        RH_TRY(rh_ini_positive(&reader->scope, entry, mass, reader->error));
        rh_note_role(reader, (rh_formula_role){.kind = RH_ROLE_MASS, .index = RH_AXES * atom}, 1);
        return RH_OK;
    }
    const char *symbol = reader->atoms->symbols[atom];
    if (strcmp(species.element->symbol, symbol) != 0)
        return RH_REFUSE(value, reader->error, "%.*s is an isotope of %s, but atom %zu is %s (atoms count from 1)",
                         RH_SHOW(value->text), species.element->symbol, atom + 1, symbol);
    if (!species.isotope)
        return RH_REFUSE(value, reader->error,
                         "the mass of the isotope '%.*s' is not known; give it as a number of amu",
                         RH_SHOW(value->text));
    *mass = species.isotope->mass * RH_DALTON;
    return RH_OK;
}

static rh_status make_coordinates(rh_reader *reader)
{
    rh_case *c = reader->c;
    c->dimension = RH_AXES * c->atoms->count;
    rh_coordinate *coordinates = RH_NEW(&c->pool, rh_coordinate, c->dimension);
    for (size_t j = 0; coordinates && j < c->dimension; j++)
        coordinates[j] = (rh_coordinate){.name = rh_pool_printf(&c->pool, "%c%zu", "xyz"[j % RH_AXES], j / RH_AXES + 1),
                                         .mass = c->atoms->masses[j / RH_AXES]};
    c->coordinates = coordinates;
    return c->pool.failed ? RH_OUT_OF_MEMORY(reader->error) : RH_OK;
}

rh_status rh_read_atom_masses(rh_reader *reader, const rh_section *section)
{
    rh_atoms *atoms = reader->atoms;
    double *masses = RH_NEW(&reader->c->pool, double, atoms->count);
    const rh_ini_entry **given = RH_NEW(&reader->scratch, const rh_ini_entry *, atoms->count);
    if (!masses || !given) return RH_OUT_OF_MEMORY(reader->error);
    atoms->masses = memcpy(masses, atoms->masses, atoms->count * sizeof *masses);
    for (size_t i = 0, number; i < section->entries.count; i++) {
        const rh_ini_entry *entry = &section->entries.items[i];
        if (!is_mass_key(entry->key.text, &number)) continue;
        if (number < 1 || number > atoms->count)
            return RH_REFUSE(&entry->key, reader->error, "'%.*s' names no atom: they count from 1 to %zu",
                             RH_SHOW(entry->key.text), atoms->count);
        if (given[number - 1]) return rh_refuse_repeat(&given[number - 1]->key, &entry->key, reader->error);
        given[number - 1] = entry;
        RH_TRY(read_mass(reader, entry, number - 1, &masses[number - 1]));
    }
    return make_coordinates(reader);
}
