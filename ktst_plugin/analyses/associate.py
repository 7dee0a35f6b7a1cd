"""For each k-mer, a rank-sum test of the scores of the records that have it against the rest."""

import numpy as np

from .. import core
from ..core import TSV, lib
from ..errors import InputError
from ..formats.scores import read_scores
from ..formats.sink import Passing
from ..index.store import Store
from ..options import Settings
from ..work import Work, slices
from .kmers import walk_kmers

COLUMNS = {
    "kmer": "str", "records": "int", "auc": "float", "z": "float", "pvalue": "float",
    "adjusted_pvalue": "float",
}  # fmt: skip
ROWS_A_WRITE = 1 << 14


def run(store: Store, settings: Settings, work: Work) -> None:
    from scipy import special, stats

    scores = read_scores(settings["scores"], store.records)
    values, total = np.array(list(scores.values())), len(scores)
    if values.min() == values.max():
        raise InputError("every record has the same score, so there is nothing to test")
    if total < store.shape.records:
        work.warn(f"{store.shape.records - total:,} records have no score, and are left out")
    ranks = np.zeros(store.shape.records)
    ranks[list(scores)] = stats.rankdata(values)

    letters, sums = bytearray(), bytearray()
    sinks = {0: Passing(letters.extend), 1: Passing(sums.extend)}
    pointer = core.pointer(ranks, "double")
    walk_kmers(store, settings, work.into(sinks), lib.KTST_KMER_RANK_SUMS, pointer)
    having, rank_sums = np.frombuffer(sums).reshape(-1, 2).T
    tested = np.minimum(having, total - having) >= settings["min_records"]
    kmers = np.frombuffer(letters, f"S{settings['length']}")[tested]
    having, rank_sums = having[tested], rank_sums[tested]

    comparisons = having * (total - having)
    wins = rank_sums - having * (having + 1) / 2
    # The variance of the ranks themselves allows for ties.
    variance = comparisons * ranks[ranks > 0].var() / (total - 1)
    z = (wins - comparisons / 2) / np.sqrt(variance)
    pvalues = np.minimum(1, 2 * special.ndtr(-np.abs(z)))
    adjusted = stats.false_discovery_control(pvalues) if len(z) > 1 else pvalues

    work.start(TSV, COLUMNS)
    order = np.lexsort((kmers, -np.abs(z)))
    columns = (kmers, having, wins / comparisons, z, pvalues, adjusted)
    for piece in slices(range(len(order)), ROWS_A_WRITE):
        rows = zip(
            *(each[order[piece.start : piece.stop]].tolist() for each in columns), strict=True
        )
        work.sinks[TSV].write(b"".join(b"%s\t%d\t%.6f\t%.6f\t%.6g\t%.6g\n" % row for row in rows))
