#include "common/import/species.h"

#include <string.h>

enum { DEUTERIUM = 2, TRITIUM = 3 };

/* A bracket may hold anything, as in C(Iso=13), so it makes no label. */
static bool is_label(rh_span text)
{
    if (rh_span_is_empty(text)) return true;
    if (*text.start == '(' && text.end[-1] == ')') {
        rh_span inside = {text.start + 1, text.end - 1};
        return rh_span_take_count(&inside) > 0 && rh_span_is_empty(inside);
    }
    return rh_is_digit(*text.start) || strchr("_-'", *text.start);
}

rh_species rh_species_of(rh_span word)
{
    rh_span rest = word;
    size_t number = rh_span_take_count(&rest);
    const bool has_number = rest.start > word.start;
    rh_species species = {.letters = {rest.start, rest.start}};
    while (species.letters.end < word.end && rh_is_letter(*species.letters.end))
        species.letters.end++;
    species.label = (rh_span){species.letters.end, word.end};
    if (rh_span_is_empty(rest)) {
        species.element = species.isotope = rh_element_by_number(number);
        return species;
    }
    if (!is_label(species.label)) return species;
    const bool is_heavy_hydrogen =
        !has_number && (rh_span_matches(species.letters, "D") || rh_span_matches(species.letters, "T"));
    if (is_heavy_hydrogen) number = rh_span_matches(species.letters, "D") ? DEUTERIUM : TRITIUM;
    species.element = rh_element_by_symbol(is_heavy_hydrogen ? rh_span_of("H") : species.letters);
    species.names_isotope = has_number || is_heavy_hydrogen;
    species.isotope =
        species.element && species.names_isotope ? rh_isotope_of(species.element, number) : species.element;
    return species;
}

/* Force fields and PDB files call an alpha carbon CA, and a hydroxyl's hydrogen HO. */
static bool may_be_atom_type(rh_span letters)
{
    return rh_span_length(letters) == 2 && strchr("HCNO", letters.start[0]) && strchr("ABDEGHOS", letters.start[1]);
}

/* In a file of three atoms, the 18 of O18 counts none of them. */
static size_t possible_mass_number(const rh_species *species, size_t count)
{
    rh_span label = species->label;
    const bool has_hyphen = rh_span_take(&label, "-");
    const size_t number = rh_span_take_count(&label);
    if (species->names_isotope || !rh_span_is_empty(label) || (number <= count && !has_hyphen)) return 0;
    const rh_isotope *isotope = rh_isotope_of(species->element, number);
    return isotope && isotope != species->element ? number : 0;
}

rh_status rh_read_species(const rh_excerpt *word, size_t count, const rh_context *context, rh_species *species,
                          rh_error *error)
{
    *species = rh_species_of(word->text);
    if (!species->element)
        return RH_REFUSE(
            word, error,
            "'%.*s' is no element; write a symbol such as O or O1, an atomic number, or an isotope such as "
            "D or 18O",
            RH_SHOW(word->text));
    const char *symbol = species->element->symbol;
    if (!species->isotope)
        return RH_REFUSE(word, error,
                         "the mass of the isotope '%.*s' is not known; write %s, and give its mass under [atoms]",
                         RH_SHOW(word->text), symbol);
    if (may_be_atom_type(species->letters))
        RH_WARN(word, context, "'%.*s' is read as the element %s, and not as a kind of %c; write %s or %c to say which",
                RH_SHOW(word->text), symbol, *symbol, symbol, *symbol);
    const size_t mass_number = possible_mass_number(species, count);
    if (mass_number)
        RH_WARN(word, context, "'%.*s' is read as a label, with the usual mass of %s; for the isotope, write %zu%s",
                RH_SHOW(word->text), symbol, mass_number, symbol);
    return RH_OK;
}
