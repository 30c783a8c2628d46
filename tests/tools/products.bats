#!/usr/bin/env bats
# Dense matrix products, whose kernel depends on the size of the values and on the processor.

load helper

PRODUCT='sum(<a, x> in A) sum(<b, y> in B) if a.k == b.k then { a.i -> { b.i -> x * y } }'

# matrix SEED LARGEST [LAST]: 131 x 45 cells of either sign, half of them at the extremes; LAST is the last one.
matrix() {
    awk -v seed="$1" -v largest="$2" -v last="${3:-1}" 'BEGIN {
        srand(seed)
        print "k\ti\tv"
        for (k = 0; k < 131; k++) for (i = 0; i < 45; i++)
            printf "%d\t%d\t%s\n", k, i, k == 130 && i == 44 ? last : sprintf("%.0f", i % 2 ? largest : (2 * rand() - 1) * largest)
    }' | sdql-load --key k,i
}

# multiplies ARGUMENTS-OF-MATRIX...: as the interpreter does, by another matrix and by itself.
multiplies() {
    matrix 1 "$@" >A.sdq
    matrix 2 "$@" >B.sdq
    for right in B A; do
        assert_regex "$(sdql-gen --emit plan -e "$PRODUCT" A=A.sdq B=$right.sdq)" 'a matrix product'
        sdql-run -e "$PRODUCT" A=A.sdq B=$right.sdq --threads 3 | sdql-dump >got
        sdql-run -e "$PRODUCT" A=A.sdq B=$right.sdq --interpret | sdql-dump | diff - got
    done
}

@test "a product of small integers is exact, also where its sums pass 32 bits" {
    multiplies 2
    multiplies 5000
    multiplies 32767
}

@test "a product is exact when its last cell is too large for 16 bits, or no integer, or its sums pass 53 bits" {
    multiplies 100 -32768
    multiplies 100 0.5
    multiplies 100000000
}

@test "a product is exact without the widest vector instructions" {
    [[ $(uname -m) == x86_64 ]] || skip "these flags are for x86"
    for flag in -mno-avx512vnni -mno-avx512f -mno-avx; do
        CC="${CC:-cc} $flag" multiplies 5000
    done
}
