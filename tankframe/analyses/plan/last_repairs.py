"""What a planner must know of an element's planned past."""

from attrs import field, frozen

from tankframe.kernel.arrays import Array


@frozen(eq=False)
class LastRepairs:
    """The service ages of an element's latest planned repairs, by row; −inf where there is none.

    `thickness` is the design thickness of the latest planned renewal that gave one, or else 0.
    Rows with planned protection need `rate_factors`, shaped (changes, 3, rows): what `ScheduleProblem.rate_factors`
    gives for each row, padded by repeating its last change.
    """

    renewed: Array
    pits: Array
    cracks: Array
    reinforced: Array
    reinforcement: Array
    thickness: Array | None = field(default=None, kw_only=True)
    rate_factors: Array | None = field(default=None, kw_only=True)
