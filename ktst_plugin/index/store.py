"""An open index: its files mapped, and described to the core. Nothing is loaded whole."""

import codecs
import mmap
import os
import threading
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any, Self

from xxhash import xxh3_64

from .. import core
from ..core import lib
from ..errors import ENOMEM, ClosedError, InputError, cause
from ..formats.names import Record
from ..formats.source import Path
from ..progress import Progress
from . import layout
from .layout import FILES, TRAILER_BYTES, Manifest, Shape, damaged

# For each file, its field in `ktst_index` and the type of its items.
FIELDS = {
    "text": ("text", "uint8_t"),
    "records": ("records", "ktst_record"),
    "names": ("names", "char"),
    "segments": ("segments", "ktst_segment"),
    "lowercase": ("lowercase", "ktst_span"),
    "leaves": ("leaves", "uint8_t"),
    "branches": ("branches", "uint8_t"),
    "lt": ("lookup", "uint8_t"),
}
CHECKED_ON_OPENING = ("records", "names", "segments")
BLOCK = 16 << 20


def map_file(path: str, shape: Shape, kind: str, size: int | None) -> mmap.mmap:
    """Maps a file of this build, of `size` bytes before its trailer if that is known."""
    folder, name = os.path.split(path)
    try:
        with open(path, "rb") as file:
            found = os.fstat(file.fileno()).st_size
            wanted = (found - TRAILER_BYTES if size is None else size) + TRAILER_BYTES
            if found != wanted or found < TRAILER_BYTES:
                raise damaged(folder, f"{name} has {found:,} bytes in place of {wanted:,}")
            if os.pread(file.fileno(), TRAILER_BYTES, found - TRAILER_BYTES) != shape.trailer(kind):
                raise damaged(folder, f"{name} is from another build, or has been changed")
            return mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ)
    except FileNotFoundError:
        raise damaged(folder, f"{name} is missing") from None
    except OSError as error:
        if error.errno == ENOMEM:
            raise
        raise InputError(f"{path}: {cause(error)}") from None


def _is_utf8(blocks: Iterator[bytes]) -> bool:
    try:
        return all(map(len, codecs.iterdecode(blocks, "utf-8")))
    except UnicodeDecodeError:
        return False


class Store:
    """`c` is the `ktst_index`. While an index is built, only some of its `files` are opened."""

    def __init__(
        self, folder: Path, manifest: Manifest | None = None, files: Sequence[str] = FILES
    ):
        self.path = os.fspath(folder)
        self.shape, self.checksums = manifest or layout.read_manifest(self.path)
        self._maps: dict[str, mmap.mmap] = {}
        self._pointers: list[core.CData] = []
        self._lock = threading.Lock()
        self._users = 0
        self.closed = False
        shape = self.shape
        self.c = core.owned(core.new("ktst_index *"), lib.ktst_index_close)
        self.c[0] = {
            "alphabet": core.ALPHABETS[shape.alphabet], "depth": shape.depth,
            "width": shape.leaf_bytes, "prefix": shape.lt_prefix, "vector": core.uses_vector(),
            "symbols": shape.bases, "leaf_count": shape.leaves, "record_count": shape.records,
            "segment_count": shape.segments, "lowercase_count": shape.lowercase_runs,
            "name_bytes": shape.name_bytes,
        }  # fmt: skip
        try:
            self._open(files)
        except BaseException:
            self.close()
            raise

    def _open(self, files: Sequence[str]) -> None:
        for name in files:
            path = os.path.join(self.path, name)
            self._maps[name] = map_file(path, self.shape, name, self.shape.size_of(name))
            field, kind = FIELDS[name]
            self._pointers.append(core.pointer(self._maps[name], kind))
            setattr(self.c, field, self._pointers[-1])
        self.verify(CHECKED_ON_OPENING)
        status = lib.ktst_index_open(self.c)
        if status == lib.KTST_DAMAGED or not _is_utf8(self.blocks("names")):
            raise damaged(self.path, "its records do not fit its manifest")
        core.check(status)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Calls that other threads have begun are left to finish."""
        with self._lock:
            self.closed = True
            if not self._users:
                self._unmap()

    def _unmap(self) -> None:
        core.release(self.c)
        while self._pointers:
            core.release(self._pointers.pop())
        while self._maps:
            self._maps.popitem()[1].close()

    @contextmanager
    def in_use(self) -> Iterator[Self]:
        """Keeps the files mapped for the block."""
        with self._lock:
            if self.closed:
                raise ClosedError(f"{self.path}: the index has been closed")
            self._users += 1
        try:
            yield self
        except core.Damaged:
            raise damaged(self.path, "a leaf points outside the text") from None
        finally:
            with self._lock:
                self._users -= 1
                if self.closed and not self._users:
                    self._unmap()

    def blocks(self, name: str, start: int = 0, end: int | None = None) -> Iterator[bytes]:
        """A file's contents, which do not stay resident."""
        end = self.shape.size_of(name) if end is None else end
        for offset in range(start, end, 1 << 20):
            yield self._maps[name][offset : min(offset + (1 << 20), end)]
            if (offset - start) % BLOCK == 0 and offset > start:
                self.let_go(name)

    def let_go(self, *names: str) -> None:
        """Stops counting files towards this process's memory. They stay in the page cache."""
        for name in names:
            self._maps[name].madvise(mmap.MADV_DONTNEED)

    def verify(self, files: Sequence[str] = FILES, quiet: bool = True) -> None:
        with Progress("verifying", sum(map(self.shape.size_of, files)), quiet) as progress:
            for name in files:
                checksum = xxh3_64()
                for block in self.blocks(name):
                    checksum.update(block)
                    progress.advance(len(block))
                if checksum.hexdigest() != self.checksums.get(name):
                    raise damaged(self.path, f"{name} does not match its checksum")

    @cached_property
    def starts(self) -> list[int]:
        """Where each record starts, and then the end of the last."""
        return memoryview(b"".join(self.blocks("records"))).cast("Q")[::2].tolist()

    @cached_property
    def names(self) -> list[str]:
        return b"".join(self.blocks("names")).decode().split("\n")[:-1]

    @cached_property
    def records(self) -> dict[str, Record]:
        starts = self.starts
        return {
            name: Record(name, starts[number + 1] - starts[number], starts[number], number)
            for number, name in enumerate(self.names)
        }

    def locate(self, position: int) -> tuple[str, int]:
        """A position's record, and its coordinate there."""
        number = bisect_right(self.starts, position) - 1
        return self.names[number], position - self.starts[number]

    def letters(self, start: int, end: int) -> str:
        letters = bytearray(end - start)
        lib.ktst_letters(self.c, start, end, core.pointer(letters))
        return letters.decode("latin-1")

    def info(self) -> dict[str, Any]:
        shape = self.shape
        sizes = sum(shape.size_of(name) + TRAILER_BYTES for name in FILES)
        return {
            "format_version": layout.FORMAT_VERSION,
            "alphabet": shape.alphabet,
            "depth": shape.depth,
            "records": shape.records,
            "bases": shape.bases,
            "unknown_bases": shape.bases - shape.leaves,
            "bytes": sizes + len(layout.manifest_text(Manifest(shape, self.checksums))),
            "leaf_bytes": shape.leaf_bytes,
            "lt_prefix": shape.lt_prefix,
            "build": shape.build,
        }
