"""The one simulator that prices every policy, on draws that no planner has seen. It knows no planner."""

from collections.abc import Iterator, Sequence

import numpy as np
from attrs import evolve, field, frozen

from tankframe.analyses.plan.policies.learning import Learning
from tankframe.analyses.plan.policies.records import Decision, Policy, Situation
from tankframe.kernel.actions import Action, within_cap
from tankframe.kernel.arrays import Array, Mask, Rows
from tankframe.kernel.checks import margin_of
from tankframe.kernel.errors import PluginError
from tankframe.kernel.state import TankState


@frozen(kw_only=True)
class Trial:
    """A change to the policy's first survey: another `visit` in its place, or its readings `ignored`."""

    visit: str | None = None
    ignored: bool = False


@frozen(eq=False, kw_only=True)
class Futures:
    """By drawn future: the discounted `repairs` and `risk`; whether the policy somewhere failed to hold the target or
    the budget (`unheld`), and did so though a renewal would have held the target (`avoidable`);
    and whether a limit was truly broken (`failed`).

    `probability` is the tank's by what was known, averaged over the futures, at the start and the end of each
    interval. `failing` is the share of futures in which a check is truly broken, shaped (checks, intervals).
    """

    repairs: Array
    risk: Array
    unheld: Mask
    avoidable: Mask
    failed: Mask
    probability: Array
    failing: Array
    visits: Array = field(repr=False)

    @property
    def total(self) -> Array:
        return self.repairs + self.risk


class Truth:
    """The standard scores of every variable in each future, as they stand at one control point."""

    def __init__(self, learning: Learning, draws: int, copies: int, seed: int) -> None:
        """The `copies` of the draws share all their random numbers, so that their costs can be compared."""
        self._learning, self._draws, self._copies = learning, draws, copies
        self._random = np.random.default_rng(seed)
        observed = (
            name
            for observations in learning._observations.values()
            for observation in observations.values()
            for name in (observation.variable, *observation.others)
        )
        names = dict.fromkeys([*observed, *(name for check in learning.checks for name in check.depends_on)])
        self.scores = {name: self.normal() for name in names}

    def normal(self) -> Array:
        return np.tile(self._random.standard_normal(self._draws), self._copies)

    def advance(self, situation: Situation) -> None:
        """To the next control point."""
        for name, scores in self.scores.items():
            kept = self._learning.persistence(name, situation, np.array([situation.point + 1]))[..., 0]
            if steps := self._learning._steps.get(name):
                self.scores[name] = steps.stepped(situation, scores, self.normal())
            elif np.any(kept < 1):
                self.scores[name] = kept * scores + np.sqrt(1 - kept**2) * self.normal()


def simulate(
    learning: Learning, policy: Policy, draws: int, seed: int, trials: Sequence[Trial] = (Trial(),)
) -> list[Futures]:
    """Live through the same futures under each trial."""
    problem, size = learning.problem, draws * len(trials)
    count = problem.times.size - 1
    # A row's beliefs are those that it will have at its next visit, before any readings.
    truth, known = Truth(learning, draws, len(trials), seed), learning.today(size)
    repairs, visits = np.zeros((2, size))
    unheld, avoidable, failed, has_surveyed = np.zeros((4, size), bool)
    next_point, next_visit = np.zeros((2, size), np.intp)
    probability, failing = np.zeros((size, 2, count)), np.zeros((len(trials), len(learning.checks), count))
    other_visit = np.repeat([learning.visits.index(each.visit) if each.visit else -1 for each in trials], draws)
    ignored = np.repeat([each.ignored for each in trials], draws)

    def act(rows: Rows, situation: Situation) -> None:
        """The `situation` has one row for each of `rows`, or one for them all."""
        decision, now, every = decided(learning, policy, situation), situation.point, np.arange(situation.size)
        price = learning.prices(situation, decision.choices)[every, decision.chosen]
        repairs[rows] += price * problem.discount[now]
        done, waits = learning.after(situation, decision.choices, decision.chosen), decision.next_point - now
        points = now + np.arange(waits.max() + 1)
        # Later intervals are written again at the next visit.
        probability[rows, :, now : points[-1]], missed, could_hold = _wait(learning, done, points, waits)
        unheld[rows] |= missed
        avoidable[rows] |= could_hold | ~within_cap(price, problem.caps[now])
        known.mean[rows], known.sd[rows] = (each[:, every, waits].T for each in learning.beliefs(done, points))
        known.renewed[rows], known.mended[rows] = done.renewed, done.mended
        is_replaced = ~has_surveyed[rows] & learning._is_survey[decision.next_visit] & (other_visit[rows] >= 0)
        next_point[rows] = decision.next_point
        next_visit[rows] = np.where(is_replaced, other_visit[rows], decision.next_visit)

    act(np.arange(size), learning.today())
    for point in range(count):
        problem.progress("")
        errors = {name: truth.normal() for name in learning.variables}
        due = np.where(next_point == point, next_visit, -1)
        for visit in np.unique(due[due >= 0]).tolist():
            rows = np.flatnonzero(due == visit)
            situation = evolve(known.take(rows), visit=learning.visits[visit])
            _read(learning, situation, truth, errors, rows, has_surveyed[rows] | ~ignored[rows])
            has_surveyed[rows] |= learning._is_survey[visit]
            visits[rows] += 1
            act(rows, situation)
        truth.advance(known)
        known = evolve(known, point=point + 1)
        for place, broken in enumerate(_broken(learning, known, truth)):
            failed |= broken
            failing[:, place, point] = broken.reshape(len(trials), draws).mean(axis=1)
    risk = np.tensordot(probability, problem.risk_weights)
    return [
        Futures(
            repairs=repairs[rows],
            risk=risk[rows],
            unheld=(unheld | avoidable)[rows],
            avoidable=avoidable[rows],
            failed=failed[rows],
            probability=probability[rows].mean(axis=0),
            failing=failing[place],
            visits=visits[rows],
        )
        for place, rows in enumerate(np.split(np.arange(size), len(trials)))
    ]


def _read(
    learning: Learning, situation: Situation, truth: Truth, errors: dict[str, Array], rows: Rows, heeded: Mask
) -> None:
    """Put a visit's readings into the situation's beliefs."""
    assert situation.visit is not None
    scores = {name: each[rows] for name, each in truth.scores.items()}
    for name, observation in learning._observations[situation.visit].items():
        place, clocks = learning.variables.index(name), learning.clocks_now(observation.element, situation)
        result = observation.result(clocks, situation.sd[:, place], scores, errors[name][rows])
        mean, sd = observation.updated(clocks, situation.mean[:, place], situation.sd[:, place], result)
        situation.mean[heeded, place], situation.sd[heeded, place] = mean[heeded], sd[heeded]


def _wait(learning: Learning, done: Situation, points: Rows, waits: Rows) -> tuple[Array, Mask, Mask]:
    """The failure probability at both ends of each interval between `points`, shaped (rows, 2, intervals); whether a
    row misses the target in the intervals that it `waits`; and whether it could have held it."""
    probability, past_limit = learning.outlook(done, points)
    missed = (past_limit[:, :-1] | past_limit[:, 1:]) & (np.arange(points.size - 1) < waits[:, None])
    could_hold = np.asarray(missed[:, 1:].any(axis=1))
    if (rows := np.flatnonzero(missed[:, :1])).size:
        could_hold[rows] |= _renewal_would_hold(learning, done.take(rows))
    return np.stack([probability[:, :-1], probability[:, 1:]], axis=1), np.asarray(missed.any(axis=1)), could_hold


def _renewal_would_hold(learning: Learning, situation: Situation) -> Mask:
    """Where the rate is so high that even new plates fail within a step, a blind schedule is no safer than a policy."""
    is_new = (situation.renewed == situation.point).any(axis=1)
    anew = np.full_like(situation.renewed, situation.point)
    missed = learning.outlook(evolve(situation, renewed=anew, mended=anew), situation.point + np.arange(2))[1]
    return np.asarray(~(is_new & missed.any(axis=1)))


def _broken(learning: Learning, known: Situation, truth: Truth) -> Iterator[Mask]:
    read = {name for check in learning.checks for name in learning.problem.elements_of(check)}
    clocks = {name: learning.clocks_now(name, known) for name in read}
    state = TankState(learning.problem._study.model, clocks, truth.scores)
    return (np.broadcast_to(margin_of(check, state) < 0, known.size) for check in learning.checks)


def decided(learning: Learning, policy: Policy, situation: Situation) -> Decision:
    """The policy's answer, held to the rules. It gets a copy, so that it cannot change what is known."""
    decision, planner = policy(situation.take(np.arange(situation.size))), learning.problem._study.pipeline.planner
    if not isinstance(decision, Decision):
        raise PluginError(f"the policy of {planner} returned {type(decision).__name__}, not a Decision")
    count = learning.problem.times.size - 1
    ranges = {"chosen": len(decision.choices), "next_point": count + 1, "next_visit": len(learning.visits)}
    for name, end in ranges.items():
        values = np.asarray(getattr(decision, name))
        if values.shape != (situation.size,) or values.dtype.kind != "i" or not 0 <= values.min() <= values.max() < end:
            raise PluginError(
                f"the policy of {planner} gave a `{name}` that is not an integer below {end} for each row"
            )
    for place in np.unique(decision.chosen).tolist():
        actions = decision.choices[place]
        if fault := _rule_fault(learning, situation, actions, int(decision.next_point[decision.chosen == place].min())):
            raise PluginError(f"the policy of {planner} {fault}")
    return decision


def _rule_fault(learning: Learning, situation: Situation, actions: tuple[Action, ...], next_point: int) -> str | None:
    if not all(action in learning.actions for action in actions):
        return "chose something that is not among the `actions` of `problem.learning`"
    if situation.visit and not any(action.name == situation.visit for action in actions):
        return f"booked '{situation.visit}', and took no action of that name"
    if not situation.visit and actions and not any(action.name in learning.under_way for action in actions):
        return "acted today with no visit booked"
    if next_point <= situation.point and (situation.visit or actions):
        return "booked a visit that is not later than this one"
    return None
