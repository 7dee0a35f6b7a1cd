"""Opens what users bring, and gives it as UTF-8 with LF line ends.

Compression and encoding are known by content. Everything streams, so a pipe serves as well.
"""

import codecs
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain
from typing import Any

from ..errors import InputError, cause

Path = str | os.PathLike[str]

CHUNK = 1 << 20
LONGEST_LINE = 4 << 20
UNREADABLE = "\ufffd"
BOM = codecs.BOM_UTF8
BGZF_MARK = b"BC\x02\x00"
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

# How other kinds of file start, and what to tell someone who gave one.
STRANGERS = (
    ((b"<!doctype", b"<html", b"<head", b"<?xml", b"<body", b"<h1"),
     "a web page; the download may have failed"),
    ((b"locus  ",), "a GenBank file; save it as FASTA"),
    ((b"id   ",), "an EMBL or UniProt entry; save it as FASTA"),
    ((b"{\\rtf",), "rich text; save it as plain text"),
    ((b"%pdf",), "a PDF"),
    ((b"##fileformat=vcf",), "a VCF file"),
    ((b"##gff",), "a GFF file"),
    ((b"clustal ", b"# stockholm"), "an alignment; save the sequences without gaps as FASTA"),
    ((b"version https://git-lfs",), "a Git LFS pointer; run git lfs pull"),
    ((b"\x28\xb5\x2f\xfd",), "compressed with zstd; pipe it in through zstd -dc"),
    ((b"c'a\x1a",), "a 2bit file; convert it with twoBitToFa"),
    (tuple(mark.lower() for mark in WORKBOOK_MARKS), "a zip archive or an office document"),
)  # fmt: skip


def name_of(path: Path) -> str:
    return "standard input" if path == "-" else os.fspath(path)


def fault(name: str, line: int, message: str) -> InputError:
    return InputError(f"{name}, line {line}: {message}")


def decode(text: bytes) -> str:
    """UTF-8, or else the Windows form of Latin-1. Text that is clearly neither gets UNREADABLE
    in it, which no name may hold."""
    with suppress(UnicodeDecodeError):
        return text.decode()
    western = not re.search(rb"[\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]", text)
    return text.decode("cp1252" if western else "utf-8", errors="replace")


def peek(chunks: Iterator[bytes], size: int) -> tuple[bytes, Iterator[bytes]]:
    """At least the first `size` bytes if there are as many, and the stream from its start."""
    head = b""
    while len(head) < size and (chunk := next(chunks, None)) is not None:
        head += chunk
    return head, chain([head], chunks)


def _raw_chunks(path: Path) -> Iterator[bytes]:
    try:
        if path == "-":
            yield from iter(lambda: sys.stdin.buffer.read(CHUNK), b"")
        else:
            with open(path, "rb") as file:
                yield from iter(lambda: file.read(CHUNK), b"")
    except OSError as error:
        raise InputError(f"{name_of(path)}: {cause(error)}") from None


def _decompressor(head: bytes) -> tuple[Callable[[], Any], type[Exception]] | None:
    if head.startswith(b"\x1f\x8b"):
        import zlib

        return lambda: zlib.decompressobj(wbits=31), zlib.error
    if head.startswith(b"BZh") and head[4:10] in (b"1AY&SY", b"\x17rE8P\x90"):
        import bz2

        return bz2.BZ2Decompressor, OSError
    if head.startswith(b"\xfd7zXZ\0"):
        import lzma

        return lzma.LZMADecompressor, lzma.LZMAError
    return None


def _inflate(chunks: Iterable[bytes], start: Callable[[], Any]) -> Iterator[bytes]:
    """Joins the members of a compressed stream. Raises EOFError if it is cut short."""
    member, head, size = None, b"", 0
    for data in chunks:
        full = False
        while full or (data := data if member else data.lstrip(b"\0")):
            if not member:
                member, head, size = start(), b"", 0
            head += data[: 16 - len(head)]
            text = member.decompress(data, CHUNK)
            size += len(text)
            yield text
            full = len(text) == CHUNK and not member.eof
            data = member.unused_data if member.eof else getattr(member, "unconsumed_tail", b"")
            if member.eof:
                member = None
    # BGZF ends with an empty block, so that a cut between two blocks shows too.
    if member or (head[12:] == BGZF_MARK and size):
        raise EOFError


def _decompressed(chunks: Iterator[bytes], name: str, layers: int = 2) -> Iterator[bytes]:
    head, chunks = peek(chunks, 16)
    if not layers or not (found := _decompressor(head)):
        yield from chunks
        return
    try:
        yield from _decompressed(_inflate(chunks, found[0]), name, layers - 1)
    except EOFError:
        raise InputError(f"{name}: the compressed file is cut short; copy it again") from None
    except found[1] as error:
        raise InputError(f"{name}: the compressed file is damaged ({error})") from None


def read_bytes(path: Path) -> Iterator[bytes]:
    """The file's contents, decompressed."""
    return _decompressed(_raw_chunks(path), name_of(path))


def _wide_encoding(head: bytes) -> str | None:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    zeros = [byte == 0 for byte in head[:4]]
    if zeros in ([False, True, False, True], [True, False, True, False]):
        return "utf-16-be" if zeros[0] else "utf-16-le"
    return None


def _in_utf8(chunks: Iterator[bytes], name: str) -> Iterator[bytes]:
    head, chunks = peek(chunks, 4)
    if encoding := _wide_encoding(head):
        try:
            yield from (text.encode() for text in codecs.iterdecode(chunks, encoding))
        except UnicodeError:
            raise InputError(f"{name}: the {encoding.upper()} text is damaged or cut") from None
    else:
        yield next(chunks).removeprefix(BOM)
        yield from chunks


def as_text(chunks: Iterator[bytes], name: str, expected: str = "") -> Iterator[bytes]:
    """The same text with LF line ends, the last line included. Refuses what is not text."""
    head, chunks = peek(_in_utf8(chunks, name), 512)
    _refuse_strangers(head[:512], name, expected)
    after_return, last = False, b"\n"
    for chunk in filter(None, chunks):
        text = chunk.removeprefix(b"\n") if after_return else chunk
        after_return = chunk.endswith(b"\r")
        if b"\r" in text:
            text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if text:
            last = text[-1:]
            yield text
    if last != b"\n":
        yield b"\n"


def _refuse_strangers(head: bytes, name: str, expected: str) -> None:
    start = head.lstrip().lower()
    line = head[: len(head) - len(start)].count(b"\n") + 1
    for marks, what in STRANGERS:
        heading = start.startswith((b"id", b"locus")) and not re.search(rb"\d (bp|aa)", start)
        if start.startswith(marks) and not heading and what != expected:
            raise fault(name, line, f"this is {what}")
    if b"\0" in head:
        archive = head[257:262] == b"ustar"
        raise InputError(f"{name}: this is {'a tar archive' if archive else 'not a text file'}")


def read_text(path: Path) -> Iterator[bytes]:
    return as_text(read_bytes(path), name_of(path))


def lines_of(chunks: Iterable[bytes], name: str, first: int = 1) -> Iterator[tuple[int, str]]:
    """The numbered lines of text from `as_text`."""
    rest, number = b"", first
    for chunk in chunks:
        *lines, rest = (rest + chunk).split(b"\n")
        for line in lines:
            yield number, line.decode() if line.isascii() else decode(line.removeprefix(BOM))
            number += 1
        if len(rest) > LONGEST_LINE:
            raise fault(name, number, f"the line is longer than {LONGEST_LINE:,} characters")


def read_lines(path: Path) -> Iterator[tuple[int, str]]:
    return lines_of(read_text(path), name_of(path))
