"""Bayesian updating of the study's rates."""

from collections.abc import Iterator

from tankframe.api import Calibration, Evidence, Update, hookimpl, quantity
from tankframe_plugins import sources
from tankframe_plugins.calibration.pitting import PitErrors, update_local
from tankframe_plugins.calibration.thinning import Errors, update_general


def bayesian(
    evidence: Evidence,
    *,
    as_built_mean: float,
    as_built_sd: float,
    survey_sd: float,
    reading_sd: float,
    conflict_level: float,
    **pits: float,
) -> Update:
    thinning = pitting = Update()
    if evidence.thickness:
        thinning = update_general(evidence, Errors(as_built_mean, as_built_sd, survey_sd, reading_sd), conflict_level)
    if evidence.pits:
        general = thinning.general or evidence.prior.general
        pitting = update_local(evidence, general.mean if general else 0.0, PitErrors(survey_sd, **pits), conflict_level)
    return Update(thinning.general, pitting.local, thinning.surplus, {**thinning.conflicts, **pitting.conflicts})


@hookimpl
def tankframe_calibration() -> Iterator[Calibration]:
    def length(description: str, default: float, least: float = 0) -> dict[str, object]:
        return quantity(description, "mm", default=default, minimum=least, maximum=5, assumed=True)

    def share(description: str, default: float) -> dict[str, object]:
        return quantity(description, default=default, minimum=1e-4, maximum=1, assumed=True)

    yield Calibration(
        name="bayesian",
        summary="Updates the study's rates and the as-built thickness, allowing for the errors of a survey.",
        source=sources.OWN,
        function=bayesian,
        options={
            "as_built_mean": length("How much thicker than their design new plates are, on average.", 0, -5),
            "as_built_sd": length("The scatter of that, from plate to plate.", 0.2),
            "survey_sd": length("The error common to all readings of a survey.", 0.1),
            "reading_sd": length("The least scatter of single readings; their own, if that is more.", 0.1),
            "inspected_share": quantity(
                "The share of the area searched for pits, where a file's entry gives none. Results warn of it.",
                default=0.25,
                minimum=1e-4,
                maximum=1,
            ),
            "pit_scatter": share("The Gumbel scale of pits over the deepest one, before their depths are seen.", 0.15),
            "pit_error": share("How far the deepest pit strays from the wear law, as a share of its depth.", 0.1),
            "conflict_level": quantity(
                "A survey less likely than this refutes the rate.", default=0.01, minimum=1e-6, maximum=0.2
            ),
        },
        examples=[{"inspected_share": 1, "as_built_sd": 0}],
        default=True,
    )
