#include "pimd/interface/dynamics_choice.h"

#define TRAITS_OF_ROW(word, title, starts_exactly) {.name = (title), .is_exact_at_start = (starts_exactly)},
const rh_dynamics_traits rh_dynamics_traits_table[] = {RH_DYNAMICS_TABLE(TRAITS_OF_ROW)};

#define WORD_OF_ROW(word, ...) #word,
static const char *const words[] = {RH_DYNAMICS_TABLE(WORD_OF_ROW) NULL};

const rh_option rh_dynamics_options[] = {
    {.name = "dynamics",
     .argument = "NAME",
     .help = "The approximation for --kind kubo: rpmd (default), ring-polymer dynamics on the mean-field surface",
     .type = RH_OPTION_CHOICE,
     .offset = offsetof(rh_dynamics_request, row),
     .words = words},
    {.name = "dynamics-dt",
     .argument = "T",
     .help = "Its longest step (default: one that leaves an error of about 1e-5)",
     .type = RH_OPTION_POSITIVE,
     .offset = offsetof(rh_dynamics_request, dt)},
    {0}};
