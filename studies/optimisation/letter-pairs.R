# Writes letter-pairs.csv: how often each letter or space follows each other in Jane Austen's Pride and
# Prejudice (1813, public domain). The text is that of Julia Silge's R package janeaustenr, which Debian has as
# r-cran-janeaustenr. Run it in this folder with Rscript.
text <- tolower(paste(janeaustenr::prideprejudice, collapse = " "))
text <- gsub("[^a-z]+", "_", gsub("'", "", text), perl = TRUE)
symbols <- factor(strsplit(text, "")[[1]], c(letters, "_"))
pairs <- table(first = head(symbols, -1), second = tail(symbols, -1))
write.csv(as.data.frame(pairs, responseName = "count"), "letter-pairs.csv", row.names = FALSE, quote = FALSE)
