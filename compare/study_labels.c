/* How a study names its settings and its rows. */
#include "compare/describe.h"
#include "compare/study.h"

#include <string.h>
#include <strings.h>

const char *rh_setting_symbol(const rh_setting *setting)
{
    static const char *const symbols[][2] = {{"beads", "N"}, {"dt", "Δt"},  {"eta", "η"},
                                             {"gamma", "γ"}, {"beta", "β"}, {"time", "T"}};
    for (size_t i = 0; i < sizeof symbols / sizeof *symbols; i++)
        if (strcasecmp(setting->name, symbols[i][0]) == 0) return symbols[i][1];
    return setting->name + (strncmp(setting->name, "define.", strlen("define.")) == 0 ? strlen("define.") : 0);
}

const char *rh_setting_shown(const rh_setting *setting)
{
    return strcasecmp(setting->value, "inf") == 0 ? "∞" : setting->value;
}

const char *rh_study_row_label(const rh_study_row *row, rh_pool *pool)
{
    return rh_words(pool, "%s = %s", rh_setting_symbol(row->settings.items), rh_setting_shown(row->settings.items));
}
