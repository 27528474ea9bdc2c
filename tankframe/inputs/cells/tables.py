"""Reading a file into sheets, by whichever of the registry's readers takes it."""

import hashlib
from collections.abc import Iterator
from pathlib import Path

from attrs import evolve, frozen

from tankframe.inputs.cells.dataframes import TableInMemory
from tankframe.inputs.files import read_bytes
from tankframe.inputs.plugins import SHIPPED_MODULE
from tankframe.kernel.choice import Choice
from tankframe.kernel.errors import InputError, PluginError, Problem
from tankframe.kernel.messages import Message
from tankframe.kernel.registry import Registry
from tankframe.kernel.sheets import Cell, Sheet, check_size, column_letters

MOST_BYTES = 50_000_000
GLOSSARY = "tankframe-words"


@frozen(eq=False)
class TableFile:
    """A file's visible sheets, its `hidden` ones, and the warnings from reading it."""

    name: str
    sha256: str
    sheets: list[Sheet]
    warnings: list[str]
    hidden: tuple[Sheet, ...] = ()

    @property
    def encoding_warning(self) -> str | None:
        """The warning that its code page had to be guessed, if it had."""
        return next((each for each in self.warnings if getattr(each, "code", "") == "guessed-encoding"), None)


def suffixes(registry: Registry) -> list[str]:
    """The endings of the files that can be read."""
    return list(dict.fromkeys(each.lower() for reader in _readers(registry, "") for each in reader.plugin.suffixes))


def read_table(source: Path | TableInMemory, registry: Registry) -> TableFile:
    if isinstance(source, TableInMemory):
        return TableFile(source.name, source.sha256, [source.sheet], [])
    return read_content(read_bytes(source, MOST_BYTES), str(source), registry)


def read_content(content: bytes, file: str, registry: Registry) -> TableFile:
    """The sheets in the bytes of a file of that name. Whatever goes wrong in a reader names it."""
    reader = _reader_of(content, file, registry)
    with reader.blamed():
        sheets = list(reader.plugin.function(content, file))
    if not all(isinstance(each, Sheet) for each in sheets):
        raise PluginError(f"{reader} gave something that is not a Sheet")
    if len({sheet.name for sheet in sheets}) < len(sheets):
        raise PluginError(f"{reader} gave two sheets of one name")
    for sheet in sheets:
        check_size(len(sheet.rows), max(map(len, sheet.rows), default=0), file)
    sheets = _in_english(sheets)
    warnings = dict.fromkeys(each for sheet in sheets if not sheet.hidden for each in _warnings(sheet, file))
    visible, hidden = ([sheet for sheet in sheets if sheet.hidden == each] for each in (False, True))
    return TableFile(file, hashlib.sha256(content).hexdigest(), visible, list(warnings), tuple(hidden))


def _in_english(sheets: list[Sheet]) -> list[Sheet]:
    """A crew's template in another language has a glossary of its own words. They are shown as they were."""
    glossary = next((each for each in sheets if each.name == GLOSSARY and each.hidden), None)
    if glossary is None:
        return sheets
    english = {row[0]: Cell(str(row[1]), row[0]) for row in glossary.rows if len(row) > 1 and row[0]}
    others = (each for each in sheets if each is not glossary)
    return [evolve(each, rows=[[english.get(cell, cell) for cell in row] for row in each.rows]) for each in others]


def _readers(registry: Registry, file: str) -> list[Choice]:
    return [
        Choice(each.plugin, each.provider, {}, lambda error: Problem(error.message, error.fix, file))
        for each in registry.of_hook("reader")
    ]


def takes(reader: Choice, file: str, content: bytes) -> bool:
    """Whether a reader takes a file: by its content if it `recognises` any, and else by its name's ending."""
    with reader.blamed():
        if reader.plugin.recognises:
            return bool(reader.plugin.recognises(content))
        return file.lower().endswith(tuple(map(str.lower, reader.plugin.suffixes)))


def _reader_of(content: bytes, file: str, registry: Registry) -> Choice:
    """Between them the shipped readers take every file, so any other that takes it comes first."""
    willing = [reader for reader in _readers(registry, file) if takes(reader, file, content)]
    chosen = [each for each in willing if each.provider.module != SHIPPED_MODULE] or willing
    if len(chosen) > 1:
        raise InputError(Problem(f"{' and '.join(map(str, chosen))} each take this file", "Remove one.", file))
    return chosen[0]


def _warnings(sheet: Sheet, file: str) -> Iterator[str]:
    yield from sheet.warnings
    # They are not dropped: a filter may hide the worst reading.
    hidden = [
        (row, at) for row, cells in enumerate(sheet.rows, 1) for at, cell in enumerate(cells) if cell.hidden and cell
    ]
    if hidden:
        yield Message(
            "hidden-cells",
            "{file}, sheet '{sheet}': {count:,} of its cells are in hidden rows or columns, and are read like the "
            "rest. The first is {cell}. If they should not count, delete them.",
            file=file,
            sheet=sheet.name,
            count=len(hidden),
            cell=f"{column_letters(hidden[0][1])}{hidden[0][0]}",
        )
