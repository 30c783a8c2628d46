# shellcheck shell=bash
# For the tests of the data tools.

DATA=$ROOT/tests/data
export DATA

# loads VALUE ARGUMENT...: sdql-load gives this value, and says nothing.
loads() {
    warns '^said:$' "$@"
}

# warns PATTERN VALUE ARGUMENT...: sdql-load gives this value, and says PATTERN.
warns() {
    local pattern=$1 want=$2
    shift 2
    sdql-load "$@" -o .loaded.sdq 2>.warnings || fail "$(<.warnings)"
    assert_regex "said:$(<.warnings)" "$pattern"
    assert_equal "$(show .loaded.sdq)" "$want"
}

# text FILE LINE...: writes the lines, with printf's escapes.
text() {
    local file=$1
    shift
    printf '%b\n' "$@" >"$file"
}

# value_of ARGUMENT...: what sdql-load gives.
value_of() {
    sdql-load -q "$@" | show
}
