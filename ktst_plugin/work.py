"""What an analysis or a build is given besides its settings: threads, sinks and a share."""

import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from typing import NamedTuple

from .commands import THREADS
from .errors import KtstWarning, UsageError
from .formats.sink import Columns, Sink
from .parallel import Task, available_cores, ordered
from .progress import Progress


class Shard(NamedTuple):
    """One of `total` shares of a job, counted from 0."""

    number: int = 0
    total: int = 1

    def share(self, size: int) -> range:
        return range(size * self.number // self.total, size * (self.number + 1) // self.total)


class Work(NamedTuple):
    """`sinks` is by channel. `scratch` is the folder for temporary files, or None for the
    system's. From Python, `quiet` is set and a warning goes through the `warnings` module."""

    threads: int
    sinks: Mapping[int, Sink] = {}
    format: str = "tsv"
    shard: Shard = Shard()
    scratch: str | None = None
    quiet: bool = True
    in_python: bool = False

    def into(self, sinks: Mapping[int, Sink]) -> "Work":
        return self._replace(sinks=sinks)

    def start(self, channel: int, columns: Columns) -> None:
        if channel in self.sinks:
            self.sinks[channel].start(columns)

    def run(self, tasks: Iterable[Task], label: str = "", total: int = 0) -> None:
        """Passes what the tasks write to the sinks."""
        with (
            Progress(label, total, self.quiet) as progress,
            closing(ordered(tasks, self.threads, tuple(self.sinks), progress.advance)) as pieces,
        ):
            for channel, data in pieces:
                self.sinks[channel].write(data)

    def say(self, message: str) -> None:
        if not self.quiet:
            print(f"ktst: {message}", file=sys.stderr)

    def warn(self, message: str) -> None:
        if self.in_python:
            import warnings

            warnings.warn(message, KtstWarning, stacklevel=2)
        else:
            print(f"ktst: warning: {message}", file=sys.stderr)


def threads_from(given: object) -> int:
    """The checked value of the option, or the number of cores that this process may use."""
    try:
        return available_cores() if given is None else int(THREADS.check(given))
    except ValueError as error:
        raise UsageError(f"`threads` {error}") from None


def slices(whole: range, size: int) -> Iterator[range]:
    """Cuts a range into pieces of at most `size`."""
    return (range(start, min(start + size, whole.stop)) for start in whole[::size])
