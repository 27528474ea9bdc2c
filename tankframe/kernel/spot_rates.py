"""The rates of a survey's worst reading, as inspectors work them out."""

from collections.abc import Sequence

from attrs import frozen

from tankframe.kernel.arrays import Array
from tankframe.kernel.evidence import Survey


@frozen(kw_only=True)
class SpotRates:
    """The worst reading of a survey as a `depth` in mm, with its rates in mm/yr. `short_term` needs an earlier one."""

    depth: float
    long_term: float
    short_term: float | None

    @property
    def rate(self) -> float:
        return max(self.long_term, self.short_term or 0.0, 0.0)


def spot_rates(surveys: Sequence[Survey], *, pits: bool) -> SpotRates:
    """Of the last survey. An earlier one gives the same location if it has it, and else its own worst reading."""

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
    return SpotRates(depth=depth, long_term=long_term, short_term=rate_since(earlier[-1]) if earlier else None)
