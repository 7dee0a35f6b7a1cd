"""The k-spectrum kernel: for two records, the sum over k-mers of the product of their counts."""

import os
import shutil
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import core
from ..core import BED, TSV, Job, lib
from ..errors import UsageError, size_text
from ..formats.output import npy_header
from ..formats.sink import Passing
from ..index.store import Store
from ..options import Settings
from ..work import Work, slices
from .kmers import walk_kmers

MOST_RECORDS = 200_000
CELLS_A_TASK = 1 << 18
# A k-mer in a record is held by k-mer and by record, and once more while it is turned over.
BYTES_A_POSTING = 40


class _Sparse:
    """A `ktst_sparse` over a SciPy matrix's arrays."""

    def __init__(self, matrix: Any) -> None:
        self._arrays = (
            core.pointer(matrix.indptr.astype(np.int64), "int64_t"),
            core.pointer(matrix.indices.astype(np.uint32), "uint32_t"),
            core.pointer(matrix.data, "double"),
        )
        self.c = core.new("ktst_sparse *", self._arrays)


def _refuse_too_large(store: Store, settings: Settings, work: Work) -> None:
    records = store.shape.records
    size = (8 if work.format == "npy" else 2) * records**2
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    start = f"{store.path}: the kernel of {records:,} records takes at least {size_text(size)}"
    if records > MOST_RECORDS:
        raise UsageError(f"{start}; the limit is {MOST_RECORDS:,} records")
    if work.scratch and size > (free := shutil.disk_usage(work.scratch).free):
        raise UsageError(f"{start}, and the disk has {size_text(free)} free")
    if work.in_python and not work.scratch and size > memory:
        raise UsageError(f"{start}, and the memory is {size_text(memory)}")
    letters = {"dna": 4, "protein": 26, "text": 95}[store.shape.alphabet]
    postings = min(store.shape.leaves, records * letters ** settings["length"])
    if postings * BYTES_A_POSTING > memory or postings >= 1 << 32:
        raise UsageError(
            f"{store.path}: its {settings['length']}-mers could take "
            f"{size_text(postings * BYTES_A_POSTING)} of memory; use a shorter `length`"
        )


def _spectra(store: Store, settings: Settings, work: Work) -> Any:
    """A sparse matrix with a row for each k-mer and a column for each record."""
    from scipy.sparse import csr_array

    sizes, records, counts = bytearray(), bytearray(), bytearray()
    sinks = dict(enumerate(Passing(buffer.extend) for buffer in (sizes, records, counts)))
    walk_kmers(store, settings, work.into(sinks), lib.KTST_KMER_POSTINGS)
    starts = np.concatenate(([0], np.cumsum(np.frombuffer(sizes, np.uint32), dtype=np.int64)))
    arrays = (np.frombuffer(counts, np.float64), np.frombuffer(records, np.int32), starts)
    return csr_array(arrays, shape=(len(starts) - 1, store.shape.records))


def _as_text(names: list[str], block: NDArray[np.float64], normalized: bool) -> bytes:
    rows = block.tolist() if normalized else block.astype(np.int64).tolist()
    lines = ("\t".join([name, *map(repr, row)]) for name, row in zip(names, rows, strict=True))
    return "".join(line + "\n" for line in lines).encode()


def run(store: Store, settings: Settings, work: Work) -> None:
    _refuse_too_large(store, settings, work)
    count = store.shape.records
    spectra = _spectra(store, settings, work)
    own = np.bincount(spectra.indices, spectra.data**2, count)
    by_kmer, by_record = _Sparse(spectra), _Sparse(spectra.T.tocsr())
    del spectra

    def multiply(records: range, job: Job) -> int:
        block = np.zeros((len(records), count))
        for row, record in zip(block, records, strict=True):
            if job.stop[0]:
                raise core.Stopped
            lib.ktst_kernel_row(by_record.c, by_kmer.c, record, core.pointer(row, "double"))
        if settings["normalize"]:
            scale = np.sqrt(np.outer(own[records.start : records.stop], own))
            np.divide(block, scale, out=block, where=scale > 0)
        if work.format == "npy":
            job.emit(BED, block.tobytes())
        else:
            names = store.names[records.start : records.stop]
            job.emit(TSV, _as_text(names, block, settings["normalize"]))
        return len(records)

    if work.format == "npy":
        work.sinks[BED].write(npy_header("<f8", (count, count)))
    else:
        work.sinks[TSV].write(("\t".join(["record", *store.names]) + "\n").encode())
    blocks = slices(range(count), max(1, CELLS_A_TASK // count))
    work.run((partial(multiply, block) for block in blocks), "multiplying", count)
