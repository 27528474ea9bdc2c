"""Failure probabilities and thicknesses over time."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tankframe.analyses.assess.bands import ThicknessBand
from tankframe.analyses.assess.run import Assessment
from tankframe.analyses.assess.sections import worst_first
from tankframe.analyses.compare.results import Comparison
from tankframe.analyses.compare.sections import outcome_name
from tankframe.inputs.survey.records import THICKNESS
from tankframe.kernel.errors import InputError, Problem, suggest
from tankframe.kernel.messages import Message, element_name, phrase
from tankframe.outputs.plots.canvas import GivenAxes, add_legend, given_axes, panels_in, require_result
from tankframe.outputs.plots.style import (
    ALARM,
    COLOURS,
    DASHES,
    INK,
    in_view,
    probability_axis,
    short,
    styled,
)
from tankframe.outputs.units import UNITS, Unit, units_named
from tankframe.outputs.wording import Wording

MOST_CHECKS = 5


@styled
def failure_probability(result: Assessment, *, ax: Axes | None = None) -> Figure:
    """The tank's failure probability with no further repairs, its worst checks', and the target.

    Parameters
    ----------
    result : Assessment
        From `assess`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, in a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import tankframe
    >>> figure = tankframe.plots.failure_probability(tankframe.assess("rvs-5000"))
    """
    require_result(result, Assessment, "assess")
    figure, (axes,) = panels_in(ax, 3.6)
    floor = probability_axis(axes, result.target)
    whole = axes.plot(
        result.times, in_view(result.system.failure_probability, floor), color=INK, linewidth=4, alpha=0.3
    )
    words = Wording(UNITS["si"], result._titles)
    entries = [(whole[0], words(phrase("whole tank")))]
    visible = [check for check in worst_first(result) if max(check.failure_probability) > floor]
    for check, colour, dash in zip(visible[:MOST_CHECKS], COLOURS, cycle(DASHES), strict=False):
        line = axes.plot(result.times, in_view(check.failure_probability, floor), color=colour, linestyle=dash)
        label = f"{words.cell(element_name(check.element))}: {words(words.titles.limit_state(check.limit_state))}"
        entries.append((line[0], label))
    if result.meets_target and result.system.safe_life is not None:
        axes.plot(result.system.safe_life, 1 - result.target, "o", color=ALARM)
    add_legend(axes, ax, entries)
    return figure


@styled
def aggregation_rules(result: Comparison, *, ax: Axes | None = None) -> Figure:
    """The curve of each rule, or of whatever else was compared.

    Parameters
    ----------
    result : Comparison
        From `compare`.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, in a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import tankframe
    >>> figure = tankframe.plots.aggregation_rules(tankframe.compare("rvs-5000"))
    """
    require_result(result, Comparison, "compare")
    figure, (axes,) = panels_in(ax, 3.3)
    floor = probability_axis(axes, result.provenance.study["target"])
    entries = []
    for place, (name, each) in enumerate(result.rules.items()):
        (line,) = axes.plot(
            each.times,
            in_view(each.failure_probability, floor),
            color=COLOURS[place % len(COLOURS)],
            linestyle=DASHES[place % len(DASHES)],
            # Each line is thinner than the last, so that equal curves all show.
            linewidth=max(3.4 - 0.7 * place, 1.3),
        )
        entries.append((line, Wording(UNITS["si"], result._titles)(outcome_name(result, name))))
    add_legend(axes, ax, entries)
    return figure


@styled
def thickness_forecast(
    result: Assessment, elements: Sequence[str] = (), units: str = "si", *, ax: GivenAxes = None
) -> Figure:
    """For each element: its thinnest place's 90 % band, its mean, its surveys, and the thickness required today.

    Parameters
    ----------
    result : Assessment
        From `assess`.
    elements : sequence of str, optional
        Their names in the study; all of them by default.
    units : str, optional
        "si" for mm, or "us" for inches.
    ax : matplotlib.axes.Axes or sequence of them, optional
        Where to draw: one for each element. By default, in a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If an element has no forecast.

    Examples
    --------
    >>> import tankframe
    >>> figure = tankframe.plots.thickness_forecast(tankframe.assess("rvs-5000"), ["roof"], units="us")
    """
    require_result(result, Assessment, "assess")
    return _panels(result, result.thinnest, elements, units, _thickness_panel, ax)


@styled
def pit_forecast(result: Assessment, elements: Sequence[str] = (), units: str = "si") -> Figure:
    """For each element: the 90 % band of its deepest pit, each survey's deepest, and the plate's mean thickness."""
    pitted = [name for name, band in result.deepest_pit.items() if max(band.upper) > 0]
    return _panels(result, result.deepest_pit, elements or pitted, units, _pit_panel)


def _panels(
    result: Assessment,
    bands: Mapping[str, ThicknessBand],
    elements: Sequence[str],
    units: str,
    draw: Callable[[Axes, Assessment, str, Unit], None],
    ax: GivenAxes = None,
) -> Figure:
    names = [elements] if isinstance(elements, str) else list(elements or bands)
    words = Wording(units_named(units), result._titles)
    unit = words.units.of("mm")
    for name in (name for name in names if name not in bands):
        raise InputError(Problem(f"there is no forecast for '{name}'", suggest(name, bands)))
    figure, panels = _grid(len(names)) if ax is None else given_axes(ax, len(names))
    for name, axes in zip(names, panels, strict=True):
        band = bands[name]
        lower, median, upper = np.array([band.lower, band.median, band.upper]) / unit.size
        axes.fill_between(result.times, lower, upper, color=COLOURS[0], alpha=0.25, linewidth=0)
        axes.plot(result.times, median, color=COLOURS[0])
        is_unmeasured = result.calibration and all(each.element != name for each in result.calibration.surveys)
        label = short(words.cell(element_name(name)))
        title = words(Message("unmeasured-plate", "{part}, unmeasured", part=label)) if is_unmeasured else label
        axes.set(title=title, xlabel=words(phrase("age, years")), ylabel=unit.name)
        axes.margins(y=0.12)
        axes.grid(True)
        draw(axes, result, name, unit)
    return figure


def _grid(count: int) -> tuple[Figure, list[Axes]]:
    columns = max(min(count, 3), 1)
    rows = max(math.ceil(count / columns), 1)
    # Fixed margins, since a report has many of these and a layout engine doubles the time of each.
    figure = Figure((2.5 * columns, 1.8 * rows))
    figure.subplots_adjust(
        left=0.27 / columns, bottom=0.26 / rows, right=1 - 0.04 / columns, top=1 - 0.15 / rows, wspace=0.45, hspace=0.7
    )
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def _pit_panel(axes: Axes, result: Assessment, name: str, unit: Unit) -> None:
    for each in result.calibration.surveys if result.calibration else ():
        if each.element == name and each.kind != THICKNESS:
            axes.plot(each.age, each.greatest / unit.size, "o", color=INK, markersize=3)
    if plate := result.thickness.get(name):
        thickness = np.array(plate.median) / unit.size
        axes.plot(result.times, thickness, color=ALARM, linestyle="--", linewidth=1)
        # A depth beyond the plate means nothing.
        axes.set_ylim(0, 1.15 * max(thickness.max(), float(result._tank.elements[name].thickness) / unit.size))


def _thickness_panel(axes: Axes, result: Assessment, name: str, unit: Unit) -> None:
    mean = result.thickness.get(name)
    if mean and mean.median != result.thinnest[name].median:
        axes.plot(result.times, np.array(mean.median) / unit.size, color=INK, linestyle=":", linewidth=1)
    required = [
        check.required_thickness for check in result.checks if check.element == name and check.required_thickness
    ]
    if required:
        axes.axhline(max(required) / unit.size, color=ALARM, linestyle="--", linewidth=1)
    for each in result.calibration.surveys if result.calibration else ():
        if (each.element, each.kind) == (name, THICKNESS):
            axes.plot(
                [each.age] * 2, [each.least / unit.size, each.greatest / unit.size], color=INK, marker="_", linewidth=1
            )
            axes.plot(each.age, each.mean / unit.size, "o", color=INK, markersize=3)
