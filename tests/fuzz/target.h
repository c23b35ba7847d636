/* Each .c file in this folder is a libFuzzer target. tests/support/replay.c runs the same function without libFuzzer.
 */
#ifndef RH_TESTS_FUZZ_TARGET_H
#define RH_TESTS_FUZZ_TARGET_H

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Ends the run, which makes libFuzzer keep the input. */
#define REQUIRE(condition)                                                                                             \
    ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), abort()))

#endif
