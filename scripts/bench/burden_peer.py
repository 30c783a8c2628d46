"""The peer of scripts/bench/burden: python3 burden_peer.py VCF BED OUT.npy THREADS

It reads the VCF file once. It counts on phased diploid calls of one ALT allele, which sdql does not.
"""

import subprocess
import sys

import numpy as np


def main(vcf: str, bed: str, out: str, threads: int) -> None:
    query = ["bcftools", "query", "-f", r"%CHROM\t%POS0\t%POS\t[%GT]\n"]
    sites, calls = [], []
    # With a second thread, one bcftools parses while another prints.
    view = subprocess.Popen(["bcftools", "view", "-Ou", vcf], stdout=subprocess.PIPE) if threads > 1 else None
    with subprocess.Popen(query + ["-" if view else vcf], stdin=view.stdout if view else None,
                          stdout=subprocess.PIPE) as bcftools:
        assert bcftools.stdout
        for number, line in enumerate(bcftools.stdout):
            site, _, genotypes = line.rpartition(b"\t")
            text = np.frombuffer(genotypes, np.uint8)[:-1]
            sites.append(b"%s\t%d\n" % (site, number))
            calls.append(text[0::3] + text[2::3] - np.uint8(2 * ord("0")))
    if bcftools.returncode or (view and view.wait()):
        sys.exit("bcftools failed")
    pairs = subprocess.run(["bedtools", "intersect", "-a", "-", "-b", bed, "-wa", "-wb"], input=b"".join(sites),
                           check=True, stdout=subprocess.PIPE).stdout
    with open(bed, "rb") as genes:
        gene_numbers = {line.split()[3]: number for number, line in enumerate(genes)}
    burden = np.zeros((len(gene_numbers), len(calls[0])), np.int32)
    for cells in map(bytes.split, pairs.splitlines()):
        burden[gene_numbers[cells[7]]] += calls[int(cells[3])]
    reals = burden.astype(np.float64)
    np.save(out, reals @ reals.T)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], sys.argv[3], int(sys.argv[4]))
