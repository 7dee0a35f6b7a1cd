"""The length of the shortest unique string at each base."""

from collections.abc import Iterator
from functools import partial

from .. import core
from ..core import BED, Bytes, Job, lib
from ..formats.bed import Interval, read_regions
from ..formats.output import npy_header
from ..formats.sink import Sink, Spool
from ..index.store import Store
from ..options import Settings
from ..parallel import Task
from ..work import Work, slices
from .lengths import WINDOW, measure_window, worth_it

BASES_A_TASK = 1 << 18


def _measure(store: Store, pieces: list[range], job: Job) -> int:
    lengths = bytearray(sum(map(len, pieces)))
    into = start = core.pointer(lengths, "uint8_t")
    for piece in pieces:
        job.call(lib.ktst_unique, store.c, piece.start, piece.stop, into)
        into = into + len(piece)
    core.release(start)
    job.emit(BED, lengths)
    return len(lengths)


def _tasks(store: Store, regions: list[Interval]) -> Iterator[Task]:
    pieces, size = [], 0
    for piece in (piece for region in regions for piece in slices(region.span, BASES_A_TASK)):
        pieces.append(piece)
        if (size := size + len(piece)) >= BASES_A_TASK:
            yield partial(_measure, store, pieces)
            pieces, size = [], 0
    yield partial(_measure, store, pieces)


def write_lengths(store: Store, regions: list[Interval], sink: Sink, work: Work) -> None:
    """Writes a byte for each base of the regions."""
    total = sum(len(region.span) for region in regions)
    if not worth_it(store, total):
        work.into({BED: sink}).run(_tasks(store, regions), "measuring", total)
        return
    window, lengths = range(0), memoryview(b"")
    for piece in (piece for region in regions for piece in slices(region.span, BASES_A_TASK)):
        if piece.stop > window.stop:
            lengths = memoryview(b"")  # one window at a time
            window = range(piece.start, min(piece.start + WINDOW, regions[-1].span.stop))
            lengths = memoryview(measure_window(store, window, work))
        sink.write(lengths[piece.start - window.start : piece.stop - window.start])


class _BedGraph(Sink):
    """Turns the lengths of the regions' bases into a row for each run of one length."""

    def __init__(self, store: Store, regions: list[Interval], job: Job) -> None:
        self._store = store
        self._regions = iter(regions)
        self._job = job
        self._rest = range(0)
        self._record = 0
        self._open, self._value = core.new("uint64_t *"), core.new("uint8_t *")

    def write(self, data: Bytes) -> None:
        lengths, done = core.pointer(data, "uint8_t"), 0
        while done < len(data):
            if not self._rest:
                region = next(self._regions)
                self._rest, self._record = region.span, region.record.number
                self._open[0] = self._rest.start
            piece, self._rest = self._rest[: len(data) - done], self._rest[len(data) - done :]
            self._job.call(
                lib.ktst_bedgraph, self._store.c, self._record, piece.start, piece.stop,
                lengths + done, self._open, self._value, not self._rest,
            )  # fmt: skip
            done += len(piece)


def run(store: Store, settings: Settings, work: Work) -> None:
    regions = read_regions(settings["regions"], store.records)
    sink = work.sinks[BED]
    if work.format == "bw":
        from ..formats.bigwig import write_bigwig

        with Spool(work.scratch) as lengths:
            write_lengths(store, regions, lengths, work)
            write_bigwig(sink, store.records, regions, lengths, silence=not work.in_python)
    elif work.format == "npy":
        sink.write(npy_header("|u1", (sum(len(region.span) for region in regions),)))
        write_lengths(store, regions, sink, work)
    else:
        with Job(lambda _, data: sink.write(data), (0,)) as job:
            write_lengths(store, regions, _BedGraph(store, regions, job), work)
