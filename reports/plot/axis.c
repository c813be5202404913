#include "reports/plot/axis.h"

#include "reports/output/text.h"

#include <math.h>
#include <string.h>

static double scaled(const Axis *axis, double number) {
    return axis->log ? log10(number) : number;
}

static double unscaled(const Axis *axis, double position) {
    return axis->log ? pow(10, position) : position;
}

double axis_share(const Axis *axis, double number) {
    return (scaled(axis, number) - scaled(axis, axis->low)) /
           (scaled(axis, axis->high) - scaled(axis, axis->low));
}

/* ---- Ranges, worked out on the scale of the axis ---- */

typedef struct {
    double low, high;
} Extent;

typedef enum { ALONG_X, ALONG_Y, ALONG_Z } Direction;

static Axis *panel_axis(Panel *panel, Direction direction) {
    return direction == ALONG_X ? &panel->x : direction == ALONG_Y ? &panel->y : &panel->z;
}

static void extend(Extent *extent, const Axis *axis, double number) {
    if (!axis_admits(axis, number)) return;
    extent->low = fmin(extent->low, scaled(axis, number));
    extent->high = fmax(extent->high, scaled(axis, number));
}

static void extend_by_mark(Extent *extent, Panel *panel, const Mark *mark, Direction direction) {
    const Axis *axis = panel_axis(panel, direction);
    bool coloured = mark->kind == MARK_TILES || mark->kind == MARK_IMAGE;
    bool two_ends = mark->kind == MARK_SEGMENTS || mark->kind == MARK_BOXES;
    if (mark->kind == MARK_TEXT || (direction == ALONG_X && mark->kind == MARK_HLINE)) return;
    if (direction == ALONG_Y && (mark->kind == MARK_VLINE || mark->in_strip)) return;
    if (direction == ALONG_Z && !coloured) return;
    for (size_t i = 0; i < mark->rows->len; i++) {
        const Row *row = mark_row(mark, i);
        bool beyond_limits =
            fmax(row->x, two_ends ? row->xend : row->x) < panel->x.low || row->x > panel->x.high;
        if (direction == ALONG_Y && beyond_limits && mark->kind != MARK_HLINE) continue;
        double first = direction == ALONG_X ? row->x : direction == ALONG_Y ? row->y : row->xend;
        double half = coloured && direction != ALONG_Z ? 0.5 : 0;
        extend(extent, axis, first - half);
        extend(extent, axis, first + half);
        if (direction == ALONG_X && two_ends) extend(extent, axis, row->xend);
        if (direction == ALONG_Y && (two_ends || mark->kind == MARK_BAND)) extend(extent, axis, row->yend);
    }
}

/* `flush` says that the marks should fill the axis. */
static Extent group_extent(const Plot *plot, Direction direction, int group, bool *flush, bool *grounded) {
    Extent all = {INFINITY, -INFINITY}, near = all;
    for (size_t p = 0; p < plot->panels->len; p++) {
        Panel *panel = plot->panels->pdata[p];
        if (panel_axis(panel, direction)->group != group) continue;
        *grounded |= panel_axis(panel, direction)->grounded;
        for (size_t m = 0; m < panel->marks->len; m++) {
            const Mark *mark = panel->marks->pdata[m];
            if (mark->reach != REACH_NONE)
                extend_by_mark(mark->reach == REACH_ALL ? &all : &near, panel, mark, direction);
            *flush |= mark->kind == MARK_IMAGE;
        }
    }
    if (!(all.low < all.high)) return (Extent){fmin(all.low, near.low), fmax(all.high, near.high)};
    double span = all.high - all.low;
    return (Extent){fmin(all.low, fmax(near.low, all.low - span)),
                    fmax(all.high, fmin(near.high, all.high + span))};
}

static Extent choose_range(const Plot *plot, Panel *panel, Direction direction) {
    const Axis *axis = panel_axis(panel, direction);
    if (axis->categorical) return (Extent){-0.5, (double)MAX(axis->ticks->len, 1) - 0.5};
    bool flush = direction == ALONG_Z, grounded = false;
    Extent range = group_extent(plot, direction, axis->group, &flush, &grounded);
    if (range.low > range.high) range = (Extent){0, 1};
    if (grounded && !axis->log) range.low = fmin(range.low, 0);
    if (direction == ALONG_Z)
        range = (Extent){fmin(range.low, panel->centre), fmax(range.high, panel->centre)};
    bool given = axis_admits(axis, axis->low) && axis_admits(axis, axis->high) && axis->low < axis->high;
    if (given) range = (Extent){scaled(axis, axis->low), scaled(axis, axis->high)};
    double span = range.high - range.low, margin = flush || given ? 0 : 0.045 * span;
    /* A range that its ticks could not tell apart counts as one number. */
    if (!(span > 1e-13 * fmax(fabs(range.low), axis->log)) || span < 1e-290)
        margin = axis->log || fabs(range.low) < 1e-280 ? 0.5 : 0.1 * fabs(range.low);
    range.low -= grounded && range.low == 0 && !axis->log ? 0 : margin;
    range.high += margin;
    range.low -= (range.high - range.low) * axis->strip / (1 - axis->strip);
    return axis->log ? (Extent){fmax(range.low, -305), fmin(range.high, 305)} : range;
}

static bool is_beyond(const Axis *axis, double number) {
    return axis_admits(axis, number) &&
           (axis_share(axis, number) < -1e-9 || axis_share(axis, number) > 1 + 1e-9);
}

static bool hides_points(const Panel *panel) {
    for (size_t m = 0; m < panel->marks->len; m++) {
        const Mark *mark = panel->marks->pdata[m];
        for (size_t i = 0; mark->kind == MARK_POINTS && i < mark->rows->len; i++)
            if (is_beyond(&panel->x, mark_row(mark, i)->x) || is_beyond(&panel->y, mark_row(mark, i)->y))
                return true;
    }
    return false;
}

void plot_set_ranges(Plot *plot) {
    size_t count = plot->panels->len;
    /* y comes first, while the limits of x are still only those that were asked for. */
    static const Direction order[] = {ALONG_Z, ALONG_Y, ALONG_X};
    g_autofree Extent *ranges = g_new(Extent, count);
    for (size_t d = 0; d < G_N_ELEMENTS(order); d++) {
        for (size_t p = 0; p < count; p++) {
            int group = panel_axis(plot->panels->pdata[p], order[d])->group;
            size_t first = 0;
            while (first < p && panel_axis(plot->panels->pdata[first], order[d])->group != group) first++;
            ranges[p] = first < p ? ranges[first] : choose_range(plot, plot->panels->pdata[p], order[d]);
        }
        for (size_t p = 0; p < count; p++) {
            Axis *axis = panel_axis(plot->panels->pdata[p], order[d]);
            axis->low = unscaled(axis, ranges[p].low);
            axis->high = unscaled(axis, ranges[p].high);
        }
    }
    for (size_t p = 0; p < count; p++)
        if (hides_points(plot->panels->pdata[p])) plot_note(plot, "Some points lie beyond the axes.");
}

/* ---- Ticks ---- */

double round_step(double least) {
    double unit = pow(10, floor(log10(least))), ratio = least / unit * (1 - 1e-9);
    return unit * (ratio <= 1 ? 1 : ratio <= 2 ? 2 : ratio <= 5 ? 5 : 10);
}

/* With a true minus sign, and an exponent as a raised power of ten. */
static void add_typeset_tick(Axis *axis, double position, const char *number) {
    static const char *const raised[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    g_autoptr(GString) text = g_string_new(*number == '-' ? "−" : "");
    number += *number == '-';
    size_t mantissa = strcspn(number, "e");
    if (!g_str_has_prefix(number, "1e"))
        g_string_append_printf(text, "%.*s%s", (int)mantissa, number, number[mantissa] ? "×" : "");
    if (number[mantissa]) {
        const char *power = number + mantissa + 1;
        g_string_append(text, *power == '-' ? "10⁻" : "10");
        for (power += strspn(power, "+-0"); *power; power++) g_string_append(text, raised[*power - '0']);
    }
    axis_add_tick(axis, position, text->str);
}

static double lowest_tick(const Axis *axis) {
    return unscaled(axis,
                    scaled(axis, axis->low) * (1 - axis->strip) + scaled(axis, axis->high) * axis->strip);
}

static void add_even_ticks(Axis *axis, double step) {
    double low = lowest_tick(axis), largest = fmax(fabs(low), fabs(axis->high));
    int place = (int)floor(log10(step) + 1e-9), digits = (int)floor(log10(largest)) - place + 1;
    bool scientific = (largest >= 1e6 && digits < 6) || largest >= 1e12 || largest < 1e-4;
    char format[16], text[400];
    g_snprintf(format, sizeof format, "%%.%d%c", CLAMP(scientific ? digits : -place, 0, 20),
               scientific ? 'g' : 'f');
    double first = ceil(low / step - 1e-9);
    for (int i = 0; i < 200 && (first + i) * step <= axis->high + 1e-9 * step; i++) {
        double position = first + i == 0 ? 0 : (first + i) * step;
        add_typeset_tick(axis, position, g_ascii_formatd(text, sizeof text, format, position));
    }
}

/* Ticks at these multiples (0 ends them) of every stride-th power of ten. */
static void add_log_ticks(Axis *axis, const int *multiples, int stride) {
    double low = lowest_tick(axis);
    bool scientific = low < 0.9e-4 || axis->high > 2e5;
    for (int power = (int)floor(log10(low)); power <= (int)ceil(log10(axis->high)); power++)
        for (const int *multiple = multiples; *multiple && power % stride == 0; multiple++) {
            double position = *multiple * pow(10, power);
            if (position < low * (1 - 1e-9) || position > axis->high * (1 + 1e-9)) continue;
            bool plain = !scientific || power == 0 || power == 1;
            g_autofree char *text =
                plain ? text_number(position, 7) : g_strdup_printf("%de%d", *multiple, power);
            add_typeset_tick(axis, position, text);
        }
}

static bool ticks_have_room(const Axis *axis, double length, bool horizontal, double gap) {
    for (size_t i = 1; i < axis->ticks->len; i++) {
        const Tick *a = axis_tick(axis, i - 1), *b = axis_tick(axis, i);
        double size =
            (style_text_width(a->text, FONT_SIZE - 1) + style_text_width(b->text, FONT_SIZE - 1)) / 2;
        double distance = length * (axis_share(axis, b->position) - axis_share(axis, a->position));
        if (!(distance >= (horizontal ? size : FONT_SIZE) + gap)) return false;
    }
    return true;
}

static bool choose_log_ticks(Axis *axis, double length, bool horizontal) {
    static const int dense[] = {1, 2, 5, 0}, halves[] = {1, 3, 0}, decades[] = {1, 0};
    double span = log10(axis->high) - log10(lowest_tick(axis));
    if (span < 0.8) return false;
    for (int attempt = span > 3.2 ? 2 : span > 2.4; attempt < 200; attempt++) {
        g_array_set_size(axis->ticks, 0);
        add_log_ticks(axis, attempt == 0 ? dense : attempt == 1 ? halves : decades, MAX(attempt - 1, 1));
        if (ticks_have_room(axis, length, horizontal, horizontal ? 7 : 4)) break;
    }
    return true;
}

static void choose_even_ticks(Axis *axis, double length, bool horizontal) {
    double most = horizontal ? CLAMP(length / 27, 4.5, 10) : CLAMP(length / 18, 4.5, 9);
    double step = fmax(round_step((axis->high - lowest_tick(axis)) / most), axis->whole ? 1 : 0);
    if (floor(axis->high / step) - ceil(lowest_tick(axis) / step) < 2)
        step = fmax(round_step(step * 0.35), axis->whole ? 1 : 0);
    for (int attempt = 0; attempt < 6; attempt++) {
        g_array_set_size(axis->ticks, 0);
        add_even_ticks(axis, step);
        if (axis->ticks->len <= 2 || ticks_have_room(axis, length, horizontal, horizontal ? 7 : 3)) return;
        double wider = round_step(step * 1.5);
        if (floor(axis->high / wider) <= ceil(lowest_tick(axis) / wider)) {
            /* A rounder step would leave one tick, which gives no scale: keep every other one instead. */
            for (size_t i = 1; i < axis->ticks->len; i++) g_array_remove_index(axis->ticks, i);
            return;
        }
        step = wider;
    }
}

GArray *axis_choose_ticks(const Axis *given, double length, bool horizontal) {
    Axis axis = *given;
    axis.ticks = ticks_new();
    if (axis.hidden) return axis.ticks;
    size_t stride = axis.categorical ? (size_t)ceil(given->ticks->len * FONT_SIZE / length) : 1;
    for (size_t i = 0; i < given->ticks->len; i += stride) {
        const Tick *tick = axis_tick(given, i);
        if (tick->position < axis.low || tick->position > axis.high) continue;
        if (axis.categorical)
            axis_add_tick(&axis, tick->position, tick->text);
        else
            add_typeset_tick(&axis, tick->position, tick->text);
    }
    if (axis.categorical || (axis.ticks->len && ticks_have_room(&axis, length, horizontal, 4)))
        return axis.ticks;
    if (!axis.log || !choose_log_ticks(&axis, length, horizontal))
        choose_even_ticks(&axis, length, horizontal);
    return axis.ticks;
}
