"""Outputs appear whole or not at all.

Each is made in a hidden folder beside its place, `.NAME.partial`, and renamed when it is complete.
A lock on that folder keeps two runs apart. It dies with its process, so the next run can tell what
a killed one left, and clears it.
"""

import errno
import fcntl
import os
from collections.abc import Iterable
from typing import Self

from ..errors import OutputError, UsageError, cause
from .source import Path

LOCK = "lock"
AT_FDCWD, RENAME_EXCHANGE = -100, 2


def _remove(path: str) -> None:
    if os.path.isdir(path) and not os.path.islink(path):
        for name in os.listdir(path):
            _remove(os.path.join(path, name))
        os.rmdir(path)
    else:
        os.unlink(path)


def _take_lock(folder: str) -> int | None:
    """The locked file, or None if its last holder removed it meanwhile."""
    path = os.path.join(folder, LOCK)
    try:
        lock = os.open(path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
    except FileNotFoundError:
        return None
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Some cluster file systems have no locks.
        if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
            os.close(lock)
            raise
    if os.fstat(lock).st_nlink:
        return lock
    os.close(lock)
    return None


def _exchange(first: str, second: str) -> bool:
    """Swaps two paths in one step, where the system can."""
    import ctypes

    swap = getattr(ctypes.CDLL(None), "renameat2", None)
    paths = (AT_FDCWD, os.fsencode(first), AT_FDCWD, os.fsencode(second))
    return swap is not None and swap(*paths, RENAME_EXCHANGE) == 0


class Staging:
    """The hidden folder of one output. Make the output at `draft`, then `publish` it."""

    def __init__(self, path: Path) -> None:
        self.name = os.fspath(path)
        self.target = os.path.realpath(path)
        parent, base = os.path.split(self.target)
        self.folder = os.path.join(parent, f".{os.fsdecode(os.fsencode(base)[:240])}.partial")
        self.draft = os.path.join(self.folder, "draft")
        self._displaced = os.path.join(self.folder, "displaced")
        self._lock = -1

    def __enter__(self) -> Self:
        try:
            self._lock = self._claim()
            self._clear()
        except BlockingIOError:
            raise OutputError(f"{self.name}: another run is writing it") from None
        except FileNotFoundError:
            raise OutputError(f"{self.name}: its folder does not exist") from None
        except OSError as error:
            raise OutputError(f"{self.name}: cannot be written: {cause(error)}") from None
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self._clear()
            os.unlink(os.path.join(self.folder, LOCK))
        finally:
            os.close(self._lock)
        try:
            os.rmdir(self.folder)
        except OSError as error:
            if error.errno not in (errno.ENOTEMPTY, errno.ENOENT):  # the next run has begun
                raise

    def _claim(self) -> int:
        while True:
            try:
                os.mkdir(self.folder)
            except FileExistsError:
                if os.path.islink(self.folder):
                    raise
            if (lock := _take_lock(self.folder)) is not None:
                return lock

    def _clear(self) -> None:
        if os.path.exists(self._displaced) and not os.path.exists(self.target):
            os.rename(self._displaced, self.target)
        for name in os.listdir(self.folder):
            if name != LOCK:
                _remove(os.path.join(self.folder, name))

    def publish(self) -> None:
        if os.path.isdir(self.target) and os.listdir(self.target):
            if _exchange(self.draft, self.target):
                return
            os.rename(self.target, self._displaced)
        os.rename(self.draft, self.target)


def refuse_clashes(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    """No output may be an input, lie inside one, hold one, or be another output."""
    sources = ["/dev/stdin" if path == "-" else path for path in inputs]
    taken = set()
    for output in outputs:
        real = "-" if output == "-" else os.path.realpath(output)
        if real in taken and real != os.devnull:
            raise UsageError(f"{output}: two outputs cannot go to one place")
        taken.add(real)
        if real == "-" or (os.path.exists(real) and not _is_stored(real)):
            continue
        for source in filter(_is_stored, sources):
            given = os.path.realpath(source)
            nested = os.path.commonpath([real, given]) in (real, given)
            if nested or (os.path.exists(real) and os.path.samefile(real, given)):
                raise UsageError(f"{output}: the output would overwrite the input {source}")


def _is_stored(path: Path) -> bool:
    return os.path.isfile(path) or os.path.isdir(path)
