#!/usr/bin/env bats
# sdql-from ra against SQLite, on seeded random tables with repeated rows.

load helper
load compare

# make_tables SEED: R(a, b, s), S(a, b, s) and T(b, c, x), as files and in the database `bags`; without their
# repeated rows in `sets`.
make_tables() {
    awk -v seed="$1" -v OFS='\t' 'function die(n) { return int(n * rand()) } BEGIN {
        srand(seed)
        print "a", "b", "s" >"R.tsv"; print "a", "b", "s" >"S.tsv"; print "b", "c", "x" >"T.tsv"
        for (i = 0; i < 60; i++) print die(5) - 1, die(7), "k" die(2) >"R.tsv"
        for (i = 0; i < 40; i++) print die(5), die(5), "k" die(2) >"S.tsv"
        for (i = 0; i < 25; i++) print 3 + die(7), die(4), die(4) - 0.75 >"T.tsv"
    }'
    sdql-load ./[RST].tsv -o tables.sdq
    rm -f bags sets
    sql bags 'create table R (a int, b int, s); create table S (a int, b int, s); create table T (b int, c int, x real)' \
        '.import --skip 1 R.tsv R' '.import --skip 1 S.tsv S' '.import --skip 1 T.tsv T'
    sql sets "attach 'bags' as bags" \
        'create table R as select distinct * from bags.R; create table S as select distinct * from bags.S' \
        'create table T as select distinct * from bags.T'
}

# agree bags|sets: lines of "ALGEBRA => SQL". Every fourth run is compiled, and the others interpreted.
agree() {
    local seed line queries options=(R=tables.sdq S=tables.sdq T=tables.sdq) runs=0 how
    [[ $1 == bags ]] || options+=(--sets)
    mapfile -t queries
    for seed in 1 2; do
        make_tables "$seed"
        for line in "${queries[@]}"; do
            ((runs++ % 4)) && how=--interpret || how=-O2
            echo "seed $seed, $how: $line"
            sql "$1" "${line#*=> }" >expected
            sdql-from ra -e "${line% =>*}" "${options[@]}" | sdql-run "$how" - tables.sdq | sdql-dump --expand --no-header |
                same_rows expected
        done
    done
}

@test "bags" {
    numbered='select *, row_number() over (partition by a, b, s) from'
    agree bags <<END
select[a < b and s <> "k0" or a < -0.5](R) => select * from R where a < b and s <> 'k0' or a < -0.5
project[s, d = a * b - 1](R union S) => select s, a * b - 1 from (select * from R union all select * from S)
distinct(project[b, s](R)) => select distinct b, s from R
R intersect S => select a, b, s from ($numbered R intersect $numbered S)
R minus S => select a, b, s from ($numbered R except $numbered S)
rename[z = b](R) times T => select * from R, T
R join S join T => select * from R natural join S natural join T
R join[b >= d and a = c] rename[d = b](T) => select * from R join T on R.b >= T.b and a = c
R semijoin[left.b = right.b and a < c] T => select * from R where exists (select 1 from T where T.b = R.b and a < c)
R antijoin T => select * from R where b not in (select b from T)
group[s, c; n = count(), t = sum(a * x), m = avg(x), lo = min(a), hi = max(x)](R join T) => select s, c, count(*), sum(a * x), avg(x), min(a), max(x) from R natural join T group by s, c
let mean = avg[x](T) select[x > mean](T) => select * from T where x > (select avg(x) from T)
group[; n = count(), t = sum(b)](R) => select count(*), sum(b) from R
END
}

@test "sets" {
    agree sets <<'END'
project[a](R union S) => select a from R union select a from S
(R intersect S) union (S minus R) => select * from S
project[a, s](R) minus project[a, s](S) => select a, s from R except select a, s from S
project[s, c](R join T) => select distinct s, c from R natural join T
R antijoin[a = c] T => select * from R where a not in (select c from T)
group[b; n = count(), t = sum(x)](R join T) => select b, count(*), sum(x) from R natural join T group by b
END
}

@test "outer joins" {
    # A side that is missing is an empty set, so a sum over it is 0 where SQL has NULL.
    both() { echo "sum(<p, m> in J) { <a = ($1), c = ($2)> -> m }"; }
    left='sum(<r, _> in p.r) r.a + 10' right='sum(<s, _> in p.s) s.c + 10'
    declare -A flat=([left]=$(both 'p.r.a + 10' "$right") [right]=$(both "$left" 'p.s.c + 10') [full]=$(both "$left" "$right"))
    make_tables 4
    for kind in left right full; do
        sql bags "select ifnull(a + 10, 0), ifnull(c + 10, 0) from R $kind join T using (b)" >expected
        sdql-from ra -e "R ${kind}join T" R=R.tsv T=T.tsv | sdql-run - tables.sdq |
            sdql-run --interpret -e "${flat[$kind]}" | sdql-dump --expand --no-header | same_rows expected
    done
}
