"""The model of one part's rates across a farm, and the likelihood of its surveys.

A tank's rate is median·(1 + λ·s·w)^(1/λ), or 0 where the bracket is negative, with w = z + κ·max(z, 0)² for a standard
normal z. That is lognormal at λ = κ = 0. One parameter leads from there either to λ = 1, the normal law, or to a κ
that gives a heavier tail. Each parameter is a function of standard normal variables, which are its prior. All priors
are assumed.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np
from attrs import astuple, frozen
from scipy.special import log_ndtr, ndtr

from tankframe.analyses.fit.series import Series, nodes
from tankframe.kernel.arrays import Array

# Lognormal priors, each by its median and the sd of its logarithm. The first is in mm/yr.
_MEAN, _SCATTER = (0.05, 1.6), (0.55, 0.6)
_ERROR_LOG_SD = 0.6
# Single surveys tell only the sum of the squares of each pair of errors. So that is one parameter, and their ratio,
# with this sd of its logarithm, is the other.
_PAIRS, _RATIO_LOG_SD = (("rolling", "survey"), ("batch", "crew")), 0.8
# The most that κ·s may be. At 0.25 the rates would have no sd.
_HEAVIEST = 0.1
# A tank's rate is integrated over so many points, within so many sds of both the farm's law and its own readings.
_POINTS, _REACH = 20, 5.5
# The most numbers in one array.
_AT_ONCE = 200_000


@frozen(eq=False)
class Population:
    """Laws of the tanks' rates: s is the `scatter`, λ the `lightness` and κ the `heaviness`. All have one shape."""

    median: Array
    scatter: Array
    lightness: Array
    heaviness: Array

    def rate_at(self, z: Array) -> Array:
        bracket = self.lightness * self.scatter * (z + self.heaviness * np.maximum(z, 0) ** 2)
        return np.asarray(self.median * np.exp(np.log1p(np.maximum(bracket, -1 + 1e-7)) / self.lightness))

    def z_at(self, rate: Array) -> Array:
        logs = np.log(np.maximum(rate, 1e-30) / self.median)
        w = np.expm1(self.lightness * logs) / (self.lightness * self.scatter)
        return np.asarray(2 * w / (1 + np.sqrt(1 + 4 * self.heaviness * np.maximum(w, 0))))

    def moments(self, unevenness: Array) -> tuple[Array, Array]:
        """The mean and the sd of a plate's rate, which strays from its tank's by this share."""
        z, weights = nodes(32)
        rates = self.rate_at(z[:, None])
        mean = weights @ rates
        return mean, np.sqrt(weights @ rates**2 * (1 + unevenness**2) - mean**2)


@frozen(eq=False, kw_only=True)
class Parameters:
    """By draw: the `population`, the size of each of the `errors`, how much thicker than their design plates are on
    the whole (`surplus`, in mm), and a place from 0 to 1 in the range of each of the wear law's `options`.
    """

    population: Population
    errors: Mapping[str, Array]
    surplus: Array
    options: Array


@frozen(eq=False)
class _Stack:
    """Series of one length as arrays, whose last axis counts the series. `places` are theirs in the farm's list."""

    places: list[int]
    depths: Array
    exposure: Array
    noise: Array
    spreads: Array
    freedom: Array
    is_bound: Array


@frozen(eq=False, kw_only=True)
class Farm:
    """One part's `series`, and the priors of what they share: the median size of each of the `errors`, and the mean
    and the sd of the `surplus` in mm.

    With so many `options`, `shares` gives for each draw of them the weights of the rows of the exposures.
    """

    series: Sequence[Series]
    errors: Mapping[str, float]
    surplus: tuple[float, float] | None
    options: int = 0
    shares: Callable[[Array], Array] | None = None

    @property
    def dimensions(self) -> int:
        return 3 + len(self.errors) + bool(self.surplus) + self.options

    def parameters(self, points: Array) -> Parameters:
        level, width, shape, *rest = np.clip(points, -8, 8).T
        z = {name: rest.pop(0) for name in self.errors}
        errors = {name: usual * np.exp(_ERROR_LOG_SD * z[name]) for name, usual in self.errors.items()}
        for first, second in (pair for pair in _PAIRS if pair[0] in errors):
            both = np.hypot(self.errors[first], self.errors[second]) * np.exp(_ERROR_LOG_SD * z[first])
            angle = np.arctan(self.errors[second] / self.errors[first] * np.exp(_RATIO_LOG_SD * z[second]))
            errors |= {first: both * np.cos(angle), second: both * np.sin(angle)}
        scatter, lean = np.minimum(_SCATTER[0] * np.exp(_SCATTER[1] * width), 3.0), (2 * ndtr(shape) - 1) ** 3
        lightness = np.maximum(lean, 1e-4)
        # The surveys fix the mean better than the median, so it is about the mean that is drawn.
        median = _MEAN[0] * np.exp(_MEAN[1] * level - (1 - lightness) * scatter**2 / 2)
        return Parameters(
            population=Population(
                median, scatter, lightness, _HEAVIEST * np.maximum(-lean, 0) / np.maximum(scatter, 0.3)
            ),
            errors=errors,
            surplus=self.surplus[0] + self.surplus[1] * rest.pop(0) if self.surplus else 0 * median,
            options=ndtr(np.reshape(rest, (self.options, len(points))).T),
        )

    def log_likelihood(self, points: Array) -> Array:
        total = np.zeros(len(points))
        for stack in self._stacks:
            size = max(_AT_ONCE // max(stack.noise.size, _POINTS * len(stack.places)), 1)
            for at in range(0, len(points), size):
                total[at : at + size] += self._of_stack(stack, self.parameters(points[at : at + size]))
        return total

    def own_rates(self, point: Array) -> Iterator[tuple[int, float, float]]:
        """Each tank's place among the series, its rate by its own surveys alone, and the sd of that."""
        for stack in (each for each in self._stacks if not each.freedom.any()):
            rates, sds, _ = self._estimates(stack, self.parameters(point[None]))
            yield from zip(stack.places, rates[0].tolist(), sds[0].tolist(), strict=True)

    @cached_property
    def _stacks(self) -> list[_Stack]:
        alike: dict[tuple[object, ...], list[int]] = {}
        for place, each in enumerate(self.series):
            alike.setdefault((each.depths.shape, each.is_bound), []).append(place)

        def arrays(series: Series) -> Iterator[Array]:
            spreads = [series.spreads.get(name, 0 * series.noise) for name in self.errors]
            own = series.depths, series.exposure, series.noise, spreads, series.freedom, series.is_bound
            return map(np.asarray, own)

        return [
            _Stack(
                places, *(np.stack(each, -1) for each in zip(*(arrays(self.series[at]) for at in places), strict=True))
            )
            for places in alike.values()
        ]

    def _covariance(self, stack: _Stack, drawn: Parameters) -> Array:
        """Shaped (surveys, surveys, draws, series)."""
        variances = np.array([*drawn.errors.values()]).T ** 2
        return np.asarray(variances @ np.moveaxis(stack.spreads, 0, 2) + stack.noise[:, :, None])

    def _estimates(self, stack: _Stack, drawn: Parameters) -> tuple[Array, Array, Array]:
        """By draw and tank: the rate by generalised least squares, its sd, and the log-likelihood at that rate."""
        exposure = stack.exposure[0][:, None]
        if self.shares:
            exposure = np.exp(self.shares(drawn.options) @ np.log(np.moveaxis(stack.exposure, 0, 1) + 0.01)) - 0.01
        columns = np.stack(np.broadcast_arrays(stack.depths[:, None] + drawn.surplus[:, None], exposure), 1)
        white, log_determinant = _whitened(self._covariance(stack, drawn), columns)
        depths, years = white[:, 0], white[:, 1]
        precision = (years**2).sum(axis=0) + 1e-8
        rates = (depths * years).sum(axis=0) / precision
        return rates, precision**-0.5, -(log_determinant + ((depths - rates * years) ** 2).sum(axis=0)) / 2

    def _of_stack(self, stack: _Stack, drawn: Parameters) -> Array:
        if stack.freedom.any():
            covariance = self._covariance(stack, drawn)
            columns = np.broadcast_to(stack.depths.swapaxes(0, 1)[:, :, None], covariance.shape)
            white, log_determinant = _whitened(covariance, columns)
            return np.asarray(-(log_determinant @ stack.freedom + (white**2).sum(axis=(0, 1, 3))) / 2)
        rates, sds, at_best = self._estimates(stack, drawn)
        is_bound = bool(stack.is_bound.any())
        return np.asarray((_over_rates(drawn.population, rates, sds, is_bound) + (not is_bound) * at_best).sum(axis=1))


def _whitened(covariance: Array, columns: Array) -> tuple[Array, Array]:
    """L⁻¹·columns and ln det C, where C = L·Lᵀ, over the leading axes. numpy's own is slow on many tiny matrices."""
    columns, log_determinant = columns.copy(), np.zeros(covariance.shape[2:])
    for at in range(len(covariance)):
        pivot = np.sqrt(np.maximum(covariance[at, at], 1e-12))
        below = covariance[at + 1 :, at] / pivot
        columns[at] /= pivot
        columns[at + 1 :] -= below[:, None] * columns[at]
        covariance[at + 1 :, at + 1 :] -= below[:, None] * below
        log_determinant += 2 * np.log(pivot)
    return columns, log_determinant


def _over_rates(population: Population, rates: Array, sds: Array, is_bound: bool) -> Array:
    """The logarithm of the mean, over the farm's law, of how likely each estimate is beside its own best rate.

    Of a bound, it is the chance that the rate is no greater.
    """
    # Single precision is ample here, and several times as fast.
    law = Population(*(each[:, None].astype(np.float32) for each in astuple(population)))
    rates, sds = rates.astype(np.float32), sds.astype(np.float32)
    least = np.where((rates <= _REACH * sds) | is_bound, -_REACH, np.maximum(law.z_at(rates - _REACH * sds), -_REACH))
    most = np.minimum(law.z_at(np.maximum(rates, 0) + _REACH * sds), _REACH)
    # Where the two ranges do not meet, most of the integral lies between them.
    low, high = np.clip([np.minimum(least, most), np.maximum(least, most)], -1e3, 1e3)
    step = np.maximum(high - low, 1e-4) / _POINTS
    z = low + step * np.arange(0.5, _POINTS, dtype=np.float32)[:, None, None]
    with np.errstate(over="ignore", invalid="ignore"):
        apart = (rates - law.rate_at(z)) / sds
        logs = (log_ndtr(apart) if is_bound else -0.5 * apart**2) - 0.5 * z**2
        peak = logs.max(axis=0)
        return np.asarray(peak + np.log(np.exp(np.maximum(logs - peak, -50)).sum(axis=0) * step), dtype=float)
