/* A program that uses FFTW, and loads and unloads libringhop. Usage: loading LIBRARY CASE. */
#include "include/ringhop.h"

#include <dlfcn.h>
#include <fftw3.h>

#define FROM(library, name) ((__typeof__(name) *)dlsym(library, #name))

int main(int argc, char **argv)
{
    for (int round = 0; round < 2; round++) {
        void *library = argc == 3 ? dlopen(argv[1], RTLD_NOW) : NULL;
        if (!library) return 1;
        rh_calc *calc = FROM(library, rh_calc_new)(RH_SOLVER_REFERENCE);
        const int status = FROM(library, rh_calc_run)(calc, argv[2]);
        FROM(library, rh_calc_free)(calc);
        dlclose(library);
        if (status != RH_CALC_OK) return status;

        double data[16];
        fftw_destroy_plan(fftw_plan_r2r_1d(16, data, data, FFTW_R2HC, FFTW_ESTIMATE));
    }
    return 0;
}
