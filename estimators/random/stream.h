/* Random streams: xoshiro256++ (Blackman and Vigna 2021), each state derived from a key and a replicate's
 * number by Threefry4x64-20 (Salmon et al. 2011). */
#pragma once

#include "estimators/simd/lanes.h"

/* One lane's stream. It points into the Streams, so scalar and wide draws share one sequence. */
typedef struct {
    Streams *streams;
    size_t lane;
    const Kernels *kernels;
} Stream;

/* Gives lane j, for j below `count`, the stream of replicate first + j. */
void streams_seed(Streams *streams, StreamKey key, uint64_t first, size_t count);

static inline Stream lanes_stream(const Lanes *lanes, size_t lane) {
    return (Stream){lanes->streams, lane, lanes->kernels};
}

/* The batch of width 1 that draws from this stream. */
static inline Lanes stream_lanes(Stream stream) {
    return (Lanes){1, lane_bit(stream.lane), stream.streams, stream.kernels};
}

/* Each takes one step of the stream and equals the kernel of the same name, bit for bit. */
uint64_t stream_bits(Stream stream);
double stream_uniform(Stream stream);
double stream_normal(Stream stream);
double stream_exponential(Stream stream);
uint32_t stream_index(Stream stream, uint32_t bound);
