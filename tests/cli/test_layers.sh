#!/usr/bin/env bash
# The includes keep to the layers of docs/architecture.md, and none runs in a circle.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"

# A line "FILE HEADER" for each include.
(cd "$ROOT" && grep -r --include='*.[ch]' '^#include ' estimators reports harness) |
    sed -E 's/:#include ["<]([^">]*).*/ \1/' >includes
grep -E ' (estimators|reports|harness)/' includes >own
contains own 'harness/cli/main.c harness/'

none() { if grep -E "$1" includes; then fail "$2"; fi; }
none '^estimators/.* (reports/|harness/|glib|gio/|sqlite|cJSON|csv)' "estimators/ must stay plain numeric C"
none '^reports/.* (harness|estimators)/' "reports/ must work from the database alone"

# acyclic UNIT SED-SCRIPT: the script turns both names of a line into those of their units.
acyclic() { sed -E "$2" "${3:-own}" | tsort >/dev/null || fail "$1 include each other in a circle"; }
acyclic "files, each taken with its header," 's/\.(c|h|def)\b//g'
acyclic folders 's|/[^/ ]*\.[a-z]+\b||g'

# Each part of the harness may use those before it.
layers=(install language library csv store measures import diff outside study run cli)
cp own layered
for ((i = 1; i < ${#layers[@]}; i++)); do echo "harness/${layers[i]}/ harness/${layers[i - 1]}/" >>layered; done
acyclic "the layers of the harness" 's|(harness/[a-z]+)/[^ ]*|\1|g' layered
