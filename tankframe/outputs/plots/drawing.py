"""The tank in elevation, each element shaded by its remaining life."""

import math

from matplotlib.figure import Figure
from matplotlib.patches import Patch, Polygon, Rectangle

from tankframe.analyses.assessment import Assessment
from tankframe.numerals import life_text
from tankframe.outputs.plots.style import INK, legend_below, new_figure, styled

# The most years of each shade. They darken as life shortens, so that they print in grey too.
_SHADES = (
    (0, "#b3261e", "none left"),
    (5, "#ef7d4f", "up to 5 years"),
    (10, "#fbc06b", "5 to 10"),
    (20, "#fdeeb3", "10 to 20"),
    (math.inf, "#d9ecdc", "over 20"),
)
_PAST_HORIZON, _UNCHECKED = ("#e6f1fa", "past the horizon"), ("#ffffff", "not checked")
_MOST_LABELS = 20


def remaining_lives(result: Assessment) -> dict[str, float]:
    """By checked element; infinite past the horizon. A check of the whole shell counts for every course."""
    tank, lives = result.provenance.study["tank"], dict[str, float]()
    courses = [f"course-{number}" for number in range(1, len(tank["courses"]) + 1)]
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
    tank, lives, used = result.provenance.study["tank"], remaining_lives(result), dict[str, str]()
    heights = [course["height"] for course in tank["courses"]]
    figure = new_figure(min(2.0 + 0.19 * len(heights), 5.6))
    axes = figure.subplots()

    def draw(name: str, shape: Patch, x: float, y: float, *, labelled: bool = True) -> None:
        life = lives.get(name)
        colour, meaning = (
            _UNCHECKED
            if life is None
            else _PAST_HORIZON
            if math.isinf(life)
            else next(shade[1:] for shade in _SHADES if life <= shade[0])
        )
        used[meaning] = colour
        shape.set(facecolor=colour, edgecolor=INK, linewidth=0.7 if labelled else 0.1)
        axes.add_patch(shape)
        years = (
            ""
            if life is None
            else f": {life_text(None if math.isinf(life) else life, result.times[-1] - result.times[0])}"
        )
        if labelled:
            axes.text(x, y, name + years, ha="center", va="center", color="white" if life == 0 else INK)

    level, row = 0.0, 1 / max(min(len(heights), _MOST_LABELS), 5)
    for number, height in enumerate((each / sum(heights) for each in heights), 1):
        draw(
            f"course-{number}",
            Rectangle((0, level), 1, height),
            0.5,
            level + height / 2,
            labelled=height > 0.9 / _MOST_LABELS,
        )
        level += height
    draw("roof", Polygon([(-0.01, 1), (1.01, 1), (0.5, 1 + 2 * row)]), 0.5, 1 + 0.7 * row)
    draw("junction", Rectangle((0, -row), 1, row), 0.5, -row / 2)
    draw("bottom", Rectangle((-0.04, -2 * row), 1.08, row), 0.5, -1.5 * row)
    fill = tank["product"]["fill_height"] / sum(heights)
    axes.annotate("fill", (1, fill), (14, 0), textcoords="offset points", va="center", arrowprops={"arrowstyle": "->"})
    axes.set(xlim=(-0.3, 1.3), ylim=(-2.1 * row, 1 + 2.1 * row))
    axes.set_axis_off()
    meanings = [*(shade[2] for shade in _SHADES), _PAST_HORIZON[1], _UNCHECKED[1]]
    legend_below(figure, [(Patch(facecolor=used[each], edgecolor=INK), each) for each in meanings if each in used], 3)
    return figure
