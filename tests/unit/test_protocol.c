#include "harness/library/library.h"
#include "harness/outside/protocol.h"
#include "harness/outside/worker.h"
#include "tests/unit/test.h"

static Program *program;
static Interpreter *interpreter;

static void start(void) {
    program = program_new(library_topics());
    interpreter = interpreter_new(program, kernels_select(NULL), LIMITS_DEFAULT, NULL);
}

static void finish(void) {
    interpreter_free(interpreter);
    program_free(program);
}

static Value *evaluate(const char *text) {
    CodeError error;
    return interpreter_run(interpreter, program_compile(program, text, "test", &error), 1).value;
}

static Reply read_reply(const char *line) {
    return protocol_read_reply(interpreter_host(interpreter), line, strlen(line), 7);
}

TEST(protocol, values_are_written_as_documented) {
    static const char *const cases[][2] = {
        {"c(0.75, NA, NaN, -Inf, 2^-1074)", "number 5 0x1.8p-1 NA NaN -Inf 0x0.0000000000001p-1022"},
        {"c(a = TRUE, b = NA)", "@names text 2 a b logical 2 1 NA"},
        {"c('', 'NA', NA, 'a b%')", "text 4 % %4EA NA a%20b%25"},
        {"factor('u')", "@levels text 1 u @class text 1 factor number 1 0x1p+0"},
        {"list(NULL, f = mean)", "list 2 % null 0 f null 0"}};
    start();
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        g_autoptr(GString) line = g_string_new(NULL);
        protocol_write_replicate(line, 7, 99, (Field[]){{"left out"}, {"x", evaluate(cases[i][0])}}, 2, 0);
        g_autofree char *wanted = g_strdup_printf("replicate 7 99 list 1 x %s\n", cases[i][1]);
        CHECK(strcmp(line->str, wanted) == 0, "%s gives %s", cases[i][0], line->str);
    }
    finish();
}

static const char *const sound[][2] = {
    {"result 7 number 4 0.1 0x1p-1074 NA nan\r", "c(0.1, 2^-1074, NA, NaN)"},
    {"result 7  list 2 estimate @names text 1 a%20b number 1 -inf se null 0",
     "list(estimate = c('a b' = -Inf), se = NULL)"},
    {"result 7 @dim number 2 1 2 @dimnames list 2 r text 1 a c null 0 logical 2 1 0",
     "matrix(c(TRUE, FALSE), 1, dimnames = list(r = 'a', c = NULL))"},
    {"result 7 @class text 1 lm list 1 a text 3 % NA %4EA", "list(a = c('', NA, 'NA'))"}};

TEST(protocol, results_are_read) {
    start();
    for (size_t i = 0; i < G_N_ELEMENTS(sound); i++) {
        Reply reply = read_reply(sound[i][0]);
        CHECK(reply.value && value_identical(reply.value, evaluate(sound[i][1])), "%s: %s", sound[i][0],
              reply.message);
    }
    finish();
}

TEST(protocol, mistakes_are_named) {
    static const char *const cases[][2] = {
        {"error 7 50% of a%20b %00", "50% of a b %00"},
        {"error 7", "without a message"},
        {"result 7", "the line ends where a type"},
        {"result 7 list 1 se number 1 1,5", "field 'se' is malformed: '1,5' is not a number"},
        {"result 7 list 1 se number 1 1 2", "field 'se' is malformed: '2' follows its end"},
        {"result 7 list 1 estimate null 0", "field 'estimate' is malformed: it is NULL"},
        {"result 7 list 1 df list 0", "field 'df' is malformed: it is a list"},
        {"result 7 number 2000000000 1", "too short"},
        {"result 7 number -1", "'-1' is not its length"},
        {"result 7 logical 1 2", "'2' is not 0, 1 or NA"},
        {"result 7 @names text 1 a number 2 1 2", "names do not fit"},
        {"result 7 @dim number 2 -1 -2 number 2 1 2", "dim does not fit"},
        {"result 7 @dimnames list 1 % null 0 number 1 1", "dimnames do not fit"},
        {"result 7 @levels text 1 a number 1 9", "a factor"},
        {"result 7 @size number 1 1", "not an attribute"}};
    start();
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        Reply reply = read_reply(cases[i][0]);
        CHECK(!reply.value && !reply.out_of_step && strstr(reply.message, cases[i][1]), "%s: %s", cases[i][0],
              reply.message);
    }
    CHECK(read_reply("result 8 null 0").out_of_step && read_reply("").out_of_step, "out of step");
    CHECK(!protocol_read_reply(interpreter_host(interpreter), "result 7 number 1 1\0002", 21, 7).value,
          "zero byte");
    g_autoptr(GString) deep = g_string_new("result 7");
    for (size_t i = 0; i < 100000; i++) g_string_append(deep, i % 2 ? " @names" : " list 1 a");
    CHECK(strstr(read_reply(deep->str).message, "nests more than"), "nesting");
    finish();
}

TEST(protocol, damaged_lines_give_a_value_or_a_message) {
    static const char damage[] = " 09%@-\xff";
    start();
    for (size_t i = 0; i < G_N_ELEMENTS(sound); i++) {
        for (size_t at = 0; sound[i][0][at]; at++) {
            for (size_t j = 0; j < sizeof damage; j++) {
                g_autofree char *line = g_strdup(sound[i][0]);
                line[at] = damage[j];
                Reply reply = read_reply(line);
                CHECK(reply.value ? !reply.message : g_utf8_validate(reply.message, -1, NULL), "%s", line);
            }
        }
    }
    finish();
}

TEST(protocol, seeds_never_repeat) {
    enum { COUNT = 1 << 18 }; /* as many random seeds would repeat 16 times */
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    uint32_t bits = 0;
    for (uint64_t replicate = 0; replicate < COUNT; replicate++) {
        uint32_t seed = worker_seed((StreamKey){{0x0123456789ABCDEF, 0xFEDCBA9876543210}}, replicate);
        g_hash_table_add(seen, GUINT_TO_POINTER(seed));
        bits |= seed;
    }
    CHECK(g_hash_table_size(seen) == COUNT && bits == G_MAXINT32, "%u seeds, bits %x",
          g_hash_table_size(seen), bits);
}
