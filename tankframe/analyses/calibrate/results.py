"""What results say of a tank's readings: prior, measured and updated rates, and any reading below a limit."""

from attrs import frozen

from tankframe.display import short_repr
from tankframe.inputs.survey.records import THICKNESS, Suspect
from tankframe.kernel.messages import Message, Quantity, element_name, joined, name_of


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
    gives its deepest pit; `short_term` runs between the last two surveys. `taken_from` names the measured plate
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

    def sentence(self) -> Message:
        """The alarm that heads every verdict."""
        said = {"element": element_name(self.element), "value": Quantity(self.value, "mm")}
        if self.kind == THICKNESS:
            reading = Message("reads", "{element} reads {value:.4g}", **said)
        else:
            reading = Message("has-a-pit", "{element} has a pit of {value:.4g}", **said)
        if self.limit_state:
            harm = Message("breaks", "breaks {limit}", limit=name_of("limit", self.limit_state))
        else:
            harm = Message("goes-through", "goes through the plate")
        alarm = Message(
            "below-a-limit",
            "A READING IS BELOW A LIMIT: {reading}, which {harm} ({place}).",
            reading=reading,
            harm=harm,
            place=self.place,
        )
        return joined([alarm, Message("doubt", "It {doubt}.", doubt=self.suspect)], " ") if self.suspect else alarm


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
