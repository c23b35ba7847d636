/* A host program that calls every function of the release's header. It prints one line for each result. */
#include <ringhop.h>
#include <stdio.h>

static int solve(rh_solver solver, const char *path)
{
    static const char *const settings[][2] = {{"beads", "4"}, {"threads", "1"}, {"set", "g=0.3"}, {"beta", "1.5"}};
    rh_calc *calc = rh_calc_new(solver);
    int status = calc ? RH_CALC_OK : RH_CALC_FAILED;
    for (size_t i = 0; i < sizeof settings / sizeof *settings && status == RH_CALC_OK; i++)
        status = rh_calc_set(calc, settings[i][0], settings[i][1]);
    if (status == RH_CALC_OK && solver == RH_SOLVER_PIMD) status = rh_calc_set(calc, "time", "3e4");
    if (status == RH_CALC_OK) status = rh_calc_run(calc, path);
    for (size_t i = 0; status == RH_CALC_OK && i < rh_calc_count(calc); i++) {
        double value, uncertainty;
        status = rh_calc_result(calc, rh_calc_name(calc, i), &value, &uncertainty);
        printf("%d.%s %.17g %.17g\n", (int)solver, rh_calc_name(calc, i), value, uncertainty);
    }
    if (status == RH_CALC_OK) fputs(rh_calc_warnings(calc), stderr);
    if (status == RH_CALC_OK && (rh_calc_set(calc, "beads", "-1") != RH_CALC_BAD_INPUT || !*rh_calc_message(calc)))
        status = RH_CALC_FAILED;
    rh_calc_free(calc);
    return status;
}

int main(int argc, char **argv)
{
    if (argc != 2 || !*rh_version()) return RH_CALC_BAD_INPUT;
    const int status = solve(RH_SOLVER_REFERENCE, argv[1]);
    return status != RH_CALC_OK ? status : solve(RH_SOLVER_PIMD, argv[1]);
}
