"""Changes to single keys of a study, as `--set` makes them."""

from typing import Any

from tankframe.inputs.study.documents import Document, given_document
from tankframe.inputs.study.keys import Key
from tankframe.inputs.study.layers import Layer, merge, spelt_out
from tankframe.inputs.study.yaml_reader import read_yaml
from tankframe.kernel.errors import InputError, Problem, suggest


def parse_value(text: str, origin: str) -> Any:
    """A value typed on the command line: YAML, so that lists and mappings can be given too."""
    value, _, problems = read_yaml(text, origin)
    if problems:
        raise InputError(*problems)
    if value is None and text.strip() not in ("null", "~"):
        raise InputError(Problem("there is no value", "Give one, or `null` to remove the key.", origin))
    return value


def override_document(name: str, value: Any) -> Document:
    """The value of an override as plain data, under the name by which errors refer to it."""
    return value if isinstance(value, Document) else given_document(f"--set {name}", value)


def apply_override(study: dict[str, Any], name: str, value: Any) -> tuple[dict[str, Any], Layer]:
    """A changed copy of the study, and the layer that says so. None removes the key.

    An entry of a list is named by its position from 0, or by the plugin that it uses.
    """
    document = override_document(name, value)
    parts, value = name.split("."), document.data
    if len(parts) == 1:
        value = spelt_out({name: value})[name]
    elif parts[0] == "pipeline" and len(parts) == 2:
        value = spelt_out({"pipeline": {name: value}})["pipeline"][name]
    key: list[str | int] = []

    def refuse(message: str, fix: str) -> InputError:
        return InputError(Problem(message, fix, document.name, key=".".join(map(str, key))))

    def changed(holder: Any, parts: list[str]) -> Any:
        if not parts:
            is_entry = isinstance(holder, dict) and "use" in holder and isinstance(value, str)
            return {"use": value} if is_entry else merge(holder, value)
        if isinstance(holder, list):
            names = [item.get("use") if isinstance(item, dict) else None for item in holder]
            places = [place for place, used in enumerate(names) if parts[0] in (str(place), used)]
            if len(places) != 1:
                fix = suggest(parts[0], [*filter(None, map(str, filter(None, names))), *map(str, range(len(holder)))])
                if places:
                    fix = f"Name one by its position: {' or '.join(map(str, places))}."
                raise refuse(f"the list has {'several entries' if places else 'no entry'} '{parts[0]}'", fix)
            part: Any = places[0]
            holder = list(holder)
        else:
            if holder is not None and not isinstance(holder, dict):
                raise refuse(f"this is a single value, with no key '{parts[0]}'", "Set the whole value.")
            part, holder = parts[0], dict(holder or {})
        key.append(part)
        if value is None and len(parts) == 1:
            if isinstance(holder, dict) and part not in holder:
                raise refuse("there is no such key to remove", suggest(part, holder))
            del holder[part]
        else:
            holder[part] = changed(holder[part] if isinstance(holder, list) else holder.get(part), parts[1:])
        return holder

    if len(parts) > 8 or not all(parts):
        raise refuse("this is not a key", "Write it as tank.product.density.")
    study = changed(study, parts)
    at: Key = tuple(key)
    return study, Layer(document, value, at)
