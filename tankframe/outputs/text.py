"""Keeping users' text inert in terminals and spreadsheets."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")

# Where a spreadsheet's separator is the semicolon, it begins a cell there whatever our quotes say.
_FORMULA_START = re.compile(r"""(?:^|(?<=;))(?=[\s"]*[=+@-])""")


def printable(text: str) -> str:
    """The text with its control characters spelt out, so that it cannot steer a terminal or break XML."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def printable_lines(text: str) -> str:
    """Like `printable`, for text whose line breaks are our own, or do no harm."""
    return "\n".join(map(printable, text.split("\n")))


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """CSV in which no text is taken for a formula when a spreadsheet opens it."""

    def inert(cell: object) -> object:
        if not isinstance(cell, str):
            return cell
        return _FORMULA_START.sub("'", printable(cell))

    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows([inert(cell) for cell in row] for row in rows)
    return stream.getvalue()
