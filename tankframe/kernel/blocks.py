"""Separable aggregation rules: independent blocks, each as weak as its weakest term."""

from collections.abc import Sequence
from functools import reduce
from typing import Protocol, TypeAlias

import numpy as np

from tankframe.kernel.arrays import Array
from tankframe.kernel.checks import Check

Term: TypeAlias = Check | tuple[Check, ...]
"""One check; or a tuple of checks, which fails if any of them does."""
Blocks: TypeAlias = Sequence[Sequence[Term]]
"""Lists of terms. The blocks fail independently, and each is as weak as its weakest term."""


class Probability(Protocol):
    """How an aggregation rule asks for a failure probability: `probability(term, correlation=0.0)`.

    It gives that of a check or of a set, by time. `correlation` is as in `Event`.
    """

    def __call__(self, term: Term, /, correlation: float = 0.0) -> Array: ...


def checks_in(term: Term) -> tuple[Check, ...]:
    return (term,) if isinstance(term, Check) else tuple(term)


def either(first: Array, second: Array) -> Array:
    """The probability of either of two independent failures, with no loss of precision in the tail."""
    return first + second * (1.0 - first)


def combine_blocks(blocks: Blocks, probability: Probability) -> Array:
    """The failure probability of independent blocks: q = 1 − Π (1 − the largest q in the block).

    Parameters
    ----------
    blocks : Blocks
        Empty ones are passed over.
    probability : Probability
        Gives each term's failure probability.

    Returns
    -------
    Array
        By time.

    References
    ----------
    docs/methods.md, "Aggregation".
    """
    return reduce(either, (reduce(np.maximum, map(probability, block)) for block in blocks if block))
