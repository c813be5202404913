/* Joining, grouping and counting with data frames. */
#include "harness/language/builtin.h"

static const Builtin builtins[] = {
    {".row_keys", "x, y",
     .body = "codes <- lapply(seq_along(x), function(j) {\n"
             "  both <- c(as.vector(x[[j]]), as.vector(y[[j]]))\n"
             "  match(both, both)\n"
             "})\n"
             "keys <- do.call(paste, codes)\n"
             "list(x = keys[seq_len(nrow(x))], y = keys[nrow(x) + seq_len(nrow(y))])"},
    {"merge",
     "x, y, by = intersect(names(x), names(y)), by.x = by, by.y = by, all = FALSE, all.x = all, all.y = all, "
     "sort = TRUE, suffixes = c('.x', '.y')",
     .body = "x <- as.data.frame(x)\n"
             "y <- as.data.frame(y)\n"
             "if (!is.character(by.x) || length(by.x) == 0 || length(by.x) != length(by.y))\n"
             "  stop('merge: name the same number of key columns in each data frame')\n"
             "keys <- .row_keys(x[by.x], y[by.y])\n"
             "partners <- split(seq_len(nrow(y)), keys$y)[keys$x]\n"
             "left <- rep(seq_len(nrow(x)), lengths(partners))\n"
             "right <- as.numeric(unlist(partners, use.names = FALSE))\n"
             "if (all.x) left <- c(left, which(lengths(partners) == 0))\n"
             "length(right) <- length(left)\n"
             "if (all.y) right <- c(right, which(!keys$y %in% keys$x))\n"
             "length(left) <- length(right)\n"
             "key <- rbind(x[by.x], setNames(y[by.y], by.x))\n"
             "key <- key[ifelse(is.na(left), nrow(x) + right, left), , drop = FALSE]\n"
             "x <- lapply(x[!names(x) %in% by.x], function(column) column[left])\n"
             "y <- lapply(y[!names(y) %in% by.y], function(column) column[right])\n"
             "shared <- intersect(names(x), names(y))\n"
             "for (name in shared) names(x)[names(x) == name] <- paste0(name, suffixes[1])\n"
             "for (name in shared) names(y)[names(y) == name] <- paste0(name, suffixes[2])\n"
             "joined <- data.frame(c(as.list(key), x, y), check.names = FALSE)\n"
             "if (!sort) stop('merge: sort = FALSE, whose order R leaves open, is not supported')\n"
             "key <- unname(as.list(key))\n"
             "if (!anyNA(left) && !anyNA(right)) key <- if (length(key) == 1) list(as.vector(key[[1]])) else "
             "list(do.call(paste, c(key, sep = '\\r')))\n"
             "joined[do.call(order, key), , drop = FALSE]",
     .help = "Joins two data frames on their key columns, sorted by key. Rows with equal keys keep the order "
             "of x, which R leaves open.",
     .example = "merge(data.frame(id = c(2, 1, 2), y = 1:3), data.frame(id = 1:2, u = c(0.5, -1)))"},
    {"by", "data, INDICES, FUN, ..., simplify = TRUE",
     .body = "FUN <- match.fun(FUN)\n"
             "if (is.matrix(data)) data <- as.data.frame(data)\n"
             "part <- function(rows) if (is.data.frame(data)) data[rows, , drop = FALSE] else data[rows]\n"
             "tapply(seq_len(NROW(data)), INDICES, function(rows) FUN(part(rows), ...), simplify = simplify)",
     .help = "FUN of each group of rows, arranged as by tapply.",
     .example = "by(data.frame(x = 1:4, y = c(1, 3, 2, 8)), c(1, 1, 2, 2), function(d) mean(d$y - d$x))"},
    {"stack", "x",
     .body = "if (!is.list(x) || is.null(names(x))) stop('stack: x must be a named list or a data frame')\n"
             "if (any(vapply(x, is.factor, TRUE))) stop('stack: factors cannot be stacked; select columns "
             "first')\n"
             "data.frame(values = unlist(x, use.names = FALSE),\n"
             "           ind = factor(rep(names(x), lengths(x)), unique(names(x))))",
     .help = "The vectors of a named list as one column `values`, with their names in the factor `ind`.",
     .example = "stack(list(a = 1:2, b = 5))"},
    {".replace_cells", "x, cells, value",
     .body = "if (!is.logical(cells) || any(dim(cells) != dim(x)) || length(value) != 1)\n"
             "  stop('a matrix subscript of a data frame must be logical and of its size, and be given one "
             "value')\n"
             "for (j in seq_along(x)) if (any(cells[, j], na.rm = TRUE)) x[[j]][which(cells[, j])] <- value\n"
             "x"},
    {".frame_is_na", "x",
     .body =
         "matrix(as.logical(unlist(lapply(x, is.na))), nrow(x), ncol(x), dimnames = list(NULL, names(x)))"},
    {".by_column", "x, f, ...", .body = "x[] <- lapply(x, f, ...)\nx"},
};

TOPIC(reshaping, "Joining and grouping", builtins);
