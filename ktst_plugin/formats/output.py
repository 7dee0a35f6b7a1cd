"""Output files: plain or BGZF, with a tabix index when sorted, and published together."""

import os
import sys
from contextlib import ExitStack
from typing import Any, Self

from ..core import Bytes
from ..errors import OutputError, UsageError, cause
from .atomic import Staging
from .sink import Columns, Sink, write_all
from .source import Path

COMPRESSED = (".gz", ".bgz")
EXTENSIONS = {
    ".bed": "bed", ".tsv": "tsv", ".tab": "tsv", ".csv": "csv", ".npy": "npy", ".bw": "bw",
    ".bigwig": "bw", ".bedgraph": "bedgraph", ".bg": "bedgraph", ".bdg": "bedgraph",
}  # fmt: skip
UNWRITTEN = (".xlsx", ".xls", ".bam", ".sam", ".json", ".gff", ".bz2", ".xz", ".zst", ".zip")
LONGEST_FOR_TBI = 1 << 29


def is_compressed(path: Path) -> bool:
    return os.fspath(path).lower().endswith(COMPRESSED)


def format_of(path: Path, chosen: str | None, formats: tuple[str, ...]) -> str:
    """The format asked for, or the extension's, or else the first."""
    stem = os.path.splitext(path)[0] if is_compressed(path) else path
    extension = os.path.splitext(stem)[1].lower()
    named = chosen or EXTENSIONS.get(extension, extension if extension in UNWRITTEN else formats[0])
    if named not in formats:
        raise UsageError(f"{path}: the output can be {' or '.join(formats)}, not {named}")
    if named == "bw" and (path == "-" or is_compressed(path)):
        raise UsageError("a bigWig must go to a plain file")
    return named


class OutputFile(Sink):
    """Standard output, a device or pipe, or a file that appears when it is published."""

    def __init__(self, path: Path, cleanup: ExitStack) -> None:
        self.name = "standard output" if path == "-" else os.fspath(path)
        self.is_compressed = is_compressed(path)
        self.staging: Staging | None = None
        self._descriptor = -1
        self._bgzf: Any = None
        self._header_lines = 0
        self._tabix = ""
        if os.path.isdir(path) and path != "-":
            raise OutputError(f"{self.name}: is a folder; name a file")
        if path != "-" and not _is_stream(path):
            self.staging = cleanup.enter_context(Staging(path))
        cleanup.callback(self._abandon)
        try:
            self._open(self.staging.draft if self.staging else path)
        except OSError as error:
            raise self._failure(error) from None

    def _open(self, path: Path) -> None:
        if path == "-":
            sys.stdout.flush()
            self._descriptor = os.dup(1)
        else:
            self._descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o666)
        if self.is_compressed:
            import pysam

            pysam.set_verbosity(0)
            self._bgzf = pysam.BGZFile(os.fspath(path), "wb", index=None)

    def _failure(self, error: OSError) -> OutputError:
        reason = cause(error) if error.errno else "the disk may be full"
        return OutputError(f"{self.name}: cannot be written: {reason}")

    def start(self, columns: Columns) -> None:
        self._header_lines = 1
        super().start(columns)

    def write(self, data: Bytes) -> None:
        if self._bgzf is None:
            write_all(self._descriptor, data, self.name)
            return
        try:
            self._bgzf.write(bytes(data))
        except OSError as error:
            raise self._failure(error) from None

    def index_positions(self, longest_record: int) -> None:
        """Says that the rows are sorted by position, so that a BGZF file gets its index."""
        if self._bgzf is not None and self.staging:
            self._tabix = ".csi" if longest_record >= LONGEST_FOR_TBI else ".tbi"

    def close(self) -> None:
        descriptor, self._descriptor = self._descriptor, -1
        try:
            os.close(descriptor)
            if self._bgzf is not None:
                self._bgzf.close()
            if self.staging and self._tabix:
                self._make_index(self.staging.draft)
        except OSError as error:
            raise self._failure(error) from None

    def _make_index(self, path: str) -> None:
        import pysam

        # pysam takes the name's ending to mean that the file is compressed already.
        os.rename(path, path + ".gz")
        pysam.tabix_index(
            path + ".gz", seq_col=0, start_col=1, end_col=2, zerobased=True, meta_char="\n",
            line_skip=self._header_lines, index=path + self._tabix, csi=self._tabix == ".csi",
        )  # fmt: skip
        os.rename(path + ".gz", path)

    def publish(self) -> None:
        if not self.staging:
            return
        for ending in (".tbi", ".csi") if self._bgzf is not None else ():
            if os.path.isfile(self.staging.target + ending):
                os.unlink(self.staging.target + ending)
        self.staging.publish()
        if self._tabix:
            os.rename(self.staging.draft + self._tabix, self.staging.target + self._tabix)

    def _abandon(self) -> None:
        if self._descriptor >= 0:
            os.close(self._descriptor)
        try:
            if self._bgzf is not None:
                self._bgzf.close()
        except OSError:
            return  # the first failure is on its way to the user


def _is_stream(path: Path) -> bool:
    named_descriptor = os.path.abspath(path).startswith(("/dev/std", "/dev/fd/", "/proc/"))
    return named_descriptor or (os.path.exists(path) and not os.path.isfile(path))


class Outputs:
    """The files of one command. If the block ends well all are published, and otherwise none."""

    def __init__(self) -> None:
        self._files: list[OutputFile] = []
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        with self._cleanup:
            if failure is None:
                for file in self._files:
                    file.close()
                for file in self._files:
                    file.publish()

    def open(self, path: Path) -> OutputFile:
        self._files.append(OutputFile(path, self._cleanup))
        return self._files[-1]

    @property
    def scratch(self) -> str | None:
        """A folder for temporary files, on the disk that has to hold the result anyway."""
        return next((file.staging.folder for file in self._files if file.staging), None)


def write_file(path: Path, text: str) -> None:
    with Outputs() as outputs:
        outputs.open(path).write(text.encode())


def npy_header(dtype: str, shape: tuple[int, ...]) -> bytes:
    """The start of a NumPy file, version 1.0, whose values can then be streamed."""
    fields = repr({"descr": dtype, "fortran_order": False, "shape": shape}).encode()
    fields = fields.ljust(117) + b"\n"
    return b"\x93NUMPY\x01\x00" + len(fields).to_bytes(2, "little") + fields
