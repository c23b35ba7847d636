/* The case reader on any bytes: case files, vibronic JSON, tables, and the models that a case names. */
#include "tests/fuzz/reader.h"

static rh_case_overrides prepare(char *text)
{
    if (strcasestr(text, "curve") || strcasestr(text, "model") || strcasestr(text, "bath") || strcasestr(text, "atoms"))
        spoil_paths(text);
    return (rh_case_overrides){.beta = strchr(text, '{') ? 1000 : 0};
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const fuzzed_format format = {.name = "case", .companion = "table.csv", .prepare = prepare};
    return fuzz_reader(&format, data, size);
}
