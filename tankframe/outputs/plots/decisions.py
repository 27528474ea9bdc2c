"""What a plan does about the result of its next survey, and how its cost spreads."""

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from tankframe.analyses.plan.policies.sections import TABLES_IN_FULL, row_repairs, table_title
from tankframe.analyses.plan.results import Plan
from tankframe.inputs.survey.records import THICKNESS
from tankframe.kernel.errors import InputError, Problem
from tankframe.numerals import money_text
from tankframe.outputs.plots.style import ALARM, COLOURS, INK, legend_below, new_figure, styled
from tankframe.outputs.text import printable
from tankframe.outputs.units import units_named
from tankframe.outputs.wording import Wording

_NO_POLICY = Problem(
    "this plan is a fixed schedule, so nothing in it waits for a survey",
    "Use the planner `adaptive`, with an action that `measures`.",
)
# The open-ended rows are drawn this share of the thresholds' range wide, and at least so many mm.
_MARGIN, _LEAST_MARGIN = 0.15, 0.2


@styled
def decision(result: Plan, units: str = "si") -> Figure:
    """For the results that matter most: the work that each calls for, and the years until the visit after it.

    Parameters
    ----------
    result : Plan
        From `plan`, with decisions that wait for a survey.
    units : str, optional
        "si" for mm, or "us" for inches.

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
    if not result.decisions:
        raise InputError(_NO_POLICY)
    words = Wording(units_named(units), result._titles)
    tables, unit = result.decisions[:TABLES_IN_FULL], words.units.of("mm")
    works = dict.fromkeys(words(row_repairs(row)) for table in tables for row in table.rows[::-1])
    colours = dict(zip(works, cycle(COLOURS)))
    figure = new_figure(0.4 + 2.1 * len(tables) + 0.2 * len(works))
    for axes, table in zip(figure.subplots(len(tables), squeeze=False)[:, 0], tables, strict=True):
        edges = [row.low for row in table.rows if row.low is not None] or [0.0]
        margin = max(_MARGIN * (max(edges) - min(edges)), _LEAST_MARGIN)
        left, right = max(min(edges) - margin, 0), max(edges) + margin
        for row in table.rows:
            low, high = left if row.low is None else row.low, right if row.high is None else row.high
            axes.bar(
                low / unit.size,
                (result.times[-1] if row.next_at is None else row.next_at) - table.at,
                (high - low) / unit.size,
                align="edge",
                color=colours[words(row_repairs(row))],
                edgecolor="white",
                linewidth=0.5,
                hatch="//" if row.next_at is None else None,
            )
        axes.set(
            title=printable(words(table_title(table))),
            xlabel=f"{'thickness' if table.quantity == THICKNESS else 'pit depth'} found, {unit.name}",
            ylabel="years to the next visit",
            xlim=(left / unit.size, right / unit.size),
        )
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.grid(True, axis="y")
    handles = [Patch(color=colour, label=printable(work)) for work, colour in colours.items()]
    if any(row.next_at is None for table in tables for row in table.rows):
        handles.append(Patch(facecolor="grey", edgecolor="white", hatch="//", label="no visit before the horizon"))
    # The work is not shortened, since its end may be what tells two bars apart.
    figure.legend(handles=handles, loc="outside lower center")
    return figure


@styled
def cost_spread(result: Plan) -> Figure:
    """The total cost over the simulated futures, with its mean, the fixed schedule's cost and the lower bound.

    Parameters
    ----------
    result : Plan
        From `plan`, with decisions that wait for a survey.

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
    if not (result.decisions and result.policy):
        raise InputError(_NO_POLICY)
    policy, figure = result.policy, new_figure(3.0)
    axes, edges = figure.subplots(), np.array(policy.spread.edges)
    axes.bar(edges[:-1], policy.spread.shares, np.diff(edges), align="edge", color=COLOURS[4], edgecolor="white")
    marks = (
        ("expected", policy.total, INK, "-"),
        ("best fixed schedule", policy.fixed_total, ALARM, "--"),
        ("bound, rates known", result.lower_bound, COLOURS[2], ":"),
    )
    entries = [
        (axes.axvline(amount, color=colour, linestyle=dash), f"{name}: {money_text(amount)}")
        for name, amount, colour, dash in marks
        if amount is not None
    ]
    axes.set(xlabel="total cost, discounted", ylabel="share of futures")
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    legend_below(figure, entries)
    return figure
