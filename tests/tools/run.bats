#!/usr/bin/env bats
# sdql-opt, sdql-gen and sdql-run: where the program comes from, how inputs are bound, and their flags.

load helper

TOTAL='sum(<_,v> in V) v'

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    printf '1 4\n2 5\n' >V.tns
    printf '1 1 1\n1 2 2\n2 2 3\n' >M.tns
    printf 'item,price\nfig,2\nfig,2\nyam,7\n' >R.csv
    echo "$TOTAL" >total.sdql
}

# value ARGUMENT...: from the interpreter, where compiling would show nothing more.
value() {
    sdql-run --interpret --to sdql "$@"
}

@test "each tool has help and a version, and suggests a flag" {
    for tool in opt gen run from; do
        run -0 "sdql-$tool" --help
        assert_output --regexp "^Usage: sdql-$tool .*Examples:"
        assert_regex "$("sdql-$tool" --version)" "^sdql-$tool [0-9]"
        fails 2 "^sdql-$tool: unknown option --outptu.*did you mean --output" "sdql-$tool" --outptu x
    done
}

@test "the manual pages name every flag" {
    for tool in opt gen run from; do
        for flag in $("sdql-$tool" --help | grep -oP '^  (-., |    )\K--[a-z-]+'); do
            grep -qe "$flag" "$ROOT/man/sdql-$tool.1.scd" || fail "sdql-$tool $flag"
        done
    done
}

@test "a bad flag is refused before any work" {
    fails 2 "-O takes 0, 1 or 2, not '3'" sdql-run -O3 -e 1
    fails 2 '--emit takes text or stream' sdql-opt --emit c -e 1
    fails 2 '--emit takes c, plan or stream' sdql-gen --emit text -e 1
    fails 2 '--repeat takes a whole number from 1' sdql-run --repeat 0 -e 1
    fails 2 '--threads takes' sdql-run --threads many -e 1
    fails 2 '--memory-limit takes a size' sdql-run --memory-limit big -e 1
    fails 2 '--param takes NAME=VALUE' sdql-run --param 3 -e 1
    fails 2 'xlsx' sdql-run --to xlsx -e 'div(1, 0)'
    fails 1 'cannot write absent/x' sdql-run -o absent/x -e 'div(1, 0)'
}

@test "the program is a file, -e, standard input, or part of the stream" {
    assert_equal "$(value total.sdql V=V.tns)" 9.0
    assert_equal "$(value -e "$TOTAL" V=V.tns)" 9.0
    assert_equal "$(value V=V.tns <total.sdql)" 9.0
    assert_equal "$(sdql-load V.tns | sdql-opt total.sdql | value)" 9.0
    assert_equal "$(sdql-load V.tns | sdql-opt total.sdql | value -e 'size(V)')" 2
    fails 1 'absent.sdql: No such file' sdql-run absent.sdql
    fails 1 'standard input is empty' sdql-run </dev/null
    fails 2 'has values but no program' sdql-run < <(sdql-load V.tns)
}

@test "stage by stage gives the same bytes as one command, from the cache" {
    gram=$ROOT/data/examples/algebra/gram.sdql
    sdql-load X=M.tns | sdql-layout --to curried | sdql-opt "$gram" | sdql-gen | sdql-run --stats 2>stats | sdql-dump >staged
    assert_regex "$(<stats)" '"cache_hit": true'
    assert_equal "$(xargs <staged)" 'key key2 val 0 0 1.0 0 1 2.0 1 0 2.0 1 1 13.0'
    sdql-run "$gram" X=M.tns --to tsv | cmp staged
}

@test "inputs bind by name, from files and from the stream" {
    both='<a = size(A), b = size(B)>'
    sdql-load B=M.tns A=V.tns -o both.sdq
    assert_equal "$(value -e "$both" <both.sdq)" '<a=2, b=3>'
    assert_equal "$(value -e "$both" A=both.sdq B=both.sdq)" '<a=2, b=3>'
    assert_equal "$(value -e "$both" A=M.tns <both.sdq)" '<a=3, b=3>'
    assert_equal "$(value -e "$both" A=- B=M.tns <R.csv)" '<a=2, b=3>'
    assert_equal "$(sdql-load other=V.tns | value total.sdql)" 9.0
    fails 2 'both.sdq has no value called V; it has' sdql-run total.sdql V=both.sdq
    fails 2 'total.sdql:1:14: nothing binds V; the stream has' sdql-run total.sdql <both.sdq
}

@test "a name bound twice is added, and a file that nothing needs is not read" {
    assert_equal "$(value total.sdql V=V.tns V=V.tns)" 18.0
    assert_equal "$(value total.sdql V=V.tns W=absent.tns)" 9.0
    fails 2 'both to a file and by --param' sdql-run total.sdql V=V.tns --param V=1
    fails 1 'absent.tns: No such file' sdql-run total.sdql V=absent.tns
}

@test "standard input is read only if an input is unbound, and must then be a stream" {
    assert_equal "$({ value total.sdql V=V.tns && cat; } <<<unread)" $'9.0\nunread'
    fails 1 'nothing binds V, and standard input is empty' sdql-run total.sdql </dev/null
    fails 1 'not a .sdq stream; .*NAME=-' sdql-run total.sdql <V.tns
    fails 1 'cut short' sdql-run total.sdql < <(sdql-load V.tns | head -c -1)
    fails 2 'cannot be read twice' sdql-run - V=- <total.sdql
    run -2 script -qec 'sdql-run total.sdql' /dev/null
    assert_output --partial 'nothing binds V'
}

@test "a declared layout or type is a view of any layout" {
    for layout in dict row columnar 'curried(col, row)' dense; do
        sdql-load --layout "$layout" M.tns -o M.sdq
        assert_equal "$(value -e 'input M: curried(col, row)  M(1)' M=M.sdq)" '{ 0 -> 2.0, 1 -> 3.0 }'
        assert_equal "$(value -e 'input M: {int -> {int -> real}}  M(1)' M=M.sdq)" '{ 1 -> 3.0 }'
    done
    fails 2 ':1:7: V is declared as .*string.*, but its value has type' sdql-run -e 'input V: {string -> real}  V' V=V.tns
}

@test "a parameter is of its declared type, else a literal, else a string" {
    assert_equal "$(value -e '<a=a, b=b, c=c, d=d, e=e>' --param a=-2 --param b=fig --param 'c={1 -> 2.5}' \
        --param d=2020-01-02 --param e=1+1)" '<a=-2, b="fig", c={ 1 -> 2.5 }, d="2020-01-02", e="1+1">'
    assert_equal "$(value -e 'input a: real  input b: string  input d: date  <a=a, b=b, d=d>' \
        --param a=2 --param b=7 --param d=2020-01-02)" '<a=2.0, b="7", d=date("2020-01-02")>'
    fails 2 "--param n: '1.5' is not a value of type int" sdql-run -e 'input n: int  n' --param n=1.5
}

@test "a misspelt field, input or function draws a suggestion" {
    fails 2 "did you mean .?price" sdql-run -e 'sum(<r,_> in R) r.prise' R=R.csv
    fails 1 "did you mean .?Sales" sdql-run -e 'size(Sale)' Sales=R.csv </dev/null
    fails 2 "did you mean .?Sales" sdql-run -e 'size(sales)' < <(sdql-load Sales=R.csv V.tns)
    fails 1 "did you mean .?total" sdql-run -e 'let total = 1 in totl' </dev/null
    fails 1 "did you mean .?sqrt" sdql-run -e 'sqr(2)' </dev/null
}

@test "the result is a named value, or text by --to or by the extension" {
    sdql-run --interpret -e V V=V.tns --name W --compress -o w.sdq
    assert_equal "$(show --name W w.sdq)" '{ 0 -> 4.0, 1 -> 5.0 }'
    assert_equal "$(sdql-run --interpret -e 1 | show --name result)" 1
    sdql-run --interpret -e V V=V.tns -o v.csv
    assert_equal "$(<v.csv)" $'key,val\n0,4.0\n1,5.0'
    assert_equal "$(sdql-run --interpret -e V V=V.tns --to tsv --no-header)" $'0\t4.0\n1\t5.0'
    assert_equal "$(sdql-run --interpret -e '{ <val = 7> -> 2 }' --to csv)" $'val,val2\n7,2'
    assert_equal "$(sdql-run --interpret -e '{ <val = 7> -> 2 }' --to csv --expand)" $'val\n7\n7'
    run -0 script -qec 'sdql-run --interpret -e "range(5000)"' /dev/null
    ((${#lines[@]} < 30))
}

@test "--stats, --repeat, --threads and --max-iterations" {
    run -0 --separate-stderr sdql-run total.sdql V=V.tns --repeat 3 --threads 3 --stats --to sdql
    assert_output 9.0
    # shellcheck disable=SC2154  # run sets it
    assert_equal "$(tr -d '0-9.":{},' <<<"${stderr/false/true}" | xargs)" \
        'load_ms optimize_ms compile_ms run_ms write_ms peak_rss_mb cache_hit true threads'
    assert_regex "$stderr" '"threads": 3}$'
    assert_equal "$(value -e 'rec(x => min(x + 1, 50))(0)' --max-iterations 60)" 50
    fails 1 '--max-iterations' sdql-run -e 'rec(x => min(x + 1, 50))(0)' --max-iterations 40
}

@test "sdql-opt prints text, or passes on the stream that it read" {
    assert_equal "$(sdql-opt --type -e 'V * V' V=V.tns)" '{ int -> { int -> real } }'
    assert_equal "$(sdql-opt --type -e 'input V: {int}  size(V)' </dev/null)" int
    assert_equal "$(sdql-load V.tns | sdql-opt total.sdql --emit text | value V=V.tns)" 9.0
    assert_equal "$(sdql-opt total.sdql V=V.tns --emit stream | value)" 9.0
    assert_equal "$(sdql-load V.tns M.tns | sdql-opt total.sdql | show --name M)" "$(sdql-load M.tns | show)"
    fails 1 'nothing binds V' sdql-opt total.sdql </dev/null
}

@test "sdql-gen's plan shows the loops" {
    run -0 sdql-gen --emit plan total.sdql V=V.tns
    assert_output --partial 'one thread, as it is too little work'
}

@test "sdql-gen's C is called as its opening comment says" {
    sdql-gen -e 'input V: {int -> real}  input n: int  sum(<k,v> in V) { k % n -> v * v }' -o squares.c </dev/null
    assert_regex "$(<squares.c)" 'arguments.1..data +V.key, as int64_t.*arguments.3..integer +n.*results.2. +result.val'
    cat >main.c <<'END'
#include "squares.c"
#include <stdio.h>
static void show(int64_t n) {
    SdqlArgument arguments[] = {{.integer = 2}, {.data = (int64_t[]){1, 4}}, {.data = (double[]){2, 3}}, {.integer = n}};
    SdqlResult results[3] = {0};
    SdqlFault fault = sdql_run(&(SdqlCall){.arguments = arguments, .results = results, .threads = 2});
    if (fault)
        puts(fault == SDQL_DIVISION_BY_ZERO ? "division by zero" : "another fault");
    else
        printf("%d: %d %g\n", (int)*(int64_t *)results[0].data, (int)*(int64_t *)results[1].data, *(double *)results[2].data);
    for (int i = 0; i < 3; i++)
        sdql_free(&results[i]);
}
int main(void) { show(3), show(0); }
END
    cc -std=gnu11 -Wall -Wextra -Werror -fopenmp main.c -lm -o main
    assert_equal "$(./main)" $'1: 1 13\ndivision by zero'
}

@test "clang has no warning for the generated file" {
    sdql-gen -o same.c -e 'input a: {<x: real, y: real> -> int}  input b: <x: real, y: real>
        sum(<r, m> in a) if r.x == b.x && r.y == b.y || r == b then { r -> m }'
    run clang -std=gnu11 -Wall -Wextra -Werror -fsyntax-only same.c
    assert_success
    assert_output ''
}
