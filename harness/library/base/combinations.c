/* Listing combinations. */
#include "harness/library/values/subsets.h"

/* The subsets of size m of 1 to n, in lexical order, as the columns of a matrix. */
static Value *subsets(Call *call) {
    size_t n, m;
    if (!arg_count(call, 0, 0, &n) || !arg_count(call, 1, 0, &m)) return NULL;
    double count = 1;
    for (size_t i = 0; i < m && i < n - m && count < 1e15; i++)
        count = count * (double)(n - i) / (double)(i + 1);
    if (!call_room(call, count * (double)m)) return NULL;
    Value *result = new_matrix(call, m, (size_t)count);
    size_t *chosen = new_positions(call, m);
    for (size_t at = 0; at < result->length;) {
        for (size_t i = 0; i < m; i++) result->numbers[at++] = (double)chosen[i] + 1;
        size_t moving = m - 1;
        while (moving > 0 && chosen[moving] == n - m + moving) moving--;
        chosen[moving]++;
        for (size_t i = moving + 1; i < m; i++) chosen[i] = chosen[i - 1] + 1;
    }
    return result;
}

static const Builtin builtins[] = {
    {".subsets", "n, m", subsets},
    {"combn", "x, m, FUN = NULL, simplify = TRUE, ...",
     .body =
         "if (is.numeric(x) && length(x) == 1 && x > 0 && x == trunc(x)) x <- seq_len(x)\n"
         "if (m < 0 || m > length(x)) stop('combn: cannot choose ', m, ' of ', length(x))\n"
         "chosen <- .subsets(length(x), trunc(m))\n"
         "if (is.null(FUN) && simplify) return(matrix(x[as.vector(chosen)], nrow(chosen), ncol(chosen)))\n"
         "values <- lapply(seq_len(ncol(chosen)), function(j) x[chosen[, j]])\n"
         "if (!is.null(FUN)) values <- lapply(values, FUN, ...)\n"
         "if (simplify) unname(simplify2array(values)) else values",
     .help = "A matrix with a column for each way of choosing m of x (or of 1 to x); or FUN of each.",
     .example = "combn(4, 2)"},
    {"expand.grid", "..., KEEP.OUT.ATTRS = TRUE, stringsAsFactors = TRUE",
     .body = "axes <- list(...)\n"
             "if (length(axes) == 1 && is.list(axes[[1]])) axes <- as.list(axes[[1]])\n"
             "labels <- if (is.null(names(axes))) character(length(axes)) else names(axes)\n"
             "rows <- prod(lengths(axes))\n"
             "stay <- 1\n"
             "for (k in seq_along(axes)) {\n"
             "  axis <- unname(axes[[k]])\n"
             "  if (stringsAsFactors && is.character(axis)) axis <- factor(axis, unique(axis))\n"
             "  axes[[k]] <- if (rows == 0) axis[0] else rep(axis, each = stay, length.out = rows)\n"
             "  stay <- stay * length(axis)\n"
             "}\n"
             "structure(axes, names = ifelse(labels == '', paste0('Var', seq_along(axes)), labels), class = "
             "'data.frame')",
     .help = "A data frame of every combination of the vectors, the first varying fastest.",
     .example = "expand.grid(n = c(10, 20), p = c(0.1, 0.5))"},
};

TOPIC(combinations, "Combinations", builtins);
