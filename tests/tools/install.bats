#!/usr/bin/env bats
# make install, uninstall, dist and deb, and the completion.

load helper

# The tools are taken as they were built: another suite may have other flags.
make_target() {
    env -u MAKEFLAGS make -s -C "$ROOT" BUILD="${SDQL_BUILD:-build}" --old-file=all "$@"
}

# works_in PREFIX: with nothing of the checkout on PATH.
works_in() {
    local tool=(env PATH="$1/bin:/usr/bin:/bin") examples=$1/share/sdql/data/examples
    "${tool[@]}" sdql-run "$examples/algebra/gram.sdql" X="$examples/algebra/small.tns" -o got.tsv
    sdql-run "$ROOT/data/examples/algebra/gram.sdql" X="$ROOT/data/examples/algebra/small.tns" --to tsv | cmp - got.tsv
    printf 'x\n1\n' >a.tsv
    echo 'sum(<r,m> in R) m' >count.sdql
    assert_equal "$("${tool[@]}" sdql-batch count.sdql --split R a.tsv a.tsv --to tsv)" 2
}

# completes WORD...: what is offered for the last word.
completes() {
    # shellcheck source=../../scripts/completion.bash
    source "$ROOT/scripts/completion.bash"
    COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
    _sdql "$1" "${*: -1}" "${*: -2:1}"
    echo "${COMPREPLY[*]}"
}

@test "install honours DESTDIR and PREFIX, the tree can be moved, and uninstall takes only its own files" {
    (umask 077 && make_target install DESTDIR="$PWD/stage area" PREFIX='/opt/my tools')
    mv 'stage area/opt/my tools' moved
    assert_equal "$(find 'stage area' ! -type d; find moved ! -perm -o=r -o -xtype l)" ''
    for tool in "$BIN"/*; do
        assert [ -x "moved/bin/${tool##*/}" ]
        assert [ -s "moved/share/bash-completion/completions/${tool##*/}" ]
    done
    assert_equal "$(find moved/share/man -type f | wc -l)" "$(find "$ROOT/man" -name '*.scd' | wc -l)"
    works_in "$PWD/moved"
    touch moved/bin/other moved/share/sdql/data/mine
    HOME=$PWD make_target uninstall PREFIX='~'/moved
    assert_equal "$(find moved ! -type d | sort | xargs)" 'moved/bin/other moved/share/sdql/data/mine'
    assert [ ! -e moved/share/doc/sdql ]
}

@test "the Debian package names its dependencies, and its files work" {
    command -v dpkg-shlibdeps >/dev/null || skip 'needs dpkg-dev'
    [[ $BIN != */asan/* ]] || skip 'the plain build is the one that is packed'
    make_target deb
    package=$(echo "$BIN/../sdql_$(sdql-run --version | cut -d ' ' -f 2)"_*.deb)
    assert_regex "$(dpkg-deb --field "$package" Depends)" 'libcsv3.*libzstd1.*c-compiler.*libhts3'
    assert_equal "$(dpkg-deb --contents "$package" | cut -d ' ' -f 2 | sort -u)" root/root
    dpkg-deb --extract "$package" tree
    assert [ -s tree/usr/share/man/man1/sdql-batch.1.gz ]
    works_in "$PWD/tree/usr"
}

@test "the source archive has what a build needs, in one folder" {
    git -C "$ROOT" ls-files --error-unmatch Makefile &>/dev/null || skip 'needs a git checkout'
    make_target dist BUILD="$PWD"
    tar -xf sdql-*.tar.gz
    make -C "sdql-$(sdql-run --version | cut -d ' ' -f 2)" --dry-run install >/dev/null
}

@test "completion offers every tool's options, and their values" {
    for tool in "$BIN"/*; do
        assert_equal "$(completes "${tool##*/}" --vers)" --version
        (completes sdql-run - >/dev/null && complete -p "${tool##*/}")
    done
    assert_equal "$(completes sdql-run --to t)" 'tsv tns'
    assert_equal "$(completes sdql-layout --to = c)" 'columnar curried'
    assert_equal "$(completes sdql-opt --disable code-motion,memo)" code-motion,memoization
    assert_equal "$(completes sdql-from e)" einsum
    assert_equal "$(completes sdql-run program)" ''
}
