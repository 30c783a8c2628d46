sdql-gen(1)

# NAME

sdql-gen - translate an SDQL program to C

# SYNOPSIS

*sdql-gen* [_OPTIONS_] [_PROGRAM_ | *-e* _TEXT_] [_NAME_=_FILE_...]

# DESCRIPTION

Optimises the program and prints one self-contained file of GNU C11. Its opening
comment lists the arguments and results of the entry point, *sdql_run*. Compile
it with -fopenmp and link with -lm.

The program and its inputs are found as in *sdql-run*(1). C that is generated
for bound inputs relies on their statistics and storage, and is *only for those
inputs*. For C that takes any data, declare the inputs' types and bind none.

If it read a stream, it compiles into the cache and passes the stream on.

# OPTIONS

*--emit* c|plan|stream
	Choose the form of the output. The plan shows the loops, how each dictionary
	is represented, and why a loop is or is not parallel.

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

# EXIT STATUS

0 on success; 1 for bad data, an I/O error or a run-time error; 2 for bad
usage, or a program that does not parse or type-check.

# EXAMPLES

```
sdql-gen -e 'input V: {int -> real}  sum(<_,v> in V) v * v' -o norm.c
sdql-gen --emit plan gram.sdql X=x.sdq
sdql-load X=x.tns | sdql-gen gram.sdql | sdql-run | sdql-dump
```

# SEE ALSO

*sdql*(7), *sdql-run*(1), *sdql-opt*(1)
