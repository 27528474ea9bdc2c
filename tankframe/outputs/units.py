"""The units in which results are shown. JSON and CSV keep their own."""

from attrs import frozen

from tankframe.kernel.errors import InputError, Problem, suggest


@frozen
class Unit:
    """`size` is in the unit that results have."""

    name: str
    size: float
    decimals: int

    def number(self, value: float | None) -> str:
        return "-" if value is None else f"{value / self.size:z,.{self.decimals}f}"

    def text(self, value: float) -> str:
        return f"{self.number(value)} {self.name}"

    def plate(self, value: float) -> str:
        """A plate size, with no idle zeros."""
        return f"{round(value / self.size, 4):g}"


@frozen
class Units:
    name: str
    thickness: Unit
    length: Unit
    rate: Unit
    stress: Unit
    pressure: Unit


UNITS = {
    "si": Units("si", Unit("mm", 1, 2), Unit("m", 1, 2), Unit("mm/yr", 1, 3), Unit("MPa", 1, 0), Unit("kPa", 1, 2)),
    "us": Units(
        "us",
        Unit("in", 25.4, 3),
        Unit("ft", 0.3048, 2),
        Unit("mpy", 0.0254, 2),
        Unit("psi", 0.006894757293168361, 0),
        Unit("psi", 6.894757293168361, 3),
    ),
}


def units_named(name: str) -> Units:
    if name not in UNITS:
        raise InputError(Problem(f"there are no units '{name}'", suggest(name, UNITS)))
    return UNITS[name]
