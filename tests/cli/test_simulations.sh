#!/usr/bin/env bash
# Everyday simulations in base R give the means that R itself gave, and no replicate fails.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"
folder=$ROOT/tests/fixtures/simulations

exits 0 buffon run "$folder" --out results --no-report
for study in "$folder"/*.json; do
    name=$(basename "$study" .json)
    buffon export "results/$name" >replicates.csv
    # Under 150 means are compared, so 4.5 standard errors give a false alarm in one run of a thousand.
    LC_ALL=C awk -v study="$name" '
        NR == FNR { if ($1 == study) { mean[$2, $3] = $4; se[$2, $3] = $5; expected++ }; next }
        FNR == 1 { for (i = 1; i <= NF; i++) { field[i] = $i; if ($i == "method") last = i }; next }
        $NF != "" { print "a replicate failed: " $0; wrong = 1; exit }
        {
            cell = $1
            for (i = 2; i <= last; i++) cell = cell "," $i
            for (i = last + 1; i < NF; i++) {
                key = cell SUBSEP field[i]
                if (key in mean && $i ~ /[0-9]/) { n[key]++; sum[key] += $i; squares[key] += $i * $i }
            }
        }
        END {
            for (key in mean) {
                if (n[key] < 2) { print "no values for " key; exit 1 }
                own = sum[key] / n[key]
                variance = (squares[key] / n[key] - own * own) / (n[key] - 1) + se[key] ^ 2
                if ((own - mean[key]) ^ 2 > 4.5 ^ 2 * variance) { print key ": " own ", but R gave " mean[key]; wrong = 1 }
            }
            exit wrong || !expected
        }' FS='\t' "$folder/means.tsv" FS=, replicates.csv || fail "$name differs from R"
done
