"""The two figures by which tanks are ranked. They are found at fixed times, whatever a study's horizon and step."""

import numpy as np
from attrs import evolve, frozen

from tankframe.analyses.assess.forecast import Forecast
from tankframe.analyses.assess.run import SystemResult, system_result
from tankframe.analyses.results import CheckName
from tankframe.analyses.study import Study
from tankframe.kernel.arrays import Array
from tankframe.kernel.errors import InputError
from tankframe.kernel.reliability import Reliability

# Years from today. Risk is the mean over the first; a life is sought in the first, and then in the second.
_RISK_YEARS = np.arange(11.0)
_LATER_YEARS = np.array([10.0, 15, 20, 25, 30, 40, 50, 65, 80, 100])
LONGEST_LIFE = float(_LATER_YEARS[-1])


@frozen(kw_only=True)
class Standing:
    """`years_left` is None if it is more than `years_sought`."""

    years_left: float | None
    years_sought: float
    governing: CheckName
    mean_probability: float
    warnings: tuple[str, ...] = ()


def standing_of(study: Study, own: SystemResult) -> Standing:
    """`own` is the result at the study's own times, which serves where those are the fixed ones."""
    age = study.tank.age
    reaches = study.step == 1 and study.horizon >= age + _RISK_YEARS[-1]
    try:
        near = own if reaches else _ahead(study, _RISK_YEARS)
        far = near if near.safe_life is not None else _ahead(study, _LATER_YEARS)
    except InputError as error:
        # A plugin's table may end at the horizon.
        warning = f"It is ranked by the years up to its horizon only: {error.problems[0].message}."
        return Standing(
            years_left=own.remaining_life,
            years_sought=study.horizon - age,
            governing=own.governing,
            mean_probability=_mean(np.interp(age + _RISK_YEARS, study.times, own.failure_probability)),
            warnings=(warning,),
        )
    return Standing(
        years_left=far.remaining_life,
        years_sought=LONGEST_LIFE,
        governing=far.governing,
        mean_probability=_mean(np.array(near.failure_probability[: _RISK_YEARS.size])),
    )


def _ahead(study: Study, years: Array) -> SystemResult:
    times, model = study.tank.age + years, study.model
    if times[-1] > model.scope.horizon:
        # What a check depends on is only known up to the model's horizon.
        model = model.rebuilt(scope=evolve(model.scope, horizon=float(times[-1])))
    forecast = Forecast(Reliability(model, study.pipeline), times)
    return system_result(evolve(study, model=model), forecast, study.pipeline.aggregation)


def _mean(yearly: Array) -> float:
    return float(np.trapezoid(yearly) / _RISK_YEARS[-1])
