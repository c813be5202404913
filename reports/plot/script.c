#include "reports/plot/script.h"

#include "reports/output/text.h"
#include "reports/plot/axis.h"

#include <math.h>
#include <string.h>

#define FONT "sans-serif"
#define CAP_LENGTH 1.8
#define PALETTE_STEPS 16
#define PNG_PIXELS_A_POINT 3.0

typedef struct {
    const Plot *plot;
    const Layout *layout;
    GString *script, *data;
    size_t blocks;
} Writer;

/* Inside double quotes gnuplot runs backticks and reads escapes. An octal escape that starts with 0 would
 * swallow a digit after it, so none of these does. */
static void append_quoted(GString *out, const char *text, bool is_format) {
    g_autofree char *clean = text_clean(text);
    g_string_append_c(out, '"');
    for (const char *at = clean; *at; at++) {
        if (*at == '>' && at > clean && at[-1] == ']')
            g_string_append(out, "\u2060"); /* ]]> breaks the SVG */
        if (*at == '"' || *at == '\\') g_string_append_c(out, '\\');
        if (*at == '%' && is_format) g_string_append_c(out, '%');
        if (*at == '`' || *at == '@')
            g_string_append_printf(out, "\\%03o", *at);
        else
            g_string_append_c(out, *at);
    }
    g_string_append_c(out, '"');
}

/* As printf, but whatever the locale, and with these conversions only: %g a short number, %r one that
 * keeps its digits, %d, %s, %q quoted text and %c a colour. */
static void emit(GString *out, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char text[G_ASCII_DTOSTR_BUF_SIZE];
    for (; *format; format++) {
        switch (*format == '%' ? *++format : 0) {
        case 'g':
            g_string_append(out, g_ascii_formatd(text, sizeof text, "%.5g", va_arg(arguments, double)));
            break;
        case 'r':
            g_string_append(out, g_ascii_formatd(text, sizeof text, "%.15g", va_arg(arguments, double)));
            break;
        case 'd': g_string_append_printf(out, "%d", va_arg(arguments, int)); break;
        case 's': g_string_append(out, va_arg(arguments, const char *)); break;
        case 'q': append_quoted(out, va_arg(arguments, const char *), false); break;
        case 'c': g_string_append_printf(out, "rgb \"#%06X\"", va_arg(arguments, unsigned)); break;
        default: g_string_append_c(out, *format);
        }
    }
    va_end(arguments);
}

static void emit_place(const Writer *writer, const char *before, double x, double y) {
    emit(writer->script, "%s screen %g, %g", before, x / writer->layout->width,
         1 - y / writer->layout->height);
}

/* ---- Pens ---- */

static void emit_colour(GString *out, Pen pen) {
    unsigned transparency = (unsigned)lround(255 * (1 - pen.opacity));
    g_string_append_printf(out, transparency ? " lc rgb \"#%08X\"" : " lc rgb \"#%06X\"",
                           transparency << 24 | pen.colour);
}

static void emit_line(GString *out, Pen pen) {
    emit_colour(out, pen);
    emit(out, " lw %g", pen.width);
    if (pen.dash) emit(out, " dt %d", pen.dash + 1);
}

static void emit_point(GString *out, Pen pen) {
    bool square = pen.marker == 4 || pen.marker == 5;
    emit_colour(out, pen);
    emit(out, " pt %d ps %g%s", pen.marker, pen.size * (square ? 0.9 : 1),
         pen.marker >= 12  ? " * diamond"
         : pen.marker >= 8 ? " * triangle"
                           : "");
}

static void emit_fill(GString *out, Pen pen) {
    emit(out, " fc %c fs transparent solid %g", pen.colour, pen.opacity);
    emit(out, pen.outlined ? " border lc %c lw %g" : " noborder", pen.colour, pen.width);
}

/* ---- Data ---- */

/* Brings a number to within `reach` lengths of the axis, as gnuplot's integer coordinates overflow. */
static double bounded(const Axis *axis, double number, double reach) {
    if (axis->log) reach = pow(axis->high / axis->low, fmin(reach, 3));
    double low = axis->log ? axis->low / reach : axis->low - reach * (axis->high - axis->low);
    double high = axis->log ? axis->high * reach : axis->high + reach * (axis->high - axis->low);
    return fmin(fmax(number, low), high);
}

static bool same_side_outside(const Axis *axis, double a, double b) {
    return isnan(a) || isnan(b) || fmax(a, b) < axis->low || fmin(a, b) > axis->high;
}

/* False for a row with nothing to show. */
static bool fit_row(const Panel *panel, const Mark *mark, Row *row) {
    static const Axis strip = {.low = 0, .high = 1};
    const Axis *x = &panel->x, *y = mark->in_strip ? &strip : &panel->y;
    switch (mark->kind) {
    case MARK_HLINE: *row = (Row){x->low, row->y, x->high, row->y}; break;
    case MARK_VLINE: *row = (Row){row->x, y->low, row->x, y->high}; break;
    case MARK_BAND: row->xend = row->x; break;
    case MARK_LABELS:
    case MARK_POINTS: return !same_side_outside(x, row->x, row->x) && !same_side_outside(y, row->y, row->y);
    case MARK_TILES: return axis_admits(&panel->z, row->xend);
    case MARK_IMAGE: return true;
    case MARK_LINE:
        if (!axis_admits(x, row->x) || !axis_admits(y, row->y)) return false;
        *row = (Row){bounded(x, row->x, 100), bounded(y, row->y, 100)};
        return true;
    default: break;
    }
    if (same_side_outside(x, row->x, row->xend) || isnan(row->y) || isnan(row->yend)) return false;
    if (mark->kind != MARK_BAND && same_side_outside(y, row->y, row->yend)) return false;
    double reach = mark->kind == MARK_SEGMENTS && row->x != row->xend && row->y != row->yend ? 100 : 0;
    *row = (Row){bounded(x, row->x, reach), bounded(y, row->y, reach), bounded(x, row->xend, reach),
                 bounded(y, row->yend, reach)};
    return true;
}

/* Enough digits to tell a millionth of the axis. */
static void append_datum(GString *out, const Axis *axis, double number, char after) {
    char text[G_ASCII_DTOSTR_BUF_SIZE];
    bool offset = fabs(number) > 10 * (axis->high - axis->low);
    g_string_append(out, isfinite(number)
                             ? g_ascii_formatd(text, sizeof text, offset ? "%.15g" : "%.7g", number)
                             : "NaN");
    g_string_append_c(out, after);
}

/* Gives false, and writes nothing, when no row can be drawn. */
static bool write_block(Writer *writer, const Panel *panel, const Mark *mark) {
    static const char *const headings[] = {
        [MARK_LINE] = "x y",        [MARK_POINTS] = "x y",          [MARK_SEGMENTS] = "x y xend yend",
        [MARK_BAND] = "x low high", [MARK_BOXES] = "x y xend yend", [MARK_TILES] = "x y value",
        [MARK_IMAGE] = "x y value", [MARK_HLINE] = "x y xend yend", [MARK_VLINE] = "x y xend yend"};
    GString *out = writer->data;
    size_t start = out->len, written = 0;
    emit(out, "\n# panel %q %q, series %q: %s\n$d%d << END\n", panel->title ? panel->title : "",
         panel->side_title ? panel->side_title : "", mark->text, headings[mark->kind],
         (int)writer->blocks + 1);
    bool coloured = mark->kind == MARK_TILES || mark->kind == MARK_IMAGE, gap = false;
    bool ends = g_str_has_suffix(headings[mark->kind], "yend"), band = mark->kind == MARK_BAND;
    for (size_t i = 0; i < mark->rows->len; i++) {
        Row row = *mark_row(mark, i);
        if (!fit_row(panel, mark, &row)) {
            gap = written && (mark->kind == MARK_LINE || band);
            continue;
        }
        if (gap) g_string_append_c(out, '\n');
        gap = false;
        written++;
        append_datum(out, &panel->x, row.x, ' ');
        append_datum(out, &panel->y, row.y, ends || band || coloured ? ' ' : '\n');
        if (ends || coloured) append_datum(out, ends ? &panel->x : &panel->z, row.xend, ends ? ' ' : '\n');
        if (ends || band) append_datum(out, &panel->y, row.yend, '\n');
    }
    g_string_append(out, "END\n");
    if (!written) g_string_truncate(out, start);
    writer->blocks += written > 0;
    return written > 0;
}

static void write_plot_element(Writer *writer, const Mark *mark) {
    GString *out = writer->script;
    const char *axes = mark->in_strip ? " axes x1y2" : "";
    emit(out, "$d%d", (int)writer->blocks);
    switch (mark->kind) {
    case MARK_LINE: emit(out, "%s with lines", axes), emit_line(out, mark->pen); break;
    case MARK_POINTS: emit(out, " with points lw 0.8"), emit_point(out, mark->pen); break;
    case MARK_BAND: emit(out, " using 1:2:3 with filledcurves"), emit_fill(out, mark->pen); break;
    case MARK_BOXES: emit(out, " using 1:2:1:3:2:4 with boxxyerror"), emit_fill(out, mark->pen); break;
    case MARK_IMAGE: emit(out, " using 1:2:3 with image"); break;
    case MARK_TILES:
        emit(out, " using 1:2:(0.5):(0.5):3 with boxxyerror lc palette lw 0.6 fs solid border lc \"white\"");
        break;
    default:
        emit(out, " using 1:2:($3-$1):($4-$2) with vectors ");
        emit(out, mark->pen.capped ? "heads size screen %g, 90 fixed" : "nohead",
             CAP_LENGTH / writer->layout->width);
        emit_line(out, mark->pen);
    }
}

/* ---- Panels ---- */

static void write_ticks(GString *out, const char *name, const GArray *ticks, bool numbered,
                        const char *offset) {
    if (!ticks->len) {
        emit(out, "    unset %stics\n", name);
        return;
    }
    emit(out, "    set %stics out nomirror offset %s scale %g (", name, offset, numbered ? 0.4 : 0.001);
    for (size_t i = 0; i < ticks->len; i++) {
        const Tick *tick = &g_array_index(ticks, Tick, i);
        emit(out, i ? ", " : "");
        append_quoted(out, numbered ? tick->text : "", true);
        emit(out, " %r", tick->position);
    }
    emit(out, ")\n");
}

static void write_range(GString *out, const char *name, const Axis *axis) {
    emit(out, "    unset logscale %s; set %srange [%r:%r]", name, name,
         axis->reversed ? axis->high : axis->low, axis->reversed ? axis->low : axis->high);
    emit(out, axis->log ? "; set logscale %s\n" : "\n", name);
}

/* Around a centre, equal distances on either side get equally strong colours. */
static uint32_t scale_colour(const Writer *writer, const Panel *panel, double share) {
    bool diverging = isfinite(panel->centre) && !writer->plot->style->grey;
    double centre = axis_share(&panel->z, panel->centre);
    if (diverging) share = 0.5 + (share - centre) / (2 * fmax(centre, 1 - centre));
    return style_scale_colour(writer->plot->style, diverging, share);
}

static void write_colour_scale(Writer *writer, const Panel *panel, const PanelLayout *place) {
    GString *out = writer->script;
    write_range(out, "cb", &panel->z);
    emit(out, "    set palette defined (");
    for (int i = 0; i <= PALETTE_STEPS; i++)
        g_string_append_printf(out, "%d \"#%06X\"%s", i,
                               scale_colour(writer, panel, (double)i / PALETTE_STEPS),
                               i < PALETTE_STEPS ? ", " : ")\n");
    if (!place->colour_bar) return;
    emit_place(writer, "    set colorbox vertical user noborder origin", place->colour_bar_left,
               place->box.top + place->box.height);
    emit(out, " size screen %g, %g\n", COLOUR_BAR_WIDTH / writer->layout->width,
         place->box.height / writer->layout->height);
    write_ticks(out, "cb", place->z_ticks, true, "-0.6, 0");
}

/* The value above its MCSE, in every tile if all have room. */
static void write_tile_texts(Writer *writer, const Panel *panel, Box box, const Mark *mark) {
    double width = box.width / (panel->x.high - panel->x.low),
           height = box.height / (panel->y.high - panel->y.low);
    g_autoptr(GString) out = g_string_new(NULL);
    for (size_t i = 0; i < mark->rows->len; i++) {
        const Row *row = mark_row(mark, i);
        g_autofree char *value = NULL, *mcse = NULL;
        text_round(row->xend, row->yend, text_place(row->xend, row->yend), &value, &mcse);
        g_autofree char *bracketed = g_strdup_printf("(%s)", mcse);
        if (height < 17 ||
            fmax(style_text_width(value, FONT_SIZE_SMALL), style_text_width(bracketed, 6.5)) > width - 1)
            return;
        bool dark = axis_admits(&panel->z, row->xend) &&
                    colour_is_dark(scale_colour(writer, panel, axis_share(&panel->z, row->xend)));
        double shift = isnan(row->xend) ? 0 : (panel->y.reversed ? -4 : 4) / height;
        const char *format = "    set label %q at %g, %g center front font \",%g\" tc %c\n";
        emit(out, format, value, row->x, row->y + shift, FONT_SIZE_SMALL, dark ? 0xFFFFFF : COLOUR_INK);
        if (shift != 0)
            emit(out, format, bracketed, row->x, row->y - shift, 6.5, dark ? 0xFFFFFF : COLOUR_INK);
    }
    g_string_append(writer->script, out->str);
}

static void write_labels(Writer *writer, const Panel *panel, const Mark *mark) {
    for (size_t i = 0; i < mark->rows->len; i++)
        if (fit_row(panel, mark, mark_row(mark, i)))
            emit(writer->script, "    set label %q at %r, %r center front tc %c\n", mark->text,
                 mark_row(mark, i)->x, mark_row(mark, i)->y, mark->pen.colour);
}

static void write_frame(Writer *writer, const Panel *panel, const PanelLayout *place) {
    GString *out = writer->script;
    double width = writer->layout->width, height = writer->layout->height;
    Box box = place->box;
    emit(out, "    set lmargin at screen %g; set rmargin at screen %g\n", box.left / width,
         (box.left + box.width) / width);
    emit(out, "    set bmargin at screen %g; set tmargin at screen %g\n", 1 - (box.top + box.height) / height,
         1 - box.top / height);
    write_range(out, "x", &panel->x);
    write_range(out, "y", &panel->y);
    write_ticks(out, "x", place->x_ticks, place->x_numbers && !panel->x.categorical, "0, rise");
    write_ticks(out, "y", place->y_ticks, place->y_numbers && !panel->y.categorical, "0.5, 0");
    bool coloured = panel_has(panel, MARK_TILES) || panel_has(panel, MARK_IMAGE);
    bool x_grid = !coloured && !panel->x.categorical && place->x_ticks->len;
    bool y_grid = !coloured && !panel->y.categorical && place->y_ticks->len;
    emit(out, "    set grid %sxtics %sytics back lt 1 lc %c lw 0.5\n", x_grid ? "" : "no", y_grid ? "" : "no",
         COLOUR_GRID);
    emit(out, "    unset colorbox\n");
    if (coloured) write_colour_scale(writer, panel, place);
}

static void write_panel(Writer *writer, const Panel *panel, const PanelLayout *place) {
    GString *out = writer->script;
    emit(out, "\n    # The panel in row %d, column %d\n", (int)panel->row + 1, (int)panel->column + 1);
    write_frame(writer, panel, place);
    for (size_t m = 0; m < panel->marks->len; m++) {
        const Mark *mark = panel->marks->pdata[m];
        if (mark->kind == MARK_TILES) write_tile_texts(writer, panel, place->box, mark);
        if (mark->kind == MARK_LABELS) write_labels(writer, panel, mark);
        if (mark->kind == MARK_TEXT)
            emit(out, "    set label %q at graph %g, %g left front font \",%g\" tc %c\n", mark->text,
                 mark_row(mark, 0)->x, mark_row(mark, 0)->y, FONT_SIZE_SMALL, mark->pen.colour);
    }
    emit(out, place->colour_bar ? "    plot NaN lc palette fraction 0" : "    plot NaN");
    for (size_t m = 0; m < panel->marks->len; m++) {
        const Mark *mark = panel->marks->pdata[m];
        if (mark->kind == MARK_TEXT || mark->kind == MARK_LABELS || !write_block(writer, panel, mark))
            continue;
        emit(out, ", \\\n        ");
        write_plot_element(writer, mark);
    }
    emit(out, "\n    unset label; unset arrow; unset object\n");
}

/* ---- The whole ---- */

static void write_captions(Writer *writer) {
    for (size_t i = 0; i < writer->layout->captions->len; i++) {
        const Caption *caption = &g_array_index(writer->layout->captions, Caption, i);
        emit(writer->script, "    set label %q", caption->text);
        emit_place(writer, " at", caption->x, caption->y);
        emit(writer->script, " %s font \"" FONT "%s,%g\" tc %c", caption->align, caption->bold ? ":Bold" : "",
             caption->size, COLOUR_INK);
        emit(writer->script, caption->angle == 0 ? "\n" : " rotate by %g\n", caption->angle);
    }
}

static void write_legend_samples(Writer *writer) {
    GString *out = writer->script;
    for (size_t i = 0; i < writer->plot->legend->len; i++) {
        const LegendEntry *entry = &g_array_index(writer->plot->legend, LegendEntry, i);
        LegendPlace at = writer->layout->legend[i];
        Pen solid = entry->pen;
        solid.opacity = 1;
        solid.width = fmax(solid.width, 1);
        solid.size = fmax(solid.size, 0.55);
        if (entry->swatch) {
            emit_place(writer, "    set object rectangle from", at.x + 3, at.y + 3.5);
            emit_place(writer, " to", at.x + LEGEND_SAMPLE_WIDTH - 1, at.y - 3.5);
            emit(out, " noclip"), emit_fill(out, entry->pen), emit(out, "\n");
        }
        if (entry->line) {
            emit_place(writer, "    set arrow from", at.x, at.y);
            emit_place(writer, " to", at.x + LEGEND_SAMPLE_WIDTH, at.y);
            emit(out, " nohead"), emit_line(out, solid), emit(out, "\n");
        }
        if (entry->point) {
            emit_place(writer, "    set label \"\" at",
                       at.x + LEGEND_SAMPLE_WIDTH * (entry->line ? 0.5 : 0.75), at.y);
            emit(out, " front point lw 0.8"), emit_point(out, solid), emit(out, "\n");
        }
    }
}

/* The factors make type, lines, dashes and points the same size in all three formats. */
static void write_terminals(const Writer *writer) {
    double width = writer->layout->width, height = writer->layout->height, scale = writer->plot->style->scale;
    double pixels = fmin(scale > 1 ? 4 : PNG_PIXELS_A_POINT, 8000 / fmax(width, height));
    const char *common = "font \"" FONT ",9\" noenhanced rounded background \"white\"";
    emit(writer->script,
         "    if (format eq \"svg\") { set terminal svg size %g, %g dynamic dashlength 1 %s }\n", width,
         height, common);
    emit(writer->script,
         "    if (format eq \"pdf\") { set terminal pdfcairo size %gin, %gin fontscale %g linewidth %g "
         "pointscale %g dashlength %g %s }\n",
         width * scale / 72, height * scale / 72, 0.75 * scale, 2 * scale, 1.15 * scale, 2 * scale, common);
    emit(writer->script,
         "    if (format eq \"png\") { set terminal pngcairo size %d, %d fontscale %g linewidth %g "
         "pointscale %g dashlength %g %s }\n",
         (int)(width * pixels), (int)(height * pixels), 0.75 * pixels, pixels, 1.1 * pixels, pixels, common);
    emit(writer->script, "    if (format eq \"svg\") { triangle = 0.95; diamond = 0.88; rise = 0.6 }\n"
                         "    if (format ne \"svg\") { triangle = 1.15; diamond = 1.25; rise = 0.35 }\n");
}

void script_write(const Plot *plot, const Layout *layout, const char *stem, GString *script, GString *data) {
    Writer writer = {plot, layout, script, data};
    emit(data, "# The data of %s.gp, in blocks that it loads.\n", stem);
    emit(script,
         "# Draws %s.svg, .pdf and .png. To change them, edit this file and run, in its folder:\n"
         "#     gnuplot %s.gp\n"
         "set encoding utf8\n"
         "load \"%s.dat\"\n"
         "unset key\n"
         "set clip two\n"
         "set y2range [0:1]\n"
         "set border 15 front lc %c lw 0.5\n"
         "set tics font \",%g\" tc %c\n"
         "set dashtype 2 (8, 7); set dashtype 3 (1, 5); set dashtype 4 (10, 5, 1, 5); set dashtype 5 (16, "
         "6)\n\n"
         "do for [format in \"svg pdf png\"] {\n",
         stem, stem, stem, 0x777777, FONT_SIZE_TICKS, 0x333333);
    write_terminals(&writer);
    emit(script,
         "    set output \"%s.\" . format\n    set multiplot\n\n    # Titles, labels and the legend\n", stem);
    write_captions(&writer);
    write_legend_samples(&writer);
    for (size_t p = 0; p < layout->panel_count; p++)
        write_panel(&writer, plot->panels->pdata[p], &layout->panels[p]);
    emit(script, "\n    unset multiplot\n    unset output\n}\n");
}
