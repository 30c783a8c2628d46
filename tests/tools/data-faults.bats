#!/usr/bin/env bats
# The data tools on a bad day: each ends in a clear error, with the old output whole and nothing left behind.

load helper
load data

setup() {
    cd "$BATS_TEST_TMPDIR" && mkdir out && echo old >out/result
}

assert_untouched() {
    assert_equal "$(ls -A out)" result
    assert_equal "$(<out/result)" old
}

# writers: a command for each data tool, each of which writes more than a pipe holds.
writers() {
    sdql-synth --shape 1000x1000 --nnz 50000 -o big.sdq
    WRITERS=('sdql-load big.sdq' 'sdql-layout --to row big.sdq' 'sdql-dump big.sdq'
        'sdql-synth --shape 1000x1000 --nnz 50000')
}

# repeat TEXT N
repeat() {
    yes "$1" | head -n "$2" | tr -d '\n'
}

# capped COMMAND: with 100 MB of address space, which is too little for a sanitizer.
capped() {
    bash -c "ulimit -v 100000; $1"
}

@test "a full disk" {
    writers
    for writer in "${WRITERS[@]}"; do
        fails 1 'cannot write standard output: No space left' bash -c "$writer >/dev/full"
        fails 1 'cannot write out/result: File too large' bash -c "ulimit -f 20; $writer -o out/result"
        assert_untouched
    done
}

@test "a closed pipe ends a tool quietly, even if the signal was ignored" {
    writers
    for writer in "${WRITERS[@]}"; do
        run -0 bash -c "trap '' PIPE; $writer | head -c 1 >/dev/null"
        assert_output ''
    done
}

@test "a killed writer" {
    mkfifo input
    for signal in TERM HUP KILL; do
        sdql-load input -o out/result 3>&- &
        exec 5>input # the output is open by now
        seq 100000 >&5
        kill -$signal $!
        wait $! && fail 'it was not killed'
        exec 5>&-
        assert_untouched
    done
}

@test "bad input, a cut stream, or a failure upstream" {
    text t.csv a,b 1,2 3
    fails 1 't.csv:3' sdql-load t.csv -o out/result
    fails 1 'cut short' sdql-dump -o out/result < <(head -c -1 "$DATA/sdq/v1-table.sdq")
    fails 1 'empty' sdql-layout --to row -o out/result </dev/null
    assert_untouched
}

@test "a damaged column is found before anything is printed" {
    writers
    printf x | dd of=big.sdq bs=1 seek=500000 conv=notrunc status=none
    fails 1 'big.sdq: damaged: A fails its checksum' sdql-dump big.sdq
    fails 1 'damaged' sdql-layout --to row big.sdq
    fails 1 'damaged' sdql-dump --check big.sdq
}

@test "running out of memory" {
    (ulimit -v 200000 && sdql-synth --version &>/dev/null) || skip 'a sanitizer needs more address space'
    fails 1 'memory' bash -c 'ulimit -v 200000; sdql-synth --threads 1 --shape 9000x9000 --density 1 -o out/result'
    # A library that runs out is not taken to have found a bad file.
    echo a | zstd --long=30 >t.zst
    { echo -n '{"a":[' && repeat '{},' 1000000 && echo '{}]}'; } >t.jsonl
    for file in t.zst t.jsonl; do
        fails 1 'out of memory' capped "sdql-load --threads 1 $file -o out/result"
    done
    assert_untouched
}

@test "where a file cannot be without a name, as on NFS, an early end still leaves nothing" {
    capped 'sdql-load --version' &>/dev/null || skip 'a sanitizer needs more address space'
    # Without /proc/self/fd, a nameless file could not be linked.
    echo "int access(const char *path, int mode) { return path[1] == 'p' ? -1 : 0; }" |
        cc -shared -fPIC -x c - -o no-proc.so
    local load="LD_PRELOAD=$PWD/no-proc.so sdql-load -o out/result"
    echo a | zstd --long=30 >t.zst
    fails 1 'out of memory' capped "$load --threads 1 t.zst"
    seq 0 100000 >t.tsv
    fails 1 . capped "OMP_STACKSIZE=1G $load --threads 2 t.tsv"
    assert_untouched
    capped "$load -q --threads 1 t.tsv"
    assert_equal "$(ls -A out) $(sdql-dump out/result | tail -n 1)" 'result 100000'
}

@test "under a memory cap, a limit or the line at fault is still named" {
    capped 'sdql-load --version' &>/dev/null || skip 'a sanitizer needs more address space'
    local load='sdql-load --threads 1'
    fails 1 'input:2: the line is longer than the limit of 1 GB' capped "$load" < <(echo a && head -c 1025M /dev/zero)
    fails 1 'input:2: out of memory for this line' capped "$load" < <(echo a && head -c 99M /dev/zero)
    fails 1 'input:2: out of memory; a quote' capped "$load" < <(printf 'a,b\n1,"' && yes 2,3 2>&- | head -c 99M)
    fails 1 'limit of 1,000,000 columns' capped "$load -d :" < <(echo '# remark' && head -c 25M /dev/zero | tr '\0' :)
    local half
    half=$(repeat '"a":1,' 500000)
    fails 1 'limit of 1,000,000 columns' capped "$load" <<<"{\"x\":{$half\"b\":1},\"y\":[{$half\"b\":1}]}"
}

@test "an output may be the input, a link or a FIFO, and keeps its mode" {
    cp "$DATA/sdq/v1-dense.sdq" a.sdq
    chmod 600 a.sdq
    ln -s a.sdq link.sdq
    sdql-layout --to curried link.sdq -o link.sdq
    assert_equal "$(stat -c '%F %a' link.sdq a.sdq)" $'symbolic link 777\nregular file 600'
    mkfifo pipe
    show a.sdq -o pipe 3>&- &
    assert_equal "$(<pipe)" '{ 0 -> { 0 -> 1 }, 1 -> { 0 -> 2, 1 -> 4 } }'
    fails 1 'cannot write absent/x: No such file' sdql-dump a.sdq -o absent/x
}

@test "binary never goes to a terminal" {
    run -0 script -qec 'sdql-synth --shape 100x100 --nnz 5000' /dev/null
    assert_line --index 0 $'row\tcol\tval\r'
    ((${#lines[@]} < 30))
}

@test "limit: 1,000,000 columns" {
    { repeat a, 1000000 && echo a; } >t.csv
    fails 1 't.csv:1: .*limit of 1,000,000 columns' sdql-load t.csv
    { echo -n '{' && repeat '"a":1,' 1000000 && echo '"a":1}'; } >t.jsonl
    fails 1 't.jsonl:1: .*limit of 1,000,000 columns' sdql-load t.jsonl
}

@test "limit: a value nested 64 deep" {
    nested() { repeat '{"a":' "$1" && echo -n 1 && repeat '}' "$1"; }
    nested 63 | sdql-load | sdql-dump --check
    fails 1 'limit of 64 deep' sdql-load <(nested 65)
    fails 1 'limit of 64 deep' sdql-load <(nested 100000)
    fails 1 'limit of 64' sdql-load --format tns <(repeat '1 ' 66)
}

@test "limit: a line of 1 GB" {
    { echo a,b && echo -n 1, && head -c 9M /dev/zero | tr '\0' x; } >t.csv
    assert_equal "$(sdql-load t.csv | sdql-dump | wc -c)" $((9 * 2 ** 20 + 7))
    truncate -s 1100M t.csv
    fails 1 't.csv:2: the line is longer than the limit of 1 GB' sdql-load t.csv
}

@test "wide tables and many distinct strings load whole" {
    { seq -f 'c%.0f' -s , 20000 && seq -s , 20000; } >wide.csv
    sdql-load wide.csv | sdql-dump --to csv | cmp wide.csv
    sdql-load --columns "$(seq -f 'c%.0f' -s , 5001 20000)" wide.csv | sdql-dump --to csv | cmp <(cut -d , -f 5001- wide.csv)
    { echo word && seq -f 'w%.0f' 100000 && seq -f 'w%.0f' 100000; } >long.csv
    sdql-load long.csv | sdql-dump --no-header | cmp <(tail -n +2 long.csv | LC_ALL=C sort)
}
