"""Reading CSV, TSV and other delimited text."""

import csv
import io
import re
from itertools import islice

from tankframe.inputs.text import decode
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.sheets import Sheet, check_size

# In order of preference. The comma comes last, since it may be a decimal comma.
_DELIMITERS = "\t;|,"
_SAMPLE_ROWS = 300


def read_delimited(content: bytes, file: str) -> list[Sheet]:
    """One sheet, with no name. The encoding and the delimiter are found from the content."""
    text, warning = decode(content, file)
    if text.lstrip().startswith(("<", "%PDF", "{\\rtf")):
        raise InputError(Problem("this is a document, not a table", "Save it as CSV or XLSX.", file))
    # Estimate the size before any cell is made. Half of the marks may be decimal commas.
    lines = text.count("\n")
    marks = max(map(text.count, _DELIMITERS))
    check_size(lines, marks // (2 * lines + 2), file)
    declared = re.match(r'"?sep=([^"\n])"?[;,\t]*\n', text)
    if declared:
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = _guess_delimiter(text, file)
    rows = _records(text, delimiter, file)
    check_size(len(rows), max(map(len, rows), default=0), file)
    return [Sheet("", rows, delimiter=delimiter, warnings=(warning,) if warning else ())]


def _guess_delimiter(text: str, file: str) -> str:
    """The first that splits at least half as many rows as any other does; or else the comma."""
    samples = {each: _records(text, each, file, _SAMPLE_ROWS) for each in _DELIMITERS}
    widths = {len(row) for row in samples[","] if any(row)}
    # Commas that split the header and every row alike are no decimal commas. Another sign then stands within cells.
    if len(widths) == 1 and min(widths) > 1 and not any(len(samples[each][0]) > 1 for each in samples if each != ","):
        return ","
    rows_split = {each: sum(len(row) > 1 for row in rows) for each, rows in samples.items()}
    enough = max(rows_split.values()) / 2
    return next((each for each, rows in rows_split.items() if rows and rows >= enough), ",")


def _records(text: str, delimiter: str, file: str, most: int | None = None) -> list[list[str]]:
    """The rows of cells. With `most`, only a sample of that many, in which bad quoting is no error."""
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        for row in islice(reader, most):
            rows.append([cell.strip() for cell in row])
    except csv.Error as error:
        if most is None:
            raise InputError(Problem(f"not valid CSV: {error}", "Check the quotes.", file, len(rows) + 1)) from None
    if most is None and reader.line_num > len(rows):
        for number, row in enumerate(rows, 1):
            # A stray quote swallows the rows after it without any error.
            if any(cell.count("\n") and cell.count(delimiter) >= max(len(rows[0]) - 1, 2) for cell in row):
                raise InputError(Problem("a quote opens here and takes in the next rows", "Close it.", file, number))
    return rows
