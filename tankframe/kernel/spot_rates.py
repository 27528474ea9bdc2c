"""The rates of a survey's worst reading, as inspectors work them out."""

from collections.abc import Sequence

import numpy as np
from attrs import evolve, frozen

from tankframe.kernel.arrays import Array, Mask
from tankframe.kernel.evidence import Evidence
from tankframe.kernel.places import within
from tankframe.kernel.surveys import SAME_TIME, Survey, part_of, repeatability_of
from tankframe.kernel.tank import ServiceChanges

# In years, assumed. Over less, a gauge's error alone gives rates that would call for a visit every few months.
_SHORTEST_SPAN = 2.0


@frozen(kw_only=True)
class SpotRates:
    """The worst reading of a survey, and how fast it came about.

    Attributes
    ----------
    depth : float
        Its loss, or its pit's depth, in mm.
    long_term : float
        Its rate since the plate was new, in mm/yr.
    short_term : float or None
        Its rate since an earlier survey, in mm/yr, if one can be compared with it.
    speedups : tuple of (float, float)
        From each of these service ages on, a stated change of service multiplies both rates by that factor.
    readings : tuple of int
        The indices of the survey's readings that are of the same steel: the plate itself, or the inserts of one date.
    others : tuple of SpotRates
        Those of the worst reading of each other steel.
    """

    depth: float
    long_term: float
    short_term: float | None
    speedups: tuple[tuple[float, float], ...] = ()
    readings: tuple[int, ...] = ()
    others: tuple["SpotRates", ...] = ()

    @property
    def rate(self) -> float:
        """The greater of the two, and never below zero."""
        return max(self.long_term, self.short_term or 0.0, 0.0)


def spot_rates(surveys: Sequence[Survey], *, pits: bool, evidence: Evidence | None = None) -> SpotRates:
    """The rates of the last survey's worst reading.

    It is compared with the latest reading of the same location; or else with the worst of the survey before, unless
    that read only spots and this one is a scan, which finds what spots miss. A survey of the last two years is
    passed over if the gauges' errors may explain the change.

    Parameters
    ----------
    surveys : sequence of Survey
        Those of one element, oldest first.
    pits : bool
        Whether they are of pits.
    evidence : Evidence, optional
        The element's. With it, an insert's rates count from its own date, and all follow a change to a harsher service.
        A milder service earns nothing until readings show it.

    Returns
    -------
    SpotRates

    References
    ----------
    The long-term and short-term rates of API 653, from inspection reports and secondary sources.
    """
    if evidence is None:
        return _of_one_steel(surveys, (), pits=pits)
    fitted, found = [_fitted(each, evidence, pits=pits) for each in surveys], []
    for date in sorted(set(fitted[-1].tolist())):
        own = [_part(each, dates == date, date) for each, dates in zip(surveys, fitted, strict=True) if date in dates]
        rates = _of_one_steel(own, evidence.element.service_changes, pits=pits)
        found.append(evolve(rates, readings=tuple(np.flatnonzero(fitted[-1] == date).tolist())))
    worst, *others = sorted(found, key=lambda each: -each.depth)
    return evolve(worst, others=tuple(others))


def _fitted(survey: Survey, evidence: Evidence, *, pits: bool) -> Array:
    """For each reading, the service age at which its place got new steel; or −1 if it is the plate's own."""
    element, dates = evidence.element, np.full(survey.values.size, -1.0)
    # The pits of a floor or a roof are often named by their plate, so a later one need not be in the patch.
    if pits and not element.course:
        return dates
    for repair in evidence.history:
        place = repair.effect.replaces
        if place and repair.element == element.name and survey.renewed <= repair.at < survey.age - SAME_TIME:
            dates = np.where(within(place, survey, element.radius), np.maximum(dates, repair.at), dates)
    return dates


def _part(survey: Survey, kept: Mask, fitted: float) -> Survey:
    part = survey if kept.all() else part_of(survey, kept)
    if fitted < 0:
        return part
    years = np.asarray(survey.age - fitted)
    return evolve(part, clocks=evolve(survey.clocks, age=years, pit_age=np.minimum(survey.clocks.pit_age, years)))


def _mean_factor(changes: ServiceChanges, start: float, end: float) -> float:
    """The mean of the stated factor on the rates between two service ages."""
    total, before = end - start, 1.0
    for at, factor in changes:
        total, before = total + (factor - before) * max(end - max(at, start), 0.0), factor
    return round(total / (end - start), 10) if end > start else 1.0


def _of_one_steel(surveys: Sequence[Survey], changes: ServiceChanges, *, pits: bool) -> SpotRates:
    def depths(survey: Survey) -> Array:
        return survey.values if pits else survey.unworn - survey.values

    def years(survey: Survey) -> float:
        return float(survey.clocks.pit_age if pits else survey.clocks.age)

    last = surveys[-1]
    depth = float(depths(last).max())
    # Of readings that tie, the one that has worn the fastest counts.
    places = {place for place, each in zip(last.locations, depths(last), strict=False) if place and each == depth}

    # A survey comes before a change of the same day.
    factor = next((factor for at, factor in reversed(changes) if at < last.age - SAME_TIME), 1.0)

    def in_last_service(loss: float, span: float) -> float:
        mean = _mean_factor(changes, last.age - span, last.age)
        return loss / span * (max(factor / mean, 1.0) if mean > 0 else 1.0)

    def loss_since(survey: Survey) -> float:
        same = [each for place, each in zip(survey.locations, depths(survey), strict=False) if place in places]
        return depth - float(min(same) if same else depths(survey).max())

    def rate_since(survey: Survey) -> float:
        return in_last_service(losses[survey], last.age - survey.age)

    def tells_a_rate(survey: Survey) -> bool:
        error = 2 * repeatability_of(last)
        # Steel does not grow back, so a return to an earlier depth is no wear.
        loss = min(losses[each] for each in series if each.age <= survey.age)
        return last.age - survey.age >= _SHORTEST_SPAN - SAME_TIME or loss > error

    series = [each for each in surveys[:-1] if abs((last.age - each.age) - (years(last) - years(each))) < 1e-6]
    losses = {each: loss_since(each) for each in series}
    earlier = list(filter(tells_a_rate, series))
    long_term = in_last_service(depth, years(last)) if years(last) > 0 else 0.0
    if earlier and depths(earlier[0]).max() < 0:
        # A plate that once measured above its design was at least that thick when new.
        long_term = max(long_term, rate_since(earlier[0]))
    comparable = [each for each in earlier if not places.isdisjoint(each.locations)]
    comparable = comparable or [each for each in earlier if pits or each.scanned_share or not last.scanned_share]
    measured_in = max(factor, _mean_factor(changes, last.age - years(last), last.age))
    later = [(at, each) for at, each in changes if at >= last.age - SAME_TIME and measured_in > 0]
    return SpotRates(
        depth=depth,
        long_term=long_term,
        short_term=rate_since(comparable[-1]) if comparable else None,
        speedups=tuple((at, max(each / measured_in, 1.0)) for at, each in later),
    )
