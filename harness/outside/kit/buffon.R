# Makes an R function a method of a buffon study:
#
#     source(Sys.getenv("BUFFON_R"))
#     buffon_serve(function(data) list(estimate = mean(data$x)))
#
# `data` is a list of one replicate's variables. set.seed() has been called with the replicate's own seed.
buffon_serve <- function(method) {
  force(method)
  # The same names come and go in every replicate, and searching them takes longer than all else.
  remembering <- function(convert) {
    known <- converted <- character()
    function(texts) {
      if (!anyNA(found <- match(texts, known))) return(converted[found])
      result <- convert(texts)
      if (length(known) < 200L && length(texts) < 200L) { known <<- c(known, texts); converted <<- c(converted, result) }
      result
    }
  }
  unescape <- remembering(function(words) {
    words[words == "NA"] <- NA
    for (i in grep("%", words, fixed = TRUE)) words[i] <- if (words[i] == "%") "" else utils::URLdecode(words[i])
    `Encoding<-`(words, "UTF-8")
  })
  escape <- remembering(function(texts) {
    for (i in grep("^NA$|^$|[^A-Za-z0-9._]", texts, perl = TRUE, useBytes = TRUE)) {
      text <- if (Encoding(texts[i]) == "latin1") enc2utf8(texts[i]) else texts[i]
      texts[i] <- paste0("%", charToRaw(text), collapse = "")
    }
    texts
  })

  words <- at <- NULL
  read_value <- function() {
    extra <- list()
    while (startsWith(type <- words[at <<- at + 1L], "@")) extra[[substring(type, 2L)]] <- read_value()
    count <- as.integer(words[at <<- at + 1L])
    if (type == "list") {
      value <- vector("list", count)
      labels <- character(count)
      for (i in seq_len(count)) {
        labels[i] <- words[at <<- at + 1L]
        value[i] <- list(read_value())
      }
      if (any(labels != "%")) names(value) <- unescape(labels)
    } else {
      items <- words[at + seq_len(count)]
      at <<- at + count
      if (type != "text") items[items == "NA"] <- NA
      value <- switch(type, number = as.numeric(items), logical = items == "1", text = unescape(items))
    }
    if (!length(extra)) return(value)
    if (!is.null(extra$levels)) storage.mode(value) <- "integer"
    if ("data.frame" %in% extra$class) {
      extra$row.names <- if (is.null(extra$dimnames)) seq_len(if (count) NROW(value[[1]]) else 0) else extra$dimnames[[1]]
      extra$dimnames <- NULL
    }
    `attributes<-`(value, c(attributes(value), extra))
  }

  # Nothing is stored from a list within the result, so such a list goes empty.
  value_words <- function(value, nested = FALSE) {
    if (is.list(value)) {
      if (nested) return("list 0")
      labels <- if (is.null(names(value))) rep("%", length(value)) else escape(names(value))
      parts <- c(if (inherits(value, "htest")) "@class text 1 htest", "list", length(value))
      for (i in seq_along(value)) parts <- c(parts, labels[i], value_words(value[[i]], TRUE))
      return(parts)
    }
    if (is.double(value) && is.null(attributes(value))) return(c("number", length(value), sprintf("%a", value)))
    if (is.character(value) || is.factor(value)) return(c("text", length(value), escape(as.character(value))))
    if (!is.numeric(value) && !is.logical(value)) return("null 0")
    c(if (!is.null(dim(value))) c("@dim", value_words(dim(value))),
      if (!is.null(dimnames(value))) c("@dimnames", value_words(dimnames(value))),
      if (!is.null(names(value))) c("@names", value_words(names(value))),
      "number", length(value), sprintf("%a", as.double(value)))
  }
  fields <- function(value) {
    if (!inherits(value, "lm")) return(value)
    normal <- inherits(value, "glm") && grepl("^(binomial|poisson|Negative Binomial)", value$family$family)
    list(estimate = stats::coef(value), se = sqrt(diag(stats::vcov(value))),
         df = if (!normal && isTRUE(value$df.residual > 0)) value$df.residual)
  }

  requests <- file("/dev/fd/3", "r", raw = TRUE)
  replies <- file("/dev/fd/4", "w", raw = TRUE)
  on.exit({ close(requests); close(replies) })
  reply <- function(parts) { writeLines(paste(parts, collapse = " "), replies); flush(replies) }
  reply("buffon 1")
  while (length(line <- readLines(requests, 1L))) {
    words <- strsplit(line, " ", fixed = TRUE)[[1]]
    at <- 1L
    if (words[1] == "shared") shared <- read_value()
    if (words[1] != "batch") next
    for (words in strsplit(readLines(requests, as.integer(words[2])), " ", fixed = TRUE)) {
      at <- 3L
      own <- read_value()
      data <- shared
      data[names(own)] <- own
      set.seed(as.integer(words[3]))
      reply(tryCatch(c("result", words[2], value_words(fields(method(data)))),
                     error = function(error) c("error", words[2], escape(conditionMessage(error)))))
    }
  }
}
# Whatever a method or its packages name like a function of base R, this code keeps R's own.
environment(buffon_serve) <- asNamespace("base")
