"""`analyse`: running an analysis that a plugin gives."""

import json
from typing import Any

import attrs
from attrs import frozen

from tankframe.analyses.load.run import StudySource, as_study
from tankframe.analyses.results import Result, provenance_of
from tankframe.analyses.titles import titles_of
from tankframe.kernel.errors import PluginError
from tankframe.plain import plain


@frozen(kw_only=True)
class AnalysisResult(Result):
    """The result of `analyse`. `result` is the record that the plugin named in `analysis` gave for this `tank`."""

    analysis: str
    tank: str
    result: Any


def analyse(study: StudySource, name: str) -> Result:
    """Run an analysis that a plugin gives, as `tankframe NAME STUDY` does.

    Parameters
    ----------
    study : Study, str, path or dict
        A loaded study, or anything that `load_study` takes. For an analysis in a folder of plugins, load the study
        with `plugins_dirs`.
    name : str
        The analysis, as `tankframe plugins list` names it.

    Returns
    -------
    AnalysisResult
        The plugin's own record is its `result`. A shipped analysis gives its own kind of result instead.

    Raises
    ------
    InputError
        If there is no such analysis, or it does not suit the study.
    PluginError
        If the plugin raises, or gives anything but a record of finite numbers and text.

    Examples
    --------
    >>> import tankframe
    >>> tankframe.analyse("in-service", "backtest").forecasts[0].element
    'course-1'
    """
    study = as_study(study)
    analysis = study.default_choice("analysis", name)
    result = analysis(study)
    if isinstance(result, Result):
        return result
    if not attrs.has(type(result)):
        raise PluginError(f"{analysis} gave a {type(result).__name__}, and not an instance of an attrs class")
    with analysis.blamed():
        data = plain(result)
        try:
            json.dumps(data, allow_nan=False)
        except ValueError:
            raise PluginError(f"{analysis} gave NaN or infinity; give None where there is no number") from None
    return AnalysisResult(
        analysis=name,
        tank=study.tank.name,
        result=result,
        warnings=study.warnings,
        provenance=provenance_of(study, [analysis]),
        titles=titles_of(study),
    )
