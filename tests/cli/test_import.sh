#!/bin/bash
# Imported replicates get the measures that R computes from them, and bad tables get a clear refusal.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

FIXTURES=$ROOT/tests/fixtures/import
columns=(--estimate b --se s --df dof --method model --by n --truth 2 --replicate id --reference mean --no-report)

# agrees RESULTS COLUMN: every row is R's, with the MCSE taken from that column.
agrees() {
    buffon results "$1" --format csv >found.csv
    equal "$(wc -l <found.csv)" "$(wc -l <"$FIXTURES/expected.csv")"
    equal "$(sqlite3 :memory: ".import --csv found.csv found" ".import --csv '$FIXTURES/expected.csv' r" \
        "SELECT count(*) FROM r JOIN found f USING (n, method, measure, replicates, failures)
         WHERE f.value <> '' AND f.mcse <> '' AND abs(f.value - r.value) < 1e-10 AND abs(f.mcse - r.$2) < 1e-10")" 82
}

cp "$FIXTURES/replicates.csv" sim.csv
exits 0 buffon import sim.csv "${columns[@]}"
contains out "counted as failures: 3"
agrees results/sim mcse
exits 0 buffon import sim.csv "${columns[@]}" --mcse normal --name normal
agrees results/normal normal

# The order of the rows changes no bit.
{ head -1 sim.csv && tail -n +2 sim.csv | sort -r; } >sorted.csv
exits 0 buffon import sorted.csv "${columns[@]}"
equal "$(buffon results results/sorted --format csv)" "$(buffon results results/sim --format csv)"
exits 0 buffon diff results/sim results/sorted --exact

# What export writes, import reads.
buffon export results/sim >exported.csv
exits 0 buffon import exported.csv --estimate estimate --se se --df df --method method --by n --truth truth \
    --replicate replicate --reference mean --no-report
exits 0 buffon diff results/sim results/exported --exact

# Replicates may be named, or counted from 0, and a method may lack some.
printf 'id,m,b\nx,a,1\ny,a,2\nz,a,4\nz,b,5\nx,b,4\n' >named.csv
printf 'id,m,b\n0,a,1\n1,a,2\n2,a,4\n2,b,5\n0,b,4\n' >zero.csv
for name in named zero; do
    exits 0 buffon import $name.csv --estimate b --method m --replicate id --reference a --truth 0 --no-report
    exits 0 buffon results results/$name --format csv
    contains out "b,,bias_difference,2,1,2,0"
done

exits 0 buffon import named.csv --estimate b --method m --truth 0 --name page
contains results/page/report.html "empirical"

printf 'm,g,b\ncox,\xc3\xa9,1\nCox,e\xcc\x81,2\n' >twins.csv
exits 0 buffon import twins.csv --estimate b --method m --by g --truth 0 --no-report
contains err "'Cox' and 'cox' in column 'm' are spelled almost alike"
contains err "in column 'g'"

refused() {
    local message=$1
    shift
    exits 2 buffon import "$@" --out refused
    contains err "$message"
    [ ! -e refused ] || fail "a refused import left a folder"
}
refused "has no column 'beta'; it has 'id', 'n'" sim.csv --estimate beta --truth 2
refused "has no column 'theta'" sim.csv --estimate b --truth theta
refused "needs --truth" sim.csv --estimate b
refused "has the same replicate, method and cell" sim.csv --estimate b --truth 2 --method model --replicate id
refused "--reference needs --replicate" sim.csv --estimate b --truth 2 --method model --reference mean
refused "not among the methods" sim.csv "${columns[@]}" --reference median
refused "named.csv:2: 'x' in column 'id' is not a number" named.csv --estimate id --truth 0
refused "column 's' is missing here" sim.csv --estimate b --truth 2 --by s
refused "becomes a folder" sim.csv --estimate b --truth 2 --name ../up
refused "absent.csv" absent.csv --estimate b --truth 2
printf 'b,se\n1,1\n2,-1\n' >negative.csv
refused "negative.csv:3: '-1' in column 'se' is a negative standard error" negative.csv --estimate b --se se --truth 0
