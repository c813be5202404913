#!/usr/bin/env bash
# The manual's examples run, its links lead somewhere, and its generated pages are current.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"
# shellcheck source=tests/cli/manual.sh
source "$ROOT/tests/cli/manual.sh"

# The unit suite "library" runs the examples of this page.
buffon help --format markdown >functions
cmp -s functions "$ROOT/docs/functions.md" || fail "stale: run build/buffon help --format markdown > docs/functions.md"

pages=("$ROOT/README.md")
for page in "$ROOT"/docs/*.md; do
    contains "$ROOT/README.md" "(docs/$(basename "$page"))"
    [ "$(basename "$page")" = functions.md ] || pages+=("$page")
done
for example in $(buffon new --list); do contains "$ROOT/docs/examples.md" "studies/$example.json"; done

for page in "${pages[@]}"; do
    for link in $(grep -oE '\]\([^):# ]+\.[a-z]+[)#]' "$page" | cut -c3- | tr -d ')#'); do
        [ -e "$(dirname "$page")/$link" ] || fail "$page links to $link"
    done
done

run_pages ordinary "${pages[@]}"
