# shellcheck shell=bash
# Completion for bash. The words come from the program's own help; where it offers none, bash offers files.

# _cellweld_choices HELP OPTION: what follows the colon in "...: a, b or c".
_cellweld_choices() {
    sed -nE "/^ +(-., )?$2 [A-Z]/s/.*: (([a-z]+, )*[a-z]+) or ([a-z]+)$/\1 \3/p" <<<"$1" | tr -d ,
}

_cellweld() {
    local program=${1/#\~/$HOME} word=$2 previous=$3 command=("${COMP_WORDS[1]}") help words=
    ((COMP_CWORD > 1)) || command=()
    help=$("$program" "${command[@]}" --help 2>/dev/null)
    # Asking a file for its help would run it, so only bundled recipes are asked.
    if [[ ${command[*]} == run ]] && ((COMP_CWORD > 2)) && [[ ! -e ${COMP_WORDS[2]} ]]; then
        help=$("$program" run "${COMP_WORDS[2]}" --help 2>/dev/null) || help=$("$program" run --help)
    fi

    if [[ $word == -* ]]; then
        words=$(grep -oE -- '--[a-z][a-z-]*' <<<"$help" | sort -u)
    elif ((COMP_CWORD == 1)) || [[ ${command[*]} == run && $previous =~ ^(run|--show)$ ]]; then
        words=$(sed -nE 's/^  ([a-z][a-z_-]*)  .*/\1/p' <<<"$help")
        if ((COMP_CWORD == 1)); then
            words+=" $("$program" run --help | sed -nE 's/^  ([a-z][a-z_-]*)  .*/\1/p')"
        else
            compopt -o plusdirs 2>/dev/null
        fi
    elif [[ $previous =~ ^--[a-z-]+$ ]]; then
        words=$(_cellweld_choices "$help" "$previous")
    fi
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

complete -o default -F _cellweld cellweld
