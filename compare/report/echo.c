#include "compare/report/echo.h"

#include <stdlib.h>

rh_understood rh_echo_of(const rh_case *c, rh_exact_solution quantum)
{
    if (!quantum.result) return (rh_understood){.c = c};
    return (rh_understood){.c = c, .wells = quantum.result->wells, .well_count = quantum.result->well_count};
}

rh_understood rh_echo_of_check(const rh_check *check)
{
    return rh_echo_of(check->task.c, check->quantum.result ? check->quantum : check->quantum_curve);
}

void rh_add_echo(rh_page *page, const rh_understood *understood)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (stream) rh_understood_print(stream, understood);
    page->pool.failed |= !stream || fclose(stream) != 0;
    for (rh_span rest = rh_span_of(text ? text : ""); !rh_span_is_empty(rest);) {
        const rh_span line = rh_span_take_line(&rest);
        rh_page_add(page, RH_FIXED_LINE, "%.*s", (int)rh_span_length(line), line.start);
    }
    free(text);
}
