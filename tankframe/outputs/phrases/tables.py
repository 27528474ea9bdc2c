"""Tables of text, for terminals and pages alike."""

from collections.abc import Sequence

from attrs import frozen


@frozen
class Table:
    """`numbers` are the columns to set to the right."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    numbers: Sequence[int] = ()
