"""Rows with no peer: growth, worst cases, a cold cache, and the sizes that the papers name."""

import random
import subprocess
import time
from pathlib import Path

import numpy as np

import ktst_plugin as ktst

from .. import brute, made
from . import answers, data, timing
from .races import ZZ1

# Figure 28 of Halachev's thesis.
MOTIFS = {
    "ZZ1": ZZ1,
    "ZZ2": "TNVRNKAYKNVVDV[9,11]HNRR[6,8]YDNNVNV[9,13]HB[4,5]TNNNNRBNYDBDNNRR",
    "ZZ3": "DNNNDRYW[2,5]DS[6,7]HMM[1,2]TNDB",
    "ZZ4": "DBNNND[48,102]KRRYMYNNMRNHYNVDVNYAYVH[7,10]VNNNYNNND[34,63]WD[2,8]KNNH[3,5]"
    "VNDDRNNNNNHVNNNNNNHH",
}


def _runs(command, repeats, watch=False):
    return [timing.run(command, Path().glob("ours.*"), watch) for _ in range(repeats)]


def _lines(path):
    return int(subprocess.check_output(["wc", "-l", path]).split()[0])


def _pairs(count):
    def make():
        text = data.records("chrX")["X"]
        starts = enumerate(data.stretches(200, count, 200))
        return "".join(
            f"{n}\t{text[at : at + 20]}\t{brute.rc(text[at + 180 : at + 200])}\n"
            for n, at in starts
        )

    return data.once(f"pairs-{count}.tsv", make)


def tenfold(repeats):
    index, met = data.index("chrX"), True
    for work, command, inputs in (
        ("queries", "search {} {}", [data.queries(40, n) for n in (1_000_000, 10_000_000)]),
        ("hits", "search {} {} --sort position", [data.queries(15, n) for n in (10**5, 10**6)]),
        ("pairs", "pcr {} {}", [_pairs(n) for n in (5000, 50_000)]),
        ("targets", "design {} --targets {}", [data.targets(n) for n in (2000, 20_000)]),
    ):  # fmt: skip
        small, large = (
            _runs(f"ktst {command.format(index, path)} -t 2 -o ours.bed", repeats, True)
            for path in inputs
        )
        ratio = timing.median(large) / timing.median(small)
        met &= ratio <= 11
        print(
            f"Ten times the {work}: {ratio:.1f}x the time (aim 11x at most); "
            f"{timing.described(small)} and {timing.described(large)}; "
            f"{small[-1].anonymous:.0f} and {large[-1].anonymous:.0f} MB anonymous"
        )
    return met


def seconds_a_base(repeats=3):
    runs = _runs(f"ktst index {data.fasta('chrX')} -t 2 -o ours.ktst", repeats)
    return timing.median(runs) / ktst.Index("ours.ktst").root.count


def worst_cases(repeats):
    size, usual, met = 66_000_000, seconds_a_base(repeats), True
    copied = next(iter(data.records("ecoli").values()))[: size // 20]
    for name, make in {
        "poly-A": lambda: {"a": "A" * size},
        "satellite": lambda: {"a": made.letters(random.Random(0), 171) * (size // 171)},
        "20-copies": lambda: dict.fromkeys(range(20), copied),
    }.items():
        path = data.once(f"{name}.fa", lambda make=make: made.fasta(make(), 60))
        runs = _runs(f"ktst index {path} -t 2 -o ours.ktst", repeats)
        ratio = timing.median(runs) / size / usual
        met &= ratio <= 3
        print(
            f"Build {name}: {ratio:.2f}x chrX's time a base (aim 3x at most); "
            f"{timing.described(runs)}"
        )
    return met


def one_query(repeats, index=None):
    command = f"ktst search {index or data.index('chrX')} -p GATTACAGATTACAGATTAC"
    python, ours = (_runs(each, 10 * repeats) for each in ("python -c pass", command))
    ratio = timing.median(ours) / timing.median(python)
    print(f"One query: {ratio:.1f}x Python's start (aim 5x at most); "
          f"{timing.described(ours)} and {timing.described(python)}")  # fmt: skip
    return ratio <= 5


def cold(repeats, index=None, queries=None):
    index, queries = index or data.index("chrX"), queries or data.queries(40, 100_000)
    outputs = []
    for order, switch in (("sorted", ""), ("unsorted", "1")):
        runs = []
        for _ in range(repeats):
            timing.evict(index)
            runs += _runs(
                f"KTST_UNSORTED={switch} ktst search {index} {queries} -t 2 -o ours.bed", 1
            )
        outputs.append(Path("ours.bed").read_bytes().splitlines())
        print(f"Cold cache, {queries} {order}: {timing.described(runs)}; "
              f"{runs[-1].read * 1e6 / 4096:,.0f} pages read")  # fmt: skip
    return bool(answers.same(*outputs, "hits"))


def thesis_motifs(repeats):
    for name, motif in MOTIFS.items():
        runs = _runs(f"ktst motif {data.index('chrX')} -p '{motif}' -t 2 -o ours.bed", repeats)
        print(f"Motif {name}: {_lines('ours.bed'):,} matches; {timing.described(runs)}")
    return True


def scan(repeats):
    runs = _runs(f"ktst scan {data.index('chrX')} --best-per 100 -t 2 -o ours.bed", repeats)
    print(f"Scan, best in each 100: {_lines('ours.bed'):,} primers; {timing.described(runs)}")
    return True


def _random_strings(count, length):
    bases = np.frombuffer(b"ACGT", np.uint8)[
        np.random.default_rng(0).integers(4, size=(count, length))
    ]
    return [row.tobytes().decode() for row in bases]


def tree(repeats):
    """Figure 3 and Table 1 of Schulz et al."""
    strings = _random_strings(10_000, 5000)
    for depth in (5, 7, 9, 11):
        growing, began, marks = ktst.Tree(depth), time.perf_counter(), []
        for count, string in enumerate(strings, 1):
            growing.add(string)
            if count in (100, 1000, 3000, 10_000):
                marks.append(f"{count:,} in {time.perf_counter() - began:.2f} s")
        print(f"Tree of depth {depth}, strings of 5,000: {', '.join(marks)}")
    held = ktst.Tree(6)
    for string in _random_strings(20_000, 2000):
        held.add(string)
    print(f"Tree of 20,000 strings of 2,000 at depth 6: {held.bytes / 1e6:.0f} MB (aim under 316)")
    return held.bytes < 316e6


def kernel(repeats):
    runs = _runs(
        f"ktst kernel {data.index('protein')} -k 3 --normalize -t 2 -o ours.npy", repeats, True
    )
    matrix = np.load("ours.npy", mmap_mode="r")
    answers.same(matrix[:300, -300:], matrix[-300:, :300].T, "rows")
    print(
        f"Kernel of {len(matrix):,} proteins: {timing.described(runs)}, "
        f"{runs[-1].anonymous:.0f} MB anonymous"
    )
    return True


def associate(repeats):
    """Stretches of chrX stand for promoters. One 7-mer raises the score."""
    text, word, rng = data.records("chrX")["X"], "GATTACA", random.Random(0)
    records = {
        f"p{n}": text[at : at + 2000] for n, at in enumerate(data.stretches(2000, 20_000, 1))
    }
    data.once("promoters.fa", lambda: made.fasta(records))
    scores = (f"{name}\t{rng.gauss(0.3 * (word in own), 1)}\n" for name, own in records.items())
    Path("scores.tsv").write_text("".join(scores))
    runs = _runs(
        f"ktst associate {data.index('promoters')} scores.tsv -k 7 -t 2 -o ours.tsv", repeats
    )
    best = answers.rows("ours.tsv")[1]
    print(f"Association over 20,000 records of 2 kb: {timing.described(runs)}; "
          f"first {best[0]}, adjusted p {best[-1]}")  # fmt: skip
    return best[0] == word


ROWS = {
    "tenfold": tenfold, "worst-cases": worst_cases, "one-query": one_query, "cold": cold,
    "thesis-motifs": thesis_motifs, "scan": scan,
    "tree": tree, "kernel": kernel, "associate": associate,
}  # fmt: skip
