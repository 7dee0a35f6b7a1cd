"""Reads the places of variants from a VCF or BCF file."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from typing import Any

from ..errors import InputError, cause, shown
from .bed import Interval
from .names import Record, find_record
from .sink import Spool
from .source import BGZF_MARK, Path, as_text, name_of, peek, read_bytes

# The alleles of a gVCF's reference blocks.
NO_CHANGE = ("<NON_REF>", "<*>")


def _numbers(value: Any) -> list[float]:
    values = value if isinstance(value, tuple) else str(value).split(",")
    return [float(each) for each in values if each not in (None, ".", "None")]


def frequency(variant: Any) -> float | None:
    """The share of all other alleles than the reference: by AF, AC and AN, or the genotypes."""
    info = variant.info
    if "AF" in info and (shares := _numbers(info["AF"])):
        return sum(shares)
    if "AC" in info and "AN" in info and (total := sum(_numbers(info["AN"]))):
        return sum(_numbers(info["AC"])) / total
    if "GT" in variant.format:
        calls = [call for sample in variant.samples.values() for call in sample["GT"]]
        if known := [call for call in calls if call is not None]:
            return sum(map(bool, known)) / len(known)
    return None


def _is_bgzf(path: Path) -> bool:
    if path == "-" or not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        return file.read(16)[12:] == BGZF_MARK


def _trimmed(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Without blank lines, or spaces at a line's end."""
    rest = b""
    for chunk in chunks:
        *lines, rest = (rest + chunk).split(b"\n")
        yield b"".join(line + b"\n" for line in map(bytes.rstrip, lines) if line)


def _open(path: Path, scratch: str | None, cleanup: ExitStack) -> Any:
    """htslib reads BGZF where it lies. Anything else is first put into the form that it takes."""
    import pysam

    pysam.set_verbosity(0)
    if _is_bgzf(path):
        # An absolute path is never taken for a URL.
        return cleanup.enter_context(pysam.VariantFile(os.path.abspath(path)))
    spool = cleanup.enter_context(Spool(scratch))
    head, chunks = peek(read_bytes(path), 4)
    if not head.startswith(b"BCF"):
        chunks = _trimmed(as_text(chunks, name_of(path), expected="a VCF file"))
    for chunk in chunks:
        spool.write(chunk)
    os.lseek(spool.descriptor(), 0, os.SEEK_SET)
    return cleanup.enter_context(pysam.VariantFile(f"/dev/fd/{spool.descriptor()}"))


def _near(file: Any, records: Mapping[str, Record], wanted: Sequence[Interval]) -> Iterator[Any]:
    """With an index, only the variants in the intervals; without one, all."""
    if file.index is None:
        yield from file
        return
    present = {chrom for chrom in file.index if next(file.fetch(chrom), None) is not None}
    for chrom in sorted(present):
        find_record(records, chrom)
    for interval in wanted:
        if interval.record.name in present:
            yield from file.fetch(interval.record.name, interval.start, interval.end)


def read_variants(
    path: Path,
    records: Mapping[str, Record],
    wanted: Sequence[Interval],
    least_frequency: float,
    scratch: str | None,
) -> Iterator[Interval]:
    """Each variant's reference bases, named by them. One of unknown frequency is kept."""
    place = name_of(path)
    with ExitStack() as cleanup:
        try:
            file = _open(path, scratch, cleanup)
        except ValueError:
            message = "not a VCF or BCF file: it must have ##fileformat and #CHROM lines"
            raise InputError(f"{place}: {message}") from None
        except OSError as error:
            raise InputError(f"{place}: {cause(error)}") from None
        try:
            for variant in _near(file, records, wanted):
                place = f"{name_of(path)}, variant at {variant.chrom}:{variant.pos}"
                record = find_record(records, variant.chrom)
                # The specification lets a telomere lie one past either end.
                if variant.start + len(variant.ref) > record.length + (variant.ref == "N"):
                    raise ValueError(
                        f"it lies past the end of {shown(record.name)} at {record.length:,}; "
                        "is the file from another assembly?"
                    )
                if variant.start < 0 and variant.ref != "N":
                    raise ValueError("its position is not a number from 1")
                if all(allele in NO_CHANGE for allele in variant.alts or ()):
                    continue
                share = frequency(variant) if least_frequency else None
                # AF is stored in single precision.
                if share is None or share >= least_frequency * (1 - 1e-6):
                    end = max(variant.stop, variant.start + len(variant.ref))
                    yield Interval(record, max(variant.start, 0), min(end, record.length),
                                   variant.ref)  # fmt: skip
        except ValueError as error:
            raise InputError(f"{place}: {error}") from None
        except OSError:
            which = "the next" if place != name_of(path) else "the first"
            raise InputError(f"{place}: {which} variant is malformed or cut short") from None
