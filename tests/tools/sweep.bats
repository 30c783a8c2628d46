#!/usr/bin/env bats
# sdql-sweep.

load helper

GRAM=$ROOT/data/examples/algebra/gram.sdql

# A copy of the tools whose sdql-run computes with $2 in place of $1 at -O0.
make_faulty() {
    mkdir -p faulty
    ln -sf "$BIN"/sdql-{load,synth,layout} faulty
    cp "$BIN/sdql-sweep" faulty
    cat >faulty/sdql-run <<EOF
#!/usr/bin/env bash
[[ \$* == *-O0* ]] && x=$2 || x=$1
exec '$BIN/sdql-run' --interpret --param x=\$x "\$@"
EOF
    chmod +x faulty/sdql-run
    echo '{ "key" -> <value = x> }' >p.sdql
}

@test "a row for each point of the grid, and a plot with a line for each setting" {
    run sdql-sweep "$GRAM" --synth X --shape 50x5,80x4 --density 2^-2,1 --layout 'dict,curried(col,row)' \
        --threads 1,2 --repeat 1 -o gram.tsv
    assert_success
    assert_output ''
    assert_equal "$(head -n 1 gram.tsv | xargs)" \
        'shape density layout threads level status run_ms load_ms optimize_ms compile_ms peak_rss_mb'
    assert_equal "$(awk -F '\t' 'NF == 11 && $6 == "ok" && $7 > 0' gram.tsv | cut -f 1-5 | sort -u | wc -l)" 16
    grep -qF 'shape 80x4, layout curried(col,row), threads 2' gram.svg
}

@test "files, pipes and parameters are inputs too, and each input may have its own shape" {
    echo 'input A: curried  input v: dict  sum(<r,m> in R) sum(<j,a> in A(r.i)) k * m * a * v(j)' >p.sdql
    run sdql-sweep p.sdql --synth A,v --shape 3x4:4 --density 1 R=<(printf 'i\n1\n2\n') --param k=2 -O 0,2 --plot p.png
    assert_success
    assert_line --index 2 --regexp $'^3x4:4\t1\tas-is\t1\t2\tok\t'
    assert_equal "$(head -c 4 p.png | tail -c 3)" PNG
}

@test "answers that differ are an error, but for the rounding of reals" {
    make_faulty 1.0 1.000001
    fails 1 'answers differ.*-O2 against.*-O0' faulty/sdql-sweep p.sdql -O 2,0 -o out.tsv
    assert [ ! -e out.tsv ]
    faulty/sdql-sweep p.sdql -O 2,0 --tolerance 1e-5
    make_faulty 1.0 1.0000000000001
    faulty/sdql-sweep p.sdql -O 2,0
    make_faulty 100000000000000001 100000000000000002
    fails 1 'answers differ' faulty/sdql-sweep p.sdql -O 2,0
    make_faulty 1 0
    fails 1 'answers differ' faulty/sdql-sweep p.sdql -O 2,0
}

@test "a point that passes a limit is recorded, and the sweep goes on" {
    echo 'size(sum(<k,x> in A) sum(<l,y> in A) { <k = k, l = l> -> x * y })' >pairs.sdql
    run sdql-sweep pairs.sdql --synth A --shape 100000,10 --density 1 --memory-limit 20M -o pairs.tsv
    assert_success
    assert_equal "$(cut -f 6 pairs.tsv | xargs)" 'status memory ok'
    run sdql-sweep pairs.sdql --synth A --shape 10 --density 1 --timeout 0.0001
    assert_line --index 1 --regexp $'\ttimeout\tNA'
}

@test "mistakes are refused" {
    echo '1 +' >bad.sdql
    fails 2 'bad.sdql:' sdql-sweep bad.sdql
    fails 1 'cannot read' sdql-sweep missing.sdql
    fails 2 'go together' sdql-sweep "$GRAM" --density 0.1
    fails 2 'one shape for each' sdql-sweep "$GRAM" --synth X --shape 2x2:2x2 --density 1
    fails 2 'not a list' sdql-sweep "$GRAM" --threads 1,,2
    fails 2 '0, 1 or 2' sdql-sweep "$GRAM" -O 3
    fails 2 'density' sdql-sweep "$GRAM" --synth X --shape 2x2 --density much
    fails 2 '.svg or .png' sdql-sweep "$GRAM" --plot a.pdf
}
