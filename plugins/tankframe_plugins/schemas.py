"""Shorthands for the schemas of the keys that plugins add to a tank."""

from typing import Any

from tankframe.api import quantity


def section(description: str, *required: str, **properties: dict[str, Any]) -> dict[str, Any]:
    """A mapping with these keys and no others."""
    return {
        "description": description,
        "type": "object",
        "properties": properties,
        "required": list(required),
        "additionalProperties": False,
    }


def list_of(description: str, item: dict[str, Any], *, most: int, least: int = 0) -> dict[str, Any]:
    return {"description": description, "type": "array", "items": item, "minItems": least, "maxItems": most}


def plate_keys() -> dict[str, dict[str, Any]]:
    return {
        "thickness": quantity("The design thickness.", "mm", minimum=1, maximum=100),
        "tolerance": quantity("The minus rolling tolerance; 0 if not given.", "mm", minimum=0, maximum=20),
    }
