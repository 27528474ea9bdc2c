"""The rules for kinds of distribution."""

from functools import partial

import numpy as np

from tankframe.conformance.rules import Rule, alike, require, require_repeatable, require_unchanged, spread
from tankframe.kernel.arrays import Array
from tankframe.kernel.choice import Choice
from tankframe.kernel.distributions import law_of
from tankframe.kernel.options import DISTRIBUTIONS

Z = np.linspace(-6, 6, 25)


def _quantiles(choice: Choice, z: Array = Z) -> Array:
    return spread(choice(z.copy()), z.shape, "the quantile")


def free_names(choice: Choice) -> None:
    require(choice.name not in DISTRIBUTIONS, "its name is that of a standard distribution")
    require("distribution" not in choice.plugin.options, "an option is named `distribution`")


def broadcasting(choice: Choice) -> None:
    together, alone = _quantiles(choice), np.concatenate([_quantiles(choice, Z[[row]]) for row in range(Z.size)])
    require(alike(together, alone), "a quantile depends on the other rows", z=Z, together=together, alone=alone)


def valid_values(choice: Choice) -> None:
    """Its quantiles are finite and rise with z."""
    law_of(choice)


def inputs_unchanged(choice: Choice) -> None:
    z = Z.copy()
    require_unchanged(partial(choice, z), z=z, options=choice.options)


def repeatability(choice: Choice) -> None:
    require_repeatable(partial(_quantiles, choice), z=Z)


RULES: tuple[Rule, ...] = (free_names, broadcasting, valid_values, inputs_unchanged, repeatability)
