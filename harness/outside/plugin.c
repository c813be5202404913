#include "harness/outside/plugin.h"

#include "harness/language/interpreter.h"
#include "harness/outside/crash.h"
#include "harness/outside/kit/buffon_plugin.h"
#include "harness/outside/loader.h"

#include <dlfcn.h>

enum { FUNCTIONS_MAX = 10000 };

typedef struct PluginFunction {
    const char *plugin;
    const BuffonFunction *row;
    size_t parameter_count;
} PluginFunction;

/* ---- One call ---- */

/* A field, or scratch memory. These stay off the interpreter's heap while the plugin runs: what is left there
 * depends on the batch, and the plugin must not be able to tell. */
typedef struct Block {
    struct Block *next;
    bool is_field, is_matrix;
    char *name;
    size_t rows, columns;
    max_align_t content[];
} Block;

typedef struct {
    BuffonCall shown; /* first, so that the plugin's pointer leads back here */
    Stream stream;
    Block *blocks; /* the latest first */
    size_t field_count;
    char *failure;
} PluginCall;

static PluginCall *own(BuffonCall *call) {
    return (PluginCall *)call;
}

G_GNUC_PRINTF(2, 0) static void host_fail(BuffonCall *call, const char *format, va_list arguments) {
    if (!own(call)->failure) own(call)->failure = g_strdup_vprintf(format, arguments);
}

static uint64_t host_bits(BuffonCall *call) {
    return stream_bits(own(call)->stream);
}

static double host_uniform(BuffonCall *call) {
    return stream_uniform(own(call)->stream);
}

static double host_normal(BuffonCall *call) {
    return stream_normal(own(call)->stream);
}

static uint32_t host_index(BuffonCall *call, uint32_t count) {
    if (count) return stream_index(own(call)->stream, count);
    buffon_fail(call, "buffon_index needs a count above 0");
    return 0;
}

static Block *add_block(BuffonCall *call, double bytes) {
    Block *block =
        bytes <= VECTOR_LENGTH_MAX * sizeof(double) ? g_try_malloc0(sizeof(Block) + (size_t)bytes) : NULL;
    if (!block) {
        buffon_fail(call, "there is no room for %.0f bytes", bytes);
        return NULL;
    }
    block->next = own(call)->blocks;
    return own(call)->blocks = block;
}

static void *host_scratch(BuffonCall *call, size_t count, size_t size) {
    Block *block = add_block(call, (double)count * (double)size);
    return block ? block->content : NULL;
}

static void check_field_name(BuffonCall *call, const char *name) {
    for (const Block *other = own(call)->blocks; other; other = other->next) {
        if (!other->is_field) continue;
        if (!name || !other->name)
            buffon_fail(call, "a field without a name must be the only one");
        else if (strcmp(name, other->name) == 0)
            buffon_fail(call, "the field '%s' is given twice", name);
    }
}

static double *add_field(BuffonCall *call, const char *name, size_t rows, size_t columns, bool is_matrix) {
    check_field_name(call, name);
    Block *block = add_block(call, (double)rows * (double)columns * sizeof(double));
    if (!block) return NULL;
    *block = (Block){block->next, true, is_matrix, g_strdup(name), rows, columns};
    own(call)->field_count++;
    double *numbers = (double *)block->content;
    for (size_t i = 0; i < rows * columns; i++) numbers[i] = number_na();
    return numbers;
}

static double *host_vector(BuffonCall *call, const char *name, size_t length) {
    return add_field(call, name, length, 1, false);
}

static double *host_matrix(BuffonCall *call, const char *name, size_t rows, size_t columns) {
    return add_field(call, name, rows, columns, true);
}

static const BuffonHost host = {host_bits,   host_uniform, host_normal,  host_index,
                                host_vector, host_matrix,  host_scratch, host_fail};

static Value *collect_fields(Call *call, const PluginCall *done) {
    size_t left = done->field_count;
    if (!left) return call_fail(call, "the plugin gave neither a field nor a failure");
    Field *fields = call_scratch(call, left, sizeof(Field));
    for (const Block *block = done->blocks; block; block = block->next) {
        if (!block->is_field) continue;
        if (!call_room(call, (double)(block->rows * block->columns))) return NULL;
        Value *value = new_numbers(call, (const double *)block->content, block->rows * block->columns);
        if (block->is_matrix) set_dim(call, value, block->rows, block->columns);
        if (!block->name) return value;
        g_autofree char *name = g_utf8_make_valid(block->name, -1);
        fields[--left] = (Field){call_text(call, "%s", name), value};
    }
    return new_fields(call, fields, done->field_count);
}

/* The plugin gets copies. Were it to cast away the const and sort, other methods would see that. */
static bool read_argument(Call *call, size_t position, BuffonArray *array) {
    const Value *value = call->args[position] ? call->args[position] : value_null();
    if (value->type != TYPE_NULL && !value_is_numeric(value))
        return call_fail(call, "%s must be numeric, not %s", arg_name(call, position), value_describe(value));
    *array = (BuffonArray){new_numbers(call, value->numbers, value->length)->numbers, value->length,
                           value_rows(value), value_columns(value)};
    return true;
}

static Value *call_plugin(Call *call) {
    const PluginFunction *function = call->builtin->detail;
    BuffonArray arguments[PARAMETERS_MAX];
    for (size_t i = 0; i < function->parameter_count; i++)
        if (!read_argument(call, i, &arguments[i])) return NULL;
    PluginCall inner = {{&host}, call_stream(call)};
    crash_enter_plugin(function->plugin, call->builtin->name, inner.stream.lane);
    function->row->function(&inner.shown, arguments);
    crash_leave_plugin();
    Value *result = inner.failure ? call_fail(call, "%s", inner.failure) : collect_fields(call, &inner);
    g_free(inner.failure);
    for (Block *block = inner.blocks, *next; block; block = next) {
        next = block->next;
        g_free(block->name);
        g_free(block);
    }
    return result;
}

/* ---- Loading ---- */

#define NAME "[A-Za-z][A-Za-z0-9._]*"
#define PARAMETER "\\s*" NAME "\\s*(=\\s*(TRUE|FALSE|NULL|-?Inf|-?[0-9.]+([eE][-+]?[0-9]+)?)\\s*)?"

static bool check_function(const BuffonFunction *row, size_t position, GError **error) {
    if (!row->name || !row->parameters || !row->function)
        return outside_fail(error, "function %zu of the plugin lacks its name, parameters or code",
                            position + 1);
    if (!g_str_is_ascii(row->name) || !g_regex_match_simple("^" NAME "\\z", row->name, 0, 0))
        return outside_fail(error, "code could not refer to the plugin's function '%s'", row->name);
    return (g_str_is_ascii(row->parameters) &&
            g_regex_match_simple("^(" PARAMETER "(," PARAMETER ")*)?\\z", row->parameters, 0, 0)) ||
           outside_fail(error,
                        "the parameters of '%s' must be names, as in \"x, trim = 0.1\", and each default a "
                        "number, TRUE, FALSE or NULL",
                        row->name);
}

static bool check_table(const BuffonPlugin *table, GError **error) {
    if (!table) return outside_fail(error, "this is not a plugin: it lacks BUFFON_PLUGIN(functions)");
    if (table->version < 1 || table->version > BUFFON_PLUGIN_VERSION)
        return outside_fail(
            error, "the plugin was built for version %u of buffon_plugin.h; this buffon has version %d",
            table->version, BUFFON_PLUGIN_VERSION);
    if (!table->functions || !table->count || table->count > FUNCTIONS_MAX)
        return outside_fail(error, "a plugin has 1 to %d functions", FUNCTIONS_MAX);
    for (size_t i = 0; i < table->count; i++)
        if (!check_function(&table->functions[i], i, error)) return false;
    return true;
}

static size_t count_parameters(const char *parameters) {
    size_t count = *parameters != '\0';
    for (const char *c = parameters; *c; c++) count += *c == ',';
    return count;
}

Plugin *plugin_load(const Bundle *bundle, GError **error) {
    void *handle = loader_open(bundle, error);
    if (!handle) return NULL;
    const BuffonPlugin *table = dlsym(handle, "buffon_plugin");
    if (!check_table(table, error)) return NULL;
    Plugin *plugin = g_new(Plugin, 1);
    *plugin = (Plugin){bundle_digest(bundle), g_new(Builtin, table->count), table->count,
                       g_new(PluginFunction, table->count)};
    for (size_t i = 0; i < table->count; i++) {
        const BuffonFunction *row = &table->functions[i];
        plugin->functions[i] = (PluginFunction){g_array_index(bundle->files, BundleFile, 0).path, row,
                                                count_parameters(row->parameters)};
        plugin->builtins[i] =
            (Builtin){row->name,      row->parameters, call_plugin, .detail = &plugin->functions[i],
                      .varies = true, .outside = true};
    }
    return plugin;
}

void plugin_free(Plugin *plugin) {
    g_free(plugin->digest);
    g_free(plugin->builtins);
    g_free(plugin->functions);
    g_free(plugin);
}

bool plugin_add_to(const Plugin *plugin, Program *program, GError **error) {
    CodeError mistake;
    for (size_t i = 0; i < plugin->count; i++)
        if (!program_add_builtin(program, &plugin->builtins[i], &mistake))
            return outside_fail(error, "cannot add the plugin's function '%s': %s", plugin->builtins[i].name,
                                mistake.message);
    return true;
}
