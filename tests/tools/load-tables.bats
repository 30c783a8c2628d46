#!/usr/bin/env bats
# Tables: their types, headers, options and faults.

load helper
load data

@test "a type comes from all the rows" {
    { echo a,b,c && seq 60000 | sed 's/.*/&,&,&/' && echo 1,1.5,X; } >t.csv
    run -0 sdql-load t.csv -o t.sdq
    assert_output --regexp "t.csv:60002: column c is read as strings: .*'X'"
    assert_equal "$(sdql-dump --type t.sdq)" '{ <a: int, b: real, c: string> -> int }'
    assert_equal "$(sdql-dump --unsorted t.sdq | tail -n 2)" $'60000\t60000\t60000\n1\t1.5\tX'
}

@test "leading zeros and integers past 64 bits are strings" {
    text t.csv a,b,c 007,9223372036854775807,9223372036854775808
    loads '{ <a="007", b=9223372036854775807, c="9223372036854775808"> -> 1 }' t.csv
}

@test "cells keep their spelling when a column turns out to be strings" {
    text t.csv a 1.50 +2 NA 1e3 x
    assert_equal "$(sdql-load -q t.csv | sdql-dump --unsorted)" "$(<t.csv)"
}

@test "missing values exist only in numeric columns" {
    text t.tsv 'gene\tn' 'nan\t1' 'NA\tNA' 'a\t' 'b\tN/A' 'c\tNULL' 'd\t.' 'e\t\\N' 'f\tNaN'
    run -0 sdql-load t.tsv -o t.sdq
    assert_output --regexp 't.tsv:3: column n has 7 missing values'
    assert_equal "$(sdql-dump --no-header --unsorted t.sdq | xargs)" 'nan 1.0 NA NA a NA b NA c NA d NA e NA f NA'
    fails 1 't.tsv:3: .*missing' sdql-load --types n:int t.tsv
}

@test "R's short header and pandas' empty name are rowname" {
    loads '{ <rowname="x", a=1, b=2> -> 1 }' <(printf '"a"\t"b"\n"x"\t1\t2\n')
    loads '{ <rowname="x", a=1, b=2> -> 1 }' <(printf ',a,b\nx,1,2\n')
}

@test "a repeated name is made distinct" {
    warns 'two columns are called a' '{ <a=1, a_2=2> -> 1 }' <(printf 'a,a\n1,2\n')
}

@test "--no-header, --schema, --types and --columns" {
    text t.csv 1,x,2
    loads '{ <c1=1, c2="x", c3=2> -> 1 }' --no-header t.csv
    loads '{ <a="1", b="x", c=2.0> -> 1 }' --schema a:string,b:string,c:real t.csv
    text t.csv a,b,c 1,x,2
    loads '{ <a="1", b="x", c=2.0> -> 1 }' --schema a:string,b:string,c:real t.csv
    loads '{ <c="2", a=1> -> 1 }' --types c:string --columns c,a t.csv
    fails 1 'another order' sdql-load --schema c:int,b:string,a:int t.csv
    fails 1 "t.csv:2: .*'x'" sdql-load --types b:real t.csv
    fails 2 'no column prise.*price' sdql-load --columns prise "$DATA/table/sales.csv"
}

@test "--key adds up the numeric columns, in the semi-ring asked for" {
    text t.csv k,j,x a,1,5 b,1,2 a,1,3 b,1,-2
    loads '{ <k="a", j=1> -> 8 }' --key k,j t.csv
    loads '{ "a" -> <j=2, x=8>, "b" -> <j=2, x=0> }' --key k t.csv
    loads '{ "a" -> 3.0, "b" -> -2.0 }' --columns k,x --key k --semiring mnsm t.csv
    fails 1 'outside the domain' sdql-load --key k,j --semiring nat t.csv
    text t.csv k,x a,9223372036854775807 a,1
    fails 1 'overflow' sdql-load --key k t.csv
}

@test "--matrix reads genes by samples" {
    loads '{ <row="CG1", col="s1"> -> 2, <row="CG1", col="s2"> -> 5, <row="a b", col="s2"> -> 7, <row="nan", col="s1"> -> 1 }' \
        --matrix "$DATA/table/counts.tsv"
    fails 1 'sales.csv:2: .*city' sdql-load --matrix "$DATA/table/sales.csv"
}

@test "a quote in TSV is data, unless it wraps a cell" {
    text t.tsv 'a\tb' '5" disk\t"x" y' '"p\tq"\t"r""s"'
    loads '{ <a="5\" disk", b="\"x\" y"> -> 1, <a="p\tq", b="r\"s"> -> 1 }' t.tsv
}

@test "CSV keeps spaces and line ends within quotes" {
    text t.csv a,b ' x ,"1\n\n2, 3"'
    loads '{ <a=" x ", b="1\n\n2, 3"> -> 1 }' t.csv
}

@test "an unclosed quote is reported where it opened" {
    text t.csv a,b 1,x '2,"y' 3,z
    fails 1 't.csv:3: a quote opens here and is never closed' sdql-load t.csv
    loads '{ <a=1, b="x"> -> 1, <a=2, b="\"y"> -> 1, <a=3, b="z"> -> 1 }' --no-quotes t.csv
}

@test "the first ragged row is reported, on any number of threads" {
    seq 100000 | sed '1s/.*/a,b/; 1!s/.*/&,&/; 70001s/$/,1/; 90001s/,.*//' >t.csv
    for threads in 1 4; do
        fails 1 't.csv:70001: the row has 3 cells, but the table has 2' sdql-load --threads $threads t.csv
    done
}

@test "threads and pipes give the same bytes, with quoted lines across chunks" {
    { echo id,text && seq 60000 | sed 's/.*/&,"a\nb&,"/'; } >t.csv
    sdql-load --threads 1 t.csv -o one.sdq
    sdql-load --threads 4 t=- < <(cat t.csv) | cmp one.sdq
    sdql-dump --to csv one.sdq | cmp t.csv
}

@test "an empty file is an error, and a lone header an empty table" {
    : >t.csv
    fails 1 't.csv: the file is empty' sdql-load t.csv
    loads '{ }' <(echo a,b)
    fails 1 'absent.csv: No such file' sdql-load absent.csv
}

@test "values are named after files, and files of one name are added" {
    text a.2024.csv x 1 2
    text b.csv x 2
    assert_equal "$(sdql-load a.2024.csv b.csv - <<<x | sdql-dump --type | cut -d : -f 1 | xargs)" 'a b input'
    loads '{ <x=1> -> 1, <x=2> -> 2 }' T=a.2024.csv T=b.csv
    text c.csv y 1
    fails 1 'T' sdql-load T=b.csv T=c.csv
}

@test "the shards of a table have each row once" {
    { echo '# remark' && echo n,word && seq 997 | sed 's/.*/&,w&/'; } | sed 's/$/\r/' >t.csv
    for parts in 1 3 8; do
        for part in $(seq $parts); do
            sdql-load --types n:int,word:string --shard "$part/$parts" t.csv | sdql-dump --no-header
        done | diff - <(seq 997 | sed 's/.*/&\tw&/')
    done
}

@test "a shard may be empty, and reports the lines of the whole file" {
    text t.csv a,b 1,2 3,4 5,x
    loads '{ }' --schema a:int,b:int --shard 2/100 t.csv
    fails 1 "t.csv:4: .*'x'" sdql-load --schema a:int,b:int --shard 3/3 t.csv
    fails 2 'I from 1 to N' sdql-load --shard 0/2 t.csv
    gzip t.csv
    fails 1 'needs a plain file' sdql-load --shard 1/2 t.csv.gz
}
