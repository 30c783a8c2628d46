sdql-merge(1)

# NAME

sdql-merge - add the values of each name in their own semi-ring

# SYNOPSIS

*sdql-merge* [_OPTIONS_] [_FILE_...]

# DESCRIPTION

Reads .sdq streams from each _FILE_, or from standard input, and writes one
value for each name: the sum of all values of that name. Numbers add, sets
unite, a *mnsm* keeps its minimum, and records and dictionaries add field by
field and key by key. Entries that cancel are dropped. Tables add by row, not by
position, whatever their layouts.

Values are added as they arrive, so memory follows the size of the sums and not
the number of parts.

Values of one name whose types differ, values that cannot be added, an integer
overflow, a program in the stream, and an empty or cut stream are errors.

# OPTIONS

*--compress*[=_LEVEL_]
	Compress columns with zstd, at a level from 1 to 19 (3).

*-o*, *--output* _FILE_
	Write _FILE_, whole or not at all. It may be one of the inputs.

*--threads* _N_
	Use _N_ threads (all the CPUs this process may use).

*-q*, *--quiet*
	Print no warnings and no progress.

*-h*, *--help*, *--version*
	Print the help, or the version.

# EXIT STATUS

0 on success; 1 for bad data or an I/O error; 2 for bad usage.

# EXAMPLES

Keep a running total:

```
sdql-merge total.sdq today.sdq -o total.sdq
```

Add the parts of a program that *sdql-opt --split* has split:

```
for f in chr*.vcf.gz; do sdql-run map.sdql V="$f"; done |
    sdql-merge | sdql-run finish.sdql --to tsv
```

# SEE ALSO

*sdql-batch*(1), *sdql-opt*(1), *sdql-run*(1)
