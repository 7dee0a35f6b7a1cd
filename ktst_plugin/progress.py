"""Shows on standard error how far long work has come."""

import sys
import time
from typing import Any, Self

BAR_AFTER = 0.5
LINE_EVERY = 15.0


class Progress:
    """A bar on a terminal, and elsewhere a line now and then. Short work shows nothing."""

    def __init__(self, label: str, total: int | None, quiet: bool) -> None:
        self._label = label
        self._total = total
        self._quiet = quiet or not label or sys.stderr is None
        self._done = 0
        self._shown = time.monotonic()
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def advance(self, amount: int) -> None:
        self._done += amount
        waited = time.monotonic() - self._shown
        if self._bar is not None:
            self._bar.update(amount)
        elif self._quiet or waited < BAR_AFTER:
            return
        elif sys.stderr.isatty():
            self._open_bar()
        elif waited >= LINE_EVERY:
            share = f"{self._done / self._total:.0%}" if self._total else f"{self._done:,}"
            print(f"ktst: {self._label}: {share}", file=sys.stderr, flush=True)
            self._shown = time.monotonic()

    def _open_bar(self) -> None:
        from tqdm import tqdm

        self._bar = tqdm(
            desc=self._label,
            total=self._total,
            initial=self._done,
            unit="",
            unit_scale=True,
            leave=False,
            bar_format="{l_bar}{bar}| {elapsed}<{remaining}" if self._total else None,
        )
