/* Prints the least time, of several tries, that reading a case takes. */
#include "common/import/read.h"

#include <math.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    double least = (double)INFINITY;
    for (int i = 0; i < 20 && argc == 2; i++) {
        rh_case c;
        rh_error error;
        const double start = rh_seconds();
        const rh_status status = rh_case_read(&c, argv[1], &(rh_case_overrides){0}, &(rh_context){0}, &error);
        least = fmin(least, rh_seconds() - start);
        rh_case_free(&c);
        if (status != RH_OK) return fprintf(stderr, "%s\n", error.message) > 0;
    }
    printf("{\"seconds\": %.9f}\n", least);
    return argc != 2;
}
