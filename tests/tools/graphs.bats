#!/usr/bin/env bats
# The graph examples, against SQLite and awk, on the example data and on a random graph.

load helper
load compare

GRAPHS=$ROOT/data/examples/graphs

# on_each_graph FUNCTION: calls it with the graph in g.tsv, g.sdq and the table g of g.db.
on_each_graph() {
    cp "$GRAPHS/roads.tsv" g.tsv
    check_graph "$1"
    awk -v OFS='\t' 'BEGIN {
        srand(1); print "from", "to", "weight"; print "Ash", "n1", 5
        for (i = 1; i <= 60; i++) for (j = 1; j <= 60; j++) if (rand() < 0.04) print "n" i, "n" j, 1 + int(9 * rand())
    }' >g.tsv
    check_graph "$1"
}

check_graph() {
    sdql-load --key from,to g.tsv -o g.sdq
    rm -f g.db
    sql g.db 'create table g (i, j, w real)' '.import --skip 1 g.tsv g'
    "$1" >expected
    for how in -O2 --interpret; do
        sdql-run "$how" "$GRAPHS/${1//_/-}.sdql" G=g.sdq --param source=Ash --to tsv --no-header | same_rows expected
    done
}

reachable() {
    sql g.db "with recursive seen(i) as (select 'Ash' union select j from seen join g using (i)) select i from seen"
}

shortest_paths() {
    sql g.db "with recursive walk(i, d) as (select 'Ash', 0 union select j, d + w from walk join g using (i) where d < 150)
              select i, min(d) from walk group by i"
}

widest_paths() {
    sql g.db "with recursive walk(i, d) as (select 'Ash', 99 union select j, min(d, w) from walk join g using (i))
              select i, iif(max(d) = 99, 'inf', max(d)) from walk group by i"
}

pagerank() {
    awk 'NR > 1 { from[NR] = $1; to[NR] = $2; degree[$1]++; rank[$1]; rank[$2] }
         END {
             for (i in rank) n++
             for (i in rank) rank[i] = 1 / n
             for (step = 0; step < 20; step++) {
                 lost = 0
                 for (i in rank) { old[i] = rank[i]; if (!(i in degree)) lost += rank[i] }
                 for (i in rank) rank[i] = (0.15 + 0.85 * lost) / n
                 for (e in from) rank[to[e]] += 0.85 * old[from[e]] / degree[from[e]]
             }
             for (i in rank) printf "%s\t%.17g\n", i, rank[i]
         }' g.tsv
}

@test "reachability" {
    on_each_graph reachable
}

@test "shortest paths" {
    on_each_graph shortest_paths
}

@test "widest paths" {
    on_each_graph widest_paths
}

@test "PageRank" {
    on_each_graph pagerank
}

@test "triangles" {
    awk -v OFS='\t' 'BEGIN {
        srand(2); print "a", "b"
        for (i = 1; i < 80; i++) for (j = 0; j < i; j++) if (rand() < 4 / (j + 4)) print i, j "\n" j, i
    }' >random.tsv
    for graph in "$GRAPHS/friends.tsv" random.tsv; do
        sql :memory: ".import '$graph' g" \
            'select count(*) / 6 from g x, g y, g z where x.b = y.a and y.b = z.a and z.b = x.a' >expected
        sdql-run "$GRAPHS/triangles.sdql" G="$graph" --to tsv | same_rows expected
    done
}

@test "an edge of length 0 is an edge when the graph is loaded in mnsm" {
    printf '1 2 0\n2 3 4\n1 3 5\n' >g.tns
    sdql-load --semiring mnsm g.tns -o g.sdq
    run sdql-run "$GRAPHS/shortest-paths.sdql" G=g.sdq --param source=0 --to sdql
    assert_output '{ 0 -> 0.0, 1 -> 0.0, 2 -> 4.0 }'
}

@test "a path of 50,000 steps is followed in little memory" {
    seq 50000 | awk '{ print $1, $1 + 1, 2 }' >path.tns
    sdql-run "$GRAPHS/shortest-paths.sdql" G=path.tns --param source=0 --memory-limit 50M --to tsv >distances
    assert_equal "$(tail -n 1 distances)" $'50000\t100000.0'
}
