"""What people see of a result, as blocks. They hold no units and no layout: each output words them and lays them out.

Every text may be plain, or a `Message`.
"""

import datetime
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any, TypeAlias

from attrs import field, frozen
from attrs.validators import deep_iterable, in_, instance_of, is_callable

from tankframe.kernel.findings import Chart, shown_chart
from tankframe.kernel.messages import Quantity

Value: TypeAlias = str | float | Quantity | datetime.date | None
_Pairs: TypeAlias = Mapping[str, Any] | Iterable[tuple[str, Any]]

_TEXT = instance_of(str)
# The quickest tests come first, for tables of many readings.
_CELL = (float, str, type(None), datetime.date, Quantity, Real)


def _pairs(given: _Pairs) -> tuple[tuple[str, Any], ...]:
    return tuple((key, value) for key, value in (given.items() if isinstance(given, Mapping) else given))


def _texts(given: Iterable[str]) -> tuple[str, ...]:
    if isinstance(given, str):
        raise TypeError("give a list of texts, and not one text")
    return tuple(given)


def _rows(given: Iterable[Iterable[Value]]) -> tuple[tuple[Value, ...], ...]:
    return tuple(map(tuple, given))


@frozen
class Paragraph:
    """A sentence or a few.

    Parameters
    ----------
    text : str or Message
    tone : str, optional
        `lead` for what a section comes down to, `alarm` for what calls for action today, `caution` for what changes
        the meaning of a verdict, `note` for small print, or `heading` for the title of the blocks that follow.
    """

    text: str = field(validator=_TEXT)
    tone: str = field(default="", validator=in_(("", "lead", "alarm", "caution", "note", "heading")))


@frozen
class Bullets:
    """A list of sentences.

    Parameters
    ----------
    items : iterable of str or Message
    numbered : bool, optional
        Whether they are counted from 1, so that other blocks can refer to them.
    """

    items: tuple[str, ...] = field(converter=_texts, validator=deep_iterable(_TEXT))
    numbered: bool = field(default=False, kw_only=True)


@frozen
class Facts:
    """A few single values, each under its label. The first is the one that matters most.

    Parameters
    ----------
    items : mapping, or iterable of pairs
        Each label with its value: a `Quantity`, a number, a date, text, a `Message` or None.
    """

    items: tuple[tuple[str, Value], ...] = field(converter=_pairs)

    def __attrs_post_init__(self) -> None:
        _check_values("a fact", (value for _, value in self.items))


@frozen
class Table:
    """Rows of values, under headings that each output completes with the unit that it shows.

    Parameters
    ----------
    columns : mapping, or iterable of pairs
        Each heading with the unit of its numbers, which is one of a `Quantity`'s, or "" for none.
    rows : iterable of iterables
        A cell is a number in its column's unit, a `Quantity`, a date, text, a `Message`, or None for no value.
        A table with no rows is not shown.
    title, note : str or Message, optional
        They stand above and below it.

    Examples
    --------
    >>> Table({"part": "", "thickness": "mm"}, [("sump", 6.35)], title="Sumps").rows
    (('sump', 6.35),)
    """

    columns: tuple[tuple[str, str], ...] = field(converter=_pairs)
    rows: tuple[tuple[Value, ...], ...] = field(converter=_rows)
    title: str = field(default="", kw_only=True, validator=_TEXT)
    note: str = field(default="", kw_only=True, validator=_TEXT)

    def __attrs_post_init__(self) -> None:
        for _, unit in self.columns:
            Quantity(0, unit)
        for row in self.rows:
            if len(row) != len(self.columns):
                raise ValueError(f"a row has {len(row)} cells, in a table of {len(self.columns)} columns")
            _check_values("a cell", row)


def _check_values(what: str, values: Iterable[object]) -> None:
    for value in values:
        if not isinstance(value, _CELL):
            raise TypeError(f"{what} cannot hold a {type(value).__name__}; give a number, a Quantity, a date or text")


@frozen
class Figure:
    """A drawing, which only pages show. For plain curves give a `Chart`, which a terminal shows as a table.

    Parameters
    ----------
    draw : callable
        `draw(units)` gives a new matplotlib figure; `units` is "si" or "us". It is called only if a page is made.
    description : str or Message
        What it shows, in a few words, for those who cannot see it.
    caption : str or Message, optional
        It stands below it.
    small : bool, optional
        Small figures that follow each other are set side by side.
    """

    draw: Callable[[str], Any] = field(validator=is_callable())
    description: str = field(validator=_TEXT)
    caption: str = field(default="", validator=_TEXT)
    small: bool = field(default=False, kw_only=True)


@frozen
class Picture:
    """The bytes of a `jpeg` or a `png`, its size in pixels, and the checksum of the file that it was made from."""

    content: bytes = field(repr=False)
    kind: str
    width: int
    height: int
    sha256: str


@frozen
class Photograph:
    """Only pages show it, so its section is an `overview`."""

    picture: Picture
    caption: str


@frozen
class Particulars(Facts):
    """Many facts of equal weight, which a page sets as a compact list."""


@frozen
class Listing(Table):
    """A table that has a `sheet` of its own in a workbook. There it is given `whole`, if a page shows less of it.

    The cells of one that `is_prose` are sentences.
    """

    sheet: str = field(kw_only=True)
    whole: Callable[[], Table] | None = field(default=None, kw_only=True, repr=False, eq=False)
    is_prose: bool = field(default=False, kw_only=True)


Block: TypeAlias = Paragraph | Bullets | Facts | Table | Chart | Figure | Photograph


def _blocks(given: Iterable[Block | str]) -> tuple[Block, ...]:
    if isinstance(given, str):
        raise TypeError("give a list of blocks, and not one text")
    blocks = tuple(
        Paragraph(each) if isinstance(each, str) else shown_chart(each) if isinstance(each, Chart) else each
        for each in given
    )
    for block in blocks:
        if not isinstance(block, Block):
            raise TypeError(f"a section cannot hold a {type(block).__name__}")
        if isinstance(block, Chart):
            Quantity(0, block.y_unit)
            if any(len(values) != len(block.x) for values in (*block.points.values(), *block.lines.values())):
                raise ValueError(f"the chart '{block.name}' must have a value for each x")
    return blocks


@frozen
class Section:
    """One part of what people see of a result, the same in a terminal, on a page and in a notebook.

    Parameters
    ----------
    title : str or Message
        Its heading, or "" for none.
    blocks : iterable
        Each is a `Paragraph`, `Bullets`, `Facts`, `Table`, `Chart` or `Figure`. Text stands for a plain paragraph.
    prominence : str, optional
        Says which outputs show it, and where:

        - `headline`: what must be read. Every output begins with these, and a repr shows nothing else.
        - `overview`: what only pages show, such as drawings. The local page has it right below the headlines.
        - `main`, the default: every output shows it, after the headlines.
        - `detail`: only a whole page, such as the report, shows it, at its end.
    standing : str, optional
        How things stand by a headline: `good`, `partial` or `bad`. It sets its colour.

    Examples
    --------
    >>> Section("Sump", ["It was dry.", Facts({"depth": Quantity(600, "mm")})]).prominence
    'main'
    """

    title: str = field(validator=_TEXT)
    blocks: tuple[Block, ...] = field(converter=_blocks)
    prominence: str = field(default="main", kw_only=True, validator=in_(("headline", "overview", "main", "detail")))
    standing: str = field(default="", kw_only=True, validator=in_(("", "good", "partial", "bad")))
    # What links to it on a page go by.
    _anchor: str = field(default="", kw_only=True, repr=False)


def paragraphs(texts: Iterable[str], tone: str = "") -> list[Paragraph]:
    return [Paragraph(each, tone) for each in texts]
