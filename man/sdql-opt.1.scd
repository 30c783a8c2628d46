sdql-opt(1)

# NAME

sdql-opt - check and optimise an SDQL program

# SYNOPSIS

*sdql-opt* [_OPTIONS_] [_PROGRAM_ | *-e* _TEXT_] [_NAME_=_FILE_...]

# DESCRIPTION

Prints the optimised program as SDQL text that can be run. If it read a stream,
it writes that stream with the program in it.

The program and its inputs are found as in *sdql-run*(1). An input with a
declared type may stay unbound. The statistics of bound inputs guide the
rewrites, but the result is right for any inputs of the same types.

# OPTIONS

*--emit* text|stream
	Choose the form of the output.

*--type*
	Only check the program, and print the type of its result.

*--split* _NAME_ *--map* _FILE_ *--finish* _FILE_
	Write two programs for an input that comes in parts: one to run on each
	part, and one to run on their results, as added by *sdql-merge*(1).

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
sdql-opt join.sdql R=R.sdq S=S.sdq
sdql-opt --type -e 'input V: {int -> real}  V * V'
sdql-load X=x.tns | sdql-opt gram.sdql | sdql-run | sdql-dump
```

# SEE ALSO

*sdql*(7), *sdql-run*(1), *sdql-gen*(1)
