#!/bin/bash
# Users' text stays text in figures, tables and the page.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

exits 0 buffon run "$ROOT/tests/fixtures/reports/labels.json"
equal "$(find . -name 'taken*')" ""
cd results/labels

# shellcheck disable=SC2016
backticks='`touch taken`'
for figure in rows panels; do
    for text in "Cox, Gamma" "it's \"5%\"" "&lt;b>é&amp;ß&lt;/b>" '\101 @x #y' "σ² ≤ [1]" "a_b^2 {c}" "$backticks"; do
        contains figures/$figure.svg "$text"
    done
    lacks figures/$figure.svg "]]>"
done

contains report.html "&lt;b&gt;é&amp;ß&lt;/b&gt;"
contains report.html "&lt;i&gt;no&lt;/i&gt;"
lacks report.html "<b>é"
lacks report.html "<i>no"
equal "$(grep -c '<script>' report.html)" 1

contains tables/bias.txt "a_b^2 {c}"
contains tables/bias.csv '"Cox, Gamma",9,'
contains tables/bias.csv "\"it's \"\"5%\"\"\""
contains tables/bias.csv "'=1+1,"
contains tables/bias.md '\<b\>é\&ß\</b\>'
contains tables/bias.tex 'a\_b\textasciicircum{}2 \{c\}'
contains tables/bias.html "&lt;b&gt;"
