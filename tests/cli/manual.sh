# shellcheck shell=bash
# Runs the examples of the manual. The words after a fence's ``` say what a block is:
#
#   LANGUAGE FILE      a file, which is written for the blocks after it
#   sh                 commands, which must succeed
#   r                  code of the language
#   jsonc              keys of a study, which must fit fixtures/manual/study.json
#   sh|r|python outside  needs R or Python; the page's `r` blocks, and its `python` blocks, run as one script
#
# Any other block (console, text, c) is shown only.

# blocks PAGE: writes each block to blocks/NUMBER, and prints its number and its words.
blocks() {
    mkdir blocks
    awk '/^ *```/ { inside = !inside; if (inside) { sub(/^ *```/, ""); print ++n, $0 }; next }
         inside { print > ("blocks/" n) }' "$1"
}

check_keys() {
    { sed '$d' "$ROOT/tests/fixtures/manual/study.json" | awk -F'"' 'NR == FNR { if (/^"/) taken[$2]; next } !($2 in taken)' "$1" - &&
        cat "$1" && echo '}'; } >keys.json
    exits 0 buffon plan keys.json --no-pilot
}

# run_page PAGE KIND: KIND is "outside" to run those blocks too.
run_page() {
    local number language word
    cp "$ROOT"/tests/fixtures/manual/*.csv .
    cp -r ../results .
    blocks "$1" >list
    while read -r number language word <&3; do
        echo "$1: block $number"
        case $language,$word,$2 in
        sh,,* | sh,outside,outside) exits 0 bash -euo pipefail "blocks/$number" ;;
        r,,*) exits 0 buffon eval - <"blocks/$number" ;;
        jsonc,,*) check_keys "blocks/$number" ;;
        *,outside,*) cat "blocks/$number" >>"script.$language" ;;
        *,?*,*) cp "blocks/$number" "$word" ;;
        esac
    done 3<list
    if [ "$2" = outside ] && [ -e script.r ]; then exits 0 Rscript script.r; fi
    if [ "$2" = outside ] && [ -e script.python ]; then exits 0 /usr/bin/python3 script.python; fi
}

# run_pages KIND PAGE...: each page has a folder of its own, which holds a short run of the t-test study.
run_pages() {
    local page
    PATH=$(dirname "$BUFFON"):$PATH
    exits 0 buffon run "$ROOT/studies/inference/t-test-size.json" --replicates 1000 --no-report
    for page in "${@:2}"; do
        mkdir "$(basename "$page" .md)"
        (cd "$(basename "$page" .md)" && run_page "$page" "$1")
    done
}
