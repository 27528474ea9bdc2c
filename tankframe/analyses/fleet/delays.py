"""What it means for one tank that some of its work is late: the chance of a leak by then, and the cost of waiting."""

from collections.abc import Sequence

import numpy as np

from tankframe.analyses.calibrate.restated import as_measured
from tankframe.analyses.fleet.late_work import Piece
from tankframe.analyses.fleet.results import LateWork
from tankframe.analyses.fleet.tasks import Answer, ahead, errors_as_answers, loaded, plans_from_work_list, registry_of
from tankframe.analyses.plan.defaults import ready_to_plan
from tankframe.analyses.study import Study
from tankframe.analyses.verdict.defects import Condition
from tankframe.analyses.verdict.doubt import Doubt
from tankframe.analyses.verdict.phrases import in_month
from tankframe.analyses.verdict.prices import work_prices
from tankframe.analyses.verdict.run import by_part, in_any_part
from tankframe.inputs.farm.job import Job
from tankframe.kernel.arrays import Array
from tankframe.kernel.errors import InputError
from tankframe.kernel.messages import Message, Quantity, element_name, joined
from tankframe.kernel.prices import prices_of
from tankframe.numerals import money_text, probability_text


@errors_as_answers
def weigh_delays(job: Job, run: str, pieces: Sequence[Piece], left_out: Sequence[str]) -> Answer:
    """The late `pieces` as records, and what all add to the plan's total. The verdict has `left_out` some parts."""
    registry, fingerprints = registry_of(job.plugins_dirs, run)
    study = ready_to_plan(loaded(job, registry))
    today, discount = study.tank.age, work_prices(study).discount
    waits = [(each.actions[0].at, study.horizon if each.year is None else today + each.year) for each in pieces]
    ages = np.unique([*study.times, *np.ravel(waits)])
    chances = _chances(study, ages)
    late = [
        _late_work(study, piece, end, None if chances is None else float(chances[ages.searchsorted(end)]), left_out)
        for piece, (_, end) in zip(pieces, waits, strict=True)
        if piece.is_late
    ]
    added = sum(
        float(
            piece.cost * (piece.year is not None) * discount(end)
            - sum(each.cost for each in piece.actions) * discount(due)
        )
        for piece, (due, end) in zip(pieces, waits, strict=True)
    )
    if chances is not None:
        assert study.pipeline.cost is not None
        prices = prices_of(study.pipeline.cost, study.tank)
        yearly = prices.loss * chances * (discount(ages) if prices.discount_risk or plans_from_work_list(study) else 1)
        is_waiting = np.any([(ages[:-1] >= due) & (ages[1:] <= min(end, study.horizon)) for due, end in waits], axis=0)
        added += float(((yearly[:-1] + yearly[1:]) / 2 * np.diff(ages))[is_waiting].sum())
    return {"late": tuple(late), "added": added, "inputs": fingerprints.of_study(study)}


def _chances(study: Study, ages: Array) -> Array | None:
    """Of a leak with no further work; or, with no readings, of failure. None if there is no such forecast."""
    try:
        if not study.evidence:
            return np.array(ahead(study, ages - study.tank.age).failure_probability)
        parts = by_part(Doubt(Condition(as_measured(study))).leaks, ages)
    except InputError:
        # A plugin's table may end at the horizon.
        return None
    return in_any_part(parts, ages) if parts else None


def _late_work(study: Study, piece: Piece, end: float, chance: float | None, left_out: Sequence[str]) -> LateWork:
    tank, due = study.tank, piece.actions[0].at
    values = {"work": joined((each._task for each in piece.actions), "; "), "due": in_month(tank, due)}
    if piece.year is None:
        text = Message("no-year", "Due {due}, and NO YEAR has room for it: {work}.", **values)
        when = Message("the-horizon", "the horizon")
    else:
        text = Message(
            "done-late",
            "Due {due}, and done {years} late, {done}: {work}.",
            years=Quantity(end - due, "years", rounding="up"),
            done=in_month(tank, end),
            **values,
        )
        when = Message("then", "then")
    sentences = [text, _chance_by(when, chance, bool(study.evidence), left_out)]
    if piece.joins:
        sentences.append(Message("joins-opening", "One opening serves for this and for the earlier one that is late."))
    elif piece.is_outage and plans_from_work_list(study) and all(each.action != "open" for each in piece.actions):
        price = money_text(work_prices(study).each["opening"])
        sentences.append(
            Message(
                "opened-again",
                "The tank is open now: to open it again would cost {price} more, which is not counted.",
                price=price,
            )
        )
    return LateWork(
        actions=tuple(each.action for each in piece.actions),
        due=due,
        at=None if piece.year is None else end,
        years_late=None if piece.year is None else end - due,
        chance=chance,
        text=joined(sentences, " "),
    )


def _chance_by(when: str, chance: float | None, is_measured: bool, left_out: Sequence[str]) -> Message:
    what = Message("chance-of-leak", "the chance of a leak")
    if not is_measured:
        what = Message("chance-of-failure", "the failure probability")
    if chance is None:
        return Message("late-chance-unknown", "No forecast gives {what} by {when}.", what=what, when=when)
    figure: str = probability_text(chance, is_measured)
    if left_out:
        parts = element_name(*left_out)
        figure = Message("chance-leaves-out", "{chance}, which leaves out {parts}", chance=figure, parts=parts)
    return Message(
        "late-chance", "With no work at all, {what} by {when} is {chance}.", what=what, when=when, chance=figure
    )
