#!/usr/bin/env bats
# The language, by the cases in tests/cases. A case is a program and then a line "--> ANSWER": its value, in
# which spaces are free, or a pattern for its error message. Lines that start with # are comments.

load helper

CASES=$ROOT/tests/cases

# read_cases NAME...: into the arrays `programs` and `answers`.
read_cases() {
    local name
    for name; do cat "$CASES/$name.txt"; done | awk '
        /^--> / { printf "%s%c", program, 0 >"programs"; print substr($0, 5) >"answers"; program = "" }
        !/^(--> |#|$)/ { program = program (program == "" ? "" : "\n") $0 }'
    mapfile -d '' programs <programs
    mapfile -t answers <answers
    ((${#programs[@]} > 0))
}

# gives ANSWER PROGRAM FLAG...
gives() {
    local value
    value=$(sdql-run --to sdql -e "${@:2}")
    [[ ${value// /} == "${1// /}" ]] || fail "$2"$'\n'"with ${*:3} gives $value"$'\n'"and not $1"
}

# join_cases NAME...: into one `program` and its `answer`, a record with a field for each case.
join_cases() {
    local i
    read_cases "$@"
    program='' answer=''
    for i in "${!programs[@]}"; do
        program+=", case$i = (${programs[i]}"$'\n)'
        answer+=", case$i = ${answers[i]}"
    done
    program="<${program#,}>" answer="<${answer#,}>"
}

@test "the interpreter gives each answer" {
    read_cases paper meaning traps
    for i in "${!programs[@]}"; do
        gives "${answers[i]}" "${programs[i]}" --interpret -O0
    done
}

@test "a printed program means the same, and prints the same again" {
    join_cases paper meaning traps
    printed=$(sdql-opt -O0 -e "$program")
    gives "$answer" "$printed" --interpret -O0
    assert_equal "$(sdql-opt -O0 -e "$printed")" "$printed"
    gives "$answer" "$(sdql-opt -e "$program")" --interpret -O0
}

@test "compiled code gives each answer, with and without rewrites" {
    for name in paper meaning traps; do
        join_cases "$name"
        CC="${CC:-cc} -O0" gives "$answer" "$program" -O0
        gives "$answer" "$program" -O2
    done
}

@test "a program that does not parse or check is refused with its place and cause" {
    read_cases refused
    for i in "${!programs[@]}"; do
        echo "${programs[i]}"
        fails 2 '^sdql-opt: -e:[0-9]+:[0-9]+: .*\^' sdql-opt -e "${programs[i]}" </dev/null
        assert_regex "$(head -n 1 .err)" "${answers[i]}"
    done
}

@test "the interpreter and compiled code report the same run-time errors" {
    read_cases faults
    for i in "${!programs[@]}"; do
        fails 1 "${answers[i]}" sdql-run --interpret -e "${programs[i]}"
        CC="${CC:-cc} -O0" fails 1 "${answers[i]}" sdql-run -e "${programs[i]}"
    done
}

@test "an error shows the line, with a caret under the place" {
    printf 'let a = 1\nlet b = a.size\nb\n' >p.sdql
    run -2 sdql-opt p.sdql
    assert_line --index 0 --regexp '^sdql-opt: p.sdql:2:11: '
    assert_regex "${lines[1]}" "let b = a.size$"
    assert_equal "${#lines[2]}" $((${#lines[1]} - 3))
}

@test "an error names what a word processor or Windows did to the text" {
    fails 2 'no-break space' sdql-opt -e $'sum(x\xc2\xa0in range(3)) x.key'
    fails 1 'curly quote' sdql-run -e $'{ \xe2\x80\x9ca\xe2\x80\x9d -> 1 }' </dev/null
    fails 2 $'string and int\n' sdql-opt -e $'"\xc2\xa0" + 1 // \xc2\xa0'
    fails 2 'UTF-16; save it as UTF-8' sdql-opt <(echo 1 | iconv -t UTF-16)
}

# repeated COUNT TEXT
repeated() {
    awk -v count="$1" -v text="$2" 'BEGIN { while (count--) printf "%s", text }'
}

@test "a program within the limits runs" {
    echo "$(repeated 990 '(') 1 $(repeated 990 ')') $(repeated 19000 ' + 1')" >p.sdql
    assert_equal "$(sdql-run --interpret p.sdql --to sdql)" 19001
    echo "size($(repeated 60 '{1 -> ') 1 $(repeated 60 '}'))" >p.sdql
    assert_equal "$(sdql-run --interpret p.sdql --to sdql)" 1
}

# capped COMMAND: under a memory cap, unless a sanitizer needs the address space.
capped() {
    local cap='ulimit -v 400000'
    bash -c "$cap && sdql-run --version" &>/dev/null || cap=true
    bash -c "$cap && $1"
}

@test "the interpreter builds no partial sums of a long literal or union" {
    echo "size({ $(seq -f '1 -> <a = { %.0f }>' -s , 8000) }(1).a) + size($(seq -f '{ %.0f }' -s + 8000))" >p.sdql
    assert_equal "$(capped 'sdql-run -q -O0 --interpret p.sdql --to sdql')" 16000
}

# refused PATTERN: p.sdql.
refused() {
    fails 2 "$1" capped 'sdql-run p.sdql'
}

@test "a program past a limit is refused by name" {
    echo "$(repeated 100000 '(') 1 $(repeated 100000 ')')" >p.sdql
    refused 'nested too deeply: the limit is 1,000'
    echo "1 $(repeated 20001 ' + 1')" >p.sdql
    refused 'the limit is 20,000'
    echo "$(repeated 20001 'let a = 1 in ') a" >p.sdql
    refused 'the limit is 20,000'
    echo "$(repeated 65 '{1 -> ') 1 $(repeated 65 '}')" >p.sdql
    refused 'the limit is 64'
    echo "let r = <a = 1, b = 1> $(repeated 30 'let r = <a = r, b = r> ') r" >p.sdql
    refused 'the limit is 1,000,000'
    head -c 15M /dev/zero | tr '\0' '(' >p.sdql
    refused 'the limit is 1,000'
    yes 1+ | head -c 15M >p.sdql
    refused 'the limit is 20,000'
    truncate -s 3G p.sdql
    refused 'the limit is 16 MB'
    fails 2 'the limit is 16 MB' sdql-from la < <(yes 2>&-)
}
