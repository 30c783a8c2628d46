sdql-dump(1)

# NAME

sdql-dump - print, describe or verify .sdq values

# SYNOPSIS

*sdql-dump* [_OPTIONS_] [_FILE_...]

# DESCRIPTION

Prints one value of .sdq files, or of standard input, as text in ascending key
order. Reals are in the shortest form that reads back the same. A cut or damaged
file is an error, and nothing of it is printed.

*tsv*, *csv*
	A header, then a line for each innermost entry: the keys, then the value. A
	loaded table or a set repeats its rows instead of having a column *val*. NaN
	is NA.

*jsonl*
	An object for each row, with its nesting.

*tns*, *mtx*
	A FROSTT tensor or a Matrix Market matrix, with indices from 1.

*sdql*
	One SDQL literal.

# OPTIONS

*--to* _FORMAT_
	One of the formats above. The default is told from *-o*, else *tsv*.

*--name* _NAME_
	Pick this value of the stream.

*--unsorted*
	Keep the stored order.

*--no-header*
	Leave out the header line.

*--expand*
	Repeat each row of a bag instead of giving its count.

*--excel*
	Keep text that looks like a formula as text.

*--shape* _NxM..._
	For *tns* and *mtx*: override the stored or observed shape.

*--type*
	Print the type of each value.

*--info*
	Print each value's layout and shape, and each column's size, storage and
	statistics.

*--check*
	Verify everything, and print nothing if all is well.

*--spy*
	Draw a matrix's pattern in at most 72 by 36 characters, darker where there
	are more entries.

*-o*, *--output* _FILE_
	Write _FILE_, whole or not at all: after a failure the old file is
	untouched. An extension of *.tsv*, *.csv*, *.jsonl*, *.tns* or *.mtx*
	chooses that text format.

*--threads* _N_
	Use _N_ threads. The default is every CPU that the process may use.

*-q*, *--quiet*
	Print no warnings and no progress.

*-h*, *--help*, *--version*
	Print a summary of the options, or the version.

# EXIT STATUS

0 on success; 1 for bad data or a failure to read or write; 2 for bad usage.

# EXAMPLES

```
sdql-dump result.sdq | head
sdql-dump --name A all.sdq -o A.mtx
sdql-load sales.csv | sdql-dump --info
```

# SEE ALSO

*sdql-load*(1), *sdql-layout*(1), *sdql-synth*(1), *sdql-run*(1)
