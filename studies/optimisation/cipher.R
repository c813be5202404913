# The parts of cipher.json. A text is a vector of symbols: 1 to 26 for the letters, and 27 for a space.
alphabet <- c(letters, "_")

# The message is a stretch of this story, which was written for the study.
passage <- paste(
  "when the keeper of the lighthouse was taken ill in the last week of october there was nobody on the island",
  "who knew how to work the lamp except his daughter and she had never been allowed to touch it she climbed the",
  "stairs that evening with a can of oil in one hand and her fathers notebook in the other and found that every",
  "page had been written in a secret alphabet of his own making for an hour she sat on the cold floor and looked",
  "at the marks while the wind rose outside then she began to count them one mark came far more often than the",
  "rest and she guessed that it stood for the gap between two words another was nearly always followed by the",
  "same pair and she thought that these three must make the most common word in the language each guess gave her",
  "a few more letters and whenever a change made the page look worse she would usually put it back though now",
  "and then she let a bad one stand just to see where it might lead by midnight she could read whole lines about",
  "trimming the wick and winding the great weight which turned the glass she did exactly what they told her and",
  "the beam went out across the water as steady as it had ever been three fishing boats came safely home before",
  "morning and their crews did not learn until the spring that anything had been wrong when her father was well",
  "enough to sit up he asked who had given her the key she answered quite calmly that he had given it to her",
  "himself because a man may disguise his letters as much as he likes but he cannot help writing english he was",
  "silent for a long time and she was afraid that he would be angry but at last he laughed and told her to",
  "bring him a pen so that he could add her name to the front of the book")
english <- match(strsplit(gsub(" ", "_", passage), "")[[1]], alphabet)

# A pair of symbols is known by its place in a 27 by 27 matrix.
pairs_of <- function(text) text[-length(text)] + 27 * (text[-1] - 1)
kinds_of_pair <- length(unique(pairs_of(english)))

# The log likelihood of a key, which turns each symbol of the cipher into one of the alphabet. Only the counts of
# the cipher's pairs matter. Taking the same number of them in every replicate, though some counts are then 0,
# lets the replicates run as one batch.
likelihood_of <- function(cipher, log_next) {
  count <- tabulate(pairs_of(cipher), 27^2)
  seen <- order(-count)[1:min(length(cipher) - 1, kinds_of_pair)]
  first <- (seen - 1) %% 27 + 1
  second <- (seen - 1) %/% 27 + 1
  count <- count[seen]
  function(key) sum(count * log_next[key[first] + (27 * (key - 1))[second]])
}

# The move exchanges the meanings of two symbols. It is its own reverse, so the proposal is symmetric.
swap_two <- function(key) {
  i <- sample(27, 2)
  key[i] <- key[c(i[2], i[1])]
  key
}
