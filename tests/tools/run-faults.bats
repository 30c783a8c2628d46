#!/usr/bin/env bats
# Running programs on a bad day: each ends in the right answer or a clear error, and leaves nothing behind.

load helper

SQUARES='sum(<i,_> in range(n)) { i * i -> 1 }'

setup() {
    cd "$BATS_TEST_TMPDIR" && mkdir -m 700 out tmp && echo old >out/result
    export SDQL_CACHE=$PWD/cache TMPDIR=$PWD/tmp
}

assert_clean() {
    assert_equal "$(ls -A out):$(<out/result)" result:old
    assert_equal "$(find . -path './cache/*' ! -name '*.so' -o -path './tmp/*')" ''
}

# compiler LINE...: sets CC to a shell script.
compiler() {
    printf '%s\n' '#!/bin/sh' "$@" >fake-cc
    chmod +x fake-cc
    export CC=$PWD/fake-cc
}

# The real compiler's work is done once, and copied wherever -o says.
quick_compiler() {
    local library=$BATS_FILE_TMPDIR/answer.so
    [[ -e $library ]] || sdql-gen -e '6 * 7' | cc -x c - -shared -fPIC -fopenmp -lm -o "$library"
    # shellcheck disable=SC2016  # the script expands it
    compiler "$@" 'while [ "$1" != -o ]; do shift; done' "cat '$library' >\"\$2\""
}

# answers HIT: the right answer, in silence, and from the cache or not.
answers() {
    assert_equal "$(sdql-run -e '6 * 7' --to sdql --stats 2>stats)" 42
    assert_regex "$(<stats)" "^\{.*\"cache_hit\": $1"
}

@test "with no C compiler the interpreter answers, with a warning" {
    CC=absent-cc run -0 sdql-run -e '6 * 7' --to sdql
    assert_output --regexp $'^sdql-run: warning: there is no C compiler called absent-cc.*\n42$'
    assert_equal "$(CC=absent-cc sdql-run -q -e '6 * 7' --to sdql 2>&1)" 42
}

@test "a C compiler that fails, dies or writes nothing" {
    compiler 'echo out of order; exit 1'
    fails 1 'fake-cc, failed; set CC to another, or use sdql-run --interpret.*out of order' sdql-run -e 1 -o out/result
    fails 1 'failed' sdql-gen --emit stream -e 1 -o out/result
    compiler 'kill -KILL $$'
    fails 1 'failed' sdql-run -e 1 -o out/result
    compiler 'exit 0'
    fails 1 'cannot load the compiled program' sdql-run -e 1 -o out/result
    assert_clean
    assert_equal "$(ls cache)" ''
}

@test "CC may have flags, which no shell reads" {
    # shellcheck disable=SC2016  # neither is expanded here
    quick_compiler 'echo "$*" >words' && CC="$CC "'-DA=$HOME;' answers false
    # shellcheck disable=SC2016
    grep -qF -e '-DA=$HOME;' words
}

@test "a damaged cache entry is made again, and another compiler has its own" {
    quick_compiler
    answers false
    answers true
    entry=$(echo cache/*.so)
    printf damage | dd of="$entry" bs=1 seek=2000 conv=notrunc status=none
    answers false
    for size in 3000 0; do
        truncate -s $size "$entry"
        answers false
    done
    answers true
    CC="$CC -g" answers false
}

@test "the cache's place, and one that others can write to" {
    quick_compiler
    SDQL_CACHE='' XDG_CACHE_HOME=$PWD/xdg answers false
    SDQL_CACHE='' XDG_CACHE_HOME='' HOME=$PWD/home answers false
    ls xdg/sdql/*.so home/.cache/sdql/*.so
    mkdir -m 777 cache
    run -0 sdql-run -e '6 * 7' --to sdql
    assert_output --regexp $'warning: the cache .* is refused.*\n42$'
    assert_equal "$(ls cache)" ''
    ls "tmp/sdql-$UID"/*.so
    SDQL_CACHE='' XDG_CACHE_HOME='' HOME='' answers true
}

@test "the cache drops what was used longest ago, and nothing that is not its own" {
    quick_compiler
    mkdir -m 700 cache
    seq -f 'cache/%032.0f.so' 2100 | xargs touch -d yesterday cache/notes.so
    answers false
    (($(find cache -name '0000*' | wc -l) <= 2000))
    big=cache/$(printf 'f%.0s' {1..32}).so
    truncate -s 300M "$big"
    CC="$CC -g" answers false
    [[ ! -e $big && -e cache/notes.so ]]
}

@test "twenty jobs on a cold cache" {
    quick_compiler 'sleep 0.3'
    seq 20 | xargs -P 20 -I N sdql-run -e '6 * 7' -o N.tsv 2>said
    assert_equal "$(cat said ./*.tsv | uniq -c | xargs)" '20 42'
    assert_equal "$(find cache -type f | wc -l)" 1
    assert_clean
}

@test "a signal while compiling, or while running" {
    mkfifo started
    seq -f '%.0f 1' 200000 >big.tns # loading it starts threads
    for signal in TERM HUP; do
        compiler 'echo $$ >started' 'exec sleep 600'
        sdql-run -e 'size(V)' V=big.tns --threads 3 -o out/result 3>&- &
        read -r child <started
        kill -$signal $!
        wait $! && fail 'it was not killed'
        run ! kill -0 "$child"
        assert_clean
    done
    unset CC
    run -124 timeout 0.7 sdql-run -e 'rec[9000000000000000000](x => 1 - x)(0.3)' -o out/result
    assert_clean
}

@test "fewer threads than were asked for give the same bytes" {
    local program='sum(<i,_> in range(n)) { i % 1000 -> sqrt(i) }'
    sdql-run -e "$program" --param n=200000 --threads 3 -o three.sdq
    OMP_THREAD_LIMIT=1 sdql-run -e "$program" --param n=200000 --threads 3 | cmp - three.sdq
}

@test "a full disk, and a closed pipe" {
    fails 1 'No space left' bash -c 'sdql-gen -e 1 >/dev/full'
    fails 1 'No space left' bash -c 'sdql-opt -e 1 >/dev/full'
    fails 1 'File too large' bash -c 'ulimit -f 20; sdql-run --interpret -e "range(90000) * 0.5" -o out/result'
    assert_clean
    run -0 bash -c "trap '' PIPE; sdql-run --interpret -e 'range(90000)' --to tsv | head -c 1 >/dev/null"
    assert_output ''
}

@test "a run that passes --memory-limit, or the machine's memory" {
    for how in -O2 --interpret; do
        fails 1 'memory.*--memory-limit' sdql-run $how -e "$SQUARES" --param n=1000000000 --memory-limit 20M -o out/result
    done
    (ulimit -v 200000 && sdql-run --version &>/dev/null) || skip 'a sanitizer needs more address space'
    for how in -O2 --interpret; do
        fails 1 memory bash -c "ulimit -v 200000; sdql-run $how --threads 1 -e '$SQUARES' --param n=1000000000 -o out/result"
    done
    assert_clean
}
