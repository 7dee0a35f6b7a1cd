"""Makes a command's argument parser from its declared options."""

import argparse
from collections.abc import Iterable, Sequence
from typing import Any, NoReturn

from ..commands import THREADS
from ..errors import UsageError, shown, suggestion
from ..options import Option

QUIET = Option("quiet", "flag", False, "show no progress", short="-q")
COMMON = (THREADS, QUIET)


class _Formatter(argparse.RawDescriptionHelpFormatter):
    def __init__(self, prog: str) -> None:
        super().__init__(prog, max_help_position=32, width=100)


class Parser(argparse.ArgumentParser):
    """Flags cannot be shortened, so that a new one never breaks a script."""

    def __init__(self, name: str, summary: str, example: str) -> None:
        super().__init__(
            prog=f"ktst {name}",
            description=summary,
            epilog=f"example:\n  {example}",
            formatter_class=_Formatter,
            allow_abbrev=False,
        )

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see {self.prog} --help")

    def declare(self, options: Iterable[Option]) -> None:
        """Values stay text, and are None if not given: the option's own check reads them."""
        for option in options:
            extra: dict[str, Any] = {"help": help_of(option).replace("%", "%%")}
            if option.positional:
                count = "+" if option.many else None if option.required else "?"
                metavar = option.metavar or option.name.upper()
                self.add_argument(option.name, nargs=count, metavar=metavar, **extra)
                continue
            if option.kind == "flag":
                extra |= {"action": "store_true", "default": None}
            elif option.kind == "paths":
                extra |= {"nargs": "*", "metavar": option.metavar, "default": []}
            elif option.pair:
                extra |= {"nargs": 2, "metavar": ("MIN", "MAX")}
            else:
                extra |= {"action": "append" if option.many else "store"}
                extra |= {"metavar": metavar_of(option), "required": option.required}
            self.add_argument(*filter(None, (option.short, option.flag)), **extra)

    def read(self, arguments: Sequence[str]) -> dict[str, Any]:
        given, unknown = self.parse_known_intermixed_args(arguments)
        if unknown:
            near = suggestion(unknown[0].lstrip("-"), [*vars(given)]) if "--" in unknown[0] else ""
            hint = near.replace("_", "-").replace(" '", " '--") or f"; see {self.prog} --help"
            raise UsageError(f"unknown argument {shown(unknown[0])}{hint}")
        return vars(given)


def metavar_of(option: Option) -> str:
    return option.metavar or "|".join(option.choices) or "N"


def default_text(option: Option) -> str:
    """The default as it would be typed, or "" if there is none to show."""
    if option.default is None or option.kind == "flag" or option.many:
        return ""
    if option.kind == "size":
        return f"{option.default >> 30}G"
    values = option.default if option.pair else [option.default]
    return " ".join(value if isinstance(value, str) else f"{value:g}" for value in values)


def help_of(option: Option) -> str:
    default = default_text(option)
    repeatable = " (repeatable)" if option.many and not option.positional else ""
    return option.help + repeatable + (f" (default: {default})" if default else "")
