"""Turns a table of assays into the list of oligos that a vendor's form takes."""

import csv
import io

from .sink import Columns, Sink, WholeRows

FORMULA_STARTS = ("=", "+", "-", "@")


class OrderSheet(WholeRows):
    """Writes Name and Sequence to `sheet`, and passes the assays on to `table`, if there is one."""

    def __init__(self, sheet: Sink, delimiter: str, table: Sink | None) -> None:
        self._sheet = sheet
        self._delimiter = delimiter
        self._table = table
        self._columns: list[str] = []
        self._uses: dict[str, int] = {}

    def start(self, columns: Columns) -> None:
        self._columns = list(columns)
        self._write([("Name", "Sequence")])
        if self._table:
            self._table.start(columns)

    def take_rows(self, rows: list[str]) -> None:
        oligos = []
        for row in rows:
            assay = dict(zip(self._columns, row.split("\t"), strict=True))
            if assay["status"] == "ok":
                name = self._unused(assay["target"])
                # A spreadsheet takes what follows an apostrophe as text.
                name = "'" + name if name.startswith(FORMULA_STARTS) else name
                oligos += [(f"{name}_F", assay["forward"]), (f"{name}_R", assay["reverse"])]
        self._write(oligos)
        if self._table:
            self._table.write(("\n".join(rows) + "\n").encode())

    def _unused(self, target: str) -> str:
        """A target's second pair, or a second target of that name, gets _2, and so on."""
        name = target
        while name in self._uses:
            self._uses[target] += 1
            name = f"{target}_{self._uses[target]}"
        self._uses[name] = 1
        return name

    def _write(self, oligos: list[tuple[str, str]]) -> None:
        text = io.StringIO()
        plain = csv.writer(text, delimiter=self._delimiter, lineterminator="\n")
        quoted = csv.writer(text, plain.dialect, quoting=csv.QUOTE_ALL)
        for oligo in oligos:
            # Where a semicolon parts the cells, one inside a name must not start a new cell.
            (quoted if ";" in oligo[0] or "," in oligo[0] else plain).writerow(oligo)
        self._sheet.write(text.getvalue().encode())
