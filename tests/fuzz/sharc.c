/* The reader of SHARC templates, and of the V0 files that they name, on any bytes. */
#include "tests/fuzz/reader.h"

static rh_case_overrides prepare(char *text)
{
    spoil_paths(text);
    return (rh_case_overrides){.beta = 1000};
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const fuzzed_format format = {.name = "LVC.template", .companion = "V0.txt", .prepare = prepare};
    return fuzz_reader(&format, data, size);
}
