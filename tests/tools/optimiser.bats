#!/usr/bin/env bats
# The optimiser, through the tools. Most programs here take 10^10 steps as written, so that they finish at all
# shows that the algorithm was found.

load helper
load compare

# table FILE HEADER COUNT AWK_EXPRESSIONS: a row for each i below COUNT.
table() {
    awk -v OFS='\t' -v header="$2" -v count="$3" \
        "BEGIN { gsub(/ /, OFS, header); print header; for (i = 0; i < count; i++) print $4 }" >"$1"
}

# gives ANSWER ARGUMENTS...
gives() {
    run --separate-stderr sdql-run --to sdql "${@:2}"
    assert_success
    assert_output "$1"
}

loops() {
    sdql-opt "$@" | grep -Eo '\bsum *\(' | wc -l
}

@test "random programs mean the same after each rewrite, and every rewrite fires" {
    run "$BIN/../tests/random-rewrites" 1200
    assert_success
    assert_line --regexp '^1200 programs .* 0 faults$'
}

@test "--list-passes names the paper's rules, and the manual describes each rewrite" {
    run sdql-opt --list-passes
    for name in vertical-fusion horizontal-fusion code-motion factorization memoization; do
        assert_line --regexp "^$name +-O1 "
    done
    for line in "${lines[@]}"; do
        grep -qF "\`${line%% *}\`" "$ROOT/docs/optimiser.md"
    done
}

@test "--disable turns a rewrite off, and refuses a name that is none" {
    local program='input V: {int -> real} let a = sum(<k,v> in V) {k % 9 -> v} in sum(<k,v> in a) {k % 3 -> v}'
    assert_equal "$(loops -e "$program")" 1
    assert_equal "$(loops --disable ring,vertical-fusion -e "$program")" 2
    fails 2 "no rewrite 'fusion'" sdql-opt --disable fusion -e "$program"
}

@test "--trace shows each rewrite" {
    run sdql-opt --trace -e 'input a: int  -(-a)'
    assert_output --partial $'== ring\n-(-a)\n~>\na'
}

@test "joins and groupjoins at -O1" {
    table R.tsv 'id k x' 200000 'i, i % 2, 1 + i % 2'
    gives 200000 -O1 -e 'size(sum(<r,m> in R) sum(<s,n> in R) if r.id == s.id then { <a=r.id, b=s.x> -> m * n })' R=R.tsv
    gives '{ 0 -> 10000000000, 1 -> 40000000000 }' -O1 \
        -e 'sum(<r,m> in R) sum(<s,n> in R) if r.k == s.k then { r.k -> r.x * m * s.x * n }' R=R.tsv
}

@test "a missing value without a partner adds nothing" {
    printf 'k\tx\n1\t2.5\n2\tNA\n' >R.tsv
    printf 'k\ty\n1\t4.0\n3\tNA\n' >S.tsv
    gives 10.0 -e 'sum(<r,m> in R) sum(<s,n> in S) if r.k == s.k then r.x * s.y * m * n' R=R.tsv S=S.tsv
}

@test "the greatest of each group, and a value outside the domain only if it is met" {
    table R.tsv 'k x' 300000 'i % 3, i'
    local top='sum(<r,m> in R) if r.x == (sum(<s,_> in S) if s.k == r.k then promote[mxpr](s.x)) then m'
    cp R.tsv S.tsv
    printf '7\t-1\n' >>S.tsv
    gives 3 -e "$top" R=R.tsv S=S.tsv
    printf '1\t-1\n' >>S.tsv
    fails 1 'outside the domain' sdql-run --to sdql -e "$top" R=R.tsv S=S.tsv
}

@test "loops in a bad order, not exists, and a choice of equalities" {
    table A.tsv 'x' 200000 'i'
    table L.tsv 'x y' 200000 'i, (i * 7 + 1) % 200000'
    gives 200000 -e 'sum(<a,m> in A) sum(<b,n> in A) sum(<l,o> in L) if l.x == a.x && l.y == b.x then m * n * o' A=A.tsv L=L.tsv
    gives 133333 -e 'sum(<a,m> in A) if not (sum(<l,_> in L) 3 * l.x == a.x) then m' A=A.tsv L=L.tsv
    gives 400000 -e 'sum(<a,m> in A) sum(<l,n> in L) if l.x == a.x || l.y == a.x then m * n' A=A.tsv L=L.tsv
}

@test "intervals: points in them, from either side, and overlaps, with one very long" {
    table G.tsv 'start end' 200000 'i * 10, i * 10 + 14'
    printf '0\t9223372036854775807\n' >>G.tsv
    table V.tsv 'at' 200000 'i * 10 + 2'
    gives 599999 -e 'sum(<g,n> in G) sum(<v,m> in V) if g.start <= v.at && g.end >= v.at then m * n' G=G.tsv V=V.tsv
    gives '{ 1 -> 1, 2 -> 199999, 200000 -> 1 }' \
        -e 'sum(<g,n> in G) { (sum(<v,m> in V) if g.start <= v.at && v.at <= g.end then m) -> n }' G=G.tsv V=V.tsv
    gives 999999 -e 'sum(<a,m> in G) sum(<b,n> in G) if a.start <= b.end && b.start <= a.end then m * n' G=G.tsv
}

@test "bands and overlaps that are written with abs, min and max" {
    table G.tsv 'start end' 200000 'i * 10, i * 10 + 14'
    local pairs='sum(<a,m> in G) sum(<b,n> in G)'
    gives '<near=599998, shared=4399992>' G=G.tsv -e "<near = ($pairs if abs(a.start - b.start) <= 10 then m * n),
        shared = $pairs let bases = min(a.end, b.end) - max(a.start, b.start) in if bases > 0 then bases>"
    table G.tsv 'start end' 2 'i + 1, i + 1'
    gives 4 G=G.tsv -e "$pairs if b.start - a.start <= 9223372036854775807 then m * n"
}

@test "loops over all indices of a sparse matrix, and a prod for each row" {
    awk 'BEGIN { for (i = 1; i <= 200000; i++) print i, i % 200000 + 1, 2 }' >A.tns
    gives '<square=800000.0, all=200000>' A=A.tns --param n=200000 -e '
        <square = sum(<i,_> in range(n)) sum(<j,_> in range(n)) sum(<k,_> in range(n)) A(<row=i, col=k>) * A(<row=k, col=j>),
         all = sum(<a,_> in A) if (prod(<b,y> in A) b.row != a.col || y > 1) then 1>'
}

@test "a transpose is fused into its product, unless the data shows the result to be large and sparse" {
    local program='let At = sum(row in A) sum(x in row.val) { x.key -> { row.key -> x.val } } in
        sum(row in At) { row.key -> sum(x in row.val) sum(y in A(x.key)) { y.key -> x.val * y.val } }'
    local input='input A: {int -> {int -> real}}'
    assert_equal "$(loops -e "$input $program")" 3
    sdql-synth --shape 5000x20 --nnz 20000 --layout curried -o narrow.sdq
    assert_equal "$(loops --emit text -e "$input $program" A=narrow.sdq)" 3
    sdql-synth --shape 5000x20000 --nnz 20000 --layout curried -o wide.sdq
    assert_regex "$(sdql-opt --trace --emit text -e "$input $program" A=wide.sdq 2>&1)" '== currying'
    sdql-run --interpret -O0 --to tsv -e "$input $program" A=wide.sdq >expected.tsv
    sdql-run --to tsv -e "$input $program" A=wide.sdq | same_rows expected.tsv
}

@test "the rank of each row by a column with few values" {
    table R.tsv 'id age' 400000 'i, i % 2'
    gives '{ 1 -> 200000, 200001 -> 200000 }' R=R.tsv \
        -e 'sum(<r,m> in R) { 1 + (sum(<s,n> in R) if s.age > r.age then n) -> m }'
}

@test "a join on bins whose width is a parameter, which fails only if a width of 0 is used" {
    table R.tsv 'at' 200000 'i'
    local pairs='sum(<a,m> in R) sum(<b,n> in R) if a.at >= least && div(a.at, width) == div(b.at, width) then m * n'
    gives 800000 -e "$pairs" R=R.tsv --param width=-4 --param least=0
    gives 0 -e "$pairs" R=R.tsv --param width=0 --param least=200000
    fails 1 '1:53: .*by zero' sdql-run -e "$pairs" R=R.tsv --param width=0 --param least=0
}

@test "a rounded logarithm is taken to have few values" {
    table R.tsv 'x' 1000 'i + 0.5'
    run sdql-gen --emit plan -e 'sum(<k,_> in sum(<r,_> in R) { floor(log(r.x)) }) k' R=R.tsv
    assert_line --partial 'about 4 steps'
}

@test "a chain of products is bracketed by cost, whichever end is small" {
    awk 'BEGIN { for (i = 1; i <= 100000; i++) { print i, 1, 1 > "column.tns"; print 1, i, 1 > "row.tns" } }'
    local times='sum(<a,x> in A) sum(<b,y> in B) if a.col == b.row then { <row=a.row, col=b.col> -> x * y }'
    local total='sum(<_,v> in P) <n=1, total=v>'
    gives '<n=100000, total=10000000000.0>' A=column.tns B=row.tns \
        -e "let P = (let B = A in let A = (let B = R in $times) in $times) in $total" R=row.tns
    gives '<n=100000, total=10000000000.0>' A=column.tns R=row.tns \
        -e "let P = (let B = (let B = R in $times) in let A = R in $times) in $total"
}

@test "triangles round a hub, flat and curried" {
    awk 'BEGIN { for (i = 2; i <= 200001; i++) { print 1, i, 1; print i, 1, 1 }; print 2, 3, 1 }' >e.tns
    gives 3.0 E=e.tns -e 'sum(<a,x> in E) sum(<b,y> in E) sum(<c,z> in E)
                          if a.col == b.row && b.col == c.row && c.col == a.row then x * y * z'
    gives 3.0 E=e.tns -e 'input E: curried  sum(<_,r> in E) sum(<j,x> in r) sum(<k,y> in E(j)) x * y * r(k)'
}

@test "a product with no join condition is warned of, and a join is not" {
    table A.tsv 'x' 100000 'i'
    run sdql-run --to sdql -e 'sum(<a,_> in A) sum(<b,_> in A) div(a.x, a.x * b.x)' A=A.tsv
    assert_output --regexp 'product of 1.0e\+10 steps: no join condition'
    run sdql-run --to sdql -e 'sum(<a,_> in A) sum(<b,_> in A) if a.x == b.x then max(a.x, b.x) % 2' A=A.tsv
    assert_output 50000
}

@test "no statistic is written into the program" {
    table small.tsv 'k x' 50 'i, 7'
    table other.tsv 'k x' 90 'i % 30, i'
    local program='sum(<r,m> in R) sum(<s,n> in R) if r.k == s.k && r.x < 60 then s.x * m * n'
    sdql-opt --emit text -e "$program" R=small.tsv >tuned.sdql
    gives "$(sdql-run -O0 --interpret --to sdql -e "$program" R=other.tsv)" tuned.sdql R=other.tsv
}

@test "a very long program is optimised" {
    awk 'BEGIN { print "input x0: int"; for (i = 1; i <= 15000; i++) print "let x" i " = x" i - 1 " % 1000 + " i % 7; print "x15000" }' >long.sdql
    gives "$(sdql-run -O0 --interpret --to sdql long.sdql --param x0=1)" --interpret long.sdql --param x0=1
}

@test "a long chain of groupings is optimised in bounded memory" {
    (ulimit -v 400000 && sdql-opt --version &>/dev/null) || skip 'a sanitizer needs more address space'
    awk 'BEGIN { for (i = 1; i <= 2000; i++) print "let V" i " = sum(<k,x> in V" i - 1 ") { k % " 2003 - i " -> x % 7 + k }"; print "V2000" }' >long.sdql
    local start='V0={ 1->2, 1999->3, 2500->5 }'
    (ulimit -v 400000 && sdql-opt --threads 1 --emit text long.sdql --param "$start" >tuned.sdql)
    gives "$(sdql-run -O0 --interpret --to sdql long.sdql --param "$start")" --interpret tuned.sdql --param "$start"
}
