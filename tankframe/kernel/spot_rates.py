"""The rates of a survey's worst reading, as inspectors work them out."""

from collections.abc import Sequence

from attrs import frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.surveys import Survey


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
    """

    depth: float
    long_term: float
    short_term: float | None

    @property
    def rate(self) -> float:
        """The greater of the two, and never below zero."""
        return max(self.long_term, self.short_term or 0.0, 0.0)


def spot_rates(surveys: Sequence[Survey], *, pits: bool) -> SpotRates:
    """The rates of the last survey's worst reading.

    It is compared with the latest reading of the same location; or else with the worst of the survey before, unless
    that read only spots and this one is a scan, which finds what spots miss.

    Parameters
    ----------
    surveys : sequence of Survey
        Those of one element, oldest first.
    pits : bool
        Whether they are of pits.

    Returns
    -------
    SpotRates

    References
    ----------
    The long-term and short-term rates of API 653, from inspection reports and secondary sources.
    """

    def depths(survey: Survey) -> Array:
        return survey.values if pits else survey.unworn - survey.values

    def years(survey: Survey) -> float:
        return float(survey.clocks.pit_age if pits else survey.clocks.age)

    last = surveys[-1]
    depth = float(depths(last).max())
    # Of readings that tie, the one that has worn the fastest counts.
    places = {place for place, each in zip(last.locations, depths(last), strict=False) if place and each == depth}

    def rate_since(survey: Survey) -> float:
        same = [each for place, each in zip(survey.locations, depths(survey), strict=False) if place in places]
        return (depth - float(min(same) if same else depths(survey).max())) / (last.age - survey.age)

    earlier = [each for each in surveys[:-1] if abs((last.age - each.age) - (years(last) - years(each))) < 1e-6]
    long_term = depth / years(last) if years(last) > 0 else 0.0
    if earlier and depths(earlier[0]).max() < 0:
        # A plate that once measured above its design was at least that thick when new.
        long_term = max(long_term, rate_since(earlier[0]))
    comparable = [each for each in earlier if not places.isdisjoint(each.locations)]
    comparable = comparable or [each for each in earlier if pits or each.scanned_share or not last.scanned_share]
    return SpotRates(depth=depth, long_term=long_term, short_term=rate_since(comparable[-1]) if comparable else None)
