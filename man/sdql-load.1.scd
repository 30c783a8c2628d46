sdql-load(1)

# NAME

sdql-load - read tables, tensors and genomics files into .sdq

# SYNOPSIS

*sdql-load* [_OPTIONS_] [[_NAME_=]_FILE_...]

# DESCRIPTION

Reads text files, plain or compressed with gzip, bgzip or zstd, and writes a
.sdq stream with one value for each name. With no _FILE_, or for *-*, it reads
standard input. A _FILE_ may also be a .sdq file or a 10x folder.

A value is named after its file, up to the first dot; standard input is *input*.
Files of one name are added together.

A table becomes a dictionary from each row to the number of times it occurs. The
types of its columns come from all the rows. A tensor becomes a dictionary from
indices, counted from 0, to values. Genomic positions count from 1 and include
both ends, whatever the format.

Where a file is ambiguous, the message names the line, the cause, and the option
that settles it. On a terminal, a screenful of text is shown instead of .sdq.

# OPTIONS

*--format* _F_
	*tsv*, *csv*, *tbl*, *jsonl*, *tns*, *mtx*, *10x*, *vcf*, *bcf*, *bed*,
	*gtf* or *gff3*. By default it is told from the content, then the name.

*--name* _NAME_
	The name of the files that are given none.

*--layout* _L_
	Convert to this layout, as *sdql-layout*(1) does.

*--encoding* _E_
	Any encoding that *iconv*(1) knows. By default: UTF-8 or UTF-16, else
	Windows-1252 with a warning.

*--shard* _I_/_N_
	Read only part _I_, from 1, of _N_ parts of an uncompressed file. The parts
	add up to the whole. Use *--schema* to give a table's parts one type.

*--semiring* _S_
	The type of the values, in which duplicates are added and zeros dropped:
	*bool*, *nat*, *int*, *real*, *mnpr*, *mxpr*, *mnsm*, *mxsm* or *mxmn*.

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

## Tables

*-d*, *--delimiter* _C_
	A character, or *tab*. By default: tab, comma, semicolon or |.

*--header*, *--no-header*
	Whether the first row is a header. Without one the columns are *c1*, *c2*
	and so on.

*--skip* _N_
	The table starts after _N_ lines.

*--schema* _NAME_:_TYPE_,...
	The names and types of all the columns. A first row that repeats the names
	is skipped.

*--types* _NAME_:_TYPE_,...
	The types of some columns: *int*, *nat*, *real*, *bool*, *date* or *string*.

*--columns* _NAME_,...
	Keep only these columns, in this order.

*--trim*
	Drop the spaces around strings.

*--no-quotes*
	Every quote is data.

*--decimal* _C_
	The decimal mark, a point or a comma. The other may then group thousands.

*--date-format* _F_
	How dates are written, as for *strptime*(3), such as *%d/%m/%Y*.

*--key* _NAME_,...
	Key by these columns, and add up the other numeric ones.

*--matrix*
	Read a wide table as a matrix keyed by the names of its rows and columns.

## Tensors

*--index-base* _B_
	The file's first index is 0 or 1 (1).

*--shape* _NxM..._
	The shape, in place of the file's.

## Genomics

*--strip-chr*
	Turn chr1 into 1, and chrM into MT.

*--info* _KEY_,...
	VCF: add these INFO fields.

*--sparse*
	VCF: leave out calls of 0.

*--feature* _FEATURE_,...
	GTF, GFF3: keep only these features.

*--attributes* _KEY_,...
	GTF, GFF3: add these attributes.

# LIMITS

A line may have 1 GB, a table 1,000,000 columns, and a value 64 levels of
nesting.

# EXIT STATUS

0 on success; 1 for bad data or a failure to read or write; 2 for bad usage.

# EXAMPLES

```
sdql-load sales.csv -o sales.sdq
sdql-load A=matrix.mtx.gz --layout curried -o A.sdq
sdql-load --key gene,sample --types sample:string counts.tsv | sdql-dump
sdql-load --sparse Variants=chr1.vcf.gz Variants=chr2.vcf.gz -o cohort.sdq
```

# SEE ALSO

*sdql-layout*(1), *sdql-dump*(1), *sdql-synth*(1), *sdql-run*(1)
