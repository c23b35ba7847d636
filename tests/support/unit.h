/* Each file in tests/unit is one CUnit suite and one program. It defines `unit_tests`, ended by CU_TEST_INFO_NULL.
 * Tests run from the project's root. */
#ifndef RH_TESTS_UNIT_H
#define RH_TESTS_UNIT_H

#include <CUnit/CUnit.h>

extern const CU_TestInfo unit_tests[];

#define TEST(function)                                                                                                 \
    {                                                                                                                  \
#function, function                                                                                            \
    }

/* Fails unless |actual - expected| <= tolerance, and so fails on NaN. */
#define ASSERT_NEAR(actual, expected, tolerance) assert_near(actual, expected, tolerance, #actual, __FILE__, __LINE__)
#define ASSERT_CONTAINS(text, part) assert_contains(text, part, __FILE__, __LINE__)

void assert_near(double actual, double expected, double tolerance, const char *what, const char *file, unsigned line);
void assert_contains(const char *text, const char *part, const char *file, unsigned line);

#endif
