"""An external sort for rows of output, in bounded memory."""

import mmap
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import Self

from .. import core
from ..core import Bytes, Job, lib
from ..formats.sink import Columns, Passing, Sink, Spool
from ..index.store import Store
from ..work import Work

RUN_BYTES = 24 << 20
RESIDENT_BYTES = 32 << 20


def merge_sorted(
    runs: Sequence[tuple[mmap.mmap, range]],
    sink: Sink,
    order: int,
    work: Work,
    store: Store | None,
    drop_first_column: bool = False,
) -> None:
    """Merges sorted rows, given as ranges of mapped files."""
    maps = {id(mapped): mapped for mapped, _ in runs}
    pointers = {key: core.pointer(mapped) for key, mapped in maps.items()}
    lines = core.new(
        "ktst_lines[]", [(pointers[id(mapped)] + run.start, len(run)) for mapped, run in runs]
    )
    resident = 0

    def merge(job: Job) -> int:
        index = store.c if store else core.NULL
        job.call(lib.ktst_lines_merge, index, order, lines, len(runs), drop_first_column)
        return 0

    def pass_on(data: Bytes) -> None:
        nonlocal resident
        sink.write(data)
        if (resident := resident + len(data)) > RESIDENT_BYTES:
            resident = 0
            for mapped in maps.values():
                mapped.madvise(mmap.MADV_DONTNEED)

    work.into({0: Passing(pass_on)}).run([merge])


class Sorter(Sink):
    """Takes rows in any order. When its block ends well, `sink` gets them in a `ktst_order`."""

    def __init__(self, sink: Sink, order: int, work: Work, store: Store | None = None) -> None:
        self._sink = sink
        self._order = order
        self._work = work
        self._store = store
        self._held = bytearray()
        self._spool = Spool(work.scratch)
        self._cuts = [0]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        with self._spool:
            if failure is None:
                self._finish()

    def start(self, columns: Columns) -> None:
        self._sink.start(columns)

    def write(self, data: Bytes) -> None:
        self._held += data
        if len(self._held) >= int(core.switch("SORT_BYTES") or RUN_BYTES):
            self._spill()

    def _sort(self, size: int, job: Job) -> int:
        rows = core.pointer(self._held)
        index = self._store.c if self._store else core.NULL
        job.call(lib.ktst_lines_sort, index, self._order, (rows, size))
        core.release(rows)
        return 0

    def _sort_into(self, sink: Sink) -> None:
        size = self._held.rfind(b"\n") + 1
        self._work.into({0: sink}).run([partial(self._sort, size)])
        del self._held[:size]

    def _spill(self) -> None:
        self._sort_into(self._spool)
        self._cuts.append(self._spool.size)

    def _finish(self) -> None:
        if not self._spool.size:
            self._sort_into(self._sink)
            return
        self._spill()
        mapped = mmap.mmap(self._spool.descriptor(), 0, prot=mmap.PROT_READ)
        runs = [(mapped, range(*cut)) for cut in pairwise(self._cuts)]
        merge_sorted(runs, self._sink, self._order, self._work, self._store)
