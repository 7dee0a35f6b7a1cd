"""Cuts query rows into tasks, whose size follows what the last ones cost."""

import time
from collections.abc import Callable, Iterator
from functools import partial

from ..core import Job
from ..formats.queries import Rows
from ..work import Work

FIRST_BYTES = 2048
MOST_BYTES = 2 << 20
AIMED_OUTPUT = 4 << 20
AIMED_SECONDS = 0.2


def run_batches(rows: Rows, answer: Callable[[Job, bytes], None], work: Work, label: str) -> None:
    """Answers this shard's share of the rows. Large batches sort better; small ones keep
    their output in the cache and the threads even."""
    size, span = FIRST_BYTES, work.shard.share(rows.size)

    def task(batch: bytes, job: Job) -> int:
        nonlocal size
        began = time.monotonic()
        answer(job, batch)
        load = max(job.emitted / AIMED_OUTPUT, (time.monotonic() - began) / AIMED_SECONDS, 1 / 16)
        size = min(MOST_BYTES, int(len(batch) / load) + 1)
        return len(batch)

    def tasks() -> Iterator[Callable[[Job], int]]:
        start, last = rows.row_start(span.start), rows.row_start(span.stop)
        while start < last:
            end = rows.row_start(start + min(size, (last - start) // (2 * work.threads) + 1))
            yield partial(task, rows.read(start, end))
            start = end

    work.run(tasks(), label, len(span))
