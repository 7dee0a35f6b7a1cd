"""Finds the command, runs it, and turns any failure into one line and an exit status."""

import os
import re
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from types import FrameType
from typing import NoReturn

from .. import __version__, commands
from ..errors import KtstError, UsageError, as_ktst_errors, shown, suggestion
from .handlers import HANDLERS

BAD_DATA, BAD_USAGE, INTERRUPTED, TERMINATED = 1, 2, 130, 143


class Terminated(BaseException):
    """The scheduler or the user asked the process to end."""


def _overview() -> str:
    listed = [f"  {name:<10} {handler.summary}" for name, handler in HANDLERS.items()]
    return "\n".join([
        "usage: ktst COMMAND [options]",
        "",
        "Complete genome search and primer design on a k-truncated suffix tree.",
        "",
        "commands:",
        *listed,
        "",
        "`ktst COMMAND --help` gives a command's options and an example.",
    ])  # fmt: skip


def _dispatch(arguments: Sequence[str]) -> int:
    if not arguments:
        print(_overview(), file=sys.stderr)
        return BAD_USAGE
    if arguments[0] in ("-h", "--help", "--version"):
        print(f"ktst {__version__}" if arguments[0] == "--version" else _overview())
        return 0
    if arguments[0] not in HANDLERS:
        hint = suggestion(arguments[0], HANDLERS) or "; see ktst --help"
        raise UsageError(f"unknown command {shown(arguments[0])}{hint}")
    return HANDLERS[arguments[0]].run(arguments[1:])


def _as_flags(message: str) -> str:
    declared = (commands.INDEX, *commands.ANALYSES.values())
    flags = {option.name: option.flag for command in declared for option in command.options}
    flags["threads"] = commands.THREADS.flag
    return re.sub(r"`(\w+)`", lambda found: flags.get(found[1], found[0]), message)


def main(arguments: Sequence[str]) -> int:
    """Runs `ktst` with these arguments, and returns its exit status."""
    try:
        with as_ktst_errors():
            status = _dispatch(arguments)
            sys.stdout.flush()
            return status
    except KtstError as error:
        in_workflow = arguments[0] in ("run", "step")
        print(f"ktst: error: {error if in_workflow else _as_flags(str(error))}", file=sys.stderr)
        return BAD_USAGE if isinstance(error, UsageError) else BAD_DATA
    except BrokenPipeError:
        return 0
    except KeyboardInterrupt:
        return INTERRUPTED
    except Terminated:
        return TERMINATED


def _stop(number: int, _: FrameType | None) -> NoReturn:
    """The first signal unwinds, which removes unfinished output. A second ends the process."""
    signal.signal(number, signal.SIG_DFL)
    raise KeyboardInterrupt if number == signal.SIGINT else Terminated


def console() -> NoReturn:
    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _stop)
    status = main(sys.argv[1:])
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    # Every file is closed by now, and Python's own clean-up would add a tenth to a short run.
    os._exit(status)
