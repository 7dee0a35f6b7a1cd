"""The first step of a build: records into the packed text, with their names and runs."""

import os
import struct
from collections.abc import Callable
from contextlib import ExitStack
from typing import Self

from xxhash import xxh3_64

from .. import core
from ..core import Bytes, Job, lib
from ..errors import InputError
from .layout import PACKED, IndexFile, Manifest, Shape, lt_prefix_for
from .store import Store

MOST_RECORDS = 10_000_000
MOST_BASES = (1 << 39) - 1
BUFFERED = 1 << 20
CHANNELS = {
    lib.KTST_PACKED_TEXT: "text",
    lib.KTST_PACKED_SEGMENTS: "segments",
    lib.KTST_PACKED_LOWERCASE: "lowercase",
}


class Packer:
    """Writes the packed files into a folder. `state` is the `ktst_packer`."""

    def __init__(self, folder: str, alphabet: str) -> None:
        self.alphabet = alphabet
        self.state = core.new("ktst_packer *", {"alphabet": core.ALPHABETS[alphabet]})
        self.records = 0
        self._folder = folder
        self._used = core.new("size_t *")
        self._buffers = {name: bytearray() for name in PACKED}
        self._name_bytes = 0

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            self._files = {
                name: stack.enter_context(IndexFile(os.path.join(self._folder, name)))
                for name in PACKED
            }
            self._job = stack.enter_context(Job(self._take, CHANNELS))
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def _take(self, channel: int, data: Bytes) -> None:
        self._write(CHANNELS[channel], data)

    def _write(self, name: str, data: Bytes, at_least: int = BUFFERED) -> None:
        buffer = self._buffers[name]
        buffer += data
        if len(buffer) >= at_least:
            self._files[name].write(buffer)
            buffer.clear()

    def resume(self, old: Store) -> None:
        """Starts from all that an index holds."""
        shape = old.shape
        whole_bytes, spare_bits = divmod(shape.bases * shape.bits, 8)
        kept = {"text": whole_bytes, "records": 16 * shape.records, "segments": 24 * shape.segments}
        for name in PACKED:
            for block in old.blocks(name, 0, kept.get(name)):
                self._write(name, block)
        if spare_bits:
            self.state.partial = next(old.blocks("text", whole_bytes))[0] >> (8 - spare_bits)
        self.state.symbols, self.state.known = shape.bases, shape.leaves
        self.records, self._name_bytes = shape.records, shape.name_bytes

    def end_record(self) -> None:
        self._job.call(lib.ktst_pack_end_record, self.state)

    def start_record(self, name: str) -> None:
        self.end_record()
        if self.records == MOST_RECORDS:
            raise ValueError(f"an index holds at most {MOST_RECORDS:,} records")
        self._write("records", struct.pack("<QQ", self.state.symbols, self._name_bytes))
        self._write("names", stored := name.encode() + b"\n")
        self._name_bytes += len(stored)
        self.state.record = self.records
        self.records += 1

    def feed(self, data: bytes, start: int, on_stray: Callable[[int], int]) -> int:
        """Packs from `start` to the next header or the end, and returns that offset. At a letter
        outside the alphabet, `on_stray` raises, or says where to go on."""
        try:
            letters = core.pointer(data)
            self._job.call(
                lib.ktst_pack, self.state, letters + start, len(data) - start, self._used
            )
        except core.Rejected:
            return on_stray(start + self._used[0])
        return start + int(self._used[0])

    def finish(self, depth: int, source: str) -> Manifest:
        self.end_record()
        bases, leaves = self.state.symbols, self.state.known
        if not 0 < bases <= MOST_BASES:
            raise InputError(f"{source}: an index needs 1 to {MOST_BASES:,} bases, not {bases:,}")
        if self.alphabet == "dna" and bases % 4:
            self._write("text", bytes([self.state.partial << 2 * (-bases % 4) & 255]))
        self._write("records", struct.pack("<QQ", bases, self._name_bytes))
        self._write("segments", struct.pack("<QQQ", bases, bases + 1, 0))
        for name in PACKED:
            self._write(name, b"", at_least=0)
        width = 5 if bases >= 1 << 32 or core.switch("WIDE") else 4
        shape = Shape(
            self.alphabet, depth, width, lt_prefix_for(self.alphabet, depth, leaves, width),
            self.records, bases, leaves, self._files["segments"].size // 24 - 1,
            self._files["lowercase"].size // 16, self._name_bytes, "",
        )  # fmt: skip
        facts = [*shape, *(file.checksum() for file in self._files.values())]
        shape = shape._replace(build=xxh3_64(" ".join(map(str, facts)).encode()).hexdigest())
        return Manifest(shape, {name: file.finish(shape) for name, file in self._files.items()})
