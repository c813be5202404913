# shellcheck shell=bash disable=SC2034
# Sourced by each command-line test, whose first argument is the program. The test runs in a scratch folder.
set -euo pipefail

BUFFON=$(realpath "$1")
ROOT=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
SCRATCH=$(mktemp -d)
trap 'chmod -R u+w "$SCRATCH"; rm -rf "$SCRATCH"' EXIT
cd "$SCRATCH"

buffon() { "$BUFFON" "$@"; }

fail() {
    echo "FAILED at line ${BASH_LINENO[-2]}: $*" >&2
    exit 1
}

# exits STATUS COMMAND...: the command ends with that status. Its output is left in the files out and err.
exits() {
    local wanted=$1 status=0
    shift
    "$@" >out 2>err || status=$?
    [ "$status" = "$wanted" ] || fail "$* gave status $status, not $wanted: $(cat out err)"
}

# contains FILE TEXT and lacks FILE TEXT take the text literally.
contains() { grep -qF -- "$2" "$1" || fail "$1 lacks '$2': $(head -c 2000 "$1")"; }
lacks() { if [ ! -f "$1" ] || grep -qF -- "$2" "$1"; then fail "$1 is missing or holds '$2'"; fi; }
equal() { [ "$1" = "$2" ] || fail "'$1' is not '$2'"; }
same_files() { cmp -s "$1" "$2" || fail "$1 and $2 differ: $(diff "$1" "$2" | head)"; }

# Compiled plugins stay out of the user's own cache.
export XDG_CACHE_HOME=$SCRATCH/.cache

# field_of RESULTS METHOD FIELD: that field of each replicate, for results without commas in their texts.
field_of() {
    buffon export "$1" | awk -F, -v method="$2" -v field="$3" \
        'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i; next } $at["method"] == method { print $at[field] }'
}
