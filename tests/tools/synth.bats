#!/usr/bin/env bats

load helper

@test "the count is exact, the keys distinct and within the shape, and the values in (0, 1]" {
    for count in 0 1 100 5000 6000; do
        sdql-synth --shape 10x20x30 --nnz $count -o t.sdq
        sdql-dump --check t.sdq
        assert_equal "$(sdql-dump --no-header t.sdq | awk '$1 < 10 && $2 < 20 && $3 < 30 && $4 > 0 && $4 <= 1' | wc -l)" $count
    done
}

@test "a density is a decimal or a power of two" {
    sdql-synth --shape 128x100 --nnz 100 -o t.sdq
    sdql-synth --shape 128x100 --density 2^-7 | cmp t.sdq
    sdql-synth --shape 128x100 --density 0.0078125 | cmp t.sdq
}

@test "a seed gives the same tensor on every machine and any number of threads" {
    for threads in 1 3; do
        assert_equal "$(sdql-synth --shape 1000x1000 --nnz 20000 --seed 7 --skew 0.8 --threads $threads | sdql-dump | cksum)" '3435146707 522549'
    done
    assert_not_equal "$(sdql-synth --shape 9x9 --nnz 9 --seed 1 | show)" "$(sdql-synth --shape 9x9 --nnz 9 --seed 2 | show)"
}

@test "skew favours low indices" {
    low() { sdql-synth --shape 10000x10000 --nnz 2000 "$@" | sdql-dump --no-header | awk '$1 < 100' | wc -l; }
    (($(low) < 60 && $(low --skew 1) > 700))
    assert_equal "$(sdql-synth --shape 30x30 --density 1 --skew 3 | sdql-dump --no-header | wc -l)" 900
}

@test "the shape may have more cells than 64 bits can count" {
    run -0 sdql-dump --type <(sdql-synth --shape 4000000000x4000000000x4000000000 --nnz 3 --layout curried)
    assert_output '{ int -> { int -> { int -> real } } }'
}

@test "bad recipes" {
    fails 2 'one of --density and --nnz' sdql-synth --shape 2x2
    fails 2 'more than the 4 cells' sdql-synth --shape 2x2 --nnz 5
    fails 2 "from 0 to 1.*'2'" sdql-synth --shape 2x2 --density 2
    fails 2 '2by2' sdql-synth --shape 2by2 --nnz 1
    fails 1 'memory' sdql-synth --shape 1000000000x1000000000 --density 0.5
}
