"""The last steps of a build: sorted runs merged into leaves, and the lookup table over them."""

import mmap
import os
from collections.abc import Sequence
from functools import partial

from .. import core
from ..core import Job, lib
from ..work import Work, slices
from .layout import FILES, MANIFEST, TRAILER_BYTES, IndexFile, Manifest, damaged, write_manifest
from .parts import BRANCHES, LEAVES, LEAVES_A_TASK, leaf_buffers
from .store import Store, map_file

ENTRIES_A_TASK = 1 << 17
# Mapped pages are let go after this many tasks, to keep the resident size flat.
TASKS_RESIDENT = 8


class Merger:
    """Merges the runs in part files, and the leaves of an older index if one is given."""

    def __init__(self, store: Store, parts: Sequence[str], old: Store | None = None) -> None:
        self._store = store
        self._maps = [map_file(path, store.shape, "part", None) for path in parts]
        self._pointers = [core.pointer(part, "uint8_t") for part in self._maps]
        width = store.shape.leaf_bytes
        runs = [(old.c.leaves, old.shape.leaves, old.shape.leaf_bytes)] if old else []
        for path, part, pointer in zip(parts, self._maps, self._pointers, strict=True):
            offset, end = 0, len(part) - TRAILER_BYTES
            while offset < end:
                count = int.from_bytes(part[offset : offset + 8], "little")
                runs.append((pointer + offset + 8, count, width))
                offset += 8 + count * width
            if offset != end:
                raise damaged(store.path, f"{path} is not a whole part")
        if sum(run[1] for run in runs) != store.shape.leaves:
            raise damaged(store.path, "its parts do not add up to it")
        self._runs = core.new("ktst_run[]", [run for run in runs if run[1]])

    def write(self, ranks: range, work: Work) -> None:
        """Writes a range of the index's leaves to the LEAVES and BRANCHES sinks."""
        pieces = enumerate(slices(ranks, LEAVES_A_TASK), 1)
        work.run((partial(self._merge, *piece) for piece in pieces), "merging", len(ranks))

    def _merge(self, number: int, piece: range, job: Job) -> int:
        leaves, branches = leaf_buffers(self._store, len(piece))
        job.call(
            lib.ktst_merge, self._store.c, self._runs, len(self._runs), piece.start, piece.stop,
            core.pointer(leaves, "uint8_t"), core.pointer(branches, "uint8_t"),
        )  # fmt: skip
        job.emit(LEAVES, memoryview(leaves)[:-8])
        job.emit(BRANCHES, branches)
        for part in self._maps if number % TASKS_RESIDENT == 0 else ():
            part.madvise(mmap.MADV_DONTNEED)
        return len(piece)


def _fill(store: Store, number: int, piece: range, job: Job) -> int:
    entries = bytearray(len(piece) * store.shape.leaf_bytes + 8)
    lib.ktst_lookup_fill(store.c, piece.start, piece.stop, core.pointer(entries, "uint8_t"))
    job.emit(0, memoryview(entries)[:-8])
    if number % TASKS_RESIDENT == 0:
        store.let_go("leaves", "branches")
    return len(piece)


def finish_index(folder: str, manifest: Manifest, work: Work) -> None:
    """Adds the lookup table and the manifest to a folder that has all the other files."""
    shape = manifest.shape
    with (
        Store(folder, manifest, FILES[:-1]) as store,
        IndexFile(os.path.join(folder, "lt")) as table,
    ):
        pieces = enumerate(slices(range(shape.lt_entries), ENTRIES_A_TASK), 1)
        tasks = (partial(_fill, store, *piece) for piece in pieces)
        work.into({0: table}).run(tasks, "lookup table", shape.lt_entries)
        checksums = {**manifest.checksums, "lt": table.finish(shape)}
    write_manifest(os.path.join(folder, MANIFEST), Manifest(shape, checksums))
