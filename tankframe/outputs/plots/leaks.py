"""The chance of a leak by year, for the outlook of an inspection report."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from tankframe.analyses.assess.run import Assessment
from tankframe.analyses.verdict.phrases import one_in
from tankframe.kernel.arrays import Array
from tankframe.kernel.messages import Message, element_name, phrase
from tankframe.kernel.tank import DAYS_PER_YEAR
from tankframe.outputs.plots.style import (
    ALARM,
    COLOURS,
    INK,
    PAGE_WIDTH,
    in_view,
    legend_below,
    new_figure,
    styled,
)
from tankframe.outputs.units import UNITS
from tankframe.outputs.wording import Wording

_MOST_PARTS, _DECADES_BELOW_TARGET = 2, 2


@styled
def leak_outlook(result: Assessment, mended: Array | None) -> Figure:
    """`mended` is the chance in any part with today's repairs and the listed scans, if there are any."""
    assert result.leak is not None
    words, built, allowed = Wording(UNITS["si"], result._titles), result._tank.commissioned, 1 - result.leak.target
    start = built.year + (built.timetuple().tm_yday - 1) / DAYS_PER_YEAR if built else 0.0
    years, least = start + np.array(result.times), 10.0 ** (np.floor(np.log10(allowed) + 1e-9) - _DECADES_BELOW_TARGET)
    figure = new_figure(2.4, PAGE_WIDTH)
    axes, entries = figure.subplots(), []

    def draw(chances: Array, label: str, **style: Any) -> None:
        entries.append((axes.plot(years, in_view(chances.tolist(), least), **style)[0], words.cell(label)))

    draw(np.array(result.leak.failure_probability), phrase("any part, with no work"), color=INK, linewidth=2.2)
    if mended is not None:
        draw(mended, phrase("any part, with the listed work"), color=COLOURS[2], linewidth=2.2)
    worst = sorted(result.leak.parts.items(), key=lambda each: -each[1][-1])[:_MOST_PARTS]
    for (name, chances), colour in zip(worst, COLOURS, strict=False):
        if chances[-1] > 2 * least:
            draw(np.array(chances), element_name(name), color=colour, linestyle="--", linewidth=1.2)
    entries.append((axes.axhline(allowed, color=ALARM, linewidth=1), words(phrase("allowed for one part"))))
    opening = next((each.at for each in result.work if each.do == "open" and each.at <= result.times[-1]), None)
    if opening is not None:
        line = axes.axvline(start + opening, color=INK, linestyle=":", linewidth=1)
        entries.append((line, words(phrase("next internal inspection"))))
    if max(result.leak.failure_probability) <= least:
        text = words(Message("chance-stays-under", "It stays under {chance}.", chance=one_in(least)))
        axes.text(0.5, 0.15, text, ha="center", color=INK, transform=axes.transAxes)
    axes.set(yscale="log", ylim=(least, 1.2), xlim=(years[0], years[-1]))
    axes.set_xlabel("" if built else words(phrase("service age, years")))
    axes.yaxis.set_major_formatter(FuncFormatter(lambda chance, _: words(one_in(chance)) if chance < 0.5 else ""))
    axes.yaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    axes.grid(True)
    legend_below(figure, entries, columns=3)
    return figure
