/* Linear algebra, models and searches against the answers that R gave: see fixtures/models. */
#include "tests/unit/language.h"

#include <glib.h>

/* Gives TRUE, or stops with what differs. Errors are absolute for answers below 1. */
static const char agrees[] =
    "agrees <- function(got, answer, tolerance) {\n"
    "  if (!identical(names(got), answer[[2]])) stop('names: ', toString(names(got)))\n"
    "  if (!identical(as.numeric(dim(got)), answer[[3]])) stop('dim: ', toString(dim(got)))\n"
    "  if (!identical(unname(dimnames(got)), answer[[4]])) stop('dimnames: ', "
    "toString(unlist(dimnames(got))))\n"
    "  got <- as.vector(got)\n"
    "  wanted <- answer[[1]]\n"
    "  near <- identical(is.na(got), is.na(wanted)) && (identical(got, wanted) ||\n"
    "    all(got == wanted | abs(got - wanted) <= tolerance * pmax(abs(wanted), 1), na.rm = TRUE))\n"
    "  if (near) TRUE else stop('values: ', toString(got))\n"
    "}\n";

TEST(model_answers, every_case_gives_what_r_gave) {
    g_autofree char *data = test_fixture("models/data.R"), *answers = test_fixture("models/answers.tsv");
    g_auto(GStrv) lines = g_strsplit(answers, "\n", 0);
    size_t count = 0;
    for (char **line = lines; *line && **line; line++, count++) {
        g_auto(GStrv) parts = g_strsplit(*line, "\t", 3);
        /* The case comes first in the text, because a failure shows only the start. */
        g_autofree char *code = g_strdup_printf("case <- function() %s\n%s%sagrees(case(), %s, %s)", parts[1],
                                                data, agrees, parts[2], parts[0]);
        CHECK_TRUE(code);
    }
    CHECK(count >= 180, "only %zu cases", count);
}
