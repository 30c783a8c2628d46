#!/usr/bin/env bats
# Runs the ```console blocks of README.md and docs/*.md. Each page has its own shell and folder, with data/ linked.
#
# A command starts with "$ " and goes on until it is whole, as at a prompt; its later lines may start with "> ".
# What follows is its output, stdout and stderr together. Runs of blanks are alike, and "..." stands for any text.
# SDQL_PAGE=tutorial picks one page.

load helper

is_whole() {
    [[ $1 != *\\ && -z $(bash -n <<<"$1" 2>&1) ]]
}

# read_page FILE: into the arrays `commands` and `outputs`.
read_page() {
    local line whole=1
    commands=() outputs=()
    while IFS= read -r line; do
        if ((!whole)); then
            commands[-1]+=$'\n'${line#> }
        elif [[ $line == '$ '* ]]; then
            commands+=("${line#$ }") outputs+=('')
        else
            outputs[-1]+=$line$'\n'
            continue
        fi
        is_whole "${commands[-1]}" && whole=1 || whole=0
    done < <(awk '/^```/ { inside = $0 == "```console"; next } inside' "$1")
}

squeezed() {
    awk '{ $1 = $1 } NF'
}

# matches TEXT SHOWN
matches() {
    local pattern=${2//\\/\\\\} special
    for special in '*' '?' '[' '('; do pattern=${pattern//"$special"/\\$special}; done
    # shellcheck disable=SC2053  # it is a pattern
    [[ $1 == ${pattern//.../*} ]]
}

check_page() {
    local i got shown wrong=0
    read_page "$1"
    ln -s "$ROOT/data" data
    for i in "${!commands[@]}"; do
        printf '{ %s\n} >%q 2>&1 </dev/null || [[ -s %q ]] || echo "(failed)" >%q\n' "${commands[i]}" "$PWD/.$i"{,,}
    done >.script
    bash .script
    for i in "${!commands[@]}"; do
        got=$(squeezed <".$i") shown=$(squeezed <<<"${outputs[i]}")
        matches "$got" "$shown" && continue
        printf '%s\n$ %s\n%s\n-- but the page shows --\n%s\n' "${1#"$ROOT/"}" "${commands[i]}" "$(<".$i")" "${outputs[i]}"
        wrong=1
    done
    return $wrong
}

@test "every command in the docs gives the output shown" {
    failed=0
    for page in "$ROOT"/README.md "$ROOT"/docs/*.md; do
        [[ $page == *${SDQL_PAGE:-}* ]] || continue
        (cd "$(mktemp -d -p "$PWD")" && check_page "$page") || failed=1
    done
    ((failed == 0))
}

@test "a page that shows the wrong output is caught" {
    # shellcheck disable=SC2016  # it is the page's text
    page() { printf '```console\n$ x="a\n> [b] c"\n$ echo "$x"\na\n%s\n```\n' "$1" >page.md && rm -f data; }
    page '[b]   ...' && check_page page.md
    page 'b c'
    run -1 check_page page.md
}
