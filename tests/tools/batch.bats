#!/usr/bin/env bats
# sdql-batch with GNU parallel.

load helper
load parts

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    make_spy
    write_mean
}

batch() {
    spy/sdql-batch "$@"
}

@test "gene burden with covariance in 8 parts, one killed once" {
    covariance_in_eight_parts
}

@test "TPC-H Q1 in 8 shards, one killed once" {
    tpch_in_eight_parts q01
}

@test "TPC-H Q5 in 8 shards, one killed once" {
    tpch_in_eight_parts q05
}

@test "MTTKRP in 8 parts, one killed once" {
    mttkrp_in_eight_parts
}

@test "file names with spaces or shell characters stay names" {
    names_stay_names
}

@test "a part that keeps failing is reported, the old output stays, and a rerun does only that part" {
    failed_part_is_reported
}

@test "parts are kept by content, not by name or time" {
    part a.tsv 1
    part b.tsv 3
    assert_equal "$(batch mean.sdql --split R a.tsv b.tsv --to tsv)" 2.0
    assert_mapped 2
    mv a.tsv moved.tsv
    touch b.tsv
    part new.tsv 8
    assert_equal "$(batch mean.sdql --split R new.tsv moved.tsv b.tsv --to tsv)" 4.0
    assert_mapped 1
    touch -r b.tsv time
    part b.tsv 6
    touch -r time b.tsv
    assert_equal "$(batch mean.sdql --split R new.tsv moved.tsv b.tsv --to tsv)" 5.0
    assert_mapped 1
}

@test "equal parts are mapped once, and each counts" {
    part a.tsv 1
    part b.tsv 1
    part c.tsv 7
    assert_equal "$(batch mean.sdql --split R a.tsv b.tsv c.tsv | show)" 3.0
    assert_mapped 2
}

@test "parts are made again when something that they read changes, and only then" {
    echo 'scale * sqrt(sum(<r,m> in R) if r.x > least then m * r.x * W(<x = r.x>))' >p.sdql
    part a.tsv 1 3
    part w.tsv 1 3
    total() { batch p.sdql --split R a.tsv W=w.tsv --param "least=$1" --param "scale=$2" --to tsv; }
    assert_equal "$(total 0 1) $(total 0 5)" '2.0 10.0'
    assert_mapped 1
    part w.tsv 1 3 3 3
    assert_equal "$(total 1 1)" 3.0
    part w.tsv 1
    assert_equal "$(total 1 1)" 0.0
    assert_mapped 2
}

@test "a kept part that is damaged is made again" {
    part a.tsv 1
    part b.tsv 3
    batch mean.sdql --split R a.tsv b.tsv -o out.sdq
    assert_mapped 2
    kept=(.sdql-batch/parts/*)
    truncate -s 100 "${kept[0]}"
    assert_equal "$(batch mean.sdql --split R a.tsv b.tsv --to tsv)" 2.0
    assert_mapped 1
}

@test "a part that changes during the run is not kept" {
    part a.tsv 1
    hook 'echo 5 >>a.tsv'
    fails 1 'a.tsv changed during the run' batch mean.sdql --split R a.tsv --retries 0
    assert_equal "$(ls .sdql-batch/parts)" ''
}

@test "a part's own error is shown, with the option that helps" {
    part a.tsv 1
    part b.tsv 2.5
    fails 1 'b.tsv failed.*real.*--load --types' batch mean.sdql --split R a.tsv b.tsv --retries 0
    assert_equal "$(batch mean.sdql --split R a.tsv b.tsv --load --types=x:real --to tsv)" 1.75
    part c.tsv 1 oops
    fails 1 'c.tsv:3' batch mean.sdql --split R a.tsv c.tsv --load --types=x:real --retries 0
}

@test "an error of the finish program is shown" {
    part a.tsv 0
    echo 'div(1, sum(<r,m> in R) m * r.x)' >p.sdql
    fails 1 'division by zero' batch p.sdql --split R a.tsv --retries 0
}

@test "more shards than lines" {
    part a.tsv 1 2 6
    assert_equal "$(batch mean.sdql --split R a.tsv --shards 5 --load --types=x:int --to tsv)" 3.0
}

@test "an input four times the memory cap is processed under it" {
    [[ $BIN != */asan/* ]] || skip 'ASan reserves terabytes of address space'
    { echo x,note && seq -f "%g,$(printf 'n%.0s' {1..1000})" 260000; } >big.csv
    assert [ "$(wc -c <big.csv)" -gt $((4 * 63000 * 1024)) ]
    capped() (ulimit -v 63000 && "$@" -q --to tsv)
    assert_equal "$(capped batch mean.sdql --split R big.csv --shards 12 --load --columns=x)" 130000.5
}

@test "a signal ends the parts, and leaves no output" {
    part a.tsv 1
    hook 'echo $$ >pid; exec sleep 60'
    spy/sdql-batch mean.sdql --split R a.tsv -o out.sdq 3>&- &
    wait_until test -s pid
    kill $!
    wait $! || true
    is_over() { ! grep -qs '^State:.[RS]' "/proc/$(<pid)/status"; }
    wait_until is_over
    assert_equal "$(find . -name 'run.*' -o -name '*.sdq')" ''
}

@test "under cron a clean run is silent" {
    part a.tsv 4
    run env -i PATH=/usr/bin:/bin "$BIN/sdql-batch" mean.sdql --split R a.tsv -o out.tsv
    assert_success
    assert_output ''
    assert_equal "$(<out.tsv)" 4.0
}

@test "mistakes are refused before any part runs" {
    part a.tsv 1
    echo 'size(R)' >size.sdql
    fails 2 'size.sdql:1:.*not linear' batch size.sdql --split R a.tsv
    fails 1 'nothing binds R' batch mean.sdql --split S a.tsv
    fails 2 'no parts of R' batch mean.sdql --split R
    fails 2 '--split NAME' batch mean.sdql a.tsv
    fails 2 'whole number' batch mean.sdql --split R a.tsv --shards 0
    fails 2 'unrecognized' batch mean.sdql --split R a.tsv --slurp
    fails 2 'goes with --slurm' batch mean.sdql --split R a.tsv --sbatch --mem=1G
    fails 2 xml batch mean.sdql --split R a.tsv --to xml
    fails 1 'b.tsv: No such' batch mean.sdql --split R a.tsv b.tsv
    fails 1 'regular file' batch mean.sdql --split R <(cat a.tsv)
    fails 1 'cannot write' batch mean.sdql --split R a.tsv -o nowhere/out.sdq
    assert_mapped 0
}
