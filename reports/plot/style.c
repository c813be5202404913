#include "reports/plot/style.h"

#include <math.h>
#include <string.h>

const char *const style_names[] = {"paper", "slide", "grey", NULL};

const Style *style_find(const char *name) {
    static const Style styles[] = {
        {"paper", .scale = 1, .width = 468},
        {"slide", .scale = 2, .width = 480, .height = 270, .titled = true},
        {"grey", .scale = 1, .width = 468, .grey = true},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(styles); i++)
        if (!name || g_str_equal(styles[i].name, name)) return &styles[i];
    return NULL;
}

/* Okabe and Ito's colours, then four of Tol's muted ones. Both sets are made for colour-blind readers. */
static const uint32_t palette[] = {0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7, 0xE69F00, 0x56B4E9,
                                   0x1A1A1A, 0x999933, 0x882255, 0x332288, 0x8C8C8C, 0x117733};
static const uint32_t greys[] = {0x000000, 0x777777, 0x444444};
static const int markers[] = {7, 9, 5, 13, 11, 6, 8, 4, 12, 10};

Pen style_pen(const Style *style, size_t place) {
    return (Pen){
        .colour = style->grey ? greys[place % G_N_ELEMENTS(greys)] : palette[place % G_N_ELEMENTS(palette)],
        .marker = markers[place % G_N_ELEMENTS(markers)],
        .dash = (int)((style->grey ? place + place / 30 : place / G_N_ELEMENTS(palette)) % DASH_COUNT),
        .width = 1.1,
        .size = 0.62,
        .opacity = 1,
    };
}

const char *const colour_names[] = {"blue", "red",    "green", "purple", "orange",
                                    "sky",  "yellow", "black", "grey",   NULL};

Pen style_named_pen(const Style *style, const char *colour) {
    static const uint32_t last[] = {0xD9C400, COLOUR_INK, COLOUR_GREY};
    size_t place = 0;
    while (colour_names[place + 1] && !g_str_equal(colour_names[place], colour)) place++;
    Pen pen = style_pen(style, place < 7 ? place : 0);
    if (place > 6 || (place == 6 && !style->grey)) pen.colour = last[place - 6];
    pen.marker = style->grey ? pen.marker : markers[0];
    return pen;
}

static uint32_t blend(const uint32_t *stops, size_t count, double share) {
    double position = fmin(fmax(share, 0), 1) * (double)(count - 1);
    size_t at = MIN((size_t)position, count - 2);
    uint32_t colour = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        double from = stops[at] >> shift & 255, to = stops[at + 1] >> shift & 255;
        colour |= (uint32_t)lround(from + (to - from) * (position - (double)at)) << shift;
    }
    return colour;
}

Pen style_ramp_pen(const Style *style, size_t place, size_t count) {
    static const uint32_t viridis[] = {0x440154, 0x3B528B, 0x21918C, 0x5EC962, 0xD8C91E};
    static const uint32_t grey[] = {0x000000, 0xAAAAAA};
    Pen pen = style_pen(style, place);
    double share = (double)place / (double)(count - 1);
    pen.colour = style->grey ? blend(grey, 2, share) : blend(viridis, G_N_ELEMENTS(viridis), share);
    pen.dash = style->grey ? pen.dash : 0;
    return pen;
}

Pen style_ink_pen(size_t place) {
    return (Pen){.colour = COLOUR_INK,
                 .marker = markers[place % G_N_ELEMENTS(markers)],
                 .dash = (int)(place % DASH_COUNT),
                 .width = 1,
                 .size = 0.62,
                 .opacity = 1};
}

uint32_t style_scale_colour(const Style *style, bool diverging, double share) {
    static const uint32_t rising[] = {0xF7FBFF, 0xC6DBEF, 0x6BAED6, 0x2171B5, 0x08306B};
    static const uint32_t apart[] = {0x2166AC, 0x92C5DE, 0xF7F7F7, 0xF4A582, 0xB2182B};
    static const uint32_t grey[] = {0xFAFAFA, 0x202020};
    return style->grey ? blend(grey, 2, share)
                       : blend(diverging ? apart : rising, G_N_ELEMENTS(rising), share);
}

bool colour_is_dark(uint32_t colour) {
    return 0.30 * (colour >> 16 & 255) + 0.59 * (colour >> 8 & 255) + 0.11 * (colour & 255) < 135;
}

static double character_width(gunichar c) {
    if (c > 127) return g_unichar_iszerowidth(c) ? 0 : g_unichar_iswide(c) ? 1 : c >= 0x2190 ? 0.84 : 0.62;
    if (strchr(" ijlI.,:;'|!/\\J", (int)c)) return 0.31;
    if (strchr("frt()[]-\"", (int)c)) return 0.39;
    if (strchr("mwMW%@+=<>^~&#", (int)c)) return 0.89;
    return g_ascii_isupper(c) ? 0.70 : g_ascii_isdigit(c) ? 0.637 : 0.61;
}

double style_text_width(const char *text, double size) {
    double width = 0;
    for (; *text; text = g_utf8_next_char(text)) width += character_width(g_utf8_get_char(text));
    return width * size;
}

/* Where a line that starts at `text` must end: at the last space that fits, or else within a word. */
static const char *line_end(const char *text, double room, bool at_space) {
    const char *space = NULL, *at = text;
    for (; *at; at = g_utf8_next_char(at)) {
        if (*at == ' ' && at > text) space = at;
        room -= character_width(g_utf8_get_char(at));
        if (room < -1e-6 && at > text) return space && at_space ? space : at;
    }
    return at;
}

char **style_wrap(const char *text, double size, double width, size_t most) {
    GPtrArray *lines = g_ptr_array_new();
    while (*text && lines->len < most) {
        const char *end = line_end(text, width / size, true);
        bool cut = *end && lines->len + 1 == most;
        if (cut) end = line_end(text, width / size - 1, false);
        g_ptr_array_add(lines, g_strdup_printf("%.*s%s", (int)(end - text), text, cut ? "…" : ""));
        text = end + strspn(end, " ");
    }
    g_ptr_array_add(lines, NULL);
    return (char **)g_ptr_array_free(lines, FALSE);
}

Pen pen_for_crowd(Pen pen, size_t count) {
    pen.size *= count > 3000 ? 0.33 : count > 600 ? 0.42 : count > 150 ? 0.55 : count > 30 ? 0.75 : 1;
    pen.opacity = count > 3000 ? 0.55 : count > 150 ? 0.7 : 1;
    return pen;
}
