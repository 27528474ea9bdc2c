"""No discounting."""

from collections.abc import Iterator

import numpy as np

from tankframe.api import Array, Discounting, hookimpl
from tankframe_plugins import sources


def in_full(years: Array) -> Array:
    """A discount factor of 1 for each of the `years`."""
    return np.ones(np.shape(years))


@hookimpl
def tankframe_discounting() -> Iterator[Discounting]:
    yield Discounting(name="none", summary="Later money counts in full.", source=sources.OWN, function=in_full)
