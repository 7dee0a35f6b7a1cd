"""Where bytes go: the interface of every output, and the temporary kind."""

import os
from collections.abc import Callable, Mapping
from typing import IO, Self

from ..core import Bytes
from ..errors import OutputError, cause

# A table's columns and their types: str, int, float, bool, or "int?" and "float?" with blanks.
Columns = Mapping[str, str]

HELD_BYTES = 8 << 20


class Sink:
    """Takes an output's bytes in order. A piece may end inside a row."""

    def start(self, columns: Columns) -> None:
        """Comes first, if the output is a table."""
        self.write(("\t".join(columns) + "\n").encode())

    def write(self, data: Bytes) -> None:
        raise TypeError("this sink takes no bytes")


class Passing(Sink):
    """Hands the bytes to a function."""

    def __init__(self, take: Callable[[Bytes], object]) -> None:
        self._take = take

    def write(self, data: Bytes) -> None:
        self._take(data)


class WholeRows(Sink):
    """Hands whole rows to `take_rows`."""

    _rest = b""

    def write(self, data: Bytes) -> None:
        rows, line_end, self._rest = (self._rest + data).rpartition(b"\n")
        if line_end:
            self.take_rows(rows.decode().split("\n"))

    def take_rows(self, rows: list[str]) -> None:
        raise TypeError("this sink takes no rows")


def write_all(descriptor: int, data: Bytes, name: str, offset: int | None = None) -> None:
    """Writes all of the data, or says which file could not take it."""
    rest = memoryview(data).cast("B")
    try:
        while rest:
            if offset is None:
                done = os.write(descriptor, rest)
            else:
                done = os.pwrite(descriptor, rest, offset)
                offset += done
            rest = rest[done:]
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(f"{name}: cannot be written: {cause(error)}") from None


class Spool(Sink):
    """Bytes to read back: in memory while they are few, then in a file that has no name."""

    def __init__(self, folder: str | None) -> None:
        self.size = 0
        self._folder = folder
        self._held = bytearray()
        self._file: IO[bytes] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._file:
            self._file.close()

    def write(self, data: Bytes) -> None:
        self.size += len(data)
        if self._file or self.size > HELD_BYTES:
            write_all(self.descriptor(), data, self._name())
        else:
            self._held += data

    def read(self, start: int, end: int) -> bytes:
        if self._file:
            return os.pread(self._file.fileno(), end - start, start)
        return bytes(memoryview(self._held)[start:end])

    def descriptor(self) -> int:
        """The file, which is made now if the bytes were still in memory."""
        if not self._file:
            import tempfile

            self._folder = self._folder or tempfile.gettempdir()
            self._file = tempfile.TemporaryFile(dir=self._folder, buffering=0)  # noqa: SIM115
            write_all(self._file.fileno(), self._held, self._name())
            self._held = bytearray()
        return self._file.fileno()

    def _name(self) -> str:
        return f"a temporary file in {self._folder}"
