/* The lines that buffon and a worker exchange, which docs/extending.md defines. No input or output here. */
#pragma once

#include "harness/language/builtin.h"

#include <glib.h>

#define PROTOCOL_GREETING "buffon 1"

/* The words for each Type up to a list, and for each Attribute. */
extern const char *const protocol_types[TYPE_LIST + 1], *const protocol_attributes[ATTRIBUTE_COUNT];

/* Each appends one line. A variable may take any form, and those that are null pointers are left out. */
void protocol_write_shared(GString *out, const Field *variables, size_t count);
void protocol_write_batch(GString *out, size_t replicates);
void protocol_write_replicate(GString *out, uint64_t number, uint32_t seed, const Field *variables,
                              size_t count, size_t lane);

/* One of the two is set. They last as long as the host's open scope. */
typedef struct {
    Value *value;
    const char *message; /* the worker's own error, or what is wrong with the line */
    bool out_of_step;    /* the line is no reply to this replicate, so the next cannot be trusted either */
} Reply;

/* Takes any bytes, without the newline. A value that comes back is consistent with its attributes. */
Reply protocol_read_reply(Call *host, const char *line, size_t length, uint64_t number);
