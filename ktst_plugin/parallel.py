"""Runs tasks on threads, and gives their output in the tasks' order.

The caller's thread makes the tasks and takes the output, so it does all the I/O and is always free
to see Ctrl-C. A task that runs too far ahead of it waits, which bounds the memory.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Collection, Generator, Iterable
from queue import SimpleQueue

from . import core
from .core import Bytes, Job
from .errors import OUT_OF_MEMORY, OutOfMemoryError

# A task returns how much of the whole it did, for the progress bar.
Task = Callable[[Job], int]

DONE = -1
TASKS_A_THREAD = 3
PIECES_A_TASK = 24


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _Slot:
    """A task, and what it has made that the caller has not yet taken."""

    def __init__(self, task: Task, stop: core.CData) -> None:
        self.task = task
        self.stop = stop
        self.pieces: SimpleQueue[tuple[int, Bytes]] = SimpleQueue()
        self.room = threading.Semaphore(PIECES_A_TASK)
        self.amount = 0
        self.error: BaseException | None = None

    def emit(self, channel: int, data: Bytes) -> None:
        self.room.acquire()
        if self.stop[0]:
            raise core.Stopped
        self.pieces.put((channel, data))

    def run(self, channels: Collection[int]) -> None:
        try:
            if not self.stop[0]:
                with Job(self.emit, channels, self.stop) as job:
                    self.amount = self.task(job)
        except BaseException as error:
            self.error = error
        self.pieces.put((DONE, b""))


def _serve(waiting: SimpleQueue[_Slot | None], channels: Collection[int]) -> None:
    while slot := waiting.get():
        slot.run(channels)


def _started(worker: threading.Thread) -> threading.Thread:
    try:
        worker.start()
    except RuntimeError:
        raise OutOfMemoryError(OUT_OF_MEMORY) from None
    return worker


def ordered(
    tasks: Iterable[Task], threads: int, channels: Collection[int], advance: Callable[[int], None]
) -> Generator[tuple[int, Bytes], None, None]:
    """Yields (channel, bytes). Close it if you leave early: that stops the threads."""
    stop = core.new("int *")
    waiting: SimpleQueue[_Slot | None] = SimpleQueue()
    slots: deque[_Slot] = deque()
    workers: list[threading.Thread] = []
    unstarted = iter(tasks)
    try:
        while True:
            while len(slots) < TASKS_A_THREAD * threads and (task := next(unstarted, None)):
                slots.append(_Slot(task, stop))
                waiting.put(slots[-1])
                if len(workers) < threads:
                    worker = threading.Thread(target=_serve, args=(waiting, channels), daemon=True)
                    workers.append(_started(worker))
            if not slots:
                return
            while (piece := slots[0].pieces.get())[0] != DONE:
                slots[0].room.release()
                yield piece
            finished = slots.popleft()
            if finished.error:
                raise finished.error
            advance(finished.amount)
    finally:
        stop[0] = 1
        for slot in slots:
            slot.room.release(PIECES_A_TASK)
        for _ in range(threads):
            waiting.put(None)
        for worker in workers:
            worker.join()
