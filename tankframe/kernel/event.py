"""What a probability method is asked, and what it answers."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache, reduce

import numpy as np
from attrs import evolve, field, frozen

from tankframe.kernel.arrays import Array, Rows
from tankframe.kernel.checks import Check, margin_of
from tankframe.kernel.clocks import Clocks
from tankframe.kernel.dependence import watched
from tankframe.kernel.errors import PluginError
from tankframe.kernel.model import Model
from tankframe.kernel.state import TankState
from tankframe.kernel.yearly import yearly_margin


@frozen(eq=False)
class Estimate:
    """What a probability method answers.

    Attributes
    ----------
    probability : Array
        The failure probability in each row of the event.
    error : Array or None
        The half-width of a 95 % interval, or a bound on the numerical error.
    importance : mapping of str to Array, or None
        Each variable's share of the uncertainty.
    warnings : tuple of str
        Sentences to show beside the verdict.
    """

    probability: Array
    error: Array | None = None
    importance: Mapping[str, Array] | None = None
    warnings: tuple[str, ...] = ()


@frozen(eq=False)
class Event:
    """The failure of any of some checks, whose probability a method is asked for. The kernel makes it.

    Attributes
    ----------
    checks : tuple of Check
        It happens if the margin of one is negative.
    size : int
        The number of rows. Each is one case, such as one service age.
    variables : tuple of str
        The names of its standard normal variables. A larger value is always the more harmful. One of a yearly
        `Variable` stands for its draws in all the years up to the row's.
    correlation : float
        That between the groups' general rates, and between their local rates. All else is independent.
    ceiling : float
        Of a probability above this, the caller needs to know only that it is above.
    monotone : bool
        Whether every check is.
    """

    _model: Model
    checks: tuple[Check, ...]
    size: int
    _clocks: Mapping[str, Clocks]
    _plates: Mapping[str, Array] = field(factory=dict)
    correlation: float = 0.0
    ceiling: float = 1.0

    @property
    def variables(self) -> tuple[str, ...]:
        return _variables_of(self.checks)

    @property
    def monotone(self) -> bool:
        return all(check.monotone for check in self.checks)

    @cached_property
    def monotone_variables(self) -> tuple[str, ...]:
        """Those of `variables` in which a failure stays one as they grow, while the others are held."""
        unordered = {
            name for check in self.checks for name in check.depends_on if name not in self._model.monotone_in[check]
        }
        return tuple(name for name in self.variables if name not in unordered)

    @property
    def skewed(self) -> list[str]:
        """Those of `variables` whose harmful tail is markedly longer than a normal one."""
        return [name for name in self.variables if name in self._model.skewed]

    def correlation_matrix(self) -> Array:
        """The correlations between `variables`."""
        kinds = {rate.name: kind for rates in self._model.rates.values() for kind, rate in enumerate(rates)}
        labels = np.array([kinds.get(name, -1 - place) for place, name in enumerate(self.variables)])
        matrix = np.where(labels[:, None] == labels, self.correlation, 0.0)
        np.fill_diagonal(matrix, 1.0)
        return matrix

    def margin(self, z: Sequence[Array] | Array, *, linear: bool = False) -> Array:
        """The least margin of the checks.

        Parameters
        ----------
        z : sequence of Array
            The values of each of `variables`, shaped (rows, points) or (1, points).
        linear : bool
            Take each random input as its mean + sd·z, whatever its law.

        Returns
        -------
        Array
            Shaped (rows, points).
        """
        values, loads = dict(zip(self.variables, z, strict=True)), self._model.yearly
        if not loads or loads.keys().isdisjoint(self.checks):
            return self._present_margin(values, linear)
        margins = []
        for load in dict.fromkeys(map(loads.get, self.checks)):
            part = self.only(check for check in self.checks if loads.get(check) == load)
            margins.append(yearly_margin(part, load, values, linear) if load else part._present_margin(values, linear))
        return reduce(np.minimum, margins)

    def _present_margin(self, values: Mapping[str, Array], linear: bool) -> Array:
        """The least margin at the rows' own times, where a yearly variable takes the one value that it is given."""
        state = TankState(self._model, self._clocks, values, linear=linear, plates=self._plates)
        dependence = self._model.dependence
        margins = (
            self._watched_margin(check, values, linear) if dependence[check].unused else margin_of(check, state)
            for check in self.checks
        )
        least = reduce(np.minimum, margins)
        shape = (self.size, max((each.shape[-1] for each in values.values()), default=1))
        return least if least.shape == shape else np.broadcast_to(least, shape)

    def _watched_margin(self, check: Check, values: Mapping[str, Array], linear: bool) -> Array:
        """The margin of a check whose plugins do not declare what they use."""
        unused = self._model.dependence[check].unused
        clocks, z = watched(self._clocks, values, unused)
        margin = margin_of(check, TankState(self._model, clocks, z, linear=linear, plates=self._plates))
        if margin.ndim > 2:
            raise PluginError(
                f"{check} or its wear uses one of {', '.join(sorted(unused))} only at some values. "
                "Declare what the check and each degradation model depend on, with `uses`."
            )
        return margin

    def take(self, rows: Rows | None) -> "Event":
        """The event in these `rows`, which may repeat; or in all rows, if None."""
        return self if rows is None else self._mapped(lambda x: x[rows], len(rows))

    def only(self, checks: Iterable[Check]) -> "Event":
        """The failure of any of these `checks`, which are among its own."""
        checks = tuple(checks)
        clocks = {element: self._clocks[element] for check in checks for element in self._model.elements_of(check)}
        return evolve(self, checks=checks, clocks=clocks)

    def earlier(self, shares: Array) -> "Event":
        """The event with each row wound back by its one of `shares`, from 0 to 1, of the time since its last repair."""
        unrepaired = reduce(np.minimum, (clocks.since_last_repair() for clocks in self._clocks.values()))
        back = unrepaired * shares[:, None]
        return evolve(self, clocks={name: clocks.later(-back) for name, clocks in self._clocks.items()})

    def _wound_back(self, years: Array) -> "Event":
        return evolve(self, clocks={name: clocks._earlier(years[:, None]) for name, clocks in self._clocks.items()})

    def _mapped(self, change: Callable[[Array], Array], size: int) -> "Event":
        changed = {clocks: clocks.map(change) for clocks in set(self._clocks.values())}
        return Event(
            self._model,
            self.checks,
            size,
            {name: changed[clocks] for name, clocks in self._clocks.items()},
            {name: change(sizes) for name, sizes in self._plates.items()},
            self.correlation,
            self.ceiling,
        )


@lru_cache(maxsize=32)
def _variables_of(checks: tuple[Check, ...]) -> tuple[str, ...]:
    """Kept here and not with an event, since a search makes a new event of the same checks in each round."""
    return tuple(sorted({name for check in checks for name in check.depends_on}))


def event_of(
    model: Model,
    checks: Iterable[Check],
    clocks: Mapping[str, Clocks],
    plates: Mapping[str, Array] | None = None,
    correlation: float = 0.0,
    ceiling: float = 1.0,
) -> Event:
    """From clocks, and any trial plate thicknesses, that hold one value for each row."""
    checks = tuple(checks)
    needed = {element: clocks[element] for check in checks for element in model.elements_of(check)}
    size = len(next(iter(needed.values())).age)
    return Event(model, checks, size, needed, plates or {}, correlation, ceiling)._mapped(lambda x: x[:, None], size)
