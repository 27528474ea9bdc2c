"""Figures that a code asks for beside its checks."""

from collections.abc import Callable

from attrs import frozen

from tankframe.kernel.state import TankState


@frozen
class Finding:
    """An upper limit, such as a fill height or a due date. Of all the checks' findings of one `name`, the least holds.

    `unit` is `m`, or `yr` for a service age. `basis` says in a few words how it was found.
    """

    name: str
    value: float
    unit: str
    basis: str = ""


@frozen(eq=False)
class Outlook:
    """One check at the mean rates, and at each measured plate's thinnest reading. `state` is today's.

    `inspected` is the service age at its element's latest survey or repair, or today's if it has no readings.
    `life()` gives the years from then until its margin is zero, or infinity if that takes centuries.
    The rate is known if it is measured, or is the user's own.
    """

    state: TankState
    inspected: float
    rate_known: bool
    life: Callable[[], float]
