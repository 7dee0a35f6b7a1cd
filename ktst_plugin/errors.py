"""The exceptions that ktst raises, and the wording that their messages share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class KtstError(Exception):
    """The base of every error that ktst raises. The message names the file, place and cause."""


class UsageError(KtstError, ValueError):
    """An option is wrong, or the options do not go together."""


class InputError(KtstError):
    """An input is missing or malformed."""


class DamagedIndexError(InputError):
    """An index is incomplete, altered, or of a format that this version cannot read."""


class OutputError(KtstError):
    """An output cannot be written."""


class OutOfMemoryError(KtstError, MemoryError):
    """The work needs more memory than there is."""


class ClosedError(KtstError, ValueError):
    """An index was used after it was closed."""


class KtstWarning(UserWarning):
    """The work was done, but its result may not be what was meant."""


@contextmanager
def as_ktst_errors() -> Iterator[None]:
    """Turns what the system raises into a KtstError. A closed pipe is left as it is."""
    try:
        yield
    except (KtstError, BrokenPipeError):
        raise
    except MemoryError:
        raise OutOfMemoryError(OUT_OF_MEMORY) from None
    except OSError as error:
        if error.errno == ENOMEM:
            raise OutOfMemoryError(OUT_OF_MEMORY) from None
        place = f"{error.filename}: " if error.filename else ""
        raise KtstError(place + cause(error)) from error


ENOMEM = 12
OUT_OF_MEMORY = "out of memory; use fewer `threads`, or for a build a lower `memory`"


def cause(error: OSError) -> str:
    """The system's reason, to follow a colon."""
    text = error.strerror or str(error)
    return text[:1].lower() + text[1:]


def shown(value: object) -> str:
    """A user's value for a message: quoted, on one line, and not too long."""
    if isinstance(value, dict | list | tuple):
        return "a mapping" if isinstance(value, dict) else f"a list of {len(value)}"
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:45]}...{text[-10:]}"


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message that offers the nearest known word, or nothing."""
    from difflib import get_close_matches

    close = get_close_matches(word.lower().replace("-", "_"), list(known), n=1)
    return f"; did you mean {close[0]!r}?" if close else ""


def size_text(size: float) -> str:
    """A number of bytes as people say it."""
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        if size < 1000 or unit == "TB":
            break
        size /= 1000
    return f"{size:,.0f} bytes" if unit == "bytes" else f"{size:,.1f} {unit}"
