"""Rules that tie several keys of a study together. Each runs when the keys that it needs are sound."""

import math
from typing import Any

from tankframe.inputs.study.keys import lookup
from tankframe.inputs.study.validation import Validation
from tankframe.kernel.messages import Message, joined, key_name
from tankframe.kernel.surveys import SAME_TIME

MOST_STEPS = 5000
# In years: something may be found and put right so long before the last readings of one inspection.
INSPECTION_LASTS = 0.25


def check_consistency(study: dict[str, Any], surveyed: float, validation: Validation) -> None:
    """`surveyed` is the service age at the latest survey, or 0."""
    if isinstance(study.get("tank"), dict):
        _check_history(study["tank"], validation)
        _check_observations(study, surveyed, validation)
        _check_times(study, validation)


def check_plates(tank: dict[str, Any], validation: Validation) -> None:
    roof = tank.get("roof")
    if isinstance(roof, dict) and roof.get("type") != "none" and "thickness" not in roof:
        validation.report(("tank", "roof", "thickness"), "is missing", "Add it, in mm; or give `type: none`.")
    courses = range(validation.courses or 0)
    for key in (("bottom",), ("roof",), *(("courses", place) for place in courses)):
        if all(validation.is_sound("tank", *key, name) for name in ("thickness", "tolerance")):
            plate = lookup(tank, key)
            if plate["tolerance"] >= plate.get("thickness", math.inf):
                validation.report(("tank", *key, "tolerance"), "leaves nothing of the plate", "Both are in mm.")
    fill = ("tank", "product", "fill_height")
    heights_known = all(validation.is_sound("tank", "courses", place, "height") for place in courses)
    if courses and heights_known and validation.is_sound(*fill):
        height, level = (
            math.fsum(course["height"] for course in tank["courses"]),
            tank["product"]["fill_height"],
        )
        if level > height + 1e-6:
            message = f"the fill of {level:g} m is above the top of the shell, {height:g} m"
            validation.report(fill, message, "Lower it, or check the courses' heights.")


def drop_loads_of_no_roof(tank: dict[str, Any], validation: Validation) -> None:
    """A deck that floats in the open holds no gas, and hands no load to the shell. Results say what was dropped."""
    is_sound = all(validation.is_sound("tank", key) for key in ("roof", "loads", "assumed"))
    if not is_sound or lookup(tank, ("roof", "type")) != "external-floating":
        return
    if given := [name for name in ("overpressure", "vacuum", "snow", "roof") if tank["loads"][name]]:
        tank["loads"] = tank["loads"] | dict.fromkeys(given, 0)
        sentence = Message(
            "loads-dropped",
            "An external floating roof holds no gas and puts no load on the shell, so these are taken as zero: "
            "{loads}. Whether the deck floats under its load is not checked.",
            loads=joined(key_name(f"loads.{name}", name) for name in given),
        )
        tank["assumed"] = [*tank.get("assumed", ()), sentence]


def _check_history(tank: dict[str, Any], validation: Validation) -> None:
    for place, repair in enumerate(tank["history"] if isinstance(tank["history"], list) else []):
        key = ("tank", "history", place)
        if validation.is_sound(*key, "at") and validation.is_sound("tank", "age") and repair["at"] > tank["age"]:
            what = "look" if "look" in repair else "repair"
            message = f"the {what} at {repair['at']:g} years is after the tank's age, {tank['age']:g}"
            validation.report((*key, "at"), message, "The history holds the past only: check tank.age.")


def _check_observations(study: dict[str, Any], surveyed: float, validation: Validation) -> None:
    if not (validation.is_sound("inspection") and validation.is_sound("tank", "age")):
        return
    observations = study.get("inspection", {}).get("observations", [])
    if observations and not study.get("readings"):
        message = "a study with no readings has no verdict, so these would not count"
        validation.report(("inspection", "observations"), message, "Add the inspection's `readings`.")
    for place, each in enumerate(observations):
        if each.get("done", 0) > study["tank"]["age"] + SAME_TIME:
            fix = "Raise tank.age to the day for which the verdict is wanted."
            validation.report(("inspection", "observations", place, "done"), "is after the tank's age", fix)
        elif each.get("done", math.inf) < each.get("found", surveyed) - INSPECTION_LASTS:
            fault = "is before it was found" if "found" in each else "is before the latest survey"
            fix = "Check the date. For a finding of an earlier inspection, give that one's date as `found`."
            validation.report(("inspection", "observations", place, "done"), fault, fix)


def _check_times(study: dict[str, Any], validation: Validation) -> None:
    if validation.is_sound("tank", "age") and validation.is_sound("horizon"):
        age, horizon = study["tank"]["age"], study["horizon"]
        if horizon < age:
            message = f"the horizon, {horizon:g} years, is before the tank's age, {age:g}"
            validation.report(
                ("horizon",),
                message,
                "It is a service age, not a time from now: raise it, in the study or with `--set horizon=AGE`.",
            )
        elif validation.is_sound("step") and horizon - age > MOST_STEPS * study["step"]:
            message = f"makes more time steps than the limit of {MOST_STEPS:,}"
            validation.report(("step",), message, "Take a longer step: safe lives do not depend on it.")
