"""What an option is, and the one check that the command line, the config and Python share.

A message puts an option's name in backquotes, so that each of the three can spell it its own way.
"""

import math
import os
import re
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from .errors import shown, suggestion

Settings = dict[str, Any]
Kind = Literal[
    "flag", "integer", "number", "choice", "text", "regex", "size", "path", "paths", "data"
]

SIZE_UNITS = {"": 1, "k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40}


class Option(NamedTuple):
    """`data` is a path, for which Python may also pass the contents. A `pair` is a least and a
    most value. An option with `many` can be given several times."""

    name: str
    kind: Kind
    default: Any
    help: str
    least: float = 0
    most: float = 10**12
    choices: tuple[str, ...] = ()
    pair: bool = False
    many: bool = False
    required: bool = False
    positional: bool = False
    short: str = ""
    metavar: str = ""

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def names_files(self) -> bool:
        return self.kind in ("path", "data")

    def check(self, value: Any) -> Any:
        """The value in its one form. Raises ValueError with what the value must be."""
        if self.many:
            values = value if isinstance(value, list | tuple) else [value]
            return [self._check_one(each) for each in values]
        if not self.pair:
            return self._check_one(value)
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise ValueError(f"must be two numbers, the least and the most, not {shown(value)}")
        least, most = map(self._check_one, value)
        if least > most:
            raise ValueError(f"must have its least value first, not {least:g} then {most:g}")
        return [least, most]

    def _check_one(self, value: Any) -> Any:
        if self.kind in ("integer", "number"):
            return self._check_number(value)
        if self.kind == "size":
            return self._check_size(value)
        if self.kind == "flag":
            if not isinstance(value, bool):
                raise ValueError(f"must be true or false, not {shown(value)}")
        elif self.kind == "choice":
            if not isinstance(value, str) or value not in self.choices:
                raise ValueError(f"must be one of {', '.join(self.choices)}, not {shown(value)}")
        elif self.names_files and isinstance(value, str | os.PathLike):
            if not os.fspath(value) or "\0" in os.fspath(value):
                raise ValueError(f"must be a file's name, not {shown(value)}")
        elif self.kind != "data" and not isinstance(value, str):
            raise ValueError(f"must be text, not {shown(value)}")
        elif self.kind == "regex":
            try:
                re.compile(value)
            except (re.error, OverflowError, RecursionError) as error:
                raise ValueError(f"is not a regular expression: {error}") from None
        return value

    def _check_number(self, value: Any) -> float:
        whole = self.kind == "integer"
        try:
            # YAML reads 1e-5 as text, and so does the command line.
            number = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not self.least <= number <= self.most or (whole and not number.is_integer()):
            what = "a whole number" if whole else "a number"
            raise ValueError(
                f"must be {what} from {self.least:,} to {self.most:,}, not {shown(value)}"
            )
        return int(number) if whole else number

    def _check_size(self, value: Any) -> int:
        text = str(value).lower() if isinstance(value, str | int) else ""
        found = re.fullmatch(r"(\d{1,15}(?:\.\d+)?) ?([kmgt]?)(?:i?b)?", text.strip())
        size = int(float(found[1]) * SIZE_UNITS[found[2]]) if found else 0
        if size < self.least:
            least = int(self.least) >> 20
            raise ValueError(f"must be a size such as 4G, at least {least}M, not {shown(value)}")
        return size


def check_options(
    options: tuple[Option, ...], given: Mapping[str, Any]
) -> tuple[Settings, list[str]]:
    """Every option's value or default, and every fault. None stands for the default."""
    settings: Settings = {option.name: option.default for option in options}
    faults = [
        f"unknown option {shown(name)}{suggestion(name, settings)}"
        for name in given
        if name not in settings
    ]
    for option in options:
        try:
            if given.get(option.name) is not None:
                settings[option.name] = option.check(given[option.name])
            if option.required and _is_missing(settings[option.name]):
                raise ValueError("is required")
        except ValueError as error:
            faults.append(f"`{option.name}` {error}")
    return settings, faults


def _is_missing(value: object) -> bool:
    return value is None or (isinstance(value, list) and not value)
