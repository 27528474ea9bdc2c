"""What tankframe has to say, as records. An output puts them into words and units; nothing reads them back as text.

Each record is also a `str`: the English text that JSON gives, with identifiers and SI units.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, Self

from attrs import evolve, field, frozen
from attrs.validators import in_

from tankframe.numerals import elements_text

# `yr` is a service age, and `years` a span of time.
UNITS: tuple[str, ...] = ("", "mm", "m", "mm/yr", "MPa", "kPa", "cm^3", "%", "yr", "years", "m^2", "m^3", "m/s")
UNITS += ("km/h", "kg/m^3", "°C", "1/m^3")
# How a plugin's plain text marks a quantity: `{12.7 mm}`.
_MARKED = re.compile(
    rf"\{{([-+]?(?:\d{{1,3}}(?:,\d{{3}})+|\d+)(?:\.\d+)?(?:[eE][-+]?\d+)?) ?({'|'.join(map(re.escape, UNITS))})\}}"
)


@frozen
class Quantity:
    """A number with its unit, which an output shows in the user's own units.

    Parameters
    ----------
    value : float
        The number, in `unit`.
    unit : str
        One of mm, m, m^2, m^3, mm/yr, m/s, km/h, MPa, kPa, cm^3, kg/m^3, °C, %, years (a span), yr (a service age),
        1/m^3 (a price for each), or "" for none.
    rounding : str, optional
        `up` or `down`, for a limit that must not read as less strict than it is; or `as-given`, for a size that
        someone chose, which keeps its digits; or `as-limit`, which is `down` with no idle zeros.
        By default it is rounded to the nearest, as is usual for its unit.

    Examples
    --------
    >>> f"{Quantity(12.7, 'mm')}, {Quantity(12.7, 'mm'):.2f}, {Quantity(12.7, 'mm').number}"
    '12.7 mm, 12.70 mm, 12.7'
    """

    value: float = field(converter=float)
    unit: str = field()
    _shows_unit: bool = field(default=True, kw_only=True, repr=False)
    _rounding: str = field(
        default="", kw_only=True, repr=False, validator=in_(("", "up", "down", "as-given", "as-limit"))
    )

    @unit.validator
    def _is_known(self, _: object, unit: str) -> None:
        if unit not in UNITS:
            raise ValueError(f"a quantity cannot be in {unit!r}; the units are {', '.join(map(repr, UNITS))}")

    @property
    def number(self) -> "Quantity":
        """The same with its unit left unsaid, as the first of "3 to 4 mm"."""
        return evolve(self, shows_unit=False)

    def __format__(self, spec: str) -> str:
        number = format(self.value, spec) if spec else f"{float(f'{self.value:.5g}'):zg}"
        return f"{number} {self.unit}" if self.unit and self._shows_unit else number


class Name(str):
    """The identifiers of things of one `kind`, which an output shows by their titles.

    The kind is `element`, `check`, `action`, `unit`, `key`, or a hook. A `key` of a study or a flag is shown as it
    must be typed, and in `plain_words` on a page that is to be signed. In a message, `{name:label}` leaves out the
    article.
    """

    kind: str
    identifiers: tuple[str, ...]
    plain_words: str

    def __new__(cls, text: str, kind: str, identifiers: Iterable[str], plain_words: str = "") -> Self:
        name = super().__new__(cls, text)
        name.kind, name.identifiers, name.plain_words = kind, tuple(identifiers), plain_words
        return name

    def __reduce__(self) -> tuple[Any, ...]:
        return Name, (str(self), self.kind, self.identifiers, self.plain_words)

    def __format__(self, spec: str) -> str:
        return str(self)


class Message(str):
    """A sentence or a phrase, kept as a record so that each output can show it in its own units and titles.

    Parameters
    ----------
    code : str
        Says which message this is, as `floor-too-thin`. Programs go by it, and never by the words.
        One whose code is `advice`, as the value of a field `advice`, is left off a report.
    template : str
        The English words, with a `{field}` for each value, as for `str.format`. It is a constant: whatever varies,
        and all that a user wrote, goes among the values.
    **values
        Each is a `Quantity`, a name from `element_name`, another message, a number, a date or plain text.

    Examples
    --------
    >>> thin = Message("thin", "{part} has {left} left.", part=element_name("course-2"), left=Quantity(6.35, "mm"))
    >>> thin
    'course-2 has 6.35 mm left.'
    >>> thin.code, thin.values["left"].value
    ('thin', 6.35)

    A report in US units shows it as "Course 2 has 0.250 in left."
    """

    code: str
    template: str
    values: Mapping[str, Any]

    def __new__(cls, code: str, template: str, /, **values: Any) -> Self:
        try:
            message = super().__new__(cls, template.format_map(values))
        except KeyError as error:
            given = ", ".join(values) or "none"
            raise ValueError(f"the message '{code}' has no value for its field {error}; it is given {given}") from None
        message.code, message.template, message.values = code, template, values
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str, str], dict[str, Any]]:
        return (self.code, self.template), dict(self.values)


def phrase(words: str) -> str:
    """Constant words, such as a title or a column's heading, marked for translation. Plain text never is translated.

    Parameters
    ----------
    words : str
        In English. Braces in them are kept as they are.

    Returns
    -------
    str
        A `Message` with no fields.
    """
    return Message("phrase", words.replace("{", "{{").replace("}", "}}"))


class _OfAnElement(Protocol):
    @property
    def limit_state(self) -> str: ...
    @property
    def element(self) -> str: ...


def element_name(*elements: str) -> Name:
    """One or more elements, as a value of a `Message` or a cell of a `Worksheet`.

    Parameters
    ----------
    *elements : str
        Their names in the study, as `course-1` and `bottom`.

    Returns
    -------
    str
        It reads as "course-1..3, bottom", and people see "courses 1 to 3, the floor". In a message, the field
        `{name:label}` leaves out the article.
    """
    names = list(dict.fromkeys(elements))
    return Name(elements_text(names), "element", names)


def check_name(check: _OfAnElement) -> Name:
    """A check, as a value of a `Message`.

    Parameters
    ----------
    check : Check

    Returns
    -------
    str
        It reads as the limit state's name, "of" and the element's. People see "the hoop strength of course 2".
    """
    return Name(f"{check.limit_state} of {check.element}", "check", (check.limit_state, check.element))


def plugin_name(hook: str, name: str) -> Name:
    """A plugin, as a value of a `Message`.

    Parameters
    ----------
    hook : str
        Its hook, as `limit_state` or `planner`.
    name : str
        Its name.

    Returns
    -------
    str
        It reads as the name in quotes, and people see the plugin's `label`.
    """
    return name_of(hook, name, f"'{name}'")


def name_of(kind: str, identifier: str, text: str | None = None) -> Name:
    """An action, one of the `UNITS`, or a plugin by its hook. `text` is how JSON gives it, if not bare."""
    return Name(identifier if text is None else text, kind, [identifier])


def key_name(key: str, title: str) -> Name:
    """A key of a study or a flag of a command, as a value of a `Message`.

    Parameters
    ----------
    key : str
        As the message is to show it to someone who must type it, with any backticks.
    title : str
        What it is in plain words, for a page that is to be signed.

    Returns
    -------
    str
        It reads as `key`.
    """
    return Name(key, "key", [key.strip("`")], title)


def joined(parts: Iterable[object], separator: str = ", ") -> Message:
    """Several messages, names or quantities as one. `str.join` would leave only their English text.

    Parameters
    ----------
    parts : iterable
        Anything that may be a value of a `Message`.
    separator : str
        What stands between them. A word is to be a `phrase`.

    Returns
    -------
    Message
    """
    values = {f"part{place}": part for place, part in enumerate(parts)}
    if isinstance(separator, Message):
        return Message("joined", "{between}".join(f"{{{name}}}" for name in values), between=separator, **values)
    return Message("joined", separator.join(f"{{{name}}}" for name in values), **values)


def from_plugin(text: str) -> str:
    """A plugin's text as a message, if it is plain text that marks a quantity as `{12.7 mm}`."""
    pieces = _MARKED.split(text) if type(text) is str else [text]
    if len(pieces) == 1:
        return text
    parts: list[object] = [pieces[0]]
    for number, unit, after in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        parts += [Quantity(number.replace(",", ""), unit), after]
    return joined(parts, "")
