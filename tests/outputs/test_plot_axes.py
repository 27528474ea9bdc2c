"""Plots in a caller's own axes, and of the wrong result."""

import pytest
from matplotlib.figure import Figure

import tankframe
from tankframe import plots


@pytest.fixture(scope="module")
def report():
    return tankframe.report(tankframe.load_study("rvs-400", overrides={"horizon": 12, "step": 4}))


@pytest.mark.parametrize(
    ("name", "part", "panels", "options"),
    [
        ("failure_probability", "assessment", 1, {}),
        ("thickness_forecast", "assessment", 2, {"elements": ["roof", "bottom"]}),
        ("tank_drawing", "assessment", 1, {}),
        ("aggregation_rules", "comparison", 1, {}),
        ("schedule", "plan", 3, {}),
        ("sensitivity", None, 1, {}),
    ],
)
def test_a_plot_draws_in_the_given_axes_and_nowhere_else(report, name, part, panels, options):
    figure = Figure()
    other, *own = figure.subplots(panels + 1)
    result = getattr(report, part) if part else report
    assert getattr(plots, name)(result, ax=own if panels > 1 else own[0], **options) is figure
    assert own[-1].has_data() and not other.has_data()
    assert len(figure.axes) == panels + 1 and not figure.legends


@pytest.mark.parametrize("name", plots.__all__)
def test_a_wrong_result_is_refused_in_words(name):
    with pytest.raises(tankframe.InputError, match=r"was given str\. Give it what `tankframe\.\w+\(\.\.\.\)` returns"):
        getattr(plots, name)("rvs-400")


def test_a_report_is_told_which_part_to_give(report):
    with pytest.raises(tankframe.InputError, match=r"Give it the report's `\.assessment`"):
        plots.failure_probability(report)


def test_wrong_axes_are_refused_in_words(report):
    with pytest.raises(tankframe.InputError, match="needs 3 of the axes in `ax`, one for each panel, and was given 1"):
        plots.schedule(report.plan, ax=Figure().subplots())
    with pytest.raises(tankframe.InputError, match="takes matplotlib axes, and was given Figure"):
        plots.failure_probability(report.assessment, ax=Figure())
