/* A script cannot put / or ^ in a name, so it spells a unit in one of many ways. They are compared by their letters and
 * digits alone. */
#include "common/import/scan_names.h"

#include "common/import/heading.h"
#include "common/text/units.h"

#include <string.h>

enum { LONGEST_NAME = 80 /* bytes; a longer cell is prose */ };

typedef enum {
    ANYWHERE,   /* it is nothing but a unit */
    AT_THE_END, /* elsewhere in a name it may be something else: ang_phi */
    OF_ARGUMENT,
    PERHAPS
} spelling_use;

typedef struct {
    const char *unit; /* NULL if it has no size here */
    spelling_use use;
    const char *spellings; /* each between spaces */
} script_unit;

static const script_unit script_units[] = {
    {"kcal/mol", ANYWHERE, " kcal kcals kcalmol kcalmole kcalmol1 kcalpermol kcalpermole kcalpmol kcalm kcalspermol "},
    {"kJ/mol", ANYWHERE, " kj kjmol kjmole kjmol1 kjpermol kjpermole kjpmol kjm kilojoulepermole kilojoulespermole "},
    {"kcal/mol", ANYWHERE, " kilocaloriepermole kilocaloriespermole "},
    {"cm-1", ANYWHERE, " cm1 cmm1 invcm cminv percm icm rcm wavenumber wavenumbers "},
    {"eV", ANYWHERE, " ev "},
    {"meV", ANYWHERE, " mev milliev "},
    {"millihartree", ANYWHERE, " millihartree millihartrees mhartree "},
    {"millihartree", AT_THE_END, " meh mha "},
    {"hartree", ANYWHERE, " hartree hartrees "},
    {"rydberg", AT_THE_END, " ry ryd rydberg "},
    {"angstrom", ANYWHERE, " angstrom angstroms angstroem "},
    {"angstrom", AT_THE_END, " ang angs angst "},
    {"angstrom", OF_ARGUMENT, " a aa "},
    {"bohr", AT_THE_END, " bohr a0 "},
    {"nm", AT_THE_END, " nm nanometer nanometers nanometre "},
    {"pm", AT_THE_END, " pm "},
    {"deg", AT_THE_END, " deg degs degree degrees circ "},
    {"rad", AT_THE_END, " rad radian radians "},
    {"K", PERHAPS, " k "},
    {NULL, PERHAPS, " j aj zj joule joules jmol jpermol calmol calpermol "},
    {NULL, PERHAPS, " kt kbt rt cm wn mh hz mhz ghz thz kev uev uha ueh "}};

/* After these a unit may follow with nothing between: EeV, rAng. */
static const char quantities[] = " e de v dv u energy r dist distance phi theta angle ";
/* These make the unit after them part of another: per_nm, x1000_eV. */
static const char unit_modifiers[] = " per inv over milli micro kilo m u 100 1000 x10 x100 x1000 1e3 1e6 ";

static bool is_alphanumeric(char c)
{
    return rh_is_letter(c) || rh_is_digit(c) || (unsigned char)c >= 0x80;
}

typedef struct {
    char text[LONGEST_NAME + sizeof "  "];
} spaced_word;

/* The letters and digits of `text` between two spaces. Nothing is between them if it is too long. */
static spaced_word word_of(rh_span text)
{
    spaced_word word = {" "};
    char *out = word.text + 1;
    for (const char *at = text.start; at < text.end && rh_span_length(text) <= LONGEST_NAME; at++)
        if (is_alphanumeric(*at)) *out++ = rh_lower(*at);
    *out = ' ';
    return word;
}

static bool is_among(rh_span text, const char *words)
{
    return strstr(words, word_of(text).text);
}

static const script_unit *unit_spelt(rh_span text)
{
    const spaced_word word = word_of(text);
    for (size_t i = 0; i < sizeof script_units / sizeof *script_units; i++)
        if (strstr(script_units[i].spellings, word.text)) return &script_units[i];
    return NULL;
}

static double size_of(const script_unit *unit)
{
    return unit->unit ? rh_unit_size(rh_span_of(unit->unit)) : 0;
}

static rh_span take_token(rh_span *rest)
{
    while (!rh_span_is_empty(*rest) && !is_alphanumeric(*rest->start))
        rest->start++;
    const char *start = rest->start;
    while (!rh_span_is_empty(*rest) && is_alphanumeric(*rest->start))
        rest->start++;
    return (rh_span){start, rest->start};
}

/* Whether the text beside a unit holds another, or something that changes it. */
static bool changes_unit(rh_span beside)
{
    for (rh_span token; !rh_span_is_empty(token = take_token(&beside));) {
        const script_unit *unit = unit_spelt(token);
        if ((rh_span_length(token) > 1 && is_among(token, unit_modifiers)) || (unit && unit->use == ANYWHERE))
            return true;
    }
    return false;
}

static bool may_start_unit(rh_span name, const char *at)
{
    if (!is_alphanumeric(*at)) return false;
    if (at == name.start || !is_alphanumeric(at[-1])) return true;
    /* Not the a of "Ea", nor the eV of "dev". */
    const bool has_capital = rh_lower(*at) != *at || rh_lower(at[-1]) != at[-1];
    return name.end - at > 1 && has_capital && is_among((rh_span){name.start, at}, quantities);
}

/* `text` is a part of `name`. */
static rh_named_unit judge(rh_span name, rh_span text, bool is_argument)
{
    const script_unit *unit = unit_spelt(text);
    const rh_span before = {name.start, text.start}, after = {text.end, name.end};
    rh_span rest = after;
    const bool is_last = rh_span_is_empty(take_token(&rest));
    if (!unit || (unit->use != ANYWHERE && (!is_last || rh_span_is_empty(before)))) return (rh_named_unit){0};
    if (changes_unit(before) || changes_unit(after) || rh_span_find(after, '/') < after.end)
        return (rh_named_unit){.certainty = RH_UNCLEAR_UNIT, .text = name};
    rh_named_unit found = {.certainty = RH_SURE_UNIT, .text = text, .size = size_of(unit)};
    /* Q_a is a normal mode. */
    if (unit->use == OF_ARGUMENT)
        found.certainty = !is_argument ? RH_NO_UNIT : rh_lower(*name.start) == 'q' ? RH_POSSIBLE_UNIT : RH_LIKELY_UNIT;
    if (unit->use == PERHAPS) found.certainty = is_argument ? RH_NO_UNIT : RH_POSSIBLE_UNIT;
    return found.certainty == RH_NO_UNIT ? (rh_named_unit){0} : found;
}

/* The first unit in the name, in its longest spelling. */
static rh_named_unit unit_in_name(rh_span name, bool is_argument)
{
    if (rh_span_length(name) > LONGEST_NAME) return (rh_named_unit){0};
    for (const char *start = name.start; start < name.end; start++) {
        if (!may_start_unit(name, start)) continue;
        for (const char *end = name.end; end > start; end--) {
            if (!is_alphanumeric(end[-1]) || (end < name.end && is_alphanumeric(*end))) continue;
            const rh_named_unit found = judge(name, (rh_span){start, end}, is_argument);
            if (found.certainty != RH_NO_UNIT) return found;
        }
    }
    return (rh_named_unit){0};
}

/* For text in the place of a unit, as the "kJ per mol" of "E (kJ per mol)". In "A^-1" the 1 counts, so it is none. */
static rh_named_unit unit_in_its_place(rh_span text)
{
    const script_unit *unit = unit_spelt(text);
    const bool is_known = unit && unit->use != PERHAPS && *text.start != '/' && !rh_span_equals(text, "MeV");
    return (rh_named_unit){
        .certainty = is_known ? RH_SURE_UNIT : RH_UNCLEAR_UNIT, .text = text, .size = is_known ? size_of(unit) : 0};
}

rh_named_unit rh_named_unit_of(const rh_columns *table, size_t column, bool is_argument)
{
    const rh_span name = rh_span_of(rh_columns_heading(table, column));
    const rh_heading_unit plain = rh_heading_unit_of(table, column);
    if (plain.size == 0 && !rh_span_is_empty(plain.text)) {
        const rh_named_unit placed = unit_in_its_place(plain.text);
        if (placed.size > 0 || !rh_span_matches(plain.text, "mol")) return placed;
    }
    const rh_named_unit scripted = unit_in_name(name, is_argument);
    if (plain.size == 0)
        return scripted.certainty == RH_NO_UNIT && !rh_span_is_empty(plain.text) ? unit_in_its_place(plain.text)
                                                                                 : scripted;
    /* The ang of k_per_ang is no length. */
    const bool ends_name = plain.text.end == name.end && plain.text.start > name.start && plain.text.start[-1] == '_';
    if (ends_name && changes_unit((rh_span){name.start, plain.text.start}))
        return (rh_named_unit){.certainty = RH_UNCLEAR_UNIT, .text = name};
    return (rh_named_unit){.certainty = RH_SURE_UNIT, .text = plain.text, .size = plain.size};
}

rh_span rh_named_other_unit(const rh_columns *table, double known)
{
    const rh_span plain = rh_heading_other_unit(table, known);
    if (!rh_span_is_empty(plain)) return plain;
    rh_span rest = table->preamble;
    for (rh_span token; !rh_span_is_empty(token = take_token(&rest));) {
        const script_unit *unit = rh_span_length(token) > 1 ? unit_spelt(token) : NULL;
        if (unit && unit->use == ANYWHERE && size_of(unit) != 1 && size_of(unit) != known) return token;
    }
    return rest;
}
