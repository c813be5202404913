#include "reports/output/files.h"

#include <errno.h>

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
