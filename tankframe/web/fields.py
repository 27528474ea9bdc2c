"""One value of a study as a field of a form, and back."""

import datetime
import json
import math
import re
from typing import Any

from attrs import define, field

from tankframe.inputs.cells.quantities import parse_number
from tankframe.inputs.study.documents import given_document
from tankframe.inputs.study.faults import types_of
from tankframe.inputs.study.keys import Key, dotted
from tankframe.inputs.study.layers import Layer, Stack
from tankframe.inputs.study.schemas import Schema
from tankframe.inputs.study.validation import Validation
from tankframe.inputs.survey.parts import element_of, is_element
from tankframe.kernel.errors import UnsuitableError
from tankframe.kernel.units import factor

_US_UNITS = {"mm": "in", "m": "ft", "mm/yr": "mpy", "MPa": "psi", "kPa": "psf", "kg/m^3": "SG", "km/h": "mph"}
_UNIT_TITLES = {"kg/m^3": "kg/m³", "cm^3": "cm³", "SG": "specific gravity", "yr": "years"}
_BARE_NUMBER = re.compile(r"[-+]?[\d.,/ ]*\d[\d.,]*")
_ANSWERS = {"yes": True, "no": False}
# The trade's words, where a study's key is another.
_TITLES = {"bottom": "Floor", "observations": "Findings", "text": "Finding", "at": "When"}
_TITLES |= {"found": "Found on", "done": "Put right on"}


@define(eq=False)
class Field:
    """`value` is the study's own, and `inherited` what holds if the field is left empty; or None."""

    key: Key
    schema: Schema
    value: Any
    inherited: Any
    units: str
    origin: str = ""
    errors: list[str] = field(factory=list)

    @property
    def name(self) -> str:
        return dotted(self.key)

    @property
    def label(self) -> str:
        title = "Value, or mean" if self.key[-1] == "mean" else title_of(self.key[-1])
        unit = "a date, or years" if self.schema.get("x-date") else _UNIT_TITLES.get(self._unit, self._unit)
        return f"{title} ({unit})" if unit else title

    @property
    def help(self) -> str:
        between = " Put ; between them." if self._types == {"array"} else ""
        return str(self.schema.get("description", "")).replace("`", "") + between

    @property
    def choices(self) -> list[str]:
        listed = list(_ANSWERS) if self._types == {"boolean"} else [str(each) for each in self.schema.get("enum", ())]
        return [*listed, self.text] if listed and self.text and self.text not in listed else listed

    @property
    def text(self) -> str:
        return self._shown(self.value)

    @property
    def placeholder(self) -> str:
        default = self.schema.get("default") if self.inherited is None else self.inherited
        return self._shown(default) if default not in ({}, []) else ""

    def parsed(self, text: str) -> Any:
        """None if it is empty. A text that was not touched keeps its value to the last digit."""
        text = text.strip()
        if text.split() == self.text.split() or not text:
            return self.value if text else None
        if self._types == {"array"}:
            return [
                self._scalar(each.strip(), self.schema.get("items", {})) for each in text.split(";") if each.strip()
            ]
        return self._scalar(text, self.schema)

    @property
    def _types(self) -> set[str]:
        return set(types_of(self.schema))

    @property
    def _own_unit(self) -> str:
        return str(self.schema.get("x-unit") or self.schema.get("items", {}).get("x-unit") or "")

    @property
    def _unit(self) -> str:
        return _US_UNITS.get(self._own_unit, self._own_unit) if self.units == "us" else self._own_unit

    def _shown(self, value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, list) and not any(isinstance(each, list | dict) for each in value):
            return "; ".join(map(self._shown, value))
        if isinstance(value, list | dict):
            return json.dumps(value, ensure_ascii=False)
        if isinstance(value, int | float) and self._unit != self._own_unit:
            converted = value / factor(self._unit, self._own_unit)
            return f"{converted:.0f}" if converted >= 1e5 else f"{converted:.6g}"
        if (
            isinstance(value, str)
            and self._unit
            and _BARE_NUMBER.fullmatch(bare := value.removesuffix(f" {self._unit}"))
        ):
            return bare if bare != value or self._unit == self._own_unit else f"{value} {self._own_unit}"
        return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)

    def _scalar(self, text: str, schema: Schema) -> Any:
        types = set(types_of(schema))
        if types == {"boolean"}:
            return _ANSWERS.get(text, text)
        if self._unit != self._own_unit and _BARE_NUMBER.fullmatch(text):
            return f"{text} {self._unit}"
        if self.key[-1] == "element" and is_element(named := element_of(text)):
            return named
        if self.key[0] == "prices" and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
            # No price has three decimals, so this is as doubtful as 50,000.
            return text.replace(".", ",")
        if types == {"string"} or (types == {"string", "integer"} and not self._unit):
            return text
        try:
            number = parse_number(text)
        except UnsuitableError:
            # The study's own check says what is wrong with it, as with the comma of 50,000.
            return text
        return text if not math.isfinite(number) else int(number) if number.is_integer() else number


def checked(value: Any, schema: Schema, commissioned: datetime.date | None = None) -> Any:
    """In the schema's units; None if a study would refuse it."""
    validation = Validation(Stack([Layer(given_document("", {}), {})]), commissioned=commissioned, unchecked=[])
    value = validation.checked(value, schema)
    return None if validation.problems else value


def title_of(name: object) -> str:
    return _TITLES.get(str(name)) or str(name).replace("_", " ").capitalize()


def key_title(key: Key) -> str:
    """As the forms call it. Rows are counted from 1."""
    parts = key[1:] if key[1:] and key[0] in ("tank", "inspection") else key
    return ", ".join(f"row {each + 1}" if isinstance(each, int) else title_of(each) for each in parts).capitalize()
