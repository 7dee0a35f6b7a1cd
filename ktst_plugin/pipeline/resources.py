"""What each job asks of a scheduler, from the size of its input. docs/performance.md has the
measurements behind the constants. Times allow for a node several times slower."""

import math
import os
import stat
from collections.abc import Sequence
from typing import NamedTuple

from ..analyses import lengths
from ..core import lib
from ..errors import KtstError
from ..index import layout, parts
from ..index.layout import FILES, Shape
from ..options import Settings
from .config import Job

MB = 10**6
PLAN = "plan.json"
PYTHON = 40 * MB
A_THREAD = 16 * MB
# The hits that a thread may hold and sort, and its output that waits to be written.
HITS_A_THREAD = 100 * MB
# On a cluster, two Snakemake processes wrap each job and count against its memory.
WRAPPERS = 350 * MB
LEAST_MINUTES = 10
SLACK = 4


class Needs(NamedTuple):
    """Bytes of memory and of disk, and seconds on one core."""

    memory: float
    disk: float
    seconds: float
    memory_a_thread: float = A_THREAD

    def asked(self, threads: int, attempt: int, wrapped: bool) -> dict[str, int]:
        """Each retry doubles the request."""
        memory = PYTHON + threads * self.memory_a_thread + self.memory + wrapped * WRAPPERS
        amounts = {
            "mem_mb": memory / MB,
            "disk_mb": 10 + self.disk / MB,
            "runtime": LEAST_MINUTES + SLACK * self.seconds / threads / 60,
        }
        return {name: math.ceil(amount) * 2 ** (attempt - 1) for name, amount in amounts.items()}


def _shape(folder: str, name: str = layout.MANIFEST) -> Shape:
    """Snakemake takes a missing input to mean that it should ask again later."""
    try:
        return layout.read_manifest(os.fspath(folder), name).shape
    except KtstError:
        if not os.path.exists(folder):
            raise FileNotFoundError(2, "not made yet", os.fspath(folder)) from None
        return Shape("dna", 1, 4, 1, 0, 0, 0, 0, 0, 0, "")  # the job itself will say what is wrong


def _text_bytes(paths: Sequence[str]) -> int:
    """Compressed sequence grows about fourfold."""
    total = 0
    for path in (path for path in paths if stat.S_ISREG(os.stat(path).st_mode)):
        with open(path, "rb") as file:
            packed = file.read(2) in (b"\x1f\x8b", b"BZ", b"\xfd7", b"PK")
        total += os.path.getsize(path) * (4 if packed else 1)
    return total


def _index_bytes(shape: Shape) -> int:
    return sum(map(shape.size_of, FILES))


def _tables(shape: Shape) -> int:
    return 400 * shape.records + 100 * shape.segments


def for_pack(inputs: Sequence[str]) -> Needs:
    size = _text_bytes(inputs)
    return Needs(min(size / 20, 600 * MB), 5.5 * size, size / 100e6)


def for_part(inputs: Sequence[str], genome: Settings, count: int) -> Needs:
    shape = _shape(inputs[0], PLAN)
    bases = min(shape.bases, (1 if shape.records == 1 else 1.5) * shape.bases / count)
    run = min(bases, lib.KTST_MAX_RUN, genome["memory"] / parts.BYTES_AN_ENTRY)
    return Needs(10 * run + bases * shape.bits / 8 + _tables(shape), 5 * bases, bases / 15e6)


def for_merge(inputs: Sequence[str], count: int) -> Needs:
    shape = _shape(inputs[0], PLAN)
    runs = len(inputs) + shape.bases // lib.KTST_MAX_RUN
    # Finding its slice of a run maps a few large pages of it.
    mapped = runs * min(50 * MB, 4 * MB + shape.leaves / runs / 2)
    memory = shape.size_of("text") + 64 * MB + mapped + _tables(shape)
    return Needs(memory, 6 * shape.leaves / count, shape.leaves / count / 10e6)


def for_lookup(inputs: Sequence[str]) -> Needs:
    shape = _shape(inputs[0], PLAN)
    memory = 1.3 * shape.size_of("text") + 64 * MB + _tables(shape)
    return Needs(memory, shape.size_of("lt"), shape.leaves / 30e6)


def for_split(inputs: Sequence[str]) -> Needs:
    size = _text_bytes(inputs[1:])
    return Needs(min(6 * size, 160 * MB) + _tables(_shape(inputs[0])), 4 * size, size / 10e6)


def _analysis_seconds(job: Job, shape: Shape, size: int) -> float:
    """`size` is that of the job's own input files."""
    settings, name = job.settings, job.command.name
    scale = max(1, shape.leaves / 66e6)
    if name in ("search", "pcr"):
        errors = settings["mismatches"] + 2 * (settings.get("edits") or 0)
        return float(size / 25 * 1e-5 * scale * 4 ** min(errors, 5))
    if name == "design":
        targets = shape.bases / settings["every"] if settings["every"] else size / 20
        return float(targets * 0.005 * scale * 3 ** max(0, settings["mismatches"] - 3))
    if name == "kernel":
        return shape.leaves * shape.records / 1e9 + shape.records**2 / 3e6
    patterns = size / 30 + len(settings.get("pattern", ())) if name in ("motif", "profile") else 0
    return shape.bases / 1e6 + patterns * shape.bases / 1e8


def for_analysis(inputs: Sequence[str], job: Job, shards: int) -> Needs:
    """Searches read all over an index, so they need room to keep it cached."""
    shapes = [_shape(inputs[0]), *(_shape(path) for path in inputs[1:] if os.path.isdir(path))]
    shape, name = shapes[0], job.command.name
    size = _text_bytes(inputs[1:]) * (shards if name == "search" else 1)
    memory = sum(map(_index_bytes, shapes)) + _tables(shape)
    memory += 64 * MB
    letters = 4 if shape.alphabet == "dna" else 26
    kmers = (
        min(shape.leaves, letters ** job.settings["length"]) if "canonical" in job.settings else 0
    )
    if name in ("unique", "scan"):
        memory += min(shape.bases // shards, lengths.WINDOW)
    elif name == "kernel":
        memory += 100 * MB + 40 * min(shape.leaves, kmers * shape.records)
    elif name == "associate":
        memory += 100 * MB + (150 + 2 * job.settings["length"]) * kmers
    elif name == "design" and job.settings["variants"]:
        memory += 50 * MB + shape.bases // 8
    disk = {"scan": 500 / (job.settings.get("best_per") or 1), "unique": 20, "kmers": 80}.get(
        name, 1
    )
    output = 20 * shape.records**2 if name == "kernel" else disk * shape.bases + 1000 * size
    seconds = _analysis_seconds(job, shape, size)
    return Needs(memory, output / shards, seconds / shards, HITS_A_THREAD)


def for_gather(inputs: Sequence[str]) -> Needs:
    size = _text_bytes(inputs[1:])
    return Needs(min(size, 96 * MB) + _tables(_shape(inputs[0])), size, size / 50e6)


def for_report(inputs: Sequence[str]) -> Needs:
    shape = _shape(inputs[0])
    memory = 250 * MB + _index_bytes(shape) + _tables(shape)
    return Needs(memory, 0, 60 + _text_bytes(inputs[1:]) / 20e6)


def for_manifest(inputs: Sequence[str]) -> Needs:
    return Needs(0, 0, _text_bytes(inputs) / 200e6)


def for_order(inputs: Sequence[str]) -> Needs:
    size = _text_bytes(inputs)
    return Needs(size, size, size / 10e6)
