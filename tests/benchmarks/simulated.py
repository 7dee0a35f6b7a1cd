"""Simulated genomes of human size, and past 2^32 bases. They need about 60 GB of free disk.

Each stretch is a copy of chrX that keeps its high-copy repeats, with 3% substitutions, and has the
rest shuffled locally. So it has a human's repeats and composition, but no segmental duplications.
"""

import mmap
import random
import shutil
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from .. import brute, made
from . import answers, data, scale, timing, workflows

# GRCh38's chromosomes, in Mb.
SIZES = (249, 242, 198, 190, 182, 171, 159, 145, 138, 134, 135, 133,
         114, 107, 102, 90, 83, 80, 59, 64, 47, 51, 156, 57)  # fmt: skip
WORD, COPIES, SHUFFLED, GAP = 16, 20, 64, 50_000
BASES = np.frombuffer(b"ACGT", np.uint8)


def _template():
    """chrX without its gaps, and where a 16-mer with 20 copies or more covers it."""
    index = Path(data.index("chrX"))
    leaves = np.fromfile(index / "leaves", np.uint32)[:-16]
    group = np.cumsum(np.fromfile(index / "branches", np.uint8)[:-64] < WORD)
    text = np.frombuffer(data.records("chrX")["X"].encode(), np.uint8)
    common, repeated = leaves[np.bincount(group)[group] >= COPIES], np.zeros(len(text), bool)
    for offset in range(WORD):
        repeated[common + offset] = True
    known = text != ord("N")
    return text[known], repeated[known]


def _copies(rng):
    text, repeated = _template()
    kept, others = np.flatnonzero(repeated), np.flatnonzero(~repeated)
    others = others[: len(others) // SHUFFLED * SHUFFLED]
    blocks = text[others].reshape(-1, SHUFFLED)
    while True:
        copy = text.copy()
        copy[others] = rng.permuted(blocks, axis=1).ravel()
        # A base drawn at random is another one three times in four.
        changed = rng.choice(kept, len(kept) // 25)
        copy[changed] = rng.choice(BASES, len(changed))
        yield copy


def _simulate(bases, planted_count):
    """Writes simulated.fa, and queries with up to 3 mismatches. Returns the row due for each."""
    rng, copies = random.Random(0), _copies(np.random.default_rng(0))
    queries, planted, spare = {}, [], np.zeros(0, np.uint8)
    with open("simulated.fa", "wb") as file:
        for number, size in enumerate(SIZES, 1):
            length = -(-size * bases // sum(SIZES))
            while len(spare) < length:
                spare = np.concatenate([spare, next(copies)])
            text, spare = spare[:length], spare[length:]
            text[:GAP] = ord("N")
            file.writelines([b">chr%d\n" % number, text, b"\n"])
            count = planted_count * number // len(SIZES) - len(planted)
            for start in [
                length - 20,
                *(rng.randrange(GAP, length - 20) for _ in range(count - 1)),
            ]:
                site, strand = text[start : start + 20].tobytes().decode(), rng.choice("+-")
                query = made.mutated(rng, site, rng.randint(0, 3))
                row = (
                    f"chr{number}",
                    start,
                    start + 20,
                    len(planted),
                    brute.distance(query, site),
                    strand,
                )
                queries[len(planted)] = query if strand == "+" else brute.rc(query)
                planted.append("\t".join(map(str, row)).encode() + b"\n")
    Path("simulated-queries.fa").write_text(made.fasta(queries))
    return planted


def _step(name, command, clear=()):
    run = timing.run(command, clear, watch=True)
    print(
        f"  {name}: {run.seconds:.1f} s, {run.anonymous:,.0f} MB anonymous, "
        f"{run.disk / 1000:.1f} GB of disk"
    )
    return run


def _search_planted(planted):
    command = "ktst search simulated.ktst simulated-queries.fa -m 3 -t 2 -o simulated.bed"
    _step(f"{len(planted):,} 20-mers at 3 mismatches", f"{command} --summary simulated.tsv")
    with (
        open("simulated.bed", "rb") as file,
        mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as hits,
    ):
        offset = 0
        for row in planted:
            if (offset := hits.find(row, offset)) < 0:
                raise answers.Disagreement(f"a planted hit is missing: {row}")
    total = sum(int(row[2]) for row in answers.rows("simulated.tsv")[1:])
    print(f"    {total:,} hits, with every planted one, the genome's last 20 bases included")
    Path("simulated.bed").unlink()
    few = "head -8 simulated-queries.fa | {} ktst search simulated.ktst - -m 3 -o simulated-{}.bed"
    timing.run(f"{few.format('', 'seeds')} && {few.format('KTST_METHOD=scan', 'scan')}")
    both = (answers.rows(f"simulated-{method}.bed") for method in ("seeds", "scan"))
    print(f"    for 4 queries, a scan of the whole text finds {answers.same(*both, 'hits')}")


@contextmanager
def _room():
    if shutil.disk_usage(".").free < 60e9:
        raise SystemExit("a simulated genome needs 60 GB of free disk")
    try:
        yield
    finally:
        timing.run("true", [*Path().glob("simulated*"), "project"])


def human(repeats):
    size, usual, met, manifests = 3_100_000_000, scale.seconds_a_base(), True, []
    with _room():
        planted = _simulate(size, 10_000)
        print("Simulated 3.1 Gb, by the workflow:")
        run, met = workflows.run_workflow(
            {"genomes": {"g": {"fasta": "../simulated.fa"}}, "parts": 24}
        )
        print(
            f"  build and report: {run.seconds:.0f} s, {run.anonymous:,.0f} MB anonymous, "
            f"{run.disk / 1000:.1f} GB of disk"
        )
        for path in sorted(Path("project/benchmarks/g/index").glob("*")):
            if "-of-" not in path.name or ".1-of-" in path.name:
                print(f"    {path.stem}: {float(answers.rows(path)[1][0]):.1f} s")
        manifests.append(Path("project/results/g/index.ktst/manifest.json").read_text())
        print("Simulated 3.1 Gb, by the command:")
        for memory in (2, 4):
            command = f"ktst index simulated.fa --memory {memory}G -t 2 -o simulated.ktst"
            run = _step(f"build in {memory}G", command, ["project", "simulated.ktst"])
            ratio = run.seconds / size / usual
            print(f"    {ratio:.2f}x chrX's time a base (aim 3x at most)")
            met &= ratio <= 3 and run.anonymous * 1e6 <= memory << 30
            manifests.append(Path("simulated.ktst/manifest.json").read_text())
        answers.same(manifests[1:], manifests[:-1], "checksums")
        print(
            "  the three indexes have the same checksums; "
            f"{timing.size_of('simulated.ktst') / 1e9:.1f} GB"
        )
        _step("verify", "ktst info simulated.ktst --verify")
        met &= scale.one_query(repeats, "simulated.ktst")
        _step(
            "design in every 100,000",
            "ktst design simulated.ktst --every 100000 -t 2 -o simulated-assays.tsv",
        )
        print(f"    {workflows.served('simulated-assays.tsv')}")
        _step("unique", "ktst unique simulated.ktst -t 2 -o simulated.npy")
        Path("simulated-end.bed").write_text("chr24\t57000000\t57100000\n")
        timing.run("ktst unique simulated.ktst --regions simulated-end.bed -o simulated-end.npy")
        origin = sum(-(-each * size // sum(SIZES)) for each in SIZES[:-1]) + 57_000_000
        whole = np.load("simulated.npy", mmap_mode="r")[origin : origin + 100_000]
        print(
            "    past 2^31, by both methods: "
            f"{answers.same(whole, np.load('simulated-end.npy'), 'lengths')}"
        )
        del whole
        Path("simulated.npy").unlink()
        _search_planted(planted)
        scale.cold(1, "simulated.ktst", data.queries(40, 100_000))
    return met


def wide(repeats):
    with _room():
        planted = _simulate(4_400_000_000, 480)
        print("Simulated 4.4 Gb:")
        _step("build in 4G", "ktst index simulated.fa -t 2 -o simulated.ktst")
        print(f"    {timing.size_of('simulated.ktst') / 1e9:.1f} GB")
        _search_planted(planted)
    return True


ROWS = {"simulated-human": human, "simulated-wide": wide}
