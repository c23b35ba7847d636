/* The reader of XYZ files, and of the cases that name them, on any bytes. */
#include "tests/fuzz/reader.h"

static rh_case_overrides prepare(char *text)
{
    spoil_paths(text);
    return (rh_case_overrides){.beta = 1000};
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const fuzzed_format format = {.name = "case", .companion = "a.xyz", .prepare = prepare};
    return fuzz_reader(&format, data, size);
}
