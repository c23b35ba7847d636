/* ringhop-compare: does the sampler, or another code, agree with the exact solver? */
#include "common/cli/temperature_flags.h"
#include "compare/command/check_command.h"
#include "compare/command/compare_flags.h"
#include "compare/command/study_commands.h"
#include "pimd/pimd.h"

static const rh_command commands[] = {
    {.name = "check",
     .usage = "CASE...",
     .summary = "Run both solvers, split each difference into bead bias, step bias and noise, and give a verdict",
     .least_arguments = 1,
     .most_arguments = SIZE_MAX,
     .groups = {{.title = "Check", .table = rh_check_options},
                {.title = "Report", .table = rh_report_options},
                {.title = "Sampler", .table = rh_pimd_options},
                {.title = "Temperatures", .table = rh_temperature_options}},
     .run = rh_command_check},
    {.name = "study",
     .usage = "CASE --vary KEY=A,B,C",
     .summary = "Sample a case at several values of one setting, and give tables and figures like the paper's",
     .least_arguments = 1,
     .most_arguments = 1,
     .groups = {{.title = "Study", .table = rh_study_options},
                {.title = "Report", .table = rh_report_options},
                {.title = "Sampler", .table = rh_pimd_options},
                {.title = "Temperatures", .table = rh_temperature_options}},
     .run = rh_command_study},
    {.name = "paper",
     .usage = "[--quick] [--out DIR]",
     .summary = "Rerun the four tables and the figures of Lu and Zhou (2017)",
     .groups = {{.title = "Paper", .table = rh_paper_options}, {.title = "Report", .table = rh_report_options}},
     .run = rh_command_paper}};

static const rh_program program = {
    .name = "ringhop-compare",
    .summary = "judge sampled thermal averages against exact ones",
    .description =
        "The verdict is fail if a difference is larger than its budget explains. It is inconclusive if none is, but a "
        "result is unreliable, there is no exact value, or noise and step bias exceed the tolerance. Otherwise it is "
        "pass.\n"
        "Unless --time is given, check lengthens its run until the noise fits the tolerance. Another code's results "
        "get no allowance for step bias, and are compared with the exact N-bead value where they name their beads.",
    .examples = "ringhop-compare check my-case.ini --out report\n"
                "ringhop-compare check my-case.ini --against results.csv\n"
                "ringhop-compare check my-case.ini --correlate position --against curve.csv --approximate\n"
                "ringhop-compare study my-case.ini --vary beads=4,8,16 --out report\n"
                "ringhop-compare paper --quick --out report",
    .commands = commands,
    .command_count = sizeof commands / sizeof *commands};

int main(int argc, char **argv)
{
    return rh_cli_main(&program, argc, argv);
}
