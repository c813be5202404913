#include "reports/plot/draw.h"

#include "reports/output/files.h"
#include "reports/plot/axis.h"
#include "reports/plot/script.h"

#include <glib/gstdio.h>
#include <string.h>

/* How each file ends. gnuplot exits with 0 even when the disk is full. */
static const struct {
    const char *extension, *ending;
} outputs[] = {{"svg", "</svg>"}, {"pdf", "%%EOF"}, {"png", "IEND"}};

static char *drawing_path(const Drawing *drawing, const char *extension) {
    return g_strdup_printf("%s/%s.%s", drawing->folder, drawing->stem, extension);
}

Drawing *drawing_new(Plot *plot, const char *folder, const char *stem) {
    if (!plot->panels->len) plot_add_panel(plot, 0, 0);
    plot_set_ranges(plot);
    plot_thin(plot);
    g_autoptr(Layout) layout = layout_new(plot);
    g_autoptr(GString) script = g_string_new(NULL);
    g_autoptr(GString) data = g_string_new(NULL);
    script_write(plot, layout, stem, script, data);

    Drawing *drawing = g_new(Drawing, 1);
    *drawing = (Drawing){g_strdup(folder), g_strdup(stem), layout->width, layout->height,
                         g_ptr_array_ref(plot->notes)};
    for (size_t i = 0; i < G_N_ELEMENTS(outputs); i++) {
        g_autofree char *path = drawing_path(drawing, outputs[i].extension);
        g_unlink(path); /* so that an old picture cannot pass for the new one */
    }
    g_autoptr(GError) error = NULL;
    if (!files_write(folder, stem, "gp", script->str, &error) ||
        !files_write(folder, stem, "dat", data->str, &error))
        drawing->problem = g_strdup(error->message);
    return drawing;
}

void drawing_free(Drawing *drawing) {
    if (!drawing) return;
    g_ptr_array_unref(drawing->notes);
    g_free(drawing->folder);
    g_free(drawing->stem);
    g_free(drawing->svg);
    g_free(drawing->problem);
    g_free(drawing);
}

static char *run_gnuplot(const Drawing *drawing) {
    g_autofree char *found = g_find_program_in_path("gnuplot");
    if (!found)
        return g_strdup(
            "gnuplot was not found: install it (gnuplot-nox on Debian and Ubuntu) and run buffon report");
    g_autofree char *program = g_canonicalize_filename(found, NULL);
    g_autofree char *script = g_strdup_printf("./%s.gp", drawing->stem), *complaint = NULL;
    char *words[] = {program, "-d", script, NULL};
    g_autoptr(GError) error = NULL;
    int status = 0;
    if (g_spawn_sync(drawing->folder, words, NULL, G_SPAWN_STDOUT_TO_DEV_NULL, NULL, NULL, NULL, &complaint,
                     &status, &error) &&
        status == 0)
        return NULL;
    if (error) return g_strdup_printf("gnuplot could not be started: %s", error->message);
    const char *last_line = strrchr(g_strstrip(complaint), '\n');
    return g_strdup_printf("gnuplot failed on %s/%s.gp: %s", drawing->folder, drawing->stem,
                           last_line    ? last_line + 1
                           : *complaint ? complaint
                                        : "it gave no reason");
}

/* Browsers would blur a lattice image, and show "Gnuplot" as the picture's name. */
static char *finish_svg(const char *text) {
    GString *svg = g_string_new(text);
    g_string_replace(svg, "<title>Gnuplot</title>", "<style>image { image-rendering: pixelated }</style>", 1);
    return g_string_free(svg, FALSE);
}

static void draw(void *item, void *unused) {
    (void)unused;
    Drawing *drawing = item;
    if (!drawing->problem) drawing->problem = run_gnuplot(drawing);
    for (size_t i = 0; i < G_N_ELEMENTS(outputs) && !drawing->problem; i++) {
        g_autofree char *path = drawing_path(drawing, outputs[i].extension), *content = NULL;
        size_t size = 0;
        if (!g_file_get_contents(path, &content, &size, NULL) || size < 16 ||
            !memmem(content + size - 16, 16, outputs[i].ending, strlen(outputs[i].ending)))
            drawing->problem = g_strdup_printf("gnuplot did not write all of %s: is the disk full?", path);
        else if (i == 0)
            drawing->svg = finish_svg(content);
    }
    g_autoptr(GError) error = NULL;
    if (!drawing->problem && !files_write(drawing->folder, drawing->stem, "svg", drawing->svg, &error))
        drawing->problem = g_strdup(error->message);
}

void drawings_run(Drawing *const *drawings, size_t count) {
    GThreadPool *pool = g_thread_pool_new(draw, NULL, (int)MIN(g_get_num_processors(), 16), FALSE, NULL);
    for (size_t i = 0; i < count; i++) g_thread_pool_push(pool, drawings[i], NULL);
    g_thread_pool_free(pool, FALSE, TRUE);
}
