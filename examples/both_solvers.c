/* Runs both solvers on a case:  cc both_solvers.c $(pkg-config --cflags --libs ringhop) && ./a.out CASE */
#include <ringhop.h>
#include <stdio.h>

static int solve(rh_solver solver, const char *label, const char *path)
{
    rh_calc *calc = rh_calc_new(solver);
    if (!calc) return RH_CALC_FAILED;
    double value, uncertainty;
    int status = rh_calc_set(calc, "beads", "8"); /* settings have the names of the flags */
    if (status == RH_CALC_OK) status = rh_calc_set(calc, "observe", "energy");
    if (status == RH_CALC_OK) status = rh_calc_run(calc, path);
    if (status == RH_CALC_OK) status = rh_calc_result(calc, "energy", &value, &uncertainty);
    if (status == RH_CALC_OK)
        printf("%-8s energy = %.8f +- %.2g\n", label, value, uncertainty);
    else
        fprintf(stderr, "%s\n", rh_calc_message(calc));
    rh_calc_free(calc);
    return status;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        fprintf(stderr, "Usage: %s CASE\n", argv[0]);
        return RH_CALC_BAD_INPUT;
    }
    const int status = solve(RH_SOLVER_REFERENCE, "exact", argv[1]);
    return status != RH_CALC_OK ? status : solve(RH_SOLVER_PIMD, "sampled", argv[1]);
}
