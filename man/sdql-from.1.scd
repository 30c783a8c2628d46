sdql-from(1)

# NAME

sdql-from - translate einsum, linear algebra, relational algebra or NRC to SDQL

# SYNOPSIS

*sdql-from einsum* [_OPTIONS_] _SUBSCRIPTS_ _NAME_...

*sdql-from* (*la* | *ra* | *nrc*) [_OPTIONS_] [_PROGRAM_ | *-e* _TEXT_]
\[_NAME_=_FILE_...]

# DESCRIPTION

Prints a plain SDQL program for *sdql-run*(1). _NAME_=_FILE_ only tells an
input's type: bind it again to run the program.

*einsum*
	NumPy's subscripts, without the ellipsis. The operands are tensors in any
	layout, with keys of any type.

*la*
	Vectors and matrices, with + - \* .\* / and ', and dot, sum, trace, diag, abs,
	sqrt, sin, tan, floor, ceil and nonzeros(_function_, _x_). A name that starts
	with a capital is a matrix and any other a vector, unless it is declared, as
	in "scalar s;".

*ra*
	select[_test_](R), project[a, b = _formula_](R), rename[_new_ = _old_](R),
	group[a; n = count(), t = sum(b)](R), distinct(R), count(R), and sum, avg, min
	and max as in sum[b](R). Between relations: union, intersect, minus, times,
	and join, semijoin, antijoin, leftjoin, rightjoin and fulljoin, each natural
	or with a [_test_].

*nrc*
	for x in R union _e_, if, let, {a := _e_}, {}, sng, flatten, union, times,
	groupBy[a](R) and sumBy[a; b](R), on bags.

# OPTIONS

*-e*, *--expression* _TEXT_
	The program itself, instead of a file or standard input.

*--semiring* _S_
	For einsum and la: promote the entries to bool, nat, int, real, mnpr, mxpr,
	mnsm, mxsm or mxmn.

*--curried*
	For einsum and la: give matrices as dictionaries of rows.

*--sets*
	For ra: relations are sets, not bags.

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
sdql-from einsum 'ij,jk->ik' A B | sdql-run A=a.mtx B=b.mtx --to mtx
sdql-from la -e "A' * (A * v)" -o normal.sdql
sdql-from ra -e 'count(R join S)' R=r.csv S=s.csv | sdql-run R=r.csv S=s.csv
sdql-from nrc -e 'for o in Orders union for p in o.parts union {id := p.id}'
```

# SEE ALSO

*sdql*(7), *sdql-run*(1)
