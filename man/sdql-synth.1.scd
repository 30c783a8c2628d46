sdql-synth(1)

# NAME

sdql-synth - make a random sparse tensor

# SYNOPSIS

*sdql-synth* *--shape* _NxM..._ (*--density* _D_ | *--nnz* _N_) [_OPTIONS_]

# DESCRIPTION

Writes a tensor of any order as .sdq, with distinct keys and with reals in
(0, 1]. The time is proportional to the number of entries, not of cells. The
same options give the same bytes on every machine and any number of threads.

# OPTIONS

*--shape* _NxM..._
	The size of each level.

*--density* _D_
	The share of cells that have an entry, such as 0.01 or 2^-7.

*--nnz* _N_
	The exact number of entries, in place of *--density*.

*--seed* _N_
	Another seed gives another tensor (0).

*--skew* _S_
	Favour low indices by Zipf's law with the exponent _S_, from 0 (uniform, the
	default) to 8.

*--name* _NAME_
	The value's name (A).

*--layout* _L_
	Convert to this layout, as *sdql-layout*(1) does.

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
sdql-synth --shape 100000x100 --density 2^-7 -o X.sdq
sdql-synth --shape 1000x1000x1000 --nnz 50000 --skew 1 --seed 7 -o T.tns
```

# SEE ALSO

*sdql-load*(1), *sdql-layout*(1), *sdql-dump*(1), *sdql-run*(1)
