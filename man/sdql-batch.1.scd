sdql-batch(1)

# NAME

sdql-batch - run an SDQL program on an input in parts, here or on Slurm

# SYNOPSIS

*sdql-batch* [_OPTIONS_] _PROGRAM_ *--split* _NAME_ _PART_... [_NAME_=_FILE_...]

# DESCRIPTION

Gives the result of _PROGRAM_ with the input _NAME_ bound to the sum of the
parts, without ever loading more than one part in a process. It splits the
program with *sdql-opt --split*, runs the map program on each part, adds the
results with *sdql-merge*, and runs the finish program on the sum. A program that
is not linear enough to be split is refused before any part runs.

Parts run under GNU parallel, or with *--slurm* as a job array and a dependent
merge job. On Slurm the tools, the inputs and the work folder must have the same
paths on every node. The command waits for its jobs; a signal cancels them.

Finished parts are kept by content, so a rerun does only what is missing. A part
that fails or is killed is tried again and then reported; the old output then
stays as it was.

Each _PART_ and _FILE_ is a regular file, .sdq or text. Every part must have the
types of the first; *--load --types=*... sets them for text.

# OPTIONS

*--split* _NAME_
	The input that is the sum of the parts.

*--shards* _N_
	Read each _PART_, an uncompressed text file, as _N_ parts.

*--load* _OPTION_
	Give an option to *sdql-load* for each part, as one word:
	*--load --types=x:real*. May be repeated.

*--param* _NAME_=_VALUE_
	Bind an input to a value. May be repeated.

*--slurm*
	Run on Slurm.

*--sbatch* _OPTION_
	Give an option to *sbatch*(1) for both jobs, as one word:
	*--sbatch --mem=4G*. May be repeated.

*-j*, *--jobs* _N_
	Parts at a time (as many as the CPUs allow; on Slurm, no limit).

*--threads* _N_
	Threads for each part, and for the merge (1).

*--memory-limit* _SIZE_
	Fail a part rather than build more than this, as in 500M or 4G.

*--retries* _N_
	How often a failed or killed part is tried again (2).

*--work* _FOLDER_
	Where parts are kept (_.sdql-batch_, beside the output).

*--to* _FORMAT_
	Write text: tsv, csv, sdql, jsonl, tns or mtx; else told from *-o*.

*--compress*[=_LEVEL_]
	Compress a .sdq result with zstd.

*-o*, *--output* _FILE_
	Write _FILE_, whole or not at all.

*-v*, *--verbose*
	Say what is being done, as on a terminal.

*-q*, *--quiet*
	Print no warnings and no progress.

*--help*, *--version*
	Print the help, or the version.

# FILES

_.sdql-batch/_
	The parts' results, the split programs and the inputs' digests. It only
	grows; delete it whenever no run is using it.

# EXIT STATUS

0 on success; 1 if a part, the merge or the finish program failed; 2 for bad
usage, or a program that does not check or cannot be split.

# EXAMPLES

```
sdql-batch covariance.sdql --split Variants chr*.vcf.gz \\
    Genes=genes.gtf -o covariance.sdq

sdql-batch mean.sdql --split R huge.tsv --shards 64 \\
    --load --types=x:real -o mean.tsv --slurm --sbatch --mem=4G
```

# SEE ALSO

*sdql-opt*(1), *sdql-merge*(1), *sdql-load*(1), *parallel*(1), *sbatch*(1)
