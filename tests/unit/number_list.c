/* The rule for lists and ranges, and the temperatures that are read by it. */
#include "common/cli/temperature_flags.h"
#include "common/text/units.h"
#include "tests/support/unit.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static rh_error error;

/* The items between bars, or the message. */
static const char *written_out(const char *text, bool takes_words)
{
    static char joined[RH_MESSAGE_SIZE];
    rh_pool pool = {0};
    rh_number_list list;
    const rh_list_rule rule = {.where = "--flag", .most = 8, .takes_words = takes_words};
    const rh_status status = rh_number_list_read(text, &rule, &pool, &list, &error);
    strcpy(joined, "<");
    for (size_t i = 0; status == RH_OK && i < list.count; i++)
        snprintf(joined + strlen(joined), sizeof joined - strlen(joined), "%s%c", list.items[i].text,
                 i + 1 < list.count ? '|' : '>');
    rh_pool_free(&pool);
    return status == RH_OK ? joined : error.message;
}

static void a_unit_at_the_end_belongs_to_all(void)
{
    const char *const lists[][2] = {{"200,300,400 K", "<200 K|300 K|400 K>"},
                                    {"200, 300K", "<200K|300K>"},
                                    {"1, 2*K", "<1*K|2*K>"},
                                    {"-1, 2*3, 4 cm-1", "<-1 cm-1|(2*3)*1 cm-1|4 cm-1>"},
                                    {"10, 40/eV", "<10/eV|40/eV>"},
                                    {"1, 2 eV/Å^2", "<1 eV/Å^2|2 eV/Å^2>"},
                                    {"1, 2 1/cm", "<1 1/cm|2 1/cm>"},
                                    {"30, 60°", "<30°|60°>"},
                                    {"0.1 eV, 5, 300 K", "<0.1 eV|5 K|300 K>"},
                                    {"1000, 1/(300 K)", "<1000|1/(300 K)>"},
                                    {"1, 2 eV + 3 eV", "<1|2 eV + 3 eV>"},
                                    {"1, 2 pi", "<1|2 pi>"},
                                    {"max(1, 2), 3", "<max(1, 2)|3>"}};
    for (size_t i = 0; i < sizeof lists / sizeof *lists; i++)
        ASSERT_CONTAINS(written_out(lists[i][0], false), lists[i][1]);
    ASSERT_CONTAINS(written_out("auto, 2*a, 2*K, 1, 2 fs", true), "<auto|2*a|2*K|1 fs|2 fs>");
    ASSERT_CONTAINS(written_out("1, 2*K", true), "<1|2*K>");
}

static void a_range_includes_its_last_value(void)
{
    const char *const lists[][2] = {{"100:300:100 K", "<100 K|200 K|300 K>"},
                                    {"0.1:0.4:0.1", "<0.1|0.2|0.3|0.4>"},
                                    {"-0.1:0.2:0.1 eV", "<-0.1 eV|0 eV|0.1 eV|0.2 eV>"},
                                    {"3:1:-1", "<3|2|1>"},
                                    {"3:1:1", "<3|2|1>"},
                                    {"5:5:1", "<5>"},
                                    {"0:1 ps:500 fs", "<0 ps|0.5 ps|1 ps>"},
                                    {"4, 10:20:10, 77 K", "<4 K|10 K|20 K|77 K>"}};
    for (size_t i = 0; i < sizeof lists / sizeof *lists; i++)
        ASSERT_CONTAINS(written_out(lists[i][0], false), lists[i][1]);
}

static void mistakes_are_refused_with_their_cause(void)
{
    const char *const lists[][2] = {{"1,,2", "--flag: value 2 is empty"},
                                    {"", "value 1 is empty"},
                                    {"1, auto", "unknown name 'auto'"},
                                    {"1:2", "does not have three numbers"},
                                    {"1:2:3:4", "does not have three numbers"},
                                    {"1:2:0", "never reaches"},
                                    {"1:2:-1", "never reaches"},
                                    {"100:50:300", "steps over its last value; a range is first:last:step"},
                                    {"1:2:1e9", "steps over"},
                                    {"100 K:300 K:50", "50 has no unit"},
                                    {"1:1e300:1e-300", "at most 8 values"},
                                    {"0, 1:8:1", "at most 8 values, and the range makes it 9"},
                                    {"1,2,3,4,5,6,7,8,9", "at most 8 values"}};
    for (size_t i = 0; i < sizeof lists / sizeof *lists; i++)
        ASSERT_CONTAINS(written_out(lists[i][0], false), lists[i][1]);
}

static void the_case_is_read_at_the_highest_temperature(void)
{
    rh_pool pool = {0};
    rh_beta_list list;
    rh_case_overrides overrides = {0};
    rh_temperature_flags flags = {.temperature = "200, 400, 300 K"};
    CU_ASSERT_FATAL(rh_temperature_flags_read(&flags, &pool, &list, &overrides, &error) == RH_OK && list.count == 3);
    ASSERT_NEAR(list.betas[0] * 200 * RH_KELVIN, 1, 1e-15);
    CU_ASSERT(overrides.temperature == 400 * RH_KELVIN && overrides.temperature_has_unit);
    flags.beta = "2, 1";
    CU_ASSERT(rh_temperature_flags_read(&flags, &pool, &list, &overrides, &error) == RH_BAD_INPUT);
    flags.temperature = NULL;
    CU_ASSERT(rh_temperature_flags_read(&flags, &pool, &list, &overrides, &error) == RH_OK);
    CU_ASSERT(overrides.beta == 1 && overrides.temperature == 0 && !overrides.temperature_has_unit);
    flags.beta = "0:2:1";
    CU_ASSERT(rh_temperature_flags_read(&flags, &pool, &list, &overrides, &error) == RH_BAD_INPUT);
    rh_pool_free(&pool);
}

const CU_TestInfo unit_tests[] = {TEST(a_unit_at_the_end_belongs_to_all), TEST(a_range_includes_its_last_value),
                                  TEST(mistakes_are_refused_with_their_cause),
                                  TEST(the_case_is_read_at_the_highest_temperature), CU_TEST_INFO_NULL};
