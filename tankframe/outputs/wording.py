"""The one place where messages and tables are put into words and units."""

import datetime
from collections.abc import Iterable, Iterator
from numbers import Real
from string import Formatter

from attrs import evolve, field, frozen

from tankframe.analyses.titles import WITH_TITLES, Titles
from tankframe.kernel.findings import Chart
from tankframe.kernel.messages import Message, Name, Quantity
from tankframe.kernel.sections import Block, Figure, Section, Table, Value
from tankframe.numerals import Numeral
from tankframe.outputs.languages import current_catalog, current_language, local_number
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
    """How one output words things. A page that is `to_be_signed` shows no key of a study, no flag, and no
    message whose code is `advice`: that is for whoever runs the study, as on the local page, `with_advice`.
    """

    units: Units
    titles: Titles = field(factory=Titles)
    to_be_signed: bool = field(default=False, kw_only=True)
    with_advice: bool = field(default=False, kw_only=True)

    @property
    def language(self) -> str:
        return current_language()

    def __call__(self, value: object) -> str:
        """A message, a name or a quantity as people read it. Plain text stays as it is."""
        return self._worded(value, "")

    def cell(self, value: Value, unit: str = "") -> str:
        """A value in a table, where a number is in its column's `unit` and an element has no article."""
        if value is None or isinstance(value, Real):
            return self.units.figure(None if value is None else float(value), unit)
        if isinstance(value, Name) and value.kind == "element":
            return self._worded(value, "label")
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
        """In a translation, the `spec` of a message or a name is a grammatical case, and that of a date its pattern."""
        catalog = current_catalog()
        if isinstance(value, Message):
            return self._message(value, spec)
        if isinstance(value, Quantity):
            return self._quantity(value)
        if isinstance(value, Name):
            return self._name(value, spec)
        if catalog and isinstance(value, datetime.date) and "%" not in spec:
            return catalog.date(value, spec)
        if isinstance(value, Numeral | Real):
            return local_number(format(value, spec))
        return value if catalog and isinstance(value, str) else format(value, spec)

    def _message(self, message: Message, case: str) -> str:
        if message.code == WITH_TITLES:
            return evolve(self, titles=message.values["titles"])._worded(message.values["text"], case)
        if message.code == "advice" and self.to_be_signed and not self.with_advice:
            return ""
        template = message.template
        if catalog := current_catalog():
            template = catalog.translated(template, case, message.code, count=message.values.get("count"))
        fields = list(_FORMATTER.parse(template))
        # Each part of a list takes the case of the whole.
        inherited = case if catalog and message.code == "joined" else ""
        text = ""
        for words, name, spec, _ in fields:
            # In a translation, the stop of an abbreviation, as after a year, also ends its sentence.
            text += words.removeprefix(".") if catalog and text.endswith(".") else words
            text += self._worded(_field(message, name), spec or inherited) if name else ""
        text = text.rstrip() if "advice" in message.values else text
        words, name, *_ = fields[0] if fields else ("", None)
        opens_in_lower_case = not words and name and _is_own_wording(_field(message, name), translated=bool(catalog))
        # In a translation, each of several joined sentences has seen to its own capital.
        is_sentence = message.endswith(".") and not (catalog and message.code == "joined")
        return text[:1].upper() + text[1:] if is_sentence and opens_in_lower_case else text

    def _name(self, name: Name, spec: str) -> str:
        if name.kind == "key":
            return self._worded(name.plain_words, spec) if self.to_be_signed else str(name)
        if name.kind == "unit":
            return self.units.of(name.identifiers[0]).name
        # Only English has articles to leave out.
        is_english = current_catalog() is None
        title = self.titles.of(name, as_label=is_english and spec == "label")
        return self._message(title, spec) if isinstance(title, Message) else title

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


def _field(message: Message, name: str) -> object:
    return _FORMATTER.get_field(name, (), message.values)[0]


def _is_own_wording(value: object, *, translated: bool) -> bool:
    """Whether it begins with a title, or in a translation with any words but the user's. They take a capital."""
    if not isinstance(value, Message):
        return isinstance(value, Name) and value.kind != "key"
    words, name, *_ = next(iter(_FORMATTER.parse(value.template)), ("", None))
    return translated if words else _is_own_wording(value.values.get(name or ""), translated=translated)
