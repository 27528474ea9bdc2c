"""A paper's schedules, with a row for each target, laid out as the papers lay them out."""

from collections.abc import Mapping
from itertools import cycle

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from tankframe.analyses.papers.results import Paper
from tankframe.analyses.plan.results import PlannedAction
from tankframe.numerals import target_text
from tankframe.outputs.plots.style import COLOURS, legend_below, new_figure, styled

_MARKERS = "os^D"


@styled
def repairs_by_target(paper: Paper, planner: str) -> Figure:
    """A panel for each element that is repaired, with a mark for each kind of repair."""
    repairs = {each for schedule in paper.schedules for action in schedule.actions for each in action.repairs.items()}
    elements, marks = sorted({element for element, _ in repairs}), _marks({kind for _, kind in repairs})
    figure = new_figure(0.9 + 1.25 * len(elements))
    panels = figure.subplots(len(elements), sharex=True, squeeze=False)[:, 0]
    for element, axes in zip(elements, panels, strict=True):
        _timelines(axes, paper, planner, marks, element)
        axes.set_title(paper._titles.label(element), loc="left")
    panels[-1].set_xlabel("service age, years")
    legend_below(figure, [(mark, paper._titles.repair(kind)) for kind, mark in marks.items()])
    return figure


@styled
def surveys_by_target(paper: Paper, planner: str) -> Figure:
    """A grid of targets and years, with a mark for each kind of survey."""
    marks = _marks({action.action for schedule in paper.schedules for action in schedule.actions})
    figure = new_figure(2.7)
    axes = figure.subplots()
    _timelines(axes, paper, planner, marks)
    axes.set_xlabel("service age, years")
    legend_below(figure, [(mark, paper._titles.action(name)) for name, mark in marks.items()])
    return figure


def _marks(kinds: set[str]) -> dict[str, Line2D]:
    return {
        kind: Line2D([], [], marker=marker, color=colour, linestyle="")
        for kind, marker, colour in zip(sorted(kinds), cycle(_MARKERS), cycle(COLOURS))
    }


def _timelines(axes: Axes, paper: Paper, planner: str, marks: Mapping[str, Line2D], element: str | None = None) -> None:
    """The `marks` are by the kind of repair that the `element` gets, or with none by action."""

    def kind_of(action: PlannedAction) -> str | None:
        return action.repairs.get(element) if element else action.action

    schedules = [each for each in paper.schedules if each.planner == planner]
    for kind, mark in marks.items():
        points = [(each.at, row) for row, own in enumerate(schedules) for each in own.actions if kind_of(each) == kind]
        ages, rows = [age for age, _ in points], [row for _, row in points]
        axes.plot(ages, rows, marker=mark.get_marker(), color=mark.get_color(), linestyle="")
    axes.set_yticks(range(len(schedules)), [target_text(each.target) for each in schedules])
    axes.set(xlim=(0, paper.provenance.study["horizon"]), ylim=(len(schedules) - 0.4, -0.6), ylabel="target")
    axes.grid(True)
