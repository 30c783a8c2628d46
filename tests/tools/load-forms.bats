#!/usr/bin/env bats
# One table, as people really save it. Each form gives the clean value, or a message that names the cause.

load helper
load data

CLEAN='{ <id=1, city="Zürich", price=1234.5, day=date("2024-02-01"), paid=true> -> 1, <id=2, city="São Paulo", price=-0.25, day=date("2023-12-31"), paid=false> -> 2 }'

# saved [SED ARGUMENT...]: the table with tabs, edited.
saved() {
    printf '%b\n' 'id\tcity\tprice\tday\tpaid' '1\tZürich\t1234.5\t2024-02-01\ttrue' \
        '2\tSão Paulo\t-0.25\t2023-12-31\tfalse' '2\tSão Paulo\t-0.25\t2023-12-31\tfalse' | sed -E -e '' "$@"
}

@test "any of the four delimiters, whatever the file is called" {
    for delimiter in '\t' ',' ';' '|'; do
        saved -e "s/\t/$delimiter/g" | tee t.csv t.tsv >t.txt
        for file in t.csv t.tsv t.txt; do loads "$CLEAN" $file; done
        loads "$CLEAN" <t.txt
    done
}

@test "another delimiter is named by --delimiter or by Excel's sep= line" {
    saved -e 's/\t/:/g' >t.txt
    loads "$CLEAN" --delimiter : t.txt
    saved -e 's/\t/;/g' -e '1i sep=;' >t.csv
    loads "$CLEAN" t.csv
}

@test "a delimiter at the end of every line is no column" {
    for end in '|' '| '; do
        saved -e 's/\t/|/g' -e "s/\$/$end/" >t.txt
        loads "$CLEAN" t.txt
    done
    saved -e 's/\t/|/g' -e 's/$/| /' -e 1d >t.tbl
    loads "$CLEAN" --schema id:int,city:string,price:real,day:date,paid:bool t.tbl
    assert_equal "$(value_of t.tbl)" "$(value_of --format tbl <(sed 's/| $//' t.tbl))"
}

@test "LF, CRLF, CR, and no final line end" {
    loads "$CLEAN" <(saved -e 's/$/\r/')
    loads "$CLEAN" <(saved | tr '\n' '\r')
    loads "$CLEAN" <(saved | head -c -1)
    loads "$CLEAN" <(saved -e '3s/$/\r/')
}

@test "UTF-8 with a byte-order mark, and UTF-16 with or without one" {
    loads "$CLEAN" <(saved -e '1s/^/\xef\xbb\xbf/')
    for encoding in UTF-16 UTF-16LE UTF-16BE; do
        loads "$CLEAN" <(saved -e 's/$/\r/' | iconv -f UTF-8 -t $encoding)
    done
}

@test "Windows-1252 draws a warning, and --encoding settles any other" {
    saved | iconv -f UTF-8 -t WINDOWS-1252 >t.tsv
    warns 't.tsv:2: .*Windows-1252.*--encoding' "$CLEAN" t.tsv
    loads "$CLEAN" --encoding latin1 t.tsv
    loads "$CLEAN" --encoding macintosh <(saved | iconv -f UTF-8 -t MACINTOSH)
    fails 2 'klingon' sdql-load --encoding klingon t.tsv
}

@test "two encodings in one file, or a NUL, are refused" {
    { saved && printf '3\tK\xf6ln\t1\t2024-01-01\ttrue\n'; } >t.tsv
    fails 1 't.tsv:5: this is not UTF-8, but line 2 is' sdql-load t.tsv
    saved -e '3s/Paulo/&\x00/' >t.tsv
    fails 1 't.tsv:3: a NUL byte' sdql-load t.tsv
}

@test "quotes around every cell, as R and spreadsheets write them" {
    loads "$CLEAN" <(saved -e 's/[^\t]+/"&"/g')
    loads "$CLEAN" <(saved -e 's/[^\t]+/"&"/g' -e 's/\t/,/g' -e 's/$/\r/')
}

@test "blank lines and empty rows" {
    loads "$CLEAN" <(saved -e G -e '1s/^/\n/')
    saved -e 's/\t/,/g' -e '2a ,,,,' -e '4a ,,,,' >t.csv
    warns 't.csv:3: skipped 2 rows in which every cell is empty' "$CLEAN" t.csv
}

@test "remarks and titles above the header" {
    loads "$CLEAN" <(saved -e '1i # made by hand, on Monday')
    loads "$CLEAN" <(saved -e '1s/^/## source\n#/')
    for title in 'Sales report' 'Sales report,,,,' 'Sales report\nby city\n'; do
        saved -e 's/\t/,/g' -e "1s/^/$title\n/" >t.csv
        warns "t.csv:1: skipped . lines? of title .*Sales report.*--skip" "$CLEAN" t.csv
    done
    loads "$CLEAN" --skip 3 t.csv
}

@test "spaces around names and numbers mean nothing; --trim drops those of strings" {
    loads "$CLEAN" <(saved -e '1s/\t/ \t /g' -e 's/-?[0-9]+\.[0-9]+/ & /')
    saved -e 's/\t/, /g' >t.csv
    warns 't.csv:1: .*--trim' "${CLEAN//city=\"/city=\" }" t.csv
    loads "$CLEAN" --trim t.csv
}

@test "numbers and bools in other spellings" {
    loads "$CLEAN" <(saved -e 's/1234.5/+1.2345E+03/; s/-0.25/-.250/; s/true/TRUE/; s/false/False/')
    loads "$CLEAN" <(saved -e 's/-0.25/−0.25/')
    loads "$CLEAN" --types id:int <(saved -e 's/^[12]/&.0/')
}

@test "decimal commas in a file with semicolons" {
    loads "$CLEAN" <(saved -e 's/\t/;/g; s/\./,/')
    loads "$CLEAN" <(saved -e 's/\t/;/g; s/\./,/; s/1234/1.234/')
    saved -e 's/\t/;/g; s/-0\./-0,/; s/1234.5/1.234/' >t.csv
    fails 1 "t.csv:2: column price has '1.234' .*--decimal ," sdql-load t.csv
}

@test "thousands and decimal commas elsewhere need --decimal" {
    saved -e 's/1234/1,234/' >t.tsv
    run -0 sdql-load t.tsv -o t.sdq
    assert_output --regexp "t.tsv:2: column price is read as strings: '1,234.5'.*--decimal"
    loads "$CLEAN" --decimal . t.tsv
    loads "$CLEAN" --decimal , <(saved -e 's/\./,/; s/1234/1 234/')
}

@test "year-first dates are dates" {
    loads "$CLEAN" <(saved -e 's|([0-9]{4})-0?([0-9]+)-0?([0-9]+)|\1/\2/\3|')
    loads "$CLEAN" <(saved -e 's/[0-9]{4}-..-../& 00:00:00/')
}

@test "other dates stay strings, with a warning, until --date-format" {
    saved -e 's|([0-9]{4})-(..)-(..)|\3/\2/\1|' >t.tsv
    run -0 sdql-load t.tsv -o t.sdq
    assert_output --regexp "t.tsv:2: column day is read as strings: '01/02/2024'.*--date-format"
    loads "$CLEAN" --date-format %d/%m/%Y t.tsv
    fails 1 "t.tsv:3: .*31/12/2023" sdql-load --date-format %m/%d/%Y --types day:date t.tsv
}

@test "a row of totals is kept, with a warning" {
    text t.csv gene,n a,1 b,2 Total,3
    warns 't.csv:4: the last row looks like a total' \
        '{ <gene="Total", n=3> -> 1, <gene="a", n=1> -> 1, <gene="b", n=2> -> 1 }' t.csv
}

@test "gzip, bgzip and zstd, in several parts, whatever the file is called" {
    for pack in gzip bgzip zstd; do
        { saved | head -c 40 | $pack && saved | tail -c +41 | $pack; } >t.tsv
        loads "$CLEAN" t.tsv
    done
    loads "$CLEAN" <(printf '\x50\x2a\x4d\x18\2\0\0\0hi' && saved | zstd)
}

@test "a cut archive is an error, from a file or a pipe" {
    for pack in gzip bgzip zstd; do
        saved | $pack >whole
        for less in 1 9 28; do
            head -c -$less whole >t.tsv
            fails 1 't.tsv: the file is truncated' sdql-load t.tsv
            fails 1 'the file is truncated' sdql-load < <(cat t.tsv)
        done
    done
}

@test "a damaged archive is an error" {
    for pack in gzip bgzip zstd; do
        seq 2000 | $pack >t.tsv
        printf 'xx' | dd of=t.tsv bs=1 seek=900 conv=notrunc status=none
        fails 1 't.tsv: damaged' sdql-load t.tsv
    done
}

@test "a workbook, another compressor's file or an index is refused by name" {
    fails 1 'bzip2 -dc' sdql-load <(printf 'BZh11AY&SY\0')
    fails 1 'is an index' sdql-load <(printf 'TBI\1\0' | bgzip)
    printf 'PK\3\4 and so on' >t.csv
    fails 1 'Excel workbook.*CSV' sdql-load t.csv
}
