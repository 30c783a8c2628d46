#!/usr/bin/env bats

load helper
load data

# in_layout L ARGUMENT...: what sdql-load gives, converted by sdql-layout.
in_layout() {
    sdql-load "${@:2}" | sdql-layout --to "$1" | show
}

@test "each layout of a matrix" {
    local m=$DATA/tensor/array.mtx
    assert_equal "$(in_layout row "$m")" '[| <row=0, col=0, val=1>, <row=1, col=0, val=2>, <row=1, col=1, val=4> |]'
    assert_equal "$(in_layout columnar "$m")" '<row=[| 0, 1, 1 |], col=[| 0, 0, 1 |], val=[| 1, 2, 4 |]>'
    assert_equal "$(in_layout curried "$m")" '{ 0 -> { 0 -> 1 }, 1 -> { 0 -> 2, 1 -> 4 } }'
    assert_equal "$(in_layout 'curried(col, row)' "$m")" '{ 0 -> { 0 -> 1, 1 -> 2 }, 1 -> { 1 -> 4 } }'
    assert_equal "$(in_layout dense "$m")" '[| [| 1, 0 |], [| 2, 4 |] |]'
}

@test "a table repeats its duplicate rows, and curried(b) leaves the rest as a record" {
    text t.csv a,b,c 1,x,2 1,x,2 3,y,4
    assert_equal "$(in_layout columnar t.csv)" '<a=[| 1, 1, 3 |], b=[| "x", "x", "y" |], c=[| 2, 2, 4 |]>'
    assert_equal "$(in_layout 'curried(b)' t.csv)" '{ "x" -> { <a=1, c=2> -> 2 }, "y" -> { <a=3, c=4> -> 1 } }'
}

@test "dense has the stored shape, and the semi-ring's zero" {
    assert_equal "$(in_layout dense --shape 3 --semiring mnsm <<<'2 0')" '[| inf, 0.0, inf |]'
}

@test "any layout converts to any other and back, with names and shape" {
    local layouts=(dict row columnar curried 'curried(i2, i0)' dense)
    sdql-synth --shape 5x7x300 --nnz 40 -o t.sdq
    for from in "${layouts[@]}"; do
        for to in "${layouts[@]}"; do
            sdql-layout --to "$from" t.sdq | sdql-layout --to "$to" | sdql-layout --to dict -o back.sdq
            { sdql-dump --check back.sdq && sdql-dump back.sdq && sdql-dump --to tns back.sdq; } >got
            [[ -f want ]] || { sdql-dump t.sdq && sdql-dump --to tns t.sdq; } >want
            diff want got
        done
    done
}

@test "strings, dates and nested values survive each layout" {
    for file in table/sales.csv jsonl/orders.jsonl vcf/calls.vcf; do
        for layout in row columnar curried; do
            assert_equal "$(in_layout dict <(sdql-load --layout $layout "$DATA/$file"))" "$(value_of "$DATA/$file")"
        done
    done
}

@test "--name converts one value and passes the others on" {
    sdql-load "A=$DATA/tensor/array.mtx" "B=$DATA/tensor/array.mtx" -o two.sdq
    run -0 sdql-dump --type <(sdql-layout --to dense --name B two.sdq)
    assert_output $'A: { <row: int, col: int> -> int }\nB: [| [| int |] |]'
    fails 2 'C' sdql-layout --to dense --name C two.sdq
}

@test "what cannot be converted is refused, with nothing written" {
    sdql-load "$DATA/tensor/array.mtx" "$DATA/table/sales.csv" -o two.sdq
    fails 1 'sales.*dense' sdql-layout --to dense two.sdq
    fails 2 'colum.*col' sdql-layout --to 'curried(colum)' two.sdq
    fails 2 'curied' sdql-layout --to curied two.sdq
    sdql-synth --shape 10000000x10000000 --nnz 1 -o huge.sdq
    fails 1 '[0-9] [GT]B' sdql-layout --to dense huge.sdq
}
