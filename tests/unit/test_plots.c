#include "reports/figures/contour.h"
#include "reports/figures/curves.h"
#include "reports/figures/spread.h"
#include "reports/plot/axis.h"
#include "reports/plot/layout.h"
#include "tests/unit/test.h"

#include <Rmath.h>
#include <math.h>

static Plot *plot_with_panel(Panel **panel) {
    Plot *plot = plot_new(style_find("paper"));
    *panel = plot_add_panel(plot, 0, 0);
    return plot;
}

static Mark *add_mark(Panel *panel, MarkKind kind) {
    return panel_add_mark(panel, kind, PEN_REFERENCE, "");
}

static GArray *normal_scores(size_t count) {
    GArray *numbers = g_array_new(FALSE, FALSE, sizeof(double));
    for (size_t i = 0; i < count; i++)
        g_array_append_vals(numbers, &(double){qnorm(((double)i + 0.5) / (double)count, 0, 1, true, false)},
                            1);
    return numbers;
}

TEST(plots, a_histogram_has_the_area_of_the_values_that_it_shows) {
    g_autoptr(GArray) numbers = normal_scores(1000);
    g_auto(Spread) sample = spread_new(numbers, false);
    for (int half = 0; half < 2; half++) {
        Panel *panel;
        g_autoptr(Plot) plot = plot_with_panel(&panel);
        panel_add_histogram(panel, &sample, (Range){half ? 0 : -4, 4}, half ? 7 : 0, PEN_REFERENCE, false,
                            "");
        const Mark *mark = panel->marks->pdata[0];
        double area = 0;
        for (size_t i = 0; i < mark->rows->len; i += 2)
            area += (mark_row(mark, i + 1)->x - mark_row(mark, i)->x) * mark_row(mark, i)->yend;
        CHECK_NEAR(area, half ? 0.5 : 1, 1e-12);
    }
}

TEST(plots, a_histogram_of_counts_has_a_bin_for_each) {
    g_autoptr(GArray) numbers = g_array_new(FALSE, FALSE, sizeof(double));
    for (int i = 0; i < 400; i++) g_array_append_vals(numbers, &(double){i % 4}, 1);
    g_auto(Spread) sample = spread_new(numbers, false);
    Panel *panel;
    g_autoptr(Plot) plot = plot_with_panel(&panel);
    panel_add_histogram(panel, &sample, spread_range(&sample, false), 0, PEN_REFERENCE, false, "");
    const Mark *mark = panel->marks->pdata[0];
    CU_ASSERT_EQUAL(mark->rows->len, 8);
    CHECK_NEAR(mark_row(mark, 0)->x, -0.5, 1e-12);
    for (size_t i = 0; i < mark->rows->len; i++) CHECK_NEAR(mark_row(mark, i)->yend, 0.25, 1e-12);
}

/* A normal sample smoothed by a normal kernel is normal, with the two variances added. */
TEST(plots, a_density_is_the_smoothed_distribution) {
    g_autoptr(GArray) numbers = normal_scores(10000);
    g_auto(Spread) sample = spread_new(numbers, false);
    Panel *panel;
    g_autoptr(Plot) plot = plot_with_panel(&panel);
    panel_add_density(panel, &sample, spread_range(&sample, false), PEN_REFERENCE, "");
    const Mark *mark = panel->marks->pdata[0];
    double deviation = hypot(1, 0.9 * pow(10000, -0.2));
    CU_ASSERT(mark->rows->len > 100);
    for (size_t i = 0; i < mark->rows->len; i++)
        CHECK_NEAR(mark_row(mark, i)->y, dnorm(mark_row(mark, i)->x, 0, deviation, false), 2e-4);
}

TEST(plots, contours_of_a_cone_are_circles) {
    g_autoptr(GArray) list = series_list_new();
    Series grid = {.parts = {[SERIES_X] = even_grid(-1, 1, 81, false),
                             [SERIES_Y] = even_grid(-2, 2, 161, false),
                             [SERIES_Z] = g_array_new(FALSE, FALSE, sizeof(double))}};
    g_array_append_val(list, grid);
    for (size_t k = 0; k < (size_t)81 * 161; k++)
        g_array_append_vals(
            grid.parts[SERIES_Z],
            &(double){hypot(series_at(&grid, SERIES_X, k % 81), series_at(&grid, SERIES_Y, k / 81))}, 1);
    Panel *panel;
    g_autoptr(Plot) plot = plot_with_panel(&panel);
    Mark *mark = add_mark(panel, MARK_SEGMENTS);
    mark_add_contours(mark, &grid);
    CU_ASSERT(mark->rows->len > 500);
    for (size_t i = 0; i < mark->rows->len; i++) {
        const Row *row = mark_row(mark, i);
        CHECK_NEAR(hypot(row->x, row->y), hypot(row->xend, row->yend), 2e-3);
    }
}

TEST(plots, thinning_keeps_the_ends_and_the_extremes_of_a_line) {
    Panel *panel;
    g_autoptr(Plot) plot = plot_with_panel(&panel);
    Mark *mark = add_mark(panel, MARK_LINE);
    for (int i = 0; i < 100000; i++) mark_add(mark, (Row){i, i == 31415 ? 9 : i == 31416 ? -7 : sin(i)});
    plot_thin(plot);
    CU_ASSERT(mark->rows->len < 3000);
    double low = 0, high = 0;
    for (size_t i = 0; i < mark->rows->len; i++) {
        low = fmin(low, mark_row(mark, i)->y);
        high = fmax(high, mark_row(mark, i)->y);
        CU_ASSERT(!i || mark_row(mark, i)->x > mark_row(mark, i - 1)->x);
    }
    CU_ASSERT(low == -7 && high == 9 && mark_row(mark, 0)->x == 0 &&
              mark_row(mark, mark->rows->len - 1)->x == 99999);
}

TEST(plots, every_range_gets_ticks_that_differ) {
    static const double ranges[][2] = {
        {0, 0},     {5, 5},          {0.047, 0.053}, {-3.9, 3.9},     {1e9, 1e9 + 1e-3}, {1e-200, 3e-200},
        {1, 1e250}, {-1e299, 1e299}, {3, 8},         {99990, 100010}, {INFINITY, NAN}};
    for (size_t i = 0; i < 4 * G_N_ELEMENTS(ranges); i++) {
        Panel *panel;
        g_autoptr(Plot) plot = plot_with_panel(&panel);
        panel->x.log = i % 2;
        Mark *mark = add_mark(panel, MARK_POINTS);
        for (int end = 0; end < 2; end++) mark_add(mark, (Row){ranges[i / 4][end], 0});
        plot_set_ranges(plot);
        g_autoptr(GArray) ticks = axis_choose_ticks(&panel->x, i % 4 < 2 ? 400 : 90, true);
        CHECK(panel->x.low < panel->x.high && ticks->len >= 2, "case %zu has %u ticks", i, ticks->len);
        for (size_t t = 1; t < ticks->len; t++) {
            const Tick *tick = &g_array_index(ticks, Tick, t);
            CHECK(tick->position > tick[-1].position && !g_str_equal(tick->text, tick[-1].text),
                  "case %zu repeats %s", i, tick->text);
        }
    }
}

TEST(plots, panels_share_scales_and_the_legend_stays_clear_of_them) {
    g_autoptr(Plot) plot = plot_new(style_find("slide"));
    for (size_t p = 0; p < 6; p++)
        mark_add(add_mark(plot_add_panel(plot, p / 3, p % 3), MARK_POINTS), (Row){(double)p, (double)p});
    for (int i = 0; i < 20; i++) {
        g_autofree char *name = g_strdup_printf("a method with the number %d", i);
        plot_add_legend(plot, name, (LegendEntry){.pen = style_pen(plot->style, i), .line = true});
    }
    plot_set_ranges(plot);
    g_autoptr(Layout) layout = layout_new(plot);
    for (size_t p = 0; p < 6; p++) {
        const Panel *panel = plot->panels->pdata[p];
        Box box = layout->panels[p].box;
        CU_ASSERT(panel->y.low < 0 && panel->y.high > 5);
        CU_ASSERT(box.height > 0 && box.top + box.height < layout->height &&
                  box.left + box.width < layout->width);
        for (int i = 0; i < 20; i++) CU_ASSERT(layout->legend[i].y + LINE_HEIGHT / 2 < box.top);
    }
}
