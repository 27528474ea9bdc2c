"""What results say of a tank's readings: prior, measured and updated rates, and any reading below a limit."""

from attrs import frozen

from tankframe.display import short_repr
from tankframe.inputs.survey.records import THICKNESS, Suspect


@frozen
class RateEstimate:
    """A rate in mm/yr, with its 90 % interval."""

    mean: float
    sd: float
    lower: float
    upper: float


@frozen
class RateUpdate:
    """An element's `general` or `local` rate. `measured` runs from the design thickness to the latest survey, or
    gives its deepest pit; `short_term` runs between the last two surveys. `taken_from` names the measured course
    whose rate an unmeasured element took.
    """

    element: str
    rate: str
    prior: RateEstimate | None
    measured: float | None
    short_term: float | None
    updated: RateEstimate | None
    conflict: str | None
    taken_from: str | None


@frozen
class SurveySummary:
    """The readings of one `kind` that were used, in mm."""

    element: str
    kind: str
    age: float
    count: int
    mean: float
    least: float
    greatest: float


@frozen
class LowReading:
    """A reading, in mm, that no repair has followed. It breaks `limit_state`; or, if that is null, it is a hole."""

    limit_state: str | None
    element: str
    kind: str
    value: float
    age: float
    place: str
    suspect: str | None

    def sentence(self, value: str) -> str:
        doubt = f" It {self.suspect}." if self.suspect else ""
        what = "reads" if self.kind == THICKNESS else "has a pit of"
        harm = f"breaks {self.limit_state}" if self.limit_state else "goes through the plate"
        fault = f"{self.element} {what} {value}, which {harm}"
        return f"A READING IS BELOW A LIMIT: {fault} ({self.place}).{doubt}"


@frozen(repr=False)
class CalibrationResult:
    """What the readings showed. `no_reading` counts the cells that were blank, n/a or a thickness of 0."""

    method: str
    below_limit: tuple[LowReading, ...]
    rates: tuple[RateUpdate, ...]
    surveys: tuple[SurveySummary, ...]
    suspects: tuple[Suspect, ...]
    no_reading: int

    __repr__ = short_repr
