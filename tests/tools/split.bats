#!/usr/bin/env bats
# sdql-opt --split and sdql-merge.

load helper

TABLE='input R: {<g: int, x: int> -> int}'

split() {
    sdql-opt --split R --map map.sdql --finish finish.sdql "$@"
}

# splits_rightly PROGRAM: over three parts that share rows and groups.
splits_rightly() {
    printf 'g\tx\n1\t4\n2\t1\n' >1.tsv
    printf 'g\tx\n1\t4\n1\t-8\n' >2.tsv
    printf 'g\tx\n3\t9\n2\t3\n' >3.tsv
    split -e "$TABLE $1"
    for part in ?.tsv; do sdql-run --interpret map.sdql "R=$part"; done | sdql-merge -o partial.sdq
    assert_equal "$(sdql-run --interpret finish.sdql partial=partial.sdq --to sdql)" \
        "$(sdql-run --interpret -e "$TABLE $1" R={1,2,3}.tsv --to sdql)"
}

value() {
    sdql-run --interpret -e "$@"
}

@test "what is not linear in the totals is left to the finish program" {
    splits_rightly 'let G = sum(<r,m> in R) { r.g -> <s = m * r.x, n = m> } in sum(<g,t> in G) { g -> t.s / t.n }'
    splits_rightly 'size(sum(<r,m> in R) { r.g -> m * r.x })'
    splits_rightly 'sum(<g,_> in range(4)) { g -> abs(sum(<r,m> in R) if r.g == g then m * r.x) }'
    splits_rightly '100 + (sum(<r,m> in R) m)'
}

@test "sets and maxima split though they ignore a row's count" {
    splits_rightly 'size(sum(<r,_> in R) { r.g })'
    splits_rightly 'sum(<r,_> in R) promote[mxsm](r.x)'
}

@test "a part fails if a count is negative where the split relies on none being so" {
    split -e "$TABLE sum(<r,_> in R) { r.g }"
    value '{ <g = 1, x = 1> -> -1 }' -o part.sdq
    fails 1 nat sdql-run map.sdql R=part.sdq
}

@test "a refusal points at what is not linear, and writes neither program" {
    fails 2 '-e:2:19: .*not linear' split -e "$TABLE"$'\nsum(<r,m> in R) r.x'
    fails 2 'not linear' split -e "$TABLE sum(<r,m> in R) m * m"
    fails 2 'not linear' split -e "$TABLE sum(<r,m> in R) sum(<s,n> in R) if r.g == s.g then m * n"
    fails 2 'not linear' split -e "$TABLE let total = sum(<r,m> in R) m in sum(<r,m> in R) if r.x > total then m"
    fails 2 'array' split -e 'input R: [|real|] sum(<i,x> in R) x'
    fails 2 'no input called R' split -e 'input S: {int} S'
    fails 2 'go together' sdql-opt --split R -e "$TABLE R"
    assert_equal "$(ls)" ''
}

@test "merging adds each name in its own semi-ring, and drops what cancels" {
    for x in 2 -2; do
        value "{ 0 -> $x, $x -> 1 }" --name a
        value "<low = promote[mnsm]($x), any = ($x > 0), v = [| $x, 1 |]>" --name b
    done | sdql-merge -o sum.sdq
    assert_equal "$(show --name a sum.sdq)" '{ -2 -> 1, 2 -> 1 }'
    assert_equal "$(show --name b sum.sdq)" '<low=-2.0, any=true, v=[| 0, 2 |]>'
}

@test "merging adds tables by row, not by position, whatever their layouts" {
    printf 'x\n1\n2\n' | sdql-load --layout row -o a.sdq
    printf 'x\n2\n' | sdql-load --layout columnar --compress -o b.sdq
    assert_equal "$(sdql-merge a.sdq b.sdq | sdql-layout --to dict | show)" '{ <x=1> -> 1, <x=2> -> 2 }'
}

@test "merging refuses what it cannot add, and a cut or empty stream" {
    value 9223372036854775807 -o big.sdq
    value '"text"' -o text.sdq
    fails 1 overflow sdql-merge big.sdq big.sdq
    fails 1 type sdql-merge big.sdq text.sdq
    fails 1 'add' sdql-merge text.sdq text.sdq
    fails 1 empty sdql-merge /dev/null
    fails 1 'No such' sdql-merge big.sdq missing.sdq
    fails 1 program sdql-merge <(sdql-opt -e 1 --emit stream)
    for size in 3 64 100 $(($(wc -c <big.sdq) - 1)); do
        fails 1 . sdql-merge <(value 0 && head -c "$size" big.sdq)
    done
}

@test "merging needs memory for the sum, not for the parts" {
    [[ $BIN != */asan/* ]] || skip 'ASan reserves terabytes of address space'
    sdql-synth --shape 300x300 --density 1 | sdql-run -e 'sum(<k,_> in A) { k -> 1 + k.row * k.col * 99999 }' -o part.sdq
    assert [ $((80 * $(wc -c <part.sdq))) -gt 80000000 ]
    for _ in {1..80}; do cat part.sdq; done | (ulimit -v 70000 && sdql-merge --threads 1 -o sum.sdq)
    assert_equal "$(value 'S == P * 80' S=sum.sdq P=part.sdq --to sdql)" true
}
