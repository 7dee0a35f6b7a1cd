"""Runs ktst with a fault: python faulty.py kill|full N ARGUMENTS.

The Nth call that changes the disk kills the process, or fails as on a full disk.
"""

import errno
import itertools
import os
import signal
import sys

from ktst_plugin.cli.main import console

kind, fatal = sys.argv.pop(1), int(sys.argv.pop(1))
calls = itertools.count(1)


def faulty(function):
    def call(*arguments):
        if next(calls) == fatal:
            if kind == "kill":
                os.kill(os.getpid(), signal.SIGKILL)
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return function(*arguments)

    return call


for name in ("write", "pwrite", "fsync", "mkdir", *(("rename", "rmdir") if kind == "kill" else ())):
    setattr(os, name, faulty(getattr(os, name)))
console()
