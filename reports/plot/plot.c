#include "reports/plot/plot.h"

#include "reports/output/text.h"

#include <math.h>

static void free_mark(void *item) {
    Mark *mark = item;
    g_array_unref(mark->rows);
    g_free(mark->text);
    g_free(mark);
}

static void clear_tick(void *item) {
    g_free(((Tick *)item)->text);
}

static void clear_entry(void *item) {
    g_free(((LegendEntry *)item)->text);
}

GArray *ticks_new(void) {
    GArray *ticks = g_array_new(FALSE, FALSE, sizeof(Tick));
    g_array_set_clear_func(ticks, clear_tick);
    return ticks;
}

static Axis new_axis(void) {
    return (Axis){.low = NAN, .high = NAN, .label = g_strdup(""), .ticks = ticks_new()};
}

static void free_panel(void *item) {
    Panel *panel = item;
    Axis *axes[] = {&panel->x, &panel->y, &panel->z};
    for (size_t i = 0; i < G_N_ELEMENTS(axes); i++) {
        g_free(axes[i]->label);
        g_array_unref(axes[i]->ticks);
    }
    g_ptr_array_unref(panel->marks);
    g_free(panel->title);
    g_free(panel->side_title);
    g_free(panel);
}

Plot *plot_new(const Style *style) {
    Plot *plot = g_new0(Plot, 1);
    plot->style = style;
    plot->panels = g_ptr_array_new_with_free_func(free_panel);
    plot->legend = g_array_new(FALSE, FALSE, sizeof(LegendEntry));
    g_array_set_clear_func(plot->legend, clear_entry);
    plot->notes = g_ptr_array_new_with_free_func(g_free);
    return plot;
}

void plot_free(Plot *plot) {
    if (!plot) return;
    g_ptr_array_unref(plot->panels);
    g_array_unref(plot->legend);
    g_ptr_array_unref(plot->notes);
    g_free(plot->title);
    g_free(plot);
}

Panel *plot_add_panel(Plot *plot, size_t row, size_t column) {
    Panel *panel = g_new(Panel, 1);
    *panel = (Panel){
        .row = row, .column = column, .x = new_axis(), .y = new_axis(), .z = new_axis(), .centre = NAN};
    panel->marks = g_ptr_array_new_with_free_func(free_mark);
    g_ptr_array_add(plot->panels, panel);
    return panel;
}

void plot_add_legend(Plot *plot, const char *text, LegendEntry entry) {
    entry.text = text_clean(text);
    for (size_t i = 0; i < plot->legend->len; i++) {
        LegendEntry *old = &g_array_index(plot->legend, LegendEntry, i);
        if (!g_str_equal(old->text, entry.text) || old->pen.colour != entry.pen.colour) continue;
        old->line |= entry.line;
        old->point |= entry.point;
        old->swatch |= entry.swatch;
        g_free(entry.text);
        return;
    }
    g_array_append_val(plot->legend, entry);
}

void plot_note(Plot *plot, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *note = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (g_ptr_array_find_with_equal_func(plot->notes, note, g_str_equal, NULL))
        g_free(note);
    else
        g_ptr_array_add(plot->notes, note);
}

Mark *panel_add_mark(Panel *panel, MarkKind kind, Pen pen, const char *text) {
    Mark *mark = g_new(Mark, 1);
    *mark = (Mark){.kind = kind, .pen = pen, .text = text_clean(text ? text : "")};
    mark->rows = g_array_new(FALSE, FALSE, sizeof(Row));
    g_ptr_array_add(panel->marks, mark);
    return mark;
}

Mark *panel_add_reference(Panel *panel, MarkKind kind, double position) {
    Mark *mark = panel_add_mark(panel, kind, PEN_REFERENCE, "reference");
    mark_add(mark, (Row){position, position});
    return mark;
}

void panel_rule_rows(Panel *panel, bool between) {
    Pen pen = {.colour = between ? 0xD4D4D4 : COLOUR_GRID, .width = 0.5, .opacity = 1};
    Mark *rules = panel_add_mark(panel, MARK_HLINE, pen, "rules");
    for (size_t row = between; row < panel->y.ticks->len; row++)
        mark_add(rules, (Row){0, (double)row - (between ? 0.5 : 0)});
    panel->y.reversed = true;
}

bool panel_has(const Panel *panel, MarkKind kind) {
    for (size_t i = 0; i < panel->marks->len; i++)
        if (((const Mark *)panel->marks->pdata[i])->kind == kind) return true;
    return false;
}

void mark_add(Mark *mark, Row row) {
    g_array_append_val(mark->rows, row);
}

void axis_set_label(Axis *axis, const char *label) {
    g_free(axis->label);
    axis->label = text_clean(label);
}

void axis_add_tick(Axis *axis, double position, const char *text) {
    Tick tick = {position, text_clean(text)};
    g_array_append_val(axis->ticks, tick);
}

/* ---- Thinning ---- */

enum { LINE_ROWS_IN_ALL = 40000, LINE_ROWS_LEAST = 200, LINE_ROWS_MOST = 2500, POINTS_IN_ALL = 12000 };

static void keep_evenly(Mark *mark, size_t count) {
    size_t length = mark->rows->len;
    if (count >= length || count < 2) return;
    for (size_t i = 0; i < count; i++) *mark_row(mark, i) = *mark_row(mark, i * (length - 1) / (count - 1));
    g_array_set_size(mark->rows, count);
}

static bool runs_forward(const Mark *mark) {
    for (size_t i = 1; i < mark->rows->len; i++)
        if (!(mark_row(mark, i)->x >= mark_row(mark, i - 1)->x)) return false;
    return true;
}

/* Keeps both ends, and the lowest and highest row of each of count / 2 equal stretches of the axis. */
static void keep_extremes(Mark *mark, size_t count, bool logarithmic) {
    size_t length = mark->rows->len, kept = 1;
    double first = mark_row(mark, 0)->x, last = mark_row(mark, length - 1)->x, share = 2.0 / (double)count;
    for (size_t start = 1, end = 1; start + 1 < length; start = end) {
        double x = mark_row(mark, start)->x;
        double limit = logarithmic && first > 0 ? x * pow(last / first, share) : x + (last - first) * share;
        size_t low = start, high = start;
        for (end = start + 1; end + 1 < length && mark_row(mark, end)->x <= limit; end++) {
            if (mark_row(mark, end)->y < mark_row(mark, low)->y) low = end;
            if (mark_row(mark, end)->y > mark_row(mark, high)->y) high = end;
        }
        *mark_row(mark, kept++) = *mark_row(mark, MIN(low, high));
        if (low != high) *mark_row(mark, kept++) = *mark_row(mark, MAX(low, high));
    }
    *mark_row(mark, kept++) = *mark_row(mark, length - 1);
    g_array_set_size(mark->rows, kept);
}

void plot_thin(Plot *plot) {
    size_t long_lines = 1, points = 0;
    for (size_t p = 0; p < plot->panels->len; p++) {
        const Panel *panel = plot->panels->pdata[p];
        for (size_t m = 0; m < panel->marks->len; m++) {
            const Mark *mark = panel->marks->pdata[m];
            if (mark->rows->len <= LINE_ROWS_LEAST) continue;
            long_lines += mark->kind == MARK_LINE || mark->kind == MARK_BAND;
            points += mark->kind == MARK_POINTS ? mark->rows->len : 0;
        }
    }
    size_t most = CLAMP(LINE_ROWS_IN_ALL / long_lines, LINE_ROWS_LEAST, LINE_ROWS_MOST);
    if (points > POINTS_IN_ALL)
        plot_note(plot, "An evenly spaced %.0f%% of the points is drawn.",
                  ceil(100.0 * POINTS_IN_ALL / (double)points));
    for (size_t p = 0; p < plot->panels->len; p++) {
        const Panel *panel = plot->panels->pdata[p];
        for (size_t m = 0; m < panel->marks->len; m++) {
            Mark *mark = panel->marks->pdata[m];
            size_t length = mark->rows->len;
            if (length <= LINE_ROWS_LEAST) continue;
            if (mark->kind == MARK_POINTS && points > POINTS_IN_ALL)
                keep_evenly(mark, length * POINTS_IN_ALL / points);
            if (mark->kind == MARK_SEGMENTS) keep_evenly(mark, LINE_ROWS_IN_ALL);
            if ((mark->kind != MARK_LINE && mark->kind != MARK_BAND) || length <= most) continue;
            if (runs_forward(mark))
                keep_extremes(mark, most, panel->x.log);
            else
                keep_evenly(mark, 4 * most);
        }
    }
}
