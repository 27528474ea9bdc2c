"""The options by which both cost models take the loss ψ."""

from tankframe.api import quantity

LOSS_OPTIONS = {
    "failure_loss": quantity("ψ: the money lost in a year spent failed.", minimum=0, maximum=1e15),
    "failure_loss_ratio": quantity(
        "Instead: ψ over the tank's value.", default=1, minimum=0, maximum=1e6, assumed=True
    ),
}
LOSS_IS_GIVEN_ONCE = (("failure_loss", "failure_loss_ratio"),)
