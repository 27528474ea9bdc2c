"""The rules for aggregation rules."""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from tankframe.conformance.rules import Rule, require, require_repeatable, require_unchanged
from tankframe.conformance.samples import sample_model
from tankframe.kernel.arrays import Array
from tankframe.kernel.blocks import Term, checks_in, combine_blocks, either
from tankframe.kernel.checks import Check
from tankframe.kernel.choice import Choice


class _Table(dict[Check, Array]):
    """Probabilities of checks, from certain failure down to 1e-25. A set fails as if its checks were independent."""

    def __call__(self, term: Term, correlation: float = 0.0) -> Array:
        return reduce(either, (self[check] for check in checks_in(term)))

    def joined(self, choice: Choice) -> Array:
        values = np.asarray(choice(tuple(self), self), dtype=float)
        rows = next(iter(self.values())).shape
        require(values.shape == rows, f"it returned the shape {values.shape} for probabilities of the shape {rows}")
        return values

    def shown(self) -> dict[str, Array]:
        return {f"q({check.element}{', local' * check.local})": values for check, values in self.items()}


def _tables() -> Iterator[_Table]:
    """Probabilities of all the tank's checks, and of subsets such as those of an assessment's subtotals."""
    checks, generator = sample_model().checks, np.random.default_rng(3)
    scale = np.array([0, 1e-25, 1e-9, *np.geomspace(1e-4, 1, 20)])
    for some in (checks, checks[:2], checks[-1:], [check for check in checks if check.element == "bottom"]):
        yield _Table({check: np.append(scale * generator.uniform(0, 1, scale.size), 1.0) for check in some})


def broadcasting(choice: Choice) -> None:
    for table in _tables():
        together = table.joined(choice)
        rows = [_Table({check: values[[row]] for check, values in table.items()}) for row in range(together.size)]
        alone = np.concatenate([row.joined(choice) for row in rows])
        same = np.isclose(alone, together, rtol=1e-9, atol=0, equal_nan=True)
        require(same, "a row's probability depends on the other rows", **table.shown(), together=together, alone=alone)


def inputs_unchanged(choice: Choice) -> None:
    table = next(_tables())
    require_unchanged(lambda: table.joined(choice), probabilities=table.shown(), options=choice.options)


def repeatability(choice: Choice) -> None:
    require_repeatable(lambda: next(_tables()).joined(choice), **next(_tables()).shown())


def series_bounds(choice: Choice) -> None:
    for table in _tables():
        singles = np.array(list(table.values()))
        values = table.joined(choice)
        within = (values >= singles.max(axis=0) * (1 - 1e-9)) & (
            values <= np.minimum(singles.sum(axis=0), 1) * (1 + 1e-9)
        )
        complaint = "the result is not between the largest of the checks' probabilities and their sum, at most 1"
        require(within, complaint, **table.shown(), result=values)


def declared_blocks(choice: Choice) -> None:
    for table in _tables():
        blocks = choice.plugin.blocks and choice.plugin.blocks(tuple(table), **choice.options)
        if blocks:
            values, declared = table.joined(choice), combine_blocks(blocks, table)
            same = np.isclose(values, declared, rtol=1e-9, atol=0)
            require(same, "the rule differs from its declared blocks", **table.shown(), result=values, blocks=declared)


RULES: tuple[Rule, ...] = (broadcasting, inputs_unchanged, repeatability, series_bounds, declared_blocks)
