#include "estimators/random/stream.h"

#include "estimators/simd/kernels.h"
#include "estimators/simd/xoshiro.h"

void streams_seed(Streams *streams, StreamKey key, uint64_t first, size_t count) {
    kernels_select("portable")->seed(streams, key, first, count);
}

uint64_t stream_bits(Stream stream) {
    Xoshiro state = xoshiro_load(stream.streams, stream.lane);
    uint64_t bits = xoshiro_next(&state);
    xoshiro_store(stream.streams, stream.lane, state);
    return bits;
}

double stream_uniform(Stream stream) {
    return uniform_of_bits(stream_bits(stream));
}

double stream_normal(Stream stream) {
    double draw = stream_uniform(stream);
    stream.kernels->unary[UNARY_NORMAL_QUANTILE](&draw, &draw, 1);
    return draw;
}

double stream_exponential(Stream stream) {
    Lanes alone = stream_lanes(stream);
    double draw;
    stream.kernels->exponential(&alone, &draw, 1);
    return draw;
}

uint32_t stream_index(Stream stream, uint32_t bound) {
    return index_of_bits(stream_bits(stream), bound);
}
