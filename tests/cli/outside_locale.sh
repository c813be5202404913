#!/usr/bin/env bash
# A German locale, which writes 1,5 for 1.5, changes no output. It is compiled here, since few machines have it.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

localedef --inputfile de_DE --charmap UTF-8 "$PWD/de_DE.UTF-8"
german=(env "LOCPATH=$PWD" LC_ALL=de_DE.UTF-8)
equal "$("${german[@]}" printf %.1f 1)" 1,0

printf 'x;Größe\n0,5;ä\n1,25;Z\n' >"Maße 1.csv"
cat >"Güte 1.json" <<'END'
{ "seed": 1, "replicates": 50, "data": {"d": "Maße 1.csv"}, "factors": {"spread": [0.5, 1234.5]}, "truth": 0.875,
  "methods": {"ä": "mean(d$x) + rnorm(1, 0, spread)", "Z": "as.numeric(sprintf('%.2f', runif(1))) + order(d$Größe)[1]"},
  "measures": ["bias"] }
END

# use FOLDER COMMAND...
use() {
    local program=("${@:2}" "$BUFFON")
    "${program[@]}" run "Güte 1.json" --out "$1" --where spread=0.5 >/dev/null
    "${program[@]}" import "Maße 1.csv" --estimate x --truth 0.5 --out "$1" >/dev/null
    for results in "$1"/*; do
        for format in text csv json latex; do "${program[@]}" results "$results" --format $format; done
        "${program[@]}" export "$results"
        cat "$results"/tables/* "$results"/figures/*.{dat,gp,svg,png}
    done >"$1.all"
}
use plain env LC_ALL=C
use "auf Deutsch" "${german[@]}"
same_files plain.all "auf Deutsch.all"
