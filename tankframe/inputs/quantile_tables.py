"""Any law, by a table of its quantiles. A resolved study records a distribution of `scipy.stats` in this way."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tankframe.kernel.arrays import Array
from tankframe.kernel.distributions import built_in_option
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.records import DistributionKind
from tankframe.kernel.scipy_laws import between_quantiles, described


def by_table(z: Array, *, values: Sequence[float], source: str) -> Array:
    """A monotone cubic through the `values`, which lie at evenly spaced z from −8 to 8; level beyond them."""
    if (np.diff(values) < 0).any():
        raise UnsuitableError("the quantiles fall", "List them from the least to the greatest.", "values")
    return between_quantiles(z, values)


BY_QUANTILES = DistributionKind(
    name="quantiles",
    label="by its quantiles",
    summary="Any law, by a table of its quantiles. A distribution of scipy's is recorded so.",
    source="tankframe's own; not in the papers",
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


def option_of(law: Any) -> dict[str, Any]:
    """How a study states a distribution of `scipy.stats`: as one of ours if it is the same, else by its quantiles."""
    name, mean, sd, values = described(law)
    by_quantiles = {"distribution": BY_QUANTILES.name, "source": name, "values": values.tolist()}
    return built_in_option(mean, sd, values) or by_quantiles
