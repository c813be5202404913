#!/bin/bash
# The page in a real browser, wide and narrow: it fits, its figures load, and its tables sort and filter.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

browser=$(command -v chromium || command -v chromium-browser || command -v google-chrome) || fail "no Chromium on the PATH"
flags=(--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --user-data-dir="$SCRATCH/profile" --allow-file-access-from-files)
[ "$(id -u)" != 0 ] || flags+=(--no-sandbox)

exits 0 buffon run "$ROOT"/tests/fixtures/reports/{labels,large}.json
# Moved away from their folders, the pages must need nothing else.
mv results/labels/report.html labels.html
mv results/large/report.html large.html
cp "$ROOT/tests/fixtures/reports/browser.html" .
exits 0 timeout 120 "$browser" "${flags[@]}" --dump-dom "file://$SCRATCH/browser.html"
grep -o '<pre id="verdict">[^<]*' out >verdict || fail "the test page did not load"
contains verdict "all hold"
