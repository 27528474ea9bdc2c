"""The course of a plate's wear by the study's law, for every rate and for each case of what else is uncertain.

A case is a set of values of the law's own variables, with one outcome of the plate's linings and changes of service.
The last case is steady wear, in case the law has the timing wrong: a coating that it holds to be sound may have failed.
"""

from collections.abc import Iterator, Sequence
from itertools import compress, product

import numpy as np
from attrs import evolve, frozen
from scipy.special import ndtri

from tankframe.api import Array, Clocks, Evidence, PlaceRecord, Rates, Repair
from tankframe_plugins.calibration.uneven.settings import Settings

# The years ahead at which a forecast is kept. It is linear between them.
YEARS_AHEAD = np.array([0, 0.5, 1.5, 3, 5, 7.5, 10, 14, 19, 25, 33, 45, 65, 100, 300.0])
# One of those, by which any coating or lining has had its time.
LONG_RUN = 45.0
# In mm/yr: a rate that tanks do have.
USUAL_RATE = 0.05
# In mm: more than any plate can lose.
_DEEPEST = 1e3
# In years. A survey comes before a repair of the same day.
_SAME_DAY = 0.005
# The law's own variables take so many sets of values, on a lattice with this generator, and reach into their tails.
_VALUE_SETS, _GENERATOR, _WIDENING = 47, 18, 1.4
# The chances that the wear law has the timing wrong, and that a stated change of service made no difference.
_STEADY_CHANCE, _UNCHANGED_CHANCE = 0.03, 0.005
_NEVER = 1e-6
# A lining that fails does so after one of these shares of its life, each as likely as the next.
_SHARES_OF_LIFE = (0.0, 1 / 3, 2 / 3)
_STEPS_Z, _STEPS_WEIGHTS = np.polynomial.hermite_e.hermegauss(24)
_STEPS_WEIGHTS = _STEPS_WEIGHTS / _STEPS_WEIGHTS.sum()


@frozen(eq=False)
class Timeline:
    """The clocks at some times, under each outcome of the linings and changes of service. The first is as stated."""

    outcomes: tuple[Clocks, ...]

    @property
    def stated(self) -> Clocks:
        return self.outcomes[0]


class Law:
    """The loss, or the pit depth, of the plate that a record is of.

    `times` are the ages of its surveys, and then those of the forecast, which begins at the last survey.
    `weights` are the cases' probabilities, and `is_as_stated` marks those in which the study's history holds.
    """

    def __init__(self, evidence: Evidence, record: PlaceRecord, settings: Settings, general: float = 0.0) -> None:
        """`general` is the rate of thinning, which some laws need for pits."""
        self._evidence, self._pits, self._general = evidence, record.of_pits, general
        ages = [each.survey.age for each in record.found]
        history = _bearing_on(evidence, ages[0], ages[-1])
        ends = [
            each.at + years for each in history if each.effect.protects_for for years in (0, each.effect.protects_for)
        ]
        changes = np.array([*ends, *(at for at, _ in evidence.element.service_changes)]) - ages[-1]
        self.years_ahead = np.union1d(YEARS_AHEAD, changes[changes > 0].round(6))
        self.surveys = len(ages)
        times = np.append(ages, ages[-1] + self.years_ahead)
        lined_over_pits = self._pits and any(
            each.effect.protects_for and each.at >= found.survey.age - _SAME_DAY and found.depths.any()
            for each, found in product(history, record.found)
        )
        acting = _unlined(history) if _has_soil_side_pits(record) else history
        cases = list(_outcomes(evolve(evidence, history=acting), settings, lined_over_pits))
        # The first outcome's clocks are those by which the forecast is read, even where they cannot hold.
        unheld = [] if acting == history else [(_NEVER, evolve(evidence, history=history))]
        chances, outcomes = zip(*unheld, *cases, strict=True)
        self.timeline = Timeline(tuple(each.clocks_at(times) for each in outcomes))

        roles = evidence.variables
        self._processes = [name for name, role in roles.items() if role == "process"]
        self._values, shares = _value_sets([name for name in roles if name not in self._processes])
        self._sets = shares.size
        new = self.new_plate().stated
        slow, usual = (self._by_law(new, np.full((1, 1), rate), {})[0, 0] for rate in (USUAL_RATE / 100, USUAL_RATE))
        self.ignores_rate = bool(np.allclose(slow, usual))
        is_steady = np.allclose([100 * slow, usual], USUAL_RATE * YEARS_AHEAD, rtol=1e-3)
        self.has_steady_case = bool(self._values) or not is_steady
        self.weights = np.outer(chances, shares).ravel()
        if self.has_steady_case:
            self.weights = np.append((1 - _STEADY_CHANCE) * self.weights, _STEADY_CHANCE)
        self.is_as_stated = np.arange(self.weights.size) // self._sets == len(unheld)
        self.jump = self._jump() if self._processes else 0.0

    def new_plate(self, plate_age: float = 0.0) -> Timeline:
        """`YEARS_AHEAD` for a plate that is new today; or, with a `plate_age`, for new pits in an old plate."""
        years = YEARS_AHEAD
        clocks = Clocks(plate_age + years, years, years, service_age=self._evidence.today + years)
        return Timeline((clocks,) * len(self.timeline.outcomes))

    def exposure(self, clocks: Clocks) -> Array:
        return clocks.pit_exposure if self._pits else clocks.exposure

    def steady_years(self, timeline: Timeline) -> Array:
        """The years of wear with no lining's help, nor a milder service's."""
        clocks = timeline.stated
        return np.maximum(self.exposure(clocks), clocks.pit_age if self._pits else clocks.age)

    def depths(self, timeline: Timeline, rates: Array) -> Array:
        """In mm, shaped (cases, rates, times). `rates` is shaped (cases, rates). A process gives its mean."""
        rates, sets = np.broadcast_to(rates, (self.weights.size, rates.shape[-1])), self._sets
        parts = [
            self._by_law(clocks, rates[at * sets : (at + 1) * sets], self._values)
            for at, clocks in enumerate(timeline.outcomes)
        ]
        if self.has_steady_case:
            parts.append(rates[-1:, :, None] * self.exposure(timeline.stated))
        return np.concatenate(parts)

    def stated_rates(self, z: Array) -> Array | None:
        """The study's rate at these quantiles, if it has one."""
        law = self._evidence.prior.local if self._pits else self._evidence.prior.general
        return None if law is None else np.maximum(law.at(z), 0.0) + 0 * z

    def _jump(self) -> float:
        """In mm: the variance of a random process's wear over its mean."""
        years = np.array([20.0])
        clocks = Clocks(years, years, years, service_age=self._evidence.today + years)
        depths = self._by_step(clocks, np.full((1, 1), USUAL_RATE), {})[0, 0, 0]
        mean = depths @ _STEPS_WEIGHTS
        return float((depths - mean) ** 2 @ _STEPS_WEIGHTS / mean) if mean > 0 else 0.0

    def _by_law(self, clocks: Clocks, rates: Array, values: dict[str, Array]) -> Array:
        depths = self._by_step(clocks, rates, values)
        return np.asarray(depths @ _STEPS_WEIGHTS if depths.shape[3] > 1 else depths[..., 0])

    def _by_step(self, clocks: Clocks, rates: Array, values: dict[str, Array]) -> Array:
        """Shaped (sets of values, rates, times, quantiles of the process)."""
        rate, columns = rates[..., None, None], clocks.map(lambda each: np.reshape(each, (1, 1, -1, 1)))
        both = Rates(np.asarray(self._general), rate) if self._pits else Rates(rate, np.asarray(0.0))
        wear = self._evidence.wear_at(columns, both, {**values, **dict.fromkeys(self._processes, _STEPS_Z)})
        return np.asarray(np.minimum(wear.pit_depth if self._pits else wear.loss, _DEEPEST) + 0 * (rate + columns.age))


def _bearing_on(evidence: Evidence, first: float, last: float) -> tuple[Repair, ...]:
    """The element's repairs as they bear on the measured plate, whose surveys run from age `first` to `last`.

    A later renewal is another plate. A pit repair mends what a survey listed, and the pits that it left go on.
    """
    own = [each for each in evidence.history if each.element == evidence.element.name]
    renewed = min((each.at for each in own if each.effect.renews and each.at >= last - _SAME_DAY), default=np.inf)
    return tuple(
        evolve(each, effect=evolve(each.effect, resets_pits=False)) if each.at >= first - _SAME_DAY else each
        for each in own
        if each.at < renewed
    )


def _has_soil_side_pits(record: PlaceRecord) -> bool:
    return record.of_pits and any("soil" in compress(each.survey.sides, each.counts) for each in record.found)


def _unlined(history: tuple[Repair, ...]) -> tuple[Repair, ...]:
    """A lining is on the product side."""
    return tuple(each for each in history if each.kind != "lining")


def _outcomes(evidence: Evidence, settings: Settings, lined_over_pits: bool) -> Iterator[tuple[float, Evidence]]:
    """The history as stated, and each way in which it may have turned out otherwise, with their chances."""
    others = []
    if settings.lining_failure and any(each.effect.protects_for for each in evidence.history):
        chances = np.full(len(_SHARES_OF_LIFE), settings.lining_failure / len(_SHARES_OF_LIFE))
        if lined_over_pits:
            # Old pits are hard to clean and to cover, and may be on the other side.
            chances[0] += (1 - settings.lining_failure) * min(3 * settings.lining_failure, 0.6)
        for chance, share in zip(chances.tolist(), _SHARES_OF_LIFE, strict=True):
            others.append(
                (chance, evolve(evidence, history=tuple(_cut_short(each, share) for each in evidence.history)))
            )
    if evidence.element.service_changes:
        others.append((_UNCHANGED_CHANCE, evolve(evidence, element=evolve(evidence.element, service_changes=()))))
    yield max(1 - sum(chance for chance, _ in others), _NEVER), evidence
    yield from others


def _cut_short(repair: Repair, share: float) -> Repair:
    life = repair.effect.protects_for
    return evolve(repair, effect=evolve(repair.effect, protects_for=max(share * life, 1e-9))) if life else repair


def _value_sets(names: Sequence[str]) -> tuple[dict[str, Array], Array]:
    """Standard normal values of these variables, on a lattice, and each set's probability."""
    if not names:
        return {}, np.ones(1)
    steps = np.array([pow(_GENERATOR, power, _VALUE_SETS) for power in range(len(names))])
    # With more variables the points are too sparse to be spread further.
    widening = 1 + (_WIDENING - 1) / len(names)
    z = widening * ndtri((steps[:, None] * np.arange(_VALUE_SETS) % _VALUE_SETS + 0.5) / _VALUE_SETS)
    weights = np.exp(-(z**2).sum(axis=0) * (1 - widening**-2) / 2)
    return {name: each[:, None, None, None] for name, each in zip(names, z, strict=True)}, weights / weights.sum()
