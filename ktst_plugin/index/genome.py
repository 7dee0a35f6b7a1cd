"""Reads FASTA genomes into a packer. The core takes the sequence lines, and this the headers."""

import re
from collections.abc import Iterator, Sequence
from itertools import chain

from ..errors import InputError, shown
from ..formats.fasta import IUPAC, LETTERS, MOST_NAME_BYTES, name_in, stray_letter
from ..formats.source import BOM, Path, decode, fault, name_of, read_text
from ..options import Settings
from ..progress import Progress
from .layout import Manifest
from .pack import Packer
from .store import Store

TELLING_LETTERS = 100_000
MOST_PEEKED = 32 << 20
HEADER_BYTES = 4 * MOST_NAME_BYTES


def _from_first_header(chunks: Iterator[bytes], name: str) -> tuple[int, Iterator[bytes]]:
    """Skips blank lines and comments. Returns the header's line, and the text from there."""
    rest, line = b"", 1
    for chunk in chunks:
        text = rest + chunk
        skipped = re.match(rb"(?:[ \t]*+(?:;.*+)?\n)*+[ \t]*+", text)
        line += text.count(b"\n", 0, skipped.end() if skipped else 0)
        rest = text[skipped.end() if skipped else 0 :]
        if rest.startswith(b">"):
            return line, chain([rest], chunks)
        if rest.startswith(b"@"):
            raise fault(name, line, "this looks like FASTQ; a genome must be FASTA")
        if rest and not rest.startswith(b";"):
            start = shown(decode(rest[:40].partition(b"\n")[0]))
            raise fault(name, line, f"not FASTA: expected a header that starts with >, not {start}")
        rest = rest[:1]
    raise InputError(f"{name}: the file is empty" if line == 1 else f"{name}: it holds no sequence")


def _alphabet_of(chunks: Iterator[bytes], name: str) -> tuple[str, Iterator[bytes]]:
    """DNA, unless the first letters that are not N could only be a protein's."""
    seen: list[bytes] = []
    letters = b""
    in_header = False
    while len(letters) < TELLING_LETTERS and sum(map(len, seen)) < MOST_PEEKED:
        if (chunk := next(chunks, None)) is None:
            break
        seen.append(chunk)
        text = b">" * in_header + chunk
        in_header = text[text.rfind(b"\n") + 1 :].lstrip().startswith((b">", b";"))
        letters += re.sub(rb"[>;].*", b"", text).translate(None, b"Nn \t\n").upper()
    plain = sum(map(letters.count, b"ACGTU"))
    amino = set(LETTERS["protein"].encode()) - set(IUPAC.encode()) - set(b"X")
    if plain < 0.6 * len(letters) and not amino.isdisjoint(letters):
        # Gaps and numbering say nothing of the alphabet, and are refused in either.
        in_words = sum(map(letters.count, LETTERS["protein"].replace("X", "").encode()))
        return "dna" if plain >= 0.9 * in_words else "protein", chain(seen, chunks)
    if letters.isalpha() and not plain:
        raise InputError(f"{name}: cannot tell DNA from protein or text here; set `alphabet`")
    return "dna", chain(seen, chunks)


class _Reader:
    """`places` has the file and line of each name so far."""

    def __init__(self, packer: Packer, exclude: str | None, old: Store | None) -> None:
        self.packer = packer
        self.exclude = None if exclude is None else re.compile(exclude)
        self.places = dict.fromkeys(old.names, (old.path, 0)) if old else {}
        self.file = ""
        self.data = b""

    def read(self, file: str, line: int, chunks: Iterator[bytes], progress: Progress) -> None:
        self.file, self.packer.state.line = file, line
        rest = b""
        for chunk in chunks:
            self.data, rest = rest + chunk, b""
            # A byte-order mark that joining files left at a line's start must not be cut.
            if (cut := self.data.rfind(b"\n" + BOM[:1], -len(BOM))) >= 0:
                self.data, rest = self.data[: cut + 1], self.data[cut + 1 :]
            rest = self._take_data() + rest
            progress.advance(len(chunk))

    def _take_data(self) -> bytes:
        """Packs `data`, and returns a header that is not yet whole."""
        data, offset = self.data, 0
        while (offset := self.packer.feed(data, offset, self._stray)) < len(data):
            if data[offset] != ord(">"):
                continue
            end = data.find(b"\n", offset, offset + HEADER_BYTES)
            if end < 0 and len(data) - offset < HEADER_BYTES:
                return data[offset:]
            self._start(data[offset + 1 : offset + HEADER_BYTES if end < 0 else end])
            self.packer.state.in_comment = True
        return b""

    def _start(self, header: bytes) -> None:
        line = self.packer.state.line
        try:
            name = name_in(decode(b"".join(header.split(maxsplit=1)[:1])))
            self.packer.state.skip = bool(self.exclude and self.exclude.search(name))
            if self.packer.state.skip:
                self.packer.end_record()
                return
            if name in self.places:
                file, first = self.places[name]
                where = f"at line {first}" if first else "in the index"
                where += "" if file == self.file and first < line else f" of {file}"
                raise ValueError(f"a second record is named {shown(name)}; the first is {where}")
            self.places[name] = (self.file, line)
            self.packer.start_record(name)
        except ValueError as error:
            raise fault(self.file, line, str(error)) from None

    def _stray(self, offset: int) -> int:
        if self.data.startswith(BOM, offset) and not self.packer.state.inside_line:
            return offset + len(BOM)
        letter = decode(self.data[offset : offset + 200].partition(b"\n")[0])[0]
        message = stray_letter(letter, self.packer.alphabet)
        hint = " If it is, set `alphabet`." if message.endswith("protein?") else ""
        raise fault(self.file, self.packer.state.line, message + hint)


def pack_genome(
    paths: Sequence[Path], folder: str, settings: Settings, quiet: bool, old: Store | None = None
) -> Manifest:
    """Writes the packed files of the genomes, after those of `old` if it is given."""
    names = [name_of(path) for path in paths]
    texts = (_from_first_header(read_text(path), name_of(path)) for path in paths)
    line, chunks = next(texts)
    alphabet, depth = old.shape[:2] if old else (settings["alphabet"], settings["depth"])
    if alphabet == "auto":
        alphabet, chunks = _alphabet_of(chunks, names[0])
    with Packer(folder, alphabet) as packer, Progress("reading", None, quiet) as progress:
        if old:
            packer.resume(old)
        before = packer.records
        reader = _Reader(packer, settings["exclude"], old)
        for name, text in zip(names, chain([(line, chunks)], texts), strict=True):
            reader.read(name, *text, progress)
        if packer.records == before:
            raise InputError(f"{', '.join(names)}: `exclude` leaves out every record")
        return packer.finish(depth, ", ".join(names))
