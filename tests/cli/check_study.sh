#!/usr/bin/env bash
# A shipped study passes its own checks, draws its figures, and has the same bits at width 1.
study=$(realpath "$2")
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# Under a sanitizer there is time for only a few replicates, which may fail a check: that is status 1.
if [ -n "${FEW_REPLICATES:-}" ]; then
    buffon run "$study" --trust --replicates "$FEW_REPLICATES" >out || [ $? = 1 ]
    contains out 'Report: '
    exit
fi

contains "$study" '"expect"'
exits 0 buffon run "$study" --trust --out full
compgen -G 'full/*/figures/*.svg' >/dev/null || fail "no figure"

# So few replicates may fail a check, which is status 1.
few=(run "$study" --trust --replicates 3 --no-report)
buffon "${few[@]}" --out wide >out || [ $? = 1 ]
BUFFON_WIDTH=1 BUFFON_SIMD=portable buffon "${few[@]}" --out narrow >out || [ $? = 1 ]
buffon export wide/* >wide.csv
buffon export narrow/* >narrow.csv
same_files wide.csv narrow.csv
