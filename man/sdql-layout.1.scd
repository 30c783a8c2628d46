sdql-layout(1)

# NAME

sdql-layout - convert .sdq values to another layout

# SYNOPSIS

*sdql-layout* *--to* _LAYOUT_ [_OPTIONS_] [_FILE_...]

# DESCRIPTION

Converts the tables and tensors of .sdq files, or of standard input. Any layout
converts to any other and back, with its names, field order and shape. For a
value with the key <a: A, b: B> and values of type V:

*dict*
	{<a: A, b: B> -> V}, stored by column.

*row*
	\[| <a: A, b: B> |], stored by row. A loaded table or a set repeats its
	duplicate rows; anything else gains a last field, *val*.

*columnar*
	<a: [| A |], b: [| B |]>, with the same rows.

*curried*
	{A -> {B -> V}}, sorted. *curried(b, a)* gives the order of the levels, and
	*curried(b)* leaves the other fields as one record key.

*dense*
	\[| [| V |] |] of the tensor's shape, for integer keys from 0. One that is
	too large for memory is refused.

# OPTIONS

*--to* _LAYOUT_
	The layout to convert to.

*--name* _NAME_
	Convert only this value, and pass the others on. It may be repeated.

*-o*, *--output* _FILE_
	Write _FILE_, whole or not at all: after a failure the old file is
	untouched. An extension of *.tsv*, *.csv*, *.jsonl*, *.tns* or *.mtx*
	chooses that text format.

*--compress*[=_LEVEL_]
	Compress the columns with zstd, at a level from 1 to 19 (3).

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
sdql-layout --to curried A.sdq -o A.csr.sdq
sdql-layout --to 'curried(col, row)' A.sdq -o A.csc.sdq
cat R.sdq S.sdq | sdql-layout --to columnar --name S | sdql-run join.sdql
```

# SEE ALSO

*sdql-load*(1), *sdql-dump*(1), *sdql-synth*(1), *sdql-run*(1)
