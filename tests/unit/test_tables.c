#include "reports/output/text.h"
#include "reports/tables/table.h"
#include "tests/unit/test.h"

#include <math.h>

static void check_text(char *actual, const char *expected) {
    CHECK(g_str_equal(actual, expected), "got\n%s\nand not\n%s", actual, expected);
    g_free(actual);
}

TEST(tables, a_value_is_rounded_where_its_mcse_ends) {
    static const struct {
        double value, mcse;
        const char *text;
    } cases[] = {
        {0.060123, 0.000752, "0.06012 (0.00075)"},
        {1.23456, 0.0996, "1.23 (0.10)"},
        {-0.00004, 0.012, "0.000 (0.012)"},
        {123456.7, 1234, "123500 (1200)"},
        {1e9 + 0.1234, 0.011, "1000000000.123 (0.011)"},
        {1.23456e-12, 2.34e-14, "1.235e-12 (2.3e-14)"},
        {1.23456e20, 2.34e18, "1.235e+20 (2.3e+18)"},
        {1, 0, "1 (0)"},
        {1.753047, 8e-18, "1.75305 (0)"},
        {0.123456, NAN, "0.1235 (NA)"},
        {-INFINITY, NAN, "-Inf (NA)"},
        {NAN, NAN, "NA"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        check_text(text_estimate(cases[i].value, cases[i].mcse), cases[i].text);
}

TEST(tables, text_is_made_fit_for_files_and_terminals) {
    check_text(text_count(-1234567), "-1,234,567");
    check_text(text_count(999), "999");
    check_text(text_file_stem("../a b/`c`."), "a-b-c");
    check_text(text_file_stem("é"), "untitled");
    check_text(text_clean("a\n\033[2Jb\xff"), "a  [2Jb\uFFFD");
    CU_ASSERT_EQUAL(text_width("é漢"), 3);
}

TEST(tables, a_csv_cell_is_never_a_formula) {
    static const char *const cases[][2] = {{"=1+1", "'=1+1"}, {"+x", "'+x"},
                                           {"-2+3", "'-2+3"}, {"@a", "'@a"},
                                           {"-0.5", "-0.5"},  {"=\"a\",b", "\"'=\"\"a\"\",b\""}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        GString *out = g_string_new(NULL);
        text_append_csv(out, cases[i][0]);
        check_text(g_string_free(out, FALSE), cases[i][1]);
    }
}

TEST(tables, each_format_shows_the_same_table) {
    g_autoptr(Table) table = table_new();
    table_add_column(table, NULL, "case");
    table_add_column(table, "Bias", "a|b");
    table_add_label(table, "é & ß");
    table_add_estimate(table, -0.12345, 0.0123);
    table_add_label(table, "5%");
    table_add_estimate(table, 10.5, 0.0087);
    table_add_label(table, "none");
    table_add_estimate(table, NAN, NAN);
    check_text(table_format(table, TABLE_TEXT), "       Bias\n"
                                                "case              a|b\n"
                                                "-----  --------------\n"
                                                "é & ß  -0.123 (0.012)\n"
                                                "5%     10.500 (0.009)\n"
                                                "none       NA\n");
    check_text(table_format(table, TABLE_MARKDOWN), "| case   |     Bias: a\\|b |\n"
                                                    "| ------ | -------------: |\n"
                                                    "| é \\& ß | -0.123 (0.012) |\n"
                                                    "| 5%     | 10.500 (0.009) |\n"
                                                    "| none   |             NA |\n");
    check_text(table_format(table, TABLE_CSV),
               "case,Bias: a|b,Bias: a|b MCSE\né & ß,-0.123,0.012\n5%,10.500,0.009\nnone,NA,NA\n");
    g_autofree char *latex = table_format(table, TABLE_LATEX), *html = table_format(table, TABLE_HTML);
    CU_ASSERT_PTR_NOT_NULL(strstr(latex, "é \\& ß & $-0.123$ ($0.012$) \\\\\n5\\% &"));
    CU_ASSERT_PTR_NOT_NULL(strstr(html, "é &amp; ß</td><td>−0.123 <small>(0.012)</small>"));
}
