#!/usr/bin/env bats
# Flat matrices and tensors whose keys are in order, which are read row by row without a copy.

load helper

PRODUCT='sum(<a, x> in A) sum(<b, y> in A) if a.j == b.i then { <i = a.i, j = b.j> -> x * y }'

# matrix SORT-ARGUMENTS...: 300 x 300, with about four entries in a row; some rows are empty.
matrix() {
    printf 'i\tj\tv\n'
    awk 'BEGIN { srand(1); for (n = 0; n < 1200; n++) printf "%d\t%d\t%d\n", rand() * 300 - 9, rand() * 300, n + 1 }' |
        sort "$@"
}

# agrees PROGRAM INPUTS...
agrees() {
    sdql-run --threads 2 -e "$@" | show >got
    sdql-run --interpret -O0 -e "$@" | show | diff - got
}

@test "a matrix sorted by rows, or by columns, is read where it lies" {
    for order in '-k1,1n -k2,2n' '-k2,2n -k1,1n' '-k1,1n -k3,3n'; do
        # shellcheck disable=SC2086
        matrix $order | sdql-load --key i,j >A.sdq
        assert_regex "$(sdql-gen --emit plan -e "$PRODUCT" A=A.sdq)" 'where they lie'
        agrees "$PRODUCT" A=A.sdq
    done
}

@test "a program optimised for a sorted matrix is right for one in no order" {
    matrix -k1,1n -k2,2n | sdql-load --key i,j >sorted.sdq
    matrix -k3,3n | sdql-load --key i,j >shuffled.sdq
    sdql-opt -e "$PRODUCT" A=sorted.sdq >product.sdql
    assert_regex "$(cat product.sdql)" 'A_rows'
    refute_regex "$(sdql-gen --emit plan product.sdql A=shuffled.sdq)" 'where they lie'
    sdql-run product.sdql A=shuffled.sdq | show >got
    sdql-run --interpret -O0 -e "$PRODUCT" A=sorted.sdq | show | diff - got
}

@test "a tensor whose middle index falls within a slice is not taken for a sorted one" {
    printf 'i\tj\tk\tv\n1\t1\t1\t2\n1\t1\t2\t3\n1\t2\t1\t5\n1\t2\t2\t7\n1\t1\t3\t11\n1\t1\t4\t13\n' | sdql-load --key i,j,k >T.sdq
    sdql-run -e 'sum(<a, x> in T) sum(<b, y> in T) if a.i == b.i && a.j == b.j then x * y' T=T.sdq >total.sdq
    assert_equal "$(show total.sdq)" 985
}
