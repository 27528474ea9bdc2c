"""What a plan does about the result of its next survey, and how its cost spreads."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from tankframe.analyses.plan.policies.sections import row_repairs, table_title
from tankframe.analyses.plan.results import Plan
from tankframe.inputs.survey.records import THICKNESS
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.messages import Message, name_of, phrase
from tankframe.numerals import money_text
from tankframe.outputs.plots.canvas import GivenAxes, add_legend, panels_in, require_result
from tankframe.outputs.plots.style import ALARM, COLOURS, INK, styled
from tankframe.outputs.text import printable
from tankframe.outputs.units import UNITS, units_named
from tankframe.outputs.wording import Wording

_NO_POLICY = Problem(
    "this plan is a fixed schedule, so nothing in it waits for a survey",
    "Use the planner `adaptive`, with an action that `measures`.",
)
_MOST_TABLES = 2
# The open-ended rows are drawn this share of the thresholds' range wide, and at least so many mm.
_MARGIN, _LEAST_MARGIN = 0.15, 0.2


@styled
def decision(result: Plan, units: str = "si", *, ax: GivenAxes = None) -> Figure:
    """For the results that matter most: the work that each calls for, and the years until the visit after it.

    Parameters
    ----------
    result : Plan
        From `plan`, with decisions that wait for a survey.
    units : str, optional
        "si" for mm, or "us" for inches.
    ax : matplotlib.axes.Axes or sequence of them, optional
        Where to draw: one for each of the first two tables. By default, in a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If the plan is a fixed schedule.

    Examples
    --------
    >>> import tankframe
    >>> figure = tankframe.plots.decision(tankframe.plan("in-service"))
    """
    require_result(result, Plan, "plan")
    if not result.decisions:
        raise InputError(_NO_POLICY)
    words = Wording(units_named(units), result._titles)
    tables, unit = result.decisions[:_MOST_TABLES], words.units.of("mm")
    works = [[words(row_repairs(row, table, result.decisions)) for row in table.rows] for table in tables]
    colours = dict(zip(dict.fromkeys(work for each in works for work in each[::-1]), cycle(COLOURS)))
    figure, panels = panels_in(ax, 0.4 + 2.1 * len(tables) + 0.2 * len(colours), len(tables))
    for axes, table, own_works in zip(panels, tables, works, strict=True):
        edges = [row.low for row in table.rows if row.low is not None] or [table._worst]
        margin = max(_MARGIN * (max(edges) - min(edges)), _LEAST_MARGIN)
        left, right = max(min(edges) - margin, 0), max(edges) + margin
        for row, work in zip(table.rows, own_works, strict=True):
            low, high = left if row.low is None else row.low, right if row.high is None else row.high
            axes.bar(
                low / unit.size,
                (result.times[-1] if row.next_at is None else row.next_at) - table.at,
                (high - low) / unit.size,
                align="edge",
                color=colours[work],
                edgecolor="white",
                linewidth=0.5,
                hatch="//" if row.next_at is None else None,
            )
        found = (
            Message("thickness-found", "thickness found, {unit}", unit=name_of("unit", "mm"))
            if table.quantity == THICKNESS
            else Message("pit-depth-found", "pit depth found, {unit}", unit=name_of("unit", "mm"))
        )
        axes.set(
            title=printable(words(table_title(table))),
            xlabel=words(found),
            ylabel=words(phrase("years to the next visit")),
            xlim=(left / unit.size, right / unit.size),
        )
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.grid(True, axis="y")
    handles = [Patch(color=colour, label=printable(work)) for work, colour in colours.items()]
    if any(row.next_at is None for table in tables for row in table.rows):
        never = words(phrase("no visit before the horizon"))
        handles.append(Patch(facecolor="grey", edgecolor="white", hatch="//", label=never))
    # `add_legend` would shorten the work, whose end may be what tells two bars apart.
    if ax is None:
        figure.legend(handles=handles, loc="outside lower center")
    else:
        panels[-1].legend(handles=handles)
    return figure


@styled
def cost_spread(result: Plan, *, ax: Axes | None = None) -> Figure:
    """The total cost over the simulated futures, with its mean, the fixed schedule's cost and the lower bound.

    Parameters
    ----------
    result : Plan
        From `plan`, with decisions that wait for a survey.
    ax : matplotlib.axes.Axes, optional
        Where to draw; by default, in a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If the plan is a fixed schedule.

    Examples
    --------
    >>> import tankframe
    >>> figure = tankframe.plots.cost_spread(tankframe.plan("in-service"))
    """
    require_result(result, Plan, "plan")
    if not (result.decisions and result.policy):
        raise InputError(_NO_POLICY)
    policy, words = result.policy, Wording(UNITS["si"], result._titles)
    figure, (axes,) = panels_in(ax, 3.0)
    edges = np.array(policy.spread.edges)
    axes.bar(edges[:-1], policy.spread.shares, np.diff(edges), align="edge", color=COLOURS[4], edgecolor="white")
    marks = (
        (phrase("expected"), policy.total, INK, "-"),
        (phrase("best fixed schedule"), policy.fixed_total, ALARM, "--"),
        (phrase("bound, rates known"), result.lower_bound, COLOURS[2], ":"),
    )
    entries = [
        (axes.axvline(amount, color=colour, linestyle=dash), f"{words(name)}: {words(money_text(amount))}")
        for name, amount, colour, dash in marks
        if amount is not None
    ]
    axes.set(xlabel=words(phrase("total cost, discounted")), ylabel=words(phrase("share of futures")))
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    add_legend(axes, ax, entries)
    return figure
