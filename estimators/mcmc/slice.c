#include "estimators/mcmc/slice.h"

#include <math.h>

typedef struct {
    MarkovKernel kernel;
    Shape widths;
    size_t max_widths;
    double *trial; /* the chain's point with one coordinate changed */
    Row level, log_density;
} Slice;

static void draw_level(Slice *slice, const Chain *chain, const Lanes *lanes) {
    lanes->kernels->exponential(lanes, slice->level, 1);
    rows_combine(lanes, BINARY_SUBTRACT, slice->level, chain->point.log_density, slice->level, 1);
}

/* The lanes that lie in the slice when coordinate i takes these values. The current point always does, even
 * where the level rounds to its log density. */
static LaneMask in_slice(Slice *slice, Chain *chain, Lanes *lanes, size_t i, const double *values) {
    rows_copy(lanes, slice->trial + i * lanes->width, values, 1);
    target_evaluate(chain->target, lanes, slice->trial, slice->log_density);
    return lanes->active & ~row_less(lanes, slice->log_density, 1, slice->level, 1);
}

/* Moves one end outwards while it is in the slice, as often as the lane's allowance permits (figure 3). */
static void step_out(Slice *slice, Chain *chain, Lanes *lanes, size_t i, double *end, BinaryKernel direction,
                     const double *allowance) {
    LaneMask done = 0;
    for (size_t steps = 0; lanes->active; steps++) {
        Row further;
        done |= lanes_park(lanes, row_above(lanes, allowance, (double)steps));
        done |= lanes_park(lanes, in_slice(slice, chain, lanes, i, end));
        rows_combine(lanes, direction, further, end, shape_element(&slice->widths, lanes, i, i), 1);
        rows_blend(lanes, end, further, 1, lanes->active);
    }
    lanes->active = done;
}

/* Figure 5. Each miss takes away about half the interval, so doubles run out long before the tries do. */
static void shrink(Slice *slice, Chain *chain, Lanes *lanes, size_t i, double *left, double *right) {
    enum { TRIES = 5000 };
    double *current = chain->point.x + i * lanes->width;
    LaneMask done = 0;
    for (size_t try = 0; try < TRIES && lanes->active; try++) {
        Row value, length;
        lanes->kernels->uniform(lanes, value, 1);
        rows_combine(lanes, BINARY_SUBTRACT, length, right, left, 1);
        rows_multiply_add(lanes, value, value, length, left, 1);
        LaneMask inside = in_slice(slice, chain, lanes, i, value);
        rows_blend(lanes, current, value, 1, inside);
        rows_blend(lanes, chain->point.log_density, slice->log_density, 1, inside);
        done |= lanes_park(lanes, ~inside);
        LaneMask below = row_less(lanes, value, 1, current, 1);
        rows_blend(lanes, left, value, 1, below);
        rows_blend(lanes, right, value, 1, lanes->active & ~below);
    }
    lanes_fail_at(lanes, lanes->active, "the slice has shrunk to nothing", chain->point.x,
                  chain->target->dimension, "; the log density must give the same value at the same point");
    lanes->active = done;
}

static void slice_step(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    Slice *slice = (Slice *)kernel;
    size_t width = lanes->width;
    rows_copy(lanes, slice->trial, chain->point.x, slice->widths.dimension);
    for (size_t i = 0; i < slice->widths.dimension && lanes->active; i++) {
        const double *current = chain->point.x + i * width,
                     *size = shape_element(&slice->widths, lanes, i, i);
        Row left, right, to_left, to_right;
        draw_level(slice, chain, lanes);
        lanes->kernels->uniform(lanes, left, 1);
        lanes->kernels->uniform(lanes, to_left, 1);
        for (size_t j = 0; j < width; j++) {
            left[j] = current[j] - size[j] * left[j];
            right[j] = left[j] + size[j];
            to_left[j] = floor((double)slice->max_widths * to_left[j]);
            to_right[j] = (double)slice->max_widths - 1 - to_left[j];
        }
        step_out(slice, chain, lanes, i, left, BINARY_SUBTRACT, to_left);
        step_out(slice, chain, lanes, i, right, BINARY_ADD, to_right);
        shrink(slice, chain, lanes, i, left, right);
        rows_copy(lanes, slice->trial + i * width, current, 1);
    }
}

static void metropolised_step(MarkovKernel *kernel, Chain *chain, Lanes *lanes) {
    Slice *slice = (Slice *)kernel;
    draw_level(slice, chain, lanes);
    for (size_t i = 0; i < slice->widths.dimension && lanes->active; i++) {
        const double *current = chain->point.x + i * lanes->width;
        const double *size = shape_element(&slice->widths, lanes, i, i);
        Row value;
        lanes->kernels->uniform(lanes, value, 1);
        for (size_t j = 0; j < lanes->width; j++) value[j] = current[j] + size[j] * (2 * value[j] - 1);
        rows_copy(lanes, slice->trial, chain->point.x, slice->widths.dimension);
        LaneMask inside = in_slice(slice, chain, lanes, i, value);
        chain_move(chain, lanes, slice->trial, slice->log_density, inside);
    }
}

MarkovKernel *slice_new(Arena arena, const Lanes *lanes, Shape widths, size_t max_widths) {
    Slice *slice = arena_zeroed(arena, 1, sizeof *slice);
    *slice = (Slice){
        {.step = slice_step}, widths, max_widths, arena_numbers(arena, widths.dimension * lanes->width)};
    return &slice->kernel;
}

MarkovKernel *metropolised_slice_new(Arena arena, const Lanes *lanes, Shape widths) {
    MarkovKernel *kernel = slice_new(arena, lanes, widths, 1);
    kernel->step = metropolised_step;
    return kernel;
}
