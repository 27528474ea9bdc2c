"""What a code asks for beside its checks: single figures, worksheets, charts and defects."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeAlias

from attrs import Factory, evolve, field, frozen

from tankframe.kernel.evidence import Evidence
from tankframe.kernel.state import TankState
from tankframe.kernel.surveys import Survey

_UNIT_OF_ROLE = {"inspection-due": "yr", "fill-limit": "m", "figure": None}


# Plugins that declare no role rely on these two spellings, which are part of the public interface.
def _inspection_by_name(finding: "Finding") -> str:
    is_named = finding.name.startswith("next_") and finding.name.endswith("_inspection")
    return finding.name.removeprefix("next_").removesuffix("_inspection") if is_named else ""


def _role_by_name(finding: "Finding") -> str:
    if finding.inspection and finding.unit == "yr":
        return "inspection-due"
    return "fill-limit" if finding.unit == "m" and "fill" in finding.name.split("_") else "figure"


@frozen
class Finding:
    """A figure that a code asks for, such as a fill height or a due date.

    Each text is a `Message`, or plain text in which a quantity is written as `{12.7 mm}`.

    Attributes
    ----------
    name : str
        Its key in results. Of all the findings of one name, the least holds.
    value : float
        In `unit`.
    unit : str
        One of the units of a `Quantity`.
    basis : str
        How it was found, in a few words.
    element : str
        What it concerns, if not the check's own element.
    failure : str
        A sentence that says how the tank fails the code today. It heads the verdict.
    unknown : str
        A sentence that says which input the check lacks to decide, and how to give it. The verdict is then incomplete.
    title : str
        What people call it; if not given, its name with spaces.
    inspection : str
        The inspection that is due, as "internal".
    role : str
        How results use it. `inspection-due` is the service age by which `inspection` is due. `fill-limit` is a fill
        height in m, which is rounded down and set against the tank's fill. `figure` is only shown. With no role,
        `next_<inspection>_inspection` is due then, and a length with `fill` in its name limits the fill.
    """

    name: str
    value: float
    unit: str
    basis: str = ""
    element: str = field(default="", kw_only=True)
    failure: str = field(default="", kw_only=True)
    unknown: str = field(default="", kw_only=True)
    title: str = field(default=Factory(lambda self: self.name.replace("_", " "), takes_self=True), kw_only=True)
    inspection: str = field(default=Factory(_inspection_by_name, takes_self=True), kw_only=True)
    role: str = field(default=Factory(_role_by_name, takes_self=True), kw_only=True)

    def __attrs_post_init__(self) -> None:
        if self.role not in _UNIT_OF_ROLE:
            raise ValueError(f"a finding's `role` is one of {', '.join(_UNIT_OF_ROLE)}, and not {self.role!r}")
        if _UNIT_OF_ROLE[self.role] not in (None, self.unit):
            raise ValueError(f"a finding whose role is {self.role} is in {_UNIT_OF_ROLE[self.role]}")
        if self.role == "inspection-due" and not self.inspection:
            raise ValueError("a finding whose role is inspection-due names its `inspection`")


@frozen(kw_only=True)
class Worksheet:
    """A table of a code's calculation.

    Attributes
    ----------
    name : str
        Its key in results. The rows of all worksheets of one name are joined.
    title, note : str
        The texts above and below it.
    columns : mapping of str to str
        Each heading, with its unit among those of a `Quantity`.
    rows : tuple of tuple
        A cell is a number in its column's unit, text, or None.
    lists_courses : bool
        Whether it has a row for each course. It then comes first, and takes the place of the report's own table. If not
        given, that holds of the names `shell` and `courses`.
    datums : mapping of str to float
        By heading, what is taken off a column's numbers where people see them, such as the datum of a level survey.
    """

    name: str
    title: str
    columns: Mapping[str, str]
    rows: tuple[tuple[float | str | None, ...], ...]
    note: str = ""
    _lists_courses: bool = field(
        default=Factory(lambda self: self.name in ("shell", "courses"), takes_self=True), repr=False
    )
    _datums: Mapping[str, float] = field(factory=dict, repr=False)


@frozen(kw_only=True)
class Chart:
    """A figure of a code's calculation.

    Attributes
    ----------
    name : str
        Its key in results.
    title, x_label, y_label : str
        Its texts.
    y_unit : str
        One of the units of a `Quantity`.
    x : tuple of float
        The places along the horizontal axis.
    points, lines : mapping of str to tuple of float
        Measured and computed values at `x`, in `y_unit`, by their labels.
    datum : float
        What is taken off those values where people see them.
    """

    name: str
    title: str
    x_label: str
    y_label: str
    y_unit: str
    x: tuple[float, ...]
    points: Mapping[str, tuple[float, ...]] = field(factory=dict)
    lines: Mapping[str, tuple[float, ...]] = field(factory=dict)
    _datum: float = field(default=0.0, repr=False)


def shown_rows(sheet: Worksheet) -> Iterator[tuple[float | str | None, ...]]:
    datums = [sheet._datums.get(heading, 0.0) for heading in sheet.columns]
    for row in sheet.rows:
        yield tuple(cell - datum if isinstance(cell, float) else cell for cell, datum in zip(row, datums, strict=True))


def shown_chart(chart: Chart) -> Chart:
    def lowered(series: Mapping[str, tuple[float, ...]]) -> dict[str, tuple[float, ...]]:
        return {label: tuple(each - chart._datum for each in values) for label, values in series.items()}

    return evolve(chart, points=lowered(chart.points), lines=lowered(chart.lines), datum=0.0)


@frozen(kw_only=True, eq=False)
class Defect:
    """A measured place, with the age at which a code's own rule brings it to its limit. The work list mends it by then.

    The work list already follows each reading on its own trend under the check's margin. A code yields defects where
    its rule is another, as for the readings of a thin area together, or for a floor's pits at the fastest one's rate.

    Attributes
    ----------
    due : float
        The service age, in years, or infinity. It is at most the survey's age if the place was beyond its limit then.
    left, limit : float
        The thickness there at the survey, and the least allowed, in mm.
    survey : Survey
        The one that read it.
    readings : tuple of int
        Its readings, by their indices in the survey. With none it is the plate as a whole, which no patch mends.
    is_pit : bool
        Whether the survey is of pits.
    due_if_lined : float or None
        The same age if the plate were lined today, where the code gives credit for that.
    """

    due: float
    left: float
    limit: float
    survey: Survey
    readings: tuple[int, ...] = ()
    is_pit: bool = False
    due_if_lined: float | None = None


@frozen(eq=False)
class Outlook:
    """The tank as a code sees it, which `Check.findings` is given.

    Attributes
    ----------
    state : TankState
        Today's: each measured plate at its worst reading and that reading's own rate. Any other is unworn if
        the study has `evidence`, since a code gives no thickness to what nobody measured; and else at the mean rates.
    inspected : float
        The service age in years at the latest survey or repair of the check's element; today's if it has no readings.
    rate_known : bool
        Whether the rate is measured; or, in a study with no readings, is the user's own.
    life : callable
        `life()` gives the years from `inspected` until the check's margin is zero, or infinity if that takes centuries.
    evidence : mapping of str to Evidence
        The surveys of each measured element.
    """

    state: TankState
    inspected: float
    rate_known: bool
    life: Callable[[], float]
    evidence: Mapping[str, Evidence] = field(factory=dict, kw_only=True)


Findings: TypeAlias = Callable[[Outlook], Iterable[Finding | Worksheet | Chart | Defect]]


@frozen(eq=False, kw_only=True)
class Examination:
    """A part of a code that judges a survey, and forecasts nothing. A limit state may yield one among its checks.

    Attributes
    ----------
    subject : str
        What it is about, as a check's `element` is.
    findings : callable
        As for a `Check`. Its outlook has an infinite `life()`.
    covers : tuple of str
        The measured elements that it assesses.
    """

    subject: str
    findings: Findings
    covers: tuple[str, ...] = ()
