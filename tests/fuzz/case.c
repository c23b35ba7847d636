/* The case reader on any bytes: case files, vibronic JSON and tables. Whatever follows a line "==== table.csv" becomes
 * the file of that name beside the case. A case that is accepted must be sound, and is evaluated. */
#include "common/import/read.h"
#include "tests/fuzz/target.h"

#include "common/case/quantity.h"
#include "common/potential/evaluate.h"
#include "common/text/text.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

static const char MARKER[] = "\n==== table.csv\n";

static void check_matrix(const rh_case *c, const rh_matrix *matrix)
{
    for (size_t i = 0; i < matrix->count; i++) {
        const rh_element *element = &matrix->elements[i];
        REQUIRE(element->row <= element->column && element->column < c->levels);
        REQUIRE(element->value.re < c->graph.count && element->value.im < c->graph.count);
        REQUIRE(element->value.im == RH_ZERO || (matrix->is_complex && element->row < element->column));
    }
}

static void check_case(const rh_case *c)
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

static void use_case(const rh_case *c, rh_pool *pool)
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

static void read_case(const char *folder, char *text, rh_pool *pool)
{
    /* A curve's file must stay inside the scratch folder. */
    if (strcasestr(text, "curve") || strcasestr(text, "bath"))
        for (char *at = text; (at = strpbrk(at, "/\\"));)
            *at = '*';
    rh_case c;
    rh_error error = {""};
    const rh_case_overrides overrides = {.beta = strchr(text, '{') ? 1000 : 0};
    const rh_status status =
        rh_case_parse(&c, rh_pool_printf(pool, "%s/case", folder), text, &overrides, &(rh_context){0}, &error);
    if (status == RH_OK) {
        check_case(&c);
        use_case(&c, pool);
    } else {
        REQUIRE(status == RH_BAD_INPUT && strncmp(error.message, folder, strlen(folder)) == 0);
    }
    rh_case_free(&c);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    rh_pool pool = {0};
    rh_error error;
    char *text, folder[] = "/tmp/ringhop-fuzz-XXXXXX";
    const uint8_t *marker = memmem(data, size, MARKER, strlen(MARKER));
    const size_t length = marker ? (size_t)(marker - data) : size;
    const char *table = NULL;
    if (marker) {
        REQUIRE(mkdtemp(folder));
        table = rh_pool_printf(&pool, "%s/table.csv", folder);
        FILE *file = fopen(table, "wb");
        REQUIRE(file);
        fwrite(marker + strlen(MARKER), 1, size - length - strlen(MARKER), file);
        REQUIRE(fclose(file) == 0);
    }
    if (rh_text_decode("input", data, length, &pool, &text, &error) == RH_OK) read_case(folder, text, &pool);
    if (table) REQUIRE(unlink(table) == 0 && rmdir(folder) == 0);
    rh_pool_free(&pool);
    return 0;
}
