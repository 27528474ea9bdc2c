"""The constants of the forecast. All are assumed."""

from attrs import frozen


@frozen(kw_only=True)
class Settings:
    """The options of the calibration `bayesian` that this forecast uses, under their own names."""

    as_built_mean: float
    as_built_sd: float
    survey_sd: float
    reading_sd: float
    conflict_level: float
    inspected_share: float
    pit_error: float
    pit_spread: float
    least_pit_spread: float
    patch_area: float
    unevenness: float
    prior_doubt: float
    passing_change: float
    lasting_change: float
    changes_per_year: float
    lining_failure: float
    missed_again: float
