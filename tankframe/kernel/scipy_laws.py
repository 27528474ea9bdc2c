"""Reading a distribution of `scipy.stats`, which is slow to import and so is known only by what it can do."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.special import ndtr

from tankframe.kernel.arrays import Array
from tankframe.kernel.errors import UnsuitableError

# The standard normal values at which a law's quantiles are kept.
SCORES = np.linspace(-8, 8, 161)
# Between two of them, a curve through the quantiles may miss the law by this share of its sd, or of its deviation.
_MOST_ERROR = 0.005
_CHECKED = (SCORES[1:] + SCORES[:-1])[30:-30] / 2


def is_from_scipy(value: object) -> bool:
    return any(each.__module__.startswith("scipy.stats") for each in type(value).__mro__)


def between_quantiles(z: Array, values: Sequence[float] | Array) -> Array:
    """A rising curve through the `values` at evenly spaced z from −8 to 8, and level beyond them."""
    # Slow to load, and few studies need it.
    from scipy.interpolate import PchipInterpolator

    return np.asarray(PchipInterpolator(np.linspace(-8, 8, len(values)), values)(np.clip(z, -8, 8)))


@np.errstate(all="ignore")
def described(law: Any) -> tuple[str, float, float, Array]:
    """The law's name with its parameters, its mean, its sd, and its quantiles at `SCORES`. Else UnsuitableError."""
    name = _name(law)
    if hasattr(law, "freeze"):
        raise UnsuitableError(f"{name} has no parameters yet", "Call it with them, as `scipy.stats.norm(0.1, 0.03)`.")
    if hasattr(law, "ppf") and hasattr(law, "pdf"):
        below, above, mean, sd = law.ppf, law.isf, law.mean(), law.std()
    elif hasattr(law, "icdf"):
        below, above, mean, sd = law.icdf, law.iccdf, law.mean(), law.standard_deviation()
    else:
        raise UnsuitableError(f"{name} is not a continuous law of one quantity", "Give one that is.")
    if np.ndim(mean):
        raise UnsuitableError(f"{name} has arrays for parameters", "Give single numbers.")
    if not (np.isfinite(mean) and 0 < sd < np.inf):
        raise UnsuitableError(f"{name} has no finite mean and sd", "Check its parameters, or truncate its tail.")

    def at(z: Array) -> Array:
        return np.concatenate([below(ndtr(z[z <= 0])), above(ndtr(-z[z > 0]))])

    values, fix = np.maximum.accumulate(at(SCORES)), "Give a smoother law, or write a `DistributionKind`."
    if not np.isfinite(values).all():
        raise UnsuitableError(f"{name} has no finite quantiles in its far tails", fix)
    true = at(_CHECKED)
    if not (np.abs(between_quantiles(_CHECKED, values) - true) <= _MOST_ERROR * np.maximum(sd, abs(true - mean))).all():
        raise UnsuitableError(f"{name} has steps or gaps, which a table of its quantiles would blur", fix)
    return name, float(mean), float(sd), values


def _name(law: Any) -> str:
    if not hasattr(law, "dist"):
        return f"scipy's {law if hasattr(law, 'icdf') else getattr(law, 'name', type(law).__name__)}"
    parameters = [*map(str, law.args), *(f"{name}={value}" for name, value in law.kwds.items())]
    return f"scipy's {law.dist.name}({', '.join(parameters)})"
