"""A plan as a timeline, and a farm's spending."""

from itertools import cycle

from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from tankframe.analyses.fleet.results import Fleet
from tankframe.analyses.plan.budget_sections import year_of
from tankframe.analyses.plan.results import Plan
from tankframe.analyses.verdict.sections import leads_with_verdict
from tankframe.kernel.errors import InputError, Problem
from tankframe.kernel.messages import Message, element_name, phrase
from tankframe.kernel.tank import standard_names
from tankframe.outputs.plots.canvas import GivenAxes, add_legend, panels_in, require_result
from tankframe.outputs.plots.style import (
    ALARM,
    COLOURS,
    INK,
    in_view,
    probability_axis,
    short,
    styled,
)
from tankframe.outputs.text import printable
from tankframe.outputs.units import UNITS
from tankframe.outputs.wording import Wording

_MARKS = {"full": ("s", COLOURS[0]), "partial": ("o", COLOURS[1]), "reinforce": ("^", COLOURS[2]), "cracks": ("x", INK)}
# For plugins' kinds of repair, in turn.
_OTHER_MARKERS = ("D", "v", "P", "*", "h")


@styled
def schedule(result: Plan, *, ax: GivenAxes = None) -> Figure:
    """The repairs by element, what each visit costs, and the failure probability under the plan.

    Under `condition-based` it is the budget by year, as looks and as repairs.

    Parameters
    ----------
    result : Plan
        From `plan`.
    ax : matplotlib.axes.Axes or sequence of them, optional
        Where to draw: three, or one under `condition-based`. By default, in a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import tankframe
    >>> figure = tankframe.plots.schedule(tankframe.plan("rvs-5000"))
    """
    require_result(result, Plan, "plan")
    words = Wording(UNITS["si"], result._titles)
    if leads_with_verdict(result):
        return _budget(result, words, ax)
    elements_by_work: dict[tuple[tuple[float, str], ...], list[str]] = {}
    *courses, junction, bottom, roof = standard_names(len(result.provenance.study["tank"]["courses"]))
    repaired = (name for each in result.actions for name in each.repairs)
    for name in dict.fromkeys((bottom, junction, *courses, roof, *repaired)):
        work = tuple(
            (each.at, kind)
            for each in result.actions
            if name in each.repairs
            for kind in (each.repairs[name], *each.other_repairs.get(name, ()))
        )
        if work:
            elements_by_work.setdefault(work, []).append(name)
    kinds = {kind for work in elements_by_work for _, kind in work}
    other_marks = zip(cycle(_OTHER_MARKERS), cycle(COLOURS[3:]))
    marks = _MARKS | dict(zip(sorted(kinds - _MARKS.keys()), other_marks, strict=False))
    timeline_height = 0.3 + 0.25 * len(elements_by_work)
    figure, (timeline, costs, curve) = panels_in(
        ax, 3.6 + timeline_height, 3, sharex=True, height_ratios=[timeline_height, 0.8, 2]
    )
    for place, work in enumerate(elements_by_work):
        for at, kind in work:
            marker, colour = marks[kind]
            timeline.plot(at, place, marker=marker, color=colour, markersize=7)
    labels = [short(words.cell(element_name(*names))) for names in elements_by_work.values()]
    timeline.set_yticks(range(len(labels)), labels)
    timeline.set_ylim(-0.6, max(len(elements_by_work), 1) - 0.4)
    spend = {at: sum(each.cost for each in result.actions if each.at == at) for at in result.times}
    costs.bar(list(spend), list(spend.values()), width=(result.times[-1] - result.times[0]) / 60, color=INK)
    costs.set_ylabel(words(phrase("cost")))
    costs.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    for axes in (timeline, costs):
        axes.grid(True)
    floor = probability_axis(curve, result.target)
    system = result.system
    # Each time is drawn twice, before and after its actions, so that a repair shows as a drop.
    both = [value for pair in zip(system.before_action, system.failure_probability, strict=True) for value in pair]
    curve.plot([time for time in result.times for _ in range(2)], in_view(both, floor), color=COLOURS[0])
    if result.decisions:
        timeline.set_title(words(phrase("Settled today; later work depends on what is found")))
        curve.set_title(words(phrase("Averaged over what surveys may find")))
    add_legend(
        curve,
        ax,
        [
            (Line2D([], [], marker=mark, color=colour, linestyle=""), words(words.titles.repair(kind)))
            for kind, (mark, colour) in marks.items()
            if kind in kinds
        ],
        4,
    )
    return figure


def _budget(result: Plan, words: Wording, ax: GivenAxes) -> Figure:
    figure, (axes,) = panels_in(ax, 2.8)
    years = list(map(year_of, result.budget))
    looks = [each.looks for each in result.budget]
    axes.bar(years, looks, color=COLOURS[0])
    axes.bar(years, [each.repairs + each.reserve for each in result.budget], bottom=looks, color=COLOURS[1])
    axes.set_xlabel(words(phrase("year") if any(each.year for each in result.budget) else phrase("service age, years")))
    axes.set_ylabel(
        printable(words(Message("expected-cost-in", "expected cost, {currency}", currency=result.currency)))
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.grid(True, axis="y")
    labels = words(phrase("looks")), words(phrase("repairs and reserve"))
    add_legend(axes, ax, [(Patch(color=colour), label) for colour, label in zip(COLOURS, labels, strict=False)])
    return figure


@styled
def spend_by_year(result: Fleet, *, ax: GivenAxes = None) -> Figure:
    """A planned farm's spending and its tanks out of service, each against its cap.

    Parameters
    ----------
    result : Fleet
        From `fleet`, with a plan.
    ax : matplotlib.axes.Axes or sequence of them, optional
        Where to draw: two. By default, in a new figure.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If the fleet was not planned.

    Examples
    --------
    >>> import tankframe
    >>> figure = tankframe.plots.spend_by_year(tankframe.fleet(["rvs-5000"], plan=True))
    """
    require_result(result, Fleet, "fleet")
    if result.plan is None:
        raise InputError(Problem("this fleet was not planned", "Give a budget, or `plan=True`."))
    figure, (money, outages) = panels_in(ax, 3.6, 2, sharex=True, height_ratios=[2, 1])
    years, words = result.plan.years, Wording(UNITS["si"])
    when = [each.calendar_year or each.year for each in years]
    money.bar(when, [each.spend for each in years], color=COLOURS[0])
    outages.bar(when, [each.out_of_service for each in years], color=COLOURS[1])
    caps = [(at, each.budget) for at, each in zip(when, years, strict=True) if each.budget is not None]
    for at, cap in caps:
        money.plot([at - 0.5, at + 0.5], [cap] * 2, color=ALARM, linewidth=1)
    if result.plan.max_out is not None:
        outages.axhline(result.plan.max_out, color=ALARM, linewidth=1)
    money.set_ylabel(words(phrase("spend")))
    money.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    time = phrase("year") if years and years[0].calendar_year else phrase("years from now")
    outages.set(ylabel=words(phrase("tanks out")), xlabel=words(time))
    outages.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    outages.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure
