#!/usr/bin/env bats
# sdql-from: each row of the paper's translation figures, and what each notation refuses.

load helper

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    printf '1 1 1\n1 2 2\n2 2 3\n' >M.tns
    printf '1 1 5\n2 1 7\n2 2 -1\n' >N.tns
    printf '1 4\n2 5\n' >v.tns
    printf '2 2\n3 9\n' >w.tns
    printf 'a,b\n1,10\n2,20\n2,20\n3,20\n' >R.csv
    printf 'a,b\n2,20\n4,40\n' >S.csv
    printf 'c\n1\n2\n' >T.csv
    sdql-load ./*.tns ./*.csv -o inputs.sdq
}

# each_gives OPTION...: lines of "PROGRAM => ANSWER", translated with the options and then run.
each_gives() {
    local line answer value words
    while read -r line; do
        answer=${line#*=>} words=(-e "${line% =>*}")
        [[ $1 != einsum ]] || read -ra words <<<"${line% =>*}"
        sdql-from "$@" "${words[@]}" -o p.sdql
        value=$(sdql-run --interpret p.sdql inputs.sdq --param s=2 --to sdql)
        [[ ${value// /} == "${answer// /}" ]] || fail "$* $line, but it gives $value"
    done
}

# each_refused NOTATION: lines of "PROGRAM => PATTERN".
each_refused() {
    local line
    while read -r line; do
        fails 2 "^sdql-from: -e:1:${line#*=> }.*\^" sdql-from "$1" -e "${line% =>*}" R=R.csv S=S.csv T=T.csv
    done
}

@test "relational algebra on sets" {
    each_gives ra --sets <<'END'
select[b = 20](R) => {<a=2,b=20>->true, <a=3,b=20>->true}
project[b](R) => {<b=10>->true, <b=20>->true}
R union S => {<a=1,b=10>->true, <a=2,b=20>->true, <a=3,b=20>->true, <a=4,b=40>->true}
R intersect S => {<a=2,b=20>->true}
R minus S => {<a=1,b=10>->true, <a=3,b=20>->true}
S times T => {<a=2,b=20,c=1>->true, <a=2,b=20,c=2>->true, <a=4,b=40,c=1>->true, <a=4,b=40,c=2>->true}
R join[a < c] T => {<a=1,b=10,c=2>->true}
R semijoin[a = c] T => {<a=1,b=10>->true, <a=2,b=20>->true}
R antijoin[a = c] T => {<a=3,b=20>->true}
S leftjoin[a = c] T => {<r=<a=2,b=20>, s={<c=2>->true}>->true, <r=<a=4,b=40>, s={}>->true}
S rightjoin[a = c] T => {<r={}, s=<c=1>>->true, <r={<a=2,b=20>->true}, s=<c=2>>->true}
count(R) => 3
END
}

@test "aggregates of relational algebra" {
    each_gives ra <<'END'
sum[a](R) => 8
count(R) => 4
avg[b](R) => 17.5
group[b; total = sum(a)](R) => {<b=10,total=1>->1, <b=20,total=7>->1}
group[b; n = count()](R) => {<b=10,n=1>->1, <b=20,n=3>->1}
group[b; nothing = sum(0)](R) => {<b=10,nothing=0>->1, <b=20,nothing=0>->1}
let most = max[a](R) select[a = most](R) => {<a=3,b=20>->1}
END
}

@test "the nested relational calculus, with its aggregates" {
    each_gives nrc <<'END'
let X = T in X union X => {<c=1>->2, <c=2>->2}
{} union T => {<c=1>->1, <c=2>->1}
sng(7) => {7->1}
flatten(sng(T) union sng(T) union sng({c := 5})) => {<c=1>->2, <c=2>->2, <c=5>->1}
for r in R union {b := r.b} => {<b=10>->1, <b=20>->3}
R union S => {<a=1,b=10>->1, <a=2,b=20>->3, <a=3,b=20>->1, <a=4,b=40>->1}
(sng(1) union sng(1)) times T => {<fst=1,snd=<c=1>>->2, <fst=1,snd=<c=2>>->2}
sumBy[; a](R) => 8
sumBy[b; a](R) => {<key=10,val=1>->1, <key=20,val=7>->1}
groupBy[b](R) => {<key=10,val={<a=1,b=10>->1}>->1, <key=20,val={<a=2,b=20>->2, <a=3,b=20>->1}>->1}
for r in R union if r.a = 2 then sng("x") else sng("y") => {"x"->2, "y"->2}
END
}

@test "the paper's examples 5 and 6 give the gene burden" {
    cat >burden.nrc <<'END'
let gv = for v in Variants union for g in Genes union
    if (v.contig = g.contig && g.start <= v.start && g.end >= v.start)
    then for c in v.genotypes union
      {sample := c.sample, gene := g.name, burden := c.call}
let gmb = groupBy[sample](gv)
for x in gmb union
  {sample := x.key, burdens := sumBy[gene](x.val)}
END
    example=$ROOT/data/examples/genomics
    sdql-load -q --strip-chr --feature gene Variants="$example/cohort.vcf" Genes="$example/genes.gtf" -o in.sdq
    sdql-run --interpret "$example/burden-nested.sdql" in.sdq --to sdql >expected
    grep -q 'val=' expected
    sdql-from nrc burden.nrc | sdql-run - in.sdq --to sdql | diff expected -
}

@test "linear algebra, flat" {
    each_gives la <<'END'
v + w => {0->4.0, 1->7.0, 2->9.0}
scalar s; s * v => {0->8.0, 1->10.0}
v .* w => {1->10.0}
dot(v, w) => 10.0
sum(v) => 9.0
M' => {<row=0,col=0>->1.0, <row=1,col=0>->2.0, <row=1,col=1>->3.0}
M + N => {<row=0,col=0>->6.0, <row=0,col=1>->2.0, <row=1,col=0>->7.0, <row=1,col=1>->2.0}
2 * M => {<row=0,col=0>->2.0, <row=0,col=1>->4.0, <row=1,col=1>->6.0}
M .* N => {<row=0,col=0>->5.0, <row=1,col=1>->-3.0}
M * N => {<row=0,col=0>->19.0, <row=0,col=1>->-2.0, <row=1,col=0>->21.0, <row=1,col=1>->-3.0}
M * v => {0->14.0, 1->15.0}
trace(M) => 4.0
sqrt(w .* w) - w / 2 => {1->1.0, 2->4.5}
let x = v' * M in x * v => 131.0
nonzeros(log, diag(M) .* diag(M) / 9)' * w => 0.0
END
}

@test "linear algebra, curried" {
    each_gives la --curried <<'END'
M' => {0->{0->1.0}, 1->{0->2.0, 1->3.0}}
M .* N => {0->{0->5.0}, 1->{1->-3.0}}
M * N => {0->{0->19.0, 1->-2.0}, 1->{0->21.0, 1->-3.0}}
M * v => {0->14.0, 1->15.0}
trace(M) => 4.0
abs(N) + v * w' => {0->{0->5.0, 1->8.0, 2->36.0}, 1->{0->7.0, 1->11.0, 2->45.0}}
END
}

@test "einsum" {
    each_gives einsum <<'END'
,i->i s v => {0->8.0, 1->10.0}
i,i->i v w => {1->10.0}
i,i-> v w => 10.0
i-> v => 9.0
ij->ji M => {<row=0,col=0>->1.0, <row=1,col=0>->2.0, <row=1,col=1>->3.0}
,ij->ij s M => {<row=0,col=0>->2.0, <row=0,col=1>->4.0, <row=1,col=1>->6.0}
ij,ij->ij M N => {<row=0,col=0>->5.0, <row=1,col=1>->-3.0}
ij,jk->ik M N => {<row=0,col=0>->19.0, <row=0,col=1>->-2.0, <row=1,col=0>->21.0, <row=1,col=1>->-3.0}
ij,j->i M v => {0->14.0, 1->15.0}
ii-> M => 4.0
ba M => {<row=0,col=0>->1.0, <row=1,col=0>->2.0, <row=1,col=1>->3.0}
i,ij,j v M v => 131.0
ij,ij,k->kij M N w => {<i0=1,i1=0,i2=0>->10.0, <i0=1,i1=1,i2=1>->-6.0, <i0=2,i1=0,i2=0>->45.0, <i0=2,i1=1,i2=1>->-27.0}
END
}

@test "einsum and la take any semi-ring, key type and layout" {
    printf 'from,to,km\nAsh,Elm,5\nAsh,Fir,1\nElm,Oak,1\nFir,Oak,7\n' >G.csv
    sdql-from einsum --semiring mnsm 'ij,jk' G G -o einsum.sdql
    sdql-from la --semiring mnsm --curried -e 'G * G' -o la.sdql
    for layout in dict curried columnar; do
        sdql-load --key from,to --layout "$layout" G.csv -o G.sdq
        assert_equal "$(sdql-run einsum.sdql G=G.sdq --to sdql)" '{ <row="Ash", col="Oak"> -> 6.0 }'
        assert_equal "$(sdql-run la.sdql G=G.sdq --to sdql)" '{ "Ash" -> { "Oak" -> 6.0 } }'
    done
}

@test "a translation captures none of the user's names" {
    assert_equal "$(sdql-from einsum 'i,i' i val1 | sdql-run --interpret i=v.tns val1=w.tns --to sdql)" 10.0
    assert_equal "$(sdql-from la -e 'dot(x, i)' | sdql-run --interpret i=v.tns x=w.tns --to sdql)" 10.0
    assert_equal "$(sdql-from ra -e 'count(x join[a = c] m)' | sdql-run --interpret x=R.csv m=T.csv --to sdql)" 3
}

@test "a tensor of the wrong order does not check" {
    sdql-from einsum 'i->' M -o p.sdql
    fails 2 'must have 1 index' sdql-run p.sdql M=M.tns
    sdql-from la -e 'trace(M)' -o p.sdql
    fails 2 'row' sdql-run p.sdql M=v.tns
}

@test "mistakes in subscripts are shown" {
    fails 2 ":1:9: the result's index 'z' is in no operand" sdql-from einsum 'ij,jk->iz' A B
    fails 2 "'i' is repeated" sdql-from einsum 'ij->ii' A
    fails 2 "'...' is not supported" sdql-from einsum '...i' A
    fails 2 'for 2 operands, but 1 is named' sdql-from einsum 'i,i' A
    fails 2 'A cannot have both 1 and 2' sdql-from einsum 'i,ij' A A
    fails 2 'semiring takes' sdql-from einsum --semiring string i A
    fails 2 'einsum, la, ra or nrc' sdql-from sql
    fails 2 '-e:1:11: comparisons do not chain' sdql-from nrc -e '1 < 2 + 3 < 4'
    fails 2 '-e:1:5: this integer does not fit' sdql-from la -e 'A * 99999999999999999999'
    fails 2 "a number has no attribute 'a'" sdql-from nrc -e '2.a'
}

@test "mistakes in the other notations are shown" {
    each_refused la <<'END'
v * w => 3: .*write v' \* w
M + v => 3: '\+' does not work on a matrix and a vector
exp(M) => 1: exp\(0\) is not 0
invert(M) => 1: there is no function called invert
(M => 3: expected
END
    each_refused ra <<'END'
select[d = 1](R) => 8: there is no attribute 'd'
R times S => 3: the attribute 'a' is repeated
R join[a = 1] S => 8: both sides have 'a'
R join T => 3: the two sides share no attribute
X join Y => 3: this needs to know the attributes
count(R) union R => 10: this is a scalar
group[a; n = median(b)](R) => 14: expected count
END
    each_refused nrc <<'END'
for r in R union r.d => 20: there is no attribute 'd'
for r in R union r.a => 18: a bag is needed here
{a = 1} => 4: expected ':='
sumBy[](R) => 1: say what is to be added
END
}

@test "deep nesting is refused in every notation, under a memory cap" {
    local cap='ulimit -v 200000'
    bash -c "$cap && sdql-from --version" &>/dev/null || cap=true
    head -c 15M /dev/zero | tr '\0' '(' >brackets
    tr '(' - <brackets >signs
    cat <(echo 'select[') brackets >condition
    for operands in {la,ra,nrc}' brackets' {la,nrc}' signs' 'ra condition'; do
        fails 2 'nested too deeply: the limit is 1,000' bash -c "$cap && sdql-from $operands"
    done
}
