#include "harness/csv/reader.h"
#include "harness/csv/writer.h"
#include "tests/unit/test.h"

#include <math.h>

/* The table on one line, with text in brackets; or the error. */
static char *read_bytes(const char *bytes, size_t size) {
    g_autoptr(GBytes) content = g_bytes_new(bytes, size);
    g_autoptr(GError) error = NULL;
    g_autoptr(CsvTable) table = csv_table_read(content, "f.csv", &error);
    if (!table) return g_strdup(error->message);
    GString *out = g_string_new("");
    for (size_t c = 0; c < table->column_count; c++) {
        const CsvColumn *column = &table->columns[c];
        g_string_append_printf(out, "%s%s:", c ? " " : "", column->name);
        for (size_t row = 0; row < table->row_count; row++) {
            g_string_append(out, column->texts[row] ? " " : " NA");
            if (column->numbers) csv_append_number(out, column->numbers[row]);
            if (!column->numbers && column->texts[row])
                g_string_append_printf(out, "[%s]", column->texts[row]);
        }
    }
    return g_string_free(out, FALSE);
}

static void check_reads(const char *text, const char *expected) {
    g_autofree char *read = read_bytes(text, strlen(text));
    CHECK(g_str_equal(read, expected), "%s\ngives %s", text, read);
}

static void check_refused(const char *text, const char *start) {
    g_autofree char *read = read_bytes(text, strlen(text));
    CHECK(g_str_has_prefix(read, start), "%s\ngives %s", text, read);
}

#define CLEAN "town,income\n\"Orléans, Loiret\",1234.5\nAix,NA\nPau,-2\n"
#define EXPECTED "town: [Orléans, Loiret] [Aix] [Pau] income: 1234.5 NA -2"

TEST(csv, every_way_of_saving_gives_the_same_table) {
    const char *const files[] = {
        CLEAN,
        "\xEF\xBB\xBF" CLEAN,
        "town,income\r\n\"Orléans, Loiret\",1234.5\r\nAix,\r\nPau,-2",
        "town,income\r\"Orléans, Loiret\",1234.5\rAix,.\rPau,-2\r",
        "town;income\nOrléans, Loiret;1234,5\nAix;\nPau;-2\n",
        "sep=;\ntown;income\nOrléans, Loiret;1.234,50\nAix;#N/A\nPau;−2\n",
        "town\tincome\nOrléans, Loiret\t1 234.5\nAix\t\nPau\t-2e0\n",
        "\"town\",\"income\"\n\"Orléans, Loiret\",\"1,234.5\"\n\"Aix\",\"\"\n\"Pau\",\"-2\"\n",
        "Incomes\n" CLEAN,
        "Incomes by town,\n,\n" CLEAN ",\n\n",
        "Incomes, 2020 survey\n\n" CLEAN,
        "Incomes, by town\ntown;income\nOrléans, Loiret;1234,5\nAix;\nPau;-2\n",
        "\"\",\"town\",\"income\"\n\"1\",\"Orléans, Loiret\",1234.5\n\"2\",\"Aix\",NA\n\"3\",\"Pau\",-2\n",
        "\"town\" \"income\"\n\"1\" \"Orléans, Loiret\" 1234.5\n\"2\" \"Aix\" NA\n\"3\" \"Pau\" -2\n",
        "town , income,,\n\"Orléans, Loiret\", 1234.5,,\n\nAix ,NA,,\ntown,income\nPau,-2,,\n"};
    for (size_t i = 0; i < G_N_ELEMENTS(files); i++) check_reads(files[i], EXPECTED);

    const char *const encodings[] = {"UTF-16", "UTF-16LE", "UTF-16BE", "WINDOWS-1252"};
    for (size_t i = 0; i < G_N_ELEMENTS(encodings); i++) {
        gsize size;
        g_autofree char *bytes = g_convert(CLEAN, -1, encodings[i], "UTF-8", NULL, &size, NULL);
        g_autofree char *read = read_bytes(bytes, size);
        CHECK(g_str_equal(read, EXPECTED), "%s gives %s", encodings[i], read);
    }
}

TEST(csv, columns_keep_their_kind) {
    check_reads("x\n1,5\n2\n-0,25\n", "x: 1.5 2 -0.25");
    check_reads("x\nNA\n1\n2\n", "x: NA 1 2");
    check_reads("x\n\"\"\n1\n2\n", "x: NA 1 2");
    check_reads("a,b\n\nx,NA\ny,2\n", "a: [x] [y] b: NA 2");
    check_reads("Title\na,missing\n1,2\n", "a: 1 missing: 2");
    check_reads("x\n1\n\"\"\nInf\n", "x: 1 NA Inf");
    check_reads("a,b\nTRUE,None\nFalse,5\" disk\n,\"two\nlines\"\n",
                "a: 1 0 NA b: [None] [5\" disk] [two\nlines]");
    check_reads("dose,y\n1,1\n2,1\n3,1\nnone at all,1\n1,1\n2,1\n3,1\nnone at all,'-2\n",
                "dose: [1] [2] [3] [none at all] [1] [2] [3] [none at all] y: 1 1 1 1 1 1 1 -2");
    check_reads("region,2019,2020\nnorth,1,2\n", "region: [north] 2019: 1 2020: 2");
    check_reads("a;b\n1.234;0,5\n", "a: 1234 b: 0.5");
}

TEST(csv, what_is_ambiguous_is_refused_with_its_line) {
    check_refused("", "f.csv:1: the file is empty");
    check_refused("a,b\n", "f.csv:1: there are no rows");
    check_refused("a,b\n1,2\n\n3\n", "f.csv:4: this row has 1 cell,");
    check_refused("a,b\n1,2,5\n2,3,5\n", "f.csv:");
    check_refused("a,b\n1,2\n3,\"4\n5,6\n", "f.csv:3: a quoted cell is not closed");
    check_refused("a,a\n1,2\n", "f.csv:1: two columns are named 'a'");
    check_refused("a,,c\n1,2,3\n", "f.csv:1: column 2 has no name");
    check_refused("1.5,2\n3,4\n", "f.csv:1: this row holds numbers");
    check_refused("a,b\n1,1\n2,2\n3,<0.1\n4,4\n", "f.csv:4: '<0.1' stands among the numbers of column 'b'");
    check_refused("a;b\n1;1.234\n2;2.500\n", "f.csv:2: 1.234 in column 'b' may have");
    check_refused("a,b\n1,\"1,234\"\n", "f.csv:2: 1,234 in column 'b' may have");
    check_refused("a;b\n1;1.5\n2;2,5\n", "f.csv:3: column 'b' has 2,5 here but 1.5 on line 2");
    check_refused("a\né\n\xE9\n", "f.csv:3: the file mixes UTF-8");
    check_refused("a\n\xE9\né\n", "f.csv:2: the file mixes UTF-8");
    check_refused("a,b\nx,1\ny,2\nTotal,3\n", "f.csv:4: this row is the total");
    check_refused("PK\3\4", "f.csv:1: this is a workbook");
}

TEST(csv, written_numbers_read_back) {
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    g_autoptr(GString) text = g_string_new("x\n");
    double numbers[2000];
    for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++) {
        numbers[i] = ldexp(g_rand_double_range(random, -1, 1), (int)i - 1070);
        csv_append_number(text, numbers[i]);
        g_string_append_c(text, '\n');
    }
    g_autoptr(GBytes) content = g_bytes_new(text->str, text->len);
    g_autoptr(CsvTable) table = csv_table_read(content, "f.csv", NULL);
    CU_ASSERT(table && memcmp(table->columns[0].numbers, numbers, sizeof numbers) == 0);
}
