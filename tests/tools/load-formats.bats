#!/usr/bin/env bats
# Tensors, genomics and JSON Lines.

load helper
load data

# mtx WORDS LINE...: a Matrix Market file, m.mtx.
mtx() {
    text m.mtx "%%MatrixMarket matrix $1" "${@:2}"
}

# site LINE: the header of calls.vcf and one line, as v.vcf.
site() {
    { grep '^#' "$DATA/vcf/calls.vcf" && tr ' ' '\t' <<<"$1"; } >v.vcf
}

@test "tns: duplicates are added and zeros dropped, in the semi-ring" {
    text t.tns '# edges' '1 2 5' '1\t2   3' '2 1 0'
    loads '{ <row=0, col=1> -> 8.0 }' t.tns
    loads '{ <row=0, col=1> -> 3.0, <row=1, col=0> -> 0.0 }' --semiring mnsm t.tns
    loads '{ 2 -> 1.5 }' --format tns <<<'3 1.5'
}

@test "tns: a header is checked against the entries" {
    loads '{ <i0=0, i1=0, i2=0> -> 1.5, <i0=0, i1=1, i2=0> -> 0.001, <i0=1, i1=2, i2=3> -> -2.0 }' "$DATA/tensor/cube.tns"
    head -n -1 "$DATA/tensor/cube.tns" >t.tns
    fails 1 't.tns:2: the header promises 3 entries, but the file has 2' sdql-load t.tns
    echo 3 1 1 1 >>t.tns
    fails 1 't.tns:6: index 3 is past the shape' sdql-load t.tns
}

@test "tns: bad lines" {
    text t.tns '1 1 1' '0 1 2'
    fails 1 't.tns:2: .*--index-base 0' sdql-load t.tns
    loads '{ <row=0, col=1> -> 2.0, <row=1, col=1> -> 1.0 }' --index-base 0 t.tns
    text t.tns '1 1 1.5' '1 2'
    fails 1 't.tns:2: the line has 2 numbers, but an entry has 3' sdql-load t.tns
    text t.tns '1 1 1e999'
    fails 1 "t.tns:1: '1e999' is not a number that a real can hold" sdql-load t.tns
}

@test "mtx: coordinates, with each field and symmetry" {
    loads '{ <row=0, col=0> -> 2.5, <row=0, col=1> -> -1.0, <row=1, col=0> -> -1.0, <row=1, col=2> -> 4.0, <row=2, col=1> -> 4.0 }' \
        "$DATA/tensor/symmetric.mtx"
    mtx 'coordinate integer skew-symmetric' '2 2 1' '2 1 3'
    loads '{ <row=0, col=1> -> -3, <row=1, col=0> -> 3 }' m.mtx
    loads '{ <row=0, col=1> -> 1.0 }' <<<$'%matrixmarket MATRIX Coordinate Pattern General\n2 2 1\n1 2'
}

@test "mtx: arrays go by column" {
    loads '{ <row=0, col=0> -> 1, <row=1, col=0> -> 2, <row=1, col=1> -> 4 }' "$DATA/tensor/array.mtx"
    mtx 'array real symmetric' '2 2' 1 2 3
    loads '{ <row=0, col=0> -> 1.0, <row=0, col=1> -> 2.0, <row=1, col=0> -> 2.0, <row=1, col=1> -> 3.0 }' m.mtx
    mtx 'array real skew-symmetric' '2 2' 7
    loads '{ <row=0, col=1> -> -7.0, <row=1, col=0> -> 7.0 }' m.mtx
}

@test "mtx: bad files" {
    mtx 'coordinate real general' '2 2 2' '1 1 1'
    fails 1 'promises 2 entries, but the file has 1' sdql-load m.mtx
    mtx 'coordinate real general' '2 2 1' '1 1 1' '2 2 1'
    fails 1 'promises 1 entries, but the file has 2' sdql-load m.mtx
    mtx 'coordinate real general' '2 2 1' '1 3 1'
    fails 1 'm.mtx:3: index 3 is past the shape' sdql-load m.mtx
    mtx 'coordinate complex general' '1 1 1' '1 1 1 0'
    fails 1 'm.mtx:1: complex' sdql-load m.mtx
}

@test "10x: a folder is keyed by feature ID and barcode" {
    mkdir run
    mtx 'coordinate integer general' '2 2 2' '1 2 4' '2 1 1'
    gzip <m.mtx >run/matrix.mtx.gz
    text run/genes.tsv 'E1\tSAME' 'E2\tSAME'
    fails 1 'no barcodes.tsv' sdql-load run
    text run/barcodes.tsv AA-1
    fails 1 'barcodes.tsv: the file has 1 names, but the matrix needs 2' sdql-load run
    text run/barcodes.tsv AA-1 CC-1
    loads '{ <feature="E1", barcode="CC-1"> -> 4, <feature="E2", barcode="AA-1"> -> 1 }' run/
}

@test "10x: names as R, a spreadsheet or GEO leaves them" {
    local want='{ <feature="E1", barcode="C;1"> -> 4, <feature="E2", barcode="C;2"> -> 1 }'
    mkdir run
    mtx 'coordinate integer general' '2 2 2' '1 1 4' '2 2 1'
    cp m.mtx run/GSM1_matrix.mtx
    text run/GSM1_barcodes.tsv '"C;1"' 'C;2'
    text run/GSM1_features.tsv '"E1"\t"A"' '"E2"\t"B"'
    loads "$want" run
    for names in 'E1,A\nE2,B' 'E1;A\nE2;B' '"E1" "A"\n"E2" "B"'; do
        text run/GSM1_features.tsv "$names"
        warns 'features.tsv: there are no tabs' "$want" run
    done
    text run/GSM1_features.tsv '0\tE1' '1\tE2'
    run -0 sdql-load run -o run.sdq
    assert_output --partial 'only counts the rows'
    text run/GSM1_features.tsv id E1 E2
    fails 1 'has 3 names, but the matrix needs 2; it must have no header' sdql-load run
    tar -czf run.tar.gz run
    fails 1 'run.tar.gz is a tar archive' sdql-load run.tar.gz
    fails 1 'reads a folder' sdql-load --format 10x m.mtx
    cp m.mtx run/GSM2_matrix.mtx
    fails 1 'give each sample a folder' sdql-load run
}

@test "vcf: an entry for each ALT allele, at any ploidy" {
    loads '{ <contig="1", start=10, alternate="G", AF=0.25, genotypes={ <sample="a", call=1> -> 1, <sample="b", call=0> -> 1 }> -> 1, <contig="1", start=10, alternate="T", AF=0.5, genotypes={ <sample="a", call=1> -> 1, <sample="b", call=2> -> 1 }> -> 1, <contig="1", start=20, alternate=".", AF=nan, genotypes={ <sample="a", call=0> -> 1 }> -> 1, <contig="MT", start=5, alternate="A", AF=1.0, genotypes={ <sample="a", call=1> -> 1, <sample="b", call=2> -> 1 }> -> 1 }' \
        -q --strip-chr --info AF --columns contig,start,alternate,AF "$DATA/vcf/calls.vcf"
}

@test "vcf: --sparse leaves out calls of 0, and a contig need not be declared" {
    site '7 3 . A C 9 PASS . GT 0|0 ./1'
    loads '{ <contig="7", start=3, id=".", reference="A", alternate="C", qual=9.0, filter="PASS", genotypes={ <sample="b", call=1> -> 1 }> -> 1 }' \
        --sparse v.vcf
}

@test "vcf: a wide cohort has the calls that awk counts" {
    awk -v OFS='\t' 'BEGIN {
        split("0|0 0|1 1|0 1/1 ./. 1 0/1/1", usual, " ")
        printf "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT"
        for (s = 0; s < 300; s++) printf "\ts%03d", s
        for (v = 1; v <= 400; v++) {
            printf "\n1\t%d\t.\tA\tC\t.\t.\t.\tGT", v
            for (s = 0; s < 300; s++) {
                call = usual[1 + int(rand() * 4) + 3 * (rand() < 0.01)]
                printf "\t%s", call
                total[s] += v * gsub(/1/, "", call)
            }
        }
        for (s = 0; s < 300; s++) print sprintf("s%03d", s), total[s] >"expected"
    }' | bgzip >v.vcf.gz
    sdql-run --to tsv V=v.vcf.gz \
        -e 'sum(<v, m> in V) sum(<c, n> in v.genotypes) { c.sample -> v.start * c.call }' | tail -n +2 | diff expected -
}

@test "vcf: bad lines" {
    site '1 ten . A C . . . GT 0/0 0/1'
    fails 1 "v.vcf:9: POS is 'ten'" sdql-load v.vcf
    site '1 10 . A C . . . GT 0/0 0/2'
    fails 1 'v.vcf:9: the genotype 0/2 has an allele past' sdql-load v.vcf
    site '1 10 . A C . . . GT 0/0'
    fails 1 'v.vcf:9: .*may be cut' sdql-load v.vcf
    site '1 10 . A C . . . GT 0/0 0/'
    fails 1 "v.vcf:9: '0/' is not a genotype" sdql-load v.vcf
}

@test "bcf: the same value as the VCF file, or an error if it is cut" {
    for kind in b u; do
        bcftools view -O$kind "$DATA/vcf/calls.vcf" >calls.bcf
        loads "$(value_of --info AF,DP "$DATA/vcf/calls.vcf")" -q --info AF,DP < <(cat calls.bcf)
        head -c -7 calls.bcf >cut.bcf
        fails 1 'cut.bcf: .*(truncated|cut short)' sdql-load cut.bcf
    done
}

@test "a misspelt INFO field or attribute draws a warning" {
    run -0 sdql-load --info Af "$DATA/vcf/calls.vcf" -o v.sdq
    assert_output --partial 'no line has a value for Af'
    warns 'no line has a value for tga' '{ <tga=""> -> 2 }' --attributes tga --columns tga "$DATA/annotation/genes.gtf"
}

@test "bed: starts move up by one" {
    local want='{ <contig="chr1", start=1, end=100, name="A", score=5, strand="+"> -> 1, <contig="chr2", start=186000001, end=186000010, name="B", score=7, strand="-"> -> 1 }'
    loads "$want" "$DATA/annotation/genes.bed"
    loads "$want" <(sed 's/$/  /' "$DATA/annotation/genes.bed")
    text g.bed '1 4 9'
    loads '{ <contig="1", start=5, end=9, name=""> -> 1 }' g.bed
    text g.bed '1\t9\t4'
    fails 1 "g.bed:1: '9' to '4' is not an interval" sdql-load g.bed
}

@test "gtf: semicolons in quotes, repeated keys, and no-break spaces" {
    local want='{ <contig="chr1", source="src", feature="gene", start=10, end=90, score=nan, strand="+", name="A;1", gid="G1", tag="x,y"> -> 1 }'
    loads "$want" --feature gene --attributes tag "$DATA/annotation/genes.gtf"
    loads "$want" --feature gene --attributes tag <(sed '1!s/ /\xc2\xa0/g' "$DATA/annotation/genes.gtf")
    warns 'no line has the feature CDS' '{ }' --feature CDS "$DATA/annotation/genes.gtf"
    head -c -3 "$DATA/annotation/genes.gtf" >g.gtf
    fails 1 'g.gtf:3: a quote .* is not closed' sdql-load g.gtf
}

@test "an empty annotation, as a failed export leaves, draws a warning" {
    touch g.bed g.gtf
    warns 'g.bed: the file is empty' '{ }' g.bed
    warns 'g.gtf: the file is empty' '{ }' g.gtf
}

@test "gff3: percent escapes and a FASTA tail" {
    loads '{ <gid="G1", name="A;1", start=10> -> 1, <gid="G2", name="B", start=5> -> 1 }' \
        --columns gid,name,start "$DATA/annotation/genes.gff3"
}

@test "jsonl: objects are records, arrays are bags, and integers exact" {
    loads '{ <id=2, who=<name="Al">, items={ }> -> 1, <id=9007199254740993, who=<name="Zoë">, items={ <n=2, price=1.5> -> 2 }> -> 1 }' \
        "$DATA/jsonl/orders.jsonl"
}

@test "jsonl: fields come from all lines, and null or absent is missing" {
    text t.jsonl '{"a": 1, "s": "7"}' '{"a": null, "b": 2, "s": "8"}'
    warns 'column a has 1 missing.*column b has 1 missing' '{ <a=1.0, s="7", b=nan> -> 1, <a=nan, s="8", b=2.0> -> 1 }' t.jsonl
}

@test "jsonl: bad lines" {
    text t.jsonl '{"a": 1}' '{"a": [1]}'
    fails 1 't.jsonl:2: a is an array here, but a scalar before' sdql-load t.jsonl
    text t.jsonl '{"a": 1}' '{"a": '
    fails 1 't.jsonl:2: not a JSON object' sdql-load t.jsonl
    text t.json '[{"a": 1}]'
    fails 1 "t.json:1: .*jq -c" sdql-load t.json
}

@test "the shards of each format add up to the whole" {
    for file in tensor/cube.tns tensor/symmetric.mtx vcf/calls.vcf annotation/genes.gtf; do
        for part in 1 2 3; do
            sdql-load --shard $part/3 "A=$DATA/$file"
        done >parts.sdq
        loads "$(value_of "$DATA/$file")" parts.sdq
    done
}

@test "an option that the format does not heed draws a warning" {
    run -0 sdql-load --sparse "$DATA/tensor/cube.tns" -o t.sdq
    assert_output --partial '--sparse does not apply'
    fails 2 "cannot read the format 'cvs'" sdql-load --format cvs "$DATA/table/sales.csv"
}
