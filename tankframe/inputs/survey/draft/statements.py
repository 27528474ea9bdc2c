"""What the files state, where they state it, and whether they agree."""

from attrs import define, field, frozen

from tankframe.inputs.survey.draft.values import Value

_MOST_QUOTED = 3


@frozen
class Statement:
    value: Value
    place: str

    @property
    def origin(self) -> str:
        return f"assumed: {self.value.assumed}; from {self.place}" if self.value.assumed else self.place


@define
class Statements:
    """By subject, which is a key under `tank` or a fact that leads to one, such as `shell_height`.

    `doubtful` holds the subjects that the files speak of, but that the user must settle.
    """

    by_subject: dict[str, list[Statement]] = field(factory=dict)
    notes: list[str] = field(factory=list)
    doubtful: set[str] = field(factory=set)

    def add(self, subject: str, value: Value, place: str) -> None:
        known = self.by_subject.setdefault(subject, [])
        if all(each.value != value for each in known):
            known.append(Statement(value, place))

    def doubt(self, subject: str, note: str) -> None:
        self.doubtful.add(subject)
        self.notes.append(note)

    def settled(self, subject: str) -> Statement | None:
        """The statement that assumes least, if all agree."""
        stated = sorted(self.by_subject.get(subject, ()), key=lambda each: bool(each.value.assumed))
        if not stated or subject in self.doubtful:
            return None
        others = [each for each in stated if not each.value.agrees_with(stated[0].value)]
        if not others:
            return stated[0]
        quoted = "; ".join(f"{each.value.written} ({each.place})" for each in [stated[0], *others][:_MOST_QUOTED])
        self.doubt(subject, f"The values for {subject.replace('_', ' ')} conflict, so none is used: {quoted}.")
        return None
