"""Gathering the figures that the checks' codes ask for."""

import math
from collections.abc import Collection, Iterable, Iterator
from functools import partial
from numbers import Real

import numpy as np
from attrs import evolve, field, frozen

from tankframe.analyses.assess.mean_rates import first_breach
from tankframe.analyses.calibrate.code_rates import code_projection, without_averaged
from tankframe.analyses.calibrate.restated import as_measured
from tankframe.analyses.study import Study, once_per_study
from tankframe.kernel.checks import Check
from tankframe.kernel.choice import Choice
from tankframe.kernel.errors import PluginError
from tankframe.kernel.findings import Chart, Defect, Finding, Outlook, Worksheet
from tankframe.kernel.messages import UNITS, from_plugin
from tankframe.kernel.model import Model, examinations_of
from tankframe.kernel.projection import Measured, Projection
from tankframe.kernel.spot_rates import SpotRates
from tankframe.kernel.state import TankState

_YEARS = np.linspace(0, 200, 41)


@frozen
class FindingResult:
    """A figure in its `unit`; a service age in `yr` has its `date`, if that is known. `element` governs it."""

    value: float
    unit: str
    date: str | None
    element: str
    basis: str
    _given: Finding = field(repr=False, eq=False)


@frozen(kw_only=True)
class CodeResults:
    """All that the limit states' codes give.

    `every` is each finding, also where a lesser one of its name holds. Each comes after the name of its limit state,
    and each of the `defects` after that and its element's.
    """

    findings: dict[str, FindingResult]
    every: tuple[tuple[str, FindingResult], ...]
    defects: tuple[tuple[str, str, Defect], ...]
    worksheets: dict[str, Worksheet]
    charts: dict[str, Chart]

    @property
    def failures(self) -> tuple[str, ...]:
        """How the tank fails a code today."""
        return tuple(dict.fromkeys(from_plugin(each._given.failure) for _, each in self.every if each._given.failure))


@once_per_study
def code_results(study: Study) -> CodeResults:
    """The findings, failures, worksheets and charts of every limit state. Of the findings of one name, the least holds.

    Within one limit state, a date from a measured element outranks those from unmeasured ones. Between limit states
    the earliest holds: readings of the roof must not put off the floor's date.
    """
    ranked: dict[str, dict[str, list[tuple[bool, FindingResult]]]] = {}
    worksheets, charts = dict[str, Worksheet](), dict[str, Chart]()
    every, defects = list[tuple[str, FindingResult]](), list[tuple[str, str, Defect]]()
    for choice, subject, is_measured, given in everything_given(study):
        if isinstance(given, Finding):
            result = _checked_finding(study, choice, given.element or subject, given)
            own = ranked.setdefault(given.name, {}).setdefault(choice.name, [])
            own.append((given.unit == "yr" and not is_measured, result))
            every.append((choice.name, result))
        elif isinstance(given, Defect):
            if math.isnan(given.due + given.left + given.limit):
                raise PluginError(f"{choice} gave a defect of {subject} with NaN in it")
            defects.append((choice.name, subject, given))
        elif isinstance(given, Worksheet):
            earlier = worksheets[given.name].rows if given.name in worksheets else ()
            worksheets[given.name] = evolve(
                given,
                title=from_plugin(given.title),
                note=from_plugin(given.note),
                columns={from_plugin(heading): unit for heading, unit in given.columns.items()},
                rows=(*earlier, *_checked_rows(choice, given)),
            )
        elif isinstance(given, Chart):
            charts[given.name] = _checked_chart(choice, subject, given)
        else:
            raise PluginError(f"{choice} gave {type(given).__name__} among its findings")
    findings = {name: _governing(each.values()) for name, each in ranked.items()}
    return CodeResults(
        findings=findings, every=tuple(every), defects=tuple(defects), worksheets=worksheets, charts=charts
    )


def code_failures(study: Study) -> tuple[str, ...]:
    """How the tank fails a code today."""
    return code_results(study).failures


def _governing(by_limit_state: Iterable[list[tuple[bool, FindingResult]]]) -> FindingResult:
    """Each finding comes with whether it is a date of an unmeasured element."""
    own = (min(each, key=lambda pair: (pair[0], pair[1].value))[1] for each in by_limit_state)
    return min(own, key=lambda finding: finding.value)


def everything_given(study: Study) -> Iterator[tuple[Choice, str, bool, object]]:
    """Each with its limit state, its element or subject, and whether that was measured."""
    study = as_measured(study)
    checks = [check for check in (*study.model.checks, *study.model.left_out) if check.findings]
    examinations = [
        (each, found) for each in study.pipeline.limit_states for found in examinations_of(each, study.tank)
    ]
    models = code_models(study, unworn_if_unmeasured=True) if checks or examinations else {}
    states = {model: TankState(model, model.clocks(np.asarray(study.tank.age))) for model in set(models.values())}
    for check in checks:
        choice = next(each for each in study.pipeline.limit_states if each.name == check.limit_state)
        model = models[choice.name]
        with choice.blamed():
            given = list(check.findings(_outlook(study, model, states[model], check)) if check.findings else ())
        yield from ((choice, check.element, not study.evidence.keys().isdisjoint(check.reads), each) for each in given)
    for choice, examination in examinations:
        today = states[models[choice.name]]
        with choice.blamed():
            given = list(
                examination.findings(Outlook(today, study.tank.age, True, lambda: math.inf, evidence=study.evidence))
            )
        yield from ((choice, examination.subject, True, each) for each in given)


def _require_units(choice: Choice, units: Iterable[str]) -> None:
    for unit in (unit for unit in units if unit not in UNITS):
        raise PluginError(f"{choice} gave a finding in {unit}, not in one of {', '.join(map(repr, UNITS))}")


def _checked_finding(study: Study, choice: Choice, element: str, finding: Finding) -> FindingResult:
    # A figure that is only shown may be negative, as a margin is.
    may_be_negative = finding.role == "figure" and finding.unit != "yr" and isinstance(finding.value, Real)
    choice.finite(abs(finding.value) if may_be_negative else finding.value, finding.name, element)
    value = float(finding.value)
    _require_units(choice, [finding.unit])
    date = study.tank.date_at(value) if finding.unit == "yr" else None
    basis, given = from_plugin(finding.basis), evolve(finding, title=from_plugin(finding.title))
    return FindingResult(value, finding.unit, date.isoformat() if date else None, element, basis, given)


def _checked_rows(choice: Choice, sheet: Worksheet) -> Iterator[tuple[float | str | None, ...]]:
    _require_units(choice, sheet.columns.values())
    for row in sheet.rows:
        cells = tuple(
            from_plugin(cell) if isinstance(cell, str) else None if cell is None else float(cell) for cell in row
        )
        if len(cells) != len(sheet.columns) or any(
            isinstance(cell, float) and not math.isfinite(cell) for cell in cells
        ):
            raise PluginError(
                f"{choice} gave the worksheet '{sheet.name}' a row of the wrong length, or NaN or infinity"
            )
        yield cells


def _checked_chart(choice: Choice, subject: str, chart: Chart) -> Chart:
    _require_units(choice, [chart.y_unit])
    for values in (chart.x, *chart.points.values(), *chart.lines.values()):
        choice.finite(np.abs(values), "chart", subject, (len(chart.x),))
    return evolve(
        chart,
        title=from_plugin(chart.title),
        x_label=from_plugin(chart.x_label),
        y_label=from_plugin(chart.y_label),
        x=tuple(map(float, chart.x)),
        points={from_plugin(label): tuple(map(float, values)) for label, values in chart.points.items()},
        lines={from_plugin(label): tuple(map(float, values)) for label, values in chart.lines.items()},
    )


def code_models(study: Study, *, unworn_if_unmeasured: bool = False) -> dict[str, Model]:
    """The tank as each limit state's code sees it, by the limit state's name.

    A code takes a plate's worst reading and that reading's own rate. The forecast also allows for the unread area.
    """
    by_rule = {each.plugin.governing_rate: each for each in study.pipeline.limit_states}
    models = {rule: _at_worst_readings(study, choice) for rule, choice in by_rule.items()}
    if unworn_if_unmeasured and study.evidence:
        models = {rule: with_the_rest_unworn(model, study.evidence) for rule, model in models.items()}
    return {each.name: models[each.plugin.governing_rate] for each in study.pipeline.limit_states}


def with_the_rest_unworn(model: Model, measured: Collection[str]) -> Model:
    """The model with no wear but on the `measured` elements, and on what is cut from them."""
    none = Projection(worst=lambda clocks, _: np.zeros(np.shape(clocks.age)))
    of_plates = {name: model.measured[name].thinning for name in measured}
    rest = {
        name: Measured(thinning=of_plates.get(element.plate, none), pitting=none)
        for name, element in model.tank.elements.items()
        if name not in measured
    }
    return evolve(model, measured={**model.measured, **rest})


def _at_worst_readings(study: Study, limit_state: Choice) -> Model:
    def rate(rates: SpotRates) -> float:
        if limit_state.plugin.governing_rate is None:
            return rates.rate
        with limit_state.blamed():
            # A plate that reads thicker than it was has a negative rate, and does not grow.
            return float(
                limit_state.finite(
                    np.maximum(limit_state.plugin.governing_rate(rates), 0.0), "rate", "a measured place"
                )
            )

    if study._calibrated is None:
        return study.model
    screened = study._calibrated.screened
    measured = {
        name: evolve(
            study.model.measured.get(name, Measured()),
            thinning=code_projection(without_averaged(evidence, screened), pits=False, rate_of=rate),
            pitting=code_projection(evidence, pits=True, rate_of=rate),
        )
        for name, evidence in study.evidence.items()
    }
    return evolve(study.model, measured=measured, surpluses={})


def _outlook(study: Study, model: Model, today: TankState, check: Check) -> Outlook:
    tank = study.tank
    surveyed = [
        each.age for each in (study.calibration.surveys if study.calibration else ()) if each.element in check.reads
    ]
    # A patch or an insert is no inspection of the rest.
    repaired = [repair.at for repair in tank.history if repair.element in check.reads and not repair.effect.replaces]
    inspected = max([*surveyed, *repaired]) if surveyed else tank.age
    rate_known = bool(surveyed) or not (study.evidence or study.resolved["corrosion"]["illustrative"])
    return Outlook(
        today,
        inspected,
        rate_known,
        partial(_life, model, check, inspected),
        evidence=study.evidence,
    )


def _life(model: Model, check: Check, since: float) -> float:
    breach = first_breach(model, check, since + _YEARS)
    return math.inf if breach is None else breach - since
