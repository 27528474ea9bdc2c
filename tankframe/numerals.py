"""Numbers as text. Rounding never makes a tank look safer."""

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import Self

# With readings, the model is not known better than this.
_LEAST_MEASURED = 1e-6


class Numeral(str):
    """A number as it is written, which keeps its `value`. That of a bound, as ">45", is the bound."""

    value: float

    def __new__(cls, text: str, value: float) -> Self:
        numeral = super().__new__(cls, text)
        numeral.value = value
        return numeral

    def __reduce__(self) -> tuple[type["Numeral"], tuple[str, float]]:
        return Numeral, (str(self), self.value)


def probability_text(probability: float, measured: bool = False) -> Numeral:
    """`measured` says that the study has readings."""
    if measured and probability < _LEAST_MEASURED:
        return Numeral("<1e-6", _LEAST_MEASURED)
    if probability < 1e-30:
        return Numeral("<1e-30", 1e-30) if probability else Numeral("0", 0)
    if 0.9995 < probability < 1:
        return Numeral(">0.999", 0.999)
    return Numeral(f"{probability:.2e}" if probability < 1e-3 else f"{probability:#.3g}", probability)


def index_text(probability: float, measured: bool = False) -> str:
    """The reliability index β = −Φ⁻¹(q)."""
    if measured and probability < _LEAST_MEASURED:
        bound = -NormalDist().inv_cdf(_LEAST_MEASURED)
        return Numeral(f">{bound:.2f}", bound)
    if not 1e-30 < probability < 1 - 1e-15:
        return Numeral(">11", 11) if probability < 0.5 else Numeral("<-7", -7)
    index = -NormalDist().inv_cdf(probability)
    return Numeral(f"{index:.2f}", index)


def years_text(years: float) -> str:
    """Rounded down to a tenth. A life is a root found to about 0.001 year, so 14.999 counts as 15.0."""
    return Numeral(f"{math.floor(years * 10 + 0.02) / 10:.1f}", years)


def age_text(age: float) -> str:
    """A service age in years, to two decimals at most."""
    return Numeral(f"{round(age, 2):g}", age)


def life_text(life: float | None, horizon: float) -> str:
    """With no life, the horizon as a bound: rounded down, to whole years from ten up."""
    if life is not None:
        return years_text(life)
    return Numeral(f">{math.floor(horizon + 0.002) if horizon >= 10 else float(years_text(horizon)):g}", horizon)


def share_text(share: float) -> str:
    """A share of an area, rounded down."""
    return "<1 %" if share < 0.01 else f"{math.floor(share * 100 + 1e-9)} %"


def target_text(target: float) -> str:
    return Numeral(f"{target:.12g}", target)


def sample_times(times: Sequence[float]) -> list[float]:
    """About ten evenly spaced times, with the first and the last, for a short table."""
    return [*times[: -1 : math.ceil(len(times) / 9)], times[-1]]


def money_text(amount: float) -> str:
    """Whole units of the user's currency, or cents where the amounts are small."""
    is_whole = abs(amount) >= 100 or round(amount, 2) % 1 == 0
    return Numeral(f"{amount:,.0f}" if is_whole else f"{amount:.2f}", amount)


def course_runs(names: Sequence[str]) -> tuple[list[tuple[int, int]], list[str]]:
    """The first and the last number of each run of courses among these elements, and the other elements."""
    numbered = {name: name.removeprefix("course-") for name in names if name.startswith("course-")}
    numbers = sorted(int(number) for number in numbered.values() if number.isdecimal())
    starts = [number for number in numbers if number - 1 not in numbers]
    ends = [number for number in numbers if number + 1 not in numbers]
    return list(zip(starts, ends, strict=True)), [name for name in names if not numbered.get(name, "").isdecimal()]


def elements_text(names: Sequence[str]) -> str:
    """The elements' names, with runs of courses as ranges: `course-1..3, roof`."""
    runs, others = course_runs(names)
    return ", ".join(
        [*(f"course-{start}..{end}" if end > start else f"course-{start}" for start, end in runs), *others]
    )
