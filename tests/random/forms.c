#include "tests/random/forms.h"

#include "lang/typing.h"

#define ROW "<k: int, j: int, h: int, s: string, t: string, d: date, x: real, w: real>"

const InputForm input_forms[] = {
    {"R", "{" ROW " -> int}"},
    {"S", "{" ROW " -> int}"},
    {"M", "{<row: int, col: int> -> real}"},
    {"N", "{<row: int, col: int> -> int}"},
    {"C", "{int -> {int -> real}}"},
    {"V", "{int -> real}"},
    {"U", "{int -> int}"},
    {"E", "{int -> {int}}"},
    {"W", "{int -> {int -> mnsm}}"},
    {"A", "[| real |]"},
    {"D", "[| [| int |] |]"},
    {"T", "[| <k: int, s: string, x: real> |]"},
    {"G", "{<k: int, c: {<s: string, j: int> -> int}> -> int}"},
    {"p", "int"},
    {0},
};

const char *const key_types[] = {
    "int",
    "int",
    "int",
    "int",
    "int",
    "int",
    "string",
    "string",
    "date",
    "real",
    "bool",
    "dense_int",
    "<row: int, col: int>",
    "<row: int, col: int>",
    "<s: string, j: int>",
    "<h: int>",
    "<w: real>",
    "{int}",
    ROW,
    NULL,
};

const char *const value_types[] = {
    "int",
    "int",
    "int",
    "int",
    "real",
    "real",
    "real",
    "real",
    "bool",
    "bool",
    "bool",
    "nat",
    "mnsm",
    "mxsm",
    "mnpr",
    "mxpr",
    "mxmn",
    "cov[2]",
    "<n: int, total: real>",
    "<n: int, top: mxsm, any: bool>",
    "<n: real, seen: {int}>",
    NULL,
};

#define KIND_TEST(name, KIND)                                                                                \
    static bool name(const Type *type) {                                                                     \
        return type->kind == (KIND);                                                                         \
    }
KIND_TEST(boolean, TYPE_BOOL)
KIND_TEST(nat, TYPE_NAT)
KIND_TEST(integer, TYPE_INT)
KIND_TEST(real, TYPE_REAL)
KIND_TEST(string, TYPE_STRING)
KIND_TEST(date, TYPE_DATE)
KIND_TEST(dense, TYPE_DENSE_INT)
KIND_TEST(cov, TYPE_COV)
KIND_TEST(record, TYPE_RECORD)
KIND_TEST(dict, TYPE_DICT)

static bool any(const Type *type) {
    return !dense(type);
}

static bool additive(const Type *type) {
    return type->additive && !dense(type);
}

static bool additive_dict(const Type *type) {
    return dict(type) && type->additive;
}

static bool semiring(const Type *type) {
    return additive(type) && type->depth == 0;
}

static bool ring(const Type *type) {
    return additive(type) && type_is_ring(type);
}

static bool number(const Type *type) {
    return integer(type) || real(type);
}

static bool signed_tropical(const Type *type) {
    return type_is_tropical(type) && type->kind != TYPE_MNPR && type->kind != TYPE_MXPR;
}

static bool int_set(const Type *type) {
    return dict(type) && integer(type->key) && boolean(type->value);
}

enum { BRANCH, LEAF };

const Phrase forms[] = {
    {boolean, LEAF, 1, "true"},
    {boolean, LEAF, 1, "false"},
    {boolean, LEAF, 6, "$i > $0"},
    {boolean, LEAF, 3, "$i != $i"},
    {boolean, LEAF, 3, "$i == $0"},
    {boolean, LEAF, 2, "$s != \"a\""},
    {nat, LEAF, 1, "promote[nat](abs($i))"},
    {integer, LEAF, 3, "$0"},
    {integer, LEAF, 1, "-$0"},
    {real, LEAF, 1, "$0.5"},
    {real, LEAF, 1, "$i - 1.0"},
    {string, LEAF, 1, "\"ab\""},
    {string, LEAF, 1, "\"\""},
    {date, LEAF, 1, "date(\"1970-04-11\")"},
    {date, LEAF, 1, "date(19710101)"},
    {dense, LEAF, 1, "promote[dense_int](abs($i) % 7)"},
    {type_is_tropical, LEAF, 2, "promote[$Y](abs($i) + 1)"},
    {type_is_tropical, LEAF, 1, "promote[$Y]($b)"},
    {signed_tropical, LEAF, 3, "promote[$Y]($i)"},
    {signed_tropical, LEAF, 3, "promote[$Y]($r)"},
    {cov, LEAF, 1, "cov[2](0, $r)"},
    {cov, LEAF, 1, "cov[2](1, $i)"},
    {record, LEAF, 1, "$F"},
    {dict, LEAF, 12, "{ $K -> $V }"},
    {dict, LEAF, 1, "{ } : $Y"},

    {any, BRANCH, 2, "if $b then $T else $T"},
    {any, BRANCH, 3, "$L"},
    {any, BRANCH, 3, "$G"},
    {additive, BRANCH, 9, "$N"},
    {additive, BRANCH, 2, "if $b then $T"},
    {additive, BRANCH, 3, "$T + $T"},
    {additive, BRANCH, 1, "$T + $="},
    {additive, BRANCH, 1, "$b * $T"},
    {additive, BRANCH, 1, "rec[$0]($R)($T)"},
    {ring, BRANCH, 2, "$T - $T"},
    {ring, BRANCH, 1, "-(-$T)"},
    {ring, BRANCH, 1, "$T + -$= + $T"},
    {ring, BRANCH, 3, "$T * $i"},
    {semiring, BRANCH, 12, "$T * $T"},
    {semiring, BRANCH, 1, "($P) * ($P)"},
    {record, BRANCH, 30, "$F"},
    {dict, BRANCH, 40, "{ $K -> $V }"},
    {dict, BRANCH, 2, "{ $K -> $V, $K -> $V }"},
    {additive_dict, BRANCH, 3, "{ $K -> true } * $V"},
    {type_is_array, BRANCH, 6, "[| $V, $V |]"},
    {int_set, BRANCH, 4, "range($i % 5)"},
    {int_set, BRANCH, 4, "dom(U)"},

    {boolean, BRANCH, 5, "$b && $b"},
    {boolean, BRANCH, 4, "$b || $b"},
    {boolean, BRANCH, 2, "$b && $b || $= && $b"},
    {boolean, BRANCH, 4, "not $b"},
    {boolean, BRANCH, 3, "not $N"},
    {boolean, BRANCH, 6, "$i <= $i"},
    {boolean, BRANCH, 4, "$i == $i"},
    {boolean, BRANCH, 4, "$r > $r"},
    {boolean, BRANCH, 1, "$i == $r"},
    {boolean, BRANCH, 1, "$A == $="},
    {boolean, BRANCH, 1, "$s < $s"},
    {boolean, BRANCH, 1, "$d >= $d"},
    {boolean, BRANCH, 1, "like($s, \"%b_\") || starts_with($s, $s)"},
    {boolean, BRANCH, 1, "contains($s, \"b\") && not ends_with($s, \"1\")"},
    {boolean, BRANCH, 2, "has(V, $i)"},
    {boolean, BRANCH, 1, "has(A, $i) && not isnan($r)"},
    {boolean, BRANCH, 2, "$i != 0 && div(6, $=) > 1"},
    {boolean, BRANCH, 1, "promote[bool]($r)"},
    {number, BRANCH, 1, "abs($T)"},
    {number, BRANCH, 1, "min($T, $T)"},
    {number, BRANCH, 1, "max($T, $T)"},
    {integer, BRANCH, 4, "$i % 3"},
    {integer, BRANCH, 1, "div($i, 2)"},
    {integer, BRANCH, 2, "if $i != 0 then 7 % $="},
    {integer, BRANCH, 1, "div(9, $i + 1)"},
    {integer, BRANCH, 3, "size($D)"},
    {integer, BRANCH, 1, "$b + 0"},
    {integer, BRANCH, 1, "$n + 0"},
    {integer, BRANCH, 1, "promote[int]($r)"},
    {integer, BRANCH, 1, "length($s) + index_of($s, \"b\")"},
    {integer, BRANCH, 1, "year($d) - 1970 + month($d) - day($d)"},
    {real, BRANCH, 2, "$i / 2"},
    {real, BRANCH, 1, "floor(sqrt(abs($r)) + log(2 + pow($r, 2)))"},
    {real, BRANCH, 1, "ceil(exp(sin($r)) + cos($r) + tan(0.5))"},
    {real, BRANCH, 1, "(cov[2](0, $r) * cov[2](1, $r)).m(1)(0)"},
    {real, BRANCH, 1, "promote[real](promote[mxsm]($r) + promote[mxsm]($i))"},
    {string, BRANCH, 6, "substr($s, $0, 2)"},
    {type_is_tropical, BRANCH, 2, "if $r > 0 then promote[$Y]($=)"},
    {cov, BRANCH, 3, "promote[cov[2]]($i)"},
    {0},
};

#define THREE_MATRICES "sum(<a,x> in M) sum(<b,y> in N) sum(<c,z> in M) "

const Theme themes[] = {
    {"MN", 40, THREE_MATRICES "if a.col == b.row && b.col == c.row && c.col == a.row then x * y * z * $r"},
    {"MN", 40, THREE_MATRICES "if a.col == b.row && b.col == c.row then { <row=a.row, col=c.col> -> x*y*z }"},
    {"MN", 40, THREE_MATRICES "if a.col == b.row && b.col == c.row then { c.col -> $r * x * y * z }"},
    {"MN", 40,
     THREE_MATRICES "if a.col == b.row && b.col == c.row && y > 0 then promote[mxpr](x + $0) * "
                    "promote[mxpr](y) * promote[mxpr](z + 2)"},
    {"MN", 300,
     "sum(<a,x> in M) sum(<b,y> in N) if a.col == b.row && $b then { <row=a.row, col=b.col> -> x*y }"},
    {"MN", 300,
     "let t = M - 2.0 * M + sum(<b,y> in N) { b -> y * 1.5 } in sum(<a,x> in M) t(a) + N(a) * has(M, "
     "<row=a.col, col=$i>)"},
    {"MN", 300,
     "(sum(<a,x> in M) { <row=a.row, col=a.col * 99999> -> x }) - sum(<b,y> in N) if $b then { <row=b.col, "
     "col=b.row * 99999> -> y * $r }"},
    {"MN", 300,
     "sum(<a,x> in M) sum(<b,y> in N) if a.row == b.row then { a.col -> { b.col * 99999 -> x * y } }"},
    {"RS", 300, "sum(<r,m> in R) sum(<s,n> in S) if r.j == s.j && s.x < r.x + $r then { s.t -> m * n }"},
    {"R", 300, "sum(<r,m> in R) { r.j -> 1 + sum(<s,n> in R) if s.h == r.h && s.k > r.k + $i then n * s.j }"},
    {"C", 300, "C - 0.5 * sum(<i,r> in C) sum(<j,x> in r) { j -> { i * 99999 -> x } }"},
    {"RS", 300, "sum(<r,m> in R) sum(<s,n> in S) if r.j == s.j then { <a=r.h, b=s.t, c=$i> -> m * n }"},
    {"C", 300,
     "sum(<i,r> in C) sum(<k,x> in r) sum(<j,y> in C(k)) { <a=i * 1000, i=i, j=j * 999> -> x * y }"},
    {"C", 100, "sum(<i,r> in C) sum(<j,c> in C) { <row=i, col=j> -> sum(<k,x> in r) x * c(k) * $i }"},
    {"CV", 200, "sum(<n,y> in V) sum(<i,r> in C) { i -> y * r(n) * $r }"},
    {"RS", 40,
     "let j = sum(<r,m> in R) sum(<s,n> in S) if r.k == s.k then { <a=r.j, b=s.j, c=s.t> -> m * n } in <a = "
     "(sum(<k,v> in j) k.a * v), b = sum(<k,v> in j) { k.b -> $i * v }>"},
    {"RS", 300,
     "sum(<r,m> in R) sum(<s,n> in S) if r.j == s.k then { <a=r.t, b=s.t, c=s.j % 2> -> $i * m * n }"},
    {"RS", 300,
     "sum(<r,m> in R) sum(<s,n> in S) if s.k < r.k + r.j && s.k + s.j * s.j > r.k then { s.s -> m * n }"},
    {"RS", 300,
     "sum(<r,m> in R) { r.k -> sum(<s,n> in S) if s.d <= r.d && s.d > (if r.j > 0 then r.d else $d) then n "
     "}"},
    {"MV", 300, "sum(<a,x> in M) sum(<i,y> in V) if i == a.col then { a.row -> x * y * $i }"},
    {"CV", 200, "sum(<n,y> in V) sum(<i,r> in C) sum(<j,x> in r) if j == n then { i % 5 + n -> x * y }"},
    {"C", 300,
     "let t = sum(<i,r> in C) sum(<j,x> in r) { j -> { i -> x } } in sum(<j,r> in t) { j -> sum(<i,x> in r) "
     "sum(<k,y> in C(i)) { k -> x * y } }"},
    {"C", 5000, "sum(<i,r> in C) sum(<j,x> in r) sum(<k,y> in C(j)) x * y * r(k)"},
    {"CM", 200,
     "let F = sum(<i,r> in C) sum(<j,x> in r) { <row=i, col=j> -> x } in sum(<a,x> in F) sum(<b,y> in M) if "
     "a.col == b.row then { a.row -> x * y * F(b) }"},
    {"RS", 300,
     "sum(<r,m> in R) sum(<s,n> in S) if s.k <= r.k && r.k <= s.k + s.j * $0 && r.s == s.s then { r.j -> m * "
     "n }"},
    {"RS", 300, "sum(<r,m> in R) { r.j -> sum(<s,n> in S) if s.x >= r.x && s.x < r.x + r.j then m * n }"},
    {"RS", 300, "sum(<r,m> in R) sum(<s,n> in S) if s.h <= r.h && r.h <= max(s.h, s.k) then m * n"},
    {"RS", 300, "sum(<r,m> in R) sum(<s,n> in S) if s.x <= r.w && r.w <= s.w then { r.j -> m * n }"},
    {"RS", 300,
     "sum(<r,m> in R) sum(<s,n> in S) if r.k == s.k && r.j == 1 && s.s == \"a\" || s.k == r.k && r.j > 2 && "
     "s.x > $0 then { s.d -> m * n }"},
    {"RS", 300, "sum(<r,m> in R) sum(<s,n> in S) if r.k == s.k || r.h == s.h then { s.j -> m * n * $i }"},
    {"RS", 300,
     "sum(<r,m> in R) if r.j == $0 && r.s == \"a\" && r.x < (sum(<s,n> in S) if s.k == r.k then s.x * n) "
     "then { r.t -> m }"},
    {"RS", 300,
     "sum(<r,m> in R) if r.j == $0 && not (sum(<s,_> in S) s.h == r.h && s.j != r.j) then { r.s -> m }"},
    {"RS", 300,
     "sum(<r,m> in R) sum(<s,n> in S) if r.k == s.k && m > 0 && n > 0 && r.w > 0 then { r.k -> r.w * m * n "
     "}"},
    {"RSU", 40,
     "sum(<r,m> in R) sum(<s,n> in S) sum(<k,u> in U) if r.j == s.j && r.k == k then m * n * u * cov[2](0, "
     "r.x) * cov[2](1, s.x)"},
    {"RS", 300,
     "sum(<r,m> in R) sum(<s,n> in S) if r.j == s.k then { <t=s.t, s=s.s, h=s.h> -> <n=m*n, total=r.x*m*n> "
     "}"},
    {"TS", 300,
     "let v = sum(<_,r> in T) { r -> 1 } in sum(<s,n> in S) sum(<r,m> in v) if r.k == s.k && (sum(<q,_> in "
     "v) q.s == s.s) then { r.s -> r.x * m * n }"},
    {"GR", 200,
     "sum(<r,m> in R) { r.k -> sum(<g,n> in G) sum(<c,o> in g.c) if c.s == r.s && g.k < r.k then c.j * m * n "
     "* o }"},
    {"R", 100000,
     "let a = sum(<r,m> in R) r.x * m in let n = sum(<r,m> in R) if r.j < $0 then m in <a=a, n=n, b=$b>"},
    {"R", 100000,
     "let g = sum(<r,m> in R) { r.k -> <n=m, total=r.x, top=promote[mxsm](r.j)> } in sum(<r,m> in R) "
     "g(r.j).n * m"},
    {"U", 10, "(prod(<k,v> in U) v + $0) * prod(<k,v> in U) k - $i"},
    {"RS", 100,
     "sum(<r,m> in R) { r.k -> <n = prod(<s,n> in S) if s.k == r.k && $b then s.j % 2 + n else 1, any = "
     "prod(<s,_> in S) s.h != r.h || r.x < s.x> }"},
    {"RS", 300,
     "sum(<r,m> in R) sum(<s,n> in S) { r.j -> <n = (r.k == s.k) * n, total = if r.k == s.k then s.x * $r> "
     "}"},
    {"RS", 300,
     "sum(<r,m> in R) sum(<s,n> in S) if abs(r.k - s.k + $0) <= $0 || -(s.j - r.k) == $0 then { r.j -> m * n "
     "}"},
    {"RS", 300,
     "sum(<r,m> in R) sum(<s,n> in S) let l = min(r.k + r.j, s.k + $0) - max(s.k, r.k) in if l > $0 - 1 && "
     "not "
     "(r.j - s.j < -1) then l * m * n"},
    {"RS", 60,
     "sum(<r,m> in R) sum(<i,_> in range(length(r.t))) sum(<s,n> in S) sum(<j,_> in range(length(s.t) - $0)) "
     "if "
     "substr(r.t, i, 2) == substr(s.t, j, 2) then { r.k + j -> m * n }"},
    {"RS", 300, "sum(<r,m> in R) { r.k -> sum(<s,n> in S) if s.j % 3 < r.j && s.x > 0 then s.x * n * $r }"},
    {"RS", 300,
     "sum(<r,m> in R) { r.k -> sum(<s,n> in S) if s.j != r.j then { (s.j + r.j) % 2 -> <n = n * m, any = $b, "
     "x = s.x * r.x> } }"},
    {"RS", 300,
     "sum(<r,m> in R) { r.j -> sum(<s,n> in S) if s.x > 1 && div(s.k, p) == r.k % p && $b then m * n }"},
    {"C", 60, "sum(<i,r> in C) sum(<j,c> in C) { i - j -> sum(<k,x> in r) if has(c, k) && $b then x }"},
    {"CV", 100,
     "sum(<j,_> in range(60)) { j -> sum(<i,r> in C) let a = r(j) in <n = a * a - abs(a) * V(i), top = if $0 "
     "- 1.0 <= a then promote[mxpr](a + 1)> }"},
    {"MN", 300,
     "sum(<a,x> in M) sum(<b,y> in N) if p != 0 && a.col % p == div(b.row, p) then { a.row -> x * y }"},
    {"CV", 100, "sum(<i,_> in range(30)) { i -> sum(<j,_> in range(i + $0 * 20)) C(i)(j) * V(j) * $r }"},
    {"MV", 100, "sum(<i,x> in V) sum(<j,y> in V) if $b then { j -> x * M(<row=i, col=j>) * y }"},
    {"NUE", 100,
     "sum(<i,_> in U) sum(<j,u> in U) <a = sum(<k,_> in range(20)) if N(<row=k, col=i>) < 0 then u + k, b = "
     "sum(<k,v> in U) if has(E(j), k) && k != i then { v }>"},
    {"W", 100, "sum(<j,_> in range(40)) sum(<i,_> in range(9)) { j -> W(i)(j) * promote[mnsm]($i) }"},
    {"E", 150, "rec(seen => seen + sum(<n,_> in seen) E(n))({ $0 })"},
    {"W", 150,
     "rec[$0 * 5](d => d + sum(<n,x> in d) sum(<m,y> in W(n)) { m -> x * y })({ $0 -> promote[mnsm](0) })"},
    {"N", 150,
     "rec(d => { 1 -> promote[mxmn](9) } + sum(<e,y> in N) sum(<n,x> in d) if e.row == n then { e.col -> x * "
     "promote[mxmn](y) })({ })"},
    {"CV", 2000, "rec[3](x => sum(<i,r> in C) { i -> sum(<j,a> in r) a * x(j) } + $0 * V)(V)"},
    {"W", 30, "<all = closure(W), one = let a = promote[mnsm](p) in promote[mnsm](0) + a * closure(a)>"},
    {"E", 30, "<all = closure(E), one = let a = 0.5 + p * 0 in 1 + closure(a) * a, two = 1 + $r * 0.125>"},
};

const int theme_count = COUNT_OF(themes);
