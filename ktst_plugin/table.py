"""The results of an analysis, in Python."""

from collections import namedtuple
from collections.abc import Iterator, Mapping
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from .formats.sink import Columns, WholeRows

ROWS_AT_A_TIME = 4096


class Table:
    """Columns of NumPy arrays, named as in the TSV output, that iterate as rows.

    `table.start` and `table["start"]` are a column, and `table[0]` is a row: a named tuple of
    plain Python values. A number that a row lacks is None. `summary` is the table of queries or
    pairs, for `search` and `pcr`.
    """

    def __init__(self, columns: Mapping[str, NDArray[Any]], summary: "Table | None" = None) -> None:
        self._arrays = dict(columns)
        self._row: Any = namedtuple("Row", list(columns))  # type: ignore[misc]
        self.summary = summary

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(self._arrays)

    def to_dict(self) -> dict[str, NDArray[Any]]:
        """The columns by name, as `pandas.DataFrame` takes them."""
        return dict(self._arrays)

    def __len__(self) -> int:
        return len(next(iter(self._arrays.values())))

    def __iter__(self) -> Iterator[Any]:
        for start in range(0, len(self), ROWS_AT_A_TIME):
            values = (each[start : start + ROWS_AT_A_TIME] for each in self._arrays.values())
            yield from map(self._row, *(column.tolist() for column in values))

    @overload
    def __getitem__(self, key: str) -> NDArray[Any]: ...
    @overload
    def __getitem__(self, key: int) -> Any: ...
    @overload
    def __getitem__(self, key: slice | NDArray[Any]) -> "Table": ...
    def __getitem__(self, key: Any) -> Any:
        """A column by name, a row by number, or the rows that a slice or a mask picks."""
        if isinstance(key, str):
            return self._arrays[key]
        if isinstance(key, int | np.integer):
            return self._row(*(each[[int(key)]].tolist()[0] for each in self._arrays.values()))
        return Table({name: each[key] for name, each in self._arrays.items()})

    def __getattr__(self, name: str) -> NDArray[Any]:
        arrays: dict[str, NDArray[Any]] = self.__dict__.get("_arrays", {})
        if name not in arrays:
            raise AttributeError(f"no column {name!r}; the columns are {', '.join(arrays)}")
        return arrays[name]

    def __reduce__(self) -> tuple[Any, ...]:
        return Table, (self._arrays, self.summary)

    def __repr__(self) -> str:
        return f"<Table of {len(self):,} rows: {', '.join(self.columns)}>"


def _parse(cells: list[str], kind: str) -> NDArray[Any]:
    if kind.endswith("?"):
        convert = int if kind == "int?" else float
        return np.array([convert(cell) if cell else None for cell in cells], dtype=object)
    text = np.array(cells, dtype=np.dtypes.StringDType())
    if kind == "str":
        return text
    return np.asarray(text == "true") if kind == "bool" else text.astype(kind + "64")


class TableSink(WholeRows):
    """Collects TSV into a Table."""

    def start(self, columns: Columns) -> None:
        self._kinds = columns
        self._pieces = {name: [_parse([], kind)] for name, kind in columns.items()}

    def take_rows(self, rows: list[str]) -> None:
        cells = "\t".join(rows).split("\t")
        for at, (name, kind) in enumerate(self._kinds.items()):
            self._pieces[name].append(_parse(cells[at :: len(self._kinds)], kind))

    def table(self, summary: Table | None = None) -> Table:
        return Table(
            {name: np.concatenate(self._pieces.pop(name)) for name in self._kinds}, summary
        )
