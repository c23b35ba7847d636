#include "common/cli/common_flags.h"

enum { MAX_THREADS = 1024 /* more than a node has; a larger number is a slip that would exhaust its memory */ };

#define FIELD(name) offsetof(rh_common_flags, name)
#define SERIES_FLAG(kind, bit, quantity, shape, flag, text)                                                            \
    {.name = (flag), .help = (text), .type = RH_OPTION_SWITCH, .offset = FIELD(series.is_given[bit])},

const rh_option rh_common_options[] = {
    {.name = "beta",
     .argument = "BETA",
     .help = "Inverse temperature, in place of the case's",
     .type = RH_OPTION_POSITIVE,
     .offset = FIELD(overrides.beta)},
    {.name = "temperature",
     .argument = "T",
     .help = "Temperature with its unit, such as \"300 K\", in place of the case's",
     .type = RH_OPTION_POSITIVE,
     .offset = FIELD(overrides.temperature)},
    {.name = "set",
     .argument = "NAME=VALUE",
     .help = "Replace a formula of the case's [define] section; may be repeated",
     .type = RH_OPTION_LIST,
     .offset = FIELD(overrides.defines)},
    {.name = "observe",
     .argument = "A,B",
     .help = "Compute only these quantities",
     .type = RH_OPTION_TEXT,
     .offset = FIELD(observe)},
    RH_QUANTITY_TABLE(RH_SKIP_ROW, SERIES_FLAG) //
    {.name = "plugin",
     .argument = "FILE.so",
     .help = "Take the potential from this compiled plug-in",
     .type = RH_OPTION_TEXT,
     .offset = FIELD(overrides.plugin)},
    {.name = "threads",
     .argument = "N",
     .help = "Threads in each process; by default, one for each core that is its own",
     .type = RH_OPTION_COUNT,
     .offset = FIELD(threads),
     .least = 1,
     .most = MAX_THREADS,
     .allows_auto = true},
    {.name = "json", .help = "Give the results as JSON", .type = RH_OPTION_SWITCH, .offset = FIELD(json)},
    {.name = "output",
     .argument = "FILE",
     .help = "Write the results to FILE, whole or not at all, and not to standard output",
     .type = RH_OPTION_TEXT,
     .offset = FIELD(output)},
    {.name = "quiet",
     .help = "Leave out progress and notes, but not warnings",
     .type = RH_OPTION_SWITCH,
     .offset = FIELD(quiet)},
    {0}};
