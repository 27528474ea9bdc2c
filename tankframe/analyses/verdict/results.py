"""What results say of a tank with readings: its verdict, its chance of a leak and its work list."""

from collections.abc import Mapping

from attrs import field, frozen

from tankframe.analyses.results import ByTime
from tankframe.display import short_repr

# From the worst to the best.
STATUSES = ("not-fit", "incomplete", "fit")
LOOKS = ("open", "read", "visit", "scan")
# The work for which the tank must be out of service.
OUTAGES = ("open", "patch", "insert", "renew", "line")


@frozen
class Reason:
    """A sentence of the verdict, and the `element` that it concerns, if any."""

    text: str
    element: str | None = None


@frozen
class UnusedData:
    """Something that was supplied, could bear on the verdict, and was not used."""

    text: str
    file: str | None = None
    sheet: str | None = None


@frozen(kw_only=True)
class Verdict:
    """Whether the tank is fit for service at the stated `fill_height`, in m, by its measurements alone.

    `status` is `fit`, `not-fit` or `incomplete`, and `headline` says it in a sentence. The `reasons` give what
    decided it, any other remedy than that of the work list, what the inspection covered, and the chance of a leak.
    `left_out` names the elements that were not measured or are not checked.
    """

    status: str
    headline: str
    fill_height: float
    reasons: tuple[Reason, ...]
    not_used: tuple[UnusedData, ...]
    left_out: tuple[str, ...]


@frozen(repr=False)
class LeakChance:
    """The chance that some part has leaked by each of the result's times, with no further work.

    `target` is the chance of no leak that each part must keep until its next look. `parts` has each element's own
    curve, and leaves out those with neither readings nor a rate of the user's own.
    """

    target: float
    failure_probability: ByTime
    parts: Mapping[str, ByTime]

    __repr__ = short_repr


@frozen(kw_only=True)
class WorkItem:
    """A look or a repair, due by the service age `at`, or by the `date` if the tank has dates.

    `do` is a look: `read` (from outside, with thickness spots), `visit` (from outside, by eye), `scan` (one element,
    in full) or `open`. Or it is a repair: `patch`, `insert`, `renew`, `line`, `lower-fill` or `other`. A code may add
    kinds. `locations` are the readings' own names, and `fill_height` is a lower fill for good, in m.

    It is listed `because` of a `code`, of `doubt`, of something `measured` or of the `inspector`, and `text` says what
    and why. `cost` is undiscounted.
    """

    at: float
    date: str | None
    do: str
    element: str | None = None
    locations: tuple[str, ...] = ()
    fill_height: float | None = None
    because: str
    text: str
    cost: float
    # What to do, in a few words with no capital and no full stop, as "patch 16 places in the floor".
    _task: str = field(default="", repr=False, eq=False)

    @property
    def _expected_cost(self) -> float:
        return self.cost

    @property
    def _is_unlikely(self) -> bool:
        """Less likely than not. Its expected cost is a risk, and no part of the work that is foreseen."""
        return False


@frozen(kw_only=True)
class LikelyRepair(WorkItem):
    """A repair that a later look may find the need of, with its `chance`. It is for a budget, and is no work to do.

    `at` is its mean service age, and `cost` its mean price if it is needed. An `open` is the price of bringing an
    opening forward for it. The other fields are those of an item of the work list.
    """

    chance: float

    @property
    def _expected_cost(self) -> float:
        return self.cost * self.chance

    @property
    def _is_unlikely(self) -> bool:
        return self.chance < 0.5


@frozen(kw_only=True)
class YearlyCost:
    """The expected, undiscounted cost of one year's work, which is first due at the service age `at`.

    `year` is the calendar year, if the tank has dates. If not, it is a year of service. `repairs` are those of the
    list and those that are more likely than not; the `reserve` is for the others.
    """

    at: float
    year: int | None
    looks: float
    repairs: float
    reserve: float
