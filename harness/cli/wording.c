#include "harness/cli/wording.h"

#include "reports/output/text.h"

#include <math.h>

char *duration_text(double seconds) {
    if (seconds < 0.01) return g_strdup(seconds > 0 ? "under 0.01 s" : "0 s");
    if (seconds < 59.5) return g_strdup_printf("%.2g s", seconds);
    double whole = round(seconds), minutes = round(seconds / 60);
    if (whole < 3600) return g_strdup_printf("%.0f min %.0f s", floor(whole / 60), fmod(whole, 60));
    if (minutes < 48 * 60) return g_strdup_printf("%.0f h %.0f min", floor(minutes / 60), fmod(minutes, 60));
    return g_strdup_printf("%.0f days", seconds / 86400);
}

char *counted_text(uint64_t count, const char *noun) {
    g_autofree char *number = text_count((gint64)count);
    return g_strdup_printf("%s %s%s", number, noun, count == 1 ? "" : "s");
}
