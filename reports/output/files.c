#include "reports/output/files.h"

#include <errno.h>
#include <ftw.h>
#include <stdio.h>

bool files_write(const char *folder, const char *stem, const char *extension, const char *text,
                 GError **error) {
    if (g_mkdir_with_parents(folder, 0777) != 0) {
        g_set_error(error, REPORT_ERROR, REPORT_ERROR_UNFINISHED, "cannot make the folder %s: %s", folder,
                    g_strerror(errno));
        return false;
    }
    g_autofree char *path = g_strdup_printf("%s/%s.%s", folder, stem, extension);
    GFileSetContentsFlags flags = G_FILE_SET_CONTENTS_CONSISTENT | G_FILE_SET_CONTENTS_ONLY_EXISTING;
    return g_file_set_contents_full(path, text, -1, flags, 0666, error);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
    (void)status, (void)kind, (void)place;
    remove(path);
    return 0;
}

void files_remove_folder(const char *folder) {
    enum { OPEN_FOLDERS_MAX = 16 };
    nftw(folder, remove_entry, OPEN_FOLDERS_MAX, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}
