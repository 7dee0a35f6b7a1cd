"""Times whole processes, and watches their memory."""

import os
import shutil
import statistics
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import NamedTuple

import psutil

BIN = Path(sys.executable).parent
MB = 1e6


class Run(NamedTuple):
    """`resident` counts mapped files, as `time` does. `anonymous` is what was allocated, and
    `disk` the most by which the disk filled. All are in MB."""

    seconds: float
    resident: float
    anonymous: float
    read: float
    disk: float


def _anonymous(process):
    try:
        family = [process, *process.children(recursive=True)]
        return sum(info.rss - info.shared for info in (each.memory_info() for each in family))
    except psutil.Error:
        return 0


def run(command, clear=(), watch=False):
    """Runs a shell command, after removing the files in `clear`. Watching takes a little time."""
    for path in map(Path, clear):
        shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
    os.sync()
    # The kernel starts a child's peak at its parent's size, so a small process sits between.
    measured = ["/usr/bin/time", "-f", "%M %I", "-o", "last.time", "sh", "-c", command]
    environment = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    with open("last.log", "wb") as log:
        used = [shutil.disk_usage(".").used]
        began = time.perf_counter()
        child = subprocess.Popen(measured, stdout=log, stderr=log, env=environment)
        peaks, done, process = [0], threading.Event(), psutil.Process(child.pid)

        def sample():
            while watch and not done.wait(min(0.25, 0.005 + (time.perf_counter() - began) / 100)):
                peaks.append(_anonymous(process))
                used.append(shutil.disk_usage(".").used)

        watcher = threading.Thread(target=sample)
        watcher.start()
        child.wait()
        seconds = time.perf_counter() - began
        done.set()
        watcher.join()
    if child.returncode:
        raise RuntimeError(f"{command} failed:\n{Path('last.log').read_text()[-2000:]}")
    kilobytes, blocks = map(int, Path("last.time").read_text().split())
    return Run(
        seconds,
        kilobytes * 1024 / MB,
        max(peaks) / MB,
        blocks * 512 / MB,
        (max(used) - used[0]) / MB,
    )


def median(runs):
    return statistics.median(each.seconds for each in runs)


def described(runs):
    """The median and the range of the times."""
    seconds = sorted(each.seconds for each in runs)
    digits = 0 if seconds[0] >= 100 else 1 if seconds[0] >= 10 else 2 if seconds[0] >= 0.2 else 3
    spread = f" ({seconds[0]:.{digits}f}-{seconds[-1]:.{digits}f})" if len(runs) > 1 else ""
    return f"{statistics.median(seconds):.{digits}f} s{spread}"


def size_of(*paths):
    files = (file for path in map(Path, paths) for file in (path, *path.glob("*")))
    return sum(file.stat().st_size for file in files if file.is_file())


def floor(read=(), written=0):
    """The seconds that it takes just to read these files and to write so many bytes."""
    block = bytes(1 << 20)
    os.sync()
    began = time.perf_counter()
    for path in read:
        with open(path, "rb", buffering=0) as file:
            while file.read(len(block)):
                continue
    with open("floor.bytes", "wb", buffering=0) as file:
        for _ in range(written // len(block)):
            file.write(block)
    seconds = time.perf_counter() - began
    os.unlink("floor.bytes")
    return seconds


def evict(folder):
    """Drops a folder's files from the page cache."""
    os.sync()
    for path in Path(folder).iterdir():
        with open(path, "rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
