/* What is known of a store before it is opened: how to ask for it, and how it can fail. */
#pragma once

#include <glib.h>
#include <sqlite3.h>
#include <stdbool.h>
#include <stdint.h>

/* The codes are the exit statuses that they call for. Measures use them too. */
#define STORE_ERROR g_quark_from_static_string("buffon-store")
enum { STORE_ERROR_INPUT = 2, STORE_ERROR_SYSTEM = 3, STORE_ERROR_INTERRUPTED = 130 };

typedef struct Store Store;

typedef enum {
    STORE_READ,
    STORE_WRITE, /* creates the file and its folder if need be; refuses a second writer */
    STORE_SHARD  /* the same without a write-ahead log, which network file systems cannot hold */
} StoreMode;
