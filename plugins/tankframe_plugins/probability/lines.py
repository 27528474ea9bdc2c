"""Lines through standard normal space, and where each enters the region of failure.

Along a direction that only raises monotone variables, a line crosses the failure boundary at most once. The distance
to the crossing is the line's depth, and Φ(−depth) is the exact failure probability on the line.
Lengths are in standard deviations, and the variables run along the first axis of every array.
"""

import numpy as np
from attrs import evolve, frozen

from tankframe.api import Array, Event, Mask, Rows, first_failure
from tankframe_plugins.probability.boundary import REACH, SPARE_POINTS

# Arrays of this many lines stay in the processor's cache.
_LINES_AT_ONCE = 8192
# Round-off in the square root of a correlation matrix is smaller than this.
_NO_MIXING = 1e-7
# The length along a line over which a margin typically bends.
_CURVATURE_LENGTH = 6.0


@frozen(eq=False)
class Space:
    """An event over independent variables. `mixing` turns them into the event's own, if those are correlated.

    `monotone` says of each independent variable whether raising it can only harm.
    """

    event: Event
    mixing: Array | None
    monotone: Mask

    @classmethod
    def of(cls, event: Event) -> "Space":
        monotone = np.array([name in event.monotone_variables for name in event.variables], bool)
        mixing = mixing_of(event)
        if mixing is not None:
            monotone = ((mixing > -_NO_MIXING) & (monotone[:, None] | (mixing < _NO_MIXING))).all(axis=0)
        return cls(event, mixing, monotone)

    @property
    def diagonal(self) -> Array:
        """The unit vector along which all monotone variables worsen alike."""
        return np.asarray(self.monotone / np.sqrt(self.monotone.sum()))

    @property
    def longest(self) -> float:
        """The depth at which the diagonal has taken each monotone variable to the end of its reach."""
        return float(REACH * np.sqrt(self.monotone.sum()))

    def of_event(self, event: Event) -> "Space":
        """The same variables, for some of the event's checks."""
        own = [self.event.variables.index(name) for name in event.variables]
        return evolve(
            self, event=event, mixing=(np.eye(self.monotone.size) if self.mixing is None else self.mixing)[own]
        )

    def depths(self, rows: Rows, origins: Array, directions: Array, guesses: Array, tolerance: float) -> Array:
        """The depth of a line in each of `rows`, within ±`longest`.

        `origins` and `directions` are shaped (variables, lines). `guesses`, shaped (lines, points), are rising depths
        to try first.
        """
        if self.mixing is not None:
            origins, directions = self.mixing @ origins, self.mixing @ directions
        ends = np.full((1, rows.size), self.longest)
        scan = np.vstack([-ends, np.clip(guesses.T, -ends, ends), ends]).T
        batches = (slice(start, start + _LINES_AT_ONCE) for start in range(0, rows.size, _LINES_AT_ONCE))
        return np.concatenate(
            [
                _first_failures(
                    self.event.take(rows[each]), origins[:, each], directions[:, each], scan[each], tolerance
                )
                for each in batches
            ]
        )


def mixing_of(event: Event) -> Array | None:
    """The symmetric square root of the event's correlation matrix; None if its variables are independent."""
    if not is_correlated(event):
        return None
    values, vectors = np.linalg.eigh(event.correlation_matrix())
    return np.asarray(vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T)


def is_correlated(event: Event) -> bool:
    return bool(event.correlation) and not np.array_equal(event.correlation_matrix(), np.eye(len(event.variables)))


def _first_failures(lines: Event, origins: Array, directions: Array, scan: Array, tolerance: float) -> Array:
    def margin(depth: Array, some: Rows | None) -> Array:
        chosen = slice(None) if some is None else some
        # Built transposed, so that the long axis is the contiguous one.
        z = directions[:, None, chosen] * depth.T
        z += origins[:, None, chosen]
        return lines.take(some).margin(np.clip(z, -REACH, REACH, out=z).swapaxes(1, 2))

    return first_failure(margin, scan, tolerance, scale=_CURVATURE_LENGTH, spare_points=SPARE_POINTS)


def bases_across(directions: Array) -> Array:
    """Orthonormal axes across each unit vector, by a Householder reflection: (rows, variables, variables − 1).

    `directions` is shaped (rows, variables), with no negative entry, so the axes turn smoothly with it.
    """
    identity = np.eye(directions.shape[1])
    normal = directions + identity[0]
    return np.asarray(identity[:, 1:] - normal[:, :, None] * normal[:, None, 1:] / normal[:, :1, None])
