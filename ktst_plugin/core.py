"""The binding to the C core. csrc/ktst.h says what each function does."""

import os
from collections.abc import Callable, Iterable
from typing import Any, Self

from ._core import ffi
from ._core import lib as lib
from .errors import OUT_OF_MEMORY, DamagedIndexError, InputError, OutOfMemoryError

# A pointer or a structure that cffi made.
CData = Any
Bytes = bytes | bytearray | memoryview

BED: int = lib.KTST_BED
TSV: int = lib.KTST_TSV
SUMMARY: int = lib.KTST_SUMMARY
NULL: CData = ffi.NULL

ALPHABETS = {"dna": lib.KTST_DNA, "protein": lib.KTST_PROTEIN, "text": lib.KTST_TEXT}
HELD_HITS = 1 << 22


class Stopped(Exception):
    """A job ended early because it was told to."""


class Damaged(DamagedIndexError):
    """The core met a value that no index holds. The caller knows which index it is."""


class Rejected(InputError):
    """The core met input that it does not take. The caller knows how to explain it."""


def new(kind: str, value: object = None) -> CData:
    """Zeroed or filled C memory, which lasts as long as the result."""
    return ffi.new(kind, value)


def pointer(buffer: object, kind: str = "char") -> CData:
    """The memory of a Python buffer, which lasts as long as the result."""
    return ffi.from_buffer(f"{kind}[]", buffer)


def release(data: CData) -> None:
    ffi.release(data)


def owned(data: CData, free: Callable[[CData], None]) -> CData:
    """The same pointer, freed when it is released or dropped."""
    if data == NULL:
        raise OutOfMemoryError(OUT_OF_MEMORY)
    return ffi.gc(data, free)


def read(data: CData, size: int) -> bytes:
    """A copy of C memory."""
    return bytes(ffi.unpack(data, size))


def check(status: int) -> None:
    """The one place where a status becomes an exception."""
    if status == lib.KTST_STOPPED:
        raise Stopped
    if status == lib.KTST_NO_MEMORY:
        raise OutOfMemoryError(OUT_OF_MEMORY)
    if status == lib.KTST_DAMAGED:
        raise Damaged("the index is damaged; build it again")
    if status != lib.KTST_OK:
        raise Rejected("a row of an intermediate file is malformed")


def switch(name: str, default: str = "") -> str:
    """A setting for tests and benchmarks, from the environment. None changes an answer."""
    return os.environ.get(f"KTST_{name}", default)


def uses_vector() -> bool:
    return bool(lib.ktst_has_vector()) and not switch("PORTABLE")


def tuning() -> dict[str, int]:
    """A `ktst_tuning`."""
    methods = {"index": lib.KTST_BY_INDEX, "scan": lib.KTST_BY_SCAN}
    return {
        "method": methods.get(switch("METHOD"), lib.KTST_BY_COST),
        "held_hits": int(switch("HELD_HITS", str(HELD_HITS))),
        "sort_queries": not switch("UNSORTED"),
    }


class Job:
    """Owns the C memory of one piece of work, and hands its output to `emit`."""

    def __init__(
        self, emit: Callable[[int, Bytes], None], channels: Iterable[int], stop: CData = NULL
    ) -> None:
        self.emit = emit
        self.emitted = 0
        self.stop = stop
        self.failure: BaseException | None = None
        self._handle = ffi.new_handle(self)
        wanted = sum(1 << channel for channel in channels)
        job = lib.ktst_job_new(lib.take_output, self._handle, wanted, stop)
        self._job = owned(job, lib.ktst_job_free)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        release(self._job)
        self._handle = None

    def call(self, function: Callable[..., int], *arguments: object) -> None:
        """Runs a function of the core that takes a job, and emits all that it wrote."""
        status = function(self._job, *arguments) or lib.ktst_job_flush(self._job)
        if self.failure:
            raise self.failure
        check(status)

    def child(self) -> "Job":
        """A job with no output that stops with this one, for memory that can go sooner."""
        return Job(self.emit, (), self.stop)


def collect(function: Callable[..., int], *arguments: object) -> bytearray:
    """What a quick function of the core writes to channel 0."""
    output = bytearray()
    with Job(lambda _, data: output.extend(data), (0,)) as job:
        job.call(function, *arguments)
    return output


def _take_output(handle: CData, channel: int, data: CData, size: int) -> bool:
    job: Job = ffi.from_handle(handle)
    job.emitted += size
    job.emit(channel, ffi.unpack(data, size))
    return True


def _keep_failure(_: type, error: BaseException, trace: Any) -> None:
    if trace:
        ffi.from_handle(trace.tb_frame.f_locals["handle"]).failure = error


ffi.def_extern("take_output", error=False, onerror=_keep_failure)(_take_output)
