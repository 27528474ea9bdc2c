"""The tank in elevation, each element shaded by the work that it needs, or by its remaining life."""

import math
import textwrap
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Polygon, Rectangle

from tankframe.analyses.assess.run import Assessment
from tankframe.analyses.assess.sections import remaining_lives
from tankframe.analyses.verdict.results import WorkItem
from tankframe.analyses.verdict.sections import is_due, is_look
from tankframe.kernel.messages import Message, element_name, phrase
from tankframe.kernel.tank import Element
from tankframe.numerals import life_text
from tankframe.outputs.plots.canvas import add_legend, panels_in, require_result
from tankframe.outputs.plots.style import ALARM, INK, short, styled
from tankframe.outputs.units import UNITS
from tankframe.outputs.wording import Wording


class _Shade(NamedTuple):
    colour: str
    label: str


# By the most years of life left. They darken as life shortens, so that they print in grey too.
_SHADES = {
    0: _Shade("#b3261e", phrase("none left")),
    5: _Shade("#ef7d4f", phrase("up to 5 years")),
    10: _Shade("#fbc06b", phrase("5 to 10")),
    20: _Shade("#fdeeb3", phrase("10 to 20")),
    math.inf: _Shade("#d9ecdc", phrase("over 20")),
}
_PAST_HORIZON = _Shade("#e6f1fa", phrase("past the horizon"))
_UNCHECKED = _Shade("#ffffff", phrase("not checked"))
# Where a verdict leads, from the gravest to the best.
_BEFORE_SERVICE = _Shade("#b3261e", phrase("repair now"))
_REPAIR = _Shade("#fbc06b", phrase("repair listed"))
_CLOSER_LOOK = _Shade("#fdeeb3", phrase("closer look"))
_NO_WORK = _Shade("#d9ecdc", phrase("no repair"))
_LEFT_OUT = _Shade("#ffffff", phrase("not measured, or not checked"))
_BY_WORK = (_BEFORE_SERVICE, _REPAIR, _CLOSER_LOOK, _NO_WORK, _LEFT_OUT)
_WORK_LABELS = {
    "lower-fill": phrase("lower the fill"),
    "other": phrase("put right"),
    "open": phrase("inspect"),
    "read": phrase("read"),
    "scan": phrase("scan"),
    "patch": phrase("patch"),
    "insert": phrase("insert"),
    "renew": phrase("renew"),
    "line": phrase("line"),
}
_MOST_LABELS = 20
_MOST_NOZZLES = 8
_ADDED_IN_A_ROW = 2
_MARGIN_CHARACTERS = 11
_FLOATING_PARTS = {"external-floating": ("pontoon",), "internal-floating": ("pontoon", "floating-deck")}
# The shell is drawn 1 wide and 1 high.
_PONTOON_WIDTH, _ANNULAR_WIDTH, _NECK_LENGTH = 0.12, 0.16, 0.05


def _shade_of(life: float | None) -> _Shade:
    if life is None:
        return _UNCHECKED
    if math.isinf(life):
        return _PAST_HORIZON
    return next(shade for most_years, shade in _SHADES.items() if life <= most_years)


def _work_on(result: Assessment, name: str) -> tuple[_Shade, WorkItem | None]:
    """An element's first repair, or else its closer look. Work on the whole shell counts for every course."""
    verdict, element = result.verdict, result._tank.elements.get(name)
    if verdict is None or element is None:
        return _LEFT_OUT, None
    names = {name, element.plate, *(["shell"] if name in result._tank.course_names else [])}
    own = [each for each in result.work if each.element in names and each.because != "code"]
    if repair := next((each for each in own if not is_look(each)), None):
        is_grave = verdict.status == "not-fit" and is_due(repair, result.times[0])
        return _BEFORE_SERVICE if is_grave else _REPAIR, repair
    if element.plate in verdict.left_out:
        return _LEFT_OUT, None
    return (_CLOSER_LOOK, own[0]) if own else (_NO_WORK, None)


class _Sketch:
    """Draws one tank, and keeps the shades that it used. `row` is the height that one label takes.

    `parts` names the element that is drawn as each of the trade's parts.
    """

    def __init__(self, result: Assessment, axes: Axes, parts: dict[str, str]) -> None:
        self.result, self.tank, self.axes, self.parts = result, result._tank, axes, parts
        self.lives, self.words = remaining_lives(result), Wording(UNITS["si"], result._titles)
        self.shades: set[_Shade] = set()
        self.row = 1 / max(min(len(self.tank.courses), _MOST_LABELS), 7)
        self.fill = self.tank.product.fill_height / self.tank.height

    def shade(self, name: str) -> _Shade:
        return _work_on(self.result, name)[0] if self.result._leads_with_verdict else _shade_of(self.lives.get(name))

    def shape(self, name: str, patch: Patch, linewidth: float = 0.7) -> None:
        shade = self.shade(name)
        self.shades.add(shade)
        patch.set(facecolor=shade.colour, edgecolor=INK, linewidth=linewidth)
        self.axes.add_patch(patch)

    def label(self, name: str, title: str = "") -> str:
        life, times, words = self.lives.get(name), self.result.times, self.words
        label = short(words.cell(title or element_name(name)))
        if self.result._leads_with_verdict:
            item = _work_on(self.result, name)[1]
            is_own = item and item.element in (name, "shell")
            return f"{label}: {words(_WORK_LABELS.get(item.do, item.do))}" if item and is_own else label
        if life is not None:
            label += f": {words(life_text(None if math.isinf(life) else life, times[-1] - times[0]))}"
        if name in self.result.not_assessed:
            label += f", {words(phrase('not assessed') if life is None else phrase('in part'))}"
        return label

    def write(self, name: str, x: float, y: float) -> None:
        colour = "white" if self.shade(name) in (_SHADES[0], _BEFORE_SERVICE) else INK
        self.axes.text(x, y, self.label(name), ha="center", va="center", color=colour)

    def box(self, name: str, left: float, foot: float, width: float, height: float) -> None:
        self.shape(name, Rectangle((left, foot), width, height))
        self.write(name, left + width / 2, foot + height / 2)

    def point_at(self, text: str, spot: tuple[float, float], at: tuple[float, float]) -> None:
        side = "left" if at[0] > spot[0] else "right"
        arrow = {"arrowstyle": "-", "linewidth": 0.5, "color": INK, "relpos": (int(side == "right"), 0.5), "shrinkB": 0}
        self.axes.annotate(text, spot, at, ha=side, va="center", color=INK, arrowprops=arrow)

    def shell(self) -> None:
        """Under a floating roof, the right half is cut away to show it."""
        width = 0.5 if "floating" in self.tank.roof_type else 1.0
        level = 0.0
        for name, course in zip(self.tank.course_names, self.tank.courses, strict=True):
            height = course.height / self.tank.height
            has_room = height > 0.9 / _MOST_LABELS
            self.shape(name, Rectangle((0, level), width, height), 0.7 if has_room else 0.1)
            if has_room:
                self.write(name, width / 2, level + height / 2)
            level += height
        if width < 1:
            self.axes.add_patch(Rectangle((width, 0), 1 - width, self.fill, facecolor="#eee9df", linewidth=0))
            self.axes.plot([1, 1], [0, 1], color=INK, linewidth=1.5)
        self.box("junction", 0, -self.row, 1, self.row)
        self.point_at(self.words(phrase("fill")), (1, self.fill), (1.08, self.fill - 0.4 * self.row))

    def roof(self) -> None:
        row, kind = self.row, self.tank.roof_type
        if self.tank.roof and kind != "external-floating":
            self.shape("roof", Polygon([(-0.01, 1), (1.01, 1), (0.5, 1 + 2 * row)]))
            self.write("roof", 0.5, 1 + 0.7 * row)
        if "floating" not in kind:
            return
        deck, level = (
            "roof" if kind == "external-floating" else self.parts.get("floating-deck", ""),
            min(self.fill, 1 - 0.8 * row),
        )
        edge = 0.99 - _PONTOON_WIDTH
        self.shape(deck, Rectangle((0.5, level), edge - 0.5, 0.25 * row))
        outline = [(edge, level), (0.99, level - 0.2 * row), (0.99, level + 0.7 * row), (edge, level + 0.5 * row)]
        self.shape(self.parts.get("pontoon", deck), Polygon(outline))
        is_titled = deck in self.tank.elements and self.tank.elements[deck].title
        name = self.label(deck, "" if is_titled else phrase("floating roof"))
        self.axes.text(0.75, level - 0.6 * row, name, ha="center", va="top", color=INK)
        if "pontoon" in self.parts:
            self.point_at(self.label(self.parts["pontoon"]), (0.97, level + 0.5 * row), (1.08, level + 0.9 * row))

    def floor(self) -> None:
        row, ring = self.row, self.parts.get("annular-plate")
        if ring is None:
            self.box("bottom", -0.04, -2 * row, 1.08, row)
            return
        inner = _ANNULAR_WIDTH - 0.04
        self.box("bottom", inner, -2 * row, 1 - 2 * inner, row)
        for left in (-0.04, 1 - inner):
            self.shape(ring, Rectangle((left, -2 * row), _ANNULAR_WIDTH, row))
        self.point_at(textwrap.fill(self.label(ring), _MARGIN_CHARACTERS), (1.02, -1.5 * row), (1.08, -1.5 * row))

    def nozzles(self, nozzles: list[Element]) -> None:
        """The worst ones, in the order of their heights, moved apart so that each can be named."""
        shown = sorted(nozzles, key=lambda each: self.lives.get(each.name, math.inf))
        if self.result._leads_with_verdict:
            shown.sort(key=lambda each: _BY_WORK.index(self.shade(each.name)))
        del shown[_MOST_NOZZLES:]
        gap, level = 1 / (_MOST_NOZZLES + 2), -math.inf
        for place, each in enumerate(sorted(shown, key=lambda each: each.elevation)):
            highest = 1 - gap * (len(shown) - place)
            level = min(max(each.elevation / self.tank.height, level + gap, gap / 2), highest)
            self.shape(each.name, Rectangle((-_NECK_LENGTH, level - gap / 4), _NECK_LENGTH, gap / 2))
            self.axes.plot([-_NECK_LENGTH] * 2, [level - gap / 3, level + gap / 3], color=INK, linewidth=1.2)
            self.axes.text(-_NECK_LENGTH - 0.02, level, self.label(each.name), ha="right", va="center")
        if len(nozzles) > len(shown):
            self.axes.text(
                -0.02,
                -self.row,
                self.words(Message("count-more", "and {count:,} more", count=len(nozzles) - len(shown))),
                ha="right",
            )

    def others(self, names: list[str]) -> None:
        """Where any other plugin's element sits is not known, so each gets a box under the tank."""
        for place, name in enumerate(names):
            line, column = divmod(place, _ADDED_IN_A_ROW)
            in_line = min(len(names) - line * _ADDED_IN_A_ROW, _ADDED_IN_A_ROW)
            middle = 0.5 + (column - (in_line - 1) / 2) * 0.78
            self.box(name, middle - 0.37, -(3.5 + 1.2 * line) * self.row, 0.74, self.row)


@styled
def tank_drawing(result: Assessment, *, ax: Axes | None = None) -> Figure:
    """Each element with its work, where a verdict leads, or else with its remaining life in years. Not to scale.

    Parameters
    ----------
    result : Assessment
        From `assess`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; a new figure by default.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import tankframe
    >>> figure = tankframe.plots.tank_drawing(tankframe.assess("rvs-5000"))
    """
    require_result(result, Assessment, "assess")
    tank = result._tank
    added = [each for each in tank.elements.values() if each.kind]
    nozzles = [each for each in added if each.part == "nozzle"]
    # The drawing has one place for each of these parts, and the first such element takes it.
    places = ("annular-plate", *_FLOATING_PARTS.get(tank.roof_type, ()))
    parts = {each.part: each.name for each in reversed(added) if each.part in places}
    others = [each.name for each in added if each.part != "nozzle" and each.name not in parts.values()]
    other_rows = math.ceil(len(others) / _ADDED_IN_A_ROW)
    figure, (axes,) = panels_in(ax, min(1.7 + 0.17 * len(tank.courses), 5.6) + 0.3 * other_rows)
    sketch = _Sketch(result, axes, parts)
    sketch.shell()
    sketch.roof()
    sketch.floor()
    sketch.nozzles(nozzles)
    sketch.others(others)
    lowest = -2.4 - 1.2 * other_rows if others else -2.1
    has_cone = tank.roof and tank.roof_type != "external-floating"
    axes.set(xlim=(-0.3, 1.3), ylim=(lowest * sketch.row, 1 + (2.1 if has_cone else 0.5) * sketch.row))
    axes.set_axis_off()
    if result.code_failures and not result._leads_with_verdict:
        axes.set_title(
            sketch.words(phrase("Fails the code today: these lives hold only once that is put right")),
            color=ALARM,
            fontsize=9,
        )
    shades = [each for each in (*_SHADES.values(), _PAST_HORIZON, _UNCHECKED, *_BY_WORK) if each in sketch.shades]
    entries = [(Patch(facecolor=each.colour, edgecolor=INK), sketch.words(each.label)) for each in shades]
    add_legend(axes, ax, entries, columns=3)
    return figure
