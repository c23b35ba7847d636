#include "common/import/xyz_title.h"

#include "common/text/keywords.h"
#include "common/text/units.h"

#include <math.h>
#include <string.h>

enum { LATTICE, PROPERTIES, PBC, UNITS, UNIT, KEY_COUNT };
static const char *const keys[] = {[LATTICE] = "Lattice", [PROPERTIES] = "Properties", [PBC] = "pbc", [UNITS] = "units",
                                   [UNIT] = "unit",       [KEY_COUNT] = NULL};

bool rh_xyz_number(rh_span word, double *value)
{
    const bool is_negative = rh_span_take_minus(&word);
    if (!is_negative) rh_span_take(&word, "+");
    const char point = rh_span_find(word, ',') < word.end ? ',' : '.';
    if (!rh_span_take_number(&word, point, value) || !rh_span_is_empty(word)) return false;
    if (is_negative) *value = 0 - *value;
    return isfinite(*value);
}

/* Takes the text up to the first of `ends`, and leaves that. */
static rh_span take_until(rh_span *rest, const char *ends)
{
    const char *start = rest->start;
    while (!rh_span_is_empty(*rest) && !strchr(ends, *rest->start))
        rest->start++;
    return (rh_span){start, rest->start};
}

/* Skips any `separators` first. Empty at the end. */
static rh_span take_item(rh_span *rest, const char *separators)
{
    while (!rh_span_is_empty(*rest) && strchr(separators, *rest->start))
        rest->start++;
    return take_until(rest, separators);
}

/* A word, or what stands in quotes or brackets. */
static rh_span take_value(rh_span *rest)
{
    static const char *const marks[][2] = {{"\"", "\""}, {"'", "'"}, {"“", "”"}, {"{", "}"}, {"[[", "]]"}, {"[", "]"}};
    rh_span_take_spaces(rest);
    for (size_t i = 0; i < sizeof marks / sizeof *marks; i++) {
        if (!rh_span_take(rest, marks[i][0])) continue;
        rh_span value = {rest->start, rest->start};
        while (!rh_span_is_empty(*rest) && !rh_span_take(rest, marks[i][1])) {
            if (*rest->start == '\\' && rh_span_length(*rest) > 1) rest->start++;
            value.end = ++rest->start;
        }
        return value;
    }
    return take_until(rest, " \t");
}

/* Eh/bohr is a gradient's. */
static bool speaks_of_bohr(rh_span word)
{
    for (rh_span part; part = take_item(&word, "()[]{},.:;\"'"), !rh_span_is_empty(part);)
        if (rh_span_matches(part, "bohr") || rh_span_matches(part, "bohrs")) return true;
    return false;
}

static bool is_other_length(rh_span text)
{
    rh_unit unit;
    return rh_unit_read(&text, &unit) && rh_span_is_empty(text) && unit.size != RH_ANGSTROM &&
           (unit.kind == RH_UNIT_OF_LENGTH || unit.kind == RH_UNIT_OF_ANYTHING);
}

/* values[k].path stays NULL for a key that is not there. */
static rh_status find_keys(const rh_excerpt *line, rh_excerpt *values, rh_span *other_unit, rh_error *error)
{
    for (rh_span rest = rh_span_trim(line->text); !rh_span_is_empty(rest); rh_span_take_spaces(&rest)) {
        const rh_span key = rh_span_unquote(take_until(&rest, " \t="));
        rh_span_take_spaces(&rest);
        const rh_span value = rh_span_take(&rest, "=") ? take_value(&rest) : (rh_span){0};
        if (speaks_of_bohr(key)) *other_unit = key;
        if (speaks_of_bohr(value)) *other_unit = value;
        const size_t k = rh_keyword_place(key, keys);
        if (k == KEY_COUNT || !value.start) continue;
        if (k >= UNITS) {
            if (is_other_length(value)) *other_unit = value;
            continue;
        }
        const rh_excerpt place = rh_excerpt_part(line, value);
        if (values[k].path) return RH_REFUSE(&place, error, "%s is given twice on this line", keys[k]);
        values[k] = place;
    }
    if (is_other_length(rh_span_trim(line->text))) *other_unit = rh_span_trim(line->text);
    return RH_OK;
}

static const char list_separators[] = " \t,[]";

static rh_status read_lattice(const rh_excerpt *value, rh_xyz_title *title, rh_error *error)
{
    rh_span rest = value->text;
    bool is_good = true;
    for (size_t i = 0; i < (size_t)RH_AXES * RH_AXES; i++) {
        double *number = &title->lattice[i / RH_AXES][i % RH_AXES];
        is_good = is_good && rh_xyz_number(take_item(&rest, list_separators), number);
        title->has_cell |= *number != 0;
    }
    if (is_good && rh_span_is_empty(take_item(&rest, list_separators))) return RH_OK;
    return RH_REFUSE(value, error,
                     "Lattice needs nine numbers with decimal points, as in Lattice=\"9.5 0 0 0 9.5 0 0 0 9.5\"");
}

static rh_status read_flags(const rh_excerpt *value, rh_xyz_title *title, rh_error *error)
{
    static const char *const yes[] = {"T", "true", "1", NULL}, *const no[] = {"F", "false", "0", NULL};
    rh_span rest = value->text;
    size_t count = 0;
    bool is_good = true;
    for (rh_span flag; flag = take_item(&rest, list_separators), !rh_span_is_empty(flag); count++) {
        is_good = is_good && (rh_is_keyword(flag, yes) || rh_is_keyword(flag, no));
        for (size_t axis = count; axis < RH_AXES; axis++)
            title->periodic[axis] = rh_is_keyword(flag, yes);
    }
    if (is_good && (count == 1 || count == RH_AXES)) return RH_OK;
    return RH_REFUSE(value, error, "pbc needs T or F for each of the three vectors, as in pbc=\"T T F\"");
}

/* Enough that the periodic vectors span a line, a plane or a volume, by the Gram determinant. */
static rh_status check_cell(const rh_excerpt *place, const rh_xyz_title *title, rh_error *error)
{
    const double least_squared_sine = 1e-12;
    double gram[RH_AXES][RH_AXES] = {{0}};
    for (size_t a = 0; a < RH_AXES; a++)
        for (size_t b = 0; b < RH_AXES; b++) {
            for (size_t axis = 0; axis < RH_AXES; axis++)
                gram[a][b] += title->lattice[a][axis] * title->lattice[b][axis];
            if (!title->periodic[a] || !title->periodic[b]) gram[a][b] = a == b;
        }
    const double lengths = gram[0][0] * gram[1][1] * gram[2][2];
    const double determinant = lengths + 2 * gram[0][1] * gram[1][2] * gram[0][2] -
                               gram[0][0] * gram[1][2] * gram[1][2] - gram[1][1] * gram[0][2] * gram[0][2] -
                               gram[2][2] * gram[0][1] * gram[0][1];
    if (determinant > least_squared_sine * lengths) return RH_OK;
    return RH_REFUSE(place, error,
                     "a periodic cell needs a Lattice whose periodic vectors are independent and not zero; for a free "
                     "molecule, write pbc=\"F F F\"");
}

/* One name:type:count of Properties. */
typedef struct {
    rh_excerpt name;
    char type;
    size_t count;
} property;

static rh_status claim_column(const property *given, const char *types, size_t count, const rh_xyz_title *title,
                              size_t *column, rh_error *error)
{
    if (*column != RH_NO_COLUMN)
        return RH_REFUSE(&given->name, error, "'%.*s' repeats an earlier property", RH_SHOW(given->name.text));
    if (!strchr(types, given->type) || given->count != count)
        return RH_REFUSE(&given->name, error, "this property must be %.*s:%c:%zu", RH_SHOW(given->name.text),
                         *types - 'a' + 'A', count);
    *column = title->columns;
    return RH_OK;
}

static rh_status read_properties(const rh_excerpt *value, const rh_context *context, rh_xyz_title *title,
                                 rh_error *error)
{
    static const char *const symbols[] = {"species", "symbols", "element", NULL}, *const numbers[] = {"Z", "numbers",
                                                                                                      NULL};
    static const char *const positions[] = {"pos", "positions", NULL}, *const masses[] = {"masses", "mass", NULL};
    static const char *const constraints[] = {"move_mask", "fixed", NULL};
    size_t number = RH_NO_COLUMN;
    title->species = title->position = RH_NO_COLUMN;
    title->columns = 0;
    for (rh_span rest = value->text; !rh_span_is_empty(rest);) {
        property given = {.name = rh_excerpt_part(value, take_item(&rest, ": "))};
        const rh_span name = given.name.text, type = take_item(&rest, ": ");
        rh_span count = take_item(&rest, ": ");
        given.count = rh_span_take_count(&count);
        if (rh_span_length(type) != 1 || given.count == 0 || !rh_span_is_empty(count))
            return RH_REFUSE(&given.name, error, "Properties is a list of name:type:count, as in species:S:1:pos:R:3");
        given.type = rh_lower(*type.start);
        if (title->columns + given.count > RH_MAX_XYZ_COLUMNS)
            return RH_REFUSE(&given.name, error, "this makes %zu columns, and the limit is %d",
                             title->columns + given.count, RH_MAX_XYZ_COLUMNS);
        if (rh_is_keyword(name, symbols))
            RH_TRY(claim_column(&given, "si", 1, title, &title->species, error));
        else if (rh_is_keyword(name, numbers))
            RH_TRY(claim_column(&given, "i", 1, title, &number, error));
        else if (rh_is_keyword(name, positions))
            RH_TRY(claim_column(&given, "r", RH_AXES, title, &title->position, error));
        else if (rh_is_keyword(name, masses))
            RH_TRY(claim_column(&given, "ri", 1, title, &title->mass, error));
        else if (rh_is_keyword(name, constraints))
            RH_WARN(&given.name, context, "'%.*s' is not used: all atoms move", RH_SHOW(name));
        else
            rh_context_note(context, "%s: the property '%.*s' is not used", value->path, RH_SHOW(name));
        title->columns += given.count;
    }
    if (title->species == RH_NO_COLUMN) title->species = number;
    if (title->species != RH_NO_COLUMN && title->position != RH_NO_COLUMN) return RH_OK;
    return RH_REFUSE(value, error, "Properties must have species:S:1 and pos:R:3");
}

rh_status rh_read_xyz_title(const rh_excerpt *line, const rh_context *context, rh_xyz_title *title, rh_error *error)
{
    rh_excerpt values[UNITS] = {{.path = NULL}};
    *title = (rh_xyz_title){.columns = 1 + RH_AXES, .species = 0, .position = 1, .mass = RH_NO_COLUMN};
    RH_TRY(find_keys(line, values, &title->other_unit, error));
    if (values[LATTICE].path) RH_TRY(read_lattice(&values[LATTICE], title, error));
    for (size_t axis = 0; axis < RH_AXES; axis++)
        title->periodic[axis] = title->has_cell;
    if (values[PBC].path) RH_TRY(read_flags(&values[PBC], title, error));
    RH_TRY(check_cell(&values[values[LATTICE].path ? LATTICE : PBC], title, error));
    title->has_properties = values[PROPERTIES].path;
    return title->has_properties ? read_properties(&values[PROPERTIES], context, title, error) : RH_OK;
}
