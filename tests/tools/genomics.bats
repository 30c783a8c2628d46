#!/usr/bin/env bats
# The recipe of docs/genomics.md. The answers can be counted in data/examples/genomics/cohort.vcf.

load helper

EXAMPLE=$ROOT/data/examples/genomics
BURDEN=$'s1,ALPHA,3\ns1,BETA,2\ns1,GAMMA,1\ns2,ALPHA,4\ns2,GAMMA,1\ns3,ALPHA,1\ns4,ALPHA,1\ns4,BETA,2\ns4,GAMMA,1'

load_example() {
    sdql-load -q --strip-chr --feature gene "Genes=$EXAMPLE/genes.gtf" "Variants=$EXAMPLE/cohort.vcf" "$@"
}

@test "burden by sample and gene, with both ends of a gene included" {
    for how in --interpret -O2; do
        assert_equal "$(load_example | sdql-run $how "$EXAMPLE/burden.sdql" | sdql-dump --to csv --no-header)" "$BURDEN"
    done
    assert_equal "$(load_example --sparse | sdql-run "$EXAMPLE/burden.sdql" | sdql-dump --to csv --no-header)" "$BURDEN"
}

@test "the paper's nested form has the same burdens" {
    load_example | sdql-run "$EXAMPLE/burden-nested.sdql" -o nested.sdq
    sdql-run --interpret N=nested.sdq -o flat.sdq \
        -e 'sum(<r, m> in N) sum(<b, n> in r.burdens) { <sample = r.sample, gene = b.key> -> m * n * b.val }'
    assert_equal "$(sdql-dump --to csv --no-header flat.sdq)" "$BURDEN"
}

@test "the covariance, silently and with no environment, as under cron" {
    load_example -o in.sdq
    run -0 env -i PATH="$PATH" TMPDIR="$PWD" sdql-run "$EXAMPLE/covariance.sdql" -o out.csv <in.sdq
    assert_output ''
    assert_equal "$(xargs <out.csv)" "row,col,val ALPHA,ALPHA,27 ALPHA,BETA,8 ALPHA,GAMMA,8 \
BETA,ALPHA,8 BETA,BETA,8 BETA,GAMMA,4 GAMMA,ALPHA,8 GAMMA,BETA,4 GAMMA,GAMMA,3"
}

@test "contigs that never match draw a warning" {
    run -0 sdql-run "$EXAMPLE/burden.sdql" "Genes=$EXAMPLE/genes.gtf" "Variants=$EXAMPLE/cohort.vcf" -o out.sdq
    assert_output --regexp 'warning: .*chr1'
}
