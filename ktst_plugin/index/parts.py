"""The second step of a build: the suffixes of each part, sorted in runs that fit the memory."""

from bisect import bisect_left
from collections import deque
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

from .. import core
from ..core import Job, lib
from ..errors import UsageError
from ..parallel import Task
from ..work import Work, slices
from .layout import IndexFile
from .memory import zeros
from .store import Store

LEAVES, BRANCHES = 0, 1
# An entry is 8 bytes, and in the worst case its sort needs as much again.
BYTES_AN_ENTRY = 16
BASE_MEMORY = 16 << 20
MEMORY_A_THREAD = 12 << 20
MOST_RUNS = 30_000
SLICE = 1 << 23
LEAVES_A_TASK = 1 << 19


def threads_within(memory: int, threads: int) -> int:
    """The threads' buffers may take a third of the memory."""
    return max(1, min(threads, memory // 3 // MEMORY_A_THREAD))


def longest_run(memory: int, threads: int, bases: int) -> int:
    spare = memory - BASE_MEMORY - threads * MEMORY_A_THREAD
    longest: int = min(lib.KTST_MAX_RUN, spare // BYTES_AN_ENTRY)
    if bases > MOST_RUNS * longest:
        raise UsageError(f"`memory` is too little for {bases:,} bases")
    return int(core.switch("RUN") or longest)


def plan_parts(starts: Sequence[int], span: range, count: int) -> list[range]:
    """Even parts, whose ends move to a record's end where one is near."""
    cuts = [span.start]
    for number in range(1, count):
        even = span.start + len(span) * number // count
        after = bisect_left(starts, even)
        nearest = min(starts[max(after - 1, 0) : after + 1], key=lambda start: abs(start - even))
        near = 2 * count * abs(nearest - even) <= len(span)
        cuts.append(max(cuts[-1], nearest if near else even))
    return [range(start, end) for start, end in pairwise([*cuts, span.stop])]


def even_slices(span: range, longest: int, fewest: int = 1) -> list[range]:
    count = max(fewest, -(-len(span) // longest))
    return list(slices(span, max(1, -(-len(span) // count))))


class RunSorter:
    """Sorts runs of up to `longest` positions, one after another in the same memory."""

    def __init__(self, store: Store, longest: int, work: Work) -> None:
        self._store = store
        self._work = work.into({})
        self._buckets: int = lib.ktst_run_buckets(store.c)
        self._entries = core.pointer(zeros(8 * longest + 128), "uint64_t")
        self._starts = core.new("uint32_t[]", self._buckets + 1)
        self._run = range(0)

    def scatter(self, run: range) -> int:
        """Puts the run's suffixes in their buckets, and returns their number."""
        self._run = run
        pieces = even_slices(run, SLICE, min(self._work.threads, 16))
        counts = core.new("uint32_t[]", len(pieces) * self._buckets)
        shares = [(piece, counts + at * self._buckets) for at, piece in enumerate(pieces)]
        self._work.run(partial(self._count, *share) for share in shares)
        lib.ktst_run_cursors(self._store.c, counts, len(pieces), self._starts)
        self._work.run(partial(self._scatter, *share) for share in shares)
        return int(self._starts[self._buckets])

    def _count(self, piece: range, counts: core.CData, _: Job) -> int:
        lib.ktst_run_count(self._store.c, piece.start, piece.stop, counts)
        return 0

    def _scatter(self, piece: range, cursors: core.CData, _: Job) -> int:
        index, origin = self._store.c, self._run.start
        lib.ktst_run_scatter(index, origin, piece.start, piece.stop, cursors, self._entries)
        return 0

    def _groups(self) -> Iterator[range]:
        """Ranges of buckets that are worth a task."""
        starts, first = list(self._starts), 0
        while first < self._buckets:
            last = bisect_left(starts, starts[first] + LEAVES_A_TASK, first + 1, self._buckets)
            yield range(first, last)
            first = last

    def sort(self, work: Work, label: str) -> None:
        """Sorts the run scattered last into the LEAVES sink, and BRANCHES if there is one. A group
        is written once it and all before it are sorted, while later ones are still sorting."""
        unwritten, done = deque[range](), set[range]()

        def sort_group(group: range, job: Job) -> int:
            index, starts = self._store.c, self._starts + group.start
            job.call(lib.ktst_run_sort, index, self._run.start, self._entries, starts, len(group))
            done.add(group)
            return int(starts[len(group)] - starts[0])

        def writing() -> Iterator[Task]:
            while unwritten and unwritten[0] in done:
                group = unwritten.popleft()
                leaves = range(self._starts[group.start], self._starts[group.stop])
                for piece in even_slices(leaves, LEAVES_A_TASK):
                    yield partial(self._emit, piece, BRANCHES in work.sinks)

        def sorting() -> Iterator[Task]:
            for group in self._groups():
                unwritten.append(group)
                yield partial(sort_group, group)
                yield from writing()

        work.run(sorting(), label, self._starts[self._buckets])
        work.run(writing())

    def _emit(self, piece: range, with_branches: bool, job: Job) -> int:
        leaves, branches = leaf_buffers(self._store, len(piece))
        lib.ktst_run_store(
            self._store.c, self._run.start, self._entries, piece.start, piece.stop,
            core.pointer(leaves, "uint8_t"), core.pointer(branches, "uint8_t"),
        )  # fmt: skip
        job.emit(LEAVES, memoryview(leaves)[:-8])
        if with_branches:
            job.emit(BRANCHES, branches)
        return 0


def leaf_buffers(store: Store, count: int) -> tuple[bytearray, bytearray]:
    """Room for leaves, with the 8 spare bytes that the core needs, and for their branches."""
    return bytearray(count * store.shape.leaf_bytes + 8), bytearray(count)


def write_part(store: Store, runs: list[range], path: str, work: Work) -> None:
    """A part's file holds each run's number of leaves, in 8 bytes, and then those leaves."""
    sorter = RunSorter(store, max(map(len, runs), default=0), work)
    with IndexFile(path) as file:
        for number, run in enumerate(runs, 1):
            file.write(sorter.scatter(run).to_bytes(8, "little"))
            sorter.sort(work.into({LEAVES: file}), f"sorting {number} of {len(runs)}")
        file.write(store.shape.trailer("part"))
