#!/usr/bin/env bats

load helper
load data

# dumped PROGRAM ARGUMENT...: the program's value through sdql-dump.
dumped() {
    sdql-run --interpret -e "$1" | sdql-dump "${@:2}"
}

@test "a table with awkward text reads back the same from tsv, csv and jsonl" {
    cat >t.jsonl <<'END'
{"#a b": "tab\there", "x": 0.1, "day": "2024-02-29", "ok": true, "n": -9223372036854775808, "whole": 1.0}
{"#a b": "\"quoted\"", "x": 5e-324, "day": "0001-01-01", "ok": false, "n": 0, "whole": 2.0}
{"#a b": "two\nlines, and\r\nmore", "x": null, "day": "9999-12-31", "ok": false, "n": 1, "whole": 3.0}
{"#a b": " é ", "x": 1.7976931348623157e308, "day": "1970-01-01", "ok": true, "n": 2, "whole": 4.0}
{"#a b": "", "x": -Infinity, "day": "1970-01-01", "ok": true, "n": 2, "whole": 4.0}
{"#a b": "", "x": -Infinity, "day": "1970-01-01", "ok": true, "n": 2, "whole": 4.0}
END
    sdql-load -q t.jsonl -o t.sdq
    assert_equal "$(sdql-dump --type t.sdq)" "{ <\`#a b\`: string, x: real, day: date, ok: bool, n: int, whole: real> -> int }"
    for format in tsv csv jsonl; do
        sdql-dump t.sdq -o back.$format
        loads "$(show t.sdq)" -q back.$format
    done
}

@test "a name that promises compression draws a warning" {
    run -0 sdql-dump "$DATA/sdq/v1-table.sdq" -o t.csv.gz
    assert_output --partial 't.csv.gz is written as plain tsv'
}

@test "one column of blanks and delimiters reads back the same" {
    text t.jsonl '{"a": ""}' '{"a": " "}' '{"a": "x,y"}' '{"a": "p;q"}' '{"a": "#z"}'
    for format in tsv csv; do
        loads "$(value_of t.jsonl)" <(sdql-load t.jsonl | sdql-dump --to $format)
    done
}

@test "nested values read back the same from jsonl" {
    for file in jsonl/orders.jsonl table/sales.csv; do
        loads "$(value_of "$DATA/$file")" <(sdql-load "$DATA/$file" | sdql-dump --to jsonl)
    done
}

@test "a tensor reads back to the same bytes from tns and mtx, shape included" {
    sdql-synth --shape 900x7000 --nnz 50 -o A.sdq
    for format in tns mtx; do
        sdql-dump A.sdq -o A.$format
        sdql-load A.$format | cmp A.sdq
    done
    assert_equal "$(sdql-dump --to mtx --shape 1000x8000 A.sdq | sed -n 2p)" '1000 8000 50'
    fails 1 'shape' sdql-dump --to mtx --shape 2x2 A.sdq
}

@test "a literal is a program that gives the same value" {
    for file in table/sales.csv jsonl/orders.jsonl tensor/cube.tns annotation/genes.gff3; do
        literal=$(value_of "$DATA/$file")
        assert_equal "$(dumped "$literal" --to sdql)" "$literal"
    done
}

@test "headers of results that have no names" {
    assert_equal "$(dumped '{ "b" -> { 2 -> 0.5 }, "a" -> { 1 -> nan } }' --to csv)" $'key,key2,val\na,1,NA\nb,2,0.5'
    assert_equal "$(dumped '{ 1 -> <n = 2, s = 0.5> }' --to csv --no-header)" '1,2,0.5'
    assert_equal "$(dumped '{ 2, 1 }')" $'key\n1\n2'
    assert_equal "$(dumped '0.1 + 0.2')" 0.30000000000000004
}

@test "--expand, --unsorted and --excel" {
    assert_equal "$(dumped '{ "a" -> 2 }' --expand)" $'key\na\na'
    fails 1 'not counts' dumped '{ "a" -> -2 }' --expand
    text t.csv a z =1+1
    assert_equal "$(sdql-load t.csv | sdql-dump --unsorted)" $'a\nz\n=1+1'
    assert_equal "$(sdql-load t.csv | sdql-dump --to csv --excel)" $'a\n"\'=1+1"\nz'
}

@test "--info gives statistics, and --spy a pattern" {
    run -0 sdql-dump --info <(sdql-load "$DATA/table/sales.csv")
    assert_line --regexp $'^sales.key.day\tdate\t4\t8\t2-byte cells\t1999-07-04\t2024-02-01'
    run -0 sdql-dump --spy <(sdql-load "$DATA/tensor/array.mtx")
    assert_output --partial $'+--+\n|# |\n|##|\n+--+'
}

@test "streams join with cat, and --name picks from them" {
    cat "$DATA/sdq/v1-dense.sdq" "$DATA/sdq/v1-table.sdq" >two.sdq
    fails 2 '2 values .array, sales.*--name' sdql-dump two.sdq
    assert_equal "$(show --name array two.sdq)" '[| [| 1, 0 |], [| 2, 4 |] |]'
    fails 2 'sale.*sales' sdql-dump --name sale two.sdq
}

@test "what a format cannot hold is refused" {
    fails 1 'not a tensor' sdql-dump --to tns "$DATA/sdq/v1-table.sdq"
    fails 1 'order 3.*--to tns' sdql-dump --to mtx "$DATA/sdq/v1-curried.sdq"
    fails 2 'xml' sdql-dump --to xml "$DATA/sdq/v1-table.sdq"
    fails 1 'not a .sdq file; sdql-load' sdql-dump "$DATA/table/sales.csv"
    fails 1 'empty' sdql-dump </dev/null
}

@test "compression changes the size and nothing else" {
    seq 600000 | sed 's/$/000000 2/' | sdql-load --format tns -o plain.sdq
    sdql-load --compress=1 plain.sdq -o packed.sdq
    (($(wc -c <packed.sdq) < $(wc -c <plain.sdq)))
    sdql-layout --to dict < <(cat packed.sdq) | cmp plain.sdq
}

@test "files of format version 1 open, and hold what they did" {
    cd "$DATA/sdq"
    for file in v1-*.sdq; do
        sdql-dump --check "$file"
        printf '%s\n%s\n%s\n' "$file" "$(sdql-dump --type "$file")" "$(show "$file")"
    done | diff v1.txt -
    assert_equal "$(sdql-run --interpret --to sdql <v1-program.sdq)" 7
}
