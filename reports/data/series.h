/* The table `series`: what the code of curves and illustrations gave, kept so that the database alone can
 * draw them again. */
#pragma once

#include "reports/data/run.h"

typedef enum { SERIES_X, SERIES_Y, SERIES_XEND, SERIES_YEND, SERIES_Z, SERIES_PART_COUNT } SeriesPart;

typedef struct {
    size_t layer; /* or the curve's place among the figure's */
    Place place;
    int64_t replicate; /* from 1; 0 for a curve */
    char *label;       /* of a group or a matrix column; "" for an unnamed column; else NULL */
    char *error;       /* why there are no numbers, or NULL */
    /* Arrays of doubles, or NULL. z is a grid over x and y, with x fastest. A band runs from y to yend. */
    GArray *parts[SERIES_PART_COUNT];
} Series;

/* An array of Series that frees what they hold. */
GArray *series_list_new(void);

static inline size_t series_length(const Series *series, SeriesPart part) {
    return series->parts[part] ? series->parts[part]->len : 0;
}

/* NaN beyond the end. */
double series_at(const Series *series, SeriesPart part, size_t i);
bool series_same_numbers(const Series *a, const Series *b);

/* `figure` is its place in the study's `figures`, from 0. Writing replaces what the figure had. */
bool series_write(ReportRun *run, size_t figure, const GArray *list, GError **error);
GArray *series_read(ReportRun *run, size_t figure);
