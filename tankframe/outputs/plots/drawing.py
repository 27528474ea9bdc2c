"""The tank in elevation, each element shaded by its remaining life."""

import math
from typing import NamedTuple

from matplotlib.figure import Figure
from matplotlib.patches import Patch, Polygon, Rectangle

from tankframe.analyses.assessment import Assessment
from tankframe.kernel.tank import standard_names
from tankframe.numerals import life_text
from tankframe.outputs.plots.style import INK, legend_below, new_figure, short, styled


class _Shade(NamedTuple):
    colour: str
    label: str


# By the most years of life left. They darken as life shortens, so that they print in grey too.
_SHADES = {
    0: _Shade("#b3261e", "none left"),
    5: _Shade("#ef7d4f", "up to 5 years"),
    10: _Shade("#fbc06b", "5 to 10"),
    20: _Shade("#fdeeb3", "10 to 20"),
    math.inf: _Shade("#d9ecdc", "over 20"),
}
_PAST_HORIZON = _Shade("#e6f1fa", "past the horizon")
_UNCHECKED = _Shade("#ffffff", "not checked")
_MOST_LABELS = 20
_ADDED_IN_A_ROW = 2


def _shade_of(life: float | None) -> _Shade:
    if life is None:
        return _UNCHECKED
    if math.isinf(life):
        return _PAST_HORIZON
    return next(shade for most_years, shade in _SHADES.items() if life <= most_years)


def remaining_lives(result: Assessment) -> dict[str, float]:
    """Years left, by checked element; infinite past the horizon. A check of the whole shell counts for every course."""
    lives: dict[str, float] = {}
    courses = result._tank.course_names
    ends = [(name, each.safe_life) for name, each in result.subtotals.items()]
    ends += [
        (name, check.safe_life)
        for check in result.checks
        for name in (courses if check.element == "shell" else [check.element])
    ]
    ends += [(each.element, result.times[0]) for each in (result.calibration.below_limit if result.calibration else ())]
    for name, life in ends:
        lives[name] = min(lives.get(name, math.inf), math.inf if life is None else life - result.times[0])
    return lives


@styled
def tank_drawing(result: Assessment) -> Figure:
    """Each element with its remaining life in years. It is not to scale."""
    tank = result._tank
    lives = remaining_lives(result)
    years_to_horizon = result.times[-1] - result.times[0]
    used: set[_Shade] = set()
    heights = [course.height for course in tank.courses]
    added = [name for name in tank.elements if name not in standard_names(len(heights))]
    added_rows = math.ceil(len(added) / _ADDED_IN_A_ROW)
    figure = new_figure(min(2.0 + 0.19 * len(heights), 5.6) + 0.3 * added_rows)
    axes = figure.subplots()

    def draw(name: str, shape: Patch, x: float, y: float, *, labelled: bool = True) -> None:
        life = lives.get(name)
        shade = _shade_of(life)
        used.add(shade)
        shape.set(facecolor=shade.colour, edgecolor=INK, linewidth=0.7 if labelled else 0.1)
        axes.add_patch(shape)
        label = short(name)
        if life is not None:
            label += f": {life_text(None if math.isinf(life) else life, years_to_horizon)}"
        if name in result.not_assessed:
            label += ", not assessed" if life is None else ", in part"
        if labelled:
            axes.text(x, y, label, ha="center", va="center", color="white" if life == 0 else INK)

    # The shell is drawn 1 wide and 1 high. `row` is the height that one label takes.
    level = 0.0
    row = 1 / max(min(len(heights), _MOST_LABELS), 5)
    for number, height in enumerate((each / sum(heights) for each in heights), 1):
        draw(
            f"course-{number}",
            Rectangle((0, level), 1, height),
            0.5,
            level + height / 2,
            labelled=height > 0.9 / _MOST_LABELS,
        )
        level += height
    if tank.roof:
        draw("roof", Polygon([(-0.01, 1), (1.01, 1), (0.5, 1 + 2 * row)]), 0.5, 1 + 0.7 * row)
    draw("junction", Rectangle((0, -row), 1, row), 0.5, -row / 2)
    draw("bottom", Rectangle((-0.04, -2 * row), 1.08, row), 0.5, -1.5 * row)
    # Where a plugin's element sits is not known, so each gets a box under the tank.
    for place, name in enumerate(added):
        line, column = divmod(place, _ADDED_IN_A_ROW)
        in_line = min(len(added) - line * _ADDED_IN_A_ROW, _ADDED_IN_A_ROW)
        middle, foot = 0.5 + (column - (in_line - 1) / 2) * 0.78, -(3.5 + 1.2 * line) * row
        draw(name, Rectangle((middle - 0.37, foot), 0.74, row), middle, foot + row / 2)
    fill = tank.product.fill_height / sum(heights)
    axes.annotate("fill", (1, fill), (14, 0), textcoords="offset points", va="center", arrowprops={"arrowstyle": "->"})
    lowest = -2.4 - 1.2 * added_rows if added else -2.1
    axes.set(xlim=(-0.3, 1.3), ylim=(lowest * row, 1 + (2.1 if tank.roof else 0.5) * row))
    axes.set_axis_off()
    shades = [each for each in (*_SHADES.values(), _PAST_HORIZON, _UNCHECKED) if each in used]
    legend_below(figure, [(Patch(facecolor=each.colour, edgecolor=INK), each.label) for each in shades], columns=3)
    return figure
