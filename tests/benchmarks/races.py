"""ktst beside a peer: each runs in turn as a whole process, and the answers are compared."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from . import answers, data, timing

PEERS = f"python {Path(__file__).with_name('peers.py')}"
ZZ1 = "HNGTNYDNHDNBTNNDNA[0,3]YNHTNYRHGGNBTNAR[0,2]ARDBNBH"


class Race(NamedTuple):
    """`reads` is the input that the time for reading and writing alone includes."""

    work: str
    peer_name: str
    peer: str
    ours: str
    agree: Callable[[], str]
    reach: float | None
    reads: tuple[str, ...] = ()


def _clear(side):
    return list(Path().glob(f"{side}.*"))


def race(setup, repeats):
    """Returns whether the ratio was reached."""
    row, theirs, ours, alone = setup(), [], [], []
    for _ in range(repeats):
        alone.append(timing.run(row.ours.replace("-t 2", "-t 1"), _clear("ours")))
        theirs.append(timing.run(row.peer, _clear("peer")))
        ours.append(timing.run(row.ours, _clear("ours")))
    floor = timing.floor(row.reads, timing.size_of(*_clear("ours")))
    agreed = row.agree()
    ratio = timing.median(theirs) / timing.median(ours)
    reached = row.reach is None or ratio >= row.reach
    goal = "" if row.reach is None else f" (aim {row.reach:g}x{'' if reached else ', SHORT'})"
    print(f"{row.work}: {ratio:.2f}x{goal}; {agreed}")
    print(f"  {row.peer_name}: {timing.described(theirs)}, {theirs[-1].resident:.0f} MB")
    print(f"  ktst: {timing.described(ours)}, {ours[-1].resident:.0f} MB")
    print(
        f"  ktst on one thread: {timing.described(alone)}; reading and writing alone: {floor:.2f} s"
    )
    return reached


def build():
    fasta = data.fasta("chrX")
    return Race(
        "Build",
        "mkvtree",
        f"{data.MKVTREE} -indexname peer",
        f"ktst index {fasta} -t 2 -o ours.ktst",
        answers.branches,
        8,
        reads=(fasta,),
    )


def build_bowtie():
    def sizes():
        ours, theirs = (timing.size_of(*_clear(side)) / 1e6 for side in ("ours", "peer"))
        return (
            f"indexes of {ours:.0f} MB and {theirs:.0f} MB; the mismatch rows compare their answers"
        )

    peer = f"bowtie-build --threads 2 -q {data.fasta('chrX')} peer"
    return build()._replace(peer_name="bowtie-build", peer=peer, agree=sizes, reach=None)


def build_in_parts():
    command = f"ktst index {data.fasta('contigs')} -t 2"
    return Race("Build contigs in 8 parts", "ktst in 1 part", f"{command} -o peer.ktst",
                f"{command} --parts 8 -o ours.ktst",
                partial(answers.indexes, "ours.ktst", "peer.ktst"), 1 / 1.6)  # fmt: skip


def _search(queries, options=""):
    return f"ktst search {data.index('chrX')} {queries} {options} -t 2 -o ours.bed"


def exact(length, count, reach):
    queries = data.queries(length, count)
    peer = f"vmatch -complete -d -p -q {queries} {data.vmatch_index()} > peer.out"
    agree = partial(answers.hits, "vmatch", queries)
    return Race(f"Exact, {queries}", "vmatch", peer, _search(queries), agree, reach)


def mismatches(allowed, reach):
    queries = data.queries(20, 10_000)
    peer = f"bowtie -v {allowed} -a -f -p 2 -x {data.bowtie_index()} {queries} peer.out"
    ours, agree = _search(queries, f"-m {allowed}"), partial(answers.hits, "bowtie", queries)
    return Race(f"{allowed} mismatches, {queries}", "bowtie", peer, ours, agree, reach)


def many_mismatches():
    """vmatch's time does not grow in step with the queries, so it is not scaled up."""
    queries, subset = data.queries(100, 10_000), data.queries(100, 200)
    peer = f"vmatch -complete -h 10 -d -p -q {subset} {data.vmatch_index(full=True)} > peer.out"
    return Race(
        f"10 mismatches, {queries}",
        "vmatch, on only the first 200 queries",
        peer,
        _search(queries, "-m 10"),
        partial(answers.hits, "vmatch", subset, 200),
        100,
    )


def edits():
    peer = f"{PEERS} sassy {data.queries(20, 1000)} 2 2 > peer.out"
    ours = _search(data.queries(20, 1000), "--edits 2")
    return Race("2 edits, q-20-1000.fa", "sassy", peer, ours, answers.edits, 50)


def unique_ecoli():
    fasta = data.fasta("ecoli")
    peer = (
        f"newmap index {fasta} -i peer.awfmi && newmap search -r 8:32 -t 2 -o peer.lengths "
        f"{fasta} peer.awfmi"
    )
    ours = f"ktst index {fasta} -t 2 -o ours.ktst && ktst unique ours.ktst -t 2 -o ours.npy"
    return Race(
        "Unique lengths of ecoli, with the build", "newmap", peer, ours, answers.unique_lengths, 50
    )


def _kmc():
    return (
        f"mkdir peer.tmp && kmc -k21 -t2 -fm -cs1000000 {data.fasta('chrX')} peer.kmc "
        "peer.tmp > peer.out"
    )


def unique():
    ours = f"ktst unique {data.index('chrX')} -t 2 -o ours.npy"
    return Race("Unique lengths up to 32", "kmc -k21", _kmc(), ours, answers.singletons, 2)


def kmers():
    ours = f"ktst kmers {data.index('chrX')} -k 21 --canonical --min-count 2 -t 2 -o ours.tsv"
    return Race("Canonical 21-mers seen twice", "kmc -k21", _kmc(), ours, answers.kmer_counts, None)


def _motif_commands(text):
    pattern = re.sub(r"\[(\d+),(\d+)\]", r"N(\1,\2)", text)
    return (
        f"fuzznuc -sequence {data.fasta('chrX')} -pattern '{pattern}' -complement "
        "-rformat excel -outfile peer.out",
        f"ktst motif {data.index('chrX')} -p '{text}' -t 2 -o ours.bed",
    )


def motif():
    def agree():
        """ZZ1 has no match in chrX, so its last two boxes are compared as well."""
        if answers.rows("ours.bed") or len(answers.rows("peer.out")) > 1:
            return answers.motif_spans()
        for command in _motif_commands(ZZ1.partition("]")[2]):
            timing.run(command)
        return f"no match in either; for its last two boxes, {answers.motif_spans()}"

    return Race("Motif ZZ1", "fuzznuc", *_motif_commands(ZZ1), agree, 30)


def profile():
    ours = f"ktst profile {data.index('chrX')} {data.matrices()} --pvalue 1e-5 -t 2 -o ours.tsv"
    peer = f"{PEERS} lightmotif {data.matrices()} 1e-5 > peer.out"
    return Race("100 profiles", "lightmotif", peer, ours, answers.profile_sites, 3)


def repeats():
    peer = f"vmatch -supermax -l 200 {data.vmatch_index(full=True)} > peer.out"
    ours = f"ktst repeats {data.index('chrX')} --min-length 200 -t 2 -o ours.bed"
    return Race("Supermaximal repeats from 200", "vmatch", peer, ours, answers.repeat_copies, 1.5)


def pcr():
    """Pairs of 20-mers from `design`. As in primersearch, no 3' rule and no limit on size."""
    index = data.index("chrX")
    make = f"ktst design {index} --targets {data.targets(200)} --length 20 20"
    pairs = data.once(
        "pairs.tsv", f"{make} | awk '$2 == \"ok\" && ++n <= 20 {{print $1, $6, $7}}' > pairs.tsv"
    )
    peer = f"primersearch -seqall chrX.fa -infile {pairs} -mismatchpercent 15 -outfile peer.out"
    ours = f"ktst pcr {index} {pairs} --end-mismatches 3 --max-size 70000000 -t 2 -o ours.bed"
    return Race("PCR, 20 pairs", "primersearch", peer, ours, answers.products, 300)


def design():
    targets = data.targets(2000)
    peer = f"{PEERS} primer3 {targets} 1 > peer.out"
    ours = f"ktst design {data.index('chrX')} --targets {targets} -t 2 -o ours.tsv"
    return Race("Design, 2,000 targets", "primer3-py, one core, no specificity", peer, ours,
                partial(answers.designs, PEERS), 2)  # fmt: skip


SETUPS = {
    "build": build, "build-bowtie": build_bowtie, "build-parts": build_in_parts,
    "exact-15": partial(exact, 15, 100_000, 15), "exact-40": partial(exact, 40, 1_000_000, 10),
    "mismatch-0": partial(mismatches, 0, None), "mismatch-1": partial(mismatches, 1, 10),
    "mismatch-2": partial(mismatches, 2, 12), "mismatch-3": partial(mismatches, 3, 25),
    "mismatch-10": many_mismatches, "edits": edits, "unique-ecoli": unique_ecoli, "unique": unique,
    "kmers": kmers, "motif": motif, "profile": profile, "repeats": repeats, "pcr": pcr,
    "design": design,
}  # fmt: skip
ROWS = {name: partial(race, setup) for name, setup in SETUPS.items()}
