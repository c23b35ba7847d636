/* Files of columns, as programs write them and spreadsheets save them. */
#include "common/text/columns.h"
#include "tests/support/reading.h"

static rh_columns parse(const char *text, rh_pool *pool)
{
    rh_columns table;
    rh_error error = {""};
    rh_columns_parse(&table, "t.csv", text, pool, &error);
    ASSERT_CONTAINS("", error.message);
    CU_ASSERT_FATAL(!*error.message);
    return table;
}

static void assert_cell(const rh_columns *table, size_t row, size_t column, double expected, const char *text)
{
    double value = (double)NAN;
    rh_error error;
    CU_ASSERT(row < table->row_count && rh_columns_number(table, row, column, &value, &error) == RH_OK);
    assert_near(value, expected, 1e-15, text, __FILE__, __LINE__);
}

static void every_layout_gives_the_same_numbers(void)
{
    const char *const files[] = {"1.5,-2\n3,0.25",
                                 "r,E\n1.5,-2\n3,0.25\n",
                                 "1.5, -2,\n3, .25,\n",
                                 "r;E\n1,5;-2\n3;0,25",
                                 "sep=;\nr;E\n1,500;-2\n3;0,250",
                                 "1,5\t-2\n3\t0,25",
                                 "1,5 -2\n3 0,25",
                                 "\"r\",\"E\"\n\"1,5\",\"-2\"\n\"3\",\"0,25\"",
                                 "   1.5   -2.\n   3.0    2.5D-1\n",
                                 "1.5\t\t-2\n3\t0.25",
                                 "1.5\t-2\n3  0.25",
                                 "0.15+001 −2\n+3 2.5×10^-1",
                                 "Scan at 300 K\n\nr, E\n1.5, -2\n\n3, 0.25",
                                 "Scan of 2 points at 300 K\n1.5 -2\n3 0.25",
                                 "Author,Nobody\n,\n,r,E\n,1.5,-2\n,,\n,3,0.25\n",
                                 "# 0 0\n% a remark\n! 1 1\n1.5 -2 # least\n; gone\n// 2 2\n3 0.25 ! last",
                                 "#NOTE!\n#N/A marks a gap\n##### #####\n1.5 -2 #OK!\n#####\n3 0.25",
                                 "2\n1.5 -2\n3 0.25",
                                 "# 3 0.25\n1.5 -2\n3 0.25",
                                 "| r | E |\n|---|---|\n| 1.5 | -2 |\n| 3 | 0.25 |",
                                 "r E\n------\n1.5 -2\nr E\n3 0.25",
                                 "r,,E\n1.5,,-2\n3,,0.25",
                                 "r (bohr)  E / eV\n1.5 -2\n3 0.25"};
    for (size_t i = 0; i < COUNT(files); i++) {
        rh_pool pool = {0};
        const rh_columns table = parse(files[i], &pool);
        assert_near((double)(10 * table.row_count + table.width), 22, 0, files[i], __FILE__, __LINE__);
        for (size_t k = 0; k < 4; k++)
            assert_cell(&table, k / 2, k % 2, (double[]){1.5, -2, 3, 0.25}[k], files[i]);
        rh_pool_free(&pool);
    }
}

static void names_stay_text_and_headers_are_found(void)
{
    const char *const files[][2] = {{"Quantity,Value (eV),ci95\nenergy,0.5,0.01", "energy"},
                                    {"# quantity value ci95\nenergy 0.5 0.01", "energy"},
                                    {"quantity;value;ci95;beads\nmy x 2;0,5;0,01;\nb;1;1;16", "my x 2"},
                                    {"quantity,value,ci95\n\"a, \"\"b\"\"\",0.5,0.01", "a, \"b\""},
                                    {"Run 7\nquantity\tvalue\tci95\n%x #1\t0.5\t0.01", "%x #1"},
                                    {"quantity value ci95 beads\n\"two words\" 0.5 0.01", "two words"},
                                    {"quantity,value,ci95\n# a remark\n<script>,0.5,0.01", "<script>"}};
    for (size_t i = 0; i < COUNT(files); i++) {
        rh_pool pool = {0};
        const rh_columns table = parse(files[i][0], &pool);
        size_t column = 0;
        CU_ASSERT(rh_columns_find(&table, "value", &column) && column == 1 && !rh_columns_find(&table, "val", &column));
        CU_ASSERT_STRING_EQUAL(rh_columns_text(&table, 0, 0), files[i][1]);
        CU_ASSERT_STRING_EQUAL(rh_columns_text(&table, 0, 3), "");
        assert_cell(&table, 0, 1, 0.5, files[i][0]);
        assert_cell(&table, 0, 2, 0.01, files[i][0]);
        rh_pool_free(&pool);
    }
}

static void no_doubtful_cell_is_read_or_dropped(void)
{
    const refusal refusals[] = {
        {"", "no data"},
        {"r,E\n", "no data"},
        {"1\n2\n", "no data"},
        {"r,E\n1,oops\n2,3\n4,5", "t.csv:2:3: 'oops' is not a number"},
        {"l.0 2\n2 3\n4 5", "t.csv:1:1: 'l.0'"},
        {"r,E\n,1\n2,3\n4,5", "t.csv:2:1: the number in column 1 is missing"},
        {"0.5\n2 3\n4 5", "column 2 is missing"},
        {"1 2\n2 NaN", "t.csv:2:3: 'NaN' is not finite"},
        {"r,E\n1,2\n#REF!,#REF!\n4,5", "t.csv:3:1: '#REF!' is not a number, but an error value"},
        {"r,E\n#N/A,#N/A\n2,3\n4,5", "t.csv:2:1: '#N/A'"},
        {"1 2\n2 #DIV/0!\n4 5", "t.csv:2:3: '#DIV/0!'"},
        {"1\t2\n2\t#N/A\n4\t5", "t.csv:2:3: '#N/A'"},
        {"1 2\n#N/A 3\n4 5", "t.csv:2:1: '#N/A'"},
        {"1 2\n3 4\n#VALUE!", "t.csv:3:1: '#VALUE!'"},
        {"r;E\n1,5;2\n#BEZUG!;#NV\n4;5", "t.csv:3:1: '#BEZUG!'"},
        {"1;2\n#¿NOMBRE?;3\n4;5", "t.csv:2:1: '#¿NOMBRE?'"},
        {"1;2\n#ДЕЛ/0!;#Н/Д\n4;5", "t.csv:2:1: '#ДЕЛ/0!'"},
        {"1,2\n#####,#####\n4,5", "t.csv:2:1: '#####'"},
        {"r,E\nNA,NA\n2,3\n4,5", "t.csv:2:1: 'NA'"},
        {"1 2\n2 1e999", "not finite"},
        {"1 2\n3 4\nEnd", "t.csv:3:1"},
        {"1\t1,234\n2\t5", "ambiguous"},
        {"0.5;1,234\n2;5", "ambiguous"},
        {"0,5;1.234\n2;5", "ambiguous"},
        {"1;1.234,5\n2;5\n3;6", "not a number"},
        {"r,E\n1,5,2,5", "decimal comma"},
        {"1 2\n3 4\n5 1.5-2", "not a number"}};
    for (size_t i = 0; i < COUNT(refusals); i++) {
        rh_pool pool = {0};
        rh_columns table;
        rh_error error = {""};
        double value;
        rh_status status = rh_columns_parse(&table, "t.csv", refusals[i].text, &pool, &error);
        for (size_t k = 0; status == RH_OK && k < 2 * table.row_count; k++)
            status = rh_columns_number(&table, k / 2, k % 2, &value, &error);
        CU_ASSERT(status == RH_BAD_INPUT);
        ASSERT_CONTAINS(error.message, refusals[i].message);
        rh_pool_free(&pool);
    }
}

static void an_empty_cell_keeps_its_column(void)
{
    const char *const files[] = {"r\ta\tb\n1\t\t3\n2\t5\t6",
                                 "1\t\t3\n2\t5\t6\n3\t\t7",
                                 "r\ta\tb\n1\t\t3\n2\t\t6",
                                 "Scan 7 of 9\n1\t\t3\n2\t5\t6",
                                 "1,,3\n2,5,6",
                                 "1 #N/A 3\n2 5 6"};
    for (size_t i = 0; i < COUNT(files); i++) {
        rh_pool pool = {0};
        const rh_columns table = parse(files[i], &pool);
        assert_cell(&table, 0, 2, 3, files[i]);
        assert_cell(&table, 1, 2, 6, files[i]);
        rh_pool_free(&pool);
    }
}

static void a_named_row_without_numbers_is_still_a_row(void)
{
    const char *const files[] = {"quantity,value,ci95\nenergy,,\nx,1,2", "quantity value ci95\nenergy\nx 1 2",
                                 "quantity,value,ci95\nenergy,#N/A,#N/A\nx,1,2", "energy,n/a,n/a\nx,1,2",
                                 "# quantity value ci95\nenergy #NUM! #NUM!\nx 1 2"};
    for (size_t i = 0; i < COUNT(files); i++) {
        rh_pool pool = {0};
        const rh_columns table = parse(files[i], &pool);
        CU_ASSERT(table.row_count == 2 && strcmp(rh_columns_text(&table, 0, 0), "energy") == 0);
        CU_ASSERT_STRING_EQUAL(rh_columns_heading(&table, 1), strstr(files[i], "value") ? "value" : "");
        rh_pool_free(&pool);
    }
}

const CU_TestInfo unit_tests[] = {
    TEST(every_layout_gives_the_same_numbers), TEST(names_stay_text_and_headers_are_found),
    TEST(an_empty_cell_keeps_its_column),      TEST(a_named_row_without_numbers_is_still_a_row),
    TEST(no_doubtful_cell_is_read_or_dropped), CU_TEST_INFO_NULL};
