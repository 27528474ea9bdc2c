"""The readings of a whole file, while it is being read."""

from collections import defaultdict
from typing import NamedTuple

from attrs import define, field

from tankframe.inputs.parsing.sheet import column_letters
from tankframe.inputs.readings.records import THICKNESS, FoundTable, place_text
from tankframe.kernel.errors import Problem, UnsuitableError


class Group(NamedTuple):
    """What a reading is of, as written. `name` is the element's, in the file's words."""

    sheet: str
    tank: str | None
    element: str | None
    name: str
    kind: str
    date: str | None
    age: str | None


@define
class Gathered:
    """Each reading has its row and its location. `summaries` are by their role: `reserve` or `watched`."""

    file: str
    groups: dict[Group, list[tuple[float, int, str]]] = field(factory=lambda: defaultdict(list))
    summaries: dict[tuple[str, Group], list[tuple[float, int, str]]] = field(factory=lambda: defaultdict(list))
    barren: list[Problem] = field(factory=list)
    tables: list[FoundTable] = field(factory=list)
    no_reading: int = 0
    problems: dict[tuple[str, str], Problem] = field(factory=dict)
    warnings: list[str] = field(factory=list)

    def refuse(self, error: UnsuitableError, sheet: str, row: int, column: int | None = None) -> None:
        """Each cause is reported once, at its first row."""
        key = ", ".join(
            [f"sheet '{sheet}'"] * bool(sheet) + [f"column {column_letters(column or 0)}"] * (column is not None)
        )
        self.problems.setdefault((sheet, error.message), Problem(error.message, error.fix, self.file, row, key))

    def settle_summaries(self) -> None:
        """A summary is no further reading, but one that is worse than all the readings must not be lost."""

        def badness(kind: str, value: float) -> float:
            return -value if kind == THICKNESS else value

        worst: dict[tuple[str | None, ...], float] = {}
        for group, readings in self.groups.items():
            own, key = (
                max(badness(group.kind, value) for value, _, _ in readings),
                (group.tank, group.element, group.kind),
            )
            for dated in ((*key, group.date, group.age), (*key, None, None)):
                worst[dated] = max(own, worst.get(dated, own))
        for (role, group), values in self.summaries.items():
            known = worst.get((group.tank, group.element, group.kind, group.date, group.age))
            value, row, location = max(values, key=lambda each: badness(group.kind, each[0]))
            if known is not None and badness(group.kind, value) <= known + 0.01 * abs(known):
                continue
            if role == "reserve":
                self.groups[group] += values if known is None else [(value, row, location)]
            else:
                place = place_text(self.file, group.sheet, row)
                self.warnings.append(
                    f"{place}: a minimum of {value:.4g} mm is below every reading. It is not used, since it may be "
                    "the required one: if it was measured, say so in its title."
                )
