"""A table whose columns are known by their titles alone, or by what the user says."""

from collections.abc import Iterator, Mapping, Sequence

from attrs import frozen

from tankframe.inputs.survey.columns.column import places_of
from tankframe.inputs.survey.records import COLUMN_ROLES, Column, FoundTable, Hints
from tankframe.inputs.words import entries, says, words_of
from tankframe.kernel.sheets import Cell, Row, Sheet, cell_at, column_letters

# A title is a few words. A longer cell is a sentence.
_MOST_TITLE_WORDS = 8
_TITLE_ROWS = 6


@frozen
class TitledTable:
    """`start` is the place of the header's first row, and `body` that of the row after it.

    `roles` are by the column's index. Those that are `given` are the user's.
    """

    sheet: Sheet
    start: int
    body: int
    titles: tuple[str, ...]
    roles: Mapping[int, str]
    given: frozenset[int] = frozenset()

    def having(self, *roles: str) -> list[int]:
        return [at for at, role in sorted(self.roles.items()) if role in roles]

    def cells(self, place: int, *roles: str) -> list[Cell]:
        """The row's filled cells in the columns of these roles."""
        return [cell for at in self.having(*roles) if (cell := cell_at(self.sheet, place, at))]

    def found(self, used: Mapping[int, str]) -> FoundTable:
        titled = [(at, title) for at, title in enumerate(self.titles) if title or at in used]
        columns = (Column(column_letters(at), str(title), used.get(at), None) for at, title in titled)
        return FoundTable(self.sheet.name, self.start + 1, tuple(columns))


def titled_table(sheet: Sheet, start: int, body: int, titles: Sequence[str], role: str, hints: Hints) -> TitledTable:
    """`role` is `settlement` or `findings`. The user's columns count if they gave the sheet no other role."""
    vocabulary = entries("settlement-column" if role == "settlement" else "finding-column")
    roles = {}
    for at, title in enumerate(titles):
        words = words_of(title)
        own = next((name for name, template in vocabulary.items() if says(words, template)), None)
        # "Settlement point" names the stations.
        if role == "settlement" and says(words, "(?<!at )(?:{settlement-column.station})$"):
            own = "station"
        if own and len(words.split()) <= _MOST_TITLE_WORDS:
            roles[at] = own
    given = {
        at: each
        for each, names in hints.columns.items()
        if hints.are_partial and hints.role in (None, role) and each in COLUMN_ROLES[role]
        for name in names
        for at in places_of(name, titles)
    }
    return TitledTable(sheet, start, body, tuple(titles), roles | given, frozenset(given))


def headings_over(sheet: Sheet, start: int) -> Iterator[str]:
    """The words of the sheet's name, and of each lone title just above a row."""
    yield words_of(sheet.name)
    above: Sequence[Row] = sheet.rows[max(start - _TITLE_ROWS, 0) : start]
    for row in reversed(above):
        cells = [cell for cell in row if cell]
        if len(cells) == 1:
            yield words_of(cells[0])
        elif sum(cell.kind == "number" for cell in cells) > 1:
            return
