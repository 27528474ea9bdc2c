"""Separable aggregation rules: independent blocks, each as weak as its weakest term."""

from collections.abc import Sequence
from functools import reduce
from typing import Protocol, TypeAlias

import numpy as np

from tankframe.kernel.arrays import Array
from tankframe.kernel.checks import Check

# One check; or a tuple of checks, which fails if any of them does.
Term: TypeAlias = Check | tuple[Check, ...]
Blocks: TypeAlias = Sequence[Sequence[Term]]


class Probability(Protocol):
    """How an aggregation rule asks for the failure probability of a check or of a set."""

    def __call__(self, term: Term, /, correlation: float = 0.0) -> Array: ...


def checks_in(term: Term) -> tuple[Check, ...]:
    return (term,) if isinstance(term, Check) else tuple(term)


def either(first: Array, second: Array) -> Array:
    """The probability of either of two independent failures, with no loss of precision in the tail."""
    return first + second * (1.0 - first)


def combine_blocks(blocks: Blocks, probability: Probability) -> Array:
    """q = 1 − Π over the blocks of (1 − the largest q in the block)."""
    return reduce(either, (reduce(np.maximum, map(probability, block)) for block in blocks if block))
