/* A study file as JSON that knows where each of its parts stands, so that a mistake can be pointed at. */
#pragma once

#include "harness/language/program.h"

#include <cJSON.h>
#include <glib.h>

typedef struct {
    char *name;
    char *text;   /* as written, in UTF-8 */
    char *strict; /* the same with spaces in place of comments and trailing commas */
    cJSON *root;
    GHashTable *places;
} Document;

/* Takes JSON with comments and trailing commas. Refuses repeated keys, and whatever cJSON would misread. */
Document *document_parse(const char *name, GBytes *content, GError **error);
void document_free(Document *document);

/* "FILE:LINE: KEY" for a node. Free it with g_free. */
char *document_place(const Document *document, const cJSON *node);

/* Each sets an error with the file, line, key and a caret, and gives false. The first points at a value, the
 * second at its key, and the third into code: a string, or a list of them joined by newlines. */
G_GNUC_PRINTF(4, 5)
bool document_fail(const Document *document, const cJSON *node, GError **error, const char *format, ...);
G_GNUC_PRINTF(4, 5)
bool document_fail_key(const Document *document, const cJSON *node, GError **error, const char *format, ...);
bool document_fail_code(const Document *document, const cJSON *node, Span span, GError **error,
                        const char *message);
