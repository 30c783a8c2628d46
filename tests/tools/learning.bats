#!/usr/bin/env bats
# The examples of learning over joins, against SQLite and awk.

load helper
load compare

LEARNING=$ROOT/data/examples/learning
RETAIL_JOIN='Sales natural join Stores natural join Items natural join Days natural join Weather'

# query FOLDER SQL: over a table for each TSV file in the folder.
query() {
    local file imports=()
    for file in "$1"/*.tsv; do
        imports+=(".import '$file' $(basename "$file" .tsv)")
    done
    sql :memory: "${imports[@]}" "$2"
}

# moments JOIN FEATURE...: SQL for the numbers of a cov value, in the order in which they are printed.
moments() {
    local a b sums='count(*)'
    for a in "${@:2}"; do sums+=", sum($a)"; done
    for a in "${@:2}"; do for b in "${@:2}"; do sums+=", sum($a * $b)"; done; done
    echo "select $sums from $1"
}

numbers() {
    grep -Eo -- '-?[0-9][-+0-9.e]*' | paste -s
}

@test "covariance over the retail join, in each layout and at each of the paper's steps" {
    query "$LEARNING/retail" "$(moments "$RETAIL_JOIN" units area price fuel rain)" >expected
    while read -r layout flag; do
        sdql-load --layout "$layout" "$LEARNING"/retail/*.tsv |
            sdql-run "$flag" "$LEARNING/retail-covariance.sdql" --to sdql | numbers | same_rows expected
    done <<'END'
dict --interpret
dict --disable=aggregation-pushdown,factorization
dict -O2
curried --disable=factorization,code-motion
curried -O2
columnar -O2
END
}

@test "covariance over a normalised matrix" {
    query "$LEARNING/normalised" "$(moments 'S natural join R' x1 x2 y1 y2)" >expected
    sdql-load "$LEARNING"/normalised/*.tsv | sdql-run "$LEARNING/normalised-covariance.sdql" --to sdql | numbers |
        same_rows expected
}

@test "gradient descent reaches the least-squares fit" {
    query "$LEARNING/retail" "select price, rain, units from $RETAIL_JOIN" | awk '
        { n++; p += $1; r += $2; u += $3; pp += $1 * $1; pr += $1 * $2; rr += $2 * $2; pu += $1 * $3; ru += $2 * $3 }
        END {
            pp -= p * p / n; pr -= p * r / n; rr -= r * r / n; pu -= p * u / n; ru -= r * u / n
            b = (rr * pu - pr * ru) / (pp * rr - pr * pr)
            c = (pp * ru - pr * pu) / (pp * rr - pr * pr)
            printf "0\t%.17g\n1\t%.17g\n2\t%.17g\n", (u - b * p - c * r) / n, b, c
        }' >expected
    sdql-load "$LEARNING"/retail/*.tsv | sdql-run "$LEARNING/linear-regression.sdql" --to tsv --no-header |
        same_rows expected
}

@test "the most probable assignment" {
    query "$LEARNING/network" "select season, frost, crowd, s.p * f.p * c.p * l.p as joint
        from Season s join Frost f using (season) join Crowd c using (season) join Late l using (frost, crowd)
        where late = 'true' order by joint desc limit 1" >expected
    sdql-load "$LEARNING"/network/*.tsv | sdql-run "$LEARNING/most-probable.sdql" --to tsv --no-header |
        same_rows expected
}
