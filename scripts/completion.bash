# shellcheck shell=bash
# Bash completion for the sdql tools. Options are read from --help; what is left is a file's name.

# _sdql_choices COMMAND OPTION: the words that may follow.
_sdql_choices() {
    case ${1##*/}:$2 in
    sdql-layout:--to | *:--layout) echo dict row columnar curried dense ;;
    *:--to) echo tsv csv sdql jsonl tns mtx ;;
    *:--format) echo tsv csv tbl tns mtx 10x vcf bcf bed gtf gff3 jsonl ;;
    sdql-opt:--emit) echo text stream ;;
    sdql-gen:--emit) echo c plan stream ;;
    *:--disable) "$1" --list-passes 2>/dev/null | awk '{ print $1 }' ;;
    *:-O) echo 0 1 2 ;;
    sdql-from:"$1") echo einsum la ra nrc ;;
    esac
}

_sdql() {
    local word=$2 before=$3 words head=''
    # Bash makes three words of --to=csv.
    [[ $before != = ]] || before=${COMP_WORDS[COMP_CWORD - 2]}
    [[ $word != = ]] || word=''
    if [[ $word == -* ]]; then
        words=$("$1" --help 2>/dev/null | grep -oE '^ +(-., )?--[a-z-]+(, --[a-z-]+)?' | grep -oE -- '--[a-z-]+')
    else
        words=$(_sdql_choices "$1" "$before")
        [[ $word != *,* ]] || head=${word%,*},
    fi
    mapfile -t COMPREPLY < <(compgen -P "$head" -W "$words" -- "${word#"$head"}")
}

complete -o default -F _sdql sdql-{batch,dump,from,gen,layout,load,merge,opt,run,sweep,synth}
