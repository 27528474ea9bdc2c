"""Tables of text, for terminals and pages alike."""

from collections.abc import Sequence

from attrs import field, frozen


@frozen
class Table:
    """`numbers` are the columns to set to the right."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    numbers: Sequence[int] = ()
    title: str = field(default="", kw_only=True)
    note: str = field(default="", kw_only=True)
