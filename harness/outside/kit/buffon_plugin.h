/* Adds functions to buffon's language. This header is all that a plugin needs: it links with nothing.
 *
 *     #include <buffon_plugin.h>
 *
 *     static void first(BuffonCall *call, const BuffonArray *arguments) {
 *         if (arguments[0].length == 0)
 *             buffon_fail(call, "x is empty");
 *         else
 *             buffon_number(call, "estimate", arguments[0].values[0]);
 *     }
 *
 *     static const BuffonFunction functions[] = {{"first", "x", first}};
 *     BUFFON_PLUGIN(functions);
 *
 * A function sees one replicate. Several threads call it at once, so it must keep no state between calls,
 * and it must take its random numbers from `call`. What it is given lasts until it returns. */
#ifndef BUFFON_PLUGIN_H
#define BUFFON_PLUGIN_H

#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

/* buffon loads plugins of its own version and of every earlier one. A later version may add members at the
 * end of BuffonHost, BuffonFunction and BuffonPlugin, and names that start with buffon_, Buffon or BUFFON_.
 * It changes nothing else. */
#define BUFFON_PLUGIN_VERSION 1

/* Numbers, stored by column; a vector is one column. Logical values are 0 and 1, a factor is its codes from
 * 1, NA is a NaN, and NULL has length 0. */
typedef struct {
    const double *values;
    size_t length, rows, columns;
} BuffonArray;

typedef struct BuffonHost BuffonHost;

typedef struct {
    const BuffonHost *host;
} BuffonCall;

/* Reach these through the functions below. */
struct BuffonHost {
    uint64_t (*bits)(BuffonCall *call);
    double (*uniform)(BuffonCall *call);
    double (*normal)(BuffonCall *call);
    uint32_t (*index)(BuffonCall *call, uint32_t count);
    double *(*vector)(BuffonCall *call, const char *name, size_t length);
    double *(*matrix)(BuffonCall *call, const char *name, size_t rows, size_t columns);
    void *(*scratch)(BuffonCall *call, size_t count, size_t size);
    void (*fail)(BuffonCall *call, const char *format, va_list arguments);
};

typedef struct {
    const char *name;
    /* As in R: "x, trim = 0.1". A default is a number, TRUE, FALSE or NULL. */
    const char *parameters;
    /* It gets an array for each parameter, in their order. */
    void (*function)(BuffonCall *call, const BuffonArray *arguments);
} BuffonFunction;

typedef struct {
    uint32_t version;
    size_t count;
    const BuffonFunction *functions;
} BuffonPlugin;

#ifdef __cplusplus
extern "C" {
#endif
extern __attribute__((visibility("default"))) const BuffonPlugin buffon_plugin;
#ifdef __cplusplus
}
#endif

/* Write this once in a plugin, with its array of BuffonFunction. */
#define BUFFON_PLUGIN(table)                                                                                 \
    const BuffonPlugin buffon_plugin = {BUFFON_PLUGIN_VERSION, sizeof(table) / sizeof((table)[0]), table}

/* ---- The replicate's stream ---- */

static inline uint64_t buffon_bits(BuffonCall *call) {
    return call->host->bits(call);
}

/* The draw that runif(1) would give here, strictly between 0 and 1. */
static inline double buffon_uniform(BuffonCall *call) {
    return call->host->uniform(call);
}

/* The draw that rnorm(1) would give here. */
static inline double buffon_normal(BuffonCall *call) {
    return call->host->normal(call);
}

/* One of 0 to count - 1, each as likely. */
static inline uint32_t buffon_index(BuffonCall *call, uint32_t count) {
    return call->host->index(call, count);
}

/* ---- The result: a list of named fields, or one field whose name is NULL, which is returned as it is ----
 */

/* These two give numbers to fill in, which start as NA. Without the memory they fail the call and give NULL.
 */
static inline double *buffon_vector(BuffonCall *call, const char *name, size_t length) {
    return call->host->vector(call, name, length);
}

static inline double *buffon_matrix(BuffonCall *call, const char *name, size_t rows, size_t columns) {
    return call->host->matrix(call, name, rows, columns);
}

static inline void buffon_number(BuffonCall *call, const char *name, double number) {
    double *field = buffon_vector(call, name, 1);
    if (field) *field = number;
}

/* Zeroed memory that is freed when the function returns. Without any it fails the call and gives NULL. */
static inline void *buffon_scratch(BuffonCall *call, size_t count, size_t size) {
    return call->host->scratch(call, count, size);
}

/* Fails the replicate, whatever fields it has. The first message is stored. Return soon after. */
__attribute__((format(printf, 2, 3))) static inline void buffon_fail(BuffonCall *call, const char *format,
                                                                     ...) {
    va_list arguments;
    va_start(arguments, format);
    call->host->fail(call, format, arguments);
    va_end(arguments);
}

#endif
