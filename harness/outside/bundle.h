/* All that makes up one plugin or command: its words, its files and its version. */
#pragma once

#include "harness/outside/error.h"

typedef struct {
    const char *path; /* as the study names it */
    GBytes *content;
} BundleFile;

/* It owns the two arrays, but nothing that they point to. */
typedef struct {
    GPtrArray *words;    /* a command's own, or a plugin's files to compile and then its flags */
    GArray *files;       /* of BundleFile */
    const char *version; /* the user's name for what the files do not show, or "" */
    const char *folder;  /* that paths are relative to; NULL when the files exist only as these copies */
} Bundle;

Bundle *bundle_new(const char *folder);
void bundle_free(Bundle *bundle);

/* NULL when it has no file of this path. */
const BundleFile *bundle_find(const Bundle *bundle, const char *path);
/* A hash in hexadecimal of its words, files and version. Free it with g_free. */
char *bundle_digest(const Bundle *bundle);
/* Where the study's own file is, or NULL. Free it with g_free. */
char *bundle_original(const Bundle *bundle, const char *path);
/* Whether that file is there, and still holds what was read. */
bool bundle_is_unchanged(const Bundle *bundle, const BundleFile *file);

/* A private temporary folder. */
typedef struct {
    char *root;
    char *kit;  /* holds the plugin header and the helpers */
    char *base; /* stands in for the study's folder */
} Unpacked;

/* Writes the kit, and with `copies` the bundle's files, none of which lands outside the folder. */
Unpacked *bundle_unpack(const Bundle *bundle, bool copies, GError **error);
/* Where the copy of a file is. Free it with g_free. */
char *unpacked_path(const Unpacked *unpacked, const char *path);
/* Removes the folder. */
void unpacked_free(Unpacked *unpacked);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Unpacked, unpacked_free)
