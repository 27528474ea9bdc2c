"""The result of `papers`."""

from collections.abc import Mapping
from typing import Any

from attrs import field, frozen

from tankframe import display
from tankframe.analyses.plan.results import PlannedAction
from tankframe.analyses.results import Provenance
from tankframe.analyses.titles import Titles
from tankframe.plain import plain


@frozen
class OurFigure:
    """What one planner or rule gives for a claim. `cause` is null if it agrees, or if the cause is not known.

    A planner has a value for each of the claim's targets. A rule has one: its largest relative error in the failure
    probability, against the true one.
    """

    values: tuple[float, ...]
    agrees: bool
    cause: str | None


@frozen
class Claim:
    """A published figure for each of the `targets`, or else a `statement`; and `ours`, by planner or by rule."""

    what: str
    targets: tuple[float, ...]
    published: tuple[float, ...]
    statement: str | None
    ours: Mapping[str, OurFigure]


@frozen
class PaperSchedule:
    """One planner's schedule at one target."""

    planner: str
    target: float
    actions: tuple[PlannedAction, ...]


@frozen(kw_only=True, repr=False)
class Paper:
    """One paper's example, run under its preset. `provenance` holds that study, before a target or a planner is set.

    The two lives are at the study's own target, in years: by the paper's rule, and the normative one up to the first
    capital repair. They are null for a paper that plans or designs.
    """

    title: str
    published_inputs: str
    assumed_inputs: str
    claims: tuple[Claim, ...]
    schedules: tuple[PaperSchedule, ...]
    safe_life: float | None
    capital_life: float | None
    provenance: Provenance = field(repr=False)
    _figure: str = field(repr=False)
    _titles: Titles = field(repr=False, eq=False)

    __repr__ = display.short_repr


@frozen(kw_only=True)
class Papers(display.Displayed):
    """The result of `papers`.

    Attributes
    ----------
    basis : str
        The example that all papers are run on, and what is assumed for all.
    papers : mapping of str to Paper
        Each paper's claims beside our figures, by the name of its preset.
    format, warnings
        The version of the JSON's layout, and what the runs said is assumed or doubtful.
    """

    format: int = 1
    basis: str
    papers: Mapping[str, Paper]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        data: dict[str, Any] = plain(self)
        return data

    def to_html(self) -> str:
        """One page that needs no other file, with the schedules drawn."""
        return str(display.writers["papers"](self))
