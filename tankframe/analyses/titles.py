"""What an inspector calls a study's checks, elements, repairs and actions. JSON and CSV keep the identifiers."""

from collections.abc import Iterable, Mapping

from attrs import field, frozen

from tankframe.analyses.study import Study
from tankframe.kernel.messages import Message, Name, joined, phrase
from tankframe.numerals import course_runs

WITH_TITLES = "with-titles"
_ELEMENTS: Mapping[str, str] = {
    "bottom": phrase("the floor"),
    "roof": phrase("the roof"),
    "junction": phrase("the foot of the shell"),
    "shell": phrase("the shell"),
}
_REPAIRS: Mapping[str, str] = {
    "full": phrase("renewal"),
    "partial": phrase("pit repair"),
    "cracks": phrase("crack repair"),
    "reinforce": phrase("reinforcement"),
}
# By the kind of name: those that no plugin's label puts into words.
_PLAIN_NAMES = {
    "distribution": (
        *(phrase("normal"), phrase("lognormal"), phrase("gamma")),
        *(phrase("weibull"), phrase("gumbel"), phrase("uniform")),
    ),
    "inspection": (phrase("internal"), phrase("external"), phrase("ultrasonic")),
}


@frozen(kw_only=True)
class Titles:
    """Titles by identifier. Whatever has no title goes by its identifier."""

    limit_states: Mapping[str, str] = field(factory=dict)
    elements: Mapping[str, str] = _ELEMENTS
    repairs: Mapping[str, str] = _REPAIRS
    actions: Mapping[str, str] = field(factory=dict)
    labels_by_hook: Mapping[str, Mapping[str, str]] = field(factory=dict)

    def of(self, name: Name, *, as_label: bool = False) -> str:
        """The title of what a message names. A label has no article."""
        first = name.identifiers[0] if name.identifiers else ""
        if name.kind == "element":
            return (self.labels if as_label else self.listed)(name.identifiers)
        if name.kind == "check":
            title = self._check(*name.identifiers)
            return title.removeprefix("the ") if as_label else title
        if name.kind == "limit":
            return Message("limit-for", "the limit for {check}", check=self.limit_state(first))
        by_kind = {"limit_state": self.limit_state, "repair": self.repair, "action": self.action}
        if name.kind in by_kind:
            return by_kind[name.kind](first)
        return self.labels_by_hook.get(name.kind, {}).get(first) or str(name)

    def attached_to(self, text: str) -> Message:
        """The text with these titles, for a result of many tanks, each of which has its own."""
        return Message(WITH_TITLES, "{text}", text=text, titles=self)

    def element(self, name: str) -> str:
        """For a sentence: "the floor"."""
        return self._runs([name])[0]

    def label(self, name: str) -> str:
        """For a table or a drawing: "floor"."""
        return self.element(name).removeprefix("the ")

    def listed(self, names: Iterable[str]) -> str:
        """For a sentence: "courses 1 to 3, the roof"."""
        return joined(self._runs(names))

    def labels(self, names: Iterable[str]) -> str:
        return ", ".join(each.removeprefix("the ") for each in self._runs(names))

    def _runs(self, names: Iterable[str]) -> list[str]:
        runs, others = course_runs(list(dict.fromkeys(names)))
        return [*(_courses(*run) for run in runs), *(self.elements.get(name) or name for name in others)]

    def _check(self, limit_state: str, element: str) -> str:
        title, part = self.limit_states.get(limit_state), self.element(element)
        if not title:
            return Message("check-of", "{check} of {element}", check=limit_state, element=part)
        return Message("check-title", _with_field(title), element=part)

    def limit_state(self, name: str) -> str:
        """With no element: "hoop strength"."""
        title = self.limit_states.get(name) or name
        bare = title.removesuffix(" of {element}").removeprefix("the ").replace("{element}", "the part")
        return self.labels_by_hook.get("limit_state", {}).get(name) or bare

    def repair(self, kind: str) -> str:
        return self.repairs.get(kind) or kind

    def action(self, name: str) -> str:
        return self.actions.get(name) or name


def _courses(first: int, last: int) -> str:
    if first == last:
        return Message("course", "course {number}", number=first)
    if last == first + 1:
        return Message("two-courses", "courses {first} and {last}", first=first, last=last)
    return Message("courses", "courses {first} to {last}", first=first, last=last)


def _with_field(title: str) -> str:
    """A limit state's title as a template. Any other braces in it are plain text."""
    return title.replace("{", "{{").replace("}", "}}").replace("{{element}}", "{element}")


def _translatable(title: str) -> str:
    return title if isinstance(title, Message) else phrase(title)


def titles_of(study: Study) -> Titles:
    def titles(plugins: Iterable[object]) -> dict[str, str]:
        return {
            getattr(each, "name", ""): _translatable(title) for each in plugins if (title := getattr(each, "title", ""))
        }

    # The pipeline may hold limit states that another one brought with it, and that no registry lists.
    limit_states = [each.plugin for each in study.registry.of_hook("limit_state")]
    limit_states += [each.plugin for each in study.model.pipeline.limit_states]
    labels = {kind: {str(each): each for each in names} for kind, names in _PLAIN_NAMES.items()}
    for plugin in (*(each.plugin for each in study.registry.entries), *limit_states):
        labels.setdefault(plugin.hook, {})[plugin.name] = _translatable(plugin.label)
    return Titles(
        labels_by_hook=labels,
        limit_states={"hole": Message("hole", "the hole in {element}", element="{element}"), **titles(limit_states)},
        elements=dict(_ELEMENTS) | titles(study.tank.elements.values()),
        repairs=dict(_REPAIRS) | titles(each.plugin for each in study.registry.of_hook("repair")),
        actions=titles(study.actions),
    )
