# shellcheck shell=bash
# For tests that check an answer against another program's.

# sql DATABASE COMMAND...: SQLite, reading and writing TSV.
sql() {
    sqlite3 -bail -batch -init /dev/null -tabs "$@"
}

rounded_rows() {
    awk -F '\t' -v OFS='\t' '{
        for (i = 1; i <= NF; i++) if ($i ~ /^-?[0-9.]+(e[-+]?[0-9]+)?$/) $i = sprintf("%.8g", $i)
        print
    }' "$@" | LC_ALL=C sort
}

# same_rows FILE: standard input has the file's rows, in any order, with numbers equal to eight digits.
same_rows() {
    [[ -s $1 ]] || fail "$1 has no rows to compare with"
    diff <(rounded_rows "$1") - <<<"$(rounded_rows)"
}
