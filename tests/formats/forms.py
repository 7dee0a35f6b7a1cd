"""The ways in which one text can be saved."""

import bz2
import codecs
import gzip
import io
import lzma
import struct
import zlib

import openpyxl


def bgzip(data, size=50):
    """Blocks of `size` bytes, and the empty one that ends the file."""

    def block(piece):
        packed = zlib.compress(piece, wbits=-15)
        header = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0" + struct.pack(
            "<H", len(packed) + 25
        )
        return header + packed + struct.pack("<II", zlib.crc32(piece), len(piece))

    return b"".join(block(data[at : at + size]) for at in range(0, len(data), size)) + block(b"")


SAVED = {
    "plain": str.encode,
    "gzip": lambda text: gzip.compress(text.encode()),
    "joined gzips": lambda text: b"".join(gzip.compress(t.encode()) for t in (text[:9], text[9:])),
    "gzip twice": lambda text: gzip.compress(gzip.compress(text.encode())),
    "padded gzip": lambda text: gzip.compress(text.encode()) + bytes(100),
    "bgzip": lambda text: bgzip(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
    "CR LF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 BE": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 unmarked": lambda text: text.encode("utf-16-le"),
    "UTF-16 in gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "Latin-1": lambda text: text.encode("latin-1"),
    "no final newline": lambda text: text.rstrip("\n").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "trailing spaces": lambda text: text.replace("\n", "  \n").encode(),
}


def joined(rows, delimiter, quote=""):
    return "".join(delimiter.join(f"{quote}{cell}{quote}" for cell in row) + "\n" for row in rows)


def workbook(*sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append([cell if cell != "" else None for cell in row])
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


WRITTEN = {
    "TSV": lambda rows: joined(rows, "\t").encode(),
    "CSV": lambda rows: joined(rows, ",").encode(),
    "CSV with spaces": lambda rows: joined(rows, ", ").encode(),
    "semicolons": lambda rows: joined(rows, ";").encode("cp1252"),
    "declared": lambda rows: ("sep=;\n" + joined(rows, ";")).encode(),
    "quoted": lambda rows: joined(rows, ",", '"').encode("utf-8-sig"),
    "quoted TSV": lambda rows: joined(rows, "\t", '"').encode(),
    "Unicode text": lambda rows: joined(rows, "\t").replace("\n", "\r\n").encode("utf-16"),
    "xlsx": lambda rows: workbook([["Read me"], ["Ordered in May"]], rows),
}

# Each takes the header and the rows.
ARRANGED = {
    "header": lambda header, rows: [header, *rows],
    "no header": lambda header, rows: rows,
    "upper case": lambda header, rows: [[cell.upper() for cell in header], *rows],
    "title": lambda header, rows: [["Primer sequences"], [], header, *rows],
    "padded title": lambda header, rows: [["Plate 1", *[""] * (len(header) - 1)], header, *rows],
    "reversed": lambda header, rows: [row[::-1] for row in (header, *rows)],
    "other columns": lambda header, rows: [
        ["Well", *header, "Notes"], *(["A1", *row, "ACGT"] for row in rows)
    ],
    "empty rows": lambda header, rows: [header, [""] * len(header), *rows, [], [""] * len(header)],
    "empty first column": lambda header, rows: [["", *row] for row in (header, *rows)],
}  # fmt: skip
