"""Structured motifs: boxes of IUPAC letters with ranges of gaps between them."""

from collections.abc import Iterator
from functools import partial

from .. import core
from ..core import TSV, Job, lib
from ..formats.motifs import Motif, read_motifs
from ..index.store import Store
from ..options import Settings
from ..parallel import Task
from ..work import Work, slices
from .runner import strands_of
from .search import HIT_COLUMNS

BASES_A_TASK = 1 << 21


class _Prepared:
    """A `ktst_motif`, and the memory that it points to."""

    def __init__(self, motif: Motif, store: Store, settings: Settings) -> None:
        self._store = store
        self._name = core.new("char[]", motif.name.encode())
        self._letters = [core.new("char[]", box.letters.encode()) for box in motif.boxes]
        self._boxes = core.new("ktst_box[]", [
            (letters, len(box.letters), box.least_gap, box.most_gap)
            for letters, box in zip(self._letters, motif.boxes, strict=True)
        ])  # fmt: skip
        strands = strands_of(store, settings)
        once = strands == lib.KTST_BOTH and motif.is_palindrome()
        self.c = core.new("ktst_motif *", {
            "name": self._name, "boxes": self._boxes, "box_count": len(motif.boxes),
            "mismatches": settings["mismatches"], "strands": lib.KTST_PLUS if once else strands,
            "all_gaps": settings["all_gaps"], "tuning": core.tuning(),
        })  # fmt: skip

    def plan(self, job: Job) -> int:
        scans = core.new("bool *")
        job.call(lib.ktst_motif_scans, self._store.c, self.c, scans)
        if scans[0]:
            self.c.tuning.method = lib.KTST_BY_SCAN
        return 0

    def search(self, starts: range, job: Job) -> int:
        job.call(lib.ktst_motif_search, self._store.c, self.c, starts.start, starts.stop)
        return len(starts)

    def tasks(self) -> Iterator[Task]:
        """A search through the tree is one task, and a scan is many."""
        whole = range(self._store.shape.bases)
        size = BASES_A_TASK if self.c.tuning.method == lib.KTST_BY_SCAN else len(whole)
        return (partial(self.search, starts) for starts in slices(whole, size))


def run(store: Store, settings: Settings, work: Work) -> None:
    motifs = read_motifs(
        settings["motifs"], settings["pattern"], store.shape.alphabet, settings["mismatches"]
    )
    prepared = [_Prepared(motif, store, settings) for motif in motifs]
    work.into({}).run(motif.plan for motif in prepared)
    work.start(TSV, HIT_COLUMNS | ({"gaps": "str"} if settings["all_gaps"] else {}))
    tasks = (task for motif in prepared for task in motif.tasks())
    work.run(tasks, "searching", len(motifs) * store.shape.bases)
