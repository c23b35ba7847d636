#include "compare/command/compare_flags.h"

#include "compare/verdict/tolerance_rule.h"

/* The help below and the manual state it. */
static const double default_false_alarm = 1e-3;
/* Further out the tails of a sampled average are nothing like Student's; further in, a verdict is a coin toss. */
static const double least_false_alarm = 1e-12, most_false_alarm = 0.5;

#define OPTION(flag, value, kind, field, text)                                                                         \
    {                                                                                                                  \
        .name = (flag), .argument = (value), .help = (text), .type = (kind),                                           \
        .offset = offsetof(rh_compare_flags, field)                                                                    \
    }
#define COORDINATE_OPTION                                                                                              \
    OPTION("coordinate", "NAME", RH_OPTION_TEXT, coordinate,                                                           \
           "Draw surfaces and densities along this coordinate; by default, the first")

const rh_option rh_report_options[] = {
    OPTION("out", "DIR", RH_OPTION_TEXT, out, "Write index.html, README.md, the tables and the figures there"),
    OPTION("checkpoint", "DIR", RH_OPTION_TEXT, checkpoint_folder,
           "Save each run there as it goes, and go on from what is there"),
    OPTION("false-alarm", "P", RH_OPTION_POSITIVE, false_alarm,
           "The chance, at most, that correct code fails; by default 0.001"),
    {0}};

const rh_option rh_check_options[] = {
    OPTION("against", "FILE", RH_OPTION_TEXT, against,
           "Judge the results in this CSV file, with the columns quantity,value,ci95 and perhaps beads, case, "
           "temperature and unit; or with --correlate the curve in it, with the columns time,value and perhaps imag "
           "and ci95"),
    OPTION("correlate", "A,B", RH_OPTION_TEXT, correlation.correlate,
           "Also check the correlation function of A with B, or with itself; each is an observable or a population"),
    {.name = "kind",
     .argument = "KIND",
     .help = "Which function: kubo (default), which the sampler approximates; imaginary; or with --against, standard",
     .type = RH_OPTION_CHOICE,
     .offset = offsetof(rh_compare_flags, correlation.kind),
     .words = rh_correlation_kind_names},
    OPTION("times", "T1,T2", RH_OPTION_TEXT, correlation.times,
           "Its times, such as \"0:100:0.5 fs\" (default: up to 10 beta, or up to beta in imaginary time)"),
    OPTION("curve", "FILE", RH_OPTION_TEXT, correlation.curve, "Write the function as CSV, beside the exact one"),
    OPTION("approximate", NULL, RH_OPTION_SWITCH, is_approximate,
           "The curve of --against is not meant to be exact: only report where it parts from the exact one"),
    OPTION("relative-tolerance", "R", RH_OPTION_POSITIVE, relative_tolerance,
           "Noise and step bias must be below this fraction of each quantity's thermal standard deviation; by default "
           "0.01. --tolerance gives one absolute number instead"),
    OPTION("junit", "FILE", RH_OPTION_TEXT, junit, "Also write the verdicts as JUnit XML"),
    COORDINATE_OPTION,
    {0}};

const rh_option rh_study_options[] = {
    OPTION("vary", "KEY=A,B,C", RH_OPTION_LIST, varied,
           "A flag of the sampler, beta, temperature or a [define], and its values or first:last:step; a unit at the "
           "end belongs to all. Write define.KEY for a "
           "[define] that has a flag's name. Repeat it to vary several together"),
    COORDINATE_OPTION,
    {0}};

const rh_option rh_paper_options[] = {
    OPTION("quick", NULL, RH_OPTION_SWITCH, quick, "Shorten Table 1 from T = 1e7 to T = 1e5"),
    OPTION("brief", NULL, RH_OPTION_SWITCH, brief,
           "Shorten the other long runs too, and leave out the dynamics, as `make verify` does"),
    OPTION("seed", "N", RH_OPTION_TEXT, seed, "The seed from which each run's own follows"),
    OPTION("kernel", "NAME", RH_OPTION_TEXT, kernel,
           "The sampler's kernel; by default, the best that the processor has"),
    OPTION("studies", "FILE", RH_OPTION_TEXT, studies, "Run these studies in place of cases/studies/lu-zhou-2017.json"),
    {0}};

rh_status rh_compare_flags_read(const rh_cli *cli, const rh_option *options, rh_compare_flags *flags, rh_error *error)
{
    *flags = (rh_compare_flags){.false_alarm = default_false_alarm, .relative_tolerance = RH_USUAL_RELATIVE_TOLERANCE};
    RH_TRY(rh_cli_apply(cli, rh_report_options, flags, error));
    RH_TRY(rh_cli_apply(cli, options, flags, error));
    if (flags->false_alarm >= least_false_alarm && flags->false_alarm <= most_false_alarm) return RH_OK;
    return RH_FAIL(error, RH_BAD_INPUT, "--false-alarm: must be from %g to %g", least_false_alarm, most_false_alarm);
}
