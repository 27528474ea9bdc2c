"""What a code asks for beside its checks: single figures, worksheets and charts."""

from collections.abc import Callable, Iterable, Mapping
from typing import TypeAlias

from attrs import field, frozen

from tankframe.kernel.evidence import Evidence
from tankframe.kernel.state import TankState

# Results are shown in the user's own units. `yr` is a service age, and `years` a span of time.
UNITS = ("", "mm", "m", "mm/yr", "MPa", "kPa", "cm^3", "%", "yr", "years")


@frozen
class Finding:
    """A figure, such as a fill height or a due date. Of all the findings of one `name`, the least holds.

    `unit` is one of `UNITS`. `basis` says in a few words how it was found, and `element` what it concerns, if not
    the check's own. A `failure` is a sentence that says how the tank fails the code today; it heads the verdict.
    In text, a quantity is written as `{12.7 mm}`, so that it can be shown in other units.
    """

    name: str
    value: float
    unit: str
    basis: str = ""
    element: str = field(default="", kw_only=True)
    failure: str = field(default="", kw_only=True)


@frozen(kw_only=True)
class Worksheet:
    """A table of a code's calculation. The rows of all worksheets of one `name` are joined.

    `columns` maps each heading to its unit, among `UNITS`. A cell is a number in that unit, text, or None.
    """

    name: str
    title: str
    columns: Mapping[str, str]
    rows: tuple[tuple[float | str | None, ...], ...]
    note: str = ""


@frozen(kw_only=True)
class Chart:
    """Measured `points` and computed `lines` over `x`, each by its label. `y_unit` is among `UNITS`."""

    name: str
    title: str
    x_label: str
    y_label: str
    y_unit: str
    x: tuple[float, ...]
    points: Mapping[str, tuple[float, ...]] = field(factory=dict)
    lines: Mapping[str, tuple[float, ...]] = field(factory=dict)


@frozen(eq=False)
class Outlook:
    """The tank as a code sees it: each measured plate at its worst reading and that reading's own rate, and any other
    at the mean rates. `state` is today's, and `evidence` holds the surveys of each measured element.

    `inspected` is the service age at the latest survey or repair of the check's element, or today's if it has no
    readings. `life()` gives the years from then until its margin is zero, or infinity if that takes centuries.
    The rate is known if it is measured, or is the user's own.
    """

    state: TankState
    inspected: float
    rate_known: bool
    life: Callable[[], float]
    evidence: Mapping[str, Evidence] = field(factory=dict, kw_only=True)


Findings: TypeAlias = Callable[[Outlook], Iterable[Finding | Worksheet | Chart]]


@frozen(eq=False, kw_only=True)
class Examination:
    """A part of a code that judges a survey, and forecasts nothing. A limit state may yield one among its checks.

    `subject` names what it is about, as a check's `element` does. Its outlook has an infinite `life()`.
    `covers` names the measured elements that it assesses.
    """

    subject: str
    findings: Findings
    covers: tuple[str, ...] = ()
