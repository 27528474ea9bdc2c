"""Rates that were fitted under one wear law mean nothing under another. `corrosion.wear_law` says which it was."""

import json
from typing import Any

from tankframe.inputs.study.keys import Key, lookup
from tankframe.inputs.study.validation import Validation
from tankframe.kernel.choice import Choice

_LAWS = ("pipeline", "degradation")
_KEY = ("corrosion", "wear_law")


def _fitted(data: dict[str, Any], validation: Validation) -> dict[str, Any]:
    fitted = lookup(data, _KEY)
    return fitted if isinstance(fitted, dict) and validation.is_sound(*_KEY) else {}


def adopt_fitted_options(data: dict[str, Any], validation: Validation) -> None:
    """Give the rates' own wear law each of their options that the study leaves to a default or to its preset.

    They would change the meaning of any other rates, so a study that has some must state the options itself.
    """
    fitted, models = _fitted(data, validation), lookup(data, _LAWS)
    for at, entry in enumerate(models if fitted and isinstance(models, list) else ()):
        if isinstance(entry, dict) and entry.get("use") == fitted["use"]:
            for name, value in fitted.items():
                if name not in entry or _is_from_preset((*_LAWS, at, name), data, validation):
                    entry[name] = value
                    if others := _rates_not_fitted(data, validation):
                        validation.report(
                            _KEY,
                            f"its `{name}` of {value} would also hold for {others}, which come from elsewhere",
                            f"If those are meant under that law too, put {_flow(fitted)} in pipeline.degradation.",
                        )


def _is_from_preset(key: Key, data: dict[str, Any], validation: Validation) -> bool:
    return validation.stack.origin(key).document.name == f"preset {data.get('preset')}"


def _rates_not_fitted(data: dict[str, Any], validation: Validation) -> str:
    fitted_in = validation.stack.origin(_KEY).document
    return ", ".join(
        f"{part}.{kind}"
        for part, rates in data["corrosion"].items()
        for kind in ("general", "local")
        if isinstance(rates, dict)
        and rates.get(kind)
        and validation.stack.origin(("corrosion", part, kind)).document is not fitted_in
    )


def _flow(entry: dict[str, Any]) -> str:
    return json.dumps(entry, ensure_ascii=False).replace('"', "")


def check_fitted_law(data: dict[str, Any], law: Choice, validation: Validation) -> None:
    fitted, used = _fitted(data, validation), {"use": law.name, **law.options}
    if fitted and used != law.plugin.defaults(fitted) | fitted:
        wanted, found = _flow(fitted), _flow(used)
        fix = f"Put {wanted} in pipeline.degradation"
        if _is_from_preset(_LAWS, data, validation):
            found, fix = f"{found}, from the preset {data['preset']}", f"Give --set 'pipeline.degradation=[{wanted}]'"
        validation.report(
            _KEY,
            f"the rates were fitted under the wear law {wanted}, and the study has {found}",
            f"{fix}, or fit the rates again under the study's law.",
        )
