"""Gets the genomes and the peers from Debian's packages, and makes the query sets.

Everything is made in the working directory, once, and found there afterwards.
"""

import functools
import gzip
import os
import random
import subprocess
from pathlib import Path

from .. import brute, made
from .timing import run

GENOMES = {
    "chrX": ("smalt-examples", "hs37chrXtrunc.fa.gz"),
    "pf": ("smalt-examples", "genome_1.fa.gz"),
    "contigs": ("smalt-examples", "contigs.fa.gz"),
    "ecoli": ("bowtie-examples", "NC_008253.fna.gz"),
    "protein": ("mmseqs2-examples", "DB.fasta.gz"),
}
PEERS = ("bowtie", "vmatch", "kmc", "emboss", "time")
MKVTREE = "mkvtree -db chrX.fa -dna -pl -tis -ois -suf -bck -lcp -sti1"


def install():
    packages = sorted({*PEERS, *(package for package, _ in GENOMES.values())})
    if subprocess.run(["dpkg", "-s", *packages], capture_output=True).returncode:
        command = ["apt-get", "install", "-y", "--no-install-recommends", *packages]
        if os.geteuid():
            raise SystemExit(f"First run: sudo {' '.join(command)}")
        subprocess.run(["apt-get", "update", "-qq"], check=True)
        subprocess.run(command, check=True)


def once(path, make):
    """`make` is a shell command, or a function that gives the file's text."""
    mark = Path(f"{path}.done")
    if not mark.exists():
        run(make, [path]) if isinstance(make, str) else Path(path).write_text(make())
        mark.touch()
    return path


def fasta(name):
    def unpack():
        package, file = GENOMES[name]
        listed = subprocess.check_output(["dpkg", "-L", package], text=True).split()
        source = next(path for path in listed if path.endswith("/" + file))
        with gzip.open(source, "rt") as text:
            return text.read()

    return once(f"{name}.fa", unpack) if name in GENOMES else f"{name}.fa"


@functools.cache
def records(name):
    return made.read_fasta(Path(fasta(name)).read_text())


def index(name):
    return once(f"{name}.ktst", f"ktst index {fasta(name)} -o {name}.ktst")


def bowtie_index():
    return once("chrX.bt", f"bowtie-build --threads 2 -q {fasta('chrX')} chrX.bt")


def vmatch_index(full=False):
    fasta("chrX")
    if full:
        return once("chrX.all", "mkvtree -db chrX.fa -dna -pl -allout -indexname chrX.all")
    return once("chrX.vm", f"{MKVTREE} -indexname chrX.vm")


def stretches(length, count, seed, margin=0):
    """Starts in chrX, at random, of stretches with no N within `margin`."""
    rng, text, starts = random.Random(seed), records("chrX")["X"], []
    while len(starts) < count:
        start = rng.randrange(margin, len(text) - length - margin)
        if "N" not in text[start - margin : start + length + margin]:
            starts.append(start)
    return starts


def queries(length, count):
    """Halachev's: strings from the genome, each followed by its reverse. Named by number."""

    def make():
        text = records("chrX")["X"]
        sampled = [text[at : at + length] for at in stretches(length, count // 2, length)]
        return made.fasta(dict(enumerate(q for each in sampled for q in (each, each[::-1]))))

    return once(f"q-{length}-{count}.fa", make)


def palindromes(path):
    entries = made.read_fasta(Path(path).read_text()).items()
    return [int(name) for name, letters in entries if letters == brute.rc(letters)]


def targets(count):
    starts = stretches(50, count, 50, margin=300)
    rows = (f"X\t{start}\t{start + 50}\t{number}\n" for number, start in enumerate(starts))
    return once(f"targets-{count}.bed", lambda: "".join(rows))


def matrices():
    """100 made-up matrices of width 14, each counted from 20 noisy copies of a random site."""

    def make():
        rng, blocks = random.Random(14), []
        for number in range(100):
            site = made.letters(rng, 14)
            copies = [made.mutated(rng, site, rng.randint(2, 8)) for _ in range(20)]
            counts = {a: [[copy[i] for copy in copies].count(a) for i in range(14)] for a in "ACGT"}
            rows = (f"{a} [ {' '.join(map(str, row))} ]\n" for a, row in counts.items())
            blocks.append(f">{number}\n{''.join(rows)}")
        return "".join(blocks)

    return once("matrices.jaspar", make)
