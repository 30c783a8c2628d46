sdql-sweep(1)

# NAME

sdql-sweep - time an SDQL program over a grid of data and settings

# SYNOPSIS

*sdql-sweep* [_OPTIONS_] _PROGRAM_ [_NAME_=_FILE_...]

# DESCRIPTION

Runs _PROGRAM_ at every combination of shape, density, layout, thread count and
optimisation level, one point at a time, and writes a TSV table with a row for
each and a plot of the run times. On each set of data every answer must agree
with the first; if one does not, both points are named and nothing is written.

The table's columns are *shape*, *density*, *layout*, *threads*, *level*,
*status* (ok, timeout or memory), and the figures of *sdql-run --stats*:
*run_ms*, *load_ms*, *optimize_ms*, *compile_ms* and *peak_rss_mb*.

# OPTIONS

A _LIST_ is separated by commas.

*--synth* _LIST_
	The inputs that *sdql-synth* makes. It goes with the next two options.

*--shape* _LIST_
	Their shapes, as 1000x100; or one for each input, as 1000x100:100x10.

*--density* _LIST_
	Their densities, such as 0.01,2^-7.

*--skew* _S_
	Their skew (0).

*--seed* _N_
	The first one's seed; the others count on from it (0).

*--layout* _LIST_
	Layouts for all inputs, such as dict,curried (as-is).

*--threads* _LIST_
	Thread counts (1).

*-O* _LIST_
	Optimisation levels (2).

*--param* _NAME_=_VALUE_
	Bind an input to a value. May be repeated.

*--repeat* _N_
	Runs at each point, of which the median counts (5).

*--timeout* _SECONDS_
	Give up on a point after this long, and record that.

*--memory-limit* _SIZE_
	Give up on a point that builds more than this, and record that.

*--tolerance* _T_
	The relative difference that reals may have (1e-9).

*--plot* _FILE_
	A .svg or .png file, or none (the output's name, with .svg). Needs gnuplot.

*-o*, *--output* _FILE_
	Write the table to _FILE_, whole or not at all.

*-q*, *--quiet*
	Print no warnings and no progress.

*--help*, *--version*
	Print the help, or the version.

# EXIT STATUS

0 on success; 1 if answers differ or a point fails; 2 for bad usage, or a
program that does not check.

# EXAMPLES

```
sdql-sweep gram.sdql --synth X --shape 100000x100 \\
    --density 2^-11,2^-7,2^-3 --layout dict,curried -o gram.tsv

sdql-sweep join.sdql R=R.sdq S=S.sdq -O 0,1,2 --threads 1,2 --timeout 60
```

# SEE ALSO

*sdql-run*(1), *sdql-synth*(1), *sdql-layout*(1), *gnuplot*(1)
