"""The rules for discounting."""

from functools import partial

import numpy as np

from tankframe.conformance.rules import Rule, alike, require, require_repeatable, require_unchanged, spread
from tankframe.kernel.arrays import Array
from tankframe.kernel.choice import Choice

YEARS = np.append(0, np.geomspace(0.01, 300, 30))


def _factors(choice: Choice, years: Array = YEARS) -> Array:
    return spread(choice(years.copy()), years.shape, "the factor")


def broadcasting(choice: Choice) -> None:
    together, alone = _factors(choice), np.concatenate([_factors(choice, YEARS[[row]]) for row in range(YEARS.size)])
    require(alike(together, alone), "a factor depends on the other rows", years=YEARS, together=together, alone=alone)


def valid_values(choice: Choice) -> None:
    factors = _factors(choice)
    require(np.isfinite(factors) & (factors >= 0), "a factor is negative or not finite", years=YEARS, factor=factors)


def inputs_unchanged(choice: Choice) -> None:
    years = YEARS.copy()
    require_unchanged(partial(choice, years), years=years, options=choice.options)


def repeatability(choice: Choice) -> None:
    require_repeatable(partial(_factors, choice), years=YEARS)


def today_counts_in_full(choice: Choice) -> None:
    factor = _factors(choice)[0]
    require(alike(factor, np.asarray(1.0)), "money spent today does not count as itself", years=0, factor=factor)


RULES: tuple[Rule, ...] = (broadcasting, valid_values, inputs_unchanged, repeatability, today_counts_in_full)
