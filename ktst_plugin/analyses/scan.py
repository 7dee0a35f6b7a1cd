"""Every unique primer within the limits, or the best of each bin."""

from collections.abc import Iterator
from functools import partial

from .. import core
from ..conflicts import limits_of
from ..core import TSV, Job, lib
from ..formats.bed import Interval, read_regions
from ..index.store import Store
from ..options import Settings
from ..work import Work
from . import lengths

COLUMNS = {
    "chrom": "str", "start": "int", "end": "int", "strand": "str", "sequence": "str",
    "tm": "float", "gc": "float",
}  # fmt: skip
BASES_A_TASK = 1 << 14

# The first and last start of its primers, and where they must end.
Stretch = tuple[int, int, int]
# Stretches, after their total length.
Batch = tuple[int, list[Stretch]]


def _batches(regions: list[Interval], bin_size: int) -> Iterator[Batch]:
    """A batch ends only where a bin does."""
    step = max(1, BASES_A_TASK // bin_size) * bin_size
    batch: list[Stretch] = []
    size, last_bin = 0, None
    for region in regions:
        offset, start = region.record.offset, region.start
        while start < region.end:
            if size >= BASES_A_TASK // 2 and last_bin != (offset, start // bin_size):
                yield size, batch
                size, batch = 0, []
            end = min(region.end, (start // step + 1) * step)
            batch.append((offset + start, offset + end, offset + region.end))
            size, last_bin, start = size + end - start, (offset, (end - 1) // bin_size), end
    yield size, batch


def _own_batches(regions: list[Interval], bin_size: int, share: range) -> Iterator[Batch]:
    done = 0
    for size, batch in _batches(regions, bin_size):
        if done in share:
            yield size, batch
        done += size


def run(store: Store, settings: Settings, work: Work) -> None:
    regions = read_regions(settings["regions"], store.records)
    limits = core.new("ktst_limits *", limits_of(settings))
    best_per = settings["best_per"] or 0
    share = work.shard.share(sum(len(region.span) for region in regions))
    batches = partial(_own_batches, regions, best_per or 1, share)
    ends = [end for _, batch in batches() if batch for end in (batch[0][0], batch[-1][1])]
    window = range(ends[0], ends[-1]) if ends else range(0)
    known = core.NULL
    if 0 < len(window) <= lengths.WINDOW and lengths.worth_it(store, len(share)):
        known = core.pointer(lengths.measure_window(store, window, work), "uint8_t")

    def scan(size: int, batch: list[Stretch], job: Job) -> int:
        stretches = core.new("ktst_stretch[]", batch)
        job.call(
            lib.ktst_scan, store.c, limits, stretches, len(batch), best_per, known, window.start
        )
        return size

    work.start(TSV, COLUMNS)
    work.run((partial(scan, *batch) for batch in batches()), "scanning", len(share))
