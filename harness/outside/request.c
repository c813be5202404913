/* The protocol's lines from buffon to a worker. */
#include "harness/outside/protocol.h"

#include <inttypes.h>
#include <math.h>

const char *const protocol_types[] = {"null", "logical", "number", "text", "list"};
const char *const protocol_attributes[] = {"@names", "@dim", "@dimnames", "@levels", "@class"};

static GString *write_word(GString *out, const char *word) {
    return g_string_append(g_string_append_c(out, ' '), word);
}

static void write_count(GString *out, const char *word, size_t count) {
    char digits[24], *start = digits + sizeof digits;
    do *--start = (char)('0' + count % 10);
    while (count /= 10);
    *--start = ' ';
    g_string_append_len(write_word(out, word), start, digits + sizeof digits - start);
}

static void write_text(GString *out, const char *text) {
    g_string_append_c(out, ' ');
    if (!text)
        g_string_append(out, "NA");
    else if (!*text || strcmp(text, "NA") == 0)
        g_string_append(out, *text ? "%4EA" : "%");
    else
        g_string_append_uri_escaped(out, text, NULL, FALSE);
}

/* Hexadecimal, because not every reader of decimals rounds correctly. */
static void write_number(GString *out, double number) {
    if (!isfinite(number)) {
        g_string_append(out, number_is_na(number) ? " NA"
                             : isnan(number)      ? " NaN"
                             : number > 0         ? " Inf"
                                                  : " -Inf");
        return;
    }
    char word[40];
    g_snprintf(word, sizeof word, " %a", number);
    g_string_append(out, word);
}

static void write_value(GString *out, const Value *value, size_t lane);

static void write_attributes(GString *out, const Value *value) {
    for (Attribute i = 0; i < ATTRIBUTE_COUNT; i++)
        if (value->attributes[i] && !(i == ATTRIBUTE_NAMES && value->type == TYPE_LIST))
            write_value(write_word(out, protocol_attributes[i]), value->attributes[i], 0);
}

static void write_element(GString *out, const Value *value, size_t i, size_t lane) {
    if (value->type == TYPE_LIST) {
        write_text(out,
                   value->attributes[ATTRIBUTE_NAMES] ? value->attributes[ATTRIBUTE_NAMES]->strings[i] : "");
        write_value(out, value->items[i], lane);
    } else if (value->type == TYPE_STRING) {
        write_text(out, value->strings[i]);
    } else if (value->type == TYPE_NUMBER) {
        write_number(out, value_number(value, i, lane));
    } else {
        double truth = value_number(value, i, lane);
        g_string_append(out, isnan(truth) ? " NA" : truth != 0 ? " 1" : " 0");
    }
}

static void write_value(GString *out, const Value *value, size_t lane) {
    if (value && value->type == TYPE_SPLIT) value = value->items[lane];
    if (!value || !value_is_vector(value)) value = value_null();
    write_attributes(out, value);
    write_count(out, protocol_types[value->type], value->length);
    for (size_t i = 0; i < value->length; i++) write_element(out, value, i, lane);
}

static void write_variables(GString *out, const Field *variables, size_t count, size_t lane) {
    size_t present = 0;
    for (size_t i = 0; i < count; i++) present += variables[i].value != NULL;
    write_count(out, "list", present);
    for (size_t i = 0; i < count; i++) {
        if (!variables[i].value) continue;
        write_text(out, variables[i].name);
        write_value(out, variables[i].value, lane);
    }
    g_string_append_c(out, '\n');
}

void protocol_write_shared(GString *out, const Field *variables, size_t count) {
    write_variables(g_string_append(out, "shared"), variables, count, 0);
}

void protocol_write_batch(GString *out, size_t replicates) {
    g_string_append_printf(out, "batch %zu\n", replicates);
}

void protocol_write_replicate(GString *out, uint64_t number, uint32_t seed, const Field *variables,
                              size_t count, size_t lane) {
    g_string_append_printf(out, "replicate %" PRIu64 " %" PRIu32, number, seed);
    write_variables(out, variables, count, lane);
}
