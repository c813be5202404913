#!/usr/bin/env bash
# The manual's examples that need R or Python.
# shellcheck source=tests/cli/common.sh
source "$(dirname "$0")/common.sh"
# shellcheck source=tests/cli/manual.sh
source "$ROOT/tests/cli/manual.sh"

mapfile -t pages < <(grep -lE '^```[a-z]+ outside$' "$ROOT"/docs/*.md)
[ ${#pages[@]} != 0 ] || fail "no page has such an example"
run_pages outside "${pages[@]}"
