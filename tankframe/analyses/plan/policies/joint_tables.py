"""Making a survey's tables hold the target together: the work of each, and the earliest of their visits.

Two results that are each safe may not be so together, as a deep pit in a thin floor. So whole surveys are drawn, and
where the tables miss the target, that of the result which matters most is made stricter.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from attrs import evolve

from tankframe.analyses.plan.policies.learning import Learning
from tankframe.analyses.plan.policies.possible_results import CHANCES, EXPECTED
from tankframe.analyses.plan.policies.records import Situation
from tankframe.analyses.plan.policies.table_drafts import TableDraft
from tankframe.kernel.actions import work_of
from tankframe.kernel.arrays import Rows

_SURVEYS = 2000


def joint_tables(learning: Learning, expected: Situation, drafts: Sequence[TableDraft]) -> list[TableDraft]:
    """The `drafts` that must be shown, fitted again."""
    if len(drafts) == 1:
        return list(drafts)
    random = np.random.default_rng(0)
    found = {draft: random.choice(CHANCES.size, _SURVEYS, p=CHANCES) for draft in drafts}
    latest, tried = learning.problem.times.size - 1, set[tuple[TableDraft, int, int, int]]()
    while True:
        blamed = {draft for draft, *_ in tried}
        shown = [draft for draft in drafts if len(draft.rows) > 1 or draft in blamed] or [drafts[0]]
        # No row may promise a later visit than another table ever allows.
        latest = min(latest, *(int(draft.next_point.max()) for draft in shown))
        if all(draft.next_point.max() <= latest for draft in shown):
            faults = set(_faults(learning, expected, shown, found)) - tried
            if not faults:
                return shown
            tried |= faults
            for draft, result, _, point in faults:
                draft.forbid(result, point)
        for draft in drafts:
            draft.fit(latest)


def _faults(
    learning: Learning, expected: Situation, shown: Sequence[TableDraft], found: Mapping[TableDraft, Rows]
) -> Iterator[tuple[TableDraft, int, int, int]]:
    """For each survey after which the target is missed: the table at fault, its result and choice, and the point."""
    times, now = learning.problem.times, expected.point
    done = _after_the_work(learning, expected, shown, found)
    next_point = np.min([draft.next_point[found[draft]] for draft in shown], axis=0)
    for point in np.unique(next_point).tolist():
        rows, points = np.flatnonzero(next_point == point), np.arange(now, point + 1)
        means = {draft: draft.results.mean(times[point] - times[now]) for draft in found}
        situation = done.take(rows)
        for draft, results in found.items():
            place = draft.results.place
            situation.mean[:, place], situation.sd[:, place] = (
                means[draft][results[rows]],
                draft.results.sd[results[rows]],
            )
        learning._forget_repaired_steps(situation)
        missed = learning.outlook(situation, points)[1]
        if not (failing := np.flatnonzero(missed.any(axis=1))).size:
            continue
        first, if_expected = missed[failing].argmax(axis=1), []
        for draft in found:
            other = situation.take(failing)
            other.mean[:, draft.results.place] = means[draft][EXPECTED]
            if_expected.append(learning.outlook(other, points)[0][np.arange(failing.size), first])
        for row, place, at in zip(rows[failing], np.argmin(if_expected, axis=0), points[first], strict=True):
            draft = list(found)[place]
            yield draft, int(found[draft][row]), int(draft.chosen[found[draft][row]]), int(at)


def _after_the_work(
    learning: Learning, expected: Situation, shown: Sequence[TableDraft], found: Mapping[TableDraft, Rows]
) -> Situation:
    """An element whose work differs within some tables gets what those say; any other, what they all do."""
    before = expected.take(np.zeros(_SURVEYS, np.intp))
    done = [learning.after(before, draft.choices, draft.chosen[found[draft]]) for draft in shown]
    ends = [[work_of(draft.choices[draft.chosen[end]]) for end in (0, -1)] for draft in shown]
    decides = np.array([[worst.get(name) != best.get(name) for name in learning.elements] for worst, best in ends])
    counts = (decides | ~decides.any(axis=0))[:, None]
    return evolve(
        before,
        renewed=np.where(counts, [each.renewed for each in done], -1).max(axis=0),
        mended=np.where(counts, [each.mended for each in done], -1).max(axis=0),
    )
