"""The problem that a policy solves: what surveys teach, and what follows for the target and the prices."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np
from attrs import evolve
from scipy.special import ndtr

from tankframe.analyses.plan.last_repairs import LastRepairs
from tankframe.analyses.plan.policies.index_tables import IndexTable
from tankframe.analyses.plan.policies.observations import Observation, observations_of
from tankframe.analyses.plan.policies.random_steps import RandomSteps
from tankframe.analyses.plan.policies.records import Choices, Situation
from tankframe.analyses.plan.repair_problem import RepairProblem
from tankframe.inputs.survey.records import THICKNESS
from tankframe.kernel.actions import Action, Work, work_of
from tankframe.kernel.arrays import Array, Mask, Rows
from tankframe.kernel.blocks import Term, checks_in
from tankframe.kernel.checks import Check
from tankframe.kernel.clocks import Clocks

# A check counts if it ever uses this share of its allowed probability, with no repair or on a plate that is new today.
_NEGLIGIBLE = 1e-4
# In years. A survey this recent is still under way: its work can be done today with no second fee.
_UNDER_WAY = 0.1


class Learning:
    """The problem that a policy solves. The kernel makes it, as `ScheduleProblem.learning`.

    A policy books each visit ahead by its name. Once the readings are in, it takes one of the actions of that name, and
    may add others, each for its own fee. It then books the next visit.

    In the methods, `points` are indices of `problem.times`, and `renewed` and `mended` are control points as in a
    `Situation`.

    Attributes
    ----------
    problem
        The `ScheduleProblem` that it belongs to.
    elements : tuple of str
        The tank's, in the order of a situation's columns.
    actions : tuple of Action
        Those of the problem that only measure, renew as built, or mend pits and cracks.
    visits : tuple of str
        Their names.
    variables : tuple of str
        The random variables that surveys tell of, in the order of a situation's columns.
    checks : tuple of Check
        The problem's, less those that can never matter.
    under_way : tuple of str
        The visits that gave today's readings. Their work can be done today with no second fee.

    References
    ----------
    docs/adaptive.md, "Method".
    """

    def __init__(self, problem: RepairProblem, unrepaired: Mapping[Check, Array]) -> None:
        """`unrepaired` holds each check's failure probabilities with no repairs."""
        self.problem, study = problem, problem._study
        self.elements = tuple(problem.tank.elements)
        self.actions = tuple(action for action in problem.actions if can_be_in_a_policy(action))
        by_name = {action.name: action for action in self.actions}
        self.visits = tuple(by_name)
        self._observations: dict[str, dict[str, Observation]] = {
            name: {observation.variable: observation for observation in observations_of(problem, action, unrepaired)}
            if action.measures
            else {}
            for name, action in by_name.items()
        }
        # By place in `visits`: whether the visit teaches anything.
        self._is_survey: Mask = np.array([bool(self._observations[name]) for name in self.visits])
        self.variables = tuple(
            dict.fromkeys(name for observations in self._observations.values() for name in observations)
        )
        self._tables = {check: IndexTable(problem, check, self.variables, self.clocks) for check in problem.checks}
        self._prices: dict[tuple[str, Work, int], Array] = {}
        self.checks = tuple(filter(self._matters, problem.checks))
        # Each process, with the element whose age it runs by.
        self._processes = {name: element for name, (_, element) in study.model.processes.items()}
        self._memory: dict[str, float] = {}
        self._steps: dict[str, RandomSteps] = {}
        for observation in (each for observations in self._observations.values() for each in observations.values()):
            name = observation.variable
            if observation.resurvey:
                self._memory[name] = min(observation.resurvey.memory, self._memory.get(name, math.inf))
            elif name in self._processes and name not in self._steps:
                self._processes[name] = observation.element
                self._steps[name] = RandomSteps(observation, problem.times.size, self.clocks)
        self.under_way = tuple(
            name
            for name, observations in self._observations.items()
            if observations and all(map(self._was_just_read, observations.values()))
        )

    def today(self, rows: int = 1) -> Situation:
        """The situation before any planned visit, repeated in so many `rows`."""
        never, shape = np.full((rows, len(self.elements)), -1), (rows, len(self.variables))
        return Situation(
            point=0, visit=None, mean=np.zeros(shape), sd=np.ones(shape), renewed=never, mended=never.copy()
        )

    def after(self, situation: Situation, choices: Choices, chosen: Rows) -> Situation:
        """The `situation` once each row has done the one of `choices` whose index it has in `chosen`."""
        renews, mends = np.zeros((2, len(choices), len(self.elements)), bool)
        for place in np.unique(chosen).tolist():
            for element, work in work_of(choices[place]).items():
                column = self.elements.index(element)
                renews[place, column], mends[place, column] = work.effect.renews, work.effect.resets_pits
        done = evolve(
            situation,
            mean=situation.mean.copy(),
            sd=situation.sd.copy(),
            renewed=np.where(renews[chosen], situation.point, situation.renewed),
            mended=np.where((renews | mends)[chosen], situation.point, situation.mended),
        )
        self._forget_repaired_steps(done)
        return done

    def _forget_repaired_steps(self, situation: Situation) -> None:
        """Random steps begin anew at a repair, whatever was read before it."""
        for name, steps in self._steps.items():
            anew, place = steps.repaired(situation) == situation.point, self.variables.index(name)
            situation.mean[anew, place], situation.sd[anew, place] = 0.0, 1.0

    def prices(self, situation: Situation, choices: Choices) -> Array:
        """The undiscounted price of each of `choices` in each row of the `situation`, shaped (rows, choices)."""
        total = np.tile([self.fees(actions, situation.visit is None) for actions in choices], (situation.size, 1))
        doing: dict[tuple[str, Work], list[int]] = {}
        for place, actions in enumerate(choices):
            for pair in work_of(actions).items():
                doing.setdefault(pair, []).append(place)
        prices, included = np.zeros((situation.size, len(doing))), np.zeros((len(doing), len(choices)))
        for place, ((element, work), among) in enumerate(doing.items()):
            column = self.elements.index(element)
            renewed, mended = situation.renewed[:, column], situation.mended[:, column]
            prices[:, place] = self.work_price(element, work, situation.point, renewed, mended)
            included[place, among] = 1.0
        return np.asarray(total + prices @ included)

    def fees(self, actions: tuple[Action, ...], is_today: bool = False) -> float:
        """The visit's price and the fees of the `actions`; if it `is_today`, less those of a survey under way."""
        paid = [action for action in actions if not (is_today and action.name in self.under_way)]
        is_new_visit = bool(paid) and len(paid) == len(actions)
        return sum(action.fee for action in paid) + (self.problem.prices.visit if is_new_visit else 0.0)

    def work_price(self, element: str, work: Work, point: int, renewed: Rows, mended: Rows) -> Array:
        """The undiscounted price of `work` on an `element` at a control `point`.

        There is one for each row of `renewed` and `mended`, the element's latest repairs before that point.
        """
        if (element, work, point) not in self._prices:
            pits, plate = np.tril_indices(point + 2)
            clocks = self.clocks(element, np.full(pits.size, point), plate - 1, pits - 1)
            table = self._prices[element, work, point] = np.zeros((point + 2, point + 2))
            table[plate, pits] = self.problem.price(element, work, clocks)
        return self._prices[element, work, point][renewed + 1, mended + 1]

    def indices(self, check: Check, renewed: Rows, mended: Rows) -> tuple[Array, Mapping[str, Array]]:
        """A check's reliability index before any survey, and each variable's part in it.

        Parameters
        ----------
        check : Check
        renewed, mended : Rows
            The planned repairs, shaped (rows, elements).

        Returns
        -------
        index : Array
            Shaped (rows, times).
        cosines : mapping of str to Array
            By variable, its direction cosine at the design point, in the same shape.
        """
        table = self._tables[check]
        places = table.places(renewed, mended)
        cosines = zip(table.variables, table.cosines, strict=True)
        return table.index[places], {self.variables[place]: each[places] for place, each in cosines}

    def reads_pits(self, check: Check) -> bool:
        """Whether a pit repair bears on the `check`."""
        return self._tables[check].reads_pits

    def narrowed(self, visit: str, variable: str, point: int, renewed: Rows, mended: Rows, sds: Array) -> Array | None:
        """How far a survey narrows the belief about one variable.

        Parameters
        ----------
        visit, variable : str
            One of `visits`, and one of `variables`.
        point : int
            The survey's control point.
        renewed, mended : Rows
            The latest repairs of the element that is read, for each row.
        sds : Array
            Values of the sd of the variable's standard score before the survey.

        Returns
        -------
        Array or None
            The sd after it, shaped (rows, sds); None if the visit tells nothing of the variable.
        """
        if not (observation := self._observations[visit].get(variable)):
            return None
        return observation.narrowed(
            self.clocks(observation.element, np.full(renewed.size, point), renewed, mended), sds
        )

    def beliefs(self, situation: Situation, points: Rows) -> tuple[Array, Array]:
        """The mean and the sd of each variable at later `points`, with no readings after the `situation`.

        Both are of standard scores, and are shaped (variables, rows, points).
        """
        return self._beliefs(situation, points, (0.0, max(self.problem._study.model.target_index, 1.0)))

    def _beliefs(self, situation: Situation, points: Rows, matched: tuple[float, float]) -> tuple[Array, Array]:
        """A belief that is not normal is replaced by one with its quantiles at the two `matched` standard scores."""
        means, sds = np.empty((2, len(self.variables), situation.size, points.size))
        for place, name in enumerate(self.variables):
            mean, sd = situation.mean[:, place], situation.sd[:, place]
            if name in self._steps:
                means[place], sds[place] = self._steps[name].belief(situation, mean, sd, points, matched)
            else:
                kept = self.persistence(name, situation, points)
                means[place], sds[place] = mean[:, None] * kept, np.sqrt(1 - (1 - sd[:, None] ** 2) * kept**2)
        return means, sds

    def persistence(self, variable: str, situation: Situation, points: Rows) -> Array:
        """The correlation of the score of a `variable` in the `situation` with that at later `points`.

        It is 1 for a constant rate.
        """
        times = self.problem.times
        years = times[points] - times[situation.point]
        if variable not in self._processes:
            return np.asarray(np.exp(-years / self._memory.get(variable, math.inf)))
        # Wear by independent steps keeps the share of its variance that it has by now.
        age = self.clocks_now(self._processes[variable], situation).age[:, None]
        return np.asarray(np.sqrt((age + 1e-9) / (age + years + 1e-9)))

    def outlook(self, situation: Situation, points: Rows) -> tuple[Array, Mask]:
        """The tank's failure probability at `points`, by what the `situation` knows; and whether a target is missed.

        Both are shaped (rows, points).
        """
        problem, shape = self.problem, (situation.size, points.size)
        target = problem._study.model.target_index
        mean, sd = self._beliefs(situation, points, (target, target + 1))
        explained = 1 - sd**2
        indices, missed = {}, np.zeros(shape, bool)
        for check in self.checks:
            table = self._tables[check]
            cells = np.ix_(table.places(situation.renewed, situation.mended), points)
            index, variance = table.index[cells], np.ones(shape)
            for place, every in zip(table.variables, table.cosines, strict=True):
                cosines = every[cells]
                index -= cosines * mean[place]
                variance -= cosines**2 * explained[place]
            indices[check] = index / np.sqrt(np.maximum(variance, 1e-12))
            if check in problem.own_limits:
                missed |= ndtr(-indices[check]) > problem.own_limits[check]

        def probability(term: Term, correlation: float = 0.0) -> Array:
            # The checks of one limit state on one group, such as each course's hoop strength, fail together.
            least: dict[tuple[str, str], Array] = {}
            for check in (each for each in checks_in(term) if each in indices):
                kind = check.limit_state, check.group
                least[kind] = np.minimum(least.get(kind, indices[check]), indices[check])
            holding = math.prod((ndtr(index) for index in least.values()), start=np.ones(shape))
            return np.asarray(1 - holding).ravel()

        tank = problem.aggregate(probability, missed.size).reshape(shape)
        return tank, missed | (tank > problem.limit)

    def clocks(self, element: str, points: Rows, renewed: Rows, mended: Rows) -> Clocks:
        """The clocks of an `element` at `points`, after the repairs at `renewed` and `mended`; one of each for a row.

        A repair of cracks alone is not followed, which errs on the safe side.
        """
        ages = self._ages
        last = LastRepairs(ages[renewed], ages[mended], ages[renewed], ages[renewed], np.zeros(points.size))
        return self.problem.clocks(element, ages[points], last)

    def clocks_now(self, element: str, situation: Situation) -> Clocks:
        """The clocks of an `element` in each row of the `situation`."""
        column, points = self.elements.index(element), np.full(situation.size, situation.point)
        return self.clocks(element, points, situation.renewed[:, column], situation.mended[:, column])

    @cached_property
    def _ages(self) -> Array:
        """By point; and −inf for the point −1."""
        return np.append(self.problem.times, -np.inf)

    def _matters(self, check: Check) -> bool:
        history = np.repeat([[-1], [0]], len(self.elements), axis=1)
        return bool(ndtr(-self.indices(check, history, history)[0].min()) > _NEGLIGIBLE * self.problem.limit_of(check))

    def _was_just_read(self, observation: Observation) -> bool:
        evidence = self.problem._study.evidence.get(observation.element)
        surveys = (evidence.thickness if observation.quantity == THICKNESS else evidence.pits) if evidence else ()
        if not surveys or self.problem.times[0] - surveys[-1].age > _UNDER_WAY:
            return False
        return not observation.resurvey or observation.resurvey.is_like(surveys[-1])


def can_be_in_a_policy(action: Action) -> bool:
    """Whether all that it does is to measure, to renew as built, or to mend pits and cracks."""
    repairs = (repair for element, work in action.work.items() for repair in work.repairs(element, 0.0))
    lasting = any(each.effect.adds or each.effect.thickness or each.effect.protects_for for each in repairs)
    return not lasting and action.fill_height is None
