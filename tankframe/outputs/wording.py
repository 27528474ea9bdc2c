"""The one place where messages and tables are put into words and units."""

from collections.abc import Iterable, Iterator
from numbers import Real
from string import Formatter

from attrs import evolve, field, frozen

from tankframe.analyses.titles import WITH_TITLES, Titles
from tankframe.kernel.findings import Chart
from tankframe.kernel.messages import Message, Name, Quantity
from tankframe.kernel.sections import Block, Figure, Section, Table, Value
from tankframe.numerals import Numeral
from tankframe.outputs.languages import current_language
from tankframe.outputs.units import Units

_FORMATTER = Formatter()


@frozen(kw_only=True)
class WordedTable:
    """A table as text. `numbers` are the columns to set to the right."""

    header: list[str]
    rows: list[list[str]]
    numbers: list[int]
    title: str
    note: str


@frozen
class Wording:
    """How one output words things. A page that is `to_be_signed` shows no key of a study and no flag."""

    units: Units
    titles: Titles = field(factory=Titles)
    to_be_signed: bool = field(default=False, kw_only=True)
    language: str = field(factory=current_language, kw_only=True)

    def __call__(self, value: object) -> str:
        """A message, a name or a quantity as people read it. Plain text stays as it is."""
        return self._worded(value, "")

    def cell(self, value: Value, unit: str = "") -> str:
        """A value in a table, where a number is in its column's `unit` and an element has no article."""
        if value is None or isinstance(value, Real):
            return self.units.figure(None if value is None else float(value), unit)
        if isinstance(value, Name) and value.kind == "element":
            return self.titles.of(value, as_label=True)
        return value if type(value) is str else self(value)

    def table(self, block: Table | Chart) -> WordedTable:
        """A chart gives its numbers, for where it cannot be drawn."""
        if isinstance(block, Chart):
            series = [*block.points.items(), *block.lines.items()]
            columns = [(block.x_label, ""), *((label, block.y_unit) for label, _ in series)]
            block = Table(columns, zip(block.x, *(values for _, values in series), strict=True), title=block.title)
        units = [unit for _, unit in block.columns]
        return WordedTable(
            header=["\n".join(filter(None, (self(title), self.units.of(unit).name))) for title, unit in block.columns],
            rows=[list(map(self.cell, row, units)) for row in block.rows],
            numbers=[
                place for place, unit in enumerate(units) if unit or _holds_numbers([row[place] for row in block.rows])
            ],
            title=self(block.title),
            note=self(block.note),
        )

    def _worded(self, value: object, spec: str) -> str:
        if isinstance(value, Message):
            if value.code == WITH_TITLES:
                return evolve(self, titles=value.values["titles"])._worded(value.values["text"], spec)
            text = "".join(
                words + (self._worded(_FORMATTER.get_field(name, (), value.values)[0], spec or "") if name else "")
                for words, name, spec, _ in _FORMATTER.parse(value.template)
            )
            return text[:1].upper() + text[1:] if value.endswith(".") and _opens_with_title(value) else text
        if isinstance(value, Quantity):
            return self._quantity(value)
        if isinstance(value, Name):
            if value.kind == "key":
                return value.plain_words if self.to_be_signed else str(value)
            if value.kind == "unit":
                return self.units.of(value.identifiers[0]).name
            return self.titles.of(value, as_label=spec == "label")
        return format(value, spec)

    def _quantity(self, quantity: Quantity) -> str:
        unit, value = self.units.of(quantity.unit), quantity.value
        if quantity._rounding in ("up", "down", "as-limit"):
            value = unit.rounded(value, 1 if quantity._rounding == "up" else -1)
        number = (
            unit.as_given(value)
            if quantity._rounding in ("as-given", "as-limit")
            else self.units.figure(value, quantity.unit)
        )
        return f"{number} {unit.name}" if unit.name and quantity._shows_unit else number


def _holds_numbers(cells: list[Value]) -> bool:
    return any(isinstance(each, Real | Numeral | Quantity) for each in cells) or all(each is None for each in cells)


def is_empty(block: Block) -> bool:
    return not (block.rows if isinstance(block, Table) else getattr(block, "items", True))


def readable(sections: Iterable[Section]) -> Iterator[tuple[str, str, list[Block]]]:
    """What an output with no drawings shows: the title, the standing and the blocks of headlines and main sections."""
    for section in sections:
        blocks: list[Block] = [each for each in section.blocks if not (isinstance(each, Figure) or is_empty(each))]
        if blocks and section.prominence in ("headline", "main"):
            yield section.title, section.standing, blocks


def _opens_with_title(value: object) -> bool:
    if not isinstance(value, Message):
        return isinstance(value, Name) and value.kind != "key"
    words, name, *_ = next(iter(_FORMATTER.parse(value.template)), ("", None))
    return not words and _opens_with_title(value.values.get(name or ""))
