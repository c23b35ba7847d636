/* What the targets for the readers share. A case that is accepted must be sound, and is evaluated. */
#ifndef RH_TESTS_FUZZ_READER_H
#define RH_TESTS_FUZZ_READER_H

#include "common/import/read.h"
#include "tests/fuzz/target.h"

#include "common/case/quantity.h"
#include "common/potential/evaluate.h"
#include "common/text/text.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    const char *name;      /* of the file, whose ending may choose the reader */
    const char *companion; /* whatever follows a line "==== " and this name becomes that file, beside the first */
    /* Keeps every path in the text inside the scratch folder, and gives the flags for it. */
    rh_case_overrides (*prepare)(char *text);
} fuzzed_format;

static inline void spoil_paths(char *text)
{
    for (char *at = text; (at = strpbrk(at, "/\\"));)
        *at = '*';
}

static inline void check_matrix(const rh_case *c, const rh_matrix *matrix)
{
    for (size_t i = 0; i < matrix->count; i++) {
        const rh_element *element = &matrix->elements[i];
        REQUIRE(element->row <= element->column && element->column < c->levels);
        REQUIRE(element->value.re < c->graph.count && element->value.im < c->graph.count);
        REQUIRE(element->value.im == RH_ZERO || (matrix->is_complex && element->row < element->column));
    }
}

static inline void check_case(const rh_case *c)
{
    REQUIRE(c->beta > 0 && isfinite(c->beta) && c->levels >= 1 && c->levels <= RH_MAX_LEVELS &&
            c->dimension + c->bath_count >= 1);
    for (size_t j = 0; j < c->dimension; j++) {
        const rh_coordinate *x = &c->coordinates[j];
        REQUIRE(x->mass > 0 && isfinite(x->mass) && (x->boundary == RH_OPEN || x->lower < x->upper));
    }
    for (size_t i = 0; i < c->graph.count; i++)
        REQUIRE(c->graph.nodes[i].op != RH_OP_INPUT || c->graph.nodes[i].index < c->dimension);
    check_matrix(c, &c->potential);
    for (size_t i = 0; i < c->bath_count; i++) {
        const rh_spectral_density *density = c->baths[i].density;
        check_matrix(c, &c->baths[i].coupling);
        REQUIRE(density->reorganisation >= 0 && isfinite(density->reorganisation));
        REQUIRE(density->continuum ? density->edge_count > 1 : density->mode_count > 0);
    }
    for (size_t i = 0; i < c->observable_count; i++)
        check_matrix(c, &c->observables[i]);
}

static inline void use_case(const rh_case *c, rh_pool *pool)
{
    rh_error error;
    rh_evaluator *evaluator = rh_evaluator_new(c);
    double *point = RH_NEW(pool, double, c->dimension);
    double complex *matrix = RH_NEW(pool, double complex, c->levels * c->levels);
    REQUIRE(evaluator && point && matrix);
    for (size_t j = 0; j < c->dimension; j++)
        point[j] = 1.5 - (double)j;
    const bool is_finite = rh_evaluate_potential(evaluator, point, matrix);
    const rh_status status = rh_evaluate_explain(evaluator, point, &error);
    REQUIRE(status == RH_BAD_INPUT || (status == RH_OK && is_finite));
    rh_evaluator_free(evaluator);
    rh_quantity_list list;
    const rh_quantity_kinds kinds = {.offered = RH_USUAL_QUANTITIES, .usual = RH_USUAL_QUANTITIES};
    REQUIRE(rh_quantities_select(c, NULL, kinds, pool, &list, &error) == RH_OK && list.count > c->observable_count);
}

static inline void read_case(const fuzzed_format *format, const char *folder, char *text, rh_pool *pool)
{
    rh_case c;
    rh_error error = {""};
    const rh_case_overrides overrides = format->prepare(text);
    const char *path = rh_pool_printf(pool, "%s/%s", folder, format->name);
    const rh_status status = rh_case_parse(&c, path, text, &overrides, &(rh_context){0}, &error);
    if (status == RH_OK) {
        check_case(&c);
        use_case(&c, pool);
    } else {
        const char *place = overrides.levels && *error.message == '-' ? "--levels" : folder;
        REQUIRE(status == RH_BAD_INPUT && strncmp(error.message, place, strlen(place)) == 0);
    }
    rh_case_free(&c);
}

static inline int fuzz_reader(const fuzzed_format *format, const uint8_t *data, size_t size)
{
    rh_pool pool = {0};
    rh_error error;
    char *text, folder[] = "/tmp/ringhop-fuzz-XXXXXX";
    const char *line = rh_pool_printf(&pool, "\n==== %s\n", format->companion);
    const uint8_t *marker = memmem(data, size, line, strlen(line));
    const size_t length = marker ? (size_t)(marker - data) : size;
    const char *companion = NULL;
    if (marker) {
        REQUIRE(mkdtemp(folder));
        companion = rh_pool_printf(&pool, "%s/%s", folder, format->companion);
        FILE *file = fopen(companion, "wb");
        REQUIRE(file);
        fwrite(marker + strlen(line), 1, size - length - strlen(line), file);
        REQUIRE(fclose(file) == 0);
    }
    if (rh_text_decode("input", data, length, &pool, &text, &error) == RH_OK) read_case(format, folder, text, &pool);
    if (companion) REQUIRE(unlink(companion) == 0 && rmdir(folder) == 0);
    rh_pool_free(&pool);
    return 0;
}

#endif
