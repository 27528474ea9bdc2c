"""A limit state. Add `released-limit-state` to `limit_states`."""

from functools import partial

from tankframe.api import Check, LimitState, element_list, hookimpl, quantity


def margin(element, allowance, state):
    """At least zero while the element holds. The state holds numpy arrays, in mm."""
    return allowance - state[element].loss


def checks(tank, *, elements, allowance):
    for element in tank.select(elements):
        # Monotone: once failed, it stays failed as wear grows.
        yield Check(element.name, partial(margin, element.name, allowance), monotone=True)


@hookimpl
def tankframe_limit_state():
    yield LimitState(
        name="released-limit-state",
        summary="General wear stays within the corrosion allowance.",
        source="Say where the condition comes from",
        function=checks,
        options={
            "elements": element_list("courses"),
            "allowance": quantity("The corrosion allowance.", "mm", default=0.5, minimum=0),
        },
    )
