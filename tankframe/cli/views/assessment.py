"""An assessment on a terminal: the verdict, then the checks, worst first."""

from tankframe.analyses.assess.run import Assessment
from tankframe.analyses.results import CheckName
from tankframe.analyses.study import Study
from tankframe.cli.views.calibration import show_alarms, show_rates
from tankframe.cli.views.screen import Screen
from tankframe.numerals import age_text, probability_text
from tankframe.outputs.phrases import verdict
from tankframe.outputs.phrases.assessment import check_table, how_to_read, tank_summary
from tankframe.outputs.phrases.findings import chart_table, finding_table, worksheet_tables
from tankframe.outputs.units import Units

_STYLES = {"good": "bold", "partial": "bold yellow", "bad": "bold red"}


def show_assessment(result: Assessment, study: Study, units: Units) -> None:
    screen = Screen()
    show_alarms(screen, result, units)
    screen.say(verdict.headline(result, study.tank), _STYLES[verdict.tone(result)])
    for sentence in (
        *verdict.details(result, study.tank),
        *verdict.caveat_lines(result.caveats, units, result._titles),
    ):
        screen.say(sentence)
    screen.say()

    charts = [chart_table(each, units) for name, each in result.charts.items() if name not in result.worksheets]
    for table in (*worksheet_tables(result, units), *charts):
        screen.show(table)
        screen.say()
    screen.show(check_table(result, units))
    if result.findings:
        screen.say()
        screen.show(finding_table(result, units))
    show_rates(screen, result, units)
    screen.say()
    screen.say(how_to_read(result))
    _show_method_details(screen, result)
    pipeline = study.pipeline
    wear = " + ".join(choice.name for choice in pipeline.degradation)
    screen.say(f"The tank: {tank_summary(study.tank, units)}.")
    screen.say(f"Methods: {wear}; {pipeline.probability.name}; {pipeline.aggregation.name}.")


def _show_method_details(screen: Screen, result: Assessment) -> None:
    """The error and the importance factors, where the method gives them, as the safe life ends."""
    system, times = result.system, result.times
    at = next((at for at, time in enumerate(times) if system.safe_life is not None and time >= system.safe_life), -1)
    if system.interval:
        bounds = (system.interval.lower, system.interval.upper)
        low, high = (probability_text(bound[at], bool(result.calibration)) for bound in bounds)
        seed = result.provenance.seed
        basis = "numerical error" if seed is None else f"95 % interval, seed {seed}"
        if not high.startswith("<") and system.interval.upper[at] > 1.002 * system.interval.lower[at]:
            screen.say(f"At age {age_text(times[at])} the tank's q lies between {low} and {high} ({basis}).")
    governing = next(
        check for check in result.checks if CheckName(check.limit_state, check.element) == system.governing
    )
    shares = [f"{name} {share[at]:.0%}" for name, share in (governing.importance or {}).items() if share[at]]
    if shares:
        check = result._titles.check(system.governing)
        screen.say(f"Importance factors of {check} at age {age_text(times[at])}: {', '.join(shares)}.")
