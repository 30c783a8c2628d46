# shellcheck shell=bash
# What the tests of sdql-batch's two back ends share. Each defines `batch`, which runs ./spy/sdql-batch.

EXAMPLES=$ROOT/data/examples
export PARALLEL_HOME=$BATS_RUN_TMPDIR

# A copy of the tools whose sdql-run notes each part in ./mapped. While ./victim exists, the first part to
# take it away is killed; while ./doomed exists, every part whose command line has its text. To save time
# it interprets, unless ./compiles exists.
make_spy() {
    mkdir spy
    ln -s "$BIN"/sdql-{load,opt,merge,dump} spy
    cp "$BIN/sdql-batch" spy
    cat >spy/sdql-run <<EOF
#!/usr/bin/env bash
if [[ \$1 == */map.sdql ]]; then
    echo >>'$PWD/mapped'
    [[ ! -x '$PWD/hook' ]] || '$PWD/hook'
    if rmdir '$PWD/victim' 2>/dev/null || [[ -e '$PWD/doomed' && \$* == *\$(<'$PWD/doomed')* ]]; then
        kill -KILL \$PPID \$\$
    fi
fi
[[ -e '$PWD/compiles' ]] || set -- --interpret "\$@"
exec '$BIN/sdql-run' "\$@"
EOF
    chmod +x spy/sdql-run
    : >mapped
}

# assert_mapped COUNT: since the last call.
assert_mapped() {
    assert_equal "$(wc -l <mapped)" "$1"
    : >mapped
}

# hook COMMANDS: what each part does before it runs.
hook() {
    printf '#!/bin/sh\n%s\n' "$1" >hook
    chmod +x hook
}

# part FILE NUMBER...: a table of one column, x.
part() {
    printf '%s\n' x "${@:2}" >"$1"
}

write_mean() {
    echo '(sum(<r,m> in R) m * r.x) / (sum(<r,m> in R) m)' >mean.sdql
}

# assert_same_table A B: equal but for rounding, and not empty.
assert_same_table() {
    assert [ "$(wc -l <"$1")" -gt 2 ]
    assert_equal "$(wc -l <"$2")" "$(wc -l <"$1")"
    paste "$1" "$2" | awk -F '\t' '{
        for (i = 1; i <= NF / 2; i++) {
            a = $i; b = $(i + NF / 2)
            if (a != b && (a + 0 == 0 || (a - b) ^ 2 > (1e-9 * a) ^ 2)) { print "differs: " $0; exit 1 }
        }
    }'
}

# in_eight_parts PROGRAM ARGUMENT...: gives whole.tsv though one part is killed once.
in_eight_parts() {
    mkdir victim compiles
    batch "$@" -q -o parts.tsv
    assert_same_table whole.tsv parts.tsv
    assert_mapped 9
    assert [ ! -e victim ]
}

covariance_in_eight_parts() {
    awk -v OFS='\t' 'BEGIN {
        for (c = 1; c <= 8; c++) {
            file = "chr" c ".vcf"
            print "##fileformat=VCFv4.2\n#CHROM", "POS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tA\tB\tC\tD" >file
            for (v = 1; v <= 30; v++) {
                calls = "GT"
                for (s = 1; s <= 4; s++) calls = calls OFS (c * v + s) % 3 % 2 "|" (c + v * s) % 5 % 2
                print c, 10 * v, ".\tA\tG\t.\tPASS\t.", calls >file
            }
            for (g = 0; g < 3; g++) print c, 80 * g, 80 * g + 120, "G" c g >"genes.bed"
        }
    }'
    sdql-run "$EXAMPLES/genomics/covariance.sdql" Variants=chr{1..8}.vcf Genes=genes.bed -o whole.tsv
    in_eight_parts "$EXAMPLES/genomics/covariance.sdql" --split Variants chr?.vcf Genes=genes.bed
}

# The columns of TPC-H that Q1 and Q5 read.
make_tpch() {
    awk -v OFS='\t' 'BEGIN {
        print "r_regionkey\tr_name\n0\tASIA\n1\tEUROPE" >"region.tsv"
        print "n_nationkey\tn_name\tn_regionkey\n0\tCHINA\t0\n1\tINDIA\t0\n2\tFRANCE\t1" >"nation.tsv"
        print "s_suppkey\ts_nationkey" >"supplier.tsv"
        print "c_custkey\tc_nationkey" >"customer.tsv"
        print "o_orderkey\to_custkey\to_orderdate" >"orders.tsv"
        print "l_orderkey\tl_suppkey\tl_quantity\tl_extendedprice\tl_discount\tl_tax\tl_returnflag",
            "l_linestatus\tl_shipdate" >"lineitem.tsv"
        for (i = 0; i < 20; i++) { print i, i % 3 >"supplier.tsv"; print i, i * i % 3 >"customer.tsv" }
        for (i = 0; i < 200; i++) print i, i % 19, 1993 + i % 3 "-06-15" >"orders.tsv"
        for (i = 0; i < 2000; i++)
            print i % 199, i % 17, i % 50 + 1, 900 + i ".25", "0.0" i % 9, "0.0" i % 7, substr("ANR", i % 3 + 1, 1),
                (i % 2 ? "F" : "O") "k", 1992 + i % 7 "-10-01" >"lineitem.tsv"
    }'
}

tpch_in_eight_parts() {
    local others=({customer=customer,orders=orders,supplier=supplier,nation=nation,region=region}.tsv)
    make_tpch
    sdql-run "$EXAMPLES/tpch/$1.sdql" lineitem=lineitem.tsv "${others[@]}" -o whole.tsv
    in_eight_parts "$EXAMPLES/tpch/$1.sdql" --split lineitem lineitem.tsv --shards 8 "${others[@]}"
}

# The parts overlap, and differ in layout.
mttkrp_in_eight_parts() {
    local i layouts=(dict curried row 'curried(i2, i0, i1)')
    for i in {1..8}; do
        sdql-synth --shape 9x8x7 --nnz 60 --seed "$i" --layout "${layouts[i % 4]}" -o "B$i.sdq"
    done
    sdql-synth --shape 8x4 --density 0.7 -o C.sdq
    sdql-synth --shape 7x4 --density 0.7 -o D.sdq
    sdql-run "$EXAMPLES/algebra/mttkrp.sdql" B=B{1..8}.sdq C=C.sdq D=D.sdq -o whole.tsv
    in_eight_parts "$EXAMPLES/algebra/mttkrp.sdql" --split B B?.sdq C=C.sdq D=D.sdq
}

names_stay_names() {
    # shellcheck disable=SC2016  # these are the names
    local names=('a b.tsv' '$(touch hit).tsv' '`touch hit`;.tsv' "it's {} {1} \"%j\".tsv" $'line\nend.tsv' '-q.tsv'
        'S=x.tsv' '*.tsv' 'a]b[$(touch hit).tsv') folder='out {} %A $x' i
    write_mean
    for i in "${!names[@]}"; do part "./${names[i]}" "$i"; done
    mkdir "$folder"
    batch -o "$folder/mean \$1.tsv" --split R -- mean.sdql "${names[@]}"
    assert_equal "$(<"$folder/mean \$1.tsv")" 4.0
    assert_equal "$(find . -name hit)" ''
}

failed_part_is_reported() {
    write_mean
    part a.tsv 1
    part b.tsv 2
    part c.tsv 6
    echo old >out.tsv
    echo R=b.tsv >doomed
    fails 1 'b.tsv failed.*killed.*after 2 attempts; 2 of 3 parts are kept' \
        batch mean.sdql --split R {a,b,c}.tsv --retries 1 -o out.tsv
    assert_equal "$(<out.tsv)" old
    assert_mapped 4
    rm doomed
    batch mean.sdql --split R {a,b,c}.tsv -o out.tsv
    assert_equal "$(<out.tsv)" 3.0
    assert_mapped 1
}

# wait_until COMMAND...
wait_until() {
    local tries
    for ((tries = 0; tries < 600; tries++)); do
        "$@" && return
        sleep 0.1
    done
    return 1
}
