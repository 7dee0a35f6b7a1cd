"""Writes a byte for each base of some regions as a bigWig, with pybigtools.

That library may print a failure, panic, or say nothing. So the file is read back.
"""

import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from itertools import repeat

import numpy as np
import pybigtools

from ..errors import OutputError, UsageError
from .bed import Interval
from .names import Record
from .output import OutputFile
from .sink import Sink, Spool

BASES_A_READ = 1 << 18


def _runs(regions: list[Interval], values: Spool) -> Iterator[tuple[str, int, int, float]]:
    offset = 0
    for region in regions:
        for start in range(region.start, region.end, BASES_A_READ):
            end = min(region.end, start + BASES_A_READ)
            own = np.frombuffer(values.read(offset, offset + end - start), np.uint8)
            offset += end - start
            firsts = np.flatnonzero(np.r_[True, own[1:] != own[:-1]])
            edges, numbers = [*(firsts + start).tolist(), end], own[firsts].astype(float).tolist()
            yield from zip(repeat(region.record.name), edges, edges[1:], numbers, strict=False)


@contextmanager
def _silenced(descriptors: tuple[int, ...]) -> Iterator[None]:
    with ExitStack() as stack, open(os.devnull, "wb") as nowhere:
        for descriptor in descriptors:
            stack.callback(os.close, saved := os.dup(descriptor))
            stack.callback(os.dup2, saved, descriptor)
            os.dup2(nowhere.fileno(), descriptor)
        yield


def write_bigwig(
    file: Sink, records: Mapping[str, Record], regions: list[Interval], values: Spool, silence: bool
) -> None:
    """`silence` keeps the library's own messages off standard output and error."""
    sizes = {name: record.length for name, record in records.items()}
    if not isinstance(file, OutputFile) or not file.staging:
        raise UsageError("a bigWig must go to a plain file")
    if not regions or max(sizes.values()) >= 1 << 32:
        raise UsageError("a bigWig needs some bases, and records under 2^32; use bedGraph")
    path = file.staging.draft + ".bw"  # the library goes by the name's ending
    stopped: list[BaseException] = []

    def rows() -> Iterator[tuple[str, int, int, float]]:
        try:
            yield from _runs(regions, values)
        except BaseException as error:
            stopped.append(error)

    try:
        with _silenced((1, 2) if silence else ()):
            pybigtools.open(path, "w").write(sizes, rows())
            with pybigtools.open(path) as written:
                covered = written.info()["summary"]["basesCovered"]
    except BaseException as error:
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        covered = None
    if stopped and not isinstance(stopped[0], GeneratorExit):
        raise stopped[0]
    if covered != values.size:
        raise OutputError(f"{file.name}: cannot be written: the disk may be full")
    os.replace(path, file.staging.draft)
