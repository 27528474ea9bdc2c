"""The result of `fleet`."""

from collections.abc import Mapping
from typing import Any

from attrs import field, frozen

from tankframe import display
from tankframe.analyses.assess.caveats import Caveat
from tankframe.analyses.results import CheckName, PluginUsed
from tankframe.analyses.titles import Titles
from tankframe.analyses.verdict.results import Verdict, WorkItem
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
    # What to do, in a few words.
    _task: str = field(default="", kw_only=True, repr=False, eq=False)
    # Whether it is of the work for which the tank is out of service.
    _is_outage: bool = field(default=True, kw_only=True)


@frozen(kw_only=True)
class LateWork:
    """The `actions` that were `due` at one service age, and are done `at` a later one, which is `years_late`.

    Both are null if no year has room. `chance` is that of a leak by then, or else by the horizon, with no further
    work. For a tank with no readings it is the failure probability, and it is null if there is no forecast.
    """

    actions: tuple[str, ...]
    due: float
    at: float | None
    years_late: float | None
    chance: float | None
    text: str


@frozen
class TankPlan:
    """A tank's share of the farm's plan. If it is not `feasible`, `reason` says why.

    Its `actions` stand where they are done. Those that the shared limits put off are in `late` too, and its `total`
    then has the risk of the wait, by the curve with no further work.

    If it `learns`, its planner would wait for what surveys find. With a `standard_error` it does so: its `actions` end
    with the first survey, and its `total` is an expected value. With none it is a fixed schedule.
    """

    feasible: bool
    reason: str | None
    actions: tuple[FleetAction, ...]
    total: float
    learns: bool = field(default=False, kw_only=True)
    standard_error: float | None = field(default=None, kw_only=True)
    late: tuple[LateWork, ...] = field(default=(), kw_only=True)
    # Of a plan from a work list: the expected, undiscounted price of what its later looks may find. Else None.
    _likely_repairs: float | None = field(default=None, kw_only=True, repr=False)


@frozen(kw_only=True, repr=False)
class FleetTank:
    """One tank with no further repairs. `risk` is in money, up to its own horizon. Ranks count from 1, the worst.

    `verdict`, `work` and `currency` are those of `assess`. `rank` goes by the status, and then by the first work due.
    A tank with no readings comes before the fit ones if it misses its target, and else after them.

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
    verdict: Verdict | None = field(default=None, repr=False)
    work: tuple[WorkItem, ...] = field(default=(), repr=False)
    currency: str | None = field(default=None, repr=False)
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
    # With no further work. It orders measured tanks whose work is due on one day.
    _leak_in_a_year: float = field(default=0.0, repr=False)
    # Whether it is out of service today, since it was just seen inside.
    _is_open: bool = field(default=False, repr=False)
    rank: int = 0
    life_rank: int = 0
    risk_rank: int = 0
    visit_rank: int | None = None
    plan: TankPlan | None = None

    __repr__ = short_repr


@frozen
class FleetYear:
    """The `year` from now, its undiscounted `spend`, and the visits that take a tank out of service."""

    year: int
    calendar_year: int | None
    budget: float | None
    spend: float
    out_of_service: int


@frozen(kw_only=True, repr=False)
class FleetPlan:
    """`total` is the discounted repairs and the risk of all tanks. It is `feasible` if no tank is `missed`.

    A tank is missed if its own plan is not feasible, or if any of its work is late or over the budget.

    No plan for the tanks that can be held costs less than `lower_bound`, and `gap` is the share of `total` above that.
    Both are null if the caps make a tank miss; `least_budget` is then the least yearly amount found that would do.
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
        The worst first: by their `rank`, or by their `life_rank` if `sort` was `life`.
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
    _sort: str = field(default="status", repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        data: dict[str, Any] = plain(self)
        return data

    def to_html(self, units: str = "si", language: str | None = None) -> str:
        """An overview on one page that needs no other file. `units` is `si` or `us`, and `language` is `en` or `uk`."""
        return bytes(display.writers["document"](self, "html", units, language)).decode()

    def to_xlsx(self, units: str = "si", language: str | None = None) -> bytes:
        """The same as an Excel file, with every tank's work. `units` and `language` are as for `to_html`."""
        return bytes(display.writers["document"](self, "xlsx", units, language))
