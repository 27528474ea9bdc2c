"""The tables that `result.table` gives: a list of numbers or text for each column."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeAlias

from attrs import astuple, fields

from tankframe.analyses.assess.run import Assessment
from tankframe.analyses.backtest.run import Backtest, MethodScore, SurveyForecast
from tankframe.analyses.compare.results import Comparison, Outcome
from tankframe.analyses.design.run import Design
from tankframe.analyses.design.sections import plate_sizes
from tankframe.analyses.fit.results import Fit
from tankframe.analyses.fleet.results import Fleet
from tankframe.analyses.fleet.tank_sections import verdict_columns
from tankframe.analyses.plan.results import Plan
from tankframe.analyses.plan.sections import work_text
from tankframe.analyses.report.run import Report
from tankframe.analyses.results import CheckName
from tankframe.analyses.titles import Titles
from tankframe.inputs.survey.records import Readings
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.findings import Chart, Worksheet
from tankframe.kernel.messages import Name
from tankframe.outputs.units import Units, units_named
from tankframe.outputs.wording import Wording

Columns: TypeAlias = dict[str, list[Any]]

# By table, the unit of its columns that have one, and their names.
_QUANTITIES = {
    "checks": ("mm", "thickness required_thickness thinnest_reading"),
    "thickness": ("mm", "lower median upper"),
    "rates": ("mm/yr", "measured short_term prior_mean prior_sd updated_mean updated_sd"),
    "laws": ("mm/yr", "mean mean_lower mean_upper sd sd_lower sd_upper high"),
    "tank_rates": ("mm/yr", "measured error"),
    "decisions": ("mm", "low high"),
    "plates": ("mm", "thickness"),
    "readings": ("mm", "value"),
    "suspects": ("mm", "value"),
    "work": ("m", "fill_height"),
}
_OF_WORK = "at date do element locations fill_height because text cost"


def table_of(result: object, name: str | None, unit_system: str = "si") -> Columns:
    units = units_named(unit_system)
    if isinstance(result, Backtest) and units.name != "si":
        raise InputError(Problem("a backtest's tables are in SI units only", "Leave out `units`."))
    makers = _makers(result, units)
    if not makers:
        raise InputError(Problem("the result of a plugin's analysis has no tables", "Use `result` or `to_dict()`."))
    if name is None:
        name = next(iter(makers))
    if name not in makers:
        message = f"this {type(result).__name__} has no table '{name}'"
        raise InputError(Problem(message, f"Choose one of: {', '.join(makers)}."))
    return makers[name]()


def table_names(result: object) -> list[str]:
    """The main table comes first."""
    return list(_makers(result, units_named("si")))


def _makers(result: object, units: Units) -> dict[str, Callable[[], Columns]]:
    makers: dict[str, Callable[[], Columns]]
    if isinstance(result, Report):
        parts = {"comparison": result.comparison, "plan": result.plan, "design": result.design}
        makers = _makers(result.assessment, units)
        for prefix, part in parts.items():
            makers |= {f"{prefix}.{name}": make for name, make in _makers(part, units).items()}
        return makers | {"sensitivity": lambda: _fields(result.sensitivity, "input change lowered raised")}
    tables = _TABLES.get(type(result), {})
    makers = {name: partial(_in_units, name, make, result, units) for name, make in tables.items()}
    if isinstance(result, Plan) and result.decisions:
        makers["decisions"] = partial(_in_units, "decisions", _decisions, result, units)
        surveys = result.policy.surveys if result.policy else ()
        makers["surveys"] = partial(_fields, surveys, "action fee worth extra_cost standard_error")
    if isinstance(result, Assessment | Plan) and result.verdict:
        makers["work"] = partial(_in_units, "work", lambda each: _fields(each.work, _OF_WORK), result, units)
    if isinstance(result, Plan) and result.budget:
        makers["likely_repairs"] = partial(_fields, result.likely_repairs, "at date do element chance cost")
        makers["budget"] = partial(_fields, result.budget, "at year looks repairs reserve")
    if isinstance(result, Assessment):
        makers["findings"] = partial(_findings, result, units)
        makers |= {f"worksheet.{name}": partial(_worksheet, each, units) for name, each in result.worksheets.items()}
        makers |= {f"chart.{name}": partial(_chart, each, units) for name, each in result.charts.items()}
    return makers


def _in_units(name: str, make: Callable[[Any], Columns], result: object, units: Units) -> Columns:
    columns = make(result)
    unit, names = _QUANTITIES.get(name, ("", ""))
    size = units.of(unit).size
    return columns | {each: [cell and cell / size for cell in columns[each]] for each in names.split()}


def _columns(names: str, rows: Iterable[Sequence[Any]]) -> Columns:
    """From rows, and the columns' names with spaces between them. A table with no rows keeps its columns."""
    columns: Columns = {name: [] for name in names.split()}
    for row in rows:
        for column, cell in zip(columns.values(), row, strict=True):
            column.append(_cell(cell))
    return columns


def _cell(value: Any) -> Any:
    if isinstance(value, tuple):
        return "; ".join(map(str, value))
    return str(value) if isinstance(value, CheckName | str) else value


def _fields(records: Iterable[object], names: str) -> Columns:
    """A column for each of these fields. A record that is None gives a row of None."""
    rows = ([None if each is None else getattr(each, name) for name in names.split()] for each in records)
    return _columns(names, rows)


def _by_name(title: str, records: Mapping[str, object], names: str) -> Columns:
    return {title: list(records)} | _fields(records.values(), names)


def _checks(result: Assessment) -> Columns:
    return _fields(result.checks, "limit_state element thickness required_thickness target safe_life") | {
        "thinnest_reading": [each.thinnest_reading for each in result.checks],
        "failure_probability_now": [each.failure_probability[0] for each in result.checks],
        "failure_probability_at_horizon": [each.failure_probability[-1] for each in result.checks],
    }


def _assessed_curves(result: Assessment) -> Columns:
    checks = {f"{each.limit_state} of {each.element}": list(each.failure_probability) for each in result.checks}
    return {"age": list(result.times), "tank": list(result.system.failure_probability)} | checks


def _thickness(result: Assessment) -> Columns:
    rows = (
        (element, *row)
        for element, band in result.thickness.items()
        for row in zip(result.times, band.lower, band.median, band.upper, strict=True)
    )
    return _columns("element age lower median upper", rows)


def _findings(result: Assessment, units: Units) -> Columns:
    rows = (
        (
            name,
            units.of(each.unit).converted(each.value),
            _unit_name(each.unit, units),
            each.date,
            each.element,
            _text(each.basis, units),
        )
        for name, each in result.findings.items()
    )
    return _columns("finding value unit date element basis", rows)


def _unit_name(unit: str, units: Units) -> str:
    return units.of(unit).name.replace("³", "^3")


class _Identifiers(Titles):
    """A table is for programs, so it changes only the units of a text."""

    def of(self, name: Name, *, as_label: bool = False) -> str:
        return str(name)


def _text(text: str, units: Units) -> str:
    return str(text) if units.name == "si" else Wording(units, _Identifiers())(text)


def _column(heading: str, unit: str, cells: Iterable[Any], units: Units) -> Columns:
    """Its name ends with its unit, if it has one."""

    def shown(cell: Any) -> Any:
        if isinstance(cell, str):
            return _text(cell, units)
        return None if cell is None else units.of(unit).converted(cell)

    name = _text(heading, units)
    return {f"{name}, {_unit_name(unit, units)}" if unit else name: list(map(shown, cells))}


def _worksheet(sheet: Worksheet, units: Units) -> Columns:
    columns: Columns = {}
    for place, (heading, unit) in enumerate(sheet.columns.items()):
        columns |= _column(heading, unit, (row[place] for row in sheet.rows), units)
    return columns


def _chart(chart: Chart, units: Units) -> Columns:
    columns = _column(chart.x_label, "", chart.x, units)
    for label, values in (*chart.points.items(), *chart.lines.items()):
        columns |= _column(label, chart.y_unit, values, units)
    return columns


def _rates(result: Assessment) -> Columns:
    rates = result.calibration.rates if result.calibration else ()
    columns = _fields(rates, "element rate measured short_term conflict taken_from")
    for stage in ("prior", "updated"):
        estimates = _fields([getattr(each, stage) for each in rates], "mean sd")
        columns |= {f"{stage}_{name}": values for name, values in estimates.items()}
    return columns


def _compared(result: Comparison, label: str, outcome: Outcome) -> dict[str, Any]:
    """What sets one outcome apart from the others, with a number kept as a number."""
    if answer := outcome.plan or outcome.design:
        return {"planner": answer.planner, "target": answer.target}
    return {result.varied: label if outcome._number is None else outcome._number}


def _compared_columns(result: Comparison, labels: Sequence[str]) -> Columns:
    rows = {label: _compared(result, label, outcome) for label, outcome in result.rules.items()}
    return {name: [rows[label][name] for label in labels] for name in next(iter(rows.values()))}


def _outcomes(result: Comparison) -> Columns:
    outcomes, columns = result.rules.values(), _compared_columns(result, list(result.rules))
    if answers := [answer for each in outcomes if (answer := each.plan or each.design)]:
        costs = _fields([each.cost for each in answers], "risk total")
        return columns | _fields(answers, "feasible optimal") | costs | _fields(answers, "reason")
    columns |= _fields(outcomes, "safe_life governing")
    if result.reference:
        errors = _fields([each.error for each in outcomes], "safe_life probability direction")
        columns |= {f"error_{name}": values for name, values in errors.items()}
    return columns


def _compared_curves(result: Comparison) -> Columns:
    """One row for each outcome and age, since a varied key may change the ages."""
    outcomes = result.rules.values()
    return _compared_columns(result, [label for label, each in result.rules.items() for _ in each.times]) | {
        "age": [time for each in outcomes for time in each.times],
        "failure_probability": [value for each in outcomes for value in each.failure_probability],
    }


def _actions(result: Plan) -> Columns:
    rows = (
        (each.at, each.year, each.action, work_text(each), each.cost, each.required, each.called_for_by)
        for each in result.actions
    )
    return _columns("age year action repairs cost required called_for_by", rows)


def _decisions(result: Plan) -> Columns:
    rows = (
        (
            *(table.at, table.year, table.action, table.element, table.quantity),
            *(row.low, row.high, row.chance, row.actions),
            tuple(f"{kind}: {element}" for element, kind in row.repairs.items()),
            *(row.cost, row.next_at, row.next_year, row.next_action),
        )
        for table in result.decisions
        for row in table.rows
    )
    names = "age year action element quantity low high chance actions repairs cost next_age next_year next_action"
    return _columns(names, rows)


def _planned_curves(result: Plan) -> Columns:
    rows = zip(result.times, result.system.before_action, result.system.failure_probability, strict=True)
    return _columns("age before_action failure_probability", rows)


def _baselines(result: Plan | Design) -> Columns:
    return _by_name("planner", result.baselines, "feasible total saving reason")


def _plates(result: Design) -> Columns:
    return _columns("element thickness", plate_sizes(result).items())


def _designed_curves(result: Design) -> Columns:
    rows = zip(result.times, result.system.failure_probability, strict=True) if result.system else ()
    return _columns("age failure_probability", rows)


def _tanks(result: Fleet) -> Columns:
    """A tank that failed has a row too, so that the table does not hide it."""
    names = (
        "name source life_rank risk_rank age horizon target meets_target failure_probability safe_life "
        "remaining_life governing below_limit risk risk_per_year years_left"
    )
    tanks = [*result.tanks, *(None for _ in result.failures)]
    columns = _fields(tanks, "name") | verdict_columns(tanks) | _fields(tanks, names)
    columns["source"] = [each.source for each in result.tanks] + [each.source for each in result.failures]
    columns["not_assessed"] = [_cell(tuple(each.not_assessed)) if each else None for each in tanks]
    columns["code_failures"] = [_cell(each.code_failures) if each else None for each in tanks]
    if result.plan:
        plans = _fields([each.plan if each else None for each in tanks], "feasible total reason standard_error")
        columns |= _fields(tanks, "visit_rank")
        columns |= {f"plan_{name}": values for name, values in plans.items()}
    return columns | {"failure": [None for _ in result.tanks] + [_cell(each.messages) for each in result.failures]}


def _fleet_actions(result: Fleet) -> Columns:
    rows = (
        (tank.name, tank.source, each.year, each.at, each.action, each.renews, each.cost)
        for tank in result.tanks
        for each in (tank.plan.actions if tank.plan else ())
    )
    return _columns("name source year age action renews cost", rows)


def _years(result: Fleet) -> Columns:
    return _fields(result.plan.years if result.plan else (), "year calendar_year budget spend out_of_service")


def _fitted_laws(result: Fit) -> Columns:
    rows = (
        (each.part, each.rate, each.product, each.tanks, *astuple(each.mean), *astuple(each.sd), each.high)
        for each in result.laws
    )
    return _columns("part rate product tanks mean mean_lower mean_upper sd sd_lower sd_upper high", rows)


def _tank_rates(result: Fit) -> Columns:
    laws = (each for each in result.laws if each.product is None)
    rows = ((law.part, law.rate, *astuple(each)) for law in laws for each in law.by_tank)
    return _columns("part rate tank measured error is_bound", rows)


def _readings(result: Readings) -> Columns:
    rows = (
        (each.tank, each.element, each.kind, each.date, each.age, value, location, each.sheet, row)
        for each in result.series
        for value, location, row in zip(each.values, each.locations, each.rows, strict=True)
    )
    return _columns("tank element kind date age value location sheet row", rows)


def _suspects(result: Readings) -> Columns:
    return _fields(result.suspects, "element kind value reason used sheet row")


def _every_field(kind: type[SurveyForecast | MethodScore], records: Sequence[object]) -> Columns:
    return {field.name: [getattr(each, field.name) for each in records] for field in fields(kind)}


_TABLES: dict[type, dict[str, Callable[[Any], Columns]]] = {
    Backtest: {
        "forecasts": lambda result: _every_field(SurveyForecast, result.forecasts),
        "scores": lambda result: _every_field(MethodScore, result.scores),
    },
    Assessment: {
        "checks": _checks,
        "curves": _assessed_curves,
        "thickness": _thickness,
        "rates": _rates,
    },
    Comparison: {"outcomes": _outcomes, "curves": _compared_curves},
    Plan: {"actions": _actions, "curves": _planned_curves, "baselines": _baselines},
    Design: {"plates": _plates, "curves": _designed_curves, "baselines": _baselines},
    Fleet: {"tanks": _tanks, "actions": _fleet_actions, "years": _years},
    Fit: {"laws": _fitted_laws, "tank_rates": _tank_rates},
    Readings: {"readings": _readings, "suspects": _suspects},
}
