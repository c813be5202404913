#include "harness/cli/progress.h"

#include "harness/cli/wording.h"

#include <math.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { BAR_COLUMNS = 24, TITLE_COLUMNS = 24, QUIET_MICROSECONDS = 300000 };

Progress progress_new(const char *title) {
    bool terminal = isatty(STDERR_FILENO) && g_strcmp0(g_getenv("TERM"), "dumb") != 0;
    return (Progress){title, g_get_monotonic_time(), terminal};
}

/* A line that wrapped could not be drawn over. */
static glong terminal_columns(void) {
    struct winsize size;
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : 80;
}

static void cut_to(GString *line, glong characters) {
    if (g_utf8_strlen(line->str, -1) > characters)
        g_string_truncate(line, (gsize)(g_utf8_offset_to_pointer(line->str, characters) - line->str));
}

void progress_show(void *progress, uint64_t done, uint64_t total) {
    Progress *bar = progress;
    gint64 elapsed = g_get_monotonic_time() - bar->start;
    if (!bar->enabled || elapsed < QUIET_MICROSECONDS || !total) return;
    double share = MIN(1, (double)done / (double)total);
    g_autoptr(GString) line = g_string_new(bar->title);
    cut_to(line, TITLE_COLUMNS);
    g_string_append(line, " [");
    for (int i = 0; i < BAR_COLUMNS; i++) g_string_append_c(line, i + 1 <= share * BAR_COLUMNS ? '#' : '.');
    g_string_append_printf(line, "] %3.0f%%", floor(100 * share));
    if (done) {
        g_autofree char *left = duration_text(ceil((double)elapsed / G_USEC_PER_SEC * (1 - share) / share));
        g_string_append_printf(line, "  %s left", left);
    }
    cut_to(line, terminal_columns() - 1);
    fprintf(stderr, "\r%s\033[K", line->str);
    bar->shown = true;
}

void progress_hide(Progress *progress) {
    if (progress->shown) fputs("\r\033[K", stderr);
    progress->shown = false;
}
