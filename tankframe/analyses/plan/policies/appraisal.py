"""Pricing a planner's policy, bounding its cost from below, and judging whether it beats the fixed schedule."""

import math
from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np
from attrs import evolve, frozen
from scipy.special import ndtr, ndtri

from tankframe.analyses.plan.policies.learning import Learning, can_be_in_a_policy
from tankframe.analyses.plan.policies.records import Policy, Situation
from tankframe.analyses.plan.policies.simulation import Futures, Trial, simulate
from tankframe.kernel.actions import Work
from tankframe.kernel.arrays import Array
from tankframe.kernel.checks import margin_of
from tankframe.kernel.messages import Message, check_name
from tankframe.kernel.state import TankState
from tankframe.numerals import money_text

_SEED = 20_260_101
_WANTED_ERROR = 0.003
# The draws of the trials, and the most for the price itself. Both are divided by the root of the number of checks.
_TRIAL_DRAWS, _MOST_DRAWS = 3000, 30_000
# A policy that is plainly unsafe or dear is dropped after this many draws.
_PILOT_DRAWS = 40
_HISTOGRAM_BINS = 24
# Normal errors have no bounds, so any policy misses the target in a few futures: in at most this share of the
# allowed failure probability.
_UNHELD_SHARE = 0.1
_DRAWS_OF_ONE, _DRAWS_OF_MANY = 4096, 512
# A difference of so many standard errors is taken to be real.
CLEAR_DIFFERENCE = 2


@frozen(kw_only=True)
class SurveyOption:
    """The expected `extra_cost`, with its `standard_error`, of making this the first survey, on the same date.

    `worth` is what its readings save: the cost if they were ignored, less the cost when they are used. It is to be set
    against its `fee`. Both are discounted to today.
    """

    action: str
    fee: float
    worth: float
    extra_cost: float
    standard_error: float


@frozen(kw_only=True)
class CostSpread:
    """The discounted total by future: its 5th, 50th and 95th percentiles, and the `shares` between the `edges`."""

    low: float
    median: float
    high: float
    edges: tuple[float, ...]
    shares: tuple[float, ...]


@frozen(kw_only=True)
class PolicyAppraisal:
    """What `draws` simulated futures say of the planner's policy. If it is not `followed`, `reason` says why.

    `fixed_total` is the cost of the planner's fixed schedule, or null if it has none that is feasible.
    In the share `failed` of the futures a limit was truly broken at some time, and `worst_failing` is the largest
    share in which one check was broken at one time. In the share `unheld`, the target was not held by what was
    known, or the budget was not kept. `surveys` compares the kinds of first survey, the chosen one first.
    """

    followed: bool
    reason: str | None
    draws: int
    total: float
    standard_error: float
    fixed_total: float | None
    spread: CostSpread
    visits: float
    failed: float
    worst_failing: float
    unheld: float
    surveys: tuple[SurveyOption, ...]


def appraise(
    learning: Learning, policy: Policy, first: Situation, fixed_total: float | None
) -> tuple[PolicyAppraisal, Futures]:
    """If another kind of first survey is clearly cheaper than the policy's own, the policy is priced with that."""
    problem, scale = learning.problem, math.sqrt(max(len(learning.checks), 1))
    problem.progress("trying the plan on simulated futures")
    (pilot,) = simulate(learning, policy, _PILOT_DRAWS, _SEED - 1)
    rough = _appraisal(learning, pilot, fixed_total)
    if pilot.avoidable.mean() > 0.2 or rough.total - 4 * rough.standard_error > (fixed_total or math.inf):
        return rough, pilot
    assert first.visit is not None
    chosen, kinds = first.visit, [name for name in learning.visits if learning._observations[name]]
    trials = [Trial(visit=kind, ignored=ignored) for kind in kinds for ignored in (False, True)]
    tried = dict(zip(trials, simulate(learning, policy, int(_TRIAL_DRAWS / scale), _SEED, trials), strict=True))
    most_avoidable = _UNHELD_SHARE * problem.limit + tried[Trial(visit=chosen)].avoidable.mean()
    kinds = [kind for kind in kinds if tried[Trial(visit=kind)].avoidable.mean() <= most_avoidable]
    options = (_survey_option(learning, first.point, tried, kind, chosen) for kind in kinds)
    if cheaper := [each for each in options if each.extra_cost < -CLEAR_DIFFERENCE * each.standard_error]:
        chosen = min(cheaper, key=lambda each: each.extra_cost).action
    totals = tried[Trial(visit=chosen)].total
    needed = (np.std(totals) / (_WANTED_ERROR * np.mean(totals) + 1e-12)) ** 2
    draws = int(np.clip(needed, _TRIAL_DRAWS / scale, _MOST_DRAWS / scale**2 + _TRIAL_DRAWS / scale))
    (futures,) = simulate(learning, policy, draws, _SEED + 1, [Trial(visit=chosen)])
    surveys = (_survey_option(learning, first.point, tried, kind, chosen) for kind in dict.fromkeys([chosen, *kinds]))
    return evolve(_appraisal(learning, futures, fixed_total), surveys=tuple(surveys)), futures


def _appraisal(learning: Learning, futures: Futures, fixed_total: float | None) -> PolicyAppraisal:
    draws = futures.total.size
    least, most = futures.total.min(), np.quantile(futures.total, 0.995)
    # Where every future costs the same, the bins still need a width.
    span = least, max(most, least * 1.001 + 1e-9)
    shares, edges = np.histogram(np.minimum(futures.total, most), _HISTOGRAM_BINS, span)
    low, median, high = np.quantile(futures.total, [0.05, 0.5, 0.95]).tolist()
    appraisal = PolicyAppraisal(
        followed=True,
        reason=None,
        draws=draws,
        total=float(futures.total.mean()),
        standard_error=float(futures.total.std(ddof=1) / math.sqrt(draws)),
        fixed_total=fixed_total,
        spread=CostSpread(
            low=low, median=median, high=high, edges=tuple(edges.tolist()), shares=tuple((shares / draws).tolist())
        ),
        visits=float(futures.visits.mean()),
        failed=float(futures.failed.mean()),
        worst_failing=float(futures.failing.max(initial=0.0)),
        unheld=float(futures.unheld.mean()),
        surveys=(),
    )
    reason = _objection(learning, appraisal, futures)
    return evolve(appraisal, followed=reason is None, reason=reason)


def _survey_option(
    learning: Learning, point: int, tried: Mapping[Trial, Futures], kind: str, chosen: str
) -> SurveyOption:
    used = tried[Trial(visit=kind)].total
    extra = used - tried[Trial(visit=chosen)].total
    action = next(each for each in learning.actions if each.name == kind)
    return SurveyOption(
        action=kind,
        fee=learning.fees((action,)) * float(learning.problem.discount[point]),
        worth=max(float(np.mean(tried[Trial(visit=kind, ignored=True)].total - used)), 0.0),
        extra_cost=float(extra.mean()),
        standard_error=float(extra.std(ddof=1) / math.sqrt(extra.size)),
    )


def _objection(learning: Learning, appraisal: PolicyAppraisal, futures: Futures) -> str | None:
    if futures.avoidable.mean() > _UNHELD_SHARE * learning.problem.limit:
        return Message(
            "policy-misses-target",
            "in {share:.1%} of the simulated futures it found no way to hold the target within the budget",
            share=appraisal.unheld,
        )
    for check, shares in zip(learning.checks, futures.failing, strict=True):
        limit = learning.problem.limit_of(check)
        if shares.max() > limit + 4 * math.sqrt(limit / appraisal.draws) + 1 / appraisal.draws:
            return Message(
                "policy-fails-too-often",
                "{check} was broken in {share:.1%} of the simulated futures, more than the target allows",
                check=check_name(check),
                share=shares.max(),
            )
    most = appraisal.total + CLEAR_DIFFERENCE * appraisal.standard_error
    least = appraisal.total - CLEAR_DIFFERENCE * appraisal.standard_error
    if appraisal.fixed_total is not None and least > appraisal.fixed_total:
        return Message(
            "policy-costs-more",
            "it is expected to cost more, {cost}: it only renews plates and mends pits",
            cost=money_text(appraisal.total),
        )
    if appraisal.fixed_total is not None and most >= appraisal.fixed_total:
        return Message(
            "policy-saves-nothing",
            "it is expected to cost {cost}, which is no clear saving",
            cost=money_text(appraisal.total),
        )
    return None


def lower_bound(learning: Learning, total: float) -> float:
    """The cost if the rates were known. If the plan's `total` is below that, the target is dropped from the bound."""
    bound = _cost_with_rates_known(learning, holds_target=True)
    return bound if bound <= total else min(_cost_with_rates_known(learning, holds_target=False), total)


def _cost_with_rates_known(learning: Learning, *, holds_target: bool) -> float:
    """A lower bound: the expected cost if all that surveys can teach were known from the start.

    Each element is maintained alone, by its own checks. One of them pays for visits and risk, and the rest only for
    work. An element that some action lines, reinforces, resizes or relieves counts for nothing. With `holds_target`,
    no future may miss the target; a real plan lets a few do so, and so may cost a little less.
    """
    problem = learning.problem
    others = {element for action in problem.actions if not can_be_in_a_policy(action) for element in action.work}
    others.update(_relieved_by_a_lower_fill(learning))
    own = {check.element for check in learning.checks if problem.elements_of(check) == {check.element}}
    elements = [element for element in learning.elements if element in own - others]
    if not elements:
        return 0.0
    scores = _score_paths(learning, _DRAWS_OF_ONE if len(learning.variables) == 1 else _DRAWS_OF_MANY)
    in_full, work_alone = np.array([_least_costs(learning, each, scores, holds_target) for each in elements]).swapaxes(
        0, 1
    )
    return float(np.mean(work_alone.sum(axis=0) + (in_full - work_alone).max(axis=0)))


def _relieved_by_a_lower_fill(learning: Learning) -> Iterator[str]:
    problem, model = learning.problem, learning.problem._study.model
    fills = {action.fill_height for action in problem.actions if action.fill_height is not None}
    state = TankState(model, model.clocks(problem.times))
    for check, fill in product(learning.checks, fills):
        if not np.array_equal(margin_of(problem.check_at(check, fill), state), margin_of(check, state)):
            yield check.element


def _score_paths(learning: Learning, draws: int) -> dict[str, Array]:
    """By variable, shaped (times, draws)."""
    random, count = np.random.default_rng(0), learning.problem.times.size
    evenly = ndtri((np.arange(draws) + 0.5) / draws)
    paths = {}
    for name in learning.variables:
        kept = np.ravel(learning.persistence(name, learning.today(), np.arange(count)))
        path = [random.permutation(evenly)]
        for share in kept[1:] / kept[:-1]:
            path.append(share * path[-1] + np.sqrt(1 - share**2) * random.standard_normal(draws))
        paths[name] = np.array(path)
    return paths


def _least_costs(learning: Learning, element: str, scores: dict[str, Array], holds_target: bool) -> Array:
    """With and without the fees and the risk, shaped (2, draws); by a dynamic programme over the latest repairs."""
    problem = learning.problem
    count = problem.times.size - 1
    checks = [check for check in learning.checks if problem.elements_of(check) == {element}]
    mended, renewed = (each - 1 for each in np.tril_indices(count + 1))
    histories = [np.repeat(each[:, None], len(learning.elements), axis=1) for each in (renewed, mended)]
    tables = {check: learning.indices(check, *histories) for check in checks}
    fees: dict[Work, float] = {}
    for action in (each for each in learning.actions if element in each.work):
        work, fee = action.work[element], learning.fees((action,))
        fees[work] = min(fee, fees.get(work, fee))

    def outlook(point: int, known: int) -> tuple[Array, Array]:
        least = np.full((known, len(next(iter(scores.values()))[0])), np.inf)
        missed = np.zeros(least.shape, bool)
        for check, (indices, cosines) in tables.items():
            shift = sum(each[:known, point, None] * scores[name][point] for name, each in cosines.items())
            rest = 1 - sum(each[:known, point, None] ** 2 for each in cosines.values())
            index = (indices[:known, point, None] - shift) / np.sqrt(np.maximum(rest, 1e-12))
            least, missed = np.minimum(least, index), missed | (index < -ndtri(problem.limit_of(check)))
        return ndtr(-least), np.where(missed & holds_target, np.inf, 0.0)

    end, end_barred = outlook(count, renewed.size)
    value = np.zeros((2, *end.shape))
    for point in reversed(range(count)):
        known, earlier = (point + 2) * (point + 3) // 2, (point + 1) * (point + 2) // 2
        start, barred = outlook(point, known)
        value = value[:, :known] + barred + end_barred[:known]
        value[0] += problem.risk_weights[0, point] * start + problem.risk_weights[1, point] * end[:known]
        best = value[:, :earlier].copy()
        for work in fees:
            if work.effect.renews or work.effect.resets_pits:
                after = np.full(earlier, known - 1) if work.effect.renews else earlier + renewed[:earlier] + 1
                price = learning.work_price(element, work, point, renewed[:earlier], mended[:earlier])
                # Today's fee may have been paid already.
                fee = 0.0 if point == 0 and learning.under_way else fees[work]
                paid = problem.discount[point] * np.array([price + fee, price])
                best = np.minimum(best, value[:, after] + paid[:, :, None])
        value, end, end_barred = best, start, barred
    # A future that nothing can save adds nothing to a bound.
    return np.where(np.isfinite(value[:, 0]), value[:, 0], 0.0)
