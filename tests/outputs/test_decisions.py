"""What an owner reads of a plan that learns."""

import math
import re

import pytest
from attrs import evolve
from matplotlib.figure import Figure

import tankframe
from outputs.words import headlines, wording
from support import DATA, run, study
from tankframe.analyses.fleet.sections import ordered
from tankframe.analyses.plan.policies import sections as decisions
from tankframe.analyses.sections import sections_of
from tankframe.kernel.errors import InputError
from tankframe.outputs.csv_rows import fleet_rows, schedule_rows
from tankframe.outputs.terminal import show_sections
from tankframe.outputs.units import UNITS

SHARP = DATA / "reference" / "policy-sharp.study.json"
SHORT = {"horizon": 28}


@pytest.fixture(scope="module")
def report():
    return tankframe.report(study(SHARP, SHORT))


@pytest.fixture(scope="module")
def plan(report):
    return report.plan


def verdict(plan):
    return headlines(plan, tone="lead")


def decision_tables(plan):
    return list(map(wording(plan).table, decisions.decision_tables(plan)))


@pytest.mark.parametrize(("units", "size", "digits"), [("si", 1, 2), ("us", 25.4, 3)])
def test_the_terminal_opens_with_the_policys_own_threshold(plan, capsys, units, size, digits):
    show_sections(sections_of(plan), wording(plan, units))
    text, rows = capsys.readouterr().out, plan.decisions[0].rows

    def rounded_up(thickness):
        return f"{math.ceil(thickness / size * 10**digits - 1e-6) / 10**digits:.{digits}f}"

    threshold = max(row.high for row in rows if row.repairs)
    assert text.startswith(
        f"Inspect the floor at age {plan.actions[0].at:g} (survey). "
        f"If the floor is thinner than {rounded_up(threshold)} {UNITS[units].of('mm').name}, renew it;"
    )
    assert all(rounded_up(row.high) in text for row in rows[:-1])
    for amount in (plan.policy.fixed_total, plan.policy.surveys[0].worth, plan.policy.spread.high, plan.lower_bound):
        assert f"{amount:,.0f}" in text
    assert "averaged over what surveys may find" in text
    assert not re.search("proved|optimal|bottom", text)


def test_pits_are_renewed_above_their_threshold(plan):
    worst, *_, best = plan.decisions[0].rows
    rows = evolve(worst, low=3.009, high=None), evolve(best, low=None, high=3.009)
    pitted = evolve(plan, decisions=(evolve(plan.decisions[0], quantity="pit_depth", rows=rows, worst=4.5),))
    assert "If the floor has a pit deeper than 3.00 mm, renew it" in verdict(pitted)
    (table,) = decision_tables(pitted)
    assert [(row[0], row[2]) for row in table.rows] == [("3.00 or more", "renewal: floor"), ("under 3.00", "no repair")]
    assert table.note == "The table holds up to 4.50 mm."


def test_a_table_leaves_out_the_work_that_another_decides(plan):
    (floor,) = plan.decisions
    rows = (
        evolve(floor.rows[0], repairs={"bottom": "full", "roof": "full"}),
        evolve(floor.rows[-1], repairs={"bottom": "full"}),
    )
    _, roof = decision_tables(evolve(plan, decisions=(floor, evolve(floor, element="roof", rows=rows))))
    assert [row[2] for row in roof.rows] == ["renewal: roof", "none for this result"]


def test_graver_things_are_said_first(plan):
    assert verdict(evolve(plan, code_failures=("It leans.",))).startswith("RVS-5000 is NOT SERVICEABLE")
    assert verdict(evolve(plan, not_assessed={"roof": "No data."})).startswith("RVS-5000 is NOT FULLY ASSESSED")


def test_a_fallback_says_why_and_has_no_decision_to_draw(plan):
    fixed = evolve(plan, decisions=(), policy=evolve(plan.policy, followed=False, reason="it saves nothing"))
    assert re.search("best fixed schedule found.* but it saves nothing", verdict(fixed))
    with pytest.raises(InputError, match="fixed schedule"):
        tankframe.plots.decision(fixed)


def test_an_estimate_is_rounded_to_its_error():
    assert decisions.estimate_text(21119.2, 63.1) == "21,120 ± 60"


def test_tables_and_csv_hold_every_row(plan):
    highs = [row.high for row in plan.decisions[0].rows]
    assert plan.table("decisions", units="us")["high"][:-1] == pytest.approx([each / 25.4 for each in highs[:-1]])
    assert plan.table("surveys")["worth"] == [plan.policy.surveys[0].worth]
    header, *rows = schedule_rows(plan)
    assert [row[header.index("high")] for row in rows] == [None, *highs]
    assert "By the thickness of the floor" in plan._repr_html_()


def test_the_report_draws_the_decision_and_the_spread(report, plan):
    (axes,) = tankframe.plots.decision(plan).axes
    assert [bar.get_x() for bar in axes.patches[1:]] == pytest.approx([row.low for row in plan.decisions[0].rows[1:]])
    marks = [line.get_xdata()[0] for line in tankframe.plots.cost_spread(plan).axes[0].lines]
    assert marks == [plan.cost.total, plan.policy.fixed_total, plan.lower_bound]
    page = report.to_html("us")
    for text in ("result\nin", "The spread of the total cost", "as an average over what surveys may find"):
        assert text in page


@pytest.mark.parametrize("plot", [tankframe.plots.decision, tankframe.plots.cost_spread])
def test_a_plot_draws_in_the_given_axes_and_refuses_a_wrong_result(report, plot):
    figure = Figure()
    other, own = figure.subplots(2)
    assert plot(report.plan, ax=own) is figure
    assert own.has_data() and own.get_legend() and not (other.has_data() or figure.legends)
    with pytest.raises(InputError, match=r"Give it the report's `\.plan`"):
        plot(report)


def test_a_farm_with_no_shared_limit_follows_each_policy(plan):
    thick = {"tank.name": "thick", "tank.bottom.thickness": 12, "pipeline.planner": "exact"}
    farm = tankframe.fleet([study(SHARP, SHORT), study(SHARP, SHORT | thick)], plan=True, workers=1)
    own = farm.tanks[0].plan
    assert (own.total, own.standard_error) == (plan.cost.total, plan.cost.standard_error)
    assert (farm.plan.optimal, farm.plan.lower_bound) == (False, None)
    assert "an estimate" in headlines(farm)
    header, *rows = fleet_rows(farm, None)
    assert [row[header.index("visit_rank")] for row in rows] == [1, 2]


def test_a_shared_budget_is_for_fixed_schedules(plan):
    farm = tankframe.fleet(study(SHARP, SHORT), budget=40000)
    assert farm.plan.total == pytest.approx(plan.policy.fixed_total)
    text = headlines(farm)
    assert "budgeted as the best fixed schedule" in text
    assert "proved the cheapest." not in text


@pytest.mark.parametrize(("planner", "first"), [("adaptive", "thick"), ("exact", "thin")])
def test_a_farm_goes_by_the_next_visit_only_if_its_plans_learn(planner, first):
    # The tank with the shorter life ends before it needs a visit.
    tanks = [
        study(SHARP, {"tank.name": "thin", "horizon": 10, "pipeline.planner": planner}),
        study(SHARP, {"tank.name": "thick", "horizon": 24, "tank.bottom.thickness": 9, "pipeline.planner": planner}),
    ]
    farm = tankframe.fleet(tanks, max_out=1, workers=1)
    assert [tank.name for tank in farm.tanks] == ["thin", "thick"]
    assert ordered(farm)[0].name == first


def test_sorting_by_visit_needs_plans():
    assert "needs plans" in run("fleet", SHARP, "--sort", "visit").output
