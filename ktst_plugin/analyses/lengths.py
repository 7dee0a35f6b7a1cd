"""Unique lengths for a whole window of the genome at once, which is several times quicker than
base by base but takes a byte of memory for each."""

import mmap
from functools import partial

from .. import core
from ..core import Job, lib
from ..index.memory import zeros
from ..index.store import Store
from ..parallel import Task
from ..work import Work, slices

# The human genome fits in one.
WINDOW = 3 << 30
LEAVES_A_TASK = 1 << 19


def worth_it(store: Store, bases: int) -> bool:
    """Each window costs a pass over the index, which is as much as a fifth of it base by base."""
    if not lib.ktst_unique_prefix(store.c) or core.switch("METHOD") == "index":
        return False
    return 5 * bases >= store.shape.bases * -(-store.shape.bases // WINDOW)


def measure_window(store: Store, window: range, work: Work) -> mmap.mmap:
    lengths = zeros(len(window))
    into = core.pointer(lengths, "uint8_t")
    prefixes = range(4 ** lib.ktst_unique_prefix(store.c))

    def by_prefix(piece: range, job: Job) -> int:
        job.call(
            lib.ktst_unique_by_prefix,
            store.c,
            piece.start,
            piece.stop,
            window.start,
            window.stop,
            into,
        )
        return len(piece)

    def at_ends(job: Job) -> int:
        job.call(lib.ktst_unique_ends, store.c, window.start, window.stop, into)
        return 0

    size = max(1, len(prefixes) * LEAVES_A_TASK // (store.shape.leaves + 1))
    tasks: list[Task] = [at_ends, *(partial(by_prefix, piece) for piece in slices(prefixes, size))]
    work.into({}).run(tasks, "measuring", len(prefixes))
    return lengths
