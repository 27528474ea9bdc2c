"""A calibration. Use it with `calibration: released-calibration`, in a study that has `readings`."""

from tankframe.api import Calibration, Distribution, Update, hookimpl, quantity


def update(evidence, *, variation):
    """One element's rates. `evidence.general_rate` inverts the study's wear law, whichever that is."""
    if not evidence.thickness:
        return Update()
    last = evidence.thickness[-1]
    rate = evidence.general_rate(last.unworn - last.values.min(), last)
    return Update(general=Distribution(rate, variation * rate, "lognormal")) if rate else Update()


@hookimpl
def tankframe_calibration():
    yield Calibration(
        name="released-calibration",
        summary="The rate of the thinnest reading, with a fixed scatter.",
        source="Say where the method comes from",
        function=update,
        options={"variation": quantity("The rate's sd over its mean.", default=0.2, minimum=0)},
    )
