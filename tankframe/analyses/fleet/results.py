"""The result of `fleet`."""

from collections.abc import Mapping
from typing import Any

from attrs import field, frozen

from tankframe import display
from tankframe.analyses.assess.caveats import Caveat
from tankframe.analyses.results import CheckName, PluginUsed
from tankframe.analyses.titles import Titles
from tankframe.display import short_repr
from tankframe.inputs.farm.job import Failure
from tankframe.plain import plain


@frozen
class FleetAction:
    """An action at the service age `at`, which is in this `year` from now, and its undiscounted `cost`."""

    year: int
    at: float
    action: str
    renews: tuple[str, ...]
    cost: float


@frozen
class TankPlan:
    """A tank's share of the farm's plan. One that is not `feasible` gets no work, and `reason` says why.

    If it `learns`, its planner would wait for what surveys find. With a `standard_error` it does so: its `actions` end
    with the first survey, and its `total` is an expected value. With none it is a fixed schedule.
    """

    feasible: bool
    reason: str | None
    actions: tuple[FleetAction, ...]
    total: float
    learns: bool = field(default=False, kw_only=True)
    standard_error: float | None = field(default=None, kw_only=True)


@frozen(kw_only=True, repr=False)
class FleetTank:
    """One tank with no further repairs. `risk` is in money, up to its own horizon. Ranks count from 1, the worst.

    `risk_rank` goes by `risk_per_year`, the mean over the next ten years, since tanks have unequal years left.
    `life_rank` goes by `years_left`: the remaining life even where it passes the horizon, or null if it is more than
    `years_sought`. Neither depends on the study's horizon or step.

    `below_limit` names the elements that have a reading below a limit; such a tank ranks first by life.
    So does one with `code_failures`, which misses its target and has no `years_left`.
    The figures say nothing of what is `not_assessed`, and `caveats` change their meaning.

    `visit_rank` goes by the next visit that is planned, after the tanks that cannot wait; it is null with no plan.
    """

    name: str
    source: str
    age: float
    date: str | None
    horizon: float
    target: float
    meets_target: bool
    failure_probability: float
    safe_life: float | None
    remaining_life: float | None
    governing: CheckName
    below_limit: tuple[str, ...]
    risk: float
    risk_per_year: float
    warnings: tuple[str, ...] = field(repr=False)
    years_left: float | None
    years_sought: float
    has_readings: bool
    not_assessed: Mapping[str, str]
    caveats: tuple[Caveat, ...] = field(repr=False)
    code_failures: tuple[str, ...] = field(default=(), repr=False)
    _titles: Titles = field(factory=Titles, repr=False, eq=False)
    life_rank: int = 0
    risk_rank: int = 0
    visit_rank: int | None = None
    plan: TankPlan | None = None

    __repr__ = short_repr


@frozen
class FleetYear:
    """The `year` from now, its undiscounted `spend`, and its visits, each of which takes a tank out of service."""

    year: int
    calendar_year: int | None
    budget: float | None
    spend: float
    out_of_service: int


@frozen(kw_only=True, repr=False)
class FleetPlan:
    """`total` is the discounted repairs and the risk of all tanks. It is `feasible` if no tank is `missed`.

    No plan for the tanks that can be held costs less than `lower_bound`, and `gap` is the share of `total` above that.
    Both are null if the caps leave a tank out; `least_budget` is then the least yearly amount found that would do.
    `proof_by` says whose claim the bound and `optimal` are: `tankframe`, or the providers of any outside planners.
    They speak of fixed schedules alone. If a tank follows a policy there is neither, `total` is an expected value, and
    `years` holds only the work that is settled today.
    """

    feasible: bool
    optimal: bool
    proof_by: str | None = field(default=None, kw_only=True)
    total: float
    lower_bound: float | None
    gap: float | None
    missed: tuple[str, ...]
    least_budget: float | None
    max_out: int | None
    years: tuple[FleetYear, ...] = field(repr=False)

    __repr__ = short_repr


@frozen
class FleetProvenance:
    """The versions and the plugins that the result rests on."""

    tankframe: str
    plugins: tuple[PluginUsed, ...]


@frozen(kw_only=True)
class Fleet(display.Tabular):
    """The result of `fleet`.

    Attributes
    ----------
    format : int
        The version of the JSON's layout.
    warnings : tuple of str
        Those of the run, and the commonest of the tanks' own.
    tanks : tuple of FleetTank
        In the order of their `life_rank`, the worst first.
    failures : tuple of Failure
        The tanks that were left out for bad input or a fault.
    plan : FleetPlan or None
        The farm's plan, if one was asked for.
    provenance : FleetProvenance
        The versions and the plugins that the result rests on.
    """

    format: int = 1
    warnings: tuple[str, ...]
    tanks: tuple[FleetTank, ...] = field(repr=False)
    failures: tuple[Failure, ...]
    plan: FleetPlan | None
    provenance: FleetProvenance = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        data: dict[str, Any] = plain(self)
        return data

    def to_html(self) -> str:
        """An overview on one page that needs no other file."""
        return str(display.writers["fleet"](self))
