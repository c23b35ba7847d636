#include "tests/support/unit.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

void assert_near(double actual, double expected, double tolerance, const char *what, const char *file, unsigned line)
{
    char message[512];
    snprintf(message, sizeof message, "%s is %.15g, not %.15g within %.3g", what, actual, expected, tolerance);
    CU_assertImplementation(fabs(actual - expected) <= tolerance, line, message, file, "", CU_FALSE);
}

void assert_contains(const char *text, const char *part, const char *file, unsigned line)
{
    char message[2048];
    snprintf(message, sizeof message, "\"%s\" does not hold \"%s\"", text ? text : "(null)", part);
    CU_assertImplementation(text && strstr(text, part), line, message, file, "", CU_FALSE);
}

/* Runs the suite, or those of its tests whose names hold argv[1]. */
int main(int argc, char **argv)
{
    if (CU_initialize_registry() != CUE_SUCCESS) return 1;
    CU_pSuite suite = CU_add_suite(argv[0], NULL, NULL);
    for (const CU_TestInfo *test = unit_tests; test->pName; test++)
        if (argc < 2 || strstr(test->pName, argv[1])) CU_add_test(suite, test->pName, test->pTestFunc);
    CU_run_all_tests();
    for (CU_pFailureRecord failure = CU_get_failure_list(); failure; failure = failure->pNext)
        printf("FAIL %s, %s:%u: %s\n", failure->pTest->pName, failure->strFileName, failure->uiLineNumber,
               failure->strCondition);
    const unsigned run = CU_get_number_of_tests_run(), failed = CU_get_number_of_tests_failed();
    printf("%s: %u of %u tests hold\n", argv[0], run - failed, run);
    CU_cleanup_registry();
    return failed > 0 || run == 0;
}
