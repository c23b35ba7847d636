#include "common/case/series.h"

#include "common/base/json.h"

#include <math.h>

bool rh_quantity_is_in_series(const rh_quantity *quantity)
{
    const rh_built_in *row = rh_built_in_of(quantity->kind);
    return row && row->shape == RH_LEVEL_MATRIX;
}

static bool entry_vanishes(const rh_case *c, rh_matrix_entry entry)
{
    return entry.is_imaginary && (entry.row == entry.column || !rh_case_is_complex(c));
}

bool rh_quantity_vanishes(const rh_case *c, const rh_quantity *quantity)
{
    return rh_quantity_is_in_series(quantity) && entry_vanishes(c, rh_entry_of_index(quantity->index, c->levels));
}

/* Nulls, but for zeros where an imaginary part is known to vanish. NULL if memory runs out. */
static json_t *empty_matrix(const rh_case *c, bool is_imaginary)
{
    json_t *rows = json_array();
    bool fits = rows;
    for (size_t i = 0; i < c->levels && fits; i++) {
        fits = json_array_append_new(rows, json_array()) == 0;
        for (size_t j = 0; j < c->levels && fits; j++) {
            const bool vanishes =
                entry_vanishes(c, (rh_matrix_entry){.row = i, .column = j, .is_imaginary = is_imaginary});
            fits = json_array_append_new(json_array_get(rows, i), vanishes ? json_real(0) : json_null()) == 0;
        }
    }
    if (fits) return rows;
    json_decref(rows);
    return NULL;
}

static json_t *entry_of(const json_t *matrix, rh_matrix_entry entry)
{
    return json_array_get(json_array_get(matrix, entry.row), entry.column);
}

/* Sets the entry and its mirror image. */
static bool set_pair(json_t *matrix, rh_matrix_entry entry, double above, double below)
{
    return json_array_set_new(json_array_get(matrix, entry.column), entry.row, rh_json_number(below)) == 0 &&
           json_array_set_new(json_array_get(matrix, entry.row), entry.column, rh_json_number(above)) == 0;
}

static const char *key_of_part(bool is_imaginary)
{
    return is_imaginary ? "imag" : "real";
}

/* That of the entry's other part, or 0 if that has not been added. */
static double uncertainty_so_far(const json_t *series, const rh_case *c, rh_matrix_entry entry, rh_series_keys keys)
{
    const json_t *other_part = entry_of(json_object_get(series, key_of_part(!entry.is_imaginary)), entry);
    const json_t *uncertainty = entry_of(json_object_get(series, keys.uncertainty), entry);
    const bool has_two_parts = rh_case_is_complex(c) && entry.row != entry.column;
    if (json_is_number(uncertainty)) return json_number_value(uncertainty);
    if (json_is_string(uncertainty)) return (double)INFINITY;
    return has_two_parts && !json_is_null(other_part) ? (double)NAN : 0;
}

/* NULL if memory runs out. */
static json_t *find_or_start(json_t *document, const char *name, const rh_case *c, rh_series_keys keys)
{
    if (json_object_get(document, name)) return json_object_get(document, name);
    json_t *series = json_pack("{s:o, s:o, s:o, s:b}", key_of_part(false), empty_matrix(c, false), key_of_part(true),
                               empty_matrix(c, true), keys.uncertainty, empty_matrix(c, false), keys.is_trusted, true);
    return json_object_set_new(document, name, series) == 0 ? series : NULL;
}

bool rh_series_add_json(json_t *document, const rh_case *c, const rh_series_element *element, rh_series_keys keys)
{
    json_t *series = find_or_start(document, rh_built_in_of(element->quantity.kind)->name, c, keys);
    if (!series) return false;
    const rh_matrix_entry entry = rh_entry_of_index(element->quantity.index, c->levels);
    const double uncertainty = hypot(uncertainty_so_far(series, c, entry, keys), element->uncertainty);
    const double mirrored = entry.is_imaginary ? 0 - element->value : element->value; /* never -0 */
    if (!set_pair(json_object_get(series, key_of_part(entry.is_imaginary)), entry, element->value, mirrored))
        return false;
    if (!set_pair(json_object_get(series, keys.uncertainty), entry, uncertainty, uncertainty)) return false;
    return element->is_trusted || json_object_set_new(series, keys.is_trusted, json_false()) == 0;
}
