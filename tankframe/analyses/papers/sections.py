"""What people see of the papers beside our results."""

from collections.abc import Iterable, Iterator

from tankframe.analyses.papers.results import OurFigure, Paper, Papers
from tankframe.display import plot
from tankframe.kernel.messages import Message, joined, phrase
from tankframe.kernel.sections import Block, Bullets, Figure, Section, Table
from tankframe.numerals import life_text, target_text

_NOT_KNOWN = phrase("The cause is not known.")


def papers_sections(result: Papers) -> Iterator[Section]:
    ours = [each for paper in result.papers.values() for claim in paper.claims for each in claim.ours.values()]
    score = Message(
        "papers-agreeing",
        "Results that agree with what is published: {agreeing} of {count}.",
        count=len(ours),
        agreeing=sum(each.agrees for each in ours),
    )
    yield Section("", [score, result.basis], prominence="headline")
    for name, paper in result.papers.items():
        inputs = Message(
            "paper-inputs",
            "Published: {published}. Assumed: {assumed}.",
            published=paper.published_inputs,
            assumed=paper.assumed_inputs,
        )
        title = Message("paper-title", "{title} ({name})", title=paper.title, name=name)
        yield Section(title, [inputs, *_claims(paper), *_lives(paper), *_figures(paper)], anchor=name)


def _claims(paper: Paper) -> Iterator[Block]:
    """Each difference refers to its cause by number."""
    differing = (each for claim in paper.claims for each in claim.ours.values() if not each.agrees)
    causes = list(dict.fromkeys(each.cause or _NOT_KNOWN for each in differing))

    def judged(values: str, ours: OurFigure) -> Message:
        if ours.agrees:
            return Message("claim-agrees", "{values}: agrees", values=values)
        note = causes.index(ours.cause or _NOT_KNOWN) + 1
        return Message("claim-differs", "{values}: differs ({note})", values=values, note=note)

    if planned := [claim for claim in paper.claims if claim.targets]:
        yield Table(
            dict.fromkeys([phrase("figure"), phrase("targets"), phrase("the paper"), *planned[0].ours], ""),
            (
                [
                    claim.what,
                    joined(map(target_text, claim.targets), "/"),
                    claim.statement or _numbers(claim.published),
                    *(judged(_numbers(each.values), each) for each in claim.ours.values()),
                ]
                for claim in planned
            ),
        )
    yield Table(
        [(each, "") for each in (phrase("figure"), phrase("rule"), phrase("the paper"), phrase("largest q error"))],
        (
            [claim.what, rule, claim.statement, judged(f"{each.values[0]:+z.2%}", each)]
            for claim in paper.claims
            if not claim.targets
            for rule, each in claim.ours.items()
        ),
    )
    yield Bullets(causes, numbered=True)


def _numbers(values: Iterable[float]) -> Message:
    """Counts, whole millimetres or money."""
    return joined((f"{each:,.0f}" for each in values), "/")


def _lives(paper: Paper) -> Iterator[Message]:
    if not any(claim.targets for claim in paper.claims):
        study = paper.provenance.study
        yield Message(
            "paper-lives",
            "Our safe life at {target} is {life} years, and {capital} up to the first capital repair.",
            target=target_text(study["target"]),
            life=life_text(paper.safe_life, study["horizon"]),
            capital=life_text(paper.capital_life, study["horizon"]),
        )


def _figures(paper: Paper) -> Iterator[Figure]:
    for planner in dict.fromkeys(each.planner for each in paper.schedules):
        caption = Message("paper-schedules", "Our schedules at each target, by {planner}.", planner=planner)
        yield Figure(plot(paper._figure, paper, planner), caption, caption)
