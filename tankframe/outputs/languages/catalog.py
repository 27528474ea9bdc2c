"""A language's gettext catalog, with its forms for numbers and dates."""

import datetime
import gettext
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from babel import Locale
from babel.dates import format_date
from babel.messages.pofile import read_po
from babel.numbers import get_decimal_symbol, get_group_symbol

from tankframe.kernel.messages import phrase

FOLDER = Path(__file__).parent
_PLAIN_DATE = phrase("yyyy-MM-dd")


class Catalog:
    """The translations of one language. English text that it lacks, such as a plugin's, stays as it is."""

    def __init__(self, language: str) -> None:
        with (FOLDER / f"{language}.po").open("rb") as stream:
            entries = read_po(stream, abort_invalid=True)
        self._locale = Locale.parse(language)
        self._plural_form = gettext.c2py(entries.plural_expr)
        self._forms: Mapping[tuple[str | None, str], tuple[str, ...]] = {
            (each.context, _forms(each.id)[0]): _forms(each.string)
            for each in entries
            if each.id and each.string and not each.fuzzy
        }
        self._marks = str.maketrans({".": get_decimal_symbol(self._locale), ",": get_group_symbol(self._locale)})

    def translated(self, english: str, *contexts: str, count: object = 1) -> str:
        """By the first of the `contexts` that has an entry for it, or else by the entry with none."""
        found = (self._forms.get((each, english)) for each in (*contexts, None))
        forms = next(filter(None, found), (english,))
        return forms[self._plural_form(round(count))] if len(forms) > 1 and isinstance(count, int | float) else forms[0]

    def number(self, english: str) -> str:
        return english.translate(self._marks)

    def date(self, date: datetime.date, pattern: str) -> str:
        """`pattern` is Unicode's, as `LLLL y`."""
        return format_date(date, pattern or self.translated(_PLAIN_DATE), self._locale)


def _forms(given: object) -> tuple[str, ...]:
    return tuple(given) if isinstance(given, tuple | list) else (str(given),)


@cache
def catalog_of(language: str) -> Catalog:
    return Catalog(language)
