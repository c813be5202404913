#include "reports/plot/layout.h"

#include "reports/plot/axis.h"

#include <math.h>

#define MARGIN 5.0
#define GAP 9.0
#define TICK_ROOM 6.0
#define NAME_WIDTH_MOST 170.0
#define SLANT 40.0

/* The room before and after the panels of one row or column. */
typedef struct {
    double before, after, start;
} Track;

typedef struct {
    const Plot *plot;
    Layout *layout;
    size_t row_count, column_count;
    Track *rows, *columns;
    double panel_width, panel_height;
    const char *x_label, *y_label; /* where all panels have the same; else NULL */
} Work;

static const Panel *panel_at(const Work *work, size_t p) {
    return work->plot->panels->pdata[p];
}

static const Panel *find_panel(const Work *work, size_t row, size_t column) {
    for (size_t p = 0; p < work->layout->panel_count; p++)
        if (panel_at(work, p)->row == row && panel_at(work, p)->column == column) return panel_at(work, p);
    return NULL;
}

/* ---- Text ---- */

static void add_caption(Work *work, const char *text, Caption caption) {
    caption.text = g_strdup(text);
    if (!caption.align) caption.align = "center";
    if (caption.size == 0) caption.size = FONT_SIZE;
    g_array_append_val(work->layout->captions, caption);
}

static double block_height(const char *text, double width, size_t most) {
    g_auto(GStrv) lines = style_wrap(text ? text : "", FONT_SIZE, width, most);
    return LINE_HEIGHT * g_strv_length(lines);
}

/* Wrapped text. `anchor` says which part of the block is at the caption's place: 0 its first line's top,
 * 1 its last line's foot. */
static void add_block(Work *work, const char *text, double width, size_t most, double anchor,
                      Caption caption) {
    double size = caption.size == 0 ? FONT_SIZE : caption.size, leading = LINE_HEIGHT * size / FONT_SIZE;
    g_auto(GStrv) lines = style_wrap(text ? text : "", caption.bold ? 1.14 * size : size, width, most);
    double count = g_strv_length(lines), radians = caption.angle * G_PI / 180;
    for (size_t i = 0; lines[i]; i++) {
        Caption line = caption;
        double down = ((double)i + 0.5 - anchor * count) * leading;
        line.x += down * sin(radians);
        line.y += down * cos(radians);
        add_caption(work, lines[i], line);
    }
}

static double widest_tick(const GArray *ticks) {
    double widest = 0;
    for (size_t i = 0; i < ticks->len; i++)
        widest = fmax(widest, style_text_width(g_array_index(ticks, Tick, i).text, FONT_SIZE_TICKS));
    return widest;
}

/* The lines that the names along an x axis take when they are level; 0 when they must slant. */
static size_t level_name_lines(const GArray *ticks, double length) {
    double room = length / MAX(ticks->len, 1) - 4;
    size_t most = 1;
    for (size_t i = 0; i < ticks->len; i++) {
        const char *text = g_array_index(ticks, Tick, i).text;
        g_auto(GStrv) lines = style_wrap(text, FONT_SIZE_TICKS, room, 3);
        g_autofree char *joined = g_strjoinv(" ", lines);
        if (!g_str_equal(joined, text)) return 0;
        most = MAX(most, g_strv_length(lines));
    }
    return most;
}

/* ---- Room around panels ---- */

static double x_numbers_height(const Work *work, size_t p) {
    const PanelLayout *place = &work->layout->panels[p];
    if (!place->x_numbers) return 0;
    size_t lines = panel_at(work, p)->x.categorical ? level_name_lines(place->x_ticks, work->panel_width) : 1;
    if (lines) return TICK_ROOM - 2 + (double)lines * LINE_HEIGHT;
    return TICK_ROOM + 8 + fmin(widest_tick(place->x_ticks), NAME_WIDTH_MOST / 2) * sin(SLANT * G_PI / 180);
}

static double y_numbers_width(const Work *work, size_t p) {
    const PanelLayout *place = &work->layout->panels[p];
    return place->y_numbers ? TICK_ROOM + 1 + fmin(widest_tick(place->y_ticks), NAME_WIDTH_MOST) : 0;
}

static bool has_own_x_label(const Work *work, const Panel *panel) {
    const Panel *below = find_panel(work, panel->row + 1, panel->column);
    return *panel->x.label && !work->x_label && !(below && g_str_equal(below->x.label, panel->x.label));
}

static bool has_own_y_label(const Work *work, const Panel *panel) {
    const Panel *left = find_panel(work, panel->row, panel->column - 1);
    return *panel->y.label && !work->y_label && !(left && g_str_equal(left->y.label, panel->y.label));
}

static bool needs_colour_bar(const Work *work, const Panel *panel) {
    if (panel->z.hidden || !(panel_has(panel, MARK_TILES) || panel_has(panel, MARK_IMAGE))) return false;
    for (size_t p = 0; p < work->layout->panel_count; p++) {
        const Panel *other = panel_at(work, p);
        bool before = other->row < panel->row || (other->row == panel->row && other->column > panel->column);
        if (other->z.group == panel->z.group && before) return false;
    }
    return true;
}

static void choose_ticks(Work *work, size_t p) {
    const Panel *panel = panel_at(work, p);
    const Panel *left = find_panel(work, panel->row, panel->column - 1);
    const Panel *below = find_panel(work, panel->row + 1, panel->column);
    PanelLayout *place = &work->layout->panels[p];
    g_clear_pointer(&place->x_ticks, g_array_unref);
    g_clear_pointer(&place->y_ticks, g_array_unref);
    g_clear_pointer(&place->z_ticks, g_array_unref);
    place->x_ticks = axis_choose_ticks(&panel->x, work->panel_width, true);
    place->y_ticks = axis_choose_ticks(&panel->y, work->panel_height, false);
    place->z_ticks = axis_choose_ticks(&panel->z, work->panel_height, false);
    place->x_numbers = !panel->x.hidden && !(below && below->x.group == panel->x.group);
    place->y_numbers = !panel->y.hidden && !(left && left->y.group == panel->y.group);
    place->colour_bar = needs_colour_bar(work, panel);
}

/* How far the first and last text of the x axis stick out beyond the panel. */
static void x_overhang(const Work *work, size_t p, double *left, double *right) {
    const Axis *axis = &panel_at(work, p)->x;
    const PanelLayout *place = &work->layout->panels[p];
    bool slanted = axis->categorical && !level_name_lines(place->x_ticks, work->panel_width);
    *left = *right = 0;
    for (size_t i = 0; place->x_numbers && (slanted || !axis->categorical) && i < place->x_ticks->len; i++) {
        const Tick *tick = &g_array_index(place->x_ticks, Tick, i);
        double width = fmin(style_text_width(tick->text, FONT_SIZE_TICKS), NAME_WIDTH_MOST / 2);
        double at = axis_share(axis, tick->position) * work->panel_width;
        if (slanted && panel_at(work, p)->column > 0) return;
        *left = fmax(*left, (slanted ? width * cos(SLANT * G_PI / 180) : width / 2) - at);
        if (!slanted) *right = fmax(*right, at + width / 2 - work->panel_width);
    }
}

static double side_title_width(const Work *work, const Panel *panel) {
    return panel->side_title ? 3 + block_height(panel->side_title, work->panel_height + GAP, 3) : 0;
}

static double colour_bar_width(const PanelLayout *place) {
    return COLOUR_BAR_WIDTH + TICK_ROOM + 2 + widest_tick(place->z_ticks);
}

static void measure_tracks(Work *work) {
    for (size_t r = 0; r < work->row_count; r++) work->rows[r] = (Track){0};
    for (size_t c = 0; c < work->column_count; c++) work->columns[c] = (Track){0};
    for (size_t p = 0; p < work->layout->panel_count; p++) {
        choose_ticks(work, p);
        const Panel *panel = panel_at(work, p);
        const PanelLayout *place = &work->layout->panels[p];
        Track *row = &work->rows[panel->row], *column = &work->columns[panel->column];
        double left = y_numbers_width(work, p), right = side_title_width(work, panel), over_left, over_right;
        double below = x_numbers_height(work, p);
        if (has_own_y_label(work, panel))
            left += 3 + block_height(panel->y.label, work->panel_height + GAP, 2);
        if (has_own_x_label(work, panel))
            below += 1 + block_height(panel->x.label, work->panel_width + GAP, 2);
        if (place->colour_bar)
            right += GAP + colour_bar_width(place) + block_height(panel->z.label, work->panel_height + 30, 2);
        x_overhang(work, p, &over_left, &over_right);
        column->before = fmax(column->before, fmax(left, over_left));
        column->after = fmax(column->after, fmax(right, over_right));
        row->before =
            fmax(row->before, panel->title ? 2 + block_height(panel->title, work->panel_width, 3) : 0);
        row->after = fmax(row->after, below);
    }
}

/* Places the tracks one after another and gives where they end. */
static double place_tracks(Track *tracks, size_t count, double start, double size) {
    for (size_t i = 0; i < count; i++) {
        tracks[i].start = start + tracks[i].before;
        start = tracks[i].start + size + tracks[i].after + GAP;
    }
    return start - GAP;
}

/* ---- The heading: title and legend ---- */

static double entry_width(const LegendEntry *entry) {
    return LEGEND_SAMPLE_WIDTH + 4 + style_text_width(entry->text, FONT_SIZE) + 11;
}

/* One line if it fits, and else columns as wide as their entries. Gives the lines used. */
static size_t legend_columns(const GArray *legend, double room, double *widths) {
    for (size_t lines = 1;; lines++) {
        size_t columns = (legend->len + lines - 1) / lines;
        double total = -11;
        for (size_t c = 0; c < columns; c++) {
            widths[c] = 0;
            for (size_t i = c; i < legend->len; i += columns)
                widths[c] = fmax(widths[c], entry_width(&g_array_index(legend, LegendEntry, i)));
            total += widths[c];
        }
        if (total <= room || columns == 1) return columns;
    }
}

static double place_legend(Work *work, double top, double centre) {
    const GArray *legend = work->plot->legend;
    if (!legend->len) return top;
    double room = work->layout->width - 2 * MARGIN, total = -11;
    g_autofree double *widths = g_new0(double, legend->len);
    size_t columns = legend_columns(legend, room, widths);
    for (size_t c = 0; c < columns; c++) total += widths[c];
    double left = fmax(MARGIN, fmin(centre - total / 2, MARGIN + room - total)), x = left,
           y = top - LINE_HEIGHT / 2;
    for (size_t i = 0; i < legend->len; i++) {
        const LegendEntry *entry = &g_array_index(legend, LegendEntry, i);

        if (i % columns == 0) x = left, y += LINE_HEIGHT + 1;
        work->layout->legend[i] = (LegendPlace){x, y};
        Caption caption = {.x = x + LEGEND_SAMPLE_WIDTH + 4, .y = y, .align = "left"};
        add_block(work, entry->text, MARGIN + room - caption.x + 2, 1, 0.5, caption);
        x += widths[i % columns];
    }
    return y + LINE_HEIGHT / 2 + 6;
}

static double place_heading(Work *work, double centre) {
    double top = MARGIN;
    if (work->plot->style->titled && work->plot->title) {
        Caption caption = {.x = MARGIN + 2, .y = top, .size = 10.5, .align = "left", .bold = true};
        size_t before = work->layout->captions->len;
        add_block(work, work->plot->title, work->layout->width - 2 * MARGIN - 2, 2, 0, caption);
        top += 5 + 13.5 * (double)(work->layout->captions->len - before);
    }
    return place_legend(work, top, centre);
}

/* ---- Sizes ---- */

static double unit_ratio(const Panel *panel) {
    return (panel->y.high - panel->y.low) / (panel->x.high - panel->x.low);
}

static bool all_have_equal_units(const Work *work) {
    for (size_t p = 0; p < work->layout->panel_count; p++)
        if (!panel_at(work, p)->equal_units) return false;
    return true;
}

static double natural_height(const Work *work) {
    if (work->plot->panel_height > 0) return work->plot->panel_height;
    if (all_have_equal_units(work))
        return work->panel_width * fmin(fmax(unit_ratio(panel_at(work, 0)), 0.2), 2);
    double width = work->panel_width, rows = (double)work->row_count;
    double height = work->column_count == 1 ? 0.55 * width : work->column_count == 2 ? 0.8 * width : width;
    return fmax(fmin(height, rows == 1 ? 300 : 190 / sqrt(rows) * (rows == 2 ? 1.05 : 0.95)), 62);
}

/* One round of fitting. Ticks depend on the panels' size and the room left depends on the ticks. */
static void fit(Work *work) {
    const Plot *plot = work->plot;
    Layout *layout = work->layout;
    double columns = (double)work->column_count, rows = (double)work->row_count;
    g_array_set_size(layout->captions, 0);
    measure_tracks(work);
    double tall = place_tracks(work->rows, work->row_count, 0, work->panel_height);
    double left =
        MARGIN + (g_strcmp0(work->y_label, "") > 0 ? 3 + block_height(work->y_label, tall + 20, 2) : 0);
    double spare = place_tracks(work->columns, work->column_count, left, 0) + MARGIN + 2;
    double wanted = plot->width > 0 ? plot->width / plot->style->scale : plot->style->width;
    work->panel_width = fmax((wanted - spare) / columns, plot->width > 0 ? 20 : fmax(plot->panel_width, 62));
    if (all_have_equal_units(work) && plot->width == 0 && plot->style->height == 0)
        work->panel_width = fmin(work->panel_width, 270 / fmin(fmax(unit_ratio(panel_at(work, 0)), 0.2), 2));
    layout->width =
        ceil(place_tracks(work->columns, work->column_count, left, work->panel_width) + MARGIN + 2 - 1e-6);

    double first = work->columns[0].start,
           last = work->columns[work->column_count - 1].start + work->panel_width;
    double top = place_heading(work, (first + last) / 2) + 1;
    double foot =
        MARGIN +
        (g_strcmp0(work->x_label, "") > 0 ? 1 + block_height(work->x_label, last - first + 20, 2) : 0);
    spare = place_tracks(work->rows, work->row_count, top, 0) + foot;
    wanted = plot->height > 0 ? plot->height / plot->style->scale : plot->style->height;
    double least = plot->height > 0 ? 20 : fmax(0.7 * plot->panel_height, 40);
    work->panel_height = wanted > 0 ? fmax((wanted - spare) / rows, least) : natural_height(work);
    layout->height = ceil(place_tracks(work->rows, work->row_count, top, work->panel_height) + foot - 1e-6);
}

/* ---- Text around panels ---- */

static void name_categories(Work *work, size_t p) {
    const Panel *panel = panel_at(work, p);
    const PanelLayout *place = &work->layout->panels[p];
    Box box = place->box;
    size_t lines = level_name_lines(place->x_ticks, box.width);
    for (size_t i = 0; panel->x.categorical && place->x_numbers && i < place->x_ticks->len; i++) {
        const Tick *tick = &g_array_index(place->x_ticks, Tick, i);
        Caption caption = {.x = box.left + axis_share(&panel->x, tick->position) * box.width,
                           .y = box.top + box.height + (lines ? TICK_ROOM - 2 : TICK_ROOM + 1),
                           .size = FONT_SIZE_TICKS,
                           .angle = lines ? 0 : SLANT,
                           .align = lines ? "center" : "right"};
        double room = lines ? box.width / place->x_ticks->len - 4 : NAME_WIDTH_MOST / 2;
        add_block(work, tick->text, room, MAX(lines, 1), lines ? 0 : 0.5, caption);
    }
    for (size_t i = 0; panel->y.categorical && place->y_numbers && i < place->y_ticks->len; i++) {
        const Tick *tick = &g_array_index(place->y_ticks, Tick, i);
        double share = axis_share(&panel->y, tick->position);
        Caption caption = {.x = box.left - TICK_ROOM + 1,
                           .y = box.top + (panel->y.reversed ? share : 1 - share) * box.height,
                           .size = FONT_SIZE_TICKS,
                           .align = "right"};
        add_block(work, tick->text, NAME_WIDTH_MOST, box.height / place->y_ticks->len >= 20 ? 2 : 1, 0.5,
                  caption);
    }
}

static void place_panel(Work *work, size_t p) {
    const Panel *panel = panel_at(work, p);
    PanelLayout *place = &work->layout->panels[p];
    const Track *column = &work->columns[panel->column];
    Box box = {column->start, work->rows[panel->row].start, work->panel_width, work->panel_height};
    if (panel->equal_units) {
        double ratio = fmin(fmax(unit_ratio(panel), 0.02), 50), width = fmin(box.width, box.height / ratio);
        box = (Box){box.left + (box.width - width) / 2, box.top + (box.height - width * ratio) / 2, width,
                    width * ratio};
    }
    place->box = box;
    place->colour_bar_left = box.left + box.width + side_title_width(work, panel) + GAP;
    double x = box.left + box.width / 2, y = box.top + box.height / 2, along = work->panel_height + GAP;
    add_block(work, panel->title, work->panel_width, 3, 1, (Caption){.x = x, .y = box.top - 2});
    add_block(work, panel->side_title, along, 3, 1,
              (Caption){.x = box.left + box.width + 3, .y = y, .angle = -90});
    if (has_own_x_label(work, panel))
        add_block(work, panel->x.label, work->panel_width + GAP, 2, 0,
                  (Caption){.x = x, .y = box.top + box.height + x_numbers_height(work, p) + 1});
    if (has_own_y_label(work, panel))
        add_block(work, panel->y.label, along, 2, 0,
                  (Caption){.x = box.left - column->before, .y = y, .angle = 90});
    if (place->colour_bar)
        add_block(work, panel->z.label, work->panel_height + 30, 2, 1,
                  (Caption){.x = place->colour_bar_left + colour_bar_width(place), .y = y, .angle = -90});
    name_categories(work, p);
}

static void place_shared_labels(Work *work) {
    double left = work->columns[0].start,
           right = work->columns[work->column_count - 1].start + work->panel_width;
    const Track *last = &work->rows[work->row_count - 1];
    double top = work->rows[0].start, bottom = last->start + work->panel_height;
    double tall = bottom + last->after - top + work->rows[0].before;
    double inset = work->layout->panels[0].box.left - left;
    add_block(work, work->x_label, right - left + 20, 2, 0,
              (Caption){.x = (left + right) / 2, .y = bottom + last->after + 1});
    add_block(work, work->y_label, tall + 20, 2, 0,
              (Caption){.x = MARGIN + inset, .y = (top + bottom) / 2, .angle = 90});
}

static const char *shared_label(const Plot *plot, bool horizontal) {
    const char *shared = "";
    for (size_t p = 0; p < plot->panels->len; p++) {
        const Panel *panel = plot->panels->pdata[p];
        const char *label = horizontal ? panel->x.label : panel->y.label;
        if (p && !g_str_equal(label, shared)) return NULL;
        shared = label;
    }
    return shared;
}

static void clear_caption(void *item) {
    g_free(((Caption *)item)->text);
}

Layout *layout_new(const Plot *plot) {
    Layout *layout = g_new0(Layout, 1);
    layout->panel_count = plot->panels->len;
    layout->panels = g_new0(PanelLayout, layout->panel_count);
    layout->legend = g_new0(LegendPlace, plot->legend->len);
    layout->captions = g_array_new(FALSE, FALSE, sizeof(Caption));
    g_array_set_clear_func(layout->captions, clear_caption);

    Work work = {.plot = plot,
                 .layout = layout,
                 .row_count = 1,
                 .column_count = 1,
                 .panel_width = 150,
                 .panel_height = 150};
    work.x_label = shared_label(plot, true);
    work.y_label = shared_label(plot, false);
    for (size_t p = 0; p < layout->panel_count; p++) {
        const Panel *panel = panel_at(&work, p);
        work.row_count = MAX(work.row_count, panel->row + 1);
        work.column_count = MAX(work.column_count, panel->column + 1);
    }
    g_autofree Track *tracks = g_new0(Track, work.row_count + work.column_count);
    work.rows = tracks;
    work.columns = tracks + work.row_count;
    for (int round = 0; round < 3; round++) fit(&work);
    for (size_t p = 0; p < layout->panel_count; p++) place_panel(&work, p);
    place_shared_labels(&work);
    return layout;
}

void layout_free(Layout *layout) {
    if (!layout) return;
    for (size_t p = 0; p < layout->panel_count; p++) {
        g_array_unref(layout->panels[p].x_ticks);
        g_array_unref(layout->panels[p].y_ticks);
        g_array_unref(layout->panels[p].z_ticks);
    }
    g_array_unref(layout->captions);
    g_free(layout->panels);
    g_free(layout->legend);
    g_free(layout);
}
