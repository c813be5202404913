# shellcheck shell=bash
# Completion for buffon. Commands and options come from its help, so they are those of the installed version.

_buffon_commands() { "$1" help | awk '/^  [a-z]/ { print $1 }'; }
_buffon_options() { "$1" help "$2" 2>/dev/null | awk '/^  --/ { print $1, $2 }'; }

_buffon() {
    local program=$1 word=$2 previous=$3 command=${COMP_WORDS[1]} choices=
    if [ "$COMP_CWORD" = 1 ]; then
        choices="$(_buffon_commands "$program") --version"
    elif [[ $word == -* ]]; then
        choices=$(_buffon_options "$program" "$command" | cut -d' ' -f1)
    elif [ "$previous" = --from ]; then
        choices=$("$program" new --list)
    elif [[ $previous == --* ]]; then
        choices=$(_buffon_options "$program" "$command" | awk -v option="$previous" '$1 == option && gsub(/\|/, " ", $2) { print $2 }')
    elif [ "$command" = help ]; then
        choices="$(_buffon_commands "$program") $("$program" help functions | grep '^ ' | tr ' ' '\n' | grep -E '^[[:alpha:]][[:alnum:]._]*$')"
    fi
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _buffon buffon
