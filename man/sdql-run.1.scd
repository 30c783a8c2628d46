sdql-run(1)

# NAME

sdql-run - optimise, compile and run an SDQL program

# SYNOPSIS

*sdql-run* [_OPTIONS_] [_PROGRAM_ | *-e* _TEXT_] [_NAME_=_FILE_...]

# DESCRIPTION

Runs a program in the language of *sdql*(7) and writes its result: a .sdq value,
or text with *--to*, by the extension of *-o*, or on a terminal. With no
_PROGRAM_, the program comes from standard input, as text or as part of a
stream.

# INPUTS

A name that the program does not bind is an input. It is bound by:

- _NAME_=_FILE_: a .sdq file, or text that *sdql-load*(1) reads without options.
  Files given one name are added. A file that no input needs is not read.
- *--param* _NAME_=_VALUE_: read as the input's declared type, else as a literal
  without arithmetic, else as a string.
- The value of that name in a file after _PROGRAM_, or in the stream on standard
  input. If one input and one value are left, their names need not match.

Standard input is read only for the program or for inputs that are still
unbound, and never from a terminal.

# OPTIONS

*--to* _FORMAT_
	Write text: tsv, csv, sdql, jsonl, tns or mtx. *--no-header* leaves out the
	first line of tsv and csv.

*--expand*
	In text, repeat each row of a bag instead of giving its count.

*--name* _NAME_
	The result's name in the stream (result).

*--interpret*
	Use the slow reference interpreter. So does a machine with no C compiler,
	with a warning.

*--max-iterations* _N_
	The steps that a *rec* with no bound of its own may take (100000).

*--memory-limit* _SIZE_
	Fail rather than build more than _SIZE_, such as 500M or 4G.

*--repeat* _N_
	Run _N_ times.

*--stats*
	Print one line of JSON on standard error: the time of each stage, with the
	median of the runs; peak memory; whether the cache had the code; threads.

*-e*, *--expression* _TEXT_
	The program itself, instead of a file.

*--param* _NAME_=_VALUE_
	Bind an input to a value. May be repeated.

*-O* _LEVEL_
	0: no rewrites. 1: the paper's. 2: all, the default.

*--disable* _NAME_,...
	Turn these rewrites off. *--list-passes* names them.

*--trace*
	Show each rewrite on standard error.

*--compress*[=_LEVEL_]
	Compress the columns of .sdq output with zstd, at a level from 1 to 19 (3).

*-o*, *--output* _FILE_
	Write _FILE_, whole or not at all.

*--threads* _N_
	Use _N_ threads. The default is the CPUs that this process may use.

*-q*, *--quiet*
	Print no warnings and no progress.

*-h*, *--help*; *--version*
	Print the options with examples; print the version.

# ENVIRONMENT

*CC*
	The C compiler (cc), and any flags. It is split at blanks; no shell reads it.

*SDQL_CACHE*
	The folder for compiled programs; else $XDG_CACHE_HOME/sdql, else
	~/.cache/sdql, else $TMPDIR/sdql-_UID_. The last also stands in, with a
	warning, for a folder that another user can write to. The cache keeps the
	2,000 programs or 256 MB used last. Jobs may share it, and it may be deleted.

*OMP_WAIT_POLICY*, *GOMP_SPINCOUNT*
	How long a waiting thread spins before it sleeps. With neither set it is
	20,000 turns, which costs little when other jobs share the CPUs.

# EXIT STATUS

0 on success; 1 for bad data, an I/O error or a run-time error; 2 for bad
usage, or a program that does not parse or type-check.

# EXAMPLES

```
sdql-run gram.sdql X=x.tns --to tsv
sdql-run -e 'sum(<r,m> in R) if r.price > p then m' R=sales.csv --param p=10
sdql-load R.tsv S.tsv | sdql-run join.sdql -o joined.sdq
```

# SEE ALSO

*sdql*(7), *sdql-load*(1), *sdql-dump*(1), *sdql-opt*(1), *sdql-gen*(1),
*sdql-from*(1)
