/* Numbers as text, whatever the locale, and users' text made safe for each format. Free results with g_free.
 */
#pragma once

#include <glib.h>
#include <stdbool.h>

enum { PLACE_NONE = G_MININT };

/* The power of ten of the MCSE's second significant digit; PLACE_NONE where it is zero or missing. */
int text_place(double value, double mcse);
/* Both to that place. Either is "NA" when missing. */
void text_round(double value, double mcse, int place, char **value_text, char **mcse_text);
/* "value (MCSE)", rounded so; "NA" for a missing value. */
char *text_estimate(double value, double mcse);
/* At most this many significant digits; "NA", "Inf" or "-Inf" where it is not finite. */
char *text_number(double number, int digits);
/* With commas between thousands. */
char *text_count(gint64 count);
/* Whether all of the text is one finite decimal number. `number` may be NULL. */
bool text_is_number(const char *text, double *number);

/* Valid UTF-8 on one line, without control characters. */
char *text_clean(const char *text);
/* The columns that clean text takes on a terminal. */
size_t text_width(const char *text);
/* For qsort and g_ptr_array_sort: orders pointers to strings by their bytes. */
int text_compare(const void *a, const void *b);
/* Letters, digits, - and _ only, and never empty. */
char *text_file_stem(const char *text);

/* Clean text, with spaces up to `width` columns. */
void text_append_padded(GString *out, const char *text, size_t width, bool flush_left);
void text_append_html(GString *out, const char *text);
void text_append_latex(GString *out, const char *text);
void text_append_markdown(GString *out, const char *text);
/* One cell. Text that a spreadsheet would take for a formula gets a leading apostrophe. */
void text_append_csv(GString *out, const char *text);
