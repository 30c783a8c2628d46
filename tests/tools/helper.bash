# shellcheck shell=bash
# Loaded by every BATS file. Each test runs in its own empty folder, with the tools first on PATH.

bats_require_minimum_version 1.5.0
bats_load_library bats-support
bats_load_library bats-assert

ROOT=$(cd "$BATS_TEST_DIRNAME/../.." && pwd)
BIN=$(cd "$ROOT" && cd "${SDQL_BUILD:-build}/bin" && pwd)
export ROOT PATH="$BIN:$PATH" SDQL_CACHE="$BATS_RUN_TMPDIR/cache"

setup() {
    cd "$BATS_TEST_TMPDIR" || return
}

# show [FILE]: a value as one SDQL literal.
show() {
    sdql-dump --to sdql "$@"
}

# fails STATUS PATTERN COMMAND...: the command exits with STATUS, writes nothing to stdout, and says PATTERN.
fails() {
    local want=$1 pattern=$2 got=0
    shift 2
    "$@" >"$BATS_TEST_TMPDIR/.out" 2>"$BATS_TEST_TMPDIR/.err" || got=$?
    assert_regex "$(<"$BATS_TEST_TMPDIR/.err")" "$pattern"
    assert_equal "$got" "$want"
    assert_equal "$(wc -c <"$BATS_TEST_TMPDIR/.out")" 0
}
