#!/bin/bash
# Every type of figure is drawn in every format, from the database alone and with the same bytes each time.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

cp "$ROOT/tests/fixtures/reports/gallery.json" .
exits 0 buffon run gallery.json
lacks err warning
page=results/gallery/report.html
lacks $page "Not drawn"
for name in line single against forest heatmap nested_loop histogram density qq qq-own box scatter zip running \
    chains rejection path prices lattice others; do
    for extension in svg pdf png gp dat; do
        [ -s "results/gallery/figures/$name.$extension" ] || fail "$name.$extension is missing"
    done
    contains $page "id=\"figure-$name\""
done
for extension in txt md tex csv html; do contains "results/gallery/tables/coverage.$extension" "trimmed mean"; done
equal "$(grep -o '<section id="[a-z]*"' $page | cut -d'"' -f2 | xargs)" \
    "aim data estimands methods performance checks failures provenance"
contains $page "buffon run gallery.json"
equal "$(grep -cE '(src|href)="(https?:)?//' $page || true)" 0

rm gallery.json
mkdir alone
cp results/gallery/results.db alone/
exits 0 buffon report alone
for file in results/gallery/figures/*.svg; do same_files "$file" "alone/figures/${file##*/}"; done
same_files $page alone/report.html

cd alone/figures
contains line.svg "Sample size"
contains line.gp '("5" 5, "10" 10, "20" 20, "40" 40)'
contains rejection.svg accepted
contains others.svg '>mode<'
# shellcheck disable=SC2016 # the backticks are a label's own text
contains others.svg '>`date`<'

# The methods and cells that give the same picture are drawn once.
equal "$(grep -c '# The panel' rejection.gp)" 1
equal "$(grep -c '# The panel' chains.gp)" 6

# A person can edit the script and run it.
sed -i 's/Sample size/Observations/' line.gp
gnuplot line.gp
contains line.svg Observations
