/* Option tables, the command line over them, and the help that is made from them. */
#include "common/base/json.h"
#include "common/cli/arguments.h"
#include "common/cli/help.h"
#include "tests/support/unit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef enum { SLOW, FAST } pace;

typedef struct {
    bool loud;
    size_t beads;
    uint64_t seed;
    double dt, burn_in, eta;
    pace pace;
    const char *label;
    rh_text_list tags;
} settings;

#define FIELD(name) offsetof(settings, name)
static const char *const paces[] = {"slow", "fast", NULL};
static const rh_option table[] = {
    {"loud", NULL, ".Starts like a request, and has a \\ and a -", RH_OPTION_SWITCH, .offset = FIELD(loud)},
    {"beads", "N", "Beads", RH_OPTION_COUNT, .offset = FIELD(beads), .least = 1, .most = 64, .allows_auto = true},
    {"seed", "S", "Seed", RH_OPTION_SEED, .offset = FIELD(seed)},
    {"dt", "DT", "Step", RH_OPTION_POSITIVE, .offset = FIELD(dt)},
    {"burn-in", "T", "Burn-in", RH_OPTION_AMOUNT, .offset = FIELD(burn_in)},
    {"eta", "ETA", "Hops", RH_OPTION_POSITIVE, .offset = FIELD(eta), .allows_auto = true, .allows_inf = true},
    {"pace", "PACE", "Pace", RH_OPTION_CHOICE, .offset = FIELD(pace), .words = paces},
    {"label", "TEXT", "Label", RH_OPTION_TEXT, .offset = FIELD(label)},
    {"tag", "TEXT", "Tags", RH_OPTION_LIST, .offset = FIELD(tags)},
    {0}};
static const rh_option first_table[] = {{"dt", "OWN", "Hides the other", RH_OPTION_POSITIVE, .offset = FIELD(eta)},
                                        {0}};

static const rh_command commands[] = {{"check", "CASE...", "Checks", 1, 2, {{"Sampler", table}}, NULL},
                                      {"paper", "", "Reruns", 0, 0, {{"Own", first_table}, {"Sampler", table}}, NULL}};
static const rh_program program = {"tool", "does things", "First.\nSecond.", "tool check a.ini", commands, 2};

static rh_error error;

static rh_status apply(settings *s, const char *name, const char *value)
{
    return rh_options_apply(table, s, &(rh_setting){name, value, "f.ini:3:1"}, &error);
}

static void values_of_each_type_are_read(void)
{
    const char *const given[][2] = {{"loud", "Yes"},  {"BEADS", "2^4"}, {"seed", "18446744073709551615"},
                                    {"dt", "1/400"},  {"burn_in", "0"}, {"eta", "Inf"},
                                    {"pace", "FAST"}, {"label", "a b"}, {"tag", "x"},
                                    {"tag", "y"}};
    settings s = {.burn_in = 1};
    for (size_t i = 0; i < sizeof given / sizeof *given; i++)
        CU_ASSERT_EQUAL_FATAL(apply(&s, given[i][0], given[i][1]), RH_OK);
    CU_ASSERT(s.loud && s.beads == 16 && s.seed == UINT64_MAX && s.dt == 1.0 / 400 && s.burn_in == 0);
    CU_ASSERT(isinf(s.eta) && s.pace == FAST && s.tags.count == 2);
    ASSERT_CONTAINS(s.label, "a b");
    ASSERT_CONTAINS(s.tags.items[1], "y");
    CU_ASSERT(apply(&s, "eta", "auto") == RH_OK && isnan(s.eta));
    CU_ASSERT(apply(&s, "beads", "auto") == RH_OK && s.beads == 0);
    CU_ASSERT(apply(&s, "seed", "1e3") == RH_OK && s.seed == 1000);
    CU_ASSERT(apply(&s, "loud", "off") == RH_OK && !s.loud);
}

static void bad_values_get_their_place_and_the_range(void)
{
    const char *const given[][3] = {{"beads", "2.5", "from 1 to 64, or auto"},
                                    {"beads", "0", "from 1 to 64"},
                                    {"beads", "65", "from 1 to 64"},
                                    {"beads", "inf", "from 1 to 64"},
                                    {"seed", "-1", "whole number"},
                                    {"seed", "18446744073709551616", "whole number"},
                                    {"seed", "2^60", "whole number"},
                                    {"dt", "0", "positive"},
                                    {"dt", "auto", "positive"},
                                    {"dt", "inf", "positive"},
                                    {"dt", "nan", "positive"},
                                    {"dt", "", "positive"},
                                    {"burn-in", "-1", "not negative"},
                                    {"eta", "-2", "or inf, or auto"},
                                    {"pace", "brisk", "slow or fast"},
                                    {"loud", "maybe", "true or false"},
                                    {"label", "", "empty"},
                                    {"dt", NULL, "needs a value"},
                                    {"baeds", "4", "nearest is 'beads'"}};
    for (size_t i = 0; i < sizeof given / sizeof *given; i++) {
        settings s = {.beads = 3, .dt = 1};
        CU_ASSERT_EQUAL(apply(&s, given[i][0], given[i][1]), RH_BAD_INPUT);
        ASSERT_CONTAINS(error.message, "f.ini:3:1");
        ASSERT_CONTAINS(error.message, given[i][2]);
        CU_ASSERT(s.beads == 3 && s.dt == 1);
    }
}

static void a_list_has_a_limit(void)
{
    settings s = {0};
    for (int i = 0; i < RH_MAX_REPEATS; i++)
        CU_ASSERT_EQUAL(apply(&s, "tag", "x"), RH_OK);
    CU_ASSERT_EQUAL(apply(&s, "tag", "x"), RH_BAD_INPUT);
}

static rh_status parse(rh_cli *cli, const char *line, rh_cli_request *request)
{
    *cli = (rh_cli){.program = &program};
    char *words[16], *rest = rh_pool_printf(&cli->pool, "%s", line);
    size_t count = 0;
    for (char *word; (word = strsep(&rest, " ")) && *word;)
        words[count++] = word;
    return rh_arguments_parse(cli, count, words, request, &error);
}

static void flags_are_kept_for_later(void)
{
    rh_cli cli;
    rh_cli_request request;
    CU_ASSERT_EQUAL_FATAL(
        parse(&cli, "--json check --beads 4 a.ini --loud --set=g=1 --beads=8 --set h=-2 -- --b.ini", &request), RH_OK);
    CU_ASSERT(request == RH_ASKS_TO_RUN && cli.command == &commands[0] && cli.common.json);
    CU_ASSERT_EQUAL_FATAL(cli.argument_count, 2);
    CU_ASSERT_STRING_EQUAL(cli.arguments[1], "--b.ini");
    CU_ASSERT_EQUAL_FATAL(cli.common.overrides.defines.count, 2);
    CU_ASSERT_STRING_EQUAL(cli.common.overrides.defines.items[0], "g=1");
    settings s = {.beads = 2, .dt = 0.5};
    CU_ASSERT_EQUAL(rh_cli_apply(&cli, table, &s, &error), RH_OK);
    CU_ASSERT(s.beads == 8 && s.loud && s.dt == 0.5);
    ASSERT_CONTAINS(rh_cli_given(&cli, "beads"), "8");
    CU_ASSERT_PTR_NULL(rh_cli_given(&cli, "dt"));
    rh_pool_free(&cli.pool);
}

static void a_value_before_the_command_may_spell_another(void)
{
    rh_cli cli;
    rh_cli_request request;
    CU_ASSERT_EQUAL_FATAL(parse(&cli, "--output paper check a.ini", &request), RH_OK);
    CU_ASSERT(cli.command == &commands[0] && cli.argument_count == 1);
    CU_ASSERT_STRING_EQUAL(cli.common.output, "paper");
    rh_pool_free(&cli.pool);
}

static void a_shared_name_belongs_to_the_first_table(void)
{
    rh_cli cli;
    rh_cli_request request;
    settings s = {0};
    CU_ASSERT_EQUAL(parse(&cli, "paper --dt 2", &request), RH_OK);
    CU_ASSERT(rh_cli_apply(&cli, table, &s, &error) == RH_OK && s.dt == 0);
    CU_ASSERT(rh_cli_apply(&cli, first_table, &s, &error) == RH_OK && s.eta == 2);
    rh_pool_free(&cli.pool);
}

static void bad_command_lines_name_the_cause(void)
{
    const char *const given[][2] = {{"", "name a command"},
                                    {"chek a", "nearest is 'check'"},
                                    {"check", "argument is missing"},
                                    {"check a b c", "unexpected argument 'c'"},
                                    {"check a --bead 4", "unknown flag --bead; the nearest is --beads"},
                                    {"check a -dt 4", "unknown flag -dt; the nearest is --dt"},
                                    {"check a --hlep", "nearest is --help"},
                                    {"check a --dt", "--dt: needs a value"},
                                    {"check a --label --json", "--label: needs a value"},
                                    {"check a --threads 0", "from 1 to"},
                                    {"check a --beta 1 --temperature 1", "only one"}};
    for (size_t i = 0; i < sizeof given / sizeof *given; i++) {
        rh_cli cli;
        rh_cli_request request;
        CU_ASSERT_EQUAL(parse(&cli, given[i][0], &request), RH_BAD_INPUT);
        ASSERT_CONTAINS(error.message, given[i][1]);
        rh_pool_free(&cli.pool);
    }
}

static void help_wins_over_mistakes(void)
{
    rh_cli cli;
    rh_cli_request request;
    CU_ASSERT(parse(&cli, "paper --nonsense -h", &request) == RH_OK && request == RH_ASKS_HELP);
    CU_ASSERT_PTR_EQUAL(cli.command, &commands[1]);
    rh_pool_free(&cli.pool);
}

static void help_and_man_page_follow_the_tables(void)
{
    char *text;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    rh_help_print(out, &program, &commands[1]);
    fflush(out);
    ASSERT_CONTAINS(text, "tool paper [OPTION]...");
    ASSERT_CONTAINS(text, "--pace slow|fast");
    ASSERT_CONTAINS(text, "--dt OWN");
    ASSERT_CONTAINS(text, "--temperature T");
    CU_ASSERT_PTR_NULL(strstr(text, "--dt DT"));
    rh_help_print_man(out, &program);
    fclose(out);
    ASSERT_CONTAINS(text, "\\-\\-dt DT");
    ASSERT_CONTAINS(text, "\n\\&.Starts like a request, and has a \\e and a \\-\n");
    free(text);
}

static void json_takes_any_number_and_any_bytes(void)
{
    const double numbers[] = {0.5, (double)NAN, (double)INFINITY, -(double)INFINITY};
    json_t *document =
        json_pack("[ooo]", rh_json_numbers(numbers, 4), rh_json_text("θ\xE9x\xE2\x82"), rh_json_text(NULL));
    char *text = json_dumps(document, JSON_COMPACT);
    ASSERT_CONTAINS(text, "[[0.5,null,\"inf\",\"-inf\"],\"θ\uFFFDx\uFFFD\uFFFD\",null]");
    free(text);
    json_decref(document);
}

const CU_TestInfo unit_tests[] = {TEST(values_of_each_type_are_read),
                                  TEST(bad_values_get_their_place_and_the_range),
                                  TEST(a_list_has_a_limit),
                                  TEST(flags_are_kept_for_later),
                                  TEST(a_value_before_the_command_may_spell_another),
                                  TEST(a_shared_name_belongs_to_the_first_table),
                                  TEST(bad_command_lines_name_the_cause),
                                  TEST(help_wins_over_mistakes),
                                  TEST(help_and_man_page_follow_the_tables),
                                  TEST(json_takes_any_number_and_any_bytes),
                                  CU_TEST_INFO_NULL};
