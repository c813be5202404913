#include "harness/store/replicates.h"

#include "harness/store/sql.h"

_Static_assert(G_BYTE_ORDER == G_LITTLE_ENDIAN, "columns are stored as they lie in memory");

/* Part of the format: it bounds a reader's memory, and how far back a search for a replicate must look. */
enum { STORED_CHUNK_MAX = 65536 };

typedef struct {
    uint32_t offset, count;
} FailedRange;

static uint64_t mix(uint64_t state, uint64_t word) {
    state = (state ^ word) * 0x9E3779B97F4A7C15;
    return state << 29 | state >> 35;
}

/* A guard against damage, not forgery. Each step is one to one, so a change within any one word shows. Four
 * independent chains let it keep up with memory, which GLib's checksums do not. */
static uint64_t checksum(uint64_t seed, const void *bytes, size_t size) {
    uint64_t chain[4] = {seed, 1, 2, 3}, words[4];
    const char *next = bytes;
    size_t left = size;
    for (; left >= sizeof words; left -= sizeof words, next += sizeof words) {
        memcpy(words, next, sizeof words);
        chain[0] = mix(chain[0], words[0]);
        chain[1] = mix(chain[1], words[1]);
        chain[2] = mix(chain[2], words[2]);
        chain[3] = mix(chain[3], words[3]);
    }
    memset(words, 0, sizeof words);
    if (left) memcpy(words, next, left);
    uint64_t result = size;
    for (size_t i = 0; i < 4; i++) result = mix(result, mix(chain[i], words[i]));
    return result;
}

/* A chunk's checksum is the sum of these over its rows, and of range_checksum. */
static uint64_t row_checksum(const char *name, const char *element, const void *data, size_t size) {
    return checksum(checksum(checksum(0, name, strlen(name)), element, strlen(element)), data, size);
}

static uint64_t range_checksum(int64_t work, ReplicateRange range) {
    return mix(mix(mix(0, work), range.first), range.count);
}

static sqlite3_stmt *query_chunks(Store *store, int64_t work, ReplicateRange range) {
    return sql_query(
        store,
        "SELECT first - 1, count, chunk, checksum FROM chunks WHERE work = ?1 AND first > ?2 - ?4"
        " AND first <= ?3 AND first - 1 + count > ?2 ORDER BY first",
        "iiii", work, range.first, range.first + range.count, (int64_t)STORED_CHUNK_MAX);
}

static ReplicateRange row_range(sqlite3_stmt *row) {
    return (ReplicateRange){sqlite3_column_int64(row, 0), sqlite3_column_int64(row, 1)};
}

GArray *store_missing(Store *store, int64_t work, ReplicateRange range, GError **error) {
    g_autoptr(GArray) gaps = g_array_new(FALSE, FALSE, sizeof(ReplicateRange));
    uint64_t next = range.first, end = range.first + range.count;
    for (sqlite3_stmt *row = query_chunks(store, work, range); sql_next(store, row);) {
        ReplicateRange stored = row_range(row);
        if (stored.first > next) g_array_append_vals(gaps, &(ReplicateRange){next, stored.first - next}, 1);
        next = MAX(next, stored.first + stored.count);
    }
    if (next < end) g_array_append_vals(gaps, &(ReplicateRange){next, end - next}, 1);
    return sql_succeeded(store, error) ? g_steal_pointer(&gaps) : NULL;
}

/* ---- Writing ---- */

static void blank_failures(Chunk *chunk) {
    if (chunk->messages->len == 0) return;
    for (size_t c = 0; c < chunk->columns->len; c++) {
        double *values = chunk_column_at(chunk, c)->values;
        for (size_t i = 0; i < chunk->count; i++)
            if (chunk->states[i] > 0) chunk_fill_absent(values + i, 1);
    }
}

static uint64_t put_columns(Store *store, int64_t id, const Chunk *chunk, size_t offset, size_t count) {
    uint64_t sum = 0;
    for (size_t c = 0; c < chunk->columns->len; c++) {
        const ChunkColumn *column = chunk_column_at(chunk, c);
        const double *values = column->values + offset;
        bool constant = memcmp(values, values + 1, (count - 1) * sizeof *values) == 0;
        if (constant && chunk_is_absent(values[0])) continue;
        size_t size = (constant ? 1 : count) * sizeof *values;
        sql_write(store, "INSERT INTO chunk_columns VALUES (?, ?, ?, ?, ?)", "ittpb", id, column->field,
                  column->element, column->position, values, size);
        sum += row_checksum(column->field, column->element, values, size);
    }
    return sum;
}

static uint64_t put_failures(Store *store, int64_t id, const Chunk *chunk, size_t offset, size_t count) {
    if (chunk->messages->len == 0) return 0;
    g_autofree GArray **ranges = g_new0(GArray *, chunk->messages->len);
    const int32_t *states = chunk->states + offset;
    for (uint32_t start = 0, end; start < count; start = end) {
        for (end = start + 1; end < count && states[end] == states[start];) end++;
        if (states[start] <= 0) continue;
        GArray **list = &ranges[states[start] - 1];
        if (!*list) *list = g_array_new(FALSE, FALSE, sizeof(FailedRange));
        g_array_append_vals(*list, &(FailedRange){start, end - start}, 1);
    }
    uint64_t sum = 0;
    for (size_t m = 0; m < chunk->messages->len; m++) {
        if (!ranges[m]) continue;
        const char *message = chunk->messages->pdata[m];
        size_t size = ranges[m]->len * sizeof(FailedRange);
        sql_write(store, "INSERT INTO chunk_failures VALUES (?, ?, ?, ?)", "iptb", id, m, message,
                  ranges[m]->data, size);
        sum += row_checksum(message, "", ranges[m]->data, size);
        g_array_unref(ranges[m]);
    }
    return sum;
}

static void put_range(Store *store, int64_t work, const Chunk *chunk, ReplicateRange range) {
    size_t offset = range.first - chunk->first;
    int64_t id = sql_integer(store, "SELECT max(chunk) FROM chunks", "") + 1;
    uint64_t sum = range_checksum(work, range) + put_columns(store, id, chunk, offset, range.count);
    sum += put_failures(store, id, chunk, offset, range.count);
    sql_write(store, "INSERT INTO chunks VALUES (?, ?, ?, ?, ?)", "iiiii", id, work, range.first + 1,
              range.count, sum);
}

bool store_put_chunk(Store *store, int64_t work, Chunk *chunk, GError **error) {
    sql_settle(store);
    sql_begin(store);
    g_autoptr(GArray) gaps = store_missing(store, work, (ReplicateRange){chunk->first, chunk->count}, error);
    if (!gaps) return false;
    blank_failures(chunk);
    for (size_t g = 0; g < gaps->len; g++) {
        ReplicateRange gap = g_array_index(gaps, ReplicateRange, g);
        size_t gap_end = gap.first - chunk->first + gap.count;
        for (size_t start = gap.first - chunk->first, end; start < gap_end; start = MAX(end, start + 1)) {
            size_t limit = MIN(gap_end, start + STORED_CHUNK_MAX);
            for (end = start; end < limit && chunk->states[end] != CHUNK_NOT_STORED;) end++;
            if (end > start)
                put_range(store, work, chunk, (ReplicateRange){chunk->first + start, end - start});
        }
    }
    return sql_succeeded(store, error);
}

/* ---- Reading ---- */

struct ReplicateReader {
    Store *store;
    int64_t work;
    Chunk *stored; /* the stored chunk that was read last */
    Chunk *window;
};

ReplicateReader *replicate_reader_new(Store *store, int64_t work) {
    ReplicateReader *reader = g_new(ReplicateReader, 1);
    *reader = (ReplicateReader){store, work, chunk_new(0, 0), chunk_new(0, 0)};
    return reader;
}

void replicate_reader_free(ReplicateReader *reader) {
    if (!reader) return;
    chunk_free(reader->stored);
    chunk_free(reader->window);
    g_free(reader);
}

static Chunk *move_chunk(Chunk **chunk, ReplicateRange range) {
    if ((*chunk)->capacity < range.count) {
        chunk_free(*chunk);
        *chunk = chunk_new(range.first, range.count);
    }
    chunk_reuse(*chunk, range.first, range.count);
    return *chunk;
}

/* These two pass over a row that does not fit, which the checksum then shows. */
static uint64_t load_columns(Store *store, int64_t id, Chunk *chunk) {
    uint64_t sum = 0;
    sqlite3_stmt *row = sql_query(
        store, "SELECT field, element, position - 1, data FROM chunk_columns WHERE chunk = ?", "i", id);
    while (sql_next(store, row)) {
        const char *field = sql_text(row, 0), *element = sql_text(row, 1);
        const void *data = sqlite3_column_blob(row, 3);
        size_t size = sqlite3_column_bytes(row, 3);
        if (size != sizeof(double) && size != chunk->count * sizeof(double)) continue;
        double *values = chunk_column(chunk, field, element, sqlite3_column_int64(row, 2));
        memcpy(values, data, size);
        for (size_t i = size / sizeof(double); i < chunk->count; i++)
            memcpy(values + i, data, sizeof(double));
        sum += row_checksum(field, element, data, size);
    }
    return sum;
}

static bool mark_failures(Chunk *chunk, const char *message, const char *ranges, size_t size) {
    int32_t state = CHUNK_SUCCEEDED;
    for (FailedRange range; size >= sizeof range; size -= sizeof range, ranges += sizeof range) {
        memcpy(&range, ranges, sizeof range);
        if (range.offset >= chunk->count || range.count > chunk->count - range.offset) return false;
        if (state == CHUNK_SUCCEEDED) {
            chunk_fail(chunk, range.offset, message);
            state = chunk->states[range.offset];
        }
        for (size_t i = 0; i < range.count; i++) chunk->states[range.offset + i] = state;
    }
    return true;
}

static uint64_t load_failures(Store *store, int64_t id, Chunk *chunk) {
    uint64_t sum = 0;
    memset(chunk->states, CHUNK_SUCCEEDED, chunk->count * sizeof *chunk->states);
    sqlite3_stmt *row =
        sql_query(store, "SELECT message, ranges FROM chunk_failures WHERE chunk = ?", "i", id);
    while (sql_next(store, row)) {
        const void *ranges = sqlite3_column_blob(row, 1);
        size_t size = sqlite3_column_bytes(row, 1);
        if (mark_failures(chunk, sql_text(row, 0), ranges, size))
            sum += row_checksum(sql_text(row, 0), "", ranges, size);
    }
    return sum;
}

static bool load_and_check(ReplicateReader *reader, sqlite3_stmt *row) {
    ReplicateRange range = row_range(row);
    if (range.count == 0 || range.count > STORED_CHUNK_MAX) return false;
    if (reader->stored->first == range.first && reader->stored->count == range.count) return true;
    int64_t id = sqlite3_column_int64(row, 2);
    Chunk *chunk = move_chunk(&reader->stored, range);
    uint64_t sum = range_checksum(reader->work, range) + load_columns(reader->store, id, chunk);
    return sum + load_failures(reader->store, id, chunk) == (uint64_t)sqlite3_column_int64(row, 3);
}

static bool load_chunk(ReplicateReader *reader, sqlite3_stmt *row) {
    if (load_and_check(reader, row)) return true;
    sql_fail_damaged(reader->store, "a chunk of replicates does not match its checksum");
    return false;
}

Chunk *replicate_reader_read(ReplicateReader *reader, ReplicateRange range, GError **error) {
    Store *store = reader->store;
    Chunk *window = move_chunk(&reader->window, range);
    const Chunk *last = reader->stored;
    if (range.first >= last->first && range.first + range.count <= last->first + last->count) {
        chunk_copy(window, last);
    } else {
        for (sqlite3_stmt *row = query_chunks(store, reader->work, range); sql_next(store, row);)
            if (load_chunk(reader, row)) chunk_copy(window, reader->stored);
    }
    return sql_succeeded(store, error) ? window : NULL;
}

bool store_check_chunks(Store *store, int64_t run, GError **error) {
    sqlite3_stmt *task =
        sql_query(store, "SELECT work, max(replicates) FROM tasks WHERE run = ? GROUP BY work", "i", run);
    while (sql_next(store, task)) {
        g_autoptr(ReplicateReader) reader = replicate_reader_new(store, sqlite3_column_int64(task, 0));
        ReplicateRange range = {0, sqlite3_column_int64(task, 1)};
        for (sqlite3_stmt *row = query_chunks(store, reader->work, range); sql_next(store, row);)
            load_chunk(reader, row);
    }
    return sql_succeeded(store, error);
}

/* ---- Copying ---- */

static bool copy_chunk(Store *target, int64_t work, Chunk *chunk, CopyTally *tally, GError **error) {
    g_autoptr(ReplicateReader) reader = replicate_reader_new(target, work);
    const Chunk *held = replicate_reader_read(reader, (ReplicateRange){chunk->first, chunk->count}, error);
    if (!held) return false;
    for (size_t i = 0; i < chunk->count; i++) {
        bool repeated = held->states[i] != CHUNK_NOT_STORED;
        tally->copied += !repeated;
        tally->repeated += repeated;
        tally->differing += repeated && !chunk_same_replicate(held, chunk, i, NULL);
    }
    return store_put_chunk(target, work, chunk, error);
}

bool store_copy_replicates(Store *target, int64_t work, Store *source, int64_t source_work,
                           ReplicateRange range, CopyTally *tally, GError **error) {
    g_autoptr(ReplicateReader) reader = replicate_reader_new(source, source_work);
    bool fine = true;
    for (sqlite3_stmt *row = query_chunks(source, source_work, range); sql_next(source, row);)
        if (fine && load_chunk(reader, row)) fine = copy_chunk(target, work, reader->stored, tally, error);
    return fine && sql_succeeded(source, error);
}
