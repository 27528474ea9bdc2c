"""Bayesian updating of the study's rates."""

from collections.abc import Iterator

from attrs import evolve

from tankframe.api import Calibration, Evidence, Update, hookimpl, one_of, quantity
from tankframe_plugins import sources


def bayesian(evidence: Evidence, *, wear: str, pit_scatter: float, **options: float) -> Update:
    # Slow to load, and a study with no readings does not need them.
    from tankframe_plugins.calibration.even.pitting import PitErrors, update_local
    from tankframe_plugins.calibration.even.thinning import Errors, update_general
    from tankframe_plugins.calibration.uneven.deepest_pit import update_pitting
    from tankframe_plugins.calibration.uneven.settings import Settings
    from tankframe_plugins.calibration.uneven.thinnest import update_thinning

    settings, thinning, pitting = Settings(**options), Update(), Update()
    errors = Errors(settings.as_built_mean, settings.as_built_sd, settings.survey_sd, settings.reading_sd)
    if evidence.thickness and wear == "even":
        thinning = update_general(evidence, errors, settings.conflict_level)
    elif evidence.thickness:
        thinning = update_thinning(evidence, settings)
    law = thinning.general or evidence.prior.general
    general = law.mean if law else 0.0
    if evidence.pits and wear == "even":
        pit_errors = PitErrors(settings.survey_sd, settings.pit_error, pit_scatter, settings.inspected_share)
        pitting = update_local(evidence, general, pit_errors, settings.conflict_level)
    elif evidence.pits:
        pitting = update_pitting(evidence, general, settings)
    conflicts = {**thinning.conflicts, **pitting.conflicts}
    return evolve(
        thinning,
        local=pitting.local,
        pitting=pitting.pitting,
        conflicts=conflicts,
        warnings=(*thinning.warnings, *pitting.warnings),
    )


@hookimpl
def tankframe_calibration() -> Iterator[Calibration]:
    def length(description: str, default: float, least: float = 0) -> dict[str, object]:
        return quantity(description, "mm", default=default, minimum=least, maximum=5, assumed=True)

    def share(description: str, default: float) -> dict[str, object]:
        return quantity(description, default=default, minimum=1e-4, maximum=1, assumed=True)

    def assumed(description: str, default: float, least: float, most: float) -> dict[str, object]:
        return quantity(description, default=default, minimum=least, maximum=most, assumed=True)

    yield Calibration(
        name="bayesian",
        label="Bayesian forecast",
        summary="Forecasts the thinnest place and the deepest pit, with their errors and changes of rate.",
        source=sources.OWN,
        function=bayesian,
        options={
            "wear": one_of(
                "`uneven` follows the thinnest place, at a rate that may change. `even` is the papers' plate: it "
                "follows the mean at one rate for ever, which overstates a real plate's life, and takes none of "
                "the options from `patch_area` on.",
                "uneven",
                "even",
            ),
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
            "pit_scatter": share("With `wear: even`: the scale of pits over the deepest, before they are seen.", 0.15),
            "pit_error": share("How far the deepest pit strays from the wear law, as a share of its depth.", 0.1),
            "conflict_level": quantity(
                "A survey less likely than this conflicts with the rate.", default=0.01, minimum=1e-6, maximum=0.2
            ),
            "patch_area": quantity(
                "The area whose thickness a check reads.", "m^2", default=1, minimum=0.01, maximum=100, assumed=True
            ),
            "unevenness": assumed("The most that patches' wear usually scatters, over its mean.", 0.7, 0.01, 3),
            "prior_doubt": assumed("The chance that the study's rate is no guide.", 0.25, 1e-3, 1),
            "passing_change": assumed("The sd of the rate's logarithm from one five years to the next.", 0.1, 0, 1),
            "lasting_change": assumed("The sd of a lasting change in the rate's logarithm.", 0.5, 0, 2),
            "changes_per_year": assumed("How often a lasting change comes.", 0.012, 1e-4, 0.5),
            "pit_spread": assumed("The Gumbel scale of deep pits, over the depth of the deepest.", 0.04, 0, 1),
            "lining_failure": assumed("The chance that a lining fails before its stated life.", 0.3, 0, 0.9),
            "missed_again": assumed(
                "The share of what one search missed that is out of the next one's reach.", 0, 0, 1
            ),
            "least_pit_spread": length("That scale where the pits are shallow.", 0.5),
        },
        examples=[{"inspected_share": 1, "as_built_sd": 0}, {"wear": "even"}],
        default=True,
    )
