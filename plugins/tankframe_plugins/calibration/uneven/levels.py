"""From a plate's record of thicknesses to its mean loss at each survey, and to the scatter of its places.

A place that is read again is compared with itself, so to read the worst places again, or the best, says nothing new
of the rest. A place that a scan lists for the first time was chosen for being thin, and is no fair sample.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from attrs import frozen

from tankframe.api import Array, Mask, PlaceRecord, Rows
from tankframe_plugins.calibration.uneven.rates import Levels
from tankframe_plugins.calibration.uneven.settings import Settings

# A survey contradicts an earlier one if it is better by more than this many sds of their difference.
CONTRADICTS_AT = 2.0
# In mm.
_STANDS_APART = 0.3
# A scan's loss is carried on to at most this multiple: that of a young plate is mostly error.
_MOST_CARRIED = 1.5


@frozen(eq=False, kw_only=True)
class Scatter:
    """The `variance` of the places' losses in mm², from so many `places`.

    They were read when the plate had, on the whole, `wear_share` of its wear at the last survey.
    """

    variance: float
    places: float
    wear_share: float


@frozen(eq=False, kw_only=True)
class Sample:
    """What the surveys of one plate say of it as a whole.

    `surplus` is how much thicker than its design it was when new, in mm, and losses count from there. `means` is each
    survey's mean loss as it was read, and `levels` the same with any contradiction put right. `losses` are its
    places'. `contradicting` is the number of a survey that contradicts an earlier one, if one does.
    """

    surplus: float
    means: Array
    losses: tuple[Array, ...]
    levels: Levels
    scatter: Scatter
    contradicting: int | None

    @property
    def typical(self) -> Array:
        """By survey: the median loss."""
        return np.asarray(self.levels.wear + [np.median(each) - each.mean() for each in self.losses])


def reading_sd(record: PlaceRecord, settings: Settings) -> Array:
    """By survey: the error of one reading, in mm."""
    return np.array([max(each.survey.sizing_error or 0.0, settings.reading_sd, 1e-3) for each in record.found])


# A course's sample is asked for again by the rest of its shell.
@lru_cache(maxsize=32)
def sample_of(record: PlaceRecord, settings: Settings) -> Sample:
    years = np.array([float(each.survey.clocks.age) for each in record.found])
    # About how much of its wear at the last survey the plate had at each.
    wear_shares, read = (years + 1e-6) / (years[-1] + 1e-6), list(_losses_by_place(record))
    scatter, as_read = _scatter(record, read, wear_shares)
    means, covariance = _means(record, read, wear_shares, scatter, settings)
    # A plate that once measured above its design was at least that thick when new.
    surplus = max(settings.as_built_mean, -means.min())
    covariance += np.diag(np.full(means.size, settings.survey_sd**2 + 1e-4))
    wear, covariance, contradicting = _without_healing(
        _held_to_scans(record, means + surplus, as_read + surplus, wear_shares), covariance
    )
    levels = Levels(surveys=np.arange(means.size), wear=wear, covariance=covariance, as_built_sd=settings.as_built_sd)
    return Sample(
        surplus=surplus,
        means=np.append(as_read[:-1], means[-1]) + surplus,
        losses=tuple(losses for _, losses in read),
        levels=levels,
        scatter=scatter,
        contradicting=contradicting,
    )


def _held_to_scans(record: PlaceRecord, wear: Array, as_read: Array, wear_shares: Array) -> Array:
    """A scan lists thin places, so later spots read better without the plate being so. They can only add to it.

    Nor can a survey that read new steel alone say that the old has stopped wearing.
    """
    wear, scanned = wear.copy(), np.array([each.survey.scanned_share for each in record.found])
    for at in range(1, wear.size):
        found = record.found[at]
        if scanned[at] < scanned[:at].max() or (found.fitted > found.survey.renewed).all():
            scan = at - 1 - int(scanned[:at][::-1].argmax())
            wear[at] = max(wear[at], as_read[scan] * min(wear_shares[at] / wear_shares[scan], _MOST_CARRIED))
    return wear


def _without_healing(wear: Array, covariance: Array) -> tuple[Array, Array, int | None]:
    """Steel does not grow back. A survey that says it did is held to the earlier one, and gets a larger error."""
    wear, covariance, contradicting = wear.copy(), covariance.copy(), None
    variances = covariance.diagonal().copy()
    for at in range(1, wear.size):
        sds = np.sqrt(np.maximum(variances[:at] + variances[at] - 2 * covariance[at, :at], 0.0))
        excess = float((wear[:at] - CONTRADICTS_AT * sds).max() - wear[at])
        if excess > 0:
            wear[at] = min(wear[at] + 2 * excess, wear[:at].max())
            covariance[at, at] += excess**2
            contradicting = at
    return wear, covariance, contradicting


def _losses_by_place(record: PlaceRecord) -> Iterator[tuple[Rows, Array]]:
    """For each survey: its places, and the mean loss of each.

    One thick reading is no sign of a thin place. So the thickest of the new places counts as the next thickest, and
    the place that gained most since it was last read as the one that gained next most.
    """
    latest = np.full(record.size, np.nan)
    for each in record.found:
        counts = np.bincount(each.places)
        places = counts.nonzero()[0]
        losses, before = np.bincount(each.places, each.depths)[places] / counts[places], latest[places]
        is_new = np.isnan(before)
        changes = (losses - before)[~is_new]
        changes = np.maximum(changes, _least_believed(np.append(changes, [0.0] * (changes.size == 1))))
        losses[~is_new] = before[~is_new] + changes
        peers = latest[~np.isnan(latest)] + (changes.mean() if changes.size else 0.0)
        losses[is_new] = np.maximum(
            losses[is_new], _least_believed(np.append(losses[is_new], peers if is_new.sum() == 1 else []))
        )
        latest[places] = losses
        yield places, losses


def _least_believed(values: Array) -> float:
    """The second least; or the third, if the least stands apart from the rest by more than a gauge errs."""
    least = np.sort(values)[:3]
    if least.size < 2:
        return -np.inf
    return float(least[-1] if least[1] - least[0] > _STANDS_APART else least[1])


def _scatter(record: PlaceRecord, read: list[tuple[Rows, Array]], wear_shares: Array) -> tuple[Scatter, Array]:
    """Each place counts once, by its latest reading, and the more the later that was.

    Also gives each survey's mean loss as it was known then, which no later survey changes.
    """
    residuals, shares = np.full((2, record.size), np.nan)
    is_named = np.zeros(record.size, dtype=bool)
    most_unnamed, means = 0.0, []
    for each, (places, losses), share in zip(record.found, read, wear_shares, strict=True):
        # The places that were read before keep their standing among the others, whichever they are.
        again = ~np.isnan(residuals[places])
        mean = (losses - residuals[places])[again].mean() if again.any() else losses.mean()
        residuals[places], shares[places], is_named[each.places] = losses - mean, share, each.named
        means.append(mean)
        most_unnamed = max(most_unnamed, np.count_nonzero(~each.named) * float(share) ** 2)
    known = ~np.isnan(residuals)
    weights = shares[known] ** 2 + 1e-9
    # Unnamed readings of two surveys may be of the same places, so only the larger set counts.
    named = weights[is_named[known]]
    count = max(float(named.sum() ** 2 / (named @ named)) if named.size else 0.0, most_unnamed)
    # One place fixes the mean, and one more was moved to its neighbour.
    parts = weights / weights.sum()
    apart = residuals[known] - residuals[known] @ parts
    variance = apart**2 @ parts * count / max(count - 2, 1.0)
    wear_share = float(np.sqrt(weights @ parts))
    return Scatter(variance=float(variance), places=count, wear_share=wear_share), np.array(means)


def _means(
    record: PlaceRecord, read: list[tuple[Rows, Array]], wear_shares: Array, scatter: Scatter, settings: Settings
) -> tuple[Array, Array]:
    """The generalised least-squares estimate of each survey's mean loss, and its covariance.

    A place's loss is the mean, plus its own share of the wear, plus the error of a reading. Places that the same
    surveys read are taken together.
    """
    errors, count = reading_sd(record, settings) ** 2, len(read)
    own = max(scatter.variance - errors[-1], 0.0)
    # What sets a place apart is partly how it was rolled, which was there from the start.
    alike = own * (1 + np.outer(wear_shares, wear_shares)) / 2
    precision, weighted = np.zeros((count, count)), np.zeros(count)
    for surveys, losses in _by_surveys_read(record, read):
        # Each later reading is the one before, plus the change, plus the errors of both.
        steps, block = 2 * errors[surveys].cumsum() - errors[surveys], (surveys[:, None], surveys)
        covariance = (alike[block] + np.minimum.outer(steps, steps)) / len(losses)
        first = record.found[surveys[0]].survey
        if surveys[0] and first.scanned_share:
            covariance += first.scanned_share * (alike[block] + errors[surveys[0]])
        inverse = np.linalg.inv(covariance)
        precision[block] += inverse
        weighted[surveys] += inverse @ losses.mean(axis=0)
    errors = np.asarray(np.linalg.inv(precision), dtype=float)
    return errors @ weighted, errors


def _by_surveys_read(record: PlaceRecord, read: list[tuple[Rows, Array]]) -> Iterator[tuple[Rows, Array]]:
    """For each set of surveys that read the same places: their numbers, and the losses, shaped (places, surveys)."""
    pattern = np.zeros(record.size, dtype=np.intp)
    for places, _ in read:
        pattern[places] = pattern.max() + 1 + np.unique(pattern[places], return_inverse=True)[1]
    for each in np.unique(pattern[pattern > 0]):
        masks: list[Mask] = [pattern[places] == each for places, _ in read]
        surveys = np.flatnonzero([mask.any() for mask in masks])
        yield surveys, np.column_stack([read[at][1][masks[at]] for at in surveys])
