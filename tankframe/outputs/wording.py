"""The one place where a message is put into words and units."""

from string import Formatter

from attrs import field, frozen

from tankframe.analyses.titles import Titles
from tankframe.kernel.messages import Message, Name, Quantity
from tankframe.outputs.units import Units

_FORMATTER = Formatter()


@frozen
class Wording:
    """How one output words things. A page that is `to_be_signed` shows no key of a study and no flag."""

    units: Units
    titles: Titles = field(factory=Titles)
    to_be_signed: bool = field(default=False, kw_only=True)

    def __call__(self, value: object) -> str:
        """A message, a name or a quantity as people read it. Plain text stays as it is."""
        text = _until_all_are_messages(self, self._worded(value, ""), type(value) is str)
        is_sentence = isinstance(value, Message) and value.endswith(".") and _opens_with_title(value)
        return text[:1].upper() + text[1:] if is_sentence else text

    def _worded(self, value: object, spec: str) -> str:
        if isinstance(value, Message):
            return "".join(
                words + (self._worded(_FORMATTER.get_field(name, (), value.values)[0], spec or "") if name else "")
                for words, name, spec, _ in _FORMATTER.parse(value.template)
            )
        if isinstance(value, Quantity):
            show = self.units.quantity if value._shows_unit else self.units.figure
            return show(value.value, value.unit)
        if isinstance(value, Name):
            if value.kind == "key":
                return value.plain_words if self.to_be_signed else str(value)
            return self.titles.of(value, as_label=spec == "label")
        return format(value, spec)


def _opens_with_title(value: object) -> bool:
    if not isinstance(value, Message):
        return isinstance(value, Name) and value.kind != "key"
    words, name, *_ = next(iter(_FORMATTER.parse(value.template)), ("", None))
    return not words and _opens_with_title(value.values.get(name or ""))


def _until_all_are_messages(wording: Wording, text: str, is_plain: bool) -> str:
    return wording.titles.reworded(wording.units.warning(text) if is_plain else text)
