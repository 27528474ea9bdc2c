"""The commands that answer a question about one tank."""

from typing import TYPE_CHECKING, Any

import click

from tankframe.cli.papers import papers
from tankframe.cli.progress import shown_progress
from tankframe.cli.shared import (
    NOT_FEASIBLE,
    Rows,
    details_option,
    language_option,
    not_feasible,
    parse_setting,
    print_in_brief,
    print_result,
    print_worded_warnings,
    refuse_both,
    takes_study,
    units_option,
)
from tankframe.kernel.messages import phrase
from tankframe.outputs.units import Units

if TYPE_CHECKING:
    from tankframe import Study

csv_option = click.option("--csv", "as_csv", is_flag=True, help="Print the failure probability curves as CSV.")


def _curve_rows(curves: dict[str, tuple[tuple[float, ...], tuple[float, ...]]]) -> Rows:
    """Each curve is its times and its values."""
    columns = [dict(zip(*curve, strict=True)) for curve in curves.values()]
    yield ["age", *curves]
    for time in sorted({time for column in columns for time in column}):
        yield [time, *(column.get(time) for column in columns)]


def analysis_command(name: str, summary: str) -> click.Command:
    """The command of an analysis that a plugin gives."""

    @click.command(name, help=summary)
    @takes_study
    @units_option
    def command(study: "Study", units: Units, as_json: bool) -> None:
        import tankframe

        print_result(tankframe.analyse(study, name), units, as_json)

    return command


@click.command()
@takes_study
@units_option
@language_option
@csv_option
@details_option
def assess(study: "Study", units: Units, as_json: bool, as_csv: bool, details: bool) -> None:
    """Whether the tank is fit for service, what work is due, and how reliable it is."""
    import tankframe

    refuse_both(as_json, as_csv)
    result = tankframe.assess(study)
    if result._leads_with_verdict and not (as_json or as_csv or details):
        print_in_brief(result, units, phrase("--details adds costs, tables and assumptions."))
        return
    curves = {"system": result.system.failure_probability}
    curves |= {f"{check.limit_state} {check.element}": check.failure_probability for check in result.checks}
    rows = _curve_rows({name: (result.times, values) for name, values in curves.items()})
    print_result(result, units, as_json, rows if as_csv else None)


def _names(context: click.Context, parameter: click.Parameter, lists: tuple[str, ...]) -> list[str]:
    return [name.strip() for names in lists for name in names.split(",") if name.strip()]


def _numbers(context: click.Context, parameter: click.Parameter, lists: tuple[str, ...]) -> list[float]:
    return [click.FLOAT(each, parameter, context) for each in _names(context, parameter, lists)]


def _values(context: click.Context, parameter: click.Parameter, setting: str | None) -> tuple[str, list[Any]] | None:
    if setting is None:
        return None
    key, equals, values = setting.partition("=")
    return parse_setting(f"{key}{equals}[{values}]")


@click.command()
@takes_study
@units_option
@click.option("--presets", metavar="A,B", multiple=True, callback=_names, help="Compare these presets instead.")
@click.option("--vary", metavar="KEY=A,B", callback=_values, help="Compare these values of one key instead.")
@click.option("--planners", metavar="A,B", multiple=True, callback=_names, help="Compare these planners' answers.")
@click.option("--targets", metavar="A,B", multiple=True, callback=_numbers, help="Plan, or design, for each target.")
@click.option("--alternatives", is_flag=True, help="Plan with each remedy alone: derate, line, patch, renew and so on.")
@csv_option
def compare(study: "Study", units: Units, as_json: bool, as_csv: bool, **what: Any) -> None:
    """What the aggregation rules, or several presets, values or planners, say side by side."""
    import tankframe

    refuse_both(as_json, as_csv)
    with shown_progress() as progress:
        result = tankframe.compare(study, progress=progress, **what)
    rows = _curve_rows({name: (each.times, each.failure_probability) for name, each in result.rules.items()})
    print_result(result, units, as_json, rows if as_csv else None)


@click.command()
@takes_study
@units_option
@language_option
@click.option("--csv", "as_csv", is_flag=True, help="Print the schedule, and any decisions, as CSV.")
@details_option
def plan(study: "Study", units: Units, as_json: bool, as_csv: bool, details: bool) -> None:
    """What to survey or repair, when, and at what cost."""
    import tankframe
    from tankframe.analyses.verdict.sections import leads_with_verdict
    from tankframe.outputs.csv_rows import schedule_rows

    refuse_both(as_json, as_csv)
    with shown_progress() as progress:
        result = tankframe.plan(study, progress=progress)
    if leads_with_verdict(result) and not (as_json or as_csv or details):
        print_in_brief(result, units, phrase("--details adds probabilities and assumptions."))
    else:
        print_result(result, units, as_json, schedule_rows(result) if as_csv else None)
    if as_csv:
        print_worded_warnings(not_feasible(result), result, units)
    if not result.feasible:
        raise click.exceptions.Exit(NOT_FEASIBLE)


@click.command()
@takes_study
@units_option
def design(study: "Study", units: Units, as_json: bool) -> None:
    """How thick a new tank's plates should be."""
    import tankframe

    with shown_progress() as progress:
        result = tankframe.design(study, progress=progress)
    print_result(result, units, as_json)
    if not result.feasible:
        raise click.exceptions.Exit(NOT_FEASIBLE)


COMMANDS = [assess, compare, plan, design, papers]
