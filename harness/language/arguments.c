/* A builtin reading its arguments, and failing. */
#include "estimators/shown.h"
#include "harness/language/compiler.h"
#include "harness/language/machine.h"

#include <math.h>

Value *call_fail(Call *call, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    call->lanes.on_failure(call->lanes.context, call->lanes.active, message);
    return NULL;
}

Value *call_stop(Call *call, const char *message) {
    Interpreter *in = call->interpreter;
    machine_fail_lanes(in, call->lanes.width == 1 ? in->active : call->lanes.active, message);
    call->lanes.active = 0;
    return NULL;
}

bool call_warnings_matter(const Call *call) {
    return call->interpreter->catching_warnings;
}

void call_warn(Call *call, LaneMask lanes, const char *message) {
    Interpreter *in = call->interpreter;
    if (!in->catching_warnings || !lanes) return;
    lanes = call->lanes.width == 1 ? in->active : lanes & call->lanes.active;
    in->warned |= lanes & ~in->failed;
    machine_fail_lanes(in, lanes, message);
    call->lanes.active &= ~in->failed;
}

bool call_room(Call *call, double length) {
    if (machine_room(call->interpreter, length, call->lanes.width)) return true;
    call->lanes.active = 0;
    return false;
}

bool call_steps(Call *call, size_t steps) {
    if (machine_step(call->interpreter, steps)) return true;
    call->lanes.active = 0;
    return false;
}

const char *arg_name(const Call *call, size_t position) {
    const Function *function = call->signature->function;
    return function->parameters[position + (function->dots >= 0 && (int)position >= function->dots)].name;
}

static bool refuse(Call *call, size_t position, const char *wanted) {
    const Value *value = call->args[position];
    const char *name = arg_name(call, position);
    if (!value)
        call_fail(call, "the argument '%s' is missing", name);
    else if (value_is_plain_numeric(value) && value->length != 1)
        call_fail(call, "'%s' must be %s, not %zu values", name, wanted, value->length);
    else if (value_is_plain_numeric(value) && value->width == 1 && isnan(value->numbers[0]))
        call_fail(call, "'%s' must be %s, not a missing value", name, wanted);
    else
        call_fail(call, "'%s' must be %s, not %s", name, wanted, value_describe(value));
    return false;
}

bool arg_present(const Call *call, size_t position) {
    return call->args[position] && call->args[position]->type != TYPE_NULL;
}

Value *arg_vector(Call *call, size_t position) {
    Value *x = call->args[position];
    if (!x) return value_null();
    if (value_is_vector(x)) return x;
    return call_fail(call, "'%s' must be a vector, not %s", arg_name(call, position), value_describe(x));
}

Value *arg_strings(Call *call, size_t position) {
    Value *x = arg_vector(call, position);
    return !x || x->type == TYPE_STRING ? x : BUILTIN(call, "as.character", {x});
}

Value *arg_numbers(Call *call, size_t position) {
    Value *value = call->args[position];
    if (value && value_is_plain_numeric(value)) return value;
    refuse(call, position, "numeric");
    return NULL;
}

static bool read_scalar(Call *call, size_t position, const char *wanted, double *number) {
    const Value *value = call->args[position];
    if (!value || !value_is_plain_numeric(value) || value->length != 1 || value->width != 1 ||
        isnan(value->numbers[0]))
        return refuse(call, position, wanted);
    *number = value->numbers[0];
    return true;
}

bool arg_number(Call *call, size_t position, double *number) {
    return read_scalar(call, position, "one number", number);
}

bool arg_share(Call *call, size_t position, double *share) {
    if (!arg_number(call, position, share)) return false;
    return (*share > 0 && *share < 1) ||
           call_fail(call, "'%s' must be between 0 and 1", arg_name(call, position));
}

bool arg_count(Call *call, size_t position, size_t least, size_t *count) {
    double number = 0;
    if (!read_scalar(call, position, "one whole number", &number)) return false;
    if (number < least || number > 0x1p53 || number != floor(number))
        return call_fail(call, "'%s' must be a whole number, at least %zu, not %s", arg_name(call, position),
                         least, shown_number(number, 15).text);
    *count = (size_t)number;
    return true;
}

bool arg_length(Call *call, size_t position, size_t *length) {
    double number = 0;
    if (!arg_number(call, position, &number)) return false;
    if (number <= -1)
        return call_fail(call, "'%s' must not be negative, but is %s", arg_name(call, position),
                         shown_number(number, 15).text);
    if (!call_room(call, number)) return false;
    *length = (size_t)fmax(number, 0);
    return true;
}

bool arg_flag(Call *call, size_t position, bool *flag) {
    double number = 0;
    if (!read_scalar(call, position, "TRUE or FALSE", &number)) return false;
    *flag = number != 0;
    return true;
}

const char *arg_string(Call *call, size_t position) {
    const Value *value = call->args[position];
    if (value && value->type == TYPE_STRING && value->length == 1 && value->strings[0])
        return value->strings[0];
    refuse(call, position, "one string");
    return NULL;
}

bool arg_choice(Call *call, size_t position, const char *const *choices, int *choice) {
    *choice = 0;
    if (!call->args[position]) return true;
    const char *text = arg_string(call, position);
    if (!text) return false;
    int matches = 0;
    for (int i = 0; choices[i]; i++) {
        if (!*text || strncmp(choices[i], text, strlen(text)) != 0) continue;
        *choice = i;
        if (strcmp(choices[i], text) == 0) return true;
        matches++;
    }
    if (matches == 1) return true;
    g_autofree char *list = g_strjoinv("', '", (char **)choices);
    return call_fail(call, "'%s' must be one of '%s', not '%s'", arg_name(call, position), list, text);
}

/* A study's own function cannot be named by a string, because nothing would know that the study reads it. */
Value *arg_function(Call *call, size_t position) {
    Interpreter *in = call->interpreter;
    Value *value = call->args[position];
    if (value && value_is_function(value) && !value->has_attributes) return value;
    if (!value || value->type != TYPE_STRING) {
        refuse(call, position, "a function");
        return NULL;
    }
    const char *name = arg_string(call, position);
    if (!name) return NULL;
    const Signature *signature = program_public(in->program, name);
    uint32_t slot = signature && g_ascii_isalpha(*name) ? program_global(in->program, name) : UINT32_MAX;
    const Value *own = slot < in->global_count ? in->globals.slots[slot].value : NULL;
    if (signature && signature->builtin->parameters && !signature->builtin->outside &&
        !(own && value_is_function(own)))
        return signature->value;
    return call_fail(call, "only a built-in function can be given by name; write %s without quotes", name);
}
