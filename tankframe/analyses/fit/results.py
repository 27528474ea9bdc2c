"""The result of `fit`."""

from collections.abc import Mapping
from typing import Any

from attrs import field, frozen

from tankframe import display
from tankframe.analyses.fleet.results import FleetProvenance
from tankframe.analyses.titles import Titles
from tankframe.display import short_repr
from tankframe.inputs.farm.job import Failure
from tankframe.plain import plain


@frozen(repr=False)
class Estimate:
    """The median of a posterior, and its 90 % interval."""

    value: float
    lower: float
    upper: float

    __repr__ = short_repr


@frozen
class TankRate:
    """One tank's `rate` by its own surveys alone, and the sd of its `error`, in mm/yr. Errors can make it negative.

    If it `is_bound`, no pit reached the scan's threshold, and the rate is only the most that it may be.
    """

    tank: str
    rate: float
    error: float
    is_bound: bool


@frozen(kw_only=True, repr=False)
class FittedLaw:
    """The law of the `general` or `local` `rate` of a `part`, in the tanks of one `product`, or in all if that is null.

    It rests on so many `tanks`, of which `repeated` were surveyed more than once, and on so many `readings` of the
    `elements`. `mean` and `sd` are those of the true rates, in mm/yr. `law` is what a corrosion file gets: the law for
    a tank that was not measured, which is wider by the doubt about those two. One tank in 100 exceeds the rate `high`.

    Kept apart from the scatter, in mm: the sd of a survey's bias, that of the plates as rolled, and how much thicker
    than their design they were on the whole. The last two are null for pits.
    """

    part: str
    rate: str
    product: str | None
    elements: tuple[str, ...] = field(repr=False)
    tanks: int
    repeated: int
    readings: int
    mean: Estimate
    sd: Estimate
    law: Mapping[str, Any]
    high: float
    survey_sd: Estimate = field(repr=False)
    as_built_sd: Estimate | None = field(repr=False)
    as_built_mean: Estimate | None = field(repr=False)
    by_tank: tuple[TankRate, ...] = field(repr=False)

    __repr__ = short_repr


@frozen(kw_only=True)
class NotFitted:
    """A rate that gets no law, in the tanks of one `product` or in all, and the `reason`."""

    part: str
    rate: str
    product: str | None
    reason: str


@frozen(kw_only=True)
class FittedOption:
    """An option of the wear law. Its `estimate` is null unless repeat surveys settle it. `text` says what was done."""

    name: str
    estimate: Estimate | None
    text: str


@frozen(kw_only=True)
class FitTank:
    """A tank that was read. It is not `used` if it has no readings that count, or those of another tank."""

    name: str
    source: str
    product: str | None
    used: bool
    warnings: tuple[str, ...] = field(repr=False)


@frozen(kw_only=True)
class Fit(display.Tabular):
    """The result of `fit`.

    Attributes
    ----------
    format : int
        The version of the JSON's layout.
    warnings : tuple of str
        Those of the run, and the commonest of the tanks' own.
    wear_law : mapping
        The wear law under which the rates hold, with its options, as a pipeline names it.
    options : tuple of FittedOption
        What repeat surveys say of each of the law's options.
    laws : tuple of FittedLaw
        Those of all tanks together, and then those of each product.
    not_fitted : tuple of NotFitted
        The rates for which there is too little data.
    tanks : tuple of FitTank
        Every tank that was read.
    failures : tuple of Failure
        The tanks that were left out for bad input or a fault.
    provenance : FleetProvenance
        The versions and the plugins that the result rests on.
    """

    format: int = 1
    warnings: tuple[str, ...]
    wear_law: Mapping[str, Any]
    options: tuple[FittedOption, ...]
    laws: tuple[FittedLaw, ...]
    not_fitted: tuple[NotFitted, ...]
    tanks: tuple[FitTank, ...] = field(repr=False)
    failures: tuple[Failure, ...]
    provenance: FleetProvenance = field(repr=False)
    _titles: Titles = field(factory=Titles, repr=False, eq=False)
    # The names of the files, folders and registers that the tanks came from.
    _paths: tuple[str, ...] = field(default=(), repr=False, eq=False)

    @property
    def products(self) -> tuple[str, ...]:
        """Those that have a law of their own."""
        return tuple(dict.fromkeys(each.product for each in self.laws if each.product is not None))

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        data: dict[str, Any] = plain(self)
        return data

    def to_yaml(self, product: str | None = None) -> str:
        """A corrosion file, for a study's `corrosion: {base: FILE}`.

        Parameters
        ----------
        product : str, optional
            One of `products`. Where its own tanks give no law, that of all tanks stands in.

        Returns
        -------
        str

        Raises
        ------
        InputError
            If there is no law to write.
        """
        return str(display.writers["rates"](self, product))
