"""Text with quantities in it, which a plugin writes as `{12.7 mm}`."""

import re
from collections.abc import Iterable

NUMBER = r"[-+]?(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?(?:[eE][-+]?\d+)?"
MARKED = re.compile(rf"\{{({NUMBER}) ?(mm/yr|mm|m|MPa|kPa|cm\^3|%|yr|years|)\}}")


class QuantityText(str):
    """Reads as plain text in SI units, and keeps the `marked` text so that outputs can show other units."""

    marked: str


def number_of(text: str) -> float:
    return float(text.replace(",", ""))


def in_si(text: str) -> str:
    """The text without its braces."""

    def plain(match: re.Match[str]) -> str:
        return f"{float(f'{number_of(match[1]):.5g}'):zg} {match[2]}".rstrip()

    if not MARKED.search(text):
        return text
    result = QuantityText(MARKED.sub(plain, text))
    result.marked = text
    return result


def all_in_si(texts: Iterable[str]) -> tuple[str, ...]:
    return tuple(map(in_si, texts))
