/* The reader of MCTDH operator files on any bytes. An @ in them asks for a choice of levels too. */
#include "tests/fuzz/reader.h"

static rh_case_overrides prepare(char *text)
{
    if (strstr(text, "\n[") || *text == '[') spoil_paths(text);
    return (rh_case_overrides){.beta = 1000, .levels = strchr(text, '@') ? "1, 0" : NULL};
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const fuzzed_format format = {.name = "model.op", .companion = "other", .prepare = prepare};
    return fuzz_reader(&format, data, size);
}
