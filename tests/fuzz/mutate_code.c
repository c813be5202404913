/* Changes code an argument at a time. Changed bytes rarely parse, so alone they would seldom reach a builtin.
 */
#include "harness/library/library.h"
#include "tests/fuzz/target.h"

#include <glib.h>

/* clang-format off */
static const char *const awkward[] = {
    "NULL", "NA", "NaN", "Inf", "-Inf", "0", "1", "2", "3", "-1", "0.5", "1e-320", "1e9", "3e9", "1e19", "-1e19", "1e308",
    "TRUE", "FALSE", "''", "'a'", "'é'", "'%s%d'", "NA_character_", "c('a', NA)", "letters", "character(0)", "numeric(0)",
    "logical(0)", "c(1, NA)", "c(0, 0)", "c(-Inf, 1, Inf)", "c(1e308, -1e308)", "c(a = 1, b = 2)", "1:2", "1:6", "3:-1",
    "rep(1, 9)", "c(TRUE, NA)", "c(2, 1e10)", "list()", "list(NULL)", "list(1, 'a')", "list(a = 1:3, b = list(sum))",
    "matrix(0, 0, 0)", "matrix(0, 0, 3)", "matrix(0, 3, 0)", "matrix(1:6, 2)", "matrix(NA, 2, 2)", "matrix('a', 2, 2)",
    "matrix(list(1), 2, 2)", "diag(2)", "array(1:8, c(2, 2, 2))", "table(c(1, 1, 2))", "table(1:2, 1:2)",
    "factor(c('a', NA, 'b'))", "factor(NULL)", "gl(2, 3)", "data.frame()", "data.frame(x = 1:3, y = c(2, 1, 5))",
    "structure(list(1, 1:3), class = 'data.frame')", "structure(c(0, 7), levels = 'a', class = 'factor')",
    "structure(1, class = 'data.frame')", "structure(list(), class = 'lm')", "y ~ x", "~1", "sum", "c", "rnorm",
    "function(...) NULL", "function(...) NA", "function(x, ...) x", "function(...) 'a'", "function(x, ...) -sum(x^2)",
    "function(...) rnorm(sample(3, 1))", "function(...) Inf", "function(...) if (runif(1) < 0.3) stop('no') else 1",
    "rnorm(1)", "runif(1)", "rnorm(6)", "runif(6)", "rnorm(0)", "sample(3)", "sample(3, 1)", "rnorm(4) > 0",
    "rnorm(sample(0:3, 1))", "ifelse(runif(6) < 0.4, NA, 1:6)", "1 / rbinom(4, 1, 0.5)", "matrix(rnorm(4), 2)",
    "matrix(runif(12), 6)", "list(a = rnorm(2), b = 1)", "sample(letters, 2)", "factor(sample(2, 6, TRUE))",
    "data.frame(x = rnorm(6), y = runif(6))", "if (runif(1) < 0.5) 'a' else 1", "if (runif(1) < 0.5) 2"};

/* Code around the argument, or the whole text, that stands at the @. A ? is any of the values above. */
static const char *const settings[] = {
    "@ * runif(1)", "@ + rnorm(1)", "@ / rbinom(1, 1, 0.5)", "@ * 1e300", "@ * 1e-300", "-@", "(@)[-1]", "(@)[0]",
    "(@)[sample(3, 1)]", "c(@, ?)", "cbind(@, ?)", "list(@)", "if (runif(1) < 0.5) @ else ?", "if (runif(1) < 0.5) ? else @",
    "ifelse(runif(1) < 0.5, @, ?)", "try(@)", "tryCatch(@, warning = function(w) ?)", "sapply(1:2, function(i) @)",
    "{z <- @; z[?] <- ?; z}", "{z <- @; if (runif(1) < 0.5) z[[?]] <- ?; z}", "{z <- @; z[?, ?] <- ?; z}",
    "{z <- ?; while (runif(1) < 0.6) z$a <- @; z}", "{z <- @; z[[sample(length(z), 1)]] <- ?; z}"};
/* clang-format on */

static size_t below(GRand *random, size_t count) {
    return g_rand_int(random) % count;
}

static const char *any_value(GRand *random) {
    return awkward[below(random, G_N_ELEMENTS(awkward))];
}

static const Builtin *any_builtin(GRand *random) {
    static GPtrArray *all;
    if (!all) {
        all = g_ptr_array_new();
        for (const Topic *const *topic = library_topics(); *topic; topic++)
            for (size_t i = 0; i < (*topic)->count; i++)
                if ((*topic)->builtins[i].example) g_ptr_array_add(all, (Builtin *)&(*topic)->builtins[i]);
    }
    return all->pdata[below(random, all->len)];
}

/* Where the argument that starts here ends. */
static size_t argument_end(const char *text, size_t at) {
    for (int depth = 0; text[at]; at++) {
        if (depth == 0 && strchr(",;)]}", text[at])) break;
        depth += (strchr("([{", text[at]) != NULL) - (strchr(")]}", text[at]) != NULL);
    }
    return at;
}

/* The place after one of `marks`, or 0. */
static size_t place_after(GRand *random, const GString *text, const char *marks) {
    size_t place = 0, seen = 0;
    for (size_t i = 0; i < text->len; i++)
        if (strchr(marks, text->str[i]) && below(random, ++seen) == 0) place = i + 1;
    return place;
}

static void replace_argument(GRand *random, GString *text) {
    size_t start = place_after(random, text, "([,=");
    g_string_erase(text, (gssize)start, (gssize)(argument_end(text->str, start) - start));
    g_string_insert(text, (gssize)start, any_value(random));
}

/* Names one of the builtin's parameters in its last call. */
static void add_argument(GRand *random, GString *text, const Builtin *builtin) {
    g_autofree char *opening = g_strconcat(builtin->name, "(", NULL);
    const char *call = g_strrstr(text->str, opening);
    if (!call || !builtin->parameters || !*builtin->parameters) return;
    g_auto(GStrv) parameters = g_strsplit(builtin->parameters, ", ", -1);
    const char *parameter = parameters[below(random, g_strv_length(parameters))];
    g_autofree char *argument =
        g_strdup_printf("%.*s = %s, ", (int)strcspn(parameter, " "), parameter, any_value(random));
    g_string_insert(text, call - text->str + (gssize)strlen(opening), argument);
}

static void write_call(GRand *random, GString *text, const Builtin *builtin) {
    g_string_printf(text, "`%s`(%s", builtin->name, any_value(random));
    for (size_t more = below(random, 4); more; more--)
        g_string_append_printf(text, ", %s", any_value(random));
    g_string_append_c(text, ')');
}

/* Sound arguments that differ between lanes, or are only a little off, get past a builtin's first checks. */
static void surround(GRand *random, GString *text, size_t start, size_t end) {
    g_autoptr(GString) code = g_string_new(NULL);
    for (const char *c = settings[below(random, G_N_ELEMENTS(settings))]; *c; c++) {
        if (*c == '@')
            g_string_append_printf(code, "{%.*s}", (int)(end - start), text->str + start);
        else if (*c == '?')
            g_string_append(code, any_value(random));
        else
            g_string_append_c(code, *c);
    }
    g_string_insert(g_string_erase(text, (gssize)start, (gssize)(end - start)), (gssize)start, code->str);
}

static void surround_argument(GRand *random, GString *text) {
    size_t start = place_after(random, text, "([,="), end = argument_end(text->str, start);
    size_t name = strcspn(text->str + start, "=(<>![{");
    if (start + name < end && g_str_has_prefix(text->str + start + name, "= ")) start += name + 1;
    surround(random, text, start, end);
}

/* Hands the value on, as one builtin may make what another does not expect. */
static void wrap(GRand *random, GString *text, const Builtin *builtin) {
    g_autofree char *inner = g_strdup(text->str);
    if (below(random, 2))
        g_string_printf(text, "`%s`({%s})", builtin->name, inner);
    else
        surround(random, text, 0, text->len);
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed) {
    static GRand *random;
    if (!random) random = g_rand_new_with_seed(seed);
    size_t choice = below(random, 14);
    if (choice == 0 || memchr(data, 0, size)) return LLVMFuzzerMutate(data, size, room);
    g_autoptr(GString) text = g_string_new_len((const char *)data, (gssize)size);
    const Builtin *builtin = any_builtin(random);
    if (choice <= 3 || choice >= 12) g_string_assign(text, builtin->example);
    if (choice <= 2)
        add_argument(random, text, builtin);
    else if (choice <= 6)
        replace_argument(random, text);
    else if (choice <= 8)
        write_call(random, text, builtin);
    else if (choice == 9)
        wrap(random, text, builtin);
    else
        surround_argument(random, text);
    size = MIN(text->len, room);
    memcpy(data, text->str, size);
    return size;
}
