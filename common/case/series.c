#include "common/case/series.h"

#include "common/base/json.h"

#include <math.h>

bool rh_quantity_is_in_series(const rh_quantity *quantity)
{
    const rh_built_in *row = rh_built_in_of(quantity->kind);
    return row && row->shape == RH_LEVEL_MATRIX;
}

/* Nulls, but for zeros where an imaginary part is known to vanish. NULL if memory runs out. */
static json_t *empty_matrix(const rh_case *c, bool is_imaginary)
{
    json_t *rows = json_array();
    bool fits = rows;
    for (size_t i = 0; i < c->levels && fits; i++) {
        fits = json_array_append_new(rows, json_array()) == 0;
        for (size_t j = 0; j < c->levels && fits; j++) {
            const bool vanishes = is_imaginary && (i == j || !c->potential.is_complex);
            fits = json_array_append_new(json_array_get(rows, i), vanishes ? json_real(0) : json_null()) == 0;
        }
    }
    if (fits) return rows;
    json_decref(rows);
    return NULL;
}

static bool set_pair(json_t *matrix, rh_matrix_entry entry, double above, double below)
{
    return json_array_set_new(json_array_get(matrix, entry.column), entry.row, rh_json_number(below)) == 0 &&
           json_array_set_new(json_array_get(matrix, entry.row), entry.column, rh_json_number(above)) == 0;
}

bool rh_series_add_json(json_t *document, const rh_case *c, const rh_series_element *element, rh_series_keys keys)
{
    const char *name = rh_built_in_of(element->quantity.kind)->name;
    if (!json_object_get(document, name))
        json_object_set_new(document, name,
                            json_pack("{s:o, s:o, s:o, s:b}", "real", empty_matrix(c, false), "imag",
                                      empty_matrix(c, true), keys.uncertainty, empty_matrix(c, false), keys.is_trusted,
                                      true));
    json_t *series = json_object_get(document, name);
    if (!series) return false;

    const rh_matrix_entry entry = rh_entry_of_index(element->quantity.index, c->levels);
    json_t *uncertainties = json_object_get(series, keys.uncertainty);
    const double of_other_part =
        json_number_value(json_array_get(json_array_get(uncertainties, entry.row), entry.column));
    const double uncertainty = hypot(of_other_part, element->uncertainty);
    const double mirrored = entry.is_imaginary ? 0 - element->value : element->value;
    return set_pair(json_object_get(series, entry.is_imaginary ? "imag" : "real"), entry, element->value, mirrored) &&
           set_pair(uncertainties, entry, uncertainty, uncertainty) &&
           (element->is_trusted || json_object_set_new(series, keys.is_trusted, json_false()) == 0);
}
