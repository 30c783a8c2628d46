sdql(7)

# NAME

sdql - a query language of sums over semi-ring dictionaries

# DESCRIPTION

A table is a dictionary from rows to their counts, a set one from members to
true, a sparse tensor one from indices to numbers. A program is one expression,
mostly sums over such dictionaries. This joins two tables and adds up by shop:

```
sum(<s, m> in Sales) sum(<i, n> in Items)
  if s.item == i.item then { s.shop -> m * n * s.units * i.price }
```

A name that nothing binds is an input: see *sdql-run*(1).

# SYNTAX

```
program ::= { "input" NAME ":" (type | layout) } expr
layout  ::= dict | row | columnar | dense | curried [ "(" NAME, ... ")" ]
type    ::= bool | nat | int | real | mnpr | mxpr | mnsm | mxsm | mxmn
          | cov[N] | string | date | dense_int
          | < NAME: type, ... > | { type -> type } | { type } | [| type |]
```

```
let x = e in body           "in" may be left out at the end of a line
if c then a else b          without else, zero
sum(<k, v> in d) body       or sum(x in d), with x.key and x.val
prod(<k, v> in d) body      the product of scalars
rec(x => step)(start)       until x stops changing; rec[n]: at most n steps
{ k -> v }  { k }  { }      a dictionary, a set, an empty one
[| a, b |]  <x = a, y = b>  an array, a record
d(k)  r.x                   a lookup, a field
promote[S](e)  (e : type)   into another semi-ring; a type given
cov[n](i, x)                feature i in the covariance ring: .s .v .m
42  1.5  inf  nan  true  "text"  date("1998-09-02")
```

Operators, loosest first:

```
||    &&    not    == != < <= > >=    + -    * / %    - !
```

*let*, *if*, *sum* and *prod* reach as far right as they can. Directly inside a
record, put a > comparison in parentheses. Comments are as in C. A name that is
not a word goes in backticks.

# SEMI-RINGS

```
type            +     *     zero    one    values
bool            or    and   false   true
nat, int, real  +     *     0       1
mnsm            min   +     inf     0
mxsm            max   +     -inf    0
mnpr            min   *     inf     1      above 0
mxpr            max   *     0       1      from 0
mxmn            max   min   -inf    inf
```

Records add by field and dictionaries by key. bool widens to nat, int and real
by itself; any other mix needs *promote*. Subtraction needs int, real or cov.

# MEANING

- An entry whose value is zero does not exist, and a missing key gives zero. For
  strings and dates that is "" and 1970-01-01.
- An array has every index below its length, zeros included.
- Integers have 64 bits. Overflow and integer division by zero are errors. /
  always gives a real.
- NaN equals NaN. Order comparisons with it are false, and min and max give it.
- The optimiser may reorder real arithmetic, and drop an error in code whose
  value is not needed.

# FUNCTIONS

```
dictionaries  dom(d) size(d) has(d, k) range(n) closure(a)
records       concat(r, s)
numbers       abs min max div sqrt exp log pow sin cos tan floor ceil isnan
strings       length(s) substr(s, from, count) index_of(s, t) starts_with
              ends_with contains like(s, "a%b_")
dates         year month day
```

Strings are bytes, counted from 0.

# SEE ALSO

*sdql-run*(1), *sdql-opt*(1), *sdql-gen*(1), *sdql-from*(1), *sdql-load*(1),
*sdql-dump*(1)

Shaikhha, Huot, Smith and Olteanu, _Functional Collection Programming with
Semi-ring Dictionaries_, OOPSLA 2022.
