"""Rates that were fitted under one wear law mean nothing under another. `corrosion.wear_law` says which it was."""

import json
from typing import Any

from tankframe.inputs.study.keys import lookup
from tankframe.inputs.study.validation import Validation
from tankframe.kernel.choice import Choice

_KEY = ("corrosion", "wear_law")


def _fitted(data: dict[str, Any], validation: Validation) -> dict[str, Any]:
    fitted = lookup(data, _KEY)
    return fitted if isinstance(fitted, dict) and validation.is_sound(*_KEY) else {}


def adopt_fitted_options(data: dict[str, Any], validation: Validation) -> None:
    """Give the rates' own wear law each of their options that the study leaves to a default or to its preset."""
    fitted, models = _fitted(data, validation), lookup(data, ("pipeline", "degradation"))
    for at, entry in enumerate(models if fitted and isinstance(models, list) else ()):
        if isinstance(entry, dict) and entry.get("use") == fitted["use"]:
            for name, value in fitted.items():
                origin = validation.stack.origin(("pipeline", "degradation", at, name)).document
                if name not in entry or origin.name == f"preset {data.get('preset')}":
                    entry[name] = value


def check_fitted_law(data: dict[str, Any], law: Choice, validation: Validation) -> None:
    fitted, used = _fitted(data, validation), {"use": law.name, **law.options}
    if fitted and used != law.plugin.defaults(fitted) | fitted:
        wanted, found = (json.dumps(each, ensure_ascii=False).replace('"', "") for each in (fitted, used))
        validation.report(
            _KEY,
            f"the rates were fitted under the wear law {wanted}, and the study has {found}",
            f"Put {wanted} in pipeline.degradation, or fit the rates again under the study's law.",
        )
