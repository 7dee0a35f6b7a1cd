"""Counts of k-mers, and the walk over them that the kernel and the association share."""

from collections import Counter
from functools import partial

from .. import core
from ..core import TSV, Bytes, Job, lib
from ..formats.sink import Passing
from ..index.store import Store
from ..options import Settings
from ..work import Work, slices
from .sorting import Sorter

COLUMNS = {"kmer": "str", "count": "int", "records": "int"}
HISTOGRAM_COLUMNS = {"count": "int", "kmers": "int"}
LEAVES_A_TASK = 1 << 18


def walk_kmers(
    store: Store, settings: Settings, work: Work, output: int, ranks: core.CData = core.NULL
) -> None:
    """Writes a `ktst_kmer_output` for each k-mer to the sinks."""
    options = core.new("ktst_kmer_options *", {
        "output": output, "length": settings["length"], "canonical": settings["canonical"],
        "min_count": settings.get("min_count", 1), "ranks": ranks,
    })  # fmt: skip

    def count(piece: range, job: Job) -> int:
        job.call(lib.ktst_kmers, store.c, options, piece.start, piece.stop)
        return len(piece)

    # Each task clears a counter for each record, so it has to be worth that.
    pieces = slices(range(store.shape.leaves), max(LEAVES_A_TASK, store.shape.records))
    work.run((partial(count, piece) for piece in pieces), "counting", store.shape.leaves)


def _write_histogram(store: Store, settings: Settings, work: Work) -> None:
    import numpy as np

    histogram: Counter[int] = Counter()

    def tally(data: Bytes) -> None:
        counts, kmers = np.unique(np.frombuffer(data, np.uint64), return_counts=True)
        histogram.update(dict(zip(counts.tolist(), kmers.tolist(), strict=True)))

    walk_kmers(store, settings, work.into({0: Passing(tally)}), lib.KTST_KMER_COUNTS)
    work.start(TSV, HISTOGRAM_COLUMNS)
    rows = (f"{count}\t{kmers}\n" for count, kmers in sorted(histogram.items()))
    work.sinks[TSV].write("".join(rows).encode())


def run(store: Store, settings: Settings, work: Work) -> None:
    if settings["histogram"]:
        _write_histogram(store, settings, work)
        return
    work.start(TSV, COLUMNS)
    if not settings["canonical"]:
        walk_kmers(store, settings, work, lib.KTST_KMER_ROWS)
        return
    with Sorter(work.sinks[TSV], lib.KTST_BY_BYTES, work) as sorter:
        walk_kmers(store, settings, work.into({TSV: sorter}), lib.KTST_KMER_ROWS)
