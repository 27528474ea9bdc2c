"""What it would cost to keep the tank if all that surveys can teach were known from the start."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy.special import ndtr, ndtri

from tankframe.analyses.plan.policies.learning import Learning, is_plain
from tankframe.kernel.actions import Work
from tankframe.kernel.arrays import Array
from tankframe.kernel.checks import margin_of
from tankframe.kernel.state import TankState

_DRAWS_OF_ONE, _DRAWS_OF_MANY = 4096, 512


def cost_with_rates_known(learning: Learning, *, holds_target: bool) -> float:
    """Each element is kept alone, by its own checks. One of them pays for visits and risk, and the rest only for work.

    An element that some action lines, reinforces, resizes or relieves counts for nothing. So no plan costs less,
    but for one that lets a plate fail as often as the target allows: without `holds_target`, that counts too.
    """
    problem = learning.problem
    others = {element for action in problem.actions if not is_plain(action) for element in action.work}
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
