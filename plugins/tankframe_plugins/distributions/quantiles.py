"""Any law, by a table of its quantiles. A resolved study records a distribution of `scipy.stats` in this way."""

from collections.abc import Iterator, Sequence

import numpy as np

from tankframe.api import Array, DistributionKind, UnsuitableError, hookimpl
from tankframe_plugins import sources


def by_table(z: Array, *, values: Sequence[float], source: str) -> Array:
    """A monotone cubic through the `values`, which lie at evenly spaced z from −8 to 8; level beyond them."""
    # Slow to load, and few studies need it.
    from scipy.interpolate import PchipInterpolator

    if (np.diff(values) < 0).any():
        raise UnsuitableError("the quantiles fall", "List them from the least to the greatest.", "values")
    return np.asarray(PchipInterpolator(np.linspace(-8, 8, len(values)), values)(np.clip(z, -8, 8)))


@hookimpl
def tankframe_distribution() -> Iterator[DistributionKind]:
    yield DistributionKind(
        name="quantiles",
        label="by its quantiles",
        summary="Any law, by a table of its quantiles. A distribution of scipy's is recorded so.",
        source=sources.OWN,
        function=by_table,
        options={
            "values": {
                "description": "The quantiles at Φ(z), for evenly spaced z from −8 to 8, in the quantity's usual unit.",
                "type": "array",
                "items": {"type": "number"},
                "minItems": 2,
                "maxItems": 2000,
            },
            "source": {"description": "Where they come from. It is a record, and is never run.", "type": "string"},
        },
        required=("values", "source"),
        examples=[{"values": [0.0, 0.02, 0.1, 0.3, 0.9], "source": "An illustration"}],
    )
