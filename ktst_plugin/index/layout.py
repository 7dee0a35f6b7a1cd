"""The files of an index and its manifest. docs/architecture.md describes the format."""

import json
import os
from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from xxhash import xxh3_64

from ..core import ALPHABETS, Bytes, lib
from ..errors import DamagedIndexError, InputError, OutputError, cause
from ..formats.sink import Sink, write_all

FORMAT = "ktst-index"
FORMAT_VERSION = 1
MANIFEST = "manifest.json"
PACKED = ("text", "records", "names", "segments", "lowercase")
FILES = (*PACKED, "leaves", "branches", "lt")
TRAILER_BYTES: int = lib.KTST_PADDING
TRAILER_MARK = b"\x89KTST\r\n\x1a"
LONGEST_MANIFEST = 1 << 16


class Shape(NamedTuple):
    """What fixes the size of every file. `build` is a hash of the input and the settings."""

    alphabet: str
    depth: int
    leaf_bytes: int
    lt_prefix: int
    records: int
    bases: int
    leaves: int
    segments: int
    lowercase_runs: int
    name_bytes: int
    build: str

    @property
    def bits(self) -> int:
        return 2 if self.alphabet == "dna" else 8

    @property
    def lt_entries(self) -> int:
        return (1 << self.bits * self.lt_prefix) + 1

    def size_of(self, name: str) -> int:
        """A file's bytes before its trailer."""
        return {
            "text": (self.bases * self.bits + 7) // 8,
            "records": 16 * (self.records + 1),
            "names": self.name_bytes,
            "segments": 24 * (self.segments + 1),
            "lowercase": 16 * self.lowercase_runs,
            "leaves": self.leaf_bytes * self.leaves,
            "branches": self.leaves,
            "lt": self.leaf_bytes * self.lt_entries,
        }[name]

    def trailer(self, name: str) -> bytes:
        """Ties a file to its build. It is also the padding that the core may read."""
        return (TRAILER_MARK + f"{self.build} {name}".encode()).ljust(TRAILER_BYTES, b"\0")


class Manifest(NamedTuple):
    shape: Shape
    checksums: Mapping[str, str]


def lt_prefix_for(alphabet: str, depth: int, leaves: int, leaf_bytes: int) -> int:
    """The longest prefix whose table takes about a byte a leaf."""
    size = 4 if alphabet == "dna" else 256
    prefix = 1 if alphabet == "dna" else 2
    while prefix < 16 and 5 * leaf_bytes * size ** (prefix + 1) <= 6 * leaves:
        prefix += 1
    return min(prefix, depth, 16 if alphabet == "dna" else 3)


def _sealed(fields: Mapping[str, Any]) -> bytes:
    """The last field is the checksum of the rest."""
    rest = {name: value for name, value in fields.items() if name != "checksum"}
    own = xxh3_64(json.dumps(rest, indent=2).encode()).hexdigest()
    return (json.dumps({**rest, "checksum": own}, indent=2) + "\n").encode()


def manifest_text(manifest: Manifest) -> bytes:
    sums = {name: manifest.checksums[name] for name in FILES if name in manifest.checksums}
    fields = {"format": FORMAT, "format_version": FORMAT_VERSION, **manifest.shape._asdict()}
    return _sealed({**fields, "checksums": sums})


def write_manifest(path: str, manifest: Manifest) -> None:
    with IndexFile(path) as file:
        file.write(manifest_text(manifest))


def damaged(folder: str, what: str) -> DamagedIndexError:
    return DamagedIndexError(f"{folder}: the index is damaged: {what}; build or copy it again")


def _manifest_bytes(folder: str, name: str) -> bytes:
    try:
        with open(os.path.join(folder, name), "rb") as file:
            return file.read(LONGEST_MANIFEST)
    except NotADirectoryError:
        raise InputError(f"{folder}: not an index; build one with: ktst index") from None
    except FileNotFoundError:
        if not os.path.isdir(folder):
            raise InputError(f"{folder}: no such index") from None
        if not set(FILES) & set(os.listdir(folder)):
            raise InputError(f"{folder}: this folder is not an index") from None
        raise damaged(folder, f"{name} is missing") from None
    except OSError as error:
        raise InputError(f"{os.path.join(folder, name)}: {cause(error)}") from None


def _is_sound(shape: Shape) -> bool:
    counts = shape[1:-1]
    return (
        all(type(count) is int and 0 <= count < 1 << 40 for count in counts)
        and isinstance(shape.build, str)
        and shape.build.isascii()
        and len(shape.build) == 16
        and shape.alphabet in tuple(ALPHABETS)
        and max(shape.depth, shape.leaf_bytes, shape.lt_prefix) <= lib.KTST_MAX_DEPTH
    )


def read_manifest(folder: str, name: str = MANIFEST) -> Manifest:
    text = _manifest_bytes(folder, name)
    try:
        fields = json.loads(text)
        if fields["format"] != FORMAT:
            raise ValueError
        if fields["format_version"] > FORMAT_VERSION:
            raise DamagedIndexError(
                f"{folder}: the index has format {fields['format_version']}, which is newer than "
                f"this ktst reads ({FORMAT_VERSION}); upgrade ktst"
            )
        shape = Shape(*(fields[field] for field in Shape._fields))
        if text != _sealed(fields) or not _is_sound(shape):
            raise ValueError
        return Manifest(shape, dict(fields["checksums"]))
    except (ValueError, KeyError, TypeError, RecursionError):
        raise damaged(folder, f"{name} has been changed") from None


class IndexFile(Sink):
    """Writes a file from `offset`, and keeps the checksum of what it wrote."""

    def __init__(self, path: str, offset: int = 0) -> None:
        self.path = path
        self.size = offset
        self._hash = xxh3_64()
        self._descriptor = os.open(path, os.O_WRONLY | os.O_CREAT, 0o666)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        os.close(self._descriptor)

    def write(self, data: Bytes) -> None:
        write_all(self._descriptor, data, self.path, self.size)
        self._hash.update(data)
        self.size += len(data)

    def checksum(self) -> str:
        return self._hash.hexdigest()

    def finish(self, shape: Shape) -> str:
        """Adds the trailer, and returns the checksum of what came before it."""
        trailer = shape.trailer(os.path.basename(self.path))
        write_all(self._descriptor, trailer, self.path, self.size)
        return self.checksum()

    def sync(self) -> None:
        try:
            os.fsync(self._descriptor)
        except OSError as error:
            raise OutputError(f"{self.path}: cannot be written: {cause(error)}") from None
